"""Small instances whose numbers are awkward: of mixed magnitudes and signs, and near the limits."""

import math
from functools import partial
from itertools import pairwise

from differential import oracle

import hybridray as hr


def numbers(rng, shape, limit, signed=True):
    """Nested lists in one style. `limit` is about the largest entry that the problem accepts."""
    large = max(10, int(limit / rng.choice([0.5, 1.01, 1.5, 4, 100, 10**5])))
    decimals = rng.choice([1, 2, 2, 4, 9])
    low = -1 if signed and rng.random() < 0.35 else 0

    def small():
        return rng.randint(30 * low, 30)

    def decimal():
        return round(rng.uniform(30 * low, 30), decimals)

    def huge():
        return large * rng.choice([1, low or 1]) - rng.randint(low, 3)

    styles = [
        *[small] * 5,
        *[decimal] * 2,
        lambda: rng.randint(low, 2),
        lambda: rng.choice([0, 0, small()]),
        lambda: rng.randint(1000 * low, 70_000),
        lambda: rng.uniform(low, 1),
        lambda: rng.randint(large * low, large),
        huge,
        lambda: huge() if rng.random() < 0.15 else small(),
        lambda: huge() if rng.random() < 0.15 else decimal(),
    ]
    return _nested(shape, rng.choice(styles))


def _nested(shape, draw):
    return [_nested(shape[1:], draw) for _ in range(shape[0])] if shape else draw()


def _square(rng, size, limit):
    table = numbers(rng, (size, size), limit)
    if rng.random() < 0.5:
        table = [[table[min(i, k)][max(i, k)] * (i != k) for k in range(size)] for i in range(size)]
    return table


def _sometimes(rng, **rules):
    """Half of all instances have no rule. The others have each by chance."""
    chance = rng.choice([0, 0.5])
    return {name: draw() for name, draw in rules.items() if rng.random() < chance}


def qap(rng):
    places = rng.randint(1, 6)
    size = rng.choice([places, places, rng.randint(1, places)])
    share, held = rng.choice([0.1, 0.5, 0.9]), rng.randint(0, size)
    limit = 4.6e18 / size**2
    arguments = {
        "flow": _square(rng, size, limit**share),
        "distance": _square(rng, places, limit ** (1 - share)),
    } | _sometimes(
        rng,
        linear=lambda: numbers(rng, (size, places), limit),
        fixed=lambda: dict(
            zip(rng.sample(range(size), held), rng.sample(range(places), held), strict=True)
        ),
        maximize=lambda: True,
        forbidden=lambda: [
            (rng.randrange(size), rng.randrange(places)) for _ in range(rng.randint(1, 3 * size))
        ],
    )
    return hr.QAP, oracle.qap, arguments


def q3ap(rng):
    size = rng.randint(1, 4)
    limit = 4.6e18 / size**2
    if size < 4 and rng.random() < 0.3:
        return hr.Q3AP, oracle.q3ap_table, {"costs": numbers(rng, (size,) * 6, limit)}
    share = rng.choice([0.02, 0.25, 0.48])
    flow, distance = (_square(rng, size, limit**each) for each in (share, 0.5 - share))
    return hr.Q3AP.from_qap, oracle.q3ap, {"flow": flow, "distance": distance}


def flow_shop(rng):
    jobs, machines = rng.randint(1, 6), rng.choice([1, 2, 3, 5, 17])
    limit = rng.choice([2**16, 2**31, 9e15]) / (jobs + machines)
    times = partial(numbers, rng, limit=limit, signed=False)
    arguments = {"times": times((jobs, machines))} | _sometimes(
        rng,
        objective=lambda: rng.choice(["flowtime", "tardiness"]),
        release=lambda: times((jobs,)),
        setups=lambda: times(rng.choice([(jobs, jobs), (machines, jobs, jobs)])),
        buffer=lambda: rng.choice(["blocking", "no-wait"]),
    )
    if arguments.get("objective") == "tardiness":
        arguments["due"] = times((jobs,))
    if "objective" in arguments and rng.random() < 0.6:
        arguments["weights"] = times((jobs,), limit=1000)
    return hr.FlowShop, oracle.flow_shop, arguments


def knapsack(rng):
    items, limit = rng.randint(1, 9), 4.6e18 / 9
    signed = rng.random() < 0.25
    weights = [numbers(rng, (items,), limit, signed) for _ in range(rng.randint(1, 3))]

    def load(row):
        """That of some items, so that the row is tight; or just beside it."""
        total = sum(oracle.exact(rng.sample(row, rng.randint(0, items))))
        if isinstance(total, int):
            return total + rng.choice([0, 0, -1, 1])
        return round(float(total), rng.choice([0, 2, 4]))

    ranges = [sorted([load(row), load(row)]) for row in weights]
    arguments = {
        "profits": numbers(rng, (items,), limit),
        "weights": weights,
        "capacities": [most if signed else max(most, 0) for _, most in ranges],
    } | _sometimes(
        rng,
        minimums=lambda: [least for least, _ in ranges],
        copies=lambda: [rng.choice([0, 1, 2, 5]) if item < 3 else 1 for item in range(items)],
        fixed=lambda: {item: rng.randint(0, 1) for item in range(3, items) if rng.random() < 0.3},
    )
    return hr.Knapsack, oracle.knapsack, arguments


def supersequence(rng):
    symbols = rng.choice(["01", "ACGT", "abcdefg", "α β🙂", ["saw", "drill", "s", "12", "1"]])
    strings = [rng.choices(symbols, k=rng.randint(0, 6)) for _ in range(rng.randint(1, 4))]
    strings = list(map("".join, strings)) if isinstance(symbols, str) else strings
    return hr.Supersequence, oracle.supersequence, {"strings": strings}


def own(rng):
    size, maximize = rng.randint(1, 6), rng.random() < 0.3
    barred, chance = -math.inf if maximize else math.inf, rng.choice([0, 0, 0.2, 0.6])
    large = rng.choice([30, 2**53 // 6])
    steps = _nested(
        (size, size), lambda: barred if rng.random() < chance else rng.randint(-large, large)
    )
    return _path, oracle.path, {"steps": steps, "maximize": maximize}


def _path(steps, maximize):
    finite = [step for row in steps for step in row if math.isfinite(step)]
    best_step = (max if maximize else min)(finite, default=0)

    def cost(order):
        return sum(steps[a][b] for a, b in pairwise(order))

    def bound(prefix):
        return cost(prefix) + best_step * (len(steps) - max(len(prefix), 1))

    return hr.PermutationProblem(len(steps), cost, bound, maximize=maximize)


DRAWS = [qap, q3ap, flow_shop, knapsack, supersequence, own]
