"""Tiny hybrid flow shops under any rules, and their optima by a brute force that shares no code.

It counts time minute by minute, and tries every machine and every order on each machine.
"""

import itertools
import math

import numpy as np

RULES = (
    "skips",
    "unrelated",
    "release",
    "setups",
    "families",
    "closed",
    "pause",
    "after",
    "frozen",
    "now",
)
OBJECTIVES = ("makespan", "flowtime", "tardiness")


def drawn(seed, rules, objective, jobs=3, shortest=1):
    """The arguments of a shop, with a column for each machine."""
    rng = np.random.default_rng(seed)
    counts = [(2, 1), (1, 2), (2, 2), (1, 1, 2), (3,)][rng.integers(5)]
    stages = np.repeat(np.arange(len(counts)), counts)
    times = rng.integers(shortest, 6, (jobs, len(counts))).astype(float)[:, stages]
    if "unrelated" in rules:
        times += rng.integers(0, 3, times.shape)
        times[(rng.random(times.shape) < 0.3) & (np.diff(stages, prepend=-1) == 0)] = np.nan
    for job in range(jobs) if "skips" in rules and len(counts) > 1 else ():
        times[job, stages == rng.integers(len(counts) + 1)] = np.nan
    shop = {"times": times, "stages": stages.tolist(), "objective": objective}
    if objective != "makespan":
        shop["weights"] = rng.integers(0, 4, jobs).tolist()
    if objective == "tardiness":
        shop["due"] = rng.integers(-2, 12, jobs).tolist()
    if "release" in rules:
        shop["release"] = rng.integers(0, 6, jobs).tolist()
    if "families" in rules:
        shop["families"] = rng.integers(0, 2, jobs).tolist()
    if "setups" in rules:
        size = 2 if "families" in rules else jobs
        tables = rng.choice([0, 0, 1, 2, 7], (len(counts), size, size))
        shop["setups"] = {k: tables[k] for k in range(rng.integers(len(counts)), len(counts))}
    if "closed" in rules:
        spans = np.cumsum(rng.integers(1, 5, (len(stages), 4)), axis=1) - 1
        spans = spans[stages] if rng.random() < 0.5 else spans
        shop["closed"] = {k: x.reshape(2, 2).tolist() for k, x in enumerate(spans)}
    shop["pause"] = "pause" in rules
    if "after" in rules:
        shop["after"] = [rng.permutation(jobs)[:2].tolist()]
    if "frozen" in rules:
        places = rng.permutation(np.argwhere(times >= 0))[: rng.integers(1, 3)]
        shop["frozen"] = [
            (job, k, int(rng.integers(7 * stages[k], 16))) for job, k in places.tolist()
        ]
    if "now" in rules:
        shop["now"] = int(rng.integers(1, 6))
    return shop


def is_open(shop, machine, minute):
    return not any(a <= minute < b for a, b in shop.get("closed", {}).get(machine, ()))


def end_of(shop, job, machine, start):
    """None if it cannot start then."""
    left, minute = int(shop["times"][job, machine]), start
    if not left:
        return (
            None
            if start and not is_open(shop, machine, start - 1) | is_open(shop, machine, start)
            else start
        )
    while left:
        if not is_open(shop, machine, minute) and (minute == start or not shop["pause"]):
            return None
        left, minute = left - is_open(shop, machine, minute), minute + 1
    return minute


def set_up(shop, machine, previous, job, minute):
    kinds = shop.get("families", range(len(shop["times"])))
    table = shop.get("setups", {}).get(shop["stages"][machine])
    left = 0 if table is None else table[kinds[previous], kinds[job]]
    while left:
        left, minute = left - is_open(shop, machine, minute), minute + 1
    return minute


def timed(shop, queues, held=None):
    """Each (job, stage) with its machine, start and end; or None if the queues cannot be kept."""
    stages, done, count = shop["stages"], {}, sum(map(len, queues))
    frozen = {(job, stages[k]): (k, start) for job, k, start in shop.get("frozen", ())}
    all_of = [(job, stages[k]) for k, queue in enumerate(queues) for job in queue]
    if len(frozen) < len(set(map(tuple, shop.get("frozen", ())))):
        return None
    for _ in range(count):
        for machine, queue in enumerate(queues):
            for place, job in enumerate(queue):
                stage, firsts = stages[machine], [a for a, b in shop.get("after", ()) if b == job]
                needs = [x for x in all_of if x[0] in firsts or (x[0] == job and x[1] < stage)]
                previous = [(each, stage) for each in queue[:place][-1:]]
                if (job, stage) in done or not all(x in done for x in needs + previous):
                    continue
                start = max(
                    [shop.get("release", [0] * (job + 1))[job], *(done[x][2] for x in needs)]
                )
                start = max(
                    [start, *(set_up(shop, machine, x[0], job, done[x][2]) for x in previous)]
                )
                if (job, stage) in frozen:
                    wanted, start, ready = *frozen[job, stage], start
                    if (
                        wanted != machine
                        or ready > start
                        or end_of(shop, job, machine, start) is None
                    ):
                        return None
                else:
                    start = max(start, shop.get("now", 0), (held or {}).get((job, machine), 0))
                while (end := end_of(shop, job, machine, start)) is None:
                    start += 1
                done[job, stage] = machine, start, end
        if len(done) == count:
            return done
    return None


def all_queues(shop):
    def of_stage(stage):
        machines = [k for k, own in enumerate(shop["stages"]) if own == stage]
        allowed = shop["times"][:, machines] >= 0
        jobs, found = np.flatnonzero(allowed.any(axis=1)).tolist(), set()
        for order in itertools.permutations(jobs):
            for chosen in itertools.product(*(np.flatnonzero(allowed[job]) for job in order)):
                pairs = list(zip(order, chosen, strict=True))
                found.add(tuple(tuple(j for j, k in pairs if k == m) for m in range(len(machines))))
        return found

    for parts in itertools.product(*map(of_stage, range(shop["stages"][-1] + 1))):
        yield sum(parts, ())


def objective(shop, done):
    jobs = range(len(shop["times"]))
    ends = [max(x[2] for (own, _), x in done.items() if own == job) for job in jobs]
    if shop["objective"] == "makespan":
        return max(ends)
    deadlines = shop.get("due") or shop.get("release") or [0] * len(ends)
    return sum(shop["weights"][k] * max(0, ends[k] - deadlines[k]) for k in jobs)


def optimum(shop):
    """Infinity if there is no timetable."""
    timetables = filter(None, (timed(shop, queues) for queues in all_queues(shop)))
    return min((objective(shop, done) for done in timetables), default=math.inf)


def best_replanning(shop, plan):
    """The least objective and, with it, the fewest moves. Any operation may wait for its start."""
    shop = shop | {"frozen": [each for each in plan if each[2] < shop["now"]]}
    free, outcomes = [each for each in plan if each[2] >= shop["now"]], [(math.inf, 0)]
    for queues in all_queues(shop):
        there = [each for each in free if each[0] in queues[each[1]]]
        for flags in itertools.product([0, 1], repeat=len(there)) if timed(shop, queues) else ():
            held = {(job, k): start for job, k, start in itertools.compress(there, flags)}
            if done := timed(shop, queues, held):
                moves = sum(done[job, shop["stages"][k]][:2] != (k, at) for job, k, at in free)
                outcomes.append((objective(shop, done), moves))
    return min(outcomes)
