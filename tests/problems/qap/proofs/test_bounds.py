import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.core.mix import Relax
from hybridray.problems.qap.proofs import eigenvalue_bound as eigenvalues


def bounds_of(model, steps):
    relaxation = model.relaxation()
    iterates = [bound for _ in range(steps) if (bound := relaxation.step()) is not None]
    return eigenvalues.eigenvalue_bound(model.form, model.forbidden), iterates


def least_cost(problem, model):
    return min(model.cost(model.encode(each)) for each in cases.solutions(problem))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", cases.QAP_KINDS)
@pytest.mark.slow
def test_no_bound_passes_the_optimum_and_the_relaxation_comes_close(kind, seed):
    problem = cases.qap(kind, seed)
    model = problem.model()
    best, (eigenvalue, iterates) = least_cost(problem, model), bounds_of(model, 150)
    assert max(eigenvalue, *iterates) <= best
    assert best - max(iterates) <= 0.02 * model.magnitude + 1


@pytest.mark.parametrize("seed", range(10))
def test_they_hold_with_forbidden_places(seed, monkeypatch):
    monkeypatch.setattr(eigenvalues, "MOST_ASSIGNED", 0)
    rng = np.random.default_rng(seed)
    barred = (rng.random((5, 5)) < 0.5) & ~np.eye(5, dtype=bool)
    tables = rng.integers(-9, 10, (3, 5, 5))
    model = hr.QAP(*tables, forbidden=np.argwhere(barred).tolist()).model()
    best = least_cost(hr.QAP(*tables), model)
    eigenvalue, iterates = bounds_of(model, 100)
    assert max(eigenvalue, *iterates) <= best


@pytest.mark.slow
def test_first_bounds_of_public_instances(data):
    """None passes a best known value, and two are those that Hadley et al.'s bound must give."""
    gaps = {}
    for file in (data / "qap").rglob("*.dat"):
        if known := hr.best_known(problem := hr.read(file)):
            gaps[file.stem] = 1 - hr.solve(problem, "rots", iterations=0, workers=1).bound / known
    assert min(gaps.values()) >= 0
    assert (gaps["sko100a"], gaps["nug30"]) == pytest.approx((0.083, 0.140), abs=0.001)


@pytest.mark.slow
def test_auto_raises_the_bound_without_its_prover(monkeypatch):
    monkeypatch.setattr(Relax.__new__, "__defaults__", (1.0, 0, 0))
    first = hr.solve("tai12a", iterations=0, workers=1).bound
    result = hr.solve("tai12a", time_limit=120, workers=1, seed=0, params={"prove": False})
    assert first < result.bound == result.objective == 224416
