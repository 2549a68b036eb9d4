"""The QAP and the Q3AP at the edges of their numbers, against Python's own integers."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import hybridray as hr
from hybridray.problems.qap import reduction
from hybridray.problems.qap.heuristics import walks
from hybridray.problems.qap.proofs import root_bound
from hybridray.search.coded_tree import CodedTree


def exact(table):
    return np.vectorize(lambda x: Fraction(str(x)), otypes=[object])(np.array(table, object))


def qap_optimum(flow, distance, linear, fixed, maximize):
    flow, distance, linear = exact(flow), exact(distance), exact(linear)
    orders = itertools.permutations(range(len(distance)), len(flow))
    return (max if maximize else min)(
        (flow * distance[np.ix_(p, p)]).sum() + linear[range(len(p)), p].sum()
        for p in orders
        if all(p[facility] == location for facility, location in fixed.items())
    )


def q3ap_optimum(flow, distance):
    weight, distance = exact(flow) ** 2, exact(distance)
    apart = [distance[np.ix_(p, p)] for p in itertools.permutations(range(len(flow)))]
    return min((weight * p * q).sum() for p, q in itertools.product(apart, repeat=2))


def mixed(rng, shape, large):
    """Zeros, small entries and large ones of either sign, as integers or with two decimals."""
    sizes = rng.choice([0, 1, 1, large], shape) * rng.integers(1, 10, shape)
    table = (sizes + rng.integers(0, 2, shape)) * rng.choice([1, rng.choice([1, -1])], shape)
    return (table / 100 if rng.random() < 0.3 else table).tolist()


def check(problem, optimum):
    sign = -1 if problem.maximize else 1
    wanted = pytest.approx(float(optimum), rel=1e-12) if problem.terms.units.decimal else optimum
    for iterations in 0, 1, 2:
        early = hr.solve(problem, "bb", iterations=iterations, workers=1, params={"warm_up": 0})
        assert sign * early.bound <= sign * optimum or early.bound == wanted
    for method, params in ("bb", {"warm_up": 1}), ("auto", None):
        result = hr.solve(problem, method, workers=1, params=params)
        assert (result.status, result.objective) == ("optimal", wanted)


@pytest.mark.slow
def test_mixed_magnitudes_are_exact_or_refused():
    rng, solved = np.random.default_rng(0), 0
    for trial in range(40):
        power = int(rng.integers(0, 16))
        flow, distance = mixed(rng, (3, 3), 10**power), mixed(rng, (4, 4), 10 ** (16 - power))
        rest = mixed(rng, (3, 4), 10**15), {0: 1} if trial % 3 else {}, trial % 2 == 0
        try:
            problem = hr.QAP(flow, distance, *rest)
        except hr.InputError as error:
            assert "64-bit integers" in str(error)
            continue
        check(problem, qap_optimum(flow, distance, *rest))
        solved += 1
    assert solved >= 15


@pytest.mark.slow
def test_mixed_magnitudes_in_a_q3ap_are_exact_or_refused():
    rng, solved = np.random.default_rng(0), 0
    for _ in range(25):
        power = int(rng.integers(0, 8))
        tables = mixed(rng, (3, 3), 10**power), mixed(rng, (3, 3), 10 ** (7 - power))
        try:
            problem = hr.Q3AP.from_qap(*tables)
        except hr.InputError as error:
            assert "64-bit integers" in str(error)
            continue
        check(problem, q3ap_optimum(*tables))
        solved += 1
    assert solved >= 10


def test_a_bound_above_2_to_the_53_is_valid():
    problem = hr.QAP([[1000000007]], [[100000002, 0], [0, 200000000]])
    optimum, tree = 1000000007 * 100000002, problem.model().prover().tree()
    assert tree.expand(()).bounds.min().item() == optimum
    assert hr.solve(problem, "bb", cutoff=optimum + 1, initial=[1], workers=1).objective == optimum


def test_the_first_bound_of_a_q3ap_does_not_overflow():
    large = 1_400_000_000
    distance = [[0, large, 0], [0, 0, -large], [0, 0, 0]]
    check(hr.Q3AP.from_qap(np.ones((3, 3), int), distance), -(large**2))


def test_a_zero_factor_hides_no_overflow():
    huge, zero = np.array([[0, 9 * 10**18], [9 * 10**18 - 1, 5]]), np.zeros((2, 2), int)
    check(hr.QAP(zero, huge, [[3, 1], [1, 4]]), 2)
    check(hr.Q3AP.from_qap(zero, huge), 0)
    check(hr.Q3AP.from_qap(huge // 2000, zero), 0)


def test_floats_that_would_lose_the_small_terms_are_refused():
    zero = np.zeros((2, 2))
    check(hr.QAP(zero, zero, [[19.99, 1e18], [19.9, 0.01]]), Fraction("20"))
    must = hr.QAP(*np.zeros((2, 3, 3)), [[-1e15, 0, 0], [0, 19.99, 19.9], [0, 0.01, 0.01]])
    assert hr.solve(must, "bb", initial=[0, 1, 2], workers=1).solution == [0, 2, 1]
    with pytest.raises(hr.InputError, match="rounded away"):
        hr.QAP(zero, zero, [[-1e18, 19.99], [19.9, 0.01]])
    with pytest.raises(hr.InputError, match="rounded away"):
        hr.QAP(zero, zero, [[-1e18, math.pi], [math.e, 1e18]])
    with pytest.raises(hr.InputError, match="too small"):
        hr.QAP(zero + 1e-200, zero + 1e-200)


def test_products_in_limbs_are_exact():
    rng = np.random.default_rng(0)
    flows, distances = rng.integers(-(2**41), 2**41, (5, 7)), rng.integers(-(2**17), 2**17, (6, 7))
    expected = flows.astype(object) @ distances.astype(object).T
    assert reduction.quick_product(flows, distances).tolist() == expected.tolist()


def test_the_bound_of_large_instances_is_valid(monkeypatch):
    monkeypatch.setattr(root_bound, "MOST_ASSIGNED", 0)
    monkeypatch.setattr(root_bound, "MOST_PAIRED", 0)
    for seed in range(5):
        tables = np.random.default_rng(seed).integers(-seed, 9, (3, 5, 5))
        assert max(hr.QAP(*tables).model().bounds()) <= qap_optimum(*tables, {}, False)


def test_a_walk_that_is_set_up_in_slices_takes_the_same_steps(monkeypatch):
    model, ends = hr.QAP(*np.random.default_rng(0).integers(0, 9, (2, 40, 40))).model(), []
    for effort in 10**9, 1:
        monkeypatch.setattr(walks, "REBUILT_IN_A_SLICE", effort)
        walk = model.walk("rots", rng := np.random.default_rng(0))
        walk.restart(model.random(rng))
        slices = next(count for count in itertools.count(1) if walk.advance(50))
        ends.append((slices, walk.current().genes.tolist()))
    assert (ends[0][0], ends[1][0], ends[0][1]) == (1, 3, ends[1][1])


def test_a_large_instance_opens_with_the_busiest_in_the_middle(monkeypatch):
    monkeypatch.setattr("hybridray.problems.qap.model.MOST_QUICK", 0)
    line, flow = np.arange(5), np.outer(*[[1, 1, 1, 9, 1]] * 2)
    assert hr.solve(hr.QAP(flow, abs(line - line[:, None])), iterations=0).solution[3] == 2


def test_oversized_input_is_refused_before_it_is_copied():
    for build, shape in (hr.QAP, (10**6,) * 2), (hr.Q3AP.from_qap, (10**6,) * 2):
        with pytest.raises(hr.InputError, match="over the limit"):
            build(*[np.broadcast_to(1, shape)] * 2)
    with pytest.raises(hr.InputError, match="over the limit"):
        hr.Q3AP(np.broadcast_to(1, (99,) * 6))


def test_tables_are_matched_by_label():
    flow, distance = np.random.default_rng(0).integers(0, 9, (2, 4, 4))
    plain = hr.QAP(flow, distance).fingerprint
    assert hr.QAP(pd.DataFrame(flow)[[2, 0, 3, 1]], distance).fingerprint == plain
    assert (
        hr.QAP(pytest.importorskip("scipy.sparse").csr_array(flow), distance).fingerprint == plain
    )
    with pytest.warns(UserWarning, match="taken as a position"):
        shifted = hr.QAP(pd.DataFrame(flow, range(1, 5), range(1, 5)), distance, fixed={1: 0})
    assert shifted.fixed == {1: 0}


def test_which_trees_of_version_1_are_trusted():
    rng = np.random.default_rng(0)
    flow, distance = rng.random((2, 11, 11))
    several = {0: 3, 4: 1, 5: 8}
    for tables, fixed in (
        ((flow, distance), {0: 3}),
        (np.rint(np.array([flow, distance]) * 4096) / 4096, several),
    ):
        assert hr.QAP(*tables, fixed=fixed).model().prover().version == 1

    def trusted(flow, distance):
        model = hr.QAP(flow, distance, fixed=several).model()
        assert model.prover().version == 2
        code, reference = CodedTree(model.prover().radices()), model.cost(model.random(rng))
        edges = [code.leaf(code.number(node)) for node in [(1,), (3, 2), (5, 1, 2)]]
        return model.prover().earlier("gilmore-lawler", 1, edges, reference) is not None

    assert trusted(flow, distance)
    # With equal flows many choices tie, and rounding decides among them.
    assert not trusted(np.full((11, 11), 1 / 3), distance + distance.T)
