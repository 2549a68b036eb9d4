import itertools
import math

import cases
import numpy as np
import pytest

from hybridray.search.coded_tree import CodedTree
from hybridray.search.interval_ga import IntervalGA
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval

PROBLEMS = {
    **{f"qap-{kind}": (cases.qap, kind, 5) for kind in cases.QAP_KINDS},
    **{f"q3ap-{kind}": (cases.q3ap, kind, 3) for kind in cases.Q3AP_KINDS},
    **{f"shop-{kind}": (cases.shop, kind, 5) for kind in cases.SHOP_KINDS if kind != "one-job"},
}


@pytest.fixture(params=PROBLEMS)
def model(request):
    make, kind, size = PROBLEMS[request.param]
    return make(kind, 5, size).model()


def frozen_tree(model):
    tree = model.prover().tree()
    tree.freeze(model.cost(model.random(np.random.default_rng(0))))
    return tree


def leaves(model, tree):
    """The solution at each leaf, in order, by the choices on the way to it."""
    code = CodedTree(model.prover().radices())
    for number in range(code.size):
        path, genes = code.leaf(number), np.zeros(model.count * model.size, np.int32)
        for depth, rank in enumerate(path):
            places, values = tree.choices(path[:depth])
            genes[places[rank]] = values[rank]
        yield model.candidate(genes)


def test_no_bound_exceeds_its_subtrees_optimum(model):
    tree, code = frozen_tree(model), CodedTree(model.prover().radices())
    solutions = list(leaves(model, tree))
    assert len({each.genes.tobytes() for each in solutions}) == code.size
    costs = [each.cost for each in solutions]
    tolerance = 0 if model.units.whole else 1e-9
    assert max(model.bounds()) <= min(costs) + tolerance
    waiting = [()]
    while waiting:
        node = waiting.pop()
        ranks, bounds, _ = tree.expand(node)
        for rank, bound in zip(ranks.tolist(), bounds.tolist(), strict=True):
            assert bound <= min(costs[slice(*code.range((*node, rank)))]) + tolerance
            waiting.append((*node, rank))


def test_intervals_searched_apart_find_the_optimum(model):
    """Each under another limit, split on the way: a number must mean the same to all of them."""
    tree, code = frozen_tree(model), CodedTree(model.prover().radices())
    costs = sorted(each.cost for each in leaves(model, tree))
    rng = np.random.default_rng(1)
    cuts = sorted({0, code.size, *rng.integers(code.size, size=4).tolist()})
    waiting, best = [Interval(*pair) for pair in itertools.pairwise(cuts)], math.inf
    while waiting:
        search = IntervalSearch(tree, code, waiting.pop())
        limit = costs[rng.integers(len(costs))] + 1
        while not search.exhausted:
            _, found = search.step(limit, 2)
            if found:
                limit, best = found.cost, min(best, found.cost)
            if rng.random() < 0.3 and (part := search.split(limit)):
                assert part.start == search.interval.end < part.end
                waiting.append(part)
    assert best == pytest.approx(costs[0], rel=1e-12)


def test_offspring_stay_inside_their_interval(model):
    tree, code = frozen_tree(model), CodedTree(model.prover().radices())
    numbers = {each.genes.tobytes(): at for at, each in enumerate(leaves(model, tree))}
    rng = np.random.default_rng(2)
    ga = IntervalGA(model.prover(), rng, crossover=1.0, mutation=0.6)
    ga.freeze(tree.cursor.reference[0].item())
    for _ in range(5):
        start, end = sorted(rng.choice(code.size + 1, 2, replace=False).tolist())
        population = ga.draw(Interval(start, end), 12)
        for _ in range(8):
            assert all(start <= numbers[genes.tobytes()] < end for genes in population.genes)
            population = ga.evolve(population)
        genes = population.best().genes
        expected = code.largest_ancestor(code.leaf(numbers[genes.tobytes()]), start, end)
        assert ga.largest_ancestor(genes, [Interval(start, end)]) == expected
