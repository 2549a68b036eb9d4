"""Knapsacks as different people type them."""

import numpy as np
import pytest
from typed_tables import beside, listing, read_noting, saved, settled, turned

import hybridray as hr

ITEMS = ["Kiln", "Van", "Website", "Shed", "Crane", "Audit"]
ROWS = [[31, 18, 4], [44, 27, 7], [12, 5, 6], [26, 16, 2], [53, 35, 9], [9, 4, 3]]
PROFITS, *WEIGHTS = np.transpose(ROWS).tolist()
LIMITS, HEADINGS, SUMS = [60, 17], ["Value", "Cost", "Crew"], np.sum(ROWS, 0).tolist()
TWO, ONE = hr.Knapsack(PROFITS, WEIGHTS, LIMITS), hr.Knapsack(PROFITS, WEIGHTS[:1], LIMITS[:1])
RATIOS = [round(profit / cost, 2) for profit, cost, _ in ROWS]


def items(corner="Project", headings=HEADINGS, names=ITEMS, **more):
    return listing(corner, headings, names, ROWS, **more)


def sack(limit="Budget", profit="", cell=str, **more):
    gap = [""] * len(more.get("before", ()))
    return [*items(cell=cell, **more), [limit, *gap, profit, *map(cell, LIMITS)]]


def single(*headings, **more):
    return items("Item", headings or ["Value", "Weight"], **more)


LIMIT_WORDS = (
    "Available|Max|Limits:|Total budget|Budget 2027|RHS|Capacity (max.)|Kapazität|Verfügbar"
)
LIMIT_WORDS += "|Disponible|Presupuesto|Orçamento|Limiet|Resources available|Max allowed|Dostępne"
PROFIT_WORDS = "NPV ($k)|Expected return|Benefit|Score|Annual savings|Nutzen|Valeur|Ganancia|Lucro"
PROFIT_WORDS += "|Winst|Zysk|Profit per unit|Total value"
WITH_TWO = {
    **{f"limit {x}": sack(x) for x in LIMIT_WORDS.split("|")},
    **{f"profit {x}": sack(headings=[x, *HEADINGS[1:]]) for x in PROFIT_WORDS.split("|")},
    **{
        f"item {x}": sack(names=[*ITEMS[:5], x])
        for x in [
            "Budget hotel",
            "Media",
            "Max",
            "Job",
            "Total refit",
            "Used van",
            "Truck",
            "Min. wage fund",
        ]
    },
    **{
        f"resource {x}": sack(headings=[*HEADINGS[:2], x])
        for x in ["Quantity", "Total hours", "Year 2", "Number", "Machine time", 2028]
    },
    **{
        f"row {x}": [*items(), [x, 43, 23, 10], sack()[-1]]
        for x in ["Total", "Spent", "Verbraucht"]
    },
    "zero profit": sack(profit=0),
    "dash for profit": sack(profit="-"),
    "released layout": sack("capacity", profit=99),
    "years": sack(headings=["NPV", 2027, 2028]),
    "ids": sack(corner="No.", names=range(1, 7)),
    "ids in Polish": sack(corner="Lp.", names=range(1, 7)),
    "id and name": sack(corner="ID", names=range(101, 107), before={"Name": ITEMS}),
    "limit under the names": [
        *items("#", names=range(1, 7), before={"Name": ITEMS}),
        ["", "Budget", "", *LIMITS],
    ],
    "category": sack(before={"Division": list("NNSSEW")}),
    "limits first": [items()[0], sack()[-1], *items()[1:]],
    "limits after a gap": [
        *items(),
        [],
        ["Sum", *SUMS],
        [],
        sack()[-1],
        [],
        ["Figures in thousands"],
    ],
    "foreign total": [*items(), ["Razem", *SUMS], sack()[-1]],
    "slack": [*sack(), ["Budget used", "", 23, 10], ["Slack", "", 37, 7]],
    "a row for each limit": [*items(), ["Budget", "", 60], ["Crew available", "", "", 17]],
    "facts below": [*items(), [], ["Budget", 60], ["Crew", 17]],
    "facts above": [["Max cost:", 60], ["Max crew:", 17], [], *items()],
    "limits beside": beside(items(), [["Resource", "Limit"], ["Crew", 17], ["Cost", 60]]),
    "limits on a sheet": {"Items": items(), "Limits": [["Cost", "Crew"], LIMITS]},
    "limits on a sheet, named": {"A": items(), "B": [["", "Crew", "Cost"], ["Capacity", 17, 60]]},
    "profit last": [[row[0], *row[2:], row[1]] for row in sack()],
    "ratio": sack(after={"Bang for buck": RATIOS}),
    "named ratio": sack(after={"Value per $": RATIOS, "Rank": [4, 5, 1, 3, 6, 2]}),
    "empty choice": sack(after={"Chosen?": [0] * 6}),
    "across": turned(sack()),
    "across with a score": turned(sack(headings=["Impact", "Cost", "Crew"])),
    "across numbered": turned(
        sack("Limit", names=range(1, 7), headings=["NPV", "Year 1", "Year 2"])
    ),
    "solver": turned(
        [
            *items("", after={"Decision": [0] * 6}),
            ["Used", 0, 0, 0],
            ["", "", "<=", "<="],
            sack()[-1],
        ]
    ),
    "pounds": sack(cell="£{}.00".format),
    "euros": sack(cell="{},00 EUR".format),
    "reais": sack(cell="R$ {},00".format),
}
WITH_ONE = {
    "column": single(after={"Capacity": [60, "", "", "", "", ""]}),
    "column filled": single(after={"Max weight": [60] * 6}),
    "fact below": [*single(), ["Capacity", 60]],
    "fact after a gap": [*single(), [], ["Weight limit", "60 kg"]],
    "fact above": [["Knapsack capacity", 60], [], *single()],
    "fact right above": [["Capacity", 60], *single()],
    "fact beside": beside(single(), [["Capacity", 60]]),
    "weight first": [*([row[0], row[2], row[1]] for row in single()), ["Capacity", 60]],
    "grams": [*single("Points", "Weight (g)"), ["Limit", "", "0.06 kg"]],
    "rows": [["Values", *PROFITS], ["Weights", *WEIGHTS[0]], ["Capacity", 60]],
    "sheet": {"Items": single(), "Settings": [["Parameter", "Value"], ["Capacity", 60]]},
    "German": [*single("Wert", "Gewicht"), ["Kapazität", "", 60]],
}


