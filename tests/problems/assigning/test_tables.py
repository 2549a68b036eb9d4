"""Layouts with sizes, conditions between items, and bags: as typed, as refused and as shown."""

import numpy as np
import pytest
from programs import ROOT
from typed_tables import read_noting, saved

import hybridray as hr

FLOW = [["Trips", "Lab", "Sales", "HR"], ["Lab", 0, 5, 2], ["Sales", 5, 0, 3], ["HR", 2, 3, 0]]
DISTANCE = [["Distance", "North", "South"], ["North", 0, 10], ["South", 10, 0]]
TEAMS = [["Team", "People"], ["HR", 2], ["Lab", 4], ["Sales", 3]]
ROOMS = [["Room", "Desks"], ["South", 6], ["North", 5]]
OFFICE = {"Trips": FLOW, "Distance": DISTANCE, "Teams": TEAMS, "Rooms": ROOMS}
PLAIN = np.array(FLOW)[1:, 1:].astype(int), [[0, 10], [10, 0]], [4, 3, 2], [5, 6]
ITEMS = [["Item", "Value", "Weight (kg)"], ["Pipes", 9, 600], ["Tiles", 8, 500], ["Sand", 7, 400]]


def with_column(rows, *cells):
    return [[*row, cell] for row, cell in zip(rows, cells, strict=True)]


def read(tmp_path, sheets, **options):
    return read_noting(saved(tmp_path / "a.xlsx", sheets), **options)[0]


LAYOUTS = {
    "sizes": (OFFICE, {}, {}),
    "one sheet": ([*TEAMS, [], *ROOMS, [], *FLOW, [], *DISTANCE], {}, {}),
    "coordinates": (
        {
            "F": FLOW,
            "T": TEAMS,
            "R": [["Room", "x", "y", "Capacity"], ["N", 0, 0, 5], ["S", 4, 6, 6]],
        },
        {"metric": "rectilinear"},
        {},
    ),
    "today": (
        OFFICE | {"Teams": with_column(TEAMS, "Current room", "South", "north", "")},
        {"max_moves": 1},
        {"current": [0, None, 1], "max_moves": 1},
    ),
    "labels": (
        OFFICE | {"Teams": with_column(TEAMS, "Together", "x", "x", "")},
        {},
        {"together": [(0, 2)]},
    ),
    "names": (
        OFFICE | {"Teams": with_column(TEAMS, "Apart from", "Sales", "", "")},
        {},
        {"apart": [(1, 2)]},
    ),
    "a sheet": (
        OFFICE | {"Apart": [["Team 1", "Team 2"], ["HR", "Sales"]]},
        {},
        {"apart": [(1, 2)]},
    ),
    "rules": (
        OFFICE | {"Rules": [["Rule", "Teams"], ["together", "HR, Lab"], ["Apart", "Lab", "Sales"]]},
        {},
        {"together": [(0, 2)], "apart": [(0, 1)]},
    ),
}


