import json

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.methods.registry import methods_for

DEGENERATE = [
    hr.QAP([[3]], [[4]]),
    hr.QAP([[0, 1], [2, 0]], [[0, 5], [3, 0]]),
    hr.QAP([[1]], [[4, 1, 1], [1, 2, 1], [1, 1, 3]]),
    hr.QAP(np.zeros((4, 4)), np.zeros((4, 4))),
    hr.QAP(np.ones((3, 3)), np.arange(9).reshape(3, 3), fixed={0: 2, 1: 0, 2: 1}),
    hr.QAP(np.ones((2, 2)), np.arange(16).reshape(4, 4), fixed={0: 2, 1: 0}),
    hr.QAP(np.ones((4, 4)), np.arange(16).reshape(4, 4) ** 2),
    hr.Q3AP.from_qap([[2]], [[3]]),
    hr.Q3AP(np.arange(64).reshape((2,) * 6) % 7),
    hr.Q3AP(np.zeros((3,) * 6)),
    hr.FlowShop([[5]]),
    hr.FlowShop([[5, 1, 9], [2, 7, 1]]),
    hr.FlowShop(np.zeros((3, 2))),
    hr.Knapsack([5], [[3]], [2]),
    hr.Knapsack([5], [[3]], [3]),
    hr.Knapsack([5, 4], [[3, 3]], [5]),
    hr.Knapsack([0, 0], [[0, 0]], [0]),
    hr.Supersequence([""]),
    hr.Supersequence(["a", "", "a"]),
    hr.Supersequence(["ab", "ba", "ab"]),
]
EACH_KIND = ["tai20a", cases.q3ap("symmetric", 0, 9), "ta051", cases.knapsack("correlated", 0, 200)]
EACH_KIND = [hr.read(each) if isinstance(each, str) else each for each in EACH_KIND]
EACH_KIND.append(hr.random_strings(8))


def with_methods(problems):
    pairs = [(each, name) for each in problems for name in methods_for(each)]
    return pytest.mark.parametrize(("problem", "method"), pairs, ids=str)


@with_methods(DEGENERATE)
def test_degenerate_instances(problem, method):
    options = {"iterations": np.int64(300), "workers": np.int32(2), "seed": np.uint8(1)}
    result = hr.solve(problem, method, engine="local", **options)
    assert result.objective == cases.optimum(problem)
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.slow
@with_methods(EACH_KIND)
def test_every_method_repeats_from_a_seed_and_never_returns_worse_than_its_start(problem, method):
    steps = 2 if method == "bb-clm" else 1500
    first, second = (
        hr.solve(problem, method, iterations=steps, workers=3, seed=5, engine="local") for _ in "12"
    )
    assert (first.solution, first.iterations) == (second.solution, second.iterations)
    assert first.iterations <= 3 * steps or "beam" in method or method == "auto"
    at_once = hr.solve(problem, method, time_limit=0, initial=first.solution, seed=0)
    assert (-1 if problem.maximize else 1) * (at_once.objective - first.objective) <= 0
    assert cases.is_feasible(problem, hr.solve(problem, method, time_limit=0).solution)


def test_target_callback_and_trace_agree():
    seen = []
    result = hr.solve(
        "tai20a", "pareots", target=703482, seed=0, workers=1, on_improvement=seen.append
    )
    assert (result.stopped_by, result.objective, result.best_known) == ("target", 703482, 703482)
    trace = result.trace
    assert list(trace) == ["seconds", "objective", "bound", "found_by"]
    assert [each.objective for each in seen] == trace.dropna(subset="found_by").objective.tolist()
    assert trace.seconds.is_monotonic_increasing


def test_the_best_known_value_goes_by_content_not_name():
    original = hr.read("tai12a")
    assert hr.best_known(hr.QAP(original.flow, original.distance)) == 224416
    assert hr.best_known(hr.QAP(original.flow + 1, original.distance).named("tai12a")) is None


