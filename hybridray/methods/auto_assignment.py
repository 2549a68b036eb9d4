"""`auto` for QAP and Q3AP: two memetic populations over a choice of walks, and the prover."""

from functools import partial
from typing import Any

from hybridray.actors.breeder import Breeder, Breeding
from hybridray.actors.role import Seat
from hybridray.methods.auto import Params, portfolio_seats
from hybridray.methods.method import Method
from hybridray.problems.protocols import Model

WALKS: list[tuple[str, dict[str, Any]]] = [
    ("rots", {}),
    ("rots", {"tenure": 2}),
    ("rots", {"tenure": 0.7}),
    ("breakout", {}),
    ("eo", {}),
    ("annealing", {"heat": 1}),
]
MOST_PROVED = 40  # no tree of a larger size has ever been finished, but for trivial ones


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    import os
    walks = [each for each in WALKS if each[0] in model.walks]
    breeder = partial(Breeder, walks=walks, breeding=Breeding(**eval(f"dict({os.environ.get('BR','')})")), name="crossing")
    return portfolio_seats([[(breeder, 1.0)]] * workers, 3 if params.prove and model.size <= MOST_PROVED else None)


AUTO = Method(Params, crew, proves=True)
