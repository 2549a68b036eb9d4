"""Hybrid flow shops as planners type them, their exports, and planning again from those."""

import datetime as dt

import numpy as np
import openpyxl
import pytest
from programs import ROOT
from typed_tables import read_noting, saved, settled, turned

import hybridray as hr

NAN = np.nan
ORDERS = [
    ["Order", "Colour", "Saw", "Mill", "Paint"],
    ["Door", "Red", 20, 90, 40],
    ["Desk", "White", 30, "-", 50],
    ["Cot", "Red", 25, 70, 35],
    ["Crate", "Blue", 15, 120, 45],
]
TIMES = np.array([[20, 90, 40], [30, NAN, 50], [25, 70, 35], [15, 120, 45]])
SHOP = hr.HybridFlowShop(TIMES, [1, 2, 1])
MACHINES = [["Machine", "Stage"], ["S", "Saw"], ["Haas", "Mill"], ["Mori", "Mill"], ["P", "Paint"]]
CHART = [["", "Red", "White", "Blue"], ["Red", 0, 30, 10], ["White", 5, 0, 6], ["Blue", 12, 25, 0]]
DATED = {"start": "2027-05-03T06:00", "unit": "min"}
WEEK = ROOT / "examples" / "week.xlsx"


def routing(mills=("Mill",), stage=False):
    steps = [("Saw", "Saw", 0), *(("Mill", name, 1) for name in mills), ("Paint", "Paint", 2)]
    rows = [["Order", *["Stage"] * stage, "Machine", "Time"]]
    for row, times in zip(ORDERS[1:], TIMES, strict=True):
        steps[1:-1] = steps[-2:0:-1]  # alternatives come in any order
        rows += [[row[0], *[x] * stage, y, times[k]] for x, y, k in steps if times[k] > 0]
    return rows


def with_column(rows, *cells):
    return [[*row, cell] for row, cell in zip(rows, cells, strict=True)]


def read(tmp_path, sheets, **options):
    return read_noting(saved(tmp_path / "shop.xlsx", sheets), **options)[0]


def by_machine(*names):
    return [[*ORDERS[0][:3], *names, "Paint"], *([*x[:4], *x[3:]] for x in ORDERS[1:])]


SAME = {
    "an option": (ORDERS, {"machines": {"mill": 2}}),
    "a sheet of machines": ({"Orders": ORDERS, "Machines": MACHINES}, {}),
    "machines first": ({"Plant": MACHINES, "Orders": ORDERS}, {}),
    "blank rows": ({"O": ORDERS, "M": [*MACHINES[:2], [], *MACHINES[2:4], [], MACHINES[4]]}, {}),
    "one after a gap": ({"O": ORDERS, "M": [*MACHINES[:3], [], MACHINES[3]]}, {}),
    "orders below": ([*MACHINES, [], *ORDERS], {}),
    "on one sheet": ([*ORDERS, [], *MACHINES], {}),
    "counts": ({"O": ORDERS, "M": [["Stage", "Machines"], ["Saw", 1], ["Mill", 2]]}, {}),
    "quantities": ({"O": ORDERS, "M": [["Work centre", "Qty"], ["Mill", 2], ["Paint", 1]]}, {}),
    "a column each": ({"O": by_machine("Haas", "Mori"), "M": [MACHINES[0], *MACHINES[2:4]]}, {}),
    "numbered columns": (by_machine("Mill 1", "Mill 2"), {"blank": "skip"}),
    "a routing": (routing(), {"machines": "Mill=2"}),
    "by machine": ({"O": routing(["Haas", "Mori"]), "M": [MACHINES[0], *MACHINES[2:4]]}, {}),
    "with stages": (routing(["Haas", "Mori"], stage=True), {"problem": "hybrid"}),
    "across": (
        turned([x[:1] + x[2:] for x in ORDERS]),
        {"machines": "Mill=2", "orientation": "columns"},
    ),
}


@pytest.mark.parametrize(("sheets", "options"), SAME.values(), ids=SAME)
def test_one_shop_in_many_forms(tmp_path, sheets, options):
    problem = read(tmp_path, sheets, **options)
    assert problem.fingerprint == SHOP.fingerprint
    assert problem.labels["jobs"] == [row[0] for row in ORDERS[1:]]


def test_a_benchmark_file(tmp_path):
    (tmp_path / "a.txt").write_text("2\n3\n1\t2\t1\t\n20 90 40\n30 1 50\n")
    expected = hr.HybridFlowShop([[20, 90, 40], [30, 1, 50]], [1, 2, 1])
    assert hr.read(tmp_path / "a.txt").fingerprint == expected.fingerprint