def test_large_integers_stay_exact_and_larger_ones_are_refused():
    problem = hr.QAP([[0, 2**31 + 1], [0, 0]], [[0, 2**30 + 1], [2**30 + 3, 0]])
    assert hr.solve(problem, workers=1).objective == (2**31 + 1) * (2**30 + 1)
    with pytest.raises(hr.InputError, match="int64"):
        hr.QAP([[0, 2**40], [0, 0]], [[0, 2**40], [1, 0]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "parots"}, "Did you mean 'pareots'.*Valid: auto, pareots"),
        ({"method": "ig"}, "ig does not solve qap"),
        ({"method": "rots", "params": {"tenur": 1}}, "Valid: team_size"),
        ({"method": "rots", "params": {"adopt": 2}}, "adopt must be from 0 to 1"),
        ({"method": "rots", "params": {"explorers": "tabu"}}, "unknown explorer 'tabu'"),
        ({"time_limit": -1}, "time_limit must be at least 0"),
        ({"time_limit": float("nan")}, "finite"),
        ({"workers": 1.5}, "whole number"),
        ({"engine": "gpu"}, "Valid: auto, local, ray"),
        ({"initial": [0] * 12}, "holds 0 twice"),
    ],
)
def test_bad_arguments_name_their_cause(options, message):
    with pytest.raises(hr.InputError, match=message):
        hr.solve("tai12a", **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: hr.QAP([[1, 2]], [[1]]), "square"),
        (lambda: hr.QAP([[1, 2], [3]], [[1]]), "different lengths"),
        (lambda: hr.QAP([[np.nan]], [[1]]), r"flow\[0, 0\] is nan"),
        (lambda: hr.QAP(np.eye(3), np.eye(2)), "do not fit"),
        (lambda: hr.QAP(np.eye(2), np.eye(2), fixed={0: 1, 1: 1}), "twice"),
        (lambda: hr.FlowShop([[1, -2]]), "negative"),
        (lambda: hr.FlowShop([["1"]]), "real numbers"),
        (lambda: hr.FlowShop(np.ones((6000, 2))), "over the limit of 5,000"),
        (lambda: hr.Knapsack([1, 2], [[1, 2, 3]], [1]), "a column for each"),
        (lambda: hr.Supersequence("abc"), "list of strings"),
        (lambda: hr.solve("ta111", "beam", params={"k": 10**7}), "GiB"),
    ],
)
def test_bad_instances_name_their_cause(make, message):
    with pytest.raises(hr.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("problem", "method", "workers", "params", "why"),
    [
        ("tai12a", "rots", 2, {"tau": 2}, "no explorer runs eo"),
        ("tai12a", "pareots", 1, {"distribution": "gamma"}, "no explorer runs eo"),
        ("tai12a", "rots", 2, {"apart": 0.5}, "only one team"),
        ("tai12a", "ga-bb", 2, {"ga_share": 0.5}, "more than two workers"),
        ("tai12a", "bb-clm", 1, {"beta": 0.5}, "alpha, which is 0"),
        ("tai50a", "auto", 1, {"prove": True}, "no prover"),
        ("ta001", "ma-beam", 1, {"memory": 5}, "complete=true"),
        ("ta001", "ma", 1, {"migration": 5}, "only one island"),
        (cases.knapsack("plain", 0), "ma", 1, {"local_search": 0.5}, "no descent"),
    ],
)
def test_a_parameter_without_effect_says_so(problem, method, workers, params, why):
    with pytest.warns(hr.InputWarning, match=f"{next(iter(params))} has no effect.*{why}"):
        hr.solve(problem, method, iterations=0, workers=workers, params=params)


@pytest.mark.filterwarnings("error")
def test_parameters_with_an_effect_and_inherited_ones_pass_in_silence(tmp_path):
    params = {"tau": 2, "tenure": 3}
    hr.solve("tai12a", "pareots", iterations=0, workers=2, params=params, out=tmp_path)
    assert hr.resume(tmp_path, iterations=0, workers=1).params.items() >= params.items()
