"""A model's greedy constructions as methods. They are done before any worker would have started."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import cast

import numpy as np

from hybridray.methods.method import Method
from hybridray.methods.parameters import parameter
from hybridray.problems.core.capabilities import HasConstructions
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.model import Model


@dataclass(frozen=True)
class Params:
    restarts: int = parameter(1, "tries, with other tie-breaks or orders of the alphabet", 1)


def greedy(name: str, summary: str) -> Method:
    def tries(model: Model, params: Params, rng: np.random.Generator) -> Iterator[Candidate]:
        endless = cast(HasConstructions, model).construct(name, rng)
        return map(model.candidate, islice(endless, params.restarts))

    def needs(model: type[Model]) -> bool:
        return issubclass(model, HasConstructions) and name in model.construction_names()

    return Method(summary, Params, lambda *_: [], needs, opening=tries)