@pytest.mark.parametrize("kind", [*WITH_TWO, *WITH_ONE])
def test_plain_tables_need_no_option(kind, tmp_path):
    content, clean = (WITH_TWO[kind], TWO) if kind in WITH_TWO else (WITH_ONE[kind], ONE)
    assert read_noting(saved(tmp_path / "a.csv", content))[0].fingerprint == clean.fingerprint


DOUBTFUL = {
    "no limit": (single("Utility", "Mass"), ONE),
    "limit in the title": ([["What to take, with at most 60 kg"], *single()], ONE),
    "unknown words": (items("Rzecz", ["Zysk", "Waga"]), ONE),
    "price and weight": (single("Price", "Weight"), ONE),
    "an earlier answer": (sack(after={"Select": [1, 0, 0, 1, 0, 0]}), TWO),
    "a column with no limit": (sack(after={"Risk": [2, 3, 1, 1, 5, 2]}), TWO),
    "an item called Total": (sack(names=[*ITEMS[:5], "Total"]), TWO),
    "a foreign minimum": ([*sack(), ["Najmniej", 0, 0, 12]], TWO),
    "a foreign row of what is used": ([*items(), ["Zużyto", 75, 45, 11], sack()[-1]], TWO),
    "foreign ticks": (sack(after={"Wymagane": ["", "x", "", "", "", ""]}), TWO),
    "two profits": (sack(after={"Revenue": [70, 80, 20, 50, 90, 15]}), TWO),
    "budget with a profit": (sack(profit=175), TWO),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubt_is_an_error_and_one_of_its_meanings_is_right(kind, tmp_path):
    content, clean = DOUBTFUL[kind]
    file = saved(tmp_path / "a.csv", content)
    with pytest.raises(hr.InputError):
        read_noting(file)
    assert clean.fingerprint in [problem.fingerprint for problem in settled(file, 60)]


COPIES, MUST = [2, 1, 4, 1, 1, 3], {"fixed": {1: 1, 5: 1}}
RULES = {
    **{
        f"minimum {x}": ([*sack(), [x, "", "", 12]], {}, {"minimums": [-np.inf, 12]})
        for x in ["Min", "At least", "Minimum required", "Mindestens", "Mínimo"]
    },
    **{
        f"copies {x}": (sack(after={x: COPIES}), {}, {"copies": COPIES})
        for x in ["Qty", "In stock", "Max units", "Available", "Anzahl"]
    },
    "must": (sack(after={"Mandatory": ["no", "yes", "no", "no", "no", "Yes"]}), {}, MUST),
    "signs": (
        [*items(), ["", "", "<=", "="], sack()[-1]],
        {},
        {"minimums": [-np.inf, 17]},
    ),
    "must in ones": (sack(after={"Must have": [0, 1, 0, 0, 0, 1]}), {}, MUST),
    "ticked": (sack(after={"Include": ["", "x", "", "", "", "x"]}), {}, MUST),
    "stored truths": (
        {"A": sack(after={"Pflicht": [False, True, False, False, False, True]})},
        {},
        MUST,
    ),
    "by option": (sack(), {"fix": {"van": 1, "Kiln": 0}}, {"fixed": {1: 1, 0: 0}}),
    "capacities by option": (items(), {"capacity": {"crew": 17, "Cost": 60}}, {}),
}


@pytest.mark.parametrize("kind", RULES)
def test_rules_come_from_rows_columns_and_options(kind, tmp_path):
    content, options, rules = RULES[kind]
    problem, _ = read_noting(saved(tmp_path / "a.csv", content), **options)
    assert problem.fingerprint == hr.Knapsack(PROFITS, WEIGHTS, LIMITS, **rules).fingerprint


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ([*single(), ["Bag 1", "", 30], ["Bag 2", "", 25]], {}),
        ([*single(), ["Capacity A", "", 30], ["Capacity B", "", 30]], {}),
        ([*single(), ["Capacity", "", 30], ["Capacity", "", 30]], {}),
        ([*single(), [], ["Capacities", 30, 25, 20]], {}),
        (single(after={"Capacity": [30, 25, "", "", "", ""]}), {}),
        ([["Knapsacks", 3], ["Capacity", 30], [], *single()], {}),
        (single(), {"capacity": [30, 25]}),
    ],
)
def test_several_limits_for_a_column_point_to_a_table_of_bags(content, options, tmp_path):
    with pytest.raises(hr.InputError, match="a row for each bag"):
        read_noting(saved(tmp_path / "a.csv", content), **options)


