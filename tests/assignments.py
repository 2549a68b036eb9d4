"""Small layouts and knapsacks under any rules, and all their solutions by plain enumeration."""

from itertools import combinations, permutations, product

import numpy as np

import hybridray as hr

PLACING = ("linear", "fixed", "forbidden", "maximize", "max_moves", "symmetric")
RULES = {
    "QAP": PLACING,
    "GQAP": (*PLACING, "together", "apart"),
    "Knapsack": ("requires", "exclusive", "fixed", "minimums", "copies", "losses"),
    "MultipleKnapsack": ("requires", "exclusive", "fixed", "alike", "two", "losses"),
}


def some(rng, count, size, groups):
    return [tuple(rng.permutation(count)[:size].tolist()) for _ in range(groups)]


def drawn(kind, seed, rules):
    rng = np.random.default_rng(seed)
    return (
        layout(rng, rules, kind == "GQAP")
        if "QAP" in kind
        else items(rng, rules, kind != "Knapsack")
    )


def layout(rng, rules, shared):
    n, m = (rng.integers(4, 7), rng.integers(2, 5)) if shared else (4 + rng.integers(3), 6)
    given = {"flow": rng.integers(-2, 9, (n, n)), "distance": rng.integers(-1, 9, (m, m))}
    if "symmetric" in rules:
        grid = np.array(list(product(range(2), range(3))))[:m]
        given = {"flow": rng.integers(0, 3, (n, n)), "distance": abs(grid[:, None] - grid).sum(2)}
    if shared:
        given["sizes"] = rng.integers(0, 5, n)
        spread = rng.integers(0, 3, m) * ("symmetric" not in rules)
        given["capacities"] = np.maximum(given["sizes"].sum() // m + 1 + spread, 4)
    options = {
        "linear": rng.integers(-5, 20, (n, m)),
        "fixed": {int(rng.integers(n)): int(rng.integers(m))},
        "forbidden": [(int(rng.integers(n)), int(rng.integers(m))) for _ in range(4)],
        "maximize": True,
        "together": some(rng, n, 2, 2),
        "apart": some(rng, n, 3, 1) + some(rng, n, 2, 1),
        "max_moves": int(rng.integers(0, 4)),
    }
    if "max_moves" in rules:
        today = (rng.integers(m, size=n) if shared else rng.permutation(m)[:n]).tolist()
        given["current"] = [None if rng.random() < 0.1 else place for place in today]
    return given | {name: rule for name, rule in options.items() if name in rules}


def items(rng, rules, bags):
    n, rows = 6, 2 if "two" in rules or not bags else 1
    given = {"profits": rng.integers(-3 if "losses" in rules else 1, 8, n)}
    given["weights"] = rng.integers(0, 7, (rows, n))
    given["capacities"] = rng.integers(3, 9, (3, rows)) if bags else rng.integers(6, 16, rows)
    if "alike" in rules:
        given["capacities"][1:] = given["capacities"][0]
    ways = [0, 1, None, True, True] if bags else [0, 1, 1]
    options = {
        "requires": some(rng, n, 2, 3),
        "exclusive": some(rng, n, 3, 1) + some(rng, n, 2, 1),
        "fixed": {k: ways[rng.integers(len(ways))] for k in some(rng, n, 2, 1)[0]},
        "minimums": [int(given["capacities"].flat[0]) - 2, None],
        "copies": rng.integers(1, 4, n),
    }
    return given | {name: rule for name, rule in options.items() if name in rules}


def solutions(kind, given):
    """The objective of each that keeps the rules, by the solution as a tuple."""
    every = {"QAP": layouts, "GQAP": layouts, "Knapsack": choices, "MultipleKnapsack": loadings}
    return dict(every[kind](given))


def layouts(g):
    n, m = len(g["flow"]), len(g["distance"])
    for p in product(range(m), repeat=n) if "sizes" in g else permutations(range(m), n):
        today = zip(g.get("current") or p, p, strict=True)
        broken = [
            "sizes" in g and (np.bincount(p, g["sizes"], m) > g["capacities"]).any(),
            sum(old not in (None, new) for old, new in today) > g.get("max_moves", n),
            *(p[i] != k for i, k in g.get("fixed", {}).items()),
            *(p[i] == k for i, k in g.get("forbidden", ())),
            *(p[a] != p[b] for x in g.get("together", ()) for a, b in combinations(x, 2)),
            *(p[a] == p[b] for x in g.get("apart", ()) for a, b in combinations(x, 2)),
        ]
        if not any(broken):
            linear = g["linear"][range(n), p].sum() if "linear" in g else 0
            yield p, (g["flow"] * g["distance"][np.ix_(p, p)]).sum() + linear


def is_logical(g, counts):
    needs = all(counts[b] or not counts[a] for a, b in g.get("requires", ()))
    return needs and all(sum(counts[k] for k in x) <= 1 for x in g.get("exclusive", ()))


def choices(g):
    for counts in product(*(range(x + 1) for x in g.get("copies", [1] * len(g["profits"])))):
        loads, least = g["weights"] @ counts, g.get("minimums", [None])[0] or 0
        fixed = all(counts[k] == x for k, x in g.get("fixed", {}).items())
        if (
            fixed
            and (loads <= g["capacities"]).all()
            and loads[0] >= least
            and is_logical(g, counts)
        ):
            yield tuple(np.repeat(range(len(counts)), counts).tolist()), g["profits"] @ counts


def loadings(g):
    bags = range(len(g["capacities"]))
    for p in product([None, *bags], repeat=len(g["profits"])):
        fixed = (
            p[k] is not None if x is True else p[k] == x for k, x in g.get("fixed", {}).items()
        )
        chosen = [bag is not None for bag in p]
        if all(fixed) and is_logical(g, chosen):
            loads = np.array([[bag == k for bag in p] for k in bags]) @ g["weights"].T
            if (loads <= g["capacities"]).all():
                yield p, g["profits"] @ chosen


def problem_of(kind, given):
    return getattr(hr, kind)(**given)
