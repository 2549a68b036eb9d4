"""What a generated week is also solved with: PyJobShop, and a `PermutationProblem`."""

from itertools import pairwise, permutations
from typing import Any

import numba
import numpy as np

import hybridray as hr


def pyjobshop(week: dict[str, Any], seconds: float, threads: int) -> float | None:
    """The objective that CP-SAT reaches. Its setups may lie in closed time, which favours it.

    It starts from our first plan, which a simple rule makes. By itself it finds none in 120 s.
    """
    from pyjobshop import Model, ScheduledTask, Solution

    model, times, stages = Model(), week["times"], week["stages"]
    problem = hr.HybridFlowShop(**week)
    machines = [model.add_machine(problem.ticks.open[k].closed) for k in range(len(stages))]
    horizon = max(end for spans in week["closed"].values() for _, end in spans)
    frozen = {(job, stages[k]): (k, start) for job, k, start in week["frozen"]}
    plan = {(job, k): start for job, k, start in hr.solve(problem, iterations=0).solution}
    hints = []
    routes: list[dict[int, Any]] = []
    for number, row in enumerate(times):
        weight, release, due = (int(week[x][number]) for x in ("weights", "release", "due"))
        job = model.add_job(weight, release, due_date=due)
        routes.append({})
        for stage in np.unique(stages[row >= 0]):
            only, start = frozen.get((number, stage), (None, week["now"]))
            latest = horizon if only is None else start
            task = routes[-1][stage] = model.add_task(job, start, latest, latest_end=horizon)
            for k in np.flatnonzero((row >= 0) & (stages == stage)) if only is None else [only]:
                if (at := plan.get((number, k))) is not None:
                    hints.append(ScheduledTask(len(model.modes), [int(k)], at, at + int(row[k])))
                model.add_mode(task, machines[k], int(row[k]))
        for earlier, later in pairwise(routes[-1].values()):
            model.add_end_before_start(earlier, later)
    for a, b in week["after"]:
        model.add_end_before_start(routes[a][max(routes[a])], routes[b][min(routes[b])])
    for k, stage in enumerate(stages):
        for a, b in permutations(np.flatnonzero(times[:, k] >= 0), 2):
            if setup := int(problem.rules.setup(stage, a, b)):
                model.add_setup_time(machines[k], routes[a][stage], routes[b][stage], setup)
    model.set_objective(weight_total_tardiness=1)
    first = Solution(model.data(), hints)
    result = model.solve("ortools", seconds, False, threads, initial_solution=first)
    return result.objective if np.isfinite(result.objective) else None


def as_permutation(week: dict[str, Any]) -> hr.PermutationProblem:
    """An order of the jobs, with a compiled dispatcher such as a user would write."""
    rules = hr.HybridFlowShop(**week).ticks.rules
    count = max(map(len, rules.closed.values()))
    closed = np.full((len(rules.stages), count + 1, 2), 2**60)
    for machine, spans in rules.closed.items():
        closed[machine, : len(spans)] = spans
    waits_for = np.full(len(rules.times), -1)
    for first, second in rules.after:
        waits_for[second] = first
    assert rules.release is not None
    release = np.append(0, rules.release[1:].clip(rules.now))
    shop = rules.times, rules.stages, rules.setups, rules.families, closed, release, waits_for
    due, weights = rules.due, rules.weights
    return hr.PermutationProblem(len(rules.times), lambda x: _tardiness(x, due, weights, *shop))


@numba.njit
def _tardiness(order: Any, due: Any, weights: Any, *shop: Any) -> int:
    """The frozen first job goes first, and a job that waits for another pulls that one ahead."""
    times, stages, setups, families, closed, release, waits_for = shop
    ends, free, last = np.full(len(order), -1), np.zeros(len(stages), np.int64), stages * 0 - 1
    for place in range(-1, len(order)):
        wanted = np.int64(order[place]) if place >= 0 else 0
        for job in (waits_for[wanted], wanted):
            if job < 0 or ends[job] >= 0:
                continue
            ready = max(release[job], ends[waits_for[job]] if waits_for[job] >= 0 else 0)
            for stage in range(stages[-1] + 1):
                best, chosen = 2**62, -1
                for k in range(len(stages)):
                    if stages[k] == stage and times[job, k] >= 0:
                        table = setups[stage]
                        setup = table[families[last[k]], families[job]] if last[k] >= 0 else 0
                        end = _end(closed[k], max(free[k], 0), setup, ready, times[job, k])
                        best, chosen = (end, k) if end < best else (best, chosen)
                if chosen >= 0:
                    ready, free[chosen], last[chosen] = best, best, job
            ends[job] = ready
    return (weights * np.maximum(ends - due, 0)).sum()


@numba.njit
def _end(closed: Any, free: int, setup: int, ready: int, length: int) -> int:
    start = free + setup
    for k in range(len(closed)):
        if closed[k, 0] >= start:
            break
        start += (closed[k, 1] - closed[k, 0]) * (closed[k, 0] >= free)
    start = max(start, ready)
    for k in range(len(closed)):
        if closed[k, 0] >= start + length:
            break
        start = max(start, closed[k, 1])
    return start + length
