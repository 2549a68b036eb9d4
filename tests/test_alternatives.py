"""`keep`: several solutions of any problem, through Ray, run folders, summaries and exports."""

import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest
from assignments import RULES, drawn, problem_of, solutions

import hybridray as hr

GRID = np.array(list(itertools.product(range(2), range(3))))
RNG = np.random.default_rng(0)
ON_GRID = hr.QAP(RNG.integers(0, 99, (6, 6)), abs(GRID[:, None] - GRID).sum(2))


def test_mirror_images_are_distinct_and_marked():
    result = hr.solve(ON_GRID, keep=6)
    table = result.alternatives_table()
    assert table.objective.tolist()[:5] == [result.objective] * 4 + [table.objective[5]]
    assert table.mirror_of.fillna(0).tolist() == [0, 1, 1, 1, 0, 5]
    assert result.alternatives[0] == (result.objective, result.solution)


@pytest.mark.parametrize("bound", ["gilmore-lawler", "rlt"])
def test_each_tree_of_the_qap_lists_the_best(bound):
    grid = np.array(list(itertools.product(range(3), range(3))))
    flow, distance = (
        np.random.default_rng(1).integers(0, 4, (8, 8)),
        abs(grid[:, None] - grid).sum(2),
    )
    places = np.array(list(itertools.permutations(range(9), 8)))
    costs = sum(
        flow[i, k] * distance[places[:, i], places[:, k]] for i in range(8) for k in range(8)
    )
    result = hr.solve(hr.QAP(flow, distance), "bb", params={"bound": bound}, keep=30, workers=2)
    assert [value for value, _ in result.alternatives] == np.sort(costs)[:30].tolist()
    assert result.alternatives_proved


OTHERS = {
    "flow shop": lambda: hr.FlowShop(RNG.integers(1, 99, (9, 4))),
    "hybrid": lambda: hr.HybridFlowShop(
        RNG.integers(1, 99, (12, 3)), [1, 2, 2], objective="flowtime"
    ),
    "q3ap": lambda: hr.Q3AP.from_qap(*RNG.integers(0, 9, (2, 5, 5))),
    "supersequence": lambda: hr.random_strings("ACGT", [30] * 6, seed=0),
    "function": lambda: hr.PermutationProblem(7, lambda x: float(np.arange(7) ** 2 @ x)),
}


@pytest.mark.parametrize("make", OTHERS.values(), ids=OTHERS)
def test_any_problem_lists_the_best_that_it_met(make):
    problem = make()
    result = hr.solve(problem, keep=3, iterations=20_000, workers=1, seed=0)
    values = [problem.evaluate(solution) for _, solution in result.alternatives]
    assert values == sorted(values) == [value for value, _ in result.alternatives]
    assert len({repr(solution) for _, solution in result.alternatives}) == len(values) > 1
    assert result.alternatives_table().changes[1]


def test_one_solution_is_the_default_and_a_wrong_number_is_refused():
    result = hr.solve(ON_GRID)
    assert (result.alternatives, result.alternatives_proved) == (
        [(result.objective, result.solution)],
        True,
    )
    with pytest.raises(hr.InputError, match="keep"):
        hr.solve(ON_GRID, keep=0)


@pytest.mark.parametrize("kind", ["GQAP", "QAP", "Knapsack", "MultipleKnapsack"])
def test_a_list_survives_being_stopped_and_resumed(kind, tmp_path):
    given = drawn(kind, 1, {"linear", "copies", "requires"}.intersection(RULES[kind]))
    problem, options = problem_of(kind, given), {"workers": 1, "iterations": 6}
    result = hr.solve(problem, "bb", keep=9, params={"warm_up": 0}, out=tmp_path, **options)
    assert not result.alternatives_proved
    for _ in range(3):
        hr.resume(tmp_path, **options)
    result, values = hr.resume(tmp_path), solutions(kind, given).values()
    assert [x for x, _ in result.alternatives] == sorted(values, reverse=problem.maximize)[:9]
    assert result.alternatives_proved
    assert hr.resume(tmp_path, time_limit=0).alternatives == result.alternatives


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["GQAP", "MultipleKnapsack"])
@pytest.mark.parametrize("method", ["auto", "bb"])
def test_a_list_passes_through_ray(joined_ray, kind, method):
    given = drawn(kind, 1, {"linear", "requires"})
    problem = problem_of(kind, given)
    result = hr.solve(problem, method, keep=60, workers=2, engine="ray")
    values = sorted(solutions(kind, given).values(), reverse=problem.maximize)
    assert [x for x, _ in result.alternatives] == values[:60]
    assert (result.engine, result.alternatives_proved) == ("ray", True)


def test_exports_say_how_each_differs(tmp_path):
    result = hr.solve(hr.Knapsack({"=a": 9, "b": 6, "c": 5}, [5, 3, 3], 6), keep=3)
    for name in "plan.xlsx", "plan.csv":
        hr.export(result, tmp_path / name)
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["alternatives"].values)
    assert rows[2:] == [
        (2, 9, -2, None, "without b, without c, with =a"),
        (3, 6, -5, None, "without c"),
    ]
    assert pd.read_csv(tmp_path / "plan.alternatives.csv").objective.tolist() == [11, 9, 6]
