import math

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.core.shares import rough_range, rough_time
from hybridray.runs.forecast import Forecast
from hybridray.search.coded_tree import CodedTree
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval
from hybridray.search.tree_size import Leaves, Shares, count


def test_leaves_are_counted_within_any_span():
    spans = [(2, 5), (5, 6), (9, 12)]
    for start in range(14):
        for end in range(start, 14):
            inside = [k for k in range(start, end) if any(a <= k < b for a, b in spans)]
            assert Leaves(spans).within(start, end) == len(inside)


def searched(seed):
    """A tree, its limit, and what was left of it and spent on it after every 50 nodes."""
    problem = cases.qap("symmetric", seed, 13)
    model = problem.model()
    limit = model.cost(model.encode(hr.solve(problem, "bb", workers=1, seed=0).solution))
    tree, code = model.prover().tree(), CodedTree(model.prover().radices())
    tree.freeze(limit)
    search, marks = IntervalSearch(tree, code, Interval(0, code.size)), []
    while rest := search.rest():
        marks.append((Leaves([rest[:2]]), tree.cursor.spent[0]))
        search.step(limit, 50)
    return tree, code, limit, marks


def counted(*arguments):
    steps = count(*arguments)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("seed", range(5))
def test_a_fifth_of_a_proof_tells_the_size_of_the_rest(seed):
    tree, code, limit, marks = searched(seed)
    (whole, _), (left, _) = marks[0], marks[len(marks) // 5]
    ratio = Shares(tree, code, lambda: False).left_per_done(whole, left, limit, expanding=True)
    assert 1 / 2 < (1 + ratio) / 5 < 2  # the whole proof, within a factor of two


def test_counts_have_no_bias_and_a_wide_one_is_exact():
    tree, code, limit, marks = searched(0)
    total, (left, done) = tree.cursor.spent[0], marks[len(marks) // 5]
    assert counted(tree, code, marks[0][0], limit, 1e9) == (total, total)
    efforts, sampled = np.mean([counted(tree, code, left, limit, 50) for _ in range(100)], axis=0)
    assert efforts == pytest.approx(total - done, rel=0.1)
    assert sampled < efforts / 10


def test_a_range_widens_as_the_sample_thins_and_then_has_no_upper_end():
    ranges = [Forecast(1, 1, leverage).around(600) for leverage in (50, 1e5, 1e9)]
    assert list(map(rough_range, ranges)) == ["4.5 to 22 min", "86 s to 3.7 h", "over 27 s"]


@pytest.mark.slow
def test_a_run_that_ends_unproved_says_what_the_proof_would_cost():
    runs = (hr.solve("tai25a", "bb", seconds, workers=1, seed=0) for seconds in (2, 8, 60))
    result = next(each for each in runs if each.core_hours_left)  # the first, unless we are starved
    assert 0.01 < result.core_hours_left < math.inf
    assert result.seconds_left >= 3600 * result.core_hours_left * 0.9
    assert result.core_hours_left_range[0] < result.core_hours_left
    assert hr.solve("tai12a", "bb", workers=1).core_hours_left is None


def test_times_are_shown_roughly():
    times = [rough_time(seconds) for seconds in (0.537, 100, 4000, 1e6, 1e11, 1e20)]
    assert times == ["0.54 s", "100 s", "67 min", "12 days", "3,200 years", "3.2e12 years"]
