"""The Q3AP's tree on the RLT bound: against brute force, the other tree, and its own invariant."""

import itertools
import math

import cases
import numpy as np
import pytest
from qap_cases import rlt_prover, rlt_tree

import hybridray as hr
from hybridray.problems.kernels.messages import EXCLUDED
from hybridray.problems.q3ap.proofs.rlt.node import LEVEL, scale
from hybridray.search.tree_identity import identify_tree

KINDS = [*(kind for kind in cases.Q3AP_KINDS if kind != "table"), "outliers", "vast"]


def instance(kind, seed, size):
    rng = np.random.default_rng(seed)
    flow, distance = rng.integers(0, 10, (2, size, size))
    if kind == "outliers":
        return hr.Q3AP.from_qap(flow + 1000 * (distance == 0), distance + 1000 * (flow == 0))
    if kind == "vast":
        return hr.Q3AP.from_qap(flow * 997 + distance, (distance - 4) * 2003 + flow)
    return cases.q3ap(kind, seed, size)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rank", [0, 5, 300, None])
@pytest.mark.slow
def test_no_bound_exceeds_its_subtrees_optimum(kind, rank):
    """Frozen at the optimum, near it, far from it, and at infinity."""
    model = instance(kind, rank or 0, 5).model()
    orders = list(itertools.permutations(range(5)))
    genes = np.array([p + q for p in orders for q in orders], np.int32)
    costs = model.costs(genes)
    reference = math.inf if rank is None else np.sort(costs)[rank].item()
    tree, waiting, best = (rlt_tree(model), [((), np.arange(len(genes)))], reference)
    tree.freeze(reference)
    while waiting:
        node, under = waiting.pop()
        (ranks, bounds, _), (places, values) = tree.expand(node), tree.choices(node)
        for child, bound in zip(ranks.tolist(), bounds.tolist(), strict=True):
            inside = under[(genes[under][:, places[child]] == values[child]).all(axis=1)]
            assert bound <= costs[inside].min().item()
            if len(inside) <= 4:
                best = min(best, costs[inside].min().item())
            elif bound < reference:
                waiting.append(((*node, child), inside))
    assert best == pytest.approx(costs.min().item(), rel=1e-12)


@pytest.mark.parametrize("kind", ["symmetric", "negative", "outliers"])
def test_messages_keep_every_cost_and_end_with_nothing_negative(kind):
    """The proof of a bound, checked term by term where the cells fill more than one vector."""
    size, left, rng = 9, 8, np.random.default_rng(0)
    model = instance(kind, 0, size).model()
    scaled, tree = scale(model.form), rlt_tree(model)
    tree.freeze(math.inf)
    genes, (places, values) = np.zeros(2 * size, int), tree.choices(())
    genes[places[17]] = values[17]
    tree.expand((17,))
    node, copy = tree.state.nodes[1], tree.state.nodes[-3]
    items, first, second = node["free"][:, :left].astype(int)

    def pair_costs(i, j, l, k, x, y):
        return (scaled.flow[:, i, k].astype(int) * scaled.distance[:, x, y, j, l] >> 16).sum(axis=0)

    i, j, l, k, x, y = np.indices((left,) * 6)
    rows, lane = node["rows"].astype(int), j * left + l
    sent = copy["rows"][0, i, k, lane] + rows[1, i, x, lane] + rows[2, i, y, lane]
    rest = pair_costs(items[i], first[j], second[l], items[k], first[x], second[y]) - LEVEL
    rest += sent + sent.transpose(3, 4, 5, 0, 1, 2)
    slack = copy["slack"][:left, : left**2].reshape(left, left, left)
    assert 0 <= slack.min() <= slack.max() < EXCLUDED
    assert rest[(i != k) & (j != x) & (l != y)].min() >= 0
    for _ in range(10):
        p, q = rng.permutation(left), rng.permutation(left)
        genes[items], genes[size + items] = first[p], second[q]
        (a, b), (one, other) = genes.reshape(2, -1), np.triu_indices(size, 1)
        total = pair_costs(one, a[one], b[one], other, a[other], b[other]).sum()
        total += scaled.linear[range(size), a * size + b].sum()
        assert scaled.offset + scaled.unit * total <= model.cost(genes.astype(np.int32))
        among = np.triu(rest[range(left), p, q][:, range(left), p, q], 1)
        assert total == copy["paid"] + slack[range(left), p, q].sum() + among.sum()


@pytest.mark.parametrize("kind", KINDS)
def test_both_bounds_prove_the_same_optimum(kind):
    problem, options = instance(kind, 1, 7), {"engine": "local", "seed": 0}
    strong = hr.solve(problem, "bb", workers=2, params={"bound": "rlt", "warm_up": 0}, **options)
    cheap = hr.solve(problem, "bb", workers=1, params={"bound": "axial"}, **options)
    assert strong.status == cheap.status == "optimal"
    assert strong.objective == pytest.approx(cheap.objective, rel=1e-12)


@pytest.mark.parametrize("size", [1, 2, 4])
def test_islands_can_use_it(size):
    problem = instance("asymmetric", 2, size)
    result = hr.solve(problem, "ga-bb", workers=2, engine="local", seed=0, params={"bound": "rlt"})
    assert (result.status, result.objective) == ("optimal", cases.optimum(problem))


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "negative", "outliers"])
def test_probes_raise_bounds_but_never_past_a_childs_optimum(kind):
    """Nodes of 36 children, whose lanes fill more than one vector."""
    model, orders = instance(kind, 2, 7).model(), np.array(list(itertools.permutations(range(7))))
    reference = model.cost(model.random(np.random.default_rng(0)))
    tree, plain, raised = rlt_tree(model), rlt_tree(model), 0
    plain.state = plain.state._replace(tuning=tree.state.tuning._replace(probes=(0, 0)))
    tree.freeze(reference), plain.freeze(reference)
    for rank in tree.expand(()).ranks[::12].tolist():
        places, values = (each[rank] for each in tree.choices(()))
        p, q = (orders[orders[:, places[0]] == value] for value in values)
        genes = np.hstack([p.repeat(len(q), axis=0), np.tile(q, (len(p), 1))]).astype(np.int32)
        costs, (places, values) = model.costs(genes), tree.choices((rank,))
        ranks, bounds, _ = tree.expand((rank,))
        for child, bound in zip(ranks.tolist(), bounds.tolist(), strict=True):
            assert bound <= costs[(genes[:, places[child]] == values[child]).all(axis=1)].min()
        raised += (bounds > plain.expand((rank,)).bounds).sum()
    assert raised


@pytest.mark.parametrize(
    ("version", "reference", "fingerprint"),
    [
        (1, 400_000, "d125bb24163f66c1"),
        (1, 600_000, "a1f498d74d3a0a86"),
        (2, 600_000, "8c15a75a5fe7ecef"),
    ],
)
def test_the_tree_is_the_same_on_every_cpu(version, reference, fingerprint):
    """Whatever changes this must raise the tree's version too."""
    prover = rlt_prover(instance("symmetric", 0, 9)).earlier("rlt", version, (), None)
    identity = identify_tree(prover, reference)
    assert (identity.version, identity.fingerprint) == (version, fingerprint)
