"""`auto` for QAP, Q3AP and users' problems: memetic populations over walks, and the prover."""

from functools import partial
from itertools import cycle, islice
from typing import Any

from hybridray.actors.breeder import Breeder, Breeding
from hybridray.actors.role import Seat
from hybridray.methods.auto import Params, portfolio_seats
from hybridray.methods.method import Method
from hybridray.problems.protocols import Model

WALKS: list[tuple[str, dict[str, Any]]] = [
    ("rots", {}),
    ("rots", {"tenure": 2}),
    ("rots", {"tenure": 1}),
    ("breakout", {}),
    ("breakout", {"tenure": 0.3}),
    ("eo", {}),
    ("annealing", {"heat": 1}),
]
WIDE, BETWEEN, DEEP = Breeding(16, depth=5), Breeding(12, depth=10), Breeding(8, depth=40)
MOST_PROVED = 40  # larger trees are out of reach, unless the first bound settles them


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    walks = [each for each in WALKS if each[0] in model.walks]
    walks = walks[: 2 if model.size > 500 else None]  # each walk has tables of its own
    styles = [WIDE, DEEP] if workers > 1 else [BETWEEN]
    mixes = [[(partial(Breeder, walks=walks, breeding=style), 1.0)] for style in styles]
    proves = params.prove and model.size <= MOST_PROVED and model.can_bound
    return portfolio_seats(list(islice(cycle(mixes), workers)), 3 if proves else None)


AUTO = Method(Params, crew, proves=True)
