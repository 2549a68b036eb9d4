"""Flow shops as different people type them."""

import datetime as dt

import numpy as np
import pytest
from typed_tables import beside, listing, read_noting, saved, settled, turned

import hybridray as hr

TIMES = [[12, 5, 9], [4, 14, 6], [8, 8, 3], [15, 2, 11], [6, 10, 7]]
JOBS, MACHINES = ["Door", "Stair", "Desk", "Crate", "Ladder"], ["Sawing", "Gluing", "Varnish"]
SUMS, COLUMN_SUMS = np.sum(TIMES, 1).tolist(), np.sum(TIMES, 0).tolist()
IDS, DUE, RANKS = [7012, 7015, 7016, 7031, 7040], [40, 25, 60, 33, 52], [2, 1, 3, 1, 2]
RELEASE, COUNT, ONE_TO_FIVE = [0, 9, 4, 0, 21], [3, 1, 2, 5, 2], [1, 2, 3, 4, 5]
CLIENTS = ["Ruiz", "Meyer", "Ruiz", "Okoro", "Li"]
SETUPS = [[(3 * i + 5 * k) % 7 * (i != k) for k in range(5)] for i in range(5)]
SHOP = hr.FlowShop(TIMES)


def shop(corner="Job", machines=MACHINES, jobs=JOBS, **more):
    return listing(corner, machines, jobs, TIMES, **more)


def operations(*headings, jobs=JOBS, machines=MACHINES, row=lambda j, m, k, t: [j, m, t]):
    body = [row(j, m, k, TIMES[i][k]) for i, j in enumerate(jobs) for k, m in enumerate(machines)]
    return [list(headings), *body]


def numbered(stem, count):
    return [f"{stem}{k}" for k in range(1, count + 1)]


