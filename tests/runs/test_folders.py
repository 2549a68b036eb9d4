import errno
import json
import os
from pathlib import Path

import cases
import numpy as np
import pandas as pd
import pytest

import hybridray as hr
from hybridray.runs import checkpoint
from hybridray.search.tree_identity import identify_tree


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
        (lambda text: text.replace('"format_version": 3', '"format_version": 99'), "newer"),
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
    with pytest.raises(hr.InputError, match=f"{message}.* --initial .*best.sln"):
        hr.resume(tmp_path)
    assert contents(tmp_path) == before


def refusing(number):
    def refuse(*_, **__):
        raise OSError(number, os.strerror(number))

    return refuse


@pytest.mark.parametrize("number", [errno.EROFS, errno.EACCES])
def test_a_read_only_folder_is_exported_and_left_alone(run, tmp_path, monkeypatch, number):
    hr.solve("tai12a", iterations=100, out=(folder := tmp_path / "run"))
    before = contents(folder)
    monkeypatch.setattr("filelock.FileLock.acquire", refusing(number))
    status, output, _ = run("resume", folder, "--time-limit", 0, "--export", tmp_path / "a.csv")
    assert (status, len(pd.read_csv(tmp_path / "a.csv"))) == (0, 12)
    assert "not saved" in output
    assert "checkpoint.json" in hr.resume(folder, iterations=10).unsaved
    assert contents(folder) == before
    with pytest.raises(hr.InputError, match="cannot write here"):
        hr.solve("tai12a", out=tmp_path / "new")


def test_a_disk_without_locks_still_takes_a_run(tmp_path, monkeypatch):
    monkeypatch.setattr("filelock.FileLock.acquire", refusing(errno.ENOLCK))
    assert hr.solve("tai12a", iterations=100, out=tmp_path).unsaved == []


full = refusing(errno.ENOSPC)


@pytest.mark.parametrize("failing", [(os, "fsync"), (Path, "mkdir")])
def test_a_disk_that_is_full_from_the_start_costs_only_the_files(tmp_path, monkeypatch, failing):
    problem = cases.qap("symmetric", 0)
    expected = hr.solve(problem, workers=1).objective
    monkeypatch.setattr(*failing, full)
    result = hr.solve(problem, workers=1, out=tmp_path / "run")
    assert result.objective == expected
    assert {"instance.npz", "checkpoint.json", "best.sln", "result.json"} <= set(result.unsaved)


def test_a_disk_that_gets_room_again_leaves_a_whole_folder(tmp_path, monkeypatch):
    def make_room(result):
        if result.iterations:
            monkeypatch.undo()

    monkeypatch.setattr(os, "fsync", full)
    options = {"iterations": 5000, "workers": 1, "seed": 0, "on_improvement": make_room}
    result = hr.solve("tai30a", "rots", out=tmp_path, **options)
    assert result.unsaved == []
    assert hr.resume(tmp_path, iterations=0).objective == result.objective


def test_a_full_disk_leaves_the_last_checkpoint_whole(cut_short, tmp_path, monkeypatch, caplog):
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    result = hr.resume(tmp_path, workers=1)
    assert result.status == "optimal"
    assert "checkpoint.json" in result.unsaved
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
    stored = json.loads((tmp_path / "result.json").read_text())
    assert (stored["stopped_by"], stored["objective"]) == ("error", seen[-1])
    assert hr.resume(tmp_path, time_limit=0).objective == seen[-1]


def rewrite(folder, change):
    """Changes a checkpoint's state, and makes its checksum fit."""
    path = folder / "checkpoint.json"
    document = json.loads(path.read_text())
    change(document["state"])
    path.write_text(json.dumps(document | {"sha256": checkpoint._digest(document["state"])}))


@pytest.mark.parametrize(
    "change",
    [
        lambda state: state["proof"]["tree"].update(fingerprint="0" * 16),
        lambda state: state["proof"]["tree"].update(version=99),
        lambda state: state["proof"]["tree"].update(name="another"),
        lambda state: state["proof"].update(size="0x10"),
        lambda state: state.update(best=[state["best"][0] - 10**4, state["best"][1]]),
        lambda state: state.update(identity=None),
    ],
)
def test_a_proof_in_doubt_begins_anew(tmp_path, change):
    """The checkpoint claims that nothing is left to search, which would make its start optimal."""
    problem = cases.qap("symmetric", 0, 7)
    start = hr.solve(problem, "bb", iterations=0, seed=0, params={"warm_up": 0}, out=tmp_path)
    assert start.objective > (best := cases.optimum(problem))
    rewrite(tmp_path, lambda state: state["proof"].update(intervals=[]))
    rewrite(tmp_path, change)
    with pytest.warns(hr.InputWarning, match="the proof begins anew"):
        result = hr.resume(tmp_path, workers=1)
    assert (result.status, result.objective) == ("optimal", best)
    assert result.trace.objective[0] == start.objective


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: cases.qap("float", seed, 8),
        lambda seed: cases.q3ap("asymmetric", seed, 6),
        lambda seed: cases.shop("plain", seed, 12),
        lambda seed: cases.knapsack("correlated", seed, 20),
        lambda seed: cases.strings("wide", seed),
    ],
)
def test_a_fingerprint_repeats_and_tells_trees_apart(make):
    def fingerprint(seed):
        model = make(seed).model()
        return identify_tree(model.prover(), model.cost(model.opening(np.random.default_rng(0))))

    assert fingerprint(0) == fingerprint(0)
    assert fingerprint(0).fingerprint != fingerprint(1).fingerprint


def test_a_huge_integer_cutoff_beside_decimal_objectives_is_saved(tmp_path):
    problem = hr.Knapsack([0.5, 2**52, 2**52], [1, 1, 1], 2)
    result = hr.solve(problem, "bb", cutoff=2**53 + 1, workers=1, out=tmp_path)
    trace = pd.read_parquet(tmp_path / "trace.parquet")
    assert trace.objective.iloc[-1] == result.objective == 2**53
