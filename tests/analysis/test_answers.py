"""The answer as a table, as printed lines, and as a picture."""

import json
import pickle
import shutil
import threading

import numpy as np
import pandas as pd
import pytest
from programs import ROOT

import hybridray as hr
from hybridray.analysis import pictures
from hybridray.analysis.reporting import summarise
from hybridray.cli.summary import print_result
from hybridray.problems.qap.floor_plan import coordinates, fitted

TIMES = pd.DataFrame({"Saw": [2, 3, 1], "Paint": [6, 1, 2]}, ["Table", "Chair", "Shelf"])
ITEMS = pd.DataFrame({"profit": [5, 4, 3], "kg": [0.1, 0.2, 0.7], "m3": [1, 2, 3]}, list("abc"))


def texts(ax):
    legend = ax.get_legend().get_texts() if ax.get_legend() else []
    return [text.get_text() for text in (*ax.texts, *ax.get_yticklabels(), *legend)]


def test_a_layout(result_of, capsys):
    problem = hr.read(ROOT / "examples" / "office.csv")
    result = result_of(problem, [4, 2, 1, 0])
    pairs = [["Sales", "Attic"], ["Design", "South"], ["Lab", "East"], ["Stores", "North"]]
    assert result.table().to_numpy().tolist() == pairs
    print_result(result, None, False)
    assert capsys.readouterr().out.startswith("layout     Sales  -> Attic\n")
    ax = pictures.of_answer(result)
    assert {"Sales\nat Attic", "(empty)\nat West"} <= set(texts(ax))
    flows = np.array([1, 4, 6, 8, 9])
    assert sorted(line.get_linewidth() for line in ax.patches) == pytest.approx(0.5 + 4 * flows / 9)


@pytest.mark.parametrize("norm", [1, 2])
@pytest.mark.parametrize("shape", [(1, 7), (3, 4), (5, 5)])
def test_a_floor_plan_is_recovered_from_its_distances(shape, norm):
    rooms = np.random.default_rng(0).permutation(np.argwhere(np.ones(shape)))
    distance = np.linalg.norm(rooms[:, None] - rooms, norm, axis=2)
    plan = coordinates(distance)
    found = np.linalg.norm(plan[:, None] - plan, norm, axis=2)
    assert found == pytest.approx(distance / distance.max(), abs=0.02)


def test_rooms_at_one_spot_do_not_cover_each_other():
    boxes = np.full((6, 2), 40.0)
    plan = fitted(coordinates(np.zeros((6, 6))), np.array([500, 300]), boxes)
    assert (np.abs(plan[:, None] - plan).max(axis=2) + 40 * np.eye(6)).min() > 39


def test_two_places_for_each_item(result_of):
    flow, distance = (pd.DataFrame(np.eye(2), list(each), list(each)) for each in ("ab", "xy"))
    result = result_of(hr.Q3AP.from_qap(flow, distance), [[1, 0], [0, 1]])
    assert result.table().to_numpy().tolist() == [["a", "y", "x"], ["b", "x", "y"]]
    assert {"a", "b", "x", "y"} <= set(texts(pictures.of_answer(result)))


def test_a_schedule(result_of):
    shop = hr.FlowShop(TIMES)
    result = result_of(shop, [2, 0, 1])
    pd.testing.assert_frame_equal(result.table(), shop.schedule([2, 0, 1]))
    assert result.table().iloc[3].tolist() == ["Table", "Paint", 3, 9]
    ax = pictures.of_answer(result)
    assert ax.get_title("left") == "makespan 10 (feasible)"
    assert sorted(texts(ax)) == sorted([*TIMES.index, *TIMES.index, *TIMES.columns])


def test_a_gantt_chart_shows_setups_blocking_and_lateness(result_of, capsys):
    rules = {"due": [8, 9, np.inf], "release": [0, 1, 0], "setups": np.ones((3, 3))}
    shop = hr.FlowShop(TIMES, objective="tardiness", buffer="blocking", **rules)
    result = result_of(shop, [0, 1, 2])
    ax = pictures.of_answer(result)
    assert {"setup", "blocked", "release", "due", "late"} <= set(texts(ax))
    drawn = {
        (corners[:, 0].min(), corners[:, 0].max(), round(corners[:, 1].mean()))
        for each in ax.collections
        for corners in (path.vertices for path in each.get_paths())
    }
    setups, blocked, late = {(2, 3, 0), (8, 9, 1)}, (6, 9, 0), (9, 10, 2)
    assert {*setups, blocked, late} <= drawn
    print_result(result, None, False)
    assert "late       Chair by 1\nobjective  1 (total tardiness)" in capsys.readouterr().out


