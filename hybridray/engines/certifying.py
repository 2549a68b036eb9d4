"""Has workers write all the parts of a certificate, on threads or on Ray."""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

from hybridray.actors.actor import RunSettings
from hybridray.actors.hosting.failure import ActorFailure
from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.shared_state import SharedState
from hybridray.actors.role import ActorSpec
from hybridray.actors.roles.certifier import Certifier
from hybridray.actors.roles.coordinator import Snapshot
from hybridray.engines.driver import LEASE_SECONDS
from hybridray.engines.engine import Engine, Topology
from hybridray.engines.handover import Handover
from hybridray.engines.local import POLL, LocalEngine
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import SearchSpace
from hybridray.problems.kernels.certifying import StepWriter
from hybridray.runs.certificate_file import Draft
from hybridray.runs.request import Request


def fill(
    draft: Draft, writer: Callable[[], StepWriter], request: Request, model: Model, best: Incumbent
) -> Generator[None, None, None]:
    """Yields every moment, until no node is open. Closing it lets go of the workers."""
    settings = RunSettings(request.seed, model.units, lease_seconds=LEASE_SECONDS)
    model.shares_memory, model.holds_gil = True, False  # only a cluster is better than threads

    def topology(workers: int) -> Topology:
        role = partial(Certifier, writer=writer)
        specs = [ActorSpec(f"certifier-{number}", role) for number in range(workers)]
        return Topology(SearchSpace(model, None), settings, specs)

    def snapshot() -> Snapshot:
        return Snapshot(SharedState(best, open_nodes=draft.open_nodes.rows()), None)

    first = snapshot()
    local = LocalEngine(topology(request.local_workers), first)
    engine: Engine | None = None if request.engine == "ray" else local
    with closing(local), closing(Handover(request, model)) as handover:
        handover.begin(topology, lambda: first)
        try:
            while len(draft.open_nodes):
                yield
                if prepared := handover.poll():
                    local.close()
                    prepared.engine.start(snapshot())
                    engine = prepared.engine
                if engine is None:
                    time.sleep(POLL)
                else:
                    engine.poll(POLL)
                    draft.add(engine.collect())
        except ActorFailure as failure:
            raise failure.original() from None
