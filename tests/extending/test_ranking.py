"""The example of a problem in a package of its own: today's, and that of commit 51c8656."""

import importlib
import itertools
import json
import os
import shutil
import sys
import tomllib
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from programs import ROOT, start

import hybridray as hr

EXAMPLE = ROOT / "examples" / "ranking"


RELEASED = Path(__file__).with_name("released")


def imported(folder):
    """The two packages have one name, so neither is left among the loaded modules."""
    with patch.object(sys, "path", [str(folder), *sys.path]):
        package = importlib.import_module("ranking")
    for name in [each for each in sys.modules if each.partition(".")[0] == "ranking"]:
        del sys.modules[name]
    return package.Ranking


VERSIONS = {"today": imported(EXAMPLE), "released": imported(RELEASED)}


@pytest.mark.parametrize("size", [1, 2, 7])
@pytest.mark.parametrize(
    ("version", "method"),
    [*itertools.product(VERSIONS, ["auto", "bb", "ga-bb", "bb-clm"]), ("today", "beam")],
)
def test_the_methods_that_its_components_allow_equal_brute_force(version, method, size):
    problem = VERSIONS[version](np.random.default_rng(size).integers(0, 9, (size, size)))
    params = {"warm_up": 0} if method in ("bb", "ga-bb") else {}
    result = hr.solve(problem, method, workers=2, seed=0, engine="local", params=params)
    best = min(map(problem.evaluate, itertools.permutations(range(size))))
    assert (result.status, result.objective) == ("optimal", best)
    assert len(result.table()) == size


@pytest.mark.parametrize(("version", "more"), [("today", ", beam"), ("released", "")])
def test_the_others_are_refused(version, more):
    with pytest.raises(hr.InputError, match=rf"Valid: auto, bb, ga-bb, bb-clm{more}$"):
        hr.solve(VERSIONS[version]([[0]]), "ma")


def test_a_proof_that_began_in_the_released_example_goes_on_in_todays(tmp_path):
    wins = np.random.default_rng(0).integers(0, 5, (12, 12))
    old, new = VERSIONS["released"](wins), VERSIONS["today"](wins)
    options = {"workers": 1, "seed": 0, "params": {"warm_up": 0}}
    first = hr.solve(old, "bb", iterations=300, out=tmp_path / "new", **options)
    shutil.copytree(tmp_path / "new", tmp_path / "old")
    rests = [
        hr.resume(tmp_path / name, workers=1, problem=p) for name, p in [("old", old), ("new", new)]
    ]
    assert 0 < first.unexplored < 1
    assert len({(rest.status, rest.objective, rest.nodes) for rest in rests}) == 1


@pytest.mark.slow
@pytest.mark.parametrize("folder", [EXAMPLE, RELEASED], ids=VERSIONS)
def test_once_installed_it_is_on_the_command_line_and_runs_on_ray(folder, tmp_path):
    """The installation is its entry point alone, as pip would record it."""
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    ((group, entries),) = project["entry-points"].items()
    (record := tmp_path / "ranking-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: ranking\nVersion: 1\n")
    (record / "entry_points.txt").write_text(f"[{group}]\nranking = {entries['ranking']}\n")
    path = os.pathsep.join(map(str, [tmp_path, folder, os.environ.get("PYTHONPATH", "")]))

    def run(*arguments):
        process = start(*arguments, "--json", env=os.environ | {"PYTHONPATH": path})
        output, errors = process.communicate()
        assert process.returncode == 0, errors
        return json.loads(output)

    first = run("solve", "league", "--method", "bb", "--iterations", 5, "--out", tmp_path / "run")
    rest = run("resume", tmp_path / "run", "--engine", "ray", "--workers", 2, "--time-limit", 300)
    assert (first["status"], rest["status"], rest["engine"]) == ("feasible", "optimal", "ray")
    assert "actor_compilations" not in rest["stats"]
    assert rest["objective"] == run("solve", "league")["objective"]
