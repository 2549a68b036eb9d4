"""A SIMULATION of one proof on many workers: the real roles and a real tree, under a virtual clock.

    python -m clusters.simulation [--workers 64 256 1024] [--minutes 10] [--instance ta021]
        [--rows]

Time is stretched: a node costs so much that the whole tree would take `minutes` on the workers if
nothing were lost. Efficiency is that ideal over the simulated time, from the launch of the first
actor to the coordinator's knowing of the proof. Stretching makes the nodes that a thief visits
again dearer than they are, so it errs on the low side. The network is taken to lose nothing.

A parent's cost for a message is what scale.py measures on a slow machine, and a slice
is what the tree's nodes cost. The other costs are assumptions.
"""

import argparse
import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from published import raw_rows

import hybridray as hr
from hybridray.actors.actor import Actor, RunSettings
from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.pacing import HURRIED, Pacer, next_report
from hybridray.actors.messages.shared_state import SharedState
from hybridray.actors.roles.coordinator import Proof, Snapshot, build_coordinator
from hybridray.methods import bb
from hybridray.problems.core.prover import SearchSpace
from hybridray.search.intervals import Interval

SLICE = 0.01  # seconds


@dataclass
class Costs:
    """In seconds."""

    node: float
    answer: float  # of a parent's CPU, for one message
    send: float  # of its child's
    latency: float  # each way
    launch: float  # of the driver's, for each actor
    boot: float  # from an actor's launch to its first report


@dataclass
class Process:
    """An actor, and what `RayActor` keeps beside it."""

    actor: Actor
    pacer: Pacer
    free_at: float  # up to when its CPU is accounted for
    sent_at: float = -math.inf
    pause: float = HURRIED
    awaiting: bool = False
    alarm: float = math.inf  # when it next looks whether a report is due
    children: set[str] = field(default_factory=set)


class Simulation:
    def __init__(self, problem: Any, optimum: Any, workers: int, costs: Costs) -> None:
        """The proof starts from the optimum, so that its tree is the same for any workers."""
        model = problem.model()
        size, settings = math.prod(model.prover().radices()), RunSettings(0, model.units)
        state = SharedState(Incumbent(model.candidate(model.encode(optimum)), "initial"))
        proof = Proof(size, [Interval(0, size)], None)
        root, self._coordinator = build_coordinator(settings, Snapshot(state, proof))
        specs = bb.topology(model, bb.Params(), workers)
        actors = [
            root,
            *(Actor(spec, settings, SearchSpace.of(model).for_worker, state) for spec in specs),
        ]
        self.now, self._costs, self.counts = 0.0, costs, Counter[str]()
        self._events: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._order = itertools.count()
        self._processes: dict[str, Process] = {}
        start = len(actors) * costs.launch + costs.boot  # none runs until all are ready
        for actor in actors:
            process = Process(actor, Pacer(costs.answer, lambda: self.now), start)
            self._processes[actor.spec.name] = process
            self._wake(process, start)

    def run(self) -> int:
        """Goes on until the proof is complete, and returns its nodes."""
        while self._events:
            self.now, _, handle, arguments = heapq.heappop(self._events)
            handle(*arguments)
        return self._coordinator.status().counts["nodes"]

    def _at(self, time: float, handle: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self._events, (time, next(self._order), handle, arguments))

    def _wake(self, process: Process, time: float) -> None:
        if process.actor.context.parent and not process.awaiting and time < process.alarm:
            process.alarm = time
            self._at(time, self._look, process, time)

    def _look(self, process: Process, alarm: float) -> None:
        """Reports if that is due, and else computes until it is."""
        if alarm != process.alarm:
            return
        process.alarm = math.inf
        wait, urgent = next_report(process.actor, process.pause)
        due = process.sent_at + wait
        if due > self.now:
            self._wake(process, self._compute(process, due))
            return
        process.awaiting, process.sent_at = True, self.now
        process.free_at = max(process.free_at, self.now) + self._costs.send
        arrival = self.now + self._costs.send + self._costs.latency
        self._at(arrival, self._queue, process, process.actor.write(), urgent)

    def _compute(self, process: Process, due: float) -> float:
        """Whole slices, counted from its last report: it did not wait for the reply."""
        context, node = process.actor.context, self._costs.node
        before, slices = context.spent, math.ceil((due - process.free_at) / SLICE)
        budget = max(1, round(slices * SLICE / node))
        context.allow = lambda steps: min(steps, before + budget - context.spent)
        while context.spent < before + budget and process.actor.step():
            pass
        if context.spent == before:
            return due
        process.free_at += (context.spent - before) * node
        return max(process.free_at, self.now)

    def _queue(self, child: Process, report: Message, urgent: bool) -> None:
        parent = self._processes[child.actor.context.parent]
        parent.free_at = max(parent.free_at, self.now) + self._costs.answer
        self._at(parent.free_at, self._answer, parent, child, report, urgent)

    def _answer(self, parent: Process, child: Process, report: Message, urgent: bool) -> None:
        parent.children.add(child.actor.spec.name)
        parent.pacer.count_message(urgent, len(parent.children))
        reply = parent.actor.answer(child.actor.spec.name, report)
        self._at(self.now + self._costs.latency, self._read, child, reply, parent.pacer.pause)
        self._wake(parent, self.now)
        if not parent.actor.context.parent:
            self.counts["coordinator"] += 1
            if not self._coordinator.status().unexplored:
                self._events.clear()

    def _read(self, process: Process, reply: Message, pause: float) -> None:
        if "holds" not in process.actor.role.describe():  # it had nothing to do meanwhile
            process.free_at = max(process.free_at, self.now)
        process.actor.read(reply)
        process.awaiting, process.pause = False, pause
        self._wake(process, self.now)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, nargs="+", default=[64, 256, 1024])
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--instance", default="ta021")
    parser.add_argument("--rows", action="store_true", help="keep the runs for the docs")
    defaults = {"answer": 0.0024, "send": 0.001, "latency": 0.0005, "launch": 0.01, "boot": 3}
    for name, seconds in defaults.items():
        parser.add_argument(f"--{name}", type=float, default=seconds, help="seconds")
    options = parser.parse_args()
    problem, ideal = hr.read(options.instance), 60 * options.minutes
    optimum = hr.solve(problem, target=hr.best_known(problem), workers=1, seed=0).solution
    nodes = hr.solve(problem, "bb", math.inf, workers=1, seed=0, initial=optimum).nodes
    for workers in options.workers:
        costs = Costs(workers * ideal / nodes, *(getattr(options, name) for name in defaults))
        simulation = Simulation(problem, optimum, workers, costs)
        visited, seconds = simulation.run(), simulation.now
        print(
            f"simulated, {workers:,} workers: {seconds:.0f} s, efficiency {ideal / seconds:.1%}; "
            f"{1000 * costs.node:.1f} ms a node, {visited / nodes - 1:.1%} more nodes; "
            f"{simulation.counts['coordinator'] / seconds:.0f} messages/s at the coordinator",
            flush=True,
        )
        if options.rows:
            figures = {"ideal": ideal, "seconds": seconds, "nodes": visited}
            figures |= {"messages": simulation.counts["coordinator"]} | vars(costs)
            row = raw_rows.measured(options.instance, f"{workers:,}", **figures)
            raw_rows.save("simulation", [row])


if __name__ == "__main__":
    main()