def test_chosen_items_with_copies_and_minimums(result_of, capsys):
    limits = {"kg": 0.5, "m3": np.inf}
    rules = {"minimums": {"m3": 4}, "copies": [3, 1, 1]}
    result = result_of(
        hr.Knapsack(ITEMS.profit, ITEMS[["kg", "m3"]], limits, **rules), [0, 0, 0, 1]
    )
    assert result.table().to_dict("list") == {
        "item": ["a", "b"],
        "copies": [3, 1],
        "profit": [15, 4],
        "kg": [0.3, 0.2],
        "m3": [3, 2],
    }
    print_result(result, None, False)
    printed = capsys.readouterr().out
    assert printed.startswith("chosen     3 × a, 1 × b\nuses       kg  0.5 of 0.5\n")
    assert "m3  5 (at least 4)" in printed
    assert {"3 × a", "minimum", "kg\n0.5 of 0.5"} <= set(texts(pictures.of_answer(result)))


def test_a_resource_may_be_called_as_another_column_is(result_of):
    table = result_of(hr.Knapsack([5], {"profit": [2]}, {"profit": 3}), [0]).table()
    assert table.to_dict("list") == {"item": [0], "profit": [5], "profit (2)": [2]}


@pytest.mark.parametrize("tokens", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_each_column_of_an_alignment_spells_its_string(result_of, tokens, seed):
    rng = np.random.default_rng(seed)
    whole = rng.choice(["saw", "drill", "12"] if tokens else list("AC-"), 12).tolist()
    parts = [[symbol for symbol in whole if rng.random() < 0.6] for _ in range(4)]
    join = list if tokens else "".join
    result = result_of(hr.Supersequence(list(map(join, parts))), join(whole))
    table = result.table()
    assert table.symbol.tolist() == whole
    for (_, column), part in zip(table.iloc[:, 2:].items(), parts, strict=True):
        assert column[column != ""].tolist() == table.symbol[column != ""].tolist() == part
    assert set(whole) <= set(texts(pictures.of_answer(result)))


@pytest.mark.parametrize(
    ("problem", "solution"),
    [
        (lambda: hr.QAP([[0]], [[0]]), [0]),
        (lambda: hr.QAP(-np.ones((2, 2)), -np.ones((120, 120))), [0, 119]),
        (lambda: hr.FlowShop([[0, 0]], objective="tardiness", due=[-1]), [0]),
        (lambda: hr.Knapsack([1], [5], 0), []),
        (lambda: hr.Knapsack([1, 1], [[1, -1]], [0]), [0, 1]),
        (lambda: hr.Knapsack([1] * 300, np.ones((50, 300)), [300] * 50), list(range(300))),
        (lambda: hr.Supersequence([""]), ""),
        (lambda: hr.Supersequence(["ab" * 900] * 2), "ab" * 900),
        (lambda: hr.PermutationProblem(50, sum), list(range(50))),
    ],
)
@pytest.mark.filterwarnings("error")
def test_awkward_answers_are_printed_drawn_and_exported(
    result_of, problem, solution, tmp_path, capsys
):
    paths = [tmp_path / "a.svg", tmp_path / "a.csv"]
    result = result_of(problem(), solution)
    print_result(result, None, False, True, paths)
    assert len(capsys.readouterr().out.splitlines()) < 35
    assert "(feasible)" in paths[0].read_text()
    assert len(pd.read_csv(paths[1])) >= len(result.table())


def test_a_pickled_result_has_its_table_and_not_its_problem(result_of):
    lock = threading.Lock()
    own = hr.PermutationProblem(3, lambda order: lock and int(order[0]))
    large = hr.QAP(np.ones((400, 400)), np.ones((400, 400)))
    for problem, solution in (own, [2, 0, 1]), (large, list(range(400))):
        result = result_of(problem, solution)
        pickled = pickle.dumps(result)
        assert len(pickled) < 5000
        copy = pickle.loads(pickle.dumps(pickle.loads(pickled)))
        assert copy == result
        assert copy.table().equals(result.table())
        assert not any(field.startswith("_") for field in result.to_dict())
    with pytest.raises(hr.InputError, match="pass problem="):
        hr.plot_answer(copy)
    assert hr.plot_answer(copy, pictures.blank(), problem=large).patches


def test_the_answer_comes_first_and_the_effort_only_on_request(result_of, capsys, tmp_path):
    result = result_of(hr.FlowShop(TIMES), [2, 0, 1], status="optimal", stopped_by="proof")
    print_result(result, tmp_path, False)
    assert capsys.readouterr().out.splitlines() == [
        "order      Shelf, Table, Chair",
        "objective  10 (makespan)",
        "status     optimal: no better solution exists (1.0 s)",
        f"saved in   {tmp_path}",
    ]
    print_result(result, None, False, verbose=True)
    assert "local engine, seed 77" in capsys.readouterr().out
    print_result(result_of(hr.FlowShop(TIMES), [0, 1, 2], unsaved=["best.sln"]), tmp_path, False)
    printed = capsys.readouterr().out
    assert "saved in" not in printed
    assert "best.sln could not be written" in printed


def test_a_run_without_a_solution_so_far(result_of, capsys, tmp_path):
    result = result_of(hr.FlowShop(TIMES), None, bound=9, best_known=10)
    print_result(result, None, False, True, [tmp_path / "a.csv"])
    printed, warned = capsys.readouterr()
    assert printed.startswith("status     unknown: stopped by the time limit")
    assert warned.startswith("warning: nothing is exported")
    assert not list(tmp_path.iterdir())
    with pytest.raises(hr.InputError, match=r"no solution.*unknown"):
        result.table()
    assert texts(hr.plot_trace(result, pictures.blank()))[0] == "No solution was found."


def test_an_infeasible_run_is_loaded_reported_drawn_and_checked(run, tmp_path):
    problem = hr.Knapsack(ITEMS.profit, ITEMS[["m3"]], {"m3": 2}, fixed={"c": 1})
    result = hr.solve(problem, workers=1, out=tmp_path, progress=True)
    (row,) = hr.load_results(tmp_path).itertuples()
    assert (row.status, row.conflict) == ("infeasible", result.conflict)
    (line,) = summarise(hr.load_results(tmp_path)).itertuples()
    assert (line.runs, line.proved, line.infeasible) == (1, 1, 1)
    assert "infeasible" in run("report", tmp_path)[1]
    assert run("plot", tmp_path)[:2] == (0, f"{tmp_path / 'trace.png'}\n")
    assert run("plot", tmp_path, "--kind", "target")[0] == 0
    run("plot", tmp_path, "--kind", "answer", "--out", tmp_path / "a.svg")
    assert "m3" in (tmp_path / "a.svg").read_text()
    code, printed, _ = run("resume", tmp_path, "--workers", 1)
    assert (code, printed.split()[:2]) == (0, ["status", "infeasible:"])
    assert "no solution to check" in run("check", "ta001", tmp_path / "result.json")[2]


def test_a_report_keeps_one_shops_sets_of_rules_apart(tmp_path):
    for number, rules in enumerate([{}, {"buffer": "no-wait"}, {}]):
        hr.solve(hr.FlowShop(TIMES, **rules).named("shop"), workers=1, out=tmp_path / str(number))
    summary = summarise(hr.load_results(tmp_path))
    assert summary.runs.tolist() == [2, 1]
    assert "no-wait" in summary.instance[1]


def test_a_resumed_run_and_its_folder_keep_the_names(run, tmp_path):
    first = hr.solve(hr.FlowShop(TIMES), workers=1, out=tmp_path)
    assert hr.resume(tmp_path, workers=1).table().equals(first.table())
    assert run("plot", tmp_path, "--kind", "answer", "--out", tmp_path / "a.svg")[0] == 0
    assert ">Chair<" in (tmp_path / "a.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["qap", "q3ap", "flowshop", "knapsack", "supersequence"])
def test_plot_draws_the_trace_and_the_answer_of_an_old_folder(run, name, tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "format_1" / name, tmp_path / name)
    code, printed, note = run("plot", folder)
    assert (code, printed) == (0, f"{folder / 'trace.png'}\n")
    assert note == f"The answer is drawn in {folder / 'answer.png'}\n"
    assert all((folder / f"{each}.png").stat().st_size > 5000 for each in ("trace", "answer"))
    if json.loads((folder / "result.json").read_text())["problem"] != "flowshop":
        assert "use --kind answer" in run("plot", folder, "--kind", "gantt")[2]
