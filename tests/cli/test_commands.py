import csv
import io
import json
import re
import shlex
import sys

import pandas as pd
import pytest
from programs import ROOT, python, start
from typed_tables import optimum, read_noting, settled

import hybridray as hr
from hybridray.problems.reading.options import flags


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
        (["solve", "tai12a", "--problem", "tsp"], "Valid: flowshop"),
        (["solve", "tai12a", "--buffer", "blocking"], "applies only with --problem flowshop"),
        (["solve", "ta001", "--objective", "speed"], "Valid: makespan"),
        (["solve", "tai12a", "--export", "answer.doc"], "must end in .csv or .xlsx"),
        (["solve", "tai12a", "--export", "nowhere/answer.csv"], "no folder nowhere"),
        (["solve", "nowhere.py"], "no such script"),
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


@pytest.mark.slow
def test_a_workbook_is_shown_solved_and_exported(run, tmp_path):
    book, plan = ROOT / "examples" / "orders.xlsx", tmp_path / "plan.csv"
    opening = "flow shop: 6 jobs × 3 machines (Saw, Lathe, Paint)"
    assert run("show", book)[1].startswith(f"{opening}\nread ")
    assert list(json.loads(run("show", book, "--json")[1])["ignored"])[:2] == ["Order no", "Total"]
    _, output, _ = run("solve", book, "--workers", 1, "--export", plan)
    assert output.startswith(f"{opening}; ignored: Order no, Total")
    assert "seed" not in output
    assert pd.read_csv(plan).end.max() == optimum(hr.read(book))
    assert "seed" in run("solve", book, "--workers", 1, "--verbose")[1]


def test_assumptions_are_warnings_and_json_stands_alone(run, tmp_path):
    (tmp_path / "a.csv").write_text("Job,Cut,We\x1bld,Due\na,1,2,9\nb,2,1,3\n")
    _, output, error = run("solve", tmp_path / "a.csv", "--workers", 1, "--json")
    assert json.loads(output)["objective"] == 4
    assert re.search("^warning: .*--objective tardiness", error, re.MULTILINE)
    assert "ignored: Due" in error
    assert "\x1b" not in error


def commands_that_work(run, arguments, depth=4):
    """Follows each command that an error prints, and returns what `show` says at their ends."""
    code, output, error = run(*arguments)
    if code == 0:
        return [output]
    printed = re.findall(r"^ +hybridray (.*)", error, re.MULTILINE)
    assert depth and printed, error
    commands = [shlex.split(re.sub(r"=N\b", "=70", line)) for line in printed]
    return [each for command in commands for each in commands_that_work(run, command, depth - 1)]


@pytest.mark.parametrize(
    ("content", "meanings"),
    [
        ("Job,-Qty's,Lot size,Cut\na,1,2,3\nb,2,3,1\n", 7),
        ("Item;Value;Weight\na;1.200;3\nb;800;4\n", 2),
        ("flow,a,b\na,-,A\nb,E,-\n\nroom,x,y\nc,0,0\nd,3,4\n", 6),
        ("name,sequence\na,x y\nb,y z\n", 3),
    ],
)
def test_every_command_that_a_doubt_prints_works(run, tmp_path, content, meanings):
    (file := tmp_path / "my table.csv").write_text(content)
    assert len(commands_that_work(run, ["show", file])) == meanings


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cases", "cases/more"])
def test_the_shared_cases_do_what_is_expected(run, data, name):
    folder = data.parent / name
    if not (folder / "cases.csv").exists():
        pytest.skip("there is no folder of cases beside the benchmark instances")
    for case in csv.DictReader((folder / "cases.csv").read_text().splitlines()):
        file, expect, meant = (
            folder / case["file"],
            case["expect"],
            float(case["objective"] or "nan"),
        )
        options = {"objective": "tardiness"} if "--objective tardiness" in case["means"] else {}
        code, _, error = run("show", file, *flags(options))
        if code:
            assert (code, expect in ("ask", "warn", "refuse")) == (2, True), error
            if "    hybridray show" in error:
                assert commands_that_work(run, ["show", file, *flags(options)])
            if name != "cases" and expect == "ask":
                assert optimum(settled(file, None)[0]) == meant, file  # the likeliest comes first
        else:
            right = optimum(read_noting(file, **options)[0]) == meant
            assert right or (expect == "warn" and "warning: " in error), file


MODEL = """
import hybridray as hr
from shop_costs import lateness

print("loading")
problem = hr.PermutationProblem(5, lambda order: lateness(order) + 1)
if __name__ == "__main__":
    raise SystemExit("not when imported")
"""
COSTS = "def lateness(order):\n    return int(sum(abs(order - [3, 1, 4, 0, 2])))\n"


def finished(*arguments, **options):
    process = start(*arguments, **options)
    output, error = process.communicate(timeout=300)
    assert process.returncode == 0, error
    return json.loads(output)


@pytest.mark.slow
def test_a_script_is_solved_on_ray_checked_and_resumed(tmp_path):
    (tmp_path / "code").mkdir()
    (script := tmp_path / "code" / "model.py").write_text(MODEL)
    (tmp_path / "code" / "shop_costs.py").write_text(COSTS)
    on_ray = ["--engine", "ray", "--workers", 2, "--target", 1, "--time-limit", 120]
    result = finished("solve", script, *on_ray, "--out", tmp_path / "run", "--json")
    assert (result["instance"], result["engine"]) == ("model", "ray")
    assert result["solution"] == [3, 1, 4, 0, 2]
    assert finished("check", script, tmp_path / "run" / "best.sln", "--json")["objective"] == 1
    again = finished("resume", tmp_path / "run", "--script", script, "--target", 1, "--json")
    assert again["objective"] == 1


@pytest.mark.parametrize(
    ("code", "message"),
    [("x = 1\n", "must define `problem`"), ("\n1 / 0\n", "line 2: ZeroDivisionError")],
)
def test_a_bad_script_gets_one_error(run, tmp_path, monkeypatch, code, message):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "bad.py").write_text(code)
    status, output, error = run("show", tmp_path / "bad.py")
    assert (status, output, message in error) == (2, "", True)
