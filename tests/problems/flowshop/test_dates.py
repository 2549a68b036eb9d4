"""Dates and durations in, and the same out."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from typed_tables import read_noting, saved, settled

import hybridray as hr

TIMES = [[300, 90], [420, 240], [60, 600]]
START = dt.datetime(2027, 1, 4, 8)
DUE = [START + dt.timedelta(minutes=each) for each in (400, 700, 2000)]
PLAIN = hr.FlowShop(TIMES, objective="tardiness", due=[400, 700, 2000], release=[0, 30, 0])
SPANS = np.array(TIMES, "m8[m]")


def table(tmp_path, **columns):
    rows = [["Job", "Saw (min)", "Mill (min)", *columns]]
    rows += [[job, *TIMES[k], *(x[k] for x in columns.values())] for k, job in enumerate("ABC")]
    return saved(tmp_path / "shop.csv", rows)


def due_in(source, **options):
    shop, warnings = read_noting(source, **{"objective": "tardiness", "start": START} | options)
    return shop.due.tolist(), " ".join(warnings)


@pytest.mark.parametrize(
    ("times", "wrap"),
    [
        (SPANS, lambda dates: np.array(dates, "M8[ns]")),
        (SPANS.tolist(), list),
        (pd.DataFrame(SPANS.astype("m8[s]")), pd.Series),
        (pd.DataFrame(SPANS.astype("m8[ms]")).assign(job=list("abc")), pd.DatetimeIndex),
        (dict(enumerate(SPANS)), lambda dates: dict(enumerate(dates))),
    ],
)
def test_a_shop_takes_timedeltas_and_datetimes(times, wrap):
    release = wrap([START, START + dt.timedelta(minutes=30), START])
    shop = hr.FlowShop(times, objective="tardiness", due=wrap(DUE), release=release)
    assert shop.fingerprint == PLAIN.fingerprint
    dated, plain = shop.schedule([1, 0, 2]), PLAIN.schedule([1, 0, 2])
    assert list(dated.end) == list(START + pd.to_timedelta(plain.end, "min"))
    assert list(dated.lateness) == list(pd.to_timedelta(plain.lateness, "min"))


def test_a_missing_due_date_is_none_and_setups_are_durations_too():
    setups = np.full((3, 3), 90, "m8[s]")
    shop = hr.FlowShop(
        SPANS, objective="tardiness", due=[pd.NaT, *DUE[1:]], setups=setups, start=START
    )
    assert (shop.calendar.unit, shop.due[0], shop.setups[0, 1]) == ("s", np.inf, 90)
    assert shop.schedule([0, 1, 2]).due.isna().tolist() == [True] * 2 + [False] * 4


def test_a_night_in_which_the_clocks_change_is_an_hour_short():
    start, due = (
        dt.datetime(2027, 3, day, 12, tzinfo=ZoneInfo("Europe/Berlin")) for day in (27, 28)
    )
    shop = hr.FlowShop([[24]], objective="tardiness", due=[due], start=start, unit="h")
    assert (shop.evaluate([0]), shop.schedule([0]).end[0].hour) == (1, 13)


@pytest.mark.parametrize(
    ("times", "rules", "cause"),
    [
        (SPANS, {"due": DUE}, "give start="),
        (TIMES, {"due": DUE, "start": START}, "times holds plain numbers"),
        (SPANS, {"due": [400, 700, 2000]}, "due holds plain numbers"),
        (SPANS, {"due": DUE, "start": "2027-01-04T08:00Z"}, "has a time zone"),
        (SPANS, {"due": DUE, "start": "Monday"}, "must be a date"),
        (TIMES, {"due": DUE, "start": START, "unit": "shift"}, "unknown unit"),
        ([[START]], {"due": [START], "start": START}, "times must hold durations"),
        ([[dt.timedelta(1), pd.NaT]], {"due": [START], "start": START}, "not a finite number"),
    ],
)
def test_what_cannot_be_counted_is_refused(times, rules, cause):
    with pytest.raises(hr.InputError, match=cause):
        hr.FlowShop(times, objective="tardiness", **rules)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("zone", ["", "+01:00"])
def test_exported_dates_read_back_give_the_objective(tmp_path, suffix, zone):
    source = table(tmp_path, Due=[f"{DUE[0]}{zone}", f"{DUE[1]}{zone}", ""])
    shop, _ = read_noting(source, objective="tardiness", start=START)
    hr.solve(shop, "bb", workers=1, out=tmp_path / "run")
    result = hr.resume(tmp_path / "run", workers=1)  # which has to find the calendar in the folder
    hr.export(result, file := tmp_path / f"plan{suffix}")
    plan = pd.read_excel(file) if suffix == ".xlsx" else pd.read_csv(file, parse_dates=[2, 3, 4])
    jobs = plan.groupby("job").agg({"end": "max", "due": "first"})
    assert (jobs.end - jobs.due).clip(pd.Timedelta(0)).sum() == pd.Timedelta(
        minutes=result.objective
    )
    assert result.objective > 0
    assert plan.start.min().replace(tzinfo=None) == START
    assert list(pd.to_timedelta(plan.lateness).dropna()) == list(result.table().lateness.dropna())
    if suffix == ".xlsx":
        assert all(cell.is_date for cell in openpyxl.load_workbook(file).active[2][2:])


def test_the_summary_speaks_of_dates_and_durations(tmp_path):
    shop, _ = read_noting(table(tmp_path, Due=DUE), objective="tardiness", start=START)
    answer = hr.solve(shop, "bb", workers=1)._answer
    assert answer.amount(260) == "260 min"
    assert answer.lines() == {
        "order": "A, B, C",
        "ends": "2027-01-05 10:00:00",
        "late": "B by 4 h 20 min",
    }


@pytest.mark.parametrize(
    "origin", [pd.Timestamp(START), pd.Timestamp(START, tz="UTC"), pd.Timedelta(0)]
)
def test_a_chart_of_dates_or_durations_has_the_bars_of_the_plain_one(origin):
    plain = PLAIN.schedule([0, 1, 2])
    moments = {
        k: origin + pd.to_timedelta(plain[k], "min") for k in ("start", "end", "due", "release")
    }

    def shares(schedule):
        ax = hr.plot_gantt(schedule, Figure().subplots())
        ax.figure.draw_without_rendering()
        ends = [path.vertices[:, 0].max() for path in ax.collections[0].get_paths()]
        return (ends - ax.get_xlim()[0]) / np.ptp(ax.get_xlim()), ax.get_xticklabels()[2].get_text()

    (dated, label), (usual, _) = shares(plain.assign(**moments)), shares(plain)
    assert np.allclose(dated, usual)
    assert ":" in label


def test_serial_numbers_are_dates(tmp_path):
    source = table(tmp_path, Due=[46392, 46393.5, 46394])
    due, warnings = due_in(source)
    assert due == [16 * 60, 52 * 60, 64 * 60]
    assert "46392 is 2027-01-05" in warnings
    with pytest.raises(hr.InputError, match="need a start"):
        due_in(source, start=None)
    assert due_in(source, start=None, use={"Due": "due"})[0][0] == 46392


def test_the_year_comes_first_where_only_that_makes_sense(tmp_path):
    due, warnings = due_in(table(tmp_path, Due=["27/01/05", "27/01/06", "27/01/07"]))
    assert (due, "year first" in warnings) == ([960, 2400, 3840], True)
    assert (
        due_in(table(tmp_path, Due=["27/01/27", "28/01/27", "13/02/27"]))[0][0] == 23 * 1440 - 480
    )


def test_a_bare_due_date_is_its_midnight_unless_that_is_before_the_start(tmp_path):
    source = table(tmp_path, Due=["2027-01-05", "2027-01-05 12:00", "2027-01-02"])
    due, warnings = due_in(source)
    assert due == [960, 1680, -3360]
    assert "--due-at" in warnings
    assert "2027-01-02 00:00:00 is late before work begins" in warnings
    assert due_in(source, due_at="17:00")[0] == [1980, 1680, -2340]
    today = table(tmp_path, Due=["2027-01-04"] * 3)
    shops = settled(today, None, objective="tardiness", start=START)
    assert [shop.due[0] for shop in shops] == [960, 540, -480]
    with pytest.raises(hr.InputError, match="a time of day such as 17:00, not 'noon'"):
        due_in(today, due_at="noon")


def test_dates_in_several_zones_are_moments(tmp_path):
    source = table(
        tmp_path, Due=["2027-01-04T12:00Z", "2027-01-04T12:00+01:00", "2027-01-04 12:00"]
    )
    assert due_in(source, start="2027-01-04T08:00+01:00")[0] == [300, 240, 240]


def test_a_column_of_start_dates_is_the_start_or_else_a_doubt(tmp_path):
    due, warnings = due_in(table(tmp_path, Start=[START] * 3, Due=DUE), start=None)
    assert (due, "work begins at 2027-01-04 08:00" in warnings) == ([400, 700, 2000], True)
    varied = table(tmp_path, Start=[DUE[0], START, START], Due=DUE)
    released, begun, _ = settled(varied, None, objective="tardiness")
    assert (released.release.tolist(), begun.release) == ([400, 0, 0], None)
    assert released.calendar == begun.calendar == ("min", START)


def test_each_column_has_its_own_clock(tmp_path):
    rows = [["Job", "Cut (mm:ss)", "Weld (hh:mm)"], ["A", "1:30", "1:30"], ["B", "0:45", "2:00"]]
    assert read_noting(saved(tmp_path / "a.csv", rows))[0].times.tolist() == [
        [90, 5400],
        [45, 7200],
    ]


def test_dates_that_look_like_numbers_are_not_taken_for_minutes(tmp_path):
    assert due_in(table(tmp_path, Due=[20270105, 20270106, 20270107]))[0] == [960, 2400, 3840]
    assert "are no dates" in due_in(table(tmp_path, Due=[270105, 270106, 270107]))[1]
    with pytest.raises(hr.InputError, match=r"'05\.01\.' is no date like"):
        due_in(table(tmp_path, Due=["05.01.", "06.01.", "7.1."]))


def test_a_note_may_give_the_start_and_a_doubtful_one_matters_only_for_due_dates(tmp_path):
    file = table(tmp_path, Due=["Jan 4 2027 5pm"] * 3)
    file.write_text(f"Start:,{START}\n\n{file.read_text()}")
    assert due_in(file, start=None)[0] == [540] * 3
    assert hr.read(table(tmp_path, Start=["01/02/2027"] * 3)).calendar is None
