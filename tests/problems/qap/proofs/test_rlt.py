"""The QAP's tree on the RLT bound: against brute force, and against its own invariant."""

import itertools
import json
import math
import warnings

import cases
import numpy as np
import pytest
from qap_cases import EXTREMES, every_solution, grid, instance, rlt_prover, rlt_tree

import hybridray as hr
from hybridray.problems.kernels.sampling import sample_tree
from hybridray.problems.qap.proofs.rlt import node as layout
from hybridray.problems.qap.proofs.rlt.node import scale
from hybridray.search.coded_tree import CodedTree
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval
from hybridray.search.tree_identity import identify_tree

RLT = {"params": {"bound": "rlt"}, "engine": "local", "seed": 0}


@pytest.mark.parametrize("kind", [*cases.QAP_KINDS, *EXTREMES])
def test_the_scaled_instance_never_costs_more(kind):
    model = instance(kind, 0, 6).model()
    scaled, (genes, costs) = scale(model.form, model.forbidden), every_solution(model)
    assert min(table.min() for table in scaled[:3]) >= 0
    flow, distance = scaled.flow.astype(int), scaled.distance.astype(int)
    for places, cost in zip(genes, costs.tolist(), strict=True):
        pairs = (flow * distance[:, places][:, :, places] >> 16).sum(axis=0)
        assert (pairs == pairs.T).all()
        total = int(np.triu(pairs).sum() + scaled.linear[range(model.size), places].sum())
        assert scaled.offset + scaled.unit * total <= cost
        if kind in ("symmetric", "asymmetric", "negative", "grid"):
            assert scaled.offset + scaled.unit * total == pytest.approx(cost, abs=1e-6)


@pytest.mark.parametrize("kind", [*cases.QAP_KINDS, *EXTREMES])
@pytest.mark.parametrize("rank", [0, 3, 100, None])
@pytest.mark.slow
def test_no_bound_exceeds_its_subtrees_optimum(kind, rank):
    """Frozen at the optimum, near it, far from it, and at infinity."""
    model = instance(kind, rank or 0, 7).model()
    genes, costs = every_solution(model)
    reference = math.inf if rank is None else np.sort(costs)[rank % len(costs)].item()
    tree, waiting = rlt_tree(model), [((), np.arange(len(genes)))]
    tree.freeze(reference)
    while waiting:
        node, under = waiting.pop()
        (ranks, bounds, _), (facilities, places) = tree.expand(node), tree.choices(node)
        for child, bound in zip(ranks.tolist(), bounds.tolist(), strict=True):
            inside = under[genes[under, facilities[child, 0]] == places[child, 0]]
            assert bound <= costs[inside].min().item()
            if len(inside) > 2 and bound < reference:
                waiting.append(((*node, child), inside))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*cases.QAP_KINDS, *EXTREMES])
def test_intervals_searched_apart_find_the_optimum(kind):
    """Under limits on both sides of the reference: a number must mean the same to all of them."""
    for seed in range(4):
        rng, model = np.random.default_rng(seed), instance(kind, seed, 7).model()
        costs = np.sort(every_solution(model)[1])[:60].tolist()
        tree, code = rlt_tree(model), CodedTree(model.prover().radices())
        tree.freeze(costs[rng.integers(len(costs))])
        cuts = sorted({0, code.size, *rng.integers(code.size, size=6).tolist()})
        waiting, best = [Interval(*pair) for pair in itertools.pairwise(cuts)], math.inf
        while waiting:
            search = IntervalSearch(tree, code, waiting.pop())
            limit = costs[rng.integers(len(costs))]
            limit += 1 if model.units.whole else abs(limit) * 1e-9
            while not search.exhausted:
                if found := search.step(limit, 3)[1]:
                    limit, best = found.cost, min(best, found.cost)
                if rng.random() < 0.3 and (part := search.split(limit)):
                    waiting.append(part)
        assert best == pytest.approx(costs[0], rel=0 if model.units.whole else 1e-12, abs=0)


