"""The greedy baselines for supersequences. They are done before any worker would have started."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hybridray.methods.method import Method
from hybridray.methods.parameters import parameter
from hybridray.problems.protocols import Candidate


@dataclass(frozen=True)
class Params:
    restarts: int = parameter(1, "tries, with other tie-breaks or orders of the alphabet", 1)


def majority(
    weighted: bool, model: Any, params: Params, rng: np.random.Generator
) -> Iterator[Candidate]:
    for _ in range(params.restarts):
        yield model.candidate(model.merge(rng, weighted=weighted))


def leftmost(model: Any, params: Params, rng: np.random.Generator) -> Iterator[Candidate]:
    order = np.arange(len(model.alphabet))
    for _ in range(params.restarts):
        yield model.candidate(model.alphabet_leftmost(rng, order))
        order = rng.permutation(order)


MM = Method(Params, lambda *_: [], opening=partial(majority, False))
WMM = Method(Params, lambda *_: [], opening=partial(majority, True))
AL = Method(Params, lambda *_: [], opening=leftmost)
