import warnings

import cases
import pytest

import hybridray as hr

pytestmark = pytest.mark.slow

COLD = {"warm_up": 0}  # so that the tree, not a local search, has to find the optimum
CREWS = [
    ("bb", 1, COLD),
    ("bb", 3, COLD),
    ("ga-bb", 1, COLD | {"population": 4, "generations": 3}),
    ("ga-bb", 7, COLD | {"population": 4, "generations": 3, "couples": 2, "ga_share": 0.6}),
]
BB, AUTO = CREWS[:2], [("auto", 1, {}), ("auto", 3, {})]
CLM = [
    ("bb-clm", 1, {"patience": 0}),
    ("bb-clm", 3, {"patience": 0, "selection": "depth", "completion": "tree", "memory": 5}),
    ("bb-clm", 2, {"patience": 0, "weight": "mean", "completion": "live", "local_search": "tabu"}),
    ("bb-clm", 1, {"patience": 0, "memory": 1, "explored": 2, "alpha": 0.1, "beta": 0.5, "kb": 1}),
]
OTHER_TREES = [("bb", 3, COLD | {"bound": "lb1"}), ("bb-clm", 2, {"bound": "two-ended"})]
WIDENING = {"complete": True, "k": 1}
BEAMS = [
    ("beam", 1, WIDENING),
    ("beam", 1, WIDENING | {"refine": False}),
    ("beam", 2, WIDENING | {"guide": "strong"}),
    ("ma-beam", 2, WIDENING | {"stable": 20, "population": 6}),
    ("ma-beam", 1, WIDENING | {"stable": 20, "population": 6, "asynchronous": True}),
]


def check_proofs(problem, seed, crews):
    best = cases.optimum(problem)
    for method, workers, params in crews:
        with warnings.catch_warnings():  # the same crews run on problems that have one guide
            warnings.filterwarnings("ignore", "the parameter (guide|refine) has no effect")
            result = hr.solve(
                problem, method, workers=workers, seed=seed, engine="local", params=params
            )
        assert (result.status, result.stopped_by) == ("optimal", "proof"), method
        assert not result.unexplored
        assert result.objective == (pytest.approx(best, 1e-14) if isinstance(best, float) else best)
        assert result.objective == result.bound == problem.evaluate(result.solution)
        assert cases.is_feasible(problem, result.solution)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", cases.QAP_KINDS)
def test_qap_equals_brute_force(kind, seed):
    check_proofs(cases.qap(kind, seed), seed, CREWS + CLM + AUTO)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", cases.Q3AP_KINDS)
def test_q3ap_equals_brute_force(kind, seed):
    check_proofs(cases.q3ap(kind, seed), seed, CREWS + AUTO)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", cases.SHOP_KINDS)
def test_flow_shop_equals_brute_force(kind, seed):
    check_proofs(cases.shop(kind, seed), seed, CREWS + CLM + OTHER_TREES + BEAMS + AUTO)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", cases.KNAPSACK_KINDS)
def test_knapsack_equals_brute_force(kind, seed):
    check_proofs(cases.knapsack(kind, seed), seed, BB + BEAMS + AUTO)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", cases.STRING_KINDS)
def test_supersequence_equals_brute_force(kind, seed):
    check_proofs(cases.strings(kind, seed), seed, BB + BEAMS + AUTO)


@pytest.mark.parametrize(("file", "count"), [("mknap1.txt", 7), ("mknap2.txt", 48)])
def test_knapsack_proofs_reach_the_stated_optima(data, file, count):
    for place in range(1, count + 1):
        problem = hr.read(data / "mkp" / "orlib" / file, select=place)
        for method, params in ("bb", COLD), ("beam", {"complete": True}):
            result = hr.solve(problem, method, workers=1, seed=0, params=params)
            assert (result.status, result.objective) == ("optimal", result.best_known)
            assert cases.is_feasible(problem, result.solution)


def test_a_beam_width_gives_up_the_proof_and_says_so(caplog):
    result = hr.solve("ta011", "bb-clm", workers=1, seed=0, params={"width": 2, "patience": 0})
    assert (result.status, result.stopped_by) == ("feasible", "method")
    assert result.bound <= 1582 <= result.objective
    assert "without a proof" in caplog.text


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("make", [cases.shop, cases.knapsack, cases.strings])
def test_a_narrow_beam_has_a_valid_bound(make, seed):
    problem = make("wide" if make is cases.strings else "plain", seed)
    best, sign = cases.optimum(problem), -1 if problem.maximize else 1
    result = hr.solve(problem, "beam", workers=1, params={"k": 2, "complete": False})
    assert sign * result.bound <= sign * best <= sign * result.objective


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "grid"])
@pytest.mark.parametrize(("make", "size"), [(cases.qap, 12), (cases.q3ap, 7)])
def test_proofs_of_larger_trees_agree_with_tabu_search(make, size, kind):
    problem = make(kind, 0, size)
    tabu = hr.solve(problem, "rots", iterations=30_000, workers=1, seed=0)
    for method, workers, params in CREWS:
        proof = hr.solve(problem, method, workers=workers, seed=0, engine="local", params=params)
        assert (proof.status, proof.objective) == ("optimal", tabu.objective)


@pytest.mark.parametrize("kind", ["symmetric", "maximize", "decimal"])
def test_a_run_cut_short_has_a_valid_bound(kind):
    problem = cases.qap(kind, 0, 10)
    best, sign = hr.solve(problem, "bb", workers=1).objective, -1 if problem.maximize else 1
    shares = []
    for nodes in 1, 30, 300:
        result = hr.solve(problem, "bb", iterations=nodes, workers=2, seed=0, params=COLD)
        assert (result.status, result.stopped_by) == ("feasible", "iterations")
        assert sign * result.bound <= sign * best <= sign * result.objective
        shares.append(result.unexplored)
    assert 1 >= shares[0] > shares[1] > shares[2] > 0


@pytest.mark.parametrize("kind", ["symmetric", "maximize", "decimal", "float"])
def test_cutoff(kind):
    problem = cases.qap(kind, 0, 8)
    best, worse = hr.solve(problem, "bb", workers=1).objective, -1 if problem.maximize else 1
    for cutoff in best - worse, best - 0.001 * worse:
        result = hr.solve(problem, "bb", cutoff=cutoff, workers=1, seed=0, params=COLD)
        assert result.stopped_by == "proof"
        assert result.status == "feasible" or result.objective == best
        assert result.bound == (cutoff if result.status == "feasible" else best)
    result = hr.solve(problem, "bb", cutoff=best + worse, workers=1, seed=0, params=COLD)
    assert (result.status, result.objective) == ("optimal", best)


def test_the_ga_hands_its_cores_over_when_it_stops_helping():
    problem = cases.qap("symmetric", 0, 14)
    params = {"patience": 2, "ga_share": 0.5}
    result = hr.solve(problem, "ga-bb", workers=4, seed=0, engine="local", params=params)
    assert result.status == "optimal"
    assert result.stats["ga_cores_handed_over"] == 2
    assert result.stats["migrations"] > 2