@pytest.mark.parametrize(("sheets", "options", "rules"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_in_many_forms(tmp_path, sheets, options, rules):
    assert read(tmp_path, sheets, **options).fingerprint == hr.GQAP(*PLAIN, **rules).fingerprint


def test_todays_rooms_without_sizes_make_a_qap(tmp_path):
    rooms = [["Distance", *"ABC"], ["A", 0, 1, 9], ["B", 1, 0, 4], ["C", 9, 4, 0]]
    today = [["Team", "Current"], ["Lab", "A"], ["Sales", "C"], ["HR", "B"]]
    problem = read(tmp_path, {"F": FLOW, "D": rooms, "T": today}, max_moves=2)
    result = hr.solve(problem)
    assert (problem.kind, result.objective, result.table().moves.sum()) == ("qap", 70, 2)


def test_a_file_of_cordeau_et_al(tmp_path):
    rows = ["3 2 2", "0 5 2", "5 0 3", "2 3 0", "0 5", "5 0", "1 2", "3 4", "5 6", "4 3 2", "5 6"]
    (tmp_path / "a.txt").write_bytes("\r\r\n".join(rows).encode())
    assert hr.read(tmp_path / "a.txt").evaluate([1, 0, 0]) == 140 + 2 + 3 + 5


@pytest.mark.parametrize(
    ("column", "options", "rules"),
    [
        (["Requires", "", "Pipes; Sand", "-"], {}, {"requires": [(1, 0), (1, 2)]}),
        (["Exclusive group", 1, "", 1], {}, {"exclusive": [(0, 2)]}),
        (["Not with", "Sand", "", ""], {}, {"exclusive": [(0, 2)]}),
        (["Group", "a", "b", "a"], {"use": "Group=exclusive"}, {"exclusive": [(0, 2)]}),
    ],
)
def test_conditions_in_a_column(tmp_path, column, options, rules):
    items, numbers = with_column(ITEMS, *column), ([9, 8, 7], [600, 500, 400])
    one = read(tmp_path, [*items, ["Capacity", "", 900]], **options)
    assert one.fingerprint == hr.Knapsack(*numbers, 900, **rules).fingerprint
    for bags in (
        [["Truck", "Payload (t)"], ["A", 0.7], ["B", 0.7]],
        [["Van", "Weight", "Count"], ["V", 700, 2]],
    ):
        several = read(tmp_path, {"Items": items, "Fleet": bags}, **options)
        assert several.fingerprint == hr.MultipleKnapsack(*numbers, [700, 700], **rules).fingerprint


def test_a_budget_for_each_column_is_no_table_of_bags(tmp_path):
    items = [
        ["Project", "NPV", "Cost 2027", "Cost 2028"],
        ["A", 9, 3, 4],
        ["B", 8, 5, 1],
        ["C", 2, 1, 1],
    ]
    problem = read(
        tmp_path,
        {"Projects": items, "Budget": [["Year", "Budget"], ["Cost 2027", 6], ["Cost 2028", 4]]},
    )
    assert (problem.kind, problem.capacities.tolist()) == ("knapsack", [6, 4])


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [
        (OFFICE, {"max_moves": 2}, "needs today's locations"),
        (OFFICE | {"Teams": TEAMS[:3]}, {}, "no size for 'Sales'"),
        (OFFICE | {"Teams": [*TEAMS, ["IT", 1]]}, {}, "nothing is named 'IT'"),
        (
            OFFICE | {"Teams": [*TEAMS[:3], ["Sales", 7]]},
            {},
            "'Sales' has the size 7, which is larger",
        ),
        (OFFICE | {"Together": [["HR", "Sails"]]}, {}, "nothing is named 'Sails'"),
        (
            OFFICE | {"Teams": with_column(TEAMS, "Apart from", "Sails", "", "")},
            {},
            "'sails' is no facility",
        ),
        (
            OFFICE | {"Together": [["HR", "Lab"]], "Apart": [["Lab", "HR"]]},
            {},
            "'Lab' and 'HR' are to be both",
        ),
        (OFFICE | {"Rooms": with_column(ROOMS, "Windows", 1, 2)}, {}, "'Windows'"),
        (
            with_column(ITEMS, "Requires", "", "Pipe", ""),
            {"capacity": 900},
            "'Pipe', which is no item",
        ),
        (
            {"I": ITEMS, "B": [["Bag", "kg", "Litres"], ["A", 5, 1], ["B", 6, 2]]},
            {},
            "'Litres' limit",
        ),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, sheets, options, message):
    with pytest.raises(hr.InputError, match=message):
        read(tmp_path, sheets, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: hr.GQAP(*PLAIN, max_moves=1), "max_moves needs `current`"),
        (lambda: hr.QAP(PLAIN[0], PLAIN[0], current=[0, 1, 2], max_moves=-1), "whole number"),
        (
            lambda: hr.GQAP(*PLAIN, together=[(0, 1), (1, 2)], apart=[(0, 2)]),
            "both together and apart",
        ),
        (lambda: hr.GQAP(*PLAIN, apart=[("Lab", 1)]), "nothing is named 'Lab'"),
        (lambda: hr.GQAP(*PLAIN, apart=(0, 1)), "a list of groups"),
        (lambda: hr.GQAP(*PLAIN).evaluate([0, 0, 1]), "location 0 holds 7, over its capacity of 5"),
        (lambda: hr.GQAP(*PLAIN, apart=[(1, 2)]).evaluate([1, 0, 0]), "are not apart"),
        (
            lambda: hr.Knapsack([1, 2], [1, 1], 2, requires=[(0, 1)]).evaluate([0]),
            "item 0 requires item 1",
        ),
        (lambda: hr.Knapsack([1, 2], [1, 1], 2, requires=[(0, 0)]), "twice"),
        (
            lambda: hr.MultipleKnapsack([1, 2], [2, 2], [3, 3]).evaluate([1, 1]),
            "puts in 4, but bag 1 holds 3",
        ),
        (lambda: hr.MultipleKnapsack([1, 2], [2, -2], [3, 3]), "negative"),
    ],
)
def test_a_wrong_rule_or_solution_is_named(make, message):
    with pytest.raises(hr.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("teams", {"max_moves": 3}, {"moves", "stays"}),
        ("trucks", {}, set()),
        ("portfolio", {}, {"capacity"}),
    ],
)
def test_the_example_workbooks_are_solved_stored_and_drawn(tmp_path, name, options, words):
    from hybridray.analysis.pictures import of_answer

    problem = read_noting(ROOT / "examples" / f"{name}.xlsx", **options)[0]
    result = hr.solve(problem, workers=1, out=tmp_path, keep=2)
    assert result.status == "optimal"
    assert hr.resume(tmp_path).table().equals(result.table())
    hr.export(result, tmp_path / "answer.xlsx")
    legend = of_answer(result).get_legend()
    assert words <= {text.get_text() for text in (legend.texts if legend else ())}


def test_a_team_that_no_trip_names_has_no_flow(tmp_path):
    trips = [["From", "To", "Trips"], ["Lab", "Sales", 5], ["Sales", "Lab", 1]]
    problem, notes = read_noting(saved(tmp_path / "a.xlsx", OFFICE | {"Trips": trips}))
    assert problem.flow.tolist() == [[0, 0, 0], [0, 0, 5], [0, 1, 0]]
    assert problem.sizes.tolist() == [2, 4, 3]
    assert "no row for HR" in " ".join(notes)
    with pytest.raises(hr.InputError, match="nothing is named 'Lap'"):
        read(tmp_path, OFFICE | {"Trips": [*trips, ["Lap", "HR", 2]]})
