import csv
import io
import json
import sys

import pytest
from programs import python

import hybridray as hr
from hybridray.cli.app import main


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("logging.Logger.addHandler", lambda *_: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hybridray", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_help_imports_nothing_heavy():
    program = "import sys, hybridray.cli.app; print({'numpy', 'numba', 'ray'} & set(sys.modules))"
    assert python("-c", program) == "set()\n"


def test_solve_prints_a_summary_or_one_json_object(run):
    code, output, _ = run("solve", "tai12a", "--workers", 1)
    assert code == 0
    assert "optimal" in output
    assert "224416 (the best known)" in output
    _, output, progress = run(
        "solve", "tai12a", "--method", "rots", "--set", "tenure=2", "--target", 224416, "--json"
    )
    result = json.loads(output)
    assert (result["stopped_by"], result["params"]["tenure"]) == ("target", 2)
    assert "best" in progress


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "nowhere.dat"], "no such file"),
        (["solve", "tai12a", "--method", "tabu"], "Valid: auto, pareots"),
        (["solve", "tai12a", "--set", "prove"], "KEY=VALUE"),
        (["solve", "tai12a", "--target", "low"], "target must be a finite number"),
        (["solve", "tai12a", "--problem", "tsp"], "Valid: qap"),
        (["resume", "nowhere"], "no checkpoint"),
        (["report", "nowhere"], "no such folder"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(run, arguments, message):
    code, output, error = run(*arguments)
    assert (code, output, error.count("\n")) == (2, "", 1)
    assert message in error


def test_list_shows_methods_and_their_parameters(run):
    assert all(word in run("list")[1] for word in ("ga-bb", "tai100a", "ta001 to ta120"))
    assert "population=60" in run("list", "ga-bb")[1]


def test_check_tells_the_permutation_from_its_inverse(run, tmp_path):
    problem, order = hr.read("tai12a"), [*range(1, 12), 0]
    direct, inverse = problem.evaluate(order), problem.evaluate(problem.inverse(order))
    for stated, words in (direct, "correct"), (inverse, "of the inverse"), (1, "neither"):
        (tmp_path / "a.sln").write_text(f"12 {stated}\n{' '.join(str(at + 1) for at in order)}\n")
        assert words in run("check", "tai12a", tmp_path / "a.sln")[1]
        assert (
            json.loads(run("check", "tai12a", tmp_path / "a.sln", "--json")[1])["objective"]
            == direct
        )


def test_a_run_can_be_checked_restarted_resumed_and_drawn(run, tmp_path):
    first = json.loads(
        run("solve", "ta021", "--iterations", 50, "--workers", 1, "--out", tmp_path, "--json")[1]
    )
    assert str(first["objective"]) in run("check", "ta021", tmp_path / "best.sln")[1]
    again = run("solve", "ta021", "--time-limit", 0, "--initial", tmp_path / "best.sln", "--json")
    assert json.loads(again[1])["objective"] == first["objective"]
    assert (
        json.loads(run("resume", tmp_path, "--time-limit", 0, "--json")[1])["objective"]
        == first["objective"]
    )
    for kind in "trace", "gantt", "target":
        assert run("plot", tmp_path, "--kind", kind)[0] == 0
        assert (tmp_path / f"{kind}.png").read_bytes().startswith(b"\x89PNG")
    assert "different numbers of workers" in run("plot", tmp_path, "--kind", "speedup")[2]


def test_reports_keep_users_text_as_text(run, tmp_path):
    name = "=HYPERLINK(1)|a_b\n$x$ & <b>\x1b"
    hr.solve(hr.read("ta001").named(name), workers=1, out=tmp_path)
    (row,) = csv.DictReader(io.StringIO(run("report", tmp_path, "--format", "csv")[1]))
    assert row["instance"].startswith("'=HYPERLINK")
    assert (row["best"], row["APD"], row["hits"], row["proved"]) == ("1278", "0.000", "1", "1")
    assert r"\|a\_b \$x\$ \& \<b\>" in run("report", tmp_path, "--format", "markdown")[1]
    assert r"\textbar{}a\_b \$x\$ \& \textless{}" in run("report", tmp_path, "--format", "latex")[1]
    assert "\x1b" not in run("report", tmp_path)[1]