IDENTIFIERS = "JobID|Job #|Order|WO|Ticket|Part no.|S/N|Auftragsnummer|Auftrag|N° commande|Pedido"
IDENTIFIERS += "|Ordem|Commessa|Ordernr|Zlecenie|Batch|Item code|Ref"
TOTALS = "TOTAL|Sum|Total (min)|Row total|Total processing time|Gesamtzeit|Summe|Totaal|Razem|Σ|"
DUES = "Due|due_date|Deadline|Due (min)|DueDate|Promised|Liefertermin|Fällig|Échéance|Date limite"
DUES += "|Fecha de entrega|Prazo|Scadenza|Leverdatum|Customer due date"
REMARKS = "Priority|Prio|Weight|Priorität|Priorité|Prioridad|Cost ($)|Price|Weight (kg)|Customer no"
PLAIN = {
    **{f"id {x}": shop(x, jobs=IDS) for x in IDENTIFIERS.split("|")},
    **{f"running {x}": shop(x, jobs=ONE_TO_FIVE) for x in ["Nr", "#", "", "Lp.", "Task"]},
    **{f"name and {x}": shop(before={x: IDS}) for x in ["Order number", "PO", "ID", "Auftragsnr."]},
    **{f"total {x}": shop(after={x: SUMS}) for x in TOTALS.split("|")},
    **{f"total row {x}": [*shop(), [x, *COLUMN_SUMS]] for x in TOTALS.split("|")},
    **{f"due {x}": shop(after={x: DUE}) for x in DUES.split("|")},
    **{f"remark {x}": shop(after={x: RANKS}) for x in REMARKS.split("|")},
    **{f"mean {x}": [*shop(), [x, 9, 7.8, 7.2]] for x in ["Mean", "Avg.", "Moyenne", "Średnia"]},
    **{
        f"machine {x}": shop(machines=["Sawing", "Gluing", x])
        for x in [
            "Order picking",
            "Finish",
            "Mould release",
            "Finish time",
            "QC check",
            "Delivery",
            "Oven 2",
        ]
    },
    **{
        f"job {x}": shop(jobs=[*JOBS[:4], x])
        for x in ["Max", "Total Gym frame", "Machine", "Order", "Sum 41 poster"]
    },
    "number then name": shop("Lp.", jobs=ONE_TO_FIVE, before={"Wyrób": JOBS}),
    "name in the middle": shop("Line", jobs=["L1"] * 5, before={"Product": JOBS}),
    "both totals": [*shop(after={"Total": SUMS}), ["Total", *COLUMN_SUMS, sum(SUMS)]],
    "total under ids": [*shop("Order no", jobs=IDS), ["Total", *COLUMN_SUMS]],
    "total and due": [*shop(after={"Due": DUE}), [], ["Machine load", *COLUMN_SUMS, ""]],
    "total on top": [shop()[0], ["All jobs", *COLUMN_SUMS], *shop()[1:]],
    "statistics": [*shop(), ["Total", *COLUMN_SUMS], ["Max", 15, 14, 11], ["Min", 4, 2, 3]],
    "subtotals": [*shop()[:3], ["Subtotal", 16, 19, 15], *shop()[3:], ["Subtotal", 29, 20, 21]],
    "sum and mean": shop(after={"Razem": SUMS, "Mean": [round(x / 3, 1) for x in SUMS]}),
    "titles": [["Joinery"], ["Planner:", "Kim"], ["Date", "4.1.2027"], ["Shift", 2], [], *shop()],
    "title with facts": [["Week", 12, "Line", 3], *shop()],
    "sizes above": [["Jobs", 5], ["Machines", 3], [], *shop()],
    "footnotes": [*shop(), ["* estimated"], ["Source: time study, 2026"]],
    "fact below": [*shop(), [], ["Makespan", 71], ["Checked by", "Kim"]],
    "fact right below": [*shop(), ["Makespan", 71]],
    "units row": [shop()[0], ["", "min", "min", "min"], *shop()[1:]],
    "named units row": [shop()[0], ["Einheit", "[h]", "[h]", "[h]"], *shop()[1:]],
    "units below": [*shop(), ["Time in", "min", "min", "min"]],
    "subtotals by any name": [
        *shop()[:3],
        ["Monday", 16, 19, 15],
        *shop()[3:],
        ["Friday", 29, 20, 21],
    ],
    "longest step": shop(after={"Bottleneck": np.max(TIMES, 1)}),
    "mean with more words": [*shop(), ["Avg. per piece of furniture", 9, 7.8, 7.2]],
    "temperature": shop(after={"Oven (°C)": [180, 200, 220, 180, 160]}),
    "initials": shop(machines=["Saw (S)", "Drill (D)", "Weld (W)"]),
    "no square metres": shop(machines=["Time on M1", "time_m2", "Lathe (M3)"]),
    "no days": shop(machines=["machine_c", "machine_d", "machine_g"]),
    "banner": [["", "Processing time (min)"], *shop()],
    "two levels": [["Job", "Times", "", "", "Due"], ["", *MACHINES], *shop(after={"": DUE})[1:]],
    "merged over numbers": [["", "Machines"], *shop(machines=[1, 2, 3])],
    "numbered and due": shop(machines=[1, 2, 3], jobs=ONE_TO_FIVE, after={"Due": DUE}),
    "backslash": shop("Auftrag \\ Maschine", [1, 2, 3], ONE_TO_FIVE),
    "unit cells": shop(cell="{} mins".format),
    "hour cells": shop(cell="{}h".format),
    "unit headings": shop(machines=["saw_min", "glue_min", "varnish_min"]),
    "clock": shop(cell="0:{:02}".format),
    "clock with seconds": shop(cell="00:{:02}:00".format),
    "durations": {"Plan": shop(cell=lambda x: dt.timedelta(minutes=x))},
    "mixed units": shop(cell=lambda x: f"{x / 60} h" if x in (6, 12, 15) else f"{x} min"),
    "text columns": shop(before={"Customer": CLIENTS}, after={"Uwagi": ["", "pilne", "", "", ""]}),
    "dates as text": shop(after={"Ship": [f"{day}/03/2027" for day in (2, 9, 11, 16, 25)]}),
    "running order": shop(after={"Current order": [3, 1, 2, 5, 4]}),
    "across": turned(shop("", numbered("Stage ", 3), numbered("Order ", 5))),
    "across short": turned(shop("", numbered("M", 3), numbered("J", 5))),
    "across letters": turned(shop("Jobs", ["Cutting", "Sewing", "Packing"], "ABCDE")),
    "across German": turned(shop("Maschine", ["Säge", "Presse", "Lack"])),
    "across Spanish": turned(shop("Trabajo", numbered("Máquina ", 3), ONE_TO_FIVE)),
    "across processes": turned(shop("", ["Cut", "Drill", "Paint"])),
    "across work centre": turned(shop("Work centre")),
    "across with due": turned(shop("Job", numbered("M", 3), "ABCDE", after={"Due date": DUE})),
    "across with totals": turned([*shop("Station", after={"Total": SUMS}), ["Sum", *COLUMN_SUMS]]),
    "across under a banner": [["", "Job"], *turned(shop("", "ABC", ONE_TO_FIVE))],
    "across with times": turned(shop("Job", [f"Time on machine {x}" for x in "ABC"], ONE_TO_FIVE)),
    "corner names the header": shop("Machine", numbered("M", 3), numbered("J", 5)),
    "long": operations("Order", "Operation", "Duration"),
    "long French": operations("Tâche", "Poste", "Durée (min)", jobs=IDS),
    "long Polish": operations("Zlecenie", "Stanowisko", "Czas"),
    "long numbers": operations("j", "m", "p", jobs=range(5), machines=range(3)),
    "long machine first": operations("Machine", "Job", "Time", row=lambda j, m, k, t: [m, j, t]),
    "long merged": operations("Job", "Machine", "Time", row=lambda j, m, k, t: [j * (k < 1), m, t]),
    "long in steps of 10.0": operations(
        "Job", "Seq", "Machine", "Time", row=lambda j, m, k, t: [j, 10.0 * k + 10, m, t]
    ),
    "long in any case": operations(
        "Job", "Machine", "Time", row=lambda j, m, k, t: [j.upper() if k else j, m, t]
    ),
    "long routing": operations(
        *["Part", "Op no", "Description", "Resource", "Run time", "Due"],
        row=lambda j, m, k, t: [j, 10 * k + 10, f"{m} the {j}", m, t, len(j)],
    ),
    "long with a row number": [
        [k or "#", *row] for k, row in enumerate(operations("job", "machine", "time"))
    ],
    "beside notes": beside(shop(), [["Shift", "early"], ["Crew", 4]]),
    "sheets": {
        "Read me": [["Times from the 2026 study"], ["Version", 4]],
        "Customers": listing("Customer", ["Orders", "Rating"], "ABC", [[3, 5], [2, 4], [8, 1]]),
        "Plan": shop(),
        "Deadlines": listing("Job", ["Day"], JOBS[::-1], [[x] for x in DUE]),
    },
    "bare": TIMES,
    "bare with sums": [[*row, sum(row)] for row in TIMES],
    "no header": shop()[1:],
    "no names": shop(None),
    "as R writes it": [MACHINES, *shop()[1:]],
}


