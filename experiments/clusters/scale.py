"""How many workers a coordinator and a head node can feed, and what runs leave behind on one Ray.

    python -m clusters.scale [messages] [reuse]

Synthetic workers send real messages to a real actor: first as fast as it answers, and then 1,000 of
them at the pace that it asks for. Those figures go to `rows/`.
"""

import asyncio
import math
import os
import pickle
import random
import sys
import time
from functools import partial
from typing import Any

import numpy as np
import psutil
from published import raw_rows

import hybridray as hr
from hybridray.actors.actor import RunSettings
from hybridray.actors.hosting.transport import Packet
from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.shared_state import SharedState
from hybridray.actors.messages.work_stealing import LeaseReport
from hybridray.actors.role import COORDINATOR, ActorSpec, Role
from hybridray.actors.roles.coordinator import Proof, Snapshot
from hybridray.actors.roles.head_node import HeadNode, Visited
from hybridray.engines.ray_process import PRIVATE
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.units import Units
from hybridray.search.intervals import Interval

WORKERS, SIZE = 1000, math.factorial(50)
PART = SIZE // WORKERS
BEST = Incumbent(Candidate(0, np.arange(50, dtype=np.int32)), "nobody")


def message(worker: int, number: int, role: str) -> Packet:
    """A slave that has closed a little more of its interval, or an explorer with a solution."""
    report, start = Message(), worker * PART
    report.put(SharedState(BEST))
    if role == COORDINATOR:
        held = Interval(start + number + 1, start + PART, -1)
        report.put(
            LeaseReport([(start, held.start)], [held] if number else [], [], idle=not number)
        )
    else:
        report.put(Visited([Candidate(number, np.random.permutation(BEST.candidate.genes))], None))
    return Packet(pickle.dumps(report), [])


async def load(
    actor: Any, role: str, workers: int, seconds: float, paced: bool
) -> tuple[float, float]:
    """Messages a second, and the share of a core that they take, after a run-up."""
    process, count = psutil.Process(await actor.__ray_call__.remote(lambda _: os.getpid())), 0

    async def work(worker: int) -> None:
        nonlocal count
        await asyncio.sleep(2 * random.random() * paced)
        for number in range(10**9):
            answer = await actor.exchange.remote(str(worker), message(worker, number, role), False)
            count += 1
            await asyncio.sleep(pickle.loads(answer.inline)[1] * paced)

    tasks = [asyncio.create_task(work(worker)) for worker in range(workers)]
    await asyncio.sleep(seconds / 2)
    first, spent = count, sum(process.cpu_times()[:2])
    await asyncio.sleep(seconds)
    for task in tasks:
        task.cancel()
    return (count - first) / seconds, (sum(process.cpu_times()[:2]) - spent) / seconds


def messages(ray: Any) -> None:
    from hybridray.engines.on_ray import actor_class

    intervals = [Interval(k * PART, (k + 1) * PART) for k in range(WORKERS)]
    saved = pickle.dumps(Snapshot(SharedState(BEST), Proof(SIZE, intervals, 0)))
    head = partial(HeadNode, pool_size=4, apart=0.1, patience=0)
    for spec in ActorSpec(COORDINATOR, Role, "", False), ActorSpec("head-node", head, "", False):
        for workers, seconds, paced in (50, 3, False), (WORKERS, 10, True):
            actor = actor_class(spec.name).remote(
                spec, "", "scale", RunSettings(0, Units()), [None]
            )
            actor.run.remote(saved)
            rate, busy = asyncio.run(load(actor, spec.name, workers, seconds, paced))
            pace = f"{workers:,} paced workers" if paced else "flat out"
            print(f"{spec.name}, {pace}: {rate:,.0f} messages/s, {busy:.0%} busy", flush=True)
            raw_rows.save("messages", [raw_rows.measured(spec.name, pace, rate=rate, busy=busy)])
            ray.kill(actor)


def reuse(ray: Any) -> None:
    delays, engines = [], []
    for seed in range(20):
        result = hr.solve("tai50a", "pareots", 8, workers=2, seed=seed)
        delays.append(result.seconds - result.search_seconds)
        engines.append(result.engine)
    time.sleep(1)
    alive = [each for each in ray._private.state.actors().values() if each["State"] != "DEAD"]
    objects = ray._private.worker.global_worker.core_worker.get_all_reference_counts()
    print(
        f"20 runs, {engines.count('ray')} of them ending on Ray: from the second on, at most "
        f"{max(delays[1:]):.2f} s not searching; "
        f"{len(alive)} actors and {len(objects)} objects left"
    )


if __name__ == "__main__":
    os.environ.update(PRIVATE)
    import ray

    ray.init("local", include_dashboard=False, log_to_driver=False)
    for part in sys.argv[1:] or ["reuse", "messages"]:
        {"messages": messages, "reuse": reuse}[part](ray)
