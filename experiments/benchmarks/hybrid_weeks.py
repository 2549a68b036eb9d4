"""Generated weeks of a workshop, with every rule of a `HybridFlowShop`. Times are in minutes."""

from typing import Any

import numpy as np

DAY = 24 * 60


def week(
    seed: int, orders: int = 60, machines: tuple[int, ...] = (1, 3, 2, 1), weeks: int = 1
) -> dict[str, Any]:
    """The arguments of a shop whose stages are about 85% loaded over so many weeks of two shifts.

    Machines differ in speed, and the last of a stage cannot take every order. Two stages have
    changeovers between five families. There are repairs, releases, and orders that skip a stage or
    wait for another. In the first hour, the first order is frozen and nothing else starts.
    """
    rng, stages = np.random.default_rng(seed), np.repeat(np.arange(len(machines)), machines)
    span = (7 * weeks - 2) * DAY
    means = 0.85 * weeks * 5 * 16 * 60 * np.array(machines) / orders
    setups = {
        k: np.rint(rng.uniform(0.1, 0.5, (5, 5)) * means[k]) * (1 - np.eye(5)) for k in (1, 2)
    }
    work = rng.uniform(0.3, 1.7, (orders, len(machines))) * means
    skips = rng.random(work.shape) < 0.12
    skips[:, [0, -1]] = False
    times = np.rint(work[:, stages] * rng.uniform(0.85, 1.15, len(stages))).clip(1)
    times[skips[:, stages]] = np.nan
    for last in np.flatnonzero(np.diff(stages, append=99) & (np.diff(stages, prepend=-1) == 0)):
        times[rng.random(orders) < 0.25, last] = np.nan
    release = np.where(rng.random(orders) < 0.4, rng.integers(0, span // 2, orders), 0)
    release[0] = 0
    due = release + DAY + rng.integers(0, span - release - DAY * 3 // 2)
    pairs = rng.permutation(np.arange(1, orders))[: orders // 10 * 2].reshape(-1, 2)
    closed = {k: _nights(3 * weeks + 1) for k in range(len(stages))}
    for k in rng.choice(len(stages), 1 + len(stages) // 6, replace=False).tolist():
        begin = int(rng.integers(DAY, span))
        closed[k].append((begin, begin + int(rng.integers(180, 480))))
    return {
        "times": times,
        "stages": stages,
        "objective": "tardiness",
        "due": due,
        "release": release,
        "weights": rng.integers(1, 6, orders),
        "families": rng.integers(0, 5, orders),
        "setups": setups,
        "closed": closed,
        "after": [tuple(sorted(pair, key=due.__getitem__)) for pair in pairs.tolist()],
        "frozen": [(0, 0, 0)],
        "now": 60,
    }


def _nights(weeks: int) -> list[tuple[int, int]]:
    """With the weekends. Time counts from Monday at 06:00."""
    days = [day for day in range(7 * weeks) if day % 7 < 5]
    return [(day * DAY + 16 * 60, (day + 1 + 2 * (day % 7 == 4)) * DAY) for day in days]
