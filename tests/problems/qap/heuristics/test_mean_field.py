import cases
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.qap.heuristics import mean_field

SIZE = 37  # which leaves padding on both axes


def after_sweeps(model, sweeps):
    field = mean_field.mean_field(model.form)
    mean_field.melt(field, np.random.default_rng(0))
    mean_field.cool(field, 0, sweeps, 150)
    return field


def walked(model, name, slices):
    rng = np.random.default_rng(1)
    walk = model.walk(name, rng)
    walk.restart(model.random(rng))
    for steps in slices:
        assert walk.advance(steps) == steps
    return walk.best()


def test_the_centred_tables_rank_assignments_as_the_instance_does():
    rng = np.random.default_rng(0)
    flow, distance, linear = rng.integers(-9, 50, (3, SIZE, SIZE))
    model = hr.QAP(flow, distance + distance.T, linear).model()
    field, costs = mean_field.mean_field(model.form), []
    for places in (model.random(rng) for _ in range(20)):
        pairs = field.flow[:SIZE, :SIZE] * field.distance[np.ix_(places, places)]
        costs.append(
            (pairs.sum() / 2 + field.linear[range(SIZE), places].sum(), model.cost(places))
        )
    assert np.corrcoef(np.transpose(costs))[0, 1] == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize("sweeps", [1, 40, 150])
def test_a_sweep_matches_plain_matrix_products(sweeps):
    before, field = (after_sweeps(cases.qap("linear", 0, SIZE).model(), sweeps - k) for k in (1, 0))
    real, dials = np.s_[:SIZE, :SIZE], field.dials
    shares = field.shares[real]
    assert shares.sum() == pytest.approx(field.shares.sum())
    assert shares.sum(axis=0) == pytest.approx(1, abs=1e-4)
    assert shares.sum(axis=1) == pytest.approx(1, abs=0.12)
    assert dials[mean_field.OVERLAP] == pytest.approx((shares**2).sum() / SIZE, rel=1e-4)
    if sweeps == 1:  # the shares are the exponential, but for a factor for each row and column
        ratio = np.log(shares) - dials[mean_field.COLDNESS] * before.field[real]
        assert np.abs(ratio - ratio.mean(0) - ratio.mean(1)[:, None] + ratio.mean()).max() < 0.07
    push = dials[mean_field.REPULSION] * (1 - dials[mean_field.OVERLAP]) * (shares - 1 / SIZE)
    plain = field.flow[real] @ shares @ field.distance[real] + field.blurred[real] + push
    assert field.gradient[real] == pytest.approx(plain, abs=1e-4)


def test_a_round_beats_as_many_steps_of_tabu_search():
    model = hr.read("tai80a").model()
    assert walked(model, "mean_field", [5000]).cost < walked(model, "rots", [5000]).cost


def test_slices_make_no_difference():
    model = cases.qap("symmetric", 0, SIZE).model()
    whole, cut = (walked(model, "mean_field", each) for each in ([8000], [1, 7, 992] * 8))
    assert whole.cost == cut.cost
    assert whole.genes.tolist() == cut.genes.tolist()


def odd_instances():
    rng = np.random.default_rng(0)
    flow, distance = rng.integers(0, 9, (2, SIZE, SIZE))
    yield hr.QAP(0 * flow, distance)
    yield hr.QAP(0 * flow + 1, 0 * distance + 1)
    yield hr.QAP(flow * 1.1e-150, distance * 1.1e-150, rng.random((SIZE, SIZE)) * 1e12)
    yield hr.QAP(*rng.random((2, SIZE, SIZE)) * 1e12)
    yield hr.QAP(flow, distance, np.eye(SIZE, dtype=int) * 10**15)
    yield hr.QAP(
        flow, distance, forbidden=[(k, (k + d) % SIZE) for k in range(30) for d in range(9)]
    )
    yield cases.qap("everything", 0, SIZE)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("problem", list(odd_instances()))
def test_odd_tables_still_give_a_solution_and_its_cost(problem):
    model = problem.model()
    best = walked(model, "mean_field", [7000])
    assert sorted(best.genes) == list(range(model.size))
    assert not model.violations(best.genes)
    assert best.cost == pytest.approx(model.cost(best.genes))


def test_a_run_too_short_for_an_annealing_still_improves_its_start():
    problem, start = hr.read("tai50a"), list(range(50))
    for seed in range(12):
        result = hr.solve(problem, iterations=400, workers=1, seed=seed, initial=start)
        assert result.objective < 0.95 * problem.evaluate(start)
