"""What a method is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybridray.actors.role import Seat
from hybridray.problems.protocols import Candidate, Model


def construction(model: Model, params: Any, rng: np.random.Generator) -> Iterator[Candidate]:
    yield model.candidate(model.opening(rng))


@dataclass(frozen=True)
class Method:
    """A way to solve: its parameters, and the crew that it seats.

    `params` is a frozen dataclass of `parameter` fields. `crew(model, params, workers)` lists at
    most `workers` computing seats, and any others that they need, parents first. Before a new run,
    `opening` yields first solutions, one a slice.
    """

    params: type
    crew: Callable[[Model, Any, int], list[Seat]]
    proves: bool = False  # its roles lease intervals of the coded tree from the coordinator
    opening: Callable[[Model, Any, np.random.Generator], Iterator[Candidate]] = construction
