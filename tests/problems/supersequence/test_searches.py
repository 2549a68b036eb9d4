import cases
import numpy as np
import pandas as pd
import pytest

import hybridray as hr
from hybridray.problems.core.text import Text
from hybridray.problems.supersequence.heuristics.windows import Windows
from hybridray.problems.supersequence.proofs.bounds import counting_bound
from hybridray.problems.supersequence.reading.generator import random_strings

TOKENS = dict(zip("abcdef", ["saw", "hot press", 12, "1-2", "", 3], strict=True))


@pytest.mark.parametrize("method", ["auto", "bb", "beam"])
@pytest.mark.parametrize("seed", range(3))
def test_tokens_give_the_optimum_of_letters_and_survive_a_resume(method, seed, tmp_path):
    letters = cases.strings("wide", seed)
    problem = hr.Supersequence([[TOKENS[each] for each in word] for word in letters.strings])
    hr.solve(problem, method, iterations=2, workers=1, out=tmp_path / "run")
    result = hr.resume(tmp_path / "run", workers=1)
    assert (result.status, result.objective) == ("optimal", cases.optimum(letters))
    back = {token: letter for letter, token in TOKENS.items()}
    assert cases.is_feasible(letters, "".join(back[token] for token in result.solution))
    assert problem.parse_solution(Text.open(tmp_path / "run/best.sln"))[0] == result.solution


@pytest.mark.parametrize("typed", ["1-12-3", "1, 12, 3", "1 12 3", "1\n12\n3\n", "[1, 12, 3]"])
def test_a_route_may_be_typed_in_any_usual_way(typed, tmp_path):
    problem = hr.Supersequence([np.array([1, 12]), (12, 3)])
    assert problem.parse_solution(Text(typed, tmp_path)) == ([1, 12, 3], None)


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_named_strings_mean_their_values(kind):
    problem = hr.Supersequence(kind({"left": "AC", "right": "CG"}))
    assert (problem.strings, problem.labels["strings"]) == (("AC", "CG"), ["left", "right"])


@pytest.mark.parametrize(
    ("strings", "message"),
    [
        (["ab", ["a"]], "one is a string and one a list"),
        ([["a", 1.5]], "holds 1.5"),
        ([[1, "1"]], "write them alike"),
        ([{"a", "b"}], "not a string or a list"),
        (["a" * 30_000] * 200, "the limit is 100,000,000"),
    ],
)
def test_bad_strings_are_refused_by_name(strings, message):
    with pytest.raises(hr.InputError, match=message):
        hr.Supersequence(strings)


def test_the_counting_bound_follows_its_definition():
    problem = random_strings(5, [9, 0, 14, 14, 3])
    most = [max(word.count(each) for word in problem.strings) for each in problem.alphabet]
    assert counting_bound(problem.model().text, 5) == sum(most)


@pytest.mark.slow
def test_windows_shorten_long_strings():
    problem, rng = random_strings(4, [3000, 2500, 2800, 40, 0]), np.random.default_rng(0)
    model = problem.model()
    walk = model.walk("realign", rng)
    assert isinstance(walk, Windows)
    for _ in range(200):
        walk.advance(walk.stride)
    cost, genes = walk.best()
    assert problem.evaluate(model.decode(genes)) == cost < 0.98 * model.size


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: hr.random_strings("AC", [10**10], 1), "10,000,000,000 is over the limit"),
        (lambda: hr.random_strings("AC", range(10**10)), "the limit is"),
        (lambda: hr.random_strings("AC", [30_000] * 10**6), "the limit is"),
        (lambda: hr.random_strings("AC", [-1]), "a length must be"),
        (lambda: hr.random_strings("AC", 40), "lengths must be a list"),
        (lambda: hr.random_strings(2.5), "the alphabet must be"),
        (lambda: hr.random_strings("AC", seed=-1), "seed must be"),
        (lambda: hr.gapped_copies("ACGT", 0.1, 10**10), "the limit is"),
        (lambda: hr.gapped_copies("A" * 10**7, 0.1, 10**4), "is over the limit"),
        (lambda: hr.gapped_copies("ACGT", 0.1, -1), "count must be"),
    ],
)
def test_the_generators_refuse_before_they_allocate(make, message):
    with pytest.raises(hr.InputError, match=message):
        make()
