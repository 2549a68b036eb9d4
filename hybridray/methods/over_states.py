"""`auto`, `beam`, `bb` and `ma-beam` for a model that is given by states.

Depth-first search merges no states, so here the beam is the prover in all four. They differ in how
fast it widens, and in how much work goes into improving paths between its passes.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

from hybridray.actors.role import ActorSpec, Role
from hybridray.methods.method import Method
from hybridray.methods.parameters import parameter
from hybridray.problems.core.model import Model
from hybridray.search.widening import Strategy


@dataclass(frozen=True)
class Params:
    k: int = parameter(16, "the width of the first pass", 1, 10**9)
    complete: bool = parameter(True, "widen until nothing is cut, for a proof")
    memory: float = parameter(1000.0, "megabytes for each worker", 0.001, 10**6)
    shared_from: int = parameter(
        50_000, "the work in a level for each worker that shares it; 0 to share every pass", 0
    )


def _method(summary: str, growth: int, improving: tuple[float, float]) -> Method:
    def topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
        strategy = Strategy(
            params.k, growth if params.complete else 1, improving, params.shared_from, params.memory
        )
        return [
            ActorSpec(f"worker-{k}", partial(_worker, strategy=strategy)) for k in range(workers)
        ]

    return Method(summary, Params, topology, lambda model: model.is_given_by_states)


def _worker(context: Any, strategy: Strategy) -> Role:
    from hybridray.actors.roles.state_worker import StateWorker  # which other problems do not need

    return StateWorker(context, strategy)


OVER_STATES = {
    "auto": _method("a widening beam, and more improving where no proof is near", 4, (0.1, 2)),
    "beam": _method("a widening beam", 4, (0, 0)),
    "bb": _method("a beam that widens in leaps, for a proof", 16, (0, 0)),
    "ma-beam": _method("a widening beam and a memetic algorithm by turns", 2, (1, 1)),
}
