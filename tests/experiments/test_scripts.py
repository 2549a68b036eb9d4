import os
import subprocess
import sys
from functools import partial

import pandas as pd
import pytest
from programs import ROOT, python

import hybridray as hr
from hybridray.analysis.finished import load_answer, load_run

pytestmark = pytest.mark.slow

PROGRAM = """
import os, sys, hybridray as hr
from hybridray.analysis import experiments

def save_and_die(root, rows, save=experiments._save_table):
    save(root, rows)
    if any(row["status"] == "feasible" for row in rows.values()):
        os.kill(os.getpid(), 9)

if "die" in sys.argv:
    experiments._save_table = save_and_die
methods = {"tabu": {"method": "rots"}, "wrong": {"method": "ig"}}
hr.experiment(sys.argv[1], ["tai30a", "tai35a"], methods, seeds=3, iterations=200_000)
"""


def test_an_experiment_killed_half_way_has_every_run_exactly_once(tmp_path):
    assert subprocess.run([sys.executable, "-c", PROGRAM, tmp_path, "die"]).returncode
    table = tmp_path / "results.parquet"
    before = pd.read_parquet(table).query("status != 'failed'")
    python("-c", PROGRAM, tmp_path)
    runs = pd.read_parquet(table)
    assert len(before) == 1
    assert len(runs) == len(runs.drop_duplicates(["instance", "label", "seed"])) == 12
    assert set(before.seconds) <= set(runs.seconds)
    assert (runs.status == "failed").tolist() == (runs.label == "wrong").tolist()
    assert runs.error.dropna().str.contains("ig does not solve qap").all()
    pd.testing.assert_frame_equal(hr.load_results(tmp_path), runs)


@pytest.fixture(scope="module")
def address(joined_ray):
    return joined_ray.get_runtime_context().gcs_address


def test_an_experiment_keeps_infeasible_runs_and_the_users_names(address, tmp_path):
    items = {"tent": 5, "map": 1}
    problems = [hr.Knapsack(items, items, room, fixed={"tent": 1}).named("bag") for room in (4, 5)]
    runs = hr.experiment(tmp_path, problems, address=address, progress=False)
    assert runs.status.tolist() == ["infeasible", "optimal"]
    assert runs.conflict.notna().tolist() == runs.objective.isna().tolist() == [True, False]
    folder = tmp_path / runs.run[1]
    assert load_answer(folder, load_run(folder)).lines()["chosen"] == "tent"


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("mehdi_tables", "paper core-s"),
        ("munera_tables", "hperf"),
        ("gallardo_tables", "paper hybrid"),
        ("framinan_table", "3 of 3 at the best known"),
    ],
)
def test_the_papers_tables_in_quick_mode(script, expected, data, address, tmp_path, monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", address)
    assert expected in python(ROOT / "experiments" / f"{script}.py", "--quick", "--out", tmp_path)
    assert "failed" not in set(hr.load_results(tmp_path).status)


def test_kernels_for_any_cpu_give_the_same_proofs(tmp_path):
    script = partial(python, "-m", "checks.same_proofs", cwd=ROOT / "experiments")
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    here = script()
    assert here.count(": optimal") == len(here.splitlines()) == 9
    assert script(env=os.environ | generic) == here


def test_proofs_survive_faults_in_quick_mode():
    printed = python("-m", "clusters.faults", "--quick", cwd=ROOT / "experiments")
    assert "every proof was right" in printed