def messages(node, kind):
    """A node's sheets of one kind as [i, place, other]."""
    left, sheets = node["left"], node["sheets"][kind].transpose(1, 0, 3, 2)
    plain = np.ascontiguousarray(sheets).view(np.int16).reshape(len(sheets), layout.MOST_SIZE, -1)
    return plain[:left, :left, :left].astype(int)


def rests(node, sender, scaled):
    """rest[i, j, k, l] in plain numpy, with the messages to facilities of `sender`."""
    facilities, places = node["free"][:, : node["left"]]
    flow = scaled.flow[:, facilities][:, :, facilities].astype(int)
    distance = scaled.distance[:, places][:, :, places].astype(int)
    sent = (
        messages(sender, layout.TO_FACILITY)[..., None]
        + messages(node, layout.TO_PLACE)[:, :, None]
    )
    pair = (flow[:, :, None, :, None] * distance[:, None, :, None, :] >> 16).sum(axis=0)
    return pair + sent + sent.transpose(2, 3, 0, 1) - layout.LEVEL


@pytest.mark.parametrize(
    ("kind", "size"),
    [("symmetric", 18), ("asymmetric", 19), ("outliers", 17), ("forbidden", 18), ("vast", 34)],
)
def test_messages_keep_every_cost_and_end_with_nothing_negative(kind, size):
    """The proof of a bound, checked term by term where the places fill more than one vector."""
    rng, model = np.random.default_rng(0), instance(kind, 0, size).model()
    scaled, tree, path = scale(model.form, model.forbidden), rlt_tree(model), ()
    tree.freeze(math.inf)
    for depth in range(4 if size < 30 else 2):
        ranks = tree.expand(path).ranks
        node, left = tree.state.nodes[depth], size - depth
        # Trials overwrite the copy that certified the bound, so those nodes are taken as they are.
        certified = tree.state.plans[depth]["tried"] < depth or size > 32
        holder = tree.state.nodes[-3] if certified else node
        rest, slack = rests(node, holder, scaled), holder["slack"][:left, :left]
        is_open, apart = slack < layout.EXCLUDED, ~np.eye(left, dtype=bool)
        if certified:
            real = is_open[:, :, None, None] & is_open & apart[:, None, :, None] & apart[:, None]
            assert min(rest[real].min(), slack.min()) >= 0
        genes = np.full(size, -1)
        for level, rank in enumerate(path):
            facilities, places = tree.branching(level)
            genes[facilities[rank]] = places[rank]
        orders = (rng.permutation(left) for _ in itertools.count())
        for order in itertools.islice((p for p in orders if is_open[range(left), p].all()), 10):
            genes[node["free"][0, :left]] = node["free"][1, order]
            pairs = scaled.flow.astype(int) * scaled.distance[:, genes][:, :, genes] >> 16
            total = pairs.sum() // 2 + scaled.linear[range(size), genes].sum()
            among = np.triu(rest[range(left), order][:, range(left), order], 1)
            assert total == holder["paid"] + slack[range(left), order].sum() + among.sum()
        path = (*path, int(rng.choice(ranks)))


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "float", "forbidden", "rectangular"])
def test_both_bounds_prove_the_same_optimum(kind):
    problem = instance(kind, 1, 12)
    strong = hr.solve(
        problem, "bb", workers=2, params={"bound": "rlt", "warm_up": 0}, engine="local"
    )
    cheap = hr.solve(problem, "bb", workers=1, params={"bound": "gilmore-lawler"}, engine="local")
    assert strong.status == cheap.status == "optimal"
    assert strong.objective == pytest.approx(cheap.objective, rel=1e-12)