@pytest.mark.parametrize(
    "rows",
    [
        ORDERS,
        by_machine("Mill 1", "Mill 2")[:2] + by_machine("", "")[3:],
        with_column(ORDERS[:2] + ORDERS[3:], "Predecessor", "", "Door", ""),
    ],
)
def test_a_flow_shops_doubt_offers_the_hybrid_shop(tmp_path, rows):
    kinds = {each.kind for each in settled(saved(tmp_path / "shop.csv", rows), 1)}
    assert kinds == {"flowshop", "hybrid"}


def test_a_blank_passes_by_with_a_warning_and_a_dash_without(tmp_path):
    blank = [[x if x != "-" else "" for x in row] for row in ORDERS]
    for rows, count in (blank, 1), (ORDERS, 0):
        problem, notes = read_noting(saved(tmp_path / "shop.csv", rows), machines="Mill=2")
        assert (problem.fingerprint, len(notes)) == (SHOP.fingerprint, count)


def test_changeovers_go_by_the_column_that_has_their_names(tmp_path):
    orders = with_column(ORDERS, "Wood", "Oak", "Oak", "Ash", "Ash")
    woods = [["From", "To", "Minutes"], ["Oak", "Ash", 7], ["Ash", "Oak", 8]]
    sheets = {"Orders": orders, "Paint changeovers": CHART, "Saw setups": woods}
    rules = read(tmp_path, sheets, machines="Mill=2").rules
    assert [rules.setup(0, 0, k) for k in (1, 2, 3)] == [0, 7, 7]
    assert [rules.setup(1, 0, k) for k in (1, 2, 3)] == [0, 0, 0]
    assert [rules.setup(2, k, 1) for k in (0, 2, 3)] == [30, 30, 25]
    plain = read(tmp_path, sheets, blank="zero")
    assert (plain.kind, plain.setups[:, 3, 1].tolist()) == ("flowshop", [8, 0, 25])


DAY = 24 * 60
CLOSED = {
    "a span": ("2027-05-04 10:00-14:00", [(DAY + 240, DAY + 480)]),
    "a night": ("4 May 2027 22:00 - 06:00 (service)", [(DAY + 960, 2 * DAY)]),
    "two ends": ("2027-05-04 10:00 to 2027-05-05 07:00", [(DAY + 240, 2 * DAY + 60)]),
    "a day": (dt.date(2027, 5, 4), [(DAY - 360, 2 * DAY - 360)]),
    "days": ("04.05.2027 - 05.05.2027", [(DAY - 360, 3 * DAY - 360)]),
    "a list": (
        "2027-05-04, 2027-05-06",
        [(DAY - 360, 2 * DAY - 360), (3 * DAY - 360, 4 * DAY - 360)],
    ),
    "numbers": ("100-160; 300-310", [(100, 160), (300, 310)]),
}


@pytest.mark.parametrize(("text", "spans"), CLOSED.values(), ids=CLOSED)
def test_closed_times_in_a_cell(tmp_path, text, spans):
    sheets = {"O": ORDERS, "M": with_column(MACHINES, "Repairs", "", "", text, "")}
    assert read(tmp_path, sheets, **DATED).rules.closed == {2: spans}


