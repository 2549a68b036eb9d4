"""The bound during a proof that does not finish."""

import numpy as np
import pytest

import hybridray as hr
from hybridray.actors.roles import portfolio
from hybridray.problems.kernels import depth_first


@pytest.mark.parametrize("method", ["auto", "bb"])
def test_the_bound_rises_with_more_work(method, monkeypatch):
    monkeypatch.setattr(portfolio, "RAISING_AFTER", 0)
    monkeypatch.setattr(portfolio, "RAISING_FAR", 3)
    monkeypatch.setattr(portfolio, "RAISING_NEAR", 3)
    options = {"workers": 1, "seed": 0, "engine": "local"}
    early, late = (hr.solve("ta051", method, iterations=k, **options) for k in (10**4, 4 * 10**6))
    assert early.bound < late.bound < 3846


@pytest.mark.parametrize("keep", [1, 3])
@pytest.mark.parametrize("kind", ["qap", "floats", "shop", "knapsack"])
def test_no_bound_on_the_way_passes_the_optimum(kind, keep, monkeypatch):
    rng = np.random.default_rng(keep)
    problem = {
        "qap": lambda: hr.QAP(*rng.integers(0, 30, (2, 9, 9))),
        "floats": lambda: hr.QAP(*rng.random((2, 9, 9))),
        "shop": lambda: hr.FlowShop(rng.integers(1, 100, (11, 12))),
        "knapsack": lambda: hr.Knapsack(
            rng.integers(50, 99, 35), rng.integers(1, 99, (5, 35)), [700] * 5
        ),
    }[kind]()
    expected = hr.solve(problem, "bb", workers=1, keep=keep)
    for module, name, value in [
        (portfolio, "RAISING_AFTER", 0),
        (portfolio, "RAISING_NEAR", 2),
        (portfolio, "RAISING_FAR", 2),
        (depth_first, "SLICE", 2000),
    ]:
        monkeypatch.setattr(module, name, value)
    result = hr.solve(problem, "bb", workers=1, seed=0, keep=keep, params={"warm_up": 0})
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected.objective))
    if expected.alternatives_proved:
        assert [x for x, _ in result.alternatives] == [x for x, _ in expected.alternatives]
    bounds = result.trace.bound.dropna() * (-1 if kind == "knapsack" else 1)
    assert bounds.is_monotonic_increasing
    assert bounds.nunique() > 2
