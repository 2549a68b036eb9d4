"""The defaults of `ma-beam` and its parts are those of Gallardo et al."""

import itertools
import math

import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.actors.roles.memetic_island import MemeticIsland
from hybridray.problems.knapsack.proofs.nodes import parts
from hybridray.search.beam import BeamSearch


def levels(beam, width, limit=math.inf):
    search = BeamSearch(beam, width)
    while not search.done:
        depth = search.depth
        yield depth, search.nodes
        while search.depth == depth:
            search.step(limit)


def test_the_papers_beam_for_strings_keeps_the_nodes_that_embed_most_repeats_and_all():
    model = hr.random_strings(3, [9, 9, 7, 5], seed=1).model()
    words, width = model.text.tolist(), 12

    def children(at):
        for symbol in {word[i] for word, i in zip(words, at, strict=True)} - {3}:
            yield tuple(i + (word[i] == symbol) for word, i in zip(words, at, strict=True))

    def needed(at):
        rests = [word[i:] for word, i in zip(words, at, strict=True)]
        return sum(max(rest.count(symbol) for rest in rests) for symbol in range(3))

    def states(guide):
        found = levels(model.beam(guide), width)
        return [list(map(tuple, nodes[:, :4].tolist())) for depth, nodes in found if depth < 6]

    literal = states(model.ma_beam_defaults().literal_guide)
    for depth, (level, following) in enumerate(itertools.pairwise(literal), 1):
        born = (child for at in level for child in children(at))
        embedded = sorted(
            (sum(at) for at in born if depth + needed(at) <= model.size), reverse=True
        )
        assert list(map(sum, following)) == embedded[:width]
    assert any(len(set(level)) < len(level) for level in literal)
    assert all(len(set(level)) == len(level) for level in states("paper"))


def test_the_papers_beam_for_a_knapsack_fixes_one_item_a_level():
    model = cases.knapsack("plain", 0, 40).model()
    limit = model.cost(model.opening(np.random.default_rng(0)))

    def beyond_branching(guide):
        for depth, nodes in levels(model.beam(guide), 5, limit):
            for low, high, *_ in (parts(row, model.size) for row in nodes):
                yield (low == high)[:-1].sum() - max(depth - 1, 0)

    assert set(beyond_branching(model.ma_beam_defaults().literal_guide)) == {0}
    assert max(beyond_branching("paper")) > 0


def test_refinements_come_with_refine_or_with_complete():
    problem = hr.random_strings(3, [8] * 4)

    def nodes(**params):
        return hr.solve(problem, "beam", workers=1, params={"k": 10**5} | params).nodes

    assert nodes(refine=True) == nodes(complete=True) < nodes()
    assert nodes() == nodes(complete=True, refine=False)


def test_a_random_member_is_repaired_from_as_many_symbols_as_all_strings_have():
    problem = hr.random_strings(2)
    model = problem.model()
    drawn = np.random.default_rng(3).integers(2, size=480).tolist()
    at, kept = [0] * 8, []
    for symbol in (problem.alphabet[code] for code in drawn):
        hits = [word[i : i + 1] == symbol for word, i in zip(problem.strings, at, strict=True)]
        at, kept = np.add(at, hits), kept + [symbol] * any(hits)
    assert model.decode(model.random(np.random.default_rng(3))) == "".join(kept)


@pytest.mark.parametrize(("params", "restarts"), [({}, False), ({"stable": 50}, True)])
def test_ma_starts_afresh_only_if_stable_is_given(params, restarts, monkeypatch):
    populations, seed = [], MemeticIsland.seed
    monkeypatch.setattr(MemeticIsland, "seed", lambda *given: populations.append(seed(*given)))
    steps = 1000 if restarts else 25_000  # more than `ma-beam` waits for
    problem = hr.random_strings(3, [8] * 6)
    assert hr.solve(problem, "ma", iterations=steps, workers=1, params=params).iterations == steps
    assert (len(populations) > 1) == restarts