def test_calendars_from_tables_notes_and_options(tmp_path):
    down = [
        ["Machine", "From", "To", "Reason"],
        ["Mill", dt.datetime(2027, 5, 4, 8), dt.datetime(2027, 5, 4, 9), "Oil"],
    ]
    sheets = {
        "Orders": [["Shifts: Mon-Fri 06:00-22:00"], [], *ORDERS],
        "Machines": with_column(MACHINES, "Shifts", "24/7", "", "", ""),
        "Downtime": down,
        "Holidays": [["Date", "Name"], [dt.date(2027, 5, 6), "Ascension"]],
    }
    problem = read(tmp_path, sheets, shifts={"P": "Mon-Sun 8-16"}, **DATED)
    holiday = dt.datetime(2027, 5, 6), dt.datetime(2027, 5, 7)
    expected = hr.HybridFlowShop(
        TIMES,
        [1, 2, 1],
        shifts={1: "Mon-Fri 6-22", 2: "Mon-Fri 6-22", 3: "Mon-Sun 8-16"},
        closed={k: [holiday, *[down[1][1:3]] * (k in (1, 2))] for k in range(4)},
        **DATED,
    )
    assert problem.rules.closed == expected.rules.closed


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [
        (ORDERS, {"machines": "Lathe=2"}, "no times for 'Lathe'"),
        (ORDERS, {"machines": "Mill=1.5"}, "whole number of machines"),
        (ORDERS, {"shifts": "Mon-Fri 6-22"}, "need the date on which work begins"),
        (ORDERS, {"shifts": "Lathe=Mon 6-22", **DATED}, "no machine or stage is named 'Lathe'"),
        (ORDERS, {"now": "Wednesday", **DATED}, "--now needs a date"),
        (
            with_column(ORDERS, "After", "", "Dor", "", ""),
            {"blank": "skip"},
            "'Dor', which is no job",
        ),
        (with_column(ORDERS, "After", "Cot", "", "Door", ""), {"blank": "skip"}, "circle"),
        ([*ORDERS, ["Lid", "Red", "-", "-", "-"]], {"blank": "skip"}, "'Lid'"),
        ([*routing(), ["Lid", "Mill", 3], ["Lid", "Saw", 4]], {"machines": "Mill=2"}, "job shop"),
        ({"O": [*ORDERS, ["Lid", "Pink", 1, 2, 3]], "Setups": CHART}, {"blank": "skip"}, "'Pink'"),
        ({"O": ORDERS, "M": with_column(MACHINES, "Speed", 1, 1, 2, 1)}, {}, "'Speed'"),
        ({"O": ORDERS, "M": with_column(MACHINES, "Shifts", "early", "", "", "")}, DATED, "row 2"),
        ({"O": ORDERS, "M": with_column(MACHINES, "Repairs", "Wed", "", "", "")}, DATED, "'Wed'"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, sheets, options, message):
    with pytest.raises(hr.InputError, match=message):
        read(tmp_path, sheets, **options)


@pytest.fixture(scope="module")
def planned():
    problem = read_noting(WEEK, objective="tardiness")[0]
    return hr.solve(problem, iterations=2000, seed=0, workers=1)


def test_the_export_has_the_orders_and_a_list_for_each_machine(planned, tmp_path):
    hr.export(planned, tmp_path / "plan.xlsx")
    book, table = openpyxl.load_workbook(tmp_path / "plan.xlsx"), planned.table()
    machines = ["Saw", "Mill 1", "Mill 2", "Mill 3", "Booth A", "Booth B", "Pack"]
    assert book.sheetnames == ["answer", "orders", *machines, "run"]
    for name in machines:
        starts = [row[3] for row in book[name].values][1:]
        assert starts == sorted(table.start[table.machine == name])
    orders = list(book["orders"].values)[1:]
    assert {x[0]: x[2] for x in orders} == table.groupby("job").end.max().to_dict()
    assert all(promised - due == lateness for _, _, promised, _, due, lateness in orders)


def test_the_chart_shows_every_machine_and_rule(planned, tmp_path):
    from hybridray.analysis.pictures import of_answer

    ax = of_answer(planned)
    assert [x.get_text() for x in ax.get_yticklabels()][-3:] == ["Booth A", "Booth B", "Pack"]
    assert {"closed", "setup", "late", "Blue"} <= {x.get_text() for x in ax.get_legend().texts}
    assert len({x.get_text() for band in ax.figure.axes for x in band.texts}) == 60


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_planning_again_keeps_what_has_started(planned, tmp_path, name):
    hr.export(planned, plan := tmp_path / name)
    now, old = dt.datetime(2027, 5, 5, 10), planned.table()
    options = {"objective": "tardiness", "now": now}
    same = hr.solve(read_noting([WEEK, plan], **options)[0], iterations=0)
    assert (same.objective, same.table().moved.sum()) == (planned.objective, 0)

    book, gone = openpyxl.load_workbook(WEEK), old.job.iloc[-1]
    book["Orders"].append(
        ["Rush", "Door", "Red", 40, 150, 90, 30, None, now + dt.timedelta(hours=9), 9]
    )
    book["Orders"].delete_rows(next(x.row for x in book["Orders"]["A"] if x.value == gone))
    book.save(tmp_path / "changed.xlsx")
    problem, notes = read_noting([tmp_path / "changed.xlsx", plan], **options)
    assert any(f"{gone} is dropped" in note for note in notes)
    new = hr.solve(problem, iterations=3000, seed=0, workers=1).table()
    both = new.merge(old, on=["job", "stage"], suffixes=("", "_old"))
    differs = (both.start != both.start_old) | (both.machine != both.machine_old)
    assert differs.tolist() == both.moved.tolist()
    assert not differs[both.start_old < now].any()
    assert new.start[new.moved | (new.job == "Rush")].min() >= now


def test_any_name_comes_back_from_an_export(tmp_path):
    orders = [["Order", "Saw/1:[a]", "run"], ["=1+1", 3, 4], ["-x", 5, 2], ["$a$", 2, "-"]]
    source = saved(tmp_path / "shop.csv", orders)
    result = hr.solve(hr.read(source, blank="skip"))
    hr.export(result, tmp_path / "plan.png")
    for name in "plan.xlsx", "plan.csv":
        hr.export(result, tmp_path / name)
        plan = hr.read([source, tmp_path / name], now=0).rules.plan
        assert sorted(map(list, plan)) == sorted(result.solution)
    titles = openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    assert titles[2:] == ["Saw_1__a_", "run (2)", "run"]
