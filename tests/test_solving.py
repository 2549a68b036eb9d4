import errno
import json
import os
import shutil
from pathlib import Path

import cases
import numpy as np
import pandas as pd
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


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def cut_short(tmp_path):
    problem = cases.qap("symmetric", 0, 12)
    return hr.solve(
        problem, "ga-bb", iterations=3000, workers=2, seed=0, engine="local", out=tmp_path
    )


def test_a_run_folder_holds_the_result(cut_short, tmp_path):
    assert json.loads((tmp_path / "result.json").read_text()).items() >= cut_short.to_dict().items()
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "trace.parquet"), cut_short.trace)
    assert (tmp_path / "best.sln").read_text().split()[1] == str(cut_short.objective)
    assert hr.load_results(tmp_path).objective.tolist() == [cut_short.objective]
    before = contents(tmp_path)
    with pytest.raises(hr.InputError, match="already holds a run"):
        hr.solve("tai12a", out=tmp_path)
    assert contents(tmp_path) == before


def test_resume_with_another_method_explores_only_the_rest(cut_short, tmp_path):
    whole = hr.solve(cases.qap("symmetric", 0, 12), "bb", workers=1, seed=0)
    assert 0 < cut_short.unexplored < 1
    between = hr.resume(tmp_path, method="rots", iterations=100, workers=1)
    assert between.unexplored == cut_short.unexplored
    rest = hr.resume(tmp_path, method="bb", workers=3, engine="local")
    assert (rest.status, rest.objective) == ("optimal", whole.objective)
    assert whole.nodes <= cut_short.nodes + rest.nodes < whole.nodes + 500
    assert hr.resume(tmp_path).nodes == 0


def test_heuristics_resume_from_their_pools(tmp_path):
    first = hr.solve(
        "tai30a", "pareots", iterations=30_000, workers=2, engine="local", out=tmp_path
    )
    pools = json.loads((tmp_path / "checkpoint.json").read_text())["state"]["pools"]
    assert len(pools["head-node-0"]) == 4
    second = hr.resume(tmp_path, iterations=1, workers=2, engine="local")
    assert second.objective <= first.objective
    assert json.loads((tmp_path / "checkpoint.json").read_text())["state"]["pools"] == pools


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-40], "damaged"),
        (lambda text: text.replace('"intervals": [["0x', '"intervals": [["0x1'), "checksum"),
        (lambda text: text.replace('"format_version": 2', '"format_version": 99'), "newer"),
        (None, "other data"),
    ],
)
def test_an_unusable_checkpoint_is_refused_and_left_alone(cut_short, tmp_path, change, message):
    path = tmp_path / "checkpoint.json"
    if change:
        path.write_text(change(path.read_text()))
    else:
        np.savez(tmp_path / "instance.npz", **cases.qap("symmetric", 1, 12).arrays())
    before = contents(tmp_path)
    with pytest.raises(hr.InputError, match=message):
        hr.resume(tmp_path)
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_the_last_checkpoint_whole(cut_short, tmp_path, monkeypatch, caplog):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    assert hr.resume(tmp_path, workers=1).status == "optimal"
    assert contents(tmp_path) == before
    assert caplog.text.count("checkpoint.json: No space left") == 1


def test_an_exception_in_the_callback_comes_once_with_the_best_saved(tmp_path):
    seen = []

    def fail(result):
        seen.append(result.objective)
        if len(seen) == 2:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        hr.solve("tai30a", "rots", workers=1, seed=0, out=tmp_path, on_improvement=fail)
    assert len(seen) == 2
    assert hr.resume(tmp_path, time_limit=0).objective == seen[-1]


FIXTURES = Path(__file__).parent / "format_1"


@pytest.mark.parametrize("kind", ["qap", "q3ap", "flowshop", "knapsack", "supersequence"])
def test_proofs_stored_in_format_1_still_resume(kind, tmp_path):
    """The node count shows that the stored intervals still mean the same part of the same tree."""
    folder = shutil.copytree(FIXTURES / kind, tmp_path / kind)
    (stored,) = hr.load_results(folder).itertuples()
    assert (stored.problem, stored.format_version, stored.status) == (kind, 1, "feasible")
    expected = json.loads((FIXTURES / "expected.json").read_text())[kind]
    result = hr.resume(folder, workers=1)
    assert [result.status, result.objective, result.nodes] == ["optimal", *expected]


def test_heuristic_runs_and_experiments_stored_in_format_1_still_open(tmp_path):
    folder = shutil.copytree(FIXTURES / "heuristic", tmp_path / "run")
    stored = hr.load_results(folder).objective[0]
    assert hr.resume(folder, iterations=100, workers=1).objective <= stored
    table = pd.read_parquet(FIXTURES / "experiment" / "results.parquet")
    pd.testing.assert_frame_equal(hr.load_results(FIXTURES / "experiment")[list(table)], table)
