import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.supersequence.reading.generator import gapped_copies, random_strings

PROBLEMS = {
    "shop": lambda: cases.shop("plain", 0, 20),
    "knapsack": lambda: cases.knapsack("correlated", 0, 70),
    "huge knapsack": lambda: cases.knapsack("huge", 0, 40),
    "strings": lambda: random_strings(4, [12, 20, 25, 0, 9]),
    "many strings": lambda: random_strings(40, [8] * 70),
}


@pytest.fixture(params=PROBLEMS)
def problem(request):
    return PROBLEMS[request.param]()


def check(problem, model, candidate):
    solution = model.decode(candidate.genes)
    assert cases.is_feasible(problem, solution)
    assert model.units.objective(candidate.cost) == problem.evaluate(solution)


def test_members_stay_feasible_and_distinct_and_improve(problem):
    model, rng = problem.model(), np.random.default_rng(0)
    population = model.population(20, rng, local_search=0.05)
    for _ in range(30):
        population.add(model.candidate(model.random(rng)))
    first = population.members(1)[0].cost
    population.evolve(1500)
    members = population.members(20)
    assert len({member.genes.tobytes() for member in members}) == 20
    assert members[0].cost < first
    for member in members:
        check(problem, model, member)


def test_the_default_walk_stays_feasible_and_improves(problem):
    model, rng = problem.model(), np.random.default_rng(0)
    walk, start = model.walk(model.walks[0], rng), model.random(rng)
    walk.restart(start)
    for _ in range(5):
        walk.advance(400)
        check(problem, model, walk.current())
        check(problem, model, walk.best())
    assert walk.best().cost < model.cost(start)


def test_merges_follow_their_definitions():
    problem = hr.Supersequence(["ab", "ab", "bbbbbc"])
    assert hr.solve(problem, "mm", seed=0).solution == "abbbbbc"
    assert hr.solve(problem, "wmm", seed=0).solution[:2] == "bb"
    assert hr.solve(hr.Supersequence(["cba", "abba", "abc"]), "al").solution == "abcba"


def test_generators_are_seeded_and_follow_the_paper():
    first = random_strings(8, seed=1)
    assert first.strings == random_strings(8, seed=1).strings != random_strings(8, seed=2).strings
    assert ([len(each) for each in first.strings], len(first.alphabet)) == ([40] * 4 + [80] * 4, 8)
    copies = gapped_copies("ACGT" * 100, 0.2)
    assert copies.evaluate("ACGT" * 100) == 400
    assert np.mean([len(each) for each in copies.strings]) == pytest.approx(320, abs=10)
