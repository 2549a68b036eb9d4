"""The raw rows, the statistics of the claims, and the tables that are made from them."""

import os
import runpy

import claims
import numpy as np
import pandas as pd
import pytest
from claims.comparison import Comparison, compare, holm, verdict
from claims.run import Run
from published import raw_rows, tables
from scipy.stats import mannwhitneyu

import hybridray as hr

CLAIM = Comparison("a beats b", "a", "b", "cost", "cost")


def test_the_docs_show_what_the_rows_say():
    assert not list(tables.stale_pages()), "run published.tables"


@pytest.mark.parametrize(
    "script", sorted(tables.ROOT.glob("experiments/**/*.py")), ids=lambda p: p.stem
)
def test_every_script_imports_and_says_what_it_is(script, monkeypatch):
    monkeypatch.setenv("HYBRIDRAY_DATA", os.environ.get("HYBRIDRAY_DATA", "absent"))
    assert runpy.run_path(str(script))["__doc__"]


def test_every_run_of_a_claim_has_its_row_and_no_other_row_is_kept():
    for name, paper in claims.papers().items():
        rows, runs = raw_rows.read(name), list(paper.runs())
        assert all(run.is_among(rows) for run in runs), f"run claims.run_claims {name}"
        assert len(rows) == len(runs)


def test_only_the_text_between_markers_is_rebuilt():
    known = {"t": lambda: pd.DataFrame({"x": ["a|b", None], "n": [1, 2]})}
    page = "before\n<!-- table: t -->\nold\n<!-- end of table -->\nafter\n"
    new = tables.rebuilt(page, known)
    assert new == page.replace("old", "\n| x | n |\n| --- | --- |\n| a\\|b | 1 |\n|  | 2 |\n")
    assert tables.rebuilt(new, known) == new
    for wrong in page.replace(": t", ": u"), "<!-- table: t -->\n", "<!-- table: t -->\n" + page:
        with pytest.raises(SystemExit, match="table"):
            tables.rebuilt(wrong, known)


def test_a_row_replaces_the_one_of_its_run(tmp_path, monkeypatch):
    monkeypatch.setattr(raw_rows, "FOLDER", tmp_path)
    options = {"method": "rots", "workers": 1, "iterations": 5, "params": {"tenure": 2}}
    first = Run("tai12a", "short", 0, lambda: hr.read("tai12a"), options)
    longer = first._replace(options=options | {"iterations": 9}, measures=lambda result: {"x": 1})
    raw_rows.save("t", [first.carry_out(), first._replace(seed=1).carry_out()])
    assert first.is_among(raw_rows.read("t")) and not longer.is_among(raw_rows.read("t"))
    raw_rows.save("t", [longer.carry_out()])
    rows = raw_rows.load("t")
    assert rows.limits.tolist() == ["iterations=9", "iterations=5"]
    assert rows.params.tolist() == ["tenure=2"] * 2 and rows.x.count() == 1


def test_an_experiments_runs_become_rows_with_their_settings():
    options = '{"method": "rots", "time_limit": 2, "params": {"tenure": 2}, "seed": 3}'
    run = {"instance": "i", "label": "a", "seed": 3, "workers": 2, "options": options}
    outcome = {"status": "feasible", "objective": 7.0, "iterations": 5, "nodes": 0, "seconds": 2.0}
    (row,) = raw_rows.of_experiment(pd.DataFrame([run | outcome]))
    assert (row["params"], row["limits"], row["objective"]) == ("tenure=2", "time_limit=2", 7)
    failed = run | {"status": "failed", "run": "i-a-3", "error": "why"}
    with pytest.raises(ValueError, match="i-a-3 failed: why"):
        raw_rows.of_experiment(pd.DataFrame([failed]))


def sample(instance, a, b):
    labels = ["a"] * len(a) + ["b"] * len(b)
    return pd.DataFrame({"instance": instance, "label": labels, "cost": [*a, *b]})


@pytest.mark.parametrize("seed", range(5))
def test_on_one_instance_the_test_is_the_rank_sum_test(seed):
    a, b = np.split(np.random.default_rng(seed).integers(6, size=19), [10])
    outcome = compare(sample("i", a, b), CLAIM)
    expected = mannwhitneyu(b, a, use_continuity=False, method="asymptotic")
    assert outcome.p == pytest.approx(expected.pvalue)
    assert outcome.effect == pytest.approx(expected.statistic / 90)


def test_runs_are_ranked_only_within_their_instance():
    parts = [sample(k, [k, k + 1], [k + 2, k + 3]) for k in range(0, 500, 100)]
    outcome = compare(pd.concat([*parts, sample(7, [9], [])], ignore_index=True), CLAIM)
    assert (outcome.effect, outcome.runs, verdict(*outcome[2:])) == (1, 10, "holds")
    assert compare(sample("i", [1, 1], [1, 1]), CLAIM)[2:] == (0.5, 1)
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])
