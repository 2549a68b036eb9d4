"""Assignments and strings as different people type them."""

import numpy as np
import pytest
from typed_tables import beside, listing, optimum, read_noting, saved, settled, turned

import hybridray as hr

UNITS, ROOMS = ["Triage", "X-ray", "Lab", "Ward"], ["North", "East", "South", "West"]
FLOW = np.array([[0, 30, 12, 0], [6, 0, 0, 21], [9, 4, 0, 17], [0, 0, 8, 0]])
POINTS = np.array([[0, 0], [12, 0], [12, 9], [30, 4]])
DISTANCE = abs(POINTS[:, None] - POINTS).sum(axis=2)
COSTS = np.array([[5, 0, 9, 2], [7, 3, 1, 8], [4, 4, 6, 0], [2, 9, 3, 5]])
RATES = 1 + np.arange(16).reshape(4, 4) % 3 - np.diag([1, 3, 2, 1])
QAP, ONE_TO_FOUR = hr.QAP(FLOW, DISTANCE), [1, 2, 3, 4]


def chart(corner, names, values, blank=lambda i, k: False, mark=""):
    cells = [
        [mark if blank(i, k) else x for k, x in enumerate(row)]
        for i, row in enumerate(values.tolist())
    ]
    return listing(corner, names, names, cells)


def flow(corner="Flow", names=UNITS, **more):
    return chart(corner, names, FLOW, **more)


def distance(corner="Distance", names=ROOMS, **more):
    return chart(corner, names, DISTANCE, **more)


def with_totals(rows, word):
    values = np.array([row[1:] for row in rows[1:]], int)
    sums = [word, *values.sum(axis=1).tolist()]
    return [
        *([*row, x] for row, x in zip(rows, sums, strict=True)),
        [word, *values.sum(axis=0).tolist(), values.sum()],
    ]


def pairs(headings, names, values):
    return [headings, *([names[i], names[k], values[i, k]] for i, k in np.argwhere(values))]


def both(*further):
    return [*flow(), [], *distance(), *(row for table in further for row in [[], *table])]


TITLES = "Trips per day/Metres|Materialfluss/Entfernungen|Flux/Distances|Flujos/Distancias"
TITLES += "|Loads/Travel time|Przepływy/Distance|From-to chart/Distance matrix (m)"
PLAIN = {
    **{
        f"titles {x}": [[x.split("/")[1]], *distance(""), [], [x.split("/")[0]], *flow("")]
        for x in TITLES.split("|")
    },
    **{
        f"diagonal {x}": [*flow(blank=np.equal, mark=x), *distance(blank=np.equal, mark=x)]
        for x in ["", "-", "—", "x", "n/a", "***"]
    },
    **{
        f"totals {x}": [*with_totals(flow(), x), [], *distance()]
        for x in ["Total", "Σ", "Razem", ""]
    },
    **{
        f"unit {x}": [*flow(names=[*UNITS[:3], x]), *distance()]
        for x in ["Total", "Orders", "Notes", "Flow lab", "To"]
    },
    "stale totals": [*with_totals(flow(), "Total")[:-1], ["Total", 1, 2, 3, 4], *distance()],
    "list with a total": [
        *pairs(["From", "To", "Trips"], UNITS, FLOW),
        ["Total", "", FLOW.sum()],
        [],
        *distance(),
    ],
    "row totals only": [*with_totals(flow(), "Out")[:-1], [], *distance()],
    "column totals only": [*(row[:-1] for row in with_totals(flow(), "Sum")), [], *distance()],
    "upper": [*flow(), [], *distance(blank=np.greater_equal)],
    "lower": [*flow(), [], *distance(blank=np.less_equal)],
    "lower with dashes": [*flow(), *distance(blank=np.less, mark="-")],
    "triangle without its empty lines": [
        *flow(),
        [],
        *([row[0], *row[2:]] for row in distance(blank=np.greater_equal)[:-1]),
    ],
    "no flow is blank": [*flow(blank=lambda i, k: not FLOW[i, k]), [], *distance()],
    "numbered": [*flow("Dept", ONE_TO_FOUR), [], *distance("Room", [101, 102, 201, 202])],
    "numbered, no gap": [*flow("flow", ONE_TO_FOUR), *distance("distance", ONE_TO_FOUR)],
    "numbered, blank corners": [*flow("", ONE_TO_FOUR), [], *distance("", ONE_TO_FOUR)],
    "numbered with totals": {
        "Fluss": with_totals(flow("von\\nach", ONE_TO_FOUR), "Summe"),
        "Wege": distance("von\\nach", ONE_TO_FOUR),
    },
    "untitled": [*flow(""), [], *distance("")],
    "keys": [*flow(names=["e", "-", ".", 1]), [], *distance(names=["F", ";", "/", "J"])],
    "rooms first": [*distance("Room"), [], *flow("Department")],
    "beside": beside([["Trips"], *flow("")], [["Feet"], *distance("")]),
    "beside, numbered": beside(flow("From/To", ONE_TO_FOUR), distance("From/To", ONE_TO_FOUR)),
    "merged": [
        ["", "", "To"],
        *([("From" if k == 1 else ""), *row] for k, row in enumerate(flow(""))),
        [],
        *distance(),
    ],
    "columns reordered": [*([row[0], *row[:0:-1]] for row in flow()), *distance()],
    "metres in cells": [*flow(), *listing("Distance", ROOMS, ROOMS, DISTANCE, cell="{} m".format)],
    "one title for both": [["Flows and distances of the clinic"], [], *flow(""), [], *distance("")],
    "notes": {
        "About": [["Clinic"], ["Year", 2027], ["Beds", 40]],
        "Flow": flow(""),
        "Distance": distance(""),
    },
    "areas": {
        "Areas": [["Unit", "Area"], *zip(UNITS, [40, 25, 30, 90], strict=True)],
        "F": flow(),
        "D": distance(),
    },
    "bare": [*FLOW.tolist(), *DISTANCE.tolist()],
    "bare under titles": [["Distances"], *DISTANCE.tolist(), ["Flows"], *FLOW.tolist()],
    "lists": {
        "A": pairs(["Origin", "Destination", "Pallets"], UNITS, FLOW),
        "B": pairs(["From", "To", "Metres"], ROOMS, np.triu(DISTANCE)),
    },
    "list in Polish": [*pairs(["Skąd", "Dokąd", "Ile"], UNITS, FLOW), [], *distance()],
    "list numbered": [*pairs(["i", "j", "flow"], ONE_TO_FOUR, FLOW), [], *distance()],
    "metric in the title": [
        *flow(),
        [],
        ["Manhattan distances"],
        *listing("Room", "XY", ROOMS, POINTS),
    ],
}