@pytest.mark.parametrize(
    ("method", "size"), [("auto", 10), ("bb", 1), ("bb", 2), ("ga-bb", 10), ("bb-clm", 9)]
)
def test_every_method_with_a_prover_can_use_it(method, size):
    problem = instance("asymmetric", 2, size)
    result, cheap = hr.solve(problem, method, workers=2, **RLT), hr.solve(problem, "bb", workers=1)
    assert (result.status, result.objective) == ("optimal", cheap.objective)


def test_the_tree_is_the_same_on_every_cpu():
    """Whatever changes this must raise the tree's version too."""
    identity = identify_tree(rlt_prover(grid(20, 0)), 2000)
    assert (identity.version, identity.fingerprint) == (1, "3d619f68c1613880")


def stored_tree(folder):
    return json.loads((folder / "checkpoint.json").read_text())["state"]["proof"]["tree"]["name"]


def test_the_probe_picks_by_the_instance(tmp_path):
    x = np.arange(16)
    chain = hr.QAP(abs(x - x[:, None]) == 1, instance("symmetric", 0, 16).distance)
    for problem, name in (chain, "gilmore-lawler"), (grid(18, 0), "rlt"):
        hr.solve(problem, "bb", iterations=1, workers=1, seed=0, out=tmp_path / name)
        assert stored_tree(tmp_path / name) == name


@pytest.mark.parametrize(("bound", "other"), [("rlt", "gilmore-lawler"), ("gilmore-lawler", "rlt")])
def test_a_stored_proof_goes_on_in_its_own_tree(tmp_path, bound, other):
    problem, options = grid(14, 1), {"workers": 1, "seed": 0, "params": {"bound": bound}}
    whole = hr.solve(problem, "bb", **options)
    part = hr.solve(problem, "bb", iterations=whole.nodes // 2, out=tmp_path, **options)
    assert part.status != "optimal"
    with pytest.warns(hr.InputWarning, match="goes on in the tree that it began in"):
        rest = hr.resume(tmp_path, workers=1, params={"bound": other})
    assert (rest.status, rest.objective, stored_tree(tmp_path)) == (
        "optimal",
        whole.objective,
        bound,
    )
    assert whole.nodes <= part.nodes + rest.nodes <= whole.nodes + 14


@pytest.mark.slow
def test_a_proof_that_has_not_begun_may_still_choose(tmp_path):
    hr.solve(grid(18, 0), params={"prove": False}, iterations=100, workers=1, out=tmp_path)
    assert stored_tree(tmp_path) == "gilmore-lawler"
    with warnings.catch_warnings(action="error"):
        hr.resume(tmp_path, method="bb", iterations=5, workers=1)
    assert stored_tree(tmp_path) == "rlt"


@pytest.mark.parametrize(
    ("problem", "bound", "message"),
    [
        (grid(8, 0), "RLT", "unknown bound 'RLT'.*gilmore-lawler, rlt"),
        (grid(49, 0), "rlt", "the bound rlt takes at most 48 free locations"),
        (cases.q3ap("table", 0, 3), "rlt", "not a whole table"),
        (cases.q3ap("symmetric", 0, 17), "rlt", "at most 16 items"),
        (hr.FlowShop([[1, 2], [3, 4]]), "rlt", "Valid: two-ended, lb1"),
        (hr.Supersequence(["ab", "ba"]), "rlt", "no choice of bounds"),
    ],
)
def test_a_bound_that_cannot_be_had_is_refused(problem, bound, message):
    with pytest.raises(hr.InputError, match=message):
        hr.solve(problem, "bb", params={"bound": bound})


def test_sampling_counts_the_nodes_without_bias():
    problem = grid(13, 0)
    whole, model = hr.solve(problem, "bb", workers=1, **RLT), problem.model()
    tree, rng = rlt_tree(model), np.random.default_rng(0)
    tree.freeze(whole.objective)

    def nodes(dives):
        return sum(visit.weight for visit in sample_tree(tree, whole.objective, dives, rng))

    assert nodes(1e9) == whole.nodes
    assert np.mean([nodes(4) for _ in range(60)]) == pytest.approx(whole.nodes, rel=0.2)
