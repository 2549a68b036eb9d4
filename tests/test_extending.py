"""The example of a problem in a package of its own."""

import itertools
import json
import os
import tomllib

import numpy as np
import pytest
from programs import ROOT, start

import hybridray as hr

EXAMPLE = ROOT / "examples" / "ranking"


@pytest.fixture
def ranking(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLE)
    return pytest.importorskip("ranking").Ranking


@pytest.mark.parametrize("method", ["auto", "bb", "ga-bb", "bb-clm"])
@pytest.mark.parametrize("size", [1, 2, 7])
def test_the_methods_that_its_components_allow_equal_brute_force(ranking, method, size):
    problem = ranking(np.random.default_rng(size).integers(0, 9, (size, size)))
    params = {"warm_up": 0} if method in ("bb", "ga-bb") else {}
    result = hr.solve(problem, method, workers=2, seed=0, engine="local", params=params)
    best = min(map(problem.evaluate, itertools.permutations(range(size))))
    assert (result.status, result.objective) == ("optimal", best)
    assert len(result.table()) == size


def test_the_others_are_refused(ranking):
    with pytest.raises(hr.InputError, match=r"Valid: auto, bb, ga-bb, bb-clm$"):
        hr.solve(ranking([[0]]), "ma")


@pytest.mark.slow
def test_once_installed_it_is_on_the_command_line_and_runs_on_ray(ranking, tmp_path):
    """The installation is its entry point alone, as pip would record it."""
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    ((group, entries),) = project["entry-points"].items()
    (record := tmp_path / "ranking-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: ranking\nVersion: 1\n")
    (record / "entry_points.txt").write_text(f"[{group}]\nranking = {entries['ranking']}\n")
    path = os.pathsep.join(map(str, [tmp_path, EXAMPLE, os.environ.get("PYTHONPATH", "")]))

    def run(*arguments):
        process = start(*arguments, "--json", env=os.environ | {"PYTHONPATH": path})
        output, errors = process.communicate()
        assert process.returncode == 0, errors
        return json.loads(output)

    first = run("solve", "league", "--method", "bb", "--iterations", 5, "--out", tmp_path / "run")
    rest = run("resume", tmp_path / "run", "--engine", "ray", "--workers", 2)
    assert (first["status"], rest["status"], rest["engine"]) == ("feasible", "optimal", "ray")
    assert "actor_compilations" not in rest["stats"]
    assert rest["objective"] == run("solve", "league")["objective"]