@pytest.mark.parametrize(
    ("cell", "delimiter", "scale"),
    [
        ("${},000".format, ",", 1000),
        ("{}.000 €".format, ";", 1000),
        ("{} 000".format, ";", 1000),
        ("CHF {}'000.-".format, ";", 1000),
        ("{}M".format, ",", 10**6),
        ("${}k".format, ",", 1000),
        ("{},000,000".format, ",", 10**6),
        ("{}.000,00".format, "\t", 1000),
    ],
)
def test_money_and_digit_grouping(cell, delimiter, scale, tmp_path):
    problem, warnings = read_noting(saved(tmp_path / "a.csv", sack(cell=cell), delimiter))
    assert problem.profits.tolist() == [scale * profit for profit in PROFITS]
    assert (problem.capacities.tolist(), warnings) == ([60 * scale, 17 * scale], [])


def test_a_decimal_mark_in_doubt_is_asked_for_or_announced(tmp_path):
    content = sack(cell="{}.500".format, names=["1,5", *ITEMS[1:]])
    file = saved(tmp_path / "a.csv", content, ";")
    assert [problem.profits[0] for problem in settled(file, 1)] == [31.5, 31500]
    problem, (warning,) = read_noting(saved(file, content, "\t"))
    assert problem.profits[0] == 31.5
    assert "--decimal comma" in warning