@pytest.mark.parametrize("kind", PLAIN)
def test_plain_tables_need_no_option(kind, tmp_path):
    problem, _ = read_noting(saved(tmp_path / "a.csv", PLAIN[kind]))
    assert problem.fingerprint == SHOP.fingerprint


DOUBTFUL = {
    "foreign release times": shop(before={"Gotowe": RELEASE}),
    "a whole mean": [*shop(), ["Typical", 9, 8, 7]],
    "foreign quantities": shop(before={"Sztuki": [10, 50, 20, 25, 10]}),
    "foreign due dates": shop(after={"Határidő": DUE}),
    "setup of one machine": shop(after={"Gluing setup": COUNT}),
    "end of an earlier schedule": shop(after={"Finish": [26, 37, 45, 60, 72]}),
    "corner of a textbook": turned(shop("Job", ["Smith", "Jones", "Brown"], ONE_TO_FIVE)),
    "quantity": shop(before={"Lot size": COUNT}),
    "setup column": shop(before={"Changeover": COUNT}),
    "stale total": [*shop(), ["Total", 40, 30, 20]],
    "section": [*shop()[:3], ["Afternoon"], *shop()[3:]],
    "capacity row": [*shop(), ["Capacity", 480, 480, 240]],
    "no heading": shop(after={"": DUE}),
    "foreign number": shop(before={"Zlecenie": [212, 205, 230, 218, 207]}),
    "almost due": shop(after={"Due in shop hours": DUE}),
    "two weeks": {"Week 1": shop(), "Week 2": shop(cell=lambda x: x + 1)},
    "unit for some": shop(cell=lambda x: f"0:{x:02}" if x > 9 else x),
    "routes": shop(after={"Route": ["A-B-C", "B-A-C", "A-B-C", "C-B-A", "A-C-B"]}),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubt_is_an_error_and_one_of_its_meanings_is_right(kind, tmp_path):
    file = saved(tmp_path / "a.csv", DOUBTFUL[kind])
    with pytest.raises(hr.InputError):
        read_noting(file)
    assert SHOP.fingerprint in [problem.fingerprint for problem in settled(file, 1)]


def setups(corner, scale=1):
    return listing(corner, JOBS, JOBS, SETUPS, cell=lambda x: scale * x)


DATES = [dt.datetime(2027, 3, 1) + dt.timedelta(hours=x) for x in DUE]
PAIRS = [[a, b, SETUPS[i][k]] for i, a in enumerate(JOBS) for k, b in enumerate(JOBS) if i != k]
LATE, BY_MACHINE = {"objective": "tardiness"}, [np.multiply(SETUPS, k) for k in (1, 2, 3)]
RULES = {
    **{
        f"release {x}": (shop(before={x: RELEASE}), {}, {"release": RELEASE})
        for x in ["Ready", "Arrival time", "Available from", "Freigabe", "Llegada", "release_date"]
    },
    "due": (shop(after={"Deadline": DUE}), LATE, LATE | {"due": DUE}),
    "weights": (
        shop(after={"Due": DUE, "Weight": RANKS}),
        LATE,
        LATE | {"due": DUE, "weights": RANKS},
    ),
    "due elsewhere": (
        {"Times": shop(), "Due": [["Job", "Due"], *list(zip(JOBS, DUE, strict=True))[::-1]]},
        LATE,
        LATE | {"due": DUE},
    ),
    "due in hours": (
        shop(cell="{} min".format, after={"Due (h)": [1, 2, 0.5, 1, 3]}),
        LATE,
        LATE | {"due": [60, 120, 30, 60, 180]},
    ),
    "calendar": (
        {"Plan": shop(after={"Due": DATES})},
        LATE | {"start": "2027-03-01", "unit": "h"},
        LATE | {"due": DUE},
    ),
    "calendar as text": (
        shop(after={"Termin": [f"{x:%d.%m.%Y %H:%M}" for x in DATES]}),
        LATE | {"start": dt.date(2027, 3, 1), "unit": "h"},
        LATE | {"due": DUE},
    ),
    "times of day": (
        shop(cell="{} min".format, after={"Ready": [f"8:{x:02}" for x in RELEASE]}),
        {"start": "8:00"},
        {"release": RELEASE},
    ),
    "buffer": (shop(), {"buffer": "no-wait"}, {"buffer": "no-wait"}),
    "setups": ([*shop(), [], *setups("Setup")], {}, {"setups": SETUPS}),
    "setups to from": ([*shop(), [], *turned(setups("To \\ From"))], {}, {"setups": SETUPS}),
    "setups untitled": ([*shop(), [], *setups("From/To")], {}, {"setups": SETUPS}),
    "setups listed": (
        {"Times": shop(), "Changeovers": [["From", "To", "Minutes"], *PAIRS]},
        {},
        {"setups": SETUPS},
    ),
    "setups by machine": (
        {"Times": shop()} | {f"Setup {MACHINES[k]}": setups("", k + 1) for k in (2, 0, 1)},
        {},
        {"setups": BY_MACHINE},
    ),
}


@pytest.mark.parametrize("kind", RULES)
def test_rules_come_from_columns_and_tables(kind, tmp_path):
    content, options, rules = RULES[kind]
    problem, _ = read_noting(saved(tmp_path / "a.csv", content), **options)
    assert problem.fingerprint == hr.FlowShop(TIMES, **rules).fingerprint


def test_unused_due_dates_name_the_objective(tmp_path):
    _, (warning,) = read_noting(saved(tmp_path / "a.csv", shop(after={"Due": DUE})))
    assert "--objective tardiness" in warning


def test_calendar_dates_ask_for_a_start_a_unit_and_the_order_of_their_numbers(tmp_path):
    file = saved(tmp_path / "a.csv", shop(after={"Due": [f"0{k}/02/2027" for k in ONE_TO_FIVE]}))
    shops = settled(file, 1, objective="tardiness")
    assert {(0, 24, 48, 72, 96), (0, 31, 59, 90, 120)} <= {tuple(x.due - x.due[0]) for x in shops}
    assert all(each.calendar.start.date() <= dt.date.today() for each in shops)


def test_a_sum_by_chance_in_a_tiny_table_stays_a_machine(tmp_path):
    file = saved(tmp_path / "a.csv", listing("Job", MACHINES, "AB", [[2, 3, 5], [1, 6, 7]]))
    problem, warnings = read_noting(file)
    assert problem.times.shape == (2, 3)
    assert "Varnish" in warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (shop(), LATE, "needs due dates"),
        ([*shop(), [], *setups("Setup")[:4]], {}, "do not match|3 jobs"),
        ([*shop(), [], *listing("Setup", "AB", "AB", [[0, 1], [2, 0]])], {}, "named 'A'"),
        (
            [*operations("Job", "Machine", "Time"), *[["Box", x, 1] for x in MACHINES[::-1]]],
            {},
            "job shop",
        ),
        (listing("Job", ["Due", "Release"], JOBS, TIMES), {}, "no processing times"),
        (shop(cell=lambda x: "" if x == 14 else x), {}, "skips that machine"),
        (shop(cell=lambda x: "tbd" if x == 14 else x), {}, "line 3: 'tbd' is not a number"),
        (shop(cell="{} shifts".format), {}, "'12 shifts' is not a number"),
        ([*shop()[:2], ["Box", "tbd", "ask", "soon"], *shop()[2:]], {}, "'Box' has no numbers"),
        (shop(), {"ignore": "Weld"}, "'Weld' names no column"),
        (shop(), {"use": {"Gluing": "glue"}}, "unknown role 'glue'"),
        (
            shop(),
            {"metric": "euclidean", "problem": "flowshop"},
            "only with --problem gqap or q3ap or qap",
        ),
    ],
)
def test_bad_shops_get_one_error_that_names_the_cause(content, options, message, tmp_path):
    with pytest.raises(hr.InputError, match=message):
        read_noting(saved(tmp_path / "a.csv", content), **options)
