import cases
import pytest

import hybridray as hr

COLD = {"warm_up": 0}  # so that the tree, not a local search, has to find the optimum
CREWS = [
    ("bb", 1, COLD),
    ("bb", 3, COLD),
    ("ga-bb", 1, COLD | {"population": 4, "generations": 3}),
    ("ga-bb", 7, COLD | {"population": 4, "generations": 3, "couples": 2, "ga_share": 0.6}),
]


def check_proofs(problem, seed):
    best = cases.optimum(problem)
    for method, workers, params in CREWS:
        result = hr.solve(problem, method, workers=workers, seed=seed, engine="local", params=params)
        assert (result.status, result.stopped_by, result.unexplored) == ("optimal", "proof", 0)
        assert result.objective == pytest.approx(best, rel=1e-15 if isinstance(best, float) else 0)
        assert result.objective == result.bound == problem.evaluate(result.solution)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", cases.QAP_KINDS)
def test_qap_equals_brute_force(kind, seed):
    check_proofs(cases.qap(kind, seed, 6), seed)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", cases.Q3AP_KINDS)
def test_q3ap_equals_brute_force(kind, seed):
    check_proofs(cases.q3ap(kind, seed), seed)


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
