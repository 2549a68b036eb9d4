import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.permutation.iterated import IteratedWalk


@pytest.mark.parametrize("problem", [cases.qap("linear", 0, 9), cases.q3ap("asymmetric", 0, 6)])
def test_it_perturbs_only_after_a_round_with_no_gain_and_keeps_its_best(problem):
    model, rng, starts = problem.model(), np.random.default_rng(0), []
    inner = model.walk("eo", rng)
    walk, restart = IteratedWalk(inner, model, rng, length=1), inner.restart
    walk.restart(model.random(rng))
    inner.restart = lambda genes: (starts.append(genes), restart(genes))
    least, gained = walk.best().cost, True
    for _ in range(20):
        count, before = len(starts), inner.best().cost
        assert walk.advance(100) == 100
        assert len(starts) == count + (not gained)
        gained = inner.best().cost < (before if gained else model.cost(starts[-1]))
        least = min(least, inner.best().cost)
        assert walk.best().cost == least == model.cost(walk.best().genes)
    orders = np.reshape(starts, (-1, model.size))
    assert len(orders) and (np.sort(orders) == np.arange(model.size)).all()


def test_eo_takes_it_as_a_parameter():
    options = {"iterations": 2000, "workers": 1, "seed": 0}
    plain, perturbed = (
        hr.solve("tai30a", "eo", params={"perturb": length}, **options) for length in (0, 1)
    )
    assert plain.iterations == perturbed.iterations == 2000
    assert plain.solution != perturbed.solution