@pytest.mark.parametrize("kind", PLAIN)
def test_plain_charts_need_no_option(kind, tmp_path):
    assert read_noting(saved(tmp_path / "a.csv", PLAIN[kind]))[0].fingerprint == QAP.fingerprint


LETTERS = np.array(list("UOIEA"))[FLOW % 5]
MARKS = [["X" * ((i, k) in [(0, 1), (2, 3)]) for k in range(4)] for i in range(4)]
BARRED = {"forbidden": [(0, 1), (2, 3)]}
DOUBTFUL = {
    "coordinates": ([*flow(), [], *listing("Site", ["x (m)", "y (m)"], ROOMS, POINTS)], QAP),
    "zeros below": ([*flow(), *distance(blank=np.greater, mark=0)], QAP),
    "letters": ([*chart("REL", UNITS, LETTERS, np.equal), *distance()], hr.QAP(FLOW % 5, DISTANCE)),
    "liking": ([*flow("Likes"), *distance("Neighbours")], hr.QAP(FLOW, DISTANCE, maximize=True)),
    "costs of what": (both(chart("Cost", UNITS, RATES)), hr.QAP(FLOW * RATES, DISTANCE)),
    "pairs of what": (
        both([["Unit", "Room"], ["Lab", "East"]]),
        hr.QAP(FLOW, DISTANCE, fixed={2: 1}),
    ),
    "a lone pair": (both([["Lab", "East"]]), hr.QAP(FLOW, DISTANCE, fixed={2: 1})),
    "marks of what": (both(listing("", ROOMS, UNITS, MARKS)), hr.QAP(FLOW, DISTANCE, **BARRED)),
    "a column too many": (
        [*listing("Flow", UNITS, UNITS, FLOW, after={"Area": [4, 2, 3, 9]}), *distance()],
        QAP,
    ),
    "two triangles": (
        (np.triu(DISTANCE) + np.tril(FLOW)).tolist(),
        hr.QAP(np.tril(FLOW), DISTANCE),
    ),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubt_is_an_error_and_one_of_its_meanings_is_right(kind, tmp_path):
    content, clean = DOUBTFUL[kind]
    file = saved(tmp_path / "a.csv", content)
    with pytest.raises(hr.InputError):
        read_noting(file)
    assert clean.fingerprint in [problem.fingerprint for problem in settled(file, 1)]


CROSSED = np.where(np.array(MARKS) == "X", "X", COSTS)
RULES = {
    "linear": (both(listing("", ROOMS, UNITS, COSTS)), {"linear": COSTS}),
    "linear turned": (both(turned(listing("Rent", ROOMS, UNITS, COSTS))), {"linear": COSTS}),
    "linear with crosses": (
        both(listing("Fixed costs", ROOMS, UNITS, CROSSED)),
        {"linear": COSTS * (CROSSED != "X"), **BARRED},
    ),
    "fixed": (
        both([["Fixed"], ["Unit", "Room"], ["Lab", "East"], ["Ward", "North"]]),
        {"fixed": {2: 1, 3: 0}},
    ),
    "fixed for some": (
        both([["Unit", "Fixed room"], ["Triage"], ["Lab", "East"], ["Ward"]]),
        {"fixed": {2: 1}},
    ),
    "fixed, one line": (both([["Pinned"], ["Lab", "East"]]), {"fixed": {2: 1}}),
    "fixed in a heading": (
        both([["Department", "Must stay in"], ["Lab", "East"]]),
        {"fixed": {2: 1}},
    ),
    "forbidden pairs": (both([["Not allowed", ""], ["Triage", "East"], ["Lab", "West"]]), BARRED),
    "a negation": (
        both([["Unit", "Never allowed in"], ["Triage", "East"], ["Lab", "West"]]),
        BARRED,
    ),
    "forbidden marks": (both(listing("Forbidden", ROOMS, UNITS, MARKS)), BARRED),
    "forbidden sheet": (
        {"F": flow(), "D": distance(), "Verboten": listing("", ROOMS, UNITS, MARKS)},
        BARRED,
    ),
    "allowed": (both(listing("Allowed", ROOMS, UNITS, 1 * (np.array(MARKS) == ""))), BARRED),
}


@pytest.mark.parametrize("kind", RULES)
def test_rules_come_from_further_tables(kind, tmp_path):
    content, rules = RULES[kind]
    problem, _ = read_noting(saved(tmp_path / "a.csv", content))
    assert problem.fingerprint == hr.QAP(FLOW, DISTANCE, **rules).fingerprint


def test_a_cost_for_each_trip_multiplies_the_flows(tmp_path):
    sheets = {"Loads": flow(""), "Cost per load-metre": chart("", UNITS, RATES), "m": distance("")}
    problem, _ = read_noting(saved(tmp_path / "a.csv", sheets))
    assert problem.fingerprint == hr.QAP(FLOW * RATES, DISTANCE).fingerprint


@pytest.mark.parametrize("delimiter", ", ")
def test_two_files_are_one_instance_and_one_is_refused(tmp_path, delimiter):
    suffix = ".csv" if delimiter == "," else ".txt"
    halves = {"distances": DISTANCE, "flows": FLOW}
    files = [
        saved(tmp_path / f"{name}{suffix}", x.tolist(), delimiter) for name, x in halves.items()
    ]
    assert (
        read_noting(files, fix={2: 3})[0].fingerprint
        == hr.QAP(FLOW, DISTANCE, fixed={1: 2}).fingerprint
    )
    for half in (
        flow(""),
        pairs(["a", "b", "n"], ONE_TO_FOUR, FLOW),
        listing("Site", "xy", ROOMS, POINTS),
    ):
        with pytest.raises(hr.InputError, match="name both files"):
            hr.read(saved(tmp_path / "half.csv", half))


STRINGS, ROUTES = ["GATC", "TACG", "CCAT"], [["10", "2"], ["2", "7", "10"], ["7", "2"]]


def column(heading, cells, **more):
    return listing("Name", [heading], "abc", [[cell] for cell in cells], **more)


@pytest.mark.parametrize(
    ("content", "strings"),
    [
        *(([[x], *zip(STRINGS)], STRINGS) for x in ["Oligo", "Primers", "DNA sequence", "Sequenz"]),
        (column("Probe sequence", STRINGS), STRINGS),
        (
            column("Sequence (5'-3')", STRINGS, after={"Length": [4] * 3, "Tm": [55, 58, 61]}),
            STRINGS,
        ),
        ([["Our probes"], [], *column("seq", STRINGS), [], ["Ordered in May"]], STRINGS),
        (column("string", ["0101", "0011", "1100"]), ["0101", "0011", "1100"]),
        ([["word"], ["sword"], ["rowd"]], ["word", "sword", "rowd"]),
        (column("Routing", map(" -> ".join, ROUTES)), ROUTES),
        (column("Route", map("-".join, ROUTES)), ROUTES),
        (
            [["Part", "Op 1", "Op 2", "Op 3"], ["a", "saw", "mill"], ["b", "mill", "saw", "oil"]],
            [["saw", "mill"], ["mill", "saw", "oil"]],
        ),
    ],
)
def test_strings_and_routes(content, strings, tmp_path):
    problem, _ = read_noting(saved(tmp_path / "a.csv", content))
    assert problem.fingerprint == hr.Supersequence(strings).fingerprint


def test_separators_in_strings_are_a_doubt(tmp_path):
    file = saved(tmp_path / "a.csv", column("Sequence", map(" ".join, ROUTES)))
    assert list(map(optimum, settled(file, 1))) == [4, 5, 8]
