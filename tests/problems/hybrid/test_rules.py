"""The checks on a hybrid flow shop's rules and timetables, and its shifts."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import hybridray as hr
from hybridray.problems.hybrid.shifts import week_of, written_week

NAN = np.nan
TIMES = pd.DataFrame([[2, 7], [3, NAN], [1, 4]], list("ABC"), ["Saw", "Mill"])
PLAN = [["A", "Saw", 0], ["B", "Saw", 2], ["C", "Saw", 5], ["A", "Mill 1", 2], ["C", "Mill 2", 6]]
MONDAY = dt.datetime(2027, 5, 3, 6)


def shop(times=TIMES, **rules):
    return hr.HybridFlowShop(times, **{"machines": {"Mill": 2}} | rules)


def test_the_three_objectives_of_a_timetable():
    assert shop().evaluate(PLAN) == 10
    assert shop(objective="flowtime", release=[0, 1, 2], weights=[1, 2, 3]).evaluate(PLAN) == 41
    assert shop(objective="tardiness", due=[8, 9, 7.5]).evaluate(PLAN) == 3.5
    assert shop(closed={"Mill": [(7, 9)]}, pause=True).evaluate(PLAN) == 12


@pytest.mark.parametrize(
    ("rules", "plan", "message"),
    [
        ({}, PLAN[:-1], "'C' has no operation at stage 'Mill'"),
        ({}, [*PLAN, ["B", "Mill 1", 20]], "'B' may not go to machine 'Mill 1'"),
        ({}, [*PLAN, ["A", "Mill 2", 20]], "'A' is twice at stage 'Mill'"),
        ({}, [*PLAN[:-1], ["C", "Mill 1", 6]], "'A' and job 'C' overlap on machine 'Mill 1'"),
        ({}, [*PLAN[:-1], ["C", "Mill 2", 5]], "before it leaves stage 'Saw' at 6"),
        ({}, [*PLAN[:-1], ["C", "Lathe", 6]], "Lathe"),
        ({}, [1, 2], r"a list of \[job, machine, start\]"),
        ({"release": [0, 3, 0]}, PLAN, "before its release at 3"),
        ({"after": [("A", "C")]}, PLAN, "'A', which it comes after, ends at 9"),
        ({"now": 1}, PLAN, "before now"),
        ({"frozen": [("C", "Mill 1", 9)]}, PLAN, "'C' is frozen on machine 'Mill 1' at 9"),
        ({"closed": {"Mill 2": [(9, 12)]}}, PLAN, "closed from 9 to 12"),
        (
            {"families": [0, 0, 1], "setups": [[0, 1], [0, 0]]},
            PLAN,
            "from job 'B' to job 'C' takes 1",
        ),
    ],
)
def test_a_timetable_is_told_the_rule_that_it_breaks(rules, plan, message):
    with pytest.raises(hr.InputError, match=message):
        shop(**rules).evaluate(plan)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"times": TIMES.mask(TIMES == 3)}, "job 'B' has no machine"),
        ({"after": ["AB", "BA"]}, "after must be a list"),
        ({"after": [("A", "B"), ("B", "C"), ("C", "A")]}, "circle: job 'A', then job 'B', then"),
        ({"after": [("A", "Z")]}, "'Z'"),
        ({"frozen": [("A", "Saw", 0), ("B", "Saw", 1)]}, "frozen.*'A' and job 'B' overlap"),
        ({"shifts": "Mon-Fri 6:00-12:00", "start": MONDAY, "unit": "h"}, "'A' takes 7 h on.*pause"),
        ({"shifts": "Mon-Fri 6:00-22:00"}, "shifts need a start"),
        ({"closed": {"Saw": [(5, 3)]}}, "does not end after it begins"),
        ({"machines": [1, 0]}, "whole numbers from 1"),
        ({"machines": None, "stages": [1, 0]}, "stages must count from 0"),
        ({"objective": "tardiness"}, "needs due dates"),
        ({"times": -TIMES}, "negative"),
    ],
)
def test_rules_that_cannot_be_kept_are_named(rules, message):
    with pytest.raises(hr.InputError, match=message):
        shop(**rules)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Mon-Fri 06:00-22:00", "Mon-Fri 06:00-22:00"),
        ("Mo–Fr 6-14, 14-22; Sa 6:00-12:00", "Mon-Fri 06:00-22:00; Sat 06:00-12:00"),
        ("weekdays 8am to 5pm", "Mon-Fri 08:00-17:00"),
        ("Sun 22:00-06:00", "Mon 00:00-06:00; Sun 22:00-24:00"),
        ("07:00-15:30 Monday, Wednesday", "Mon 07:00-15:30; Wed 07:00-15:30"),
        ("24/7", "always open"),
    ],
)
def test_shifts_as_people_write_them(text, meant):
    assert written_week(week_of(text)) == meant


@pytest.mark.parametrize("text", ["Mon-Fri 9-5", "06:00-22:00", "two shifts", "Mon-Fri 6-25", ""])
def test_doubtful_shifts_are_refused(text):
    with pytest.raises(hr.InputError, match="cannot read the shifts"):
        week_of(text)


def test_work_waits_out_a_weekend_in_dates_and_in_a_run_folder(tmp_path):
    hours, friday = TIMES.apply(pd.to_timedelta, unit="h"), dt.datetime(2027, 5, 7, 10)
    problem = shop(hours, shifts="Mon-Fri 08:00-16:00", start=friday, pause=True)
    table = hr.solve(problem, out=tmp_path).table()
    assert table.end.max() == dt.datetime(2027, 5, 10, 11)
    assert hr.resume(tmp_path, time_limit=0).table().equals(table)
    assert problem.evaluate(table) == 73 * 60


def test_a_flow_shop_takes_changeovers_between_families():
    chart = pd.DataFrame([[1, 5], [9, 2]], ["red", "blue"], ["red", "blue"])
    problem = hr.FlowShop([[3, 1]] * 3, families=["blue", "red", "blue"], setups=chart)
    assert problem.setups.tolist() == [[0, 9, 2], [5, 0, 5], [2, 9, 0]]
    with pytest.raises(hr.InputError, match="no row and column for the family 'green'"):
        hr.FlowShop([[3, 1]] * 2, families=["red", "green"], setups=chart)
