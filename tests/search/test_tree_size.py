import math

import cases
import pytest

import hybridray as hr
from hybridray.problems.core.shares import rough_time
from hybridray.search import tree_size
from hybridray.search.coded_tree import CodedTree
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval
from hybridray.search.tree_size import Leaves, TreeSample


def test_leaves_are_counted_within_any_span():
    spans = [(2, 5), (5, 6), (9, 12)]
    for start in range(14):
        for end in range(start, 14):
            inside = [k for k in range(start, end) if any(a <= k < b for a, b in spans)]
            assert Leaves(spans).within(start, end) == len(inside)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("dear", [-1, math.inf], ids=["shared out", "counted"])
def test_a_fifth_of_a_proof_tells_the_size_of_the_rest(dear, seed, monkeypatch):
    monkeypatch.setattr(tree_size, "DEAR", dear)
    monkeypatch.setattr(tree_size, "LEAST_WIDTH", 60)
    problem = cases.qap("symmetric", seed, 13)
    model = problem.model()
    limit = model.cost(model.encode(hr.solve(problem, "bb", workers=1, seed=0).solution))
    tree, code = model.prover().tree(), CodedTree(model.prover().radices())
    tree.freeze(limit)
    search, marks = IntervalSearch(tree, code, Interval(0, code.size)), []
    while rest := search.rest():
        marks.append(rest)
        search.step(limit, 50)
    whole, left = (Leaves([each[:2]]) for each in (marks[0], marks[len(marks) // 5]))
    ratio = TreeSample(tree, code, lambda: False).left_per_done(whole, left, limit, seconds=1)
    assert 1 / 2 < (1 + ratio) / 5 < 2  # the whole proof, within a factor of two


def test_a_beam_as_wide_as_the_tree_counts_it_exactly(monkeypatch):
    monkeypatch.setattr(tree_size, "DEAR", math.inf)
    monkeypatch.setattr(tree_size, "LEAST_WIDTH", 10**6)
    model = cases.qap("symmetric", 0, 5).model()
    tree, code = model.prover().tree(), CodedTree(model.prover().radices())
    whole, left = Leaves([(0, code.size)]), Leaves([(code.weight(1), code.size)])
    assert TreeSample(tree, code, lambda: False).left_per_done(whole, left, math.inf, 1) == 4


@pytest.mark.slow
def test_a_run_that_ends_unproved_says_what_the_proof_would_cost():
    runs = (hr.solve("tai25a", "bb", seconds, workers=1, seed=0) for seconds in (2, 8, 60))
    result = next(each for each in runs if each.core_hours_left)  # the first, unless we are starved
    assert 0.01 < result.core_hours_left < math.inf
    assert result.seconds_left >= 3600 * result.core_hours_left * 0.9
    assert hr.solve("tai12a", "bb", workers=1).core_hours_left is None


def test_times_are_shown_roughly():
    times = [rough_time(seconds) for seconds in (0.537, 100, 4000, 1e6, 1e11, 1e20)]
    assert times == ["0.54 s", "100 s", "67 min", "12 days", "3,200 years", "3.2e12 years"]
