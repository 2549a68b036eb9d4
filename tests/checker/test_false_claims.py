"""Nothing makes the checker accept a claim that brute force shows to be false."""

import zlib
from functools import partial

import assignments
import cases
import numpy as np
import pytest
from certificates import (
    RULES,
    certified,
    claim_of,
    drawn,
    encoded,
    is_accepted,
    load,
    numbers_of,
    ranked,
    save,
    tape_of,
)

import hybridray as hr
from hybridray.checker import Rejected, check, gilmore_lawler, qap_bound
from hybridray.checker.checking import instance_of
from hybridray.checker.container import Part
from hybridray.checker.gilmore_lawler import MOST_PRICE
from hybridray.checker.qap import BY_SORTING
from hybridray.checker.qap_bound import FREE
from hybridray.problems.kernels.depth_first import DepthFirstTree


def altered(parts, rng):
    """One change, to the steps, to the nodes, or to the list of parts."""
    parts, place = list(parts), rng.integers(len(parts))
    part = parts[place]
    numbers, way = numbers_of(part), rng.integers(8)
    at = rng.integers(max(len(numbers), 1))
    if way < 3:
        old = sum(numbers[at : at + 1])
        numbers[at : at + 1] = [rng.choice([old + 1, old - 1, -old, 0, 1, old % 2**40 * 7, 2**61])]
    elif way == 3:
        del numbers[at : at + rng.integers(1, 20)]
    elif way == 4:
        numbers[at:at] = numbers[rng.integers(at + 1) :][: rng.integers(1, 20)]
    elif way == 5:
        numbers = numbers[:at]
    elif way == 6:
        before = part.before.copy()
        before.flat[rng.integers(before.size)] += rng.choice([-1, 1, 10**12])
        part = part._replace(before=before)
    parts[place] = part._replace(steps=zlib.compress(encoded(numbers)))
    if way == 7:
        parts[place : place + 1] = [part] * rng.choice([0, 2])
    return parts


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", RULES)
def test_no_altered_certificate_proves_a_worse_solution(kind, seed, tmp_path):
    given, path, rng = drawn(kind, seed), tmp_path / "proof", np.random.default_rng(seed)
    problem, every = assignments.problem_of(kind, given), ranked(kind, given)
    result = certified(problem, path)
    assert result.objective == (problem.evaluate(every[0][1]) if every else None)
    parts = load(problem, path)[1]
    worse = [solution for cost, solution in every if cost > every[0][0]]
    for solution in [*worse[:2], None] if every else []:
        claim = claim_of(problem, solution)
        for changes in [0, *rng.integers(1, 4, 25)]:
            forged = parts
            for _ in range(changes):
                forged = altered(forged, rng) if forged else forged
            save(path, claim, forged)
            assert not is_accepted(problem, path)


@pytest.mark.parametrize("kind", RULES)
def test_no_altered_instance_is_proved_unless_the_claim_still_holds(kind, tmp_path):
    path, outcomes = tmp_path / "proof", set()
    for seed in range(10):
        given, rng = drawn(kind, seed), np.random.default_rng(seed)
        solution = certified(problem := assignments.problem_of(kind, given), path).solution
        parts = load(problem, path)[1]
        for _ in range(12):
            name = rng.choice([key for key, x in given.items() if isinstance(x, np.ndarray)])
            table = given[name].copy()
            at = rng.integers(table.size, size=rng.integers(1, 3))
            table.flat[at] = np.maximum(table.flat[at] + rng.integers(-6, 7, len(at)), 1)
            changed = given | {name: table}
            if "minimums" in given and changed["capacities"][0] < given["minimums"][0]:
                continue
            other = assignments.problem_of(kind, changed)
            try:
                save(path, claim_of(other, solution), parts)
            except Rejected:  # the solution no longer fits
                continue
            every = ranked(kind, changed)
            best = other.evaluate(every[0][1]) if every else None
            is_true = best == (None if solution is None else other.evaluate(solution))
            outcomes.add((is_true, is_accepted(other, path)))
    assert (False, True) not in outcomes
    assert {(False, False), (True, True)} <= outcomes


def holds(kind, instance, node, solution):
    """Whether a node of a QAP or a knapsack holds a solution."""
    if kind == "QAP":
        return all(at in (FREE, own) for at, own in zip(node, solution, strict=False))
    _, rows, limits, low, _ = instance.tables
    x = np.bincount(np.array(solution, int), minlength=len(low))
    x = np.append(x, limits - rows @ x)
    return all(node[: len(x)] <= x) and all(x <= node[len(x) :])


def random_step(kind, instance, state, node, rng):
    if kind == "QAP":
        left, heats = int((node == FREE).sum()), rng.integers(0, 128, rng.integers(3))
        shift = state.least_shift + rng.integers(63 - state.least_shift)
        if rng.random() < 0.3:
            prices = rng.integers(-MOST_PRICE, MOST_PRICE + 1, left) >> rng.choice([0, 30, 52])
            return [shift, BY_SORTING, *prices]
        numbers = [shift, len(heats), *heats, rng.integers(2), rng.integers(max(left, 1))]
        for _ in range(left):
            numbers += [1, *rng.permutation(left)] if rng.random() < 0.05 else [0]
        return numbers
    column = rng.integers(len(node) // 2)
    if rng.random() < 0.3:
        return [column, node[column] + rng.integers(3)]
    multipliers = rng.integers(-1, 5, len(state.limits)) * (rng.random(len(state.limits)) < 0.5)
    return [-1, rng.integers(5), *(state.most[:-1] if rng.random() < 0.1 else multipliers)]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["QAP", "Knapsack"])
def test_any_step_leaves_a_better_solution_in_some_child(kind, seed):
    """In plain Python, where numpy would warn of an overflow."""
    given, rng = drawn(kind, seed), np.random.default_rng(seed)
    given = {name: rule for name, rule in given.items() if name not in ("fixed", "minimums")}
    if kind == "QAP":
        given["distance"] = given["distance"][: len(given["flow"]), : len(given["flow"])]
        given = {name: given[name] for name in ("flow", "distance")}
    instance, every = instance_of(assignments.problem_of(kind, given)), ranked(kind, given)
    claimed, solution = next(pair for pair in every if pair[0] > every[0][0])
    better = [each for cost, each in every if cost < claimed]
    state, node, taken = instance.state(instance.value(solution)), instance.root[0], 0
    for _ in range(22 if kind == "QAP" else 300):
        children = np.zeros((instance.most_children, len(node)), np.int64)
        tape = tape_of(encoded(random_step(kind, instance, state, node, rng)))
        try:
            with np.errstate(all="raise"):
                count = instance.step(state, node, children, tape)
        except Rejected:
            continue
        kept = [x for x in children[:count] if any(holds(kind, instance, x, y) for y in better)]
        node, taken = kept[rng.integers(len(kept))] if kept else None, taken + 1
        assert kept
    assert taken


@pytest.mark.parametrize("seed", range(6))
def test_a_cells_bound_holds_whatever_messages_it_begins_with(seed):
    given, rng = drawn("QAP", seed), np.random.default_rng(seed)
    given = {"flow": given["flow"][:4, :4], "distance": given["distance"][:4, :4]}
    given |= {"linear": rng.integers(-9, 9, (4, 4)), "forbidden": [(1, 2), (3, 3)]}
    instance, every = instance_of(hr.QAP(**given)), ranked("QAP", given)
    s, node = instance.state(every[-1][0]), np.array([FREE, FREE, 1, FREE])
    s.inherited[1] = rng.integers(-qap_bound.MOST, qap_bound.MOST, s.inherited[1].shape) >> seed * 4
    s.inherited[1][:, 1, range(4), range(4)] = 0
    lift = int(abs(s.between[0]).max() // abs(instance.tables[0]).max())
    qap_bound.set_up(s, node, shift := max(s.least_shift, lift.bit_length() - 12))
    qap_bound.closes(s, False)
    qap_bound.closes(s, True)
    for places in (places for _, places in every if places[2] == 1):
        cost = (s.between[0] * s.between[1][places][:, places]).sum() + s.own[
            range(4), places
        ].sum()
        for i, facility in enumerate([0, 1, 3]):
            spare = s.head[0].room - s.cells[i, [0, 2, 3].index(places[facility])]
            assert spare >= (s.most - cost) >> shift


@pytest.mark.parametrize("symmetric", [None, "flow", "distance"])
@pytest.mark.parametrize("seed", range(4))
def test_the_cells_of_gilmore_and_lawler_add_up_to_no_more_than_any_solution(symmetric, seed):
    tables = np.random.default_rng(seed).integers(-9, 9, (3, 5, 5))
    given = dict(zip(["flow", "distance", "linear"], tables, strict=True))
    if symmetric:
        given[symmetric] += given[symmetric].T
    instance, every = instance_of(hr.QAP(**given)), ranked("QAP", given)
    s, node = instance.state(every[0][0]), np.array([FREE, FREE, 1, FREE, FREE])
    qap_bound.set_up(s, node, s.least_shift)
    gilmore_lawler.bound_cells(s, s.least_shift)
    costs = []
    for cost, places in (pair for pair in every if pair[1][2] == 1):
        lifted = (s.between[0] * s.between[1][places][:, places]).sum()
        lifted += s.own[range(5), places].sum()
        free = [[0, 2, 3, 4].index(place) for place in places if place != 1]
        spare = s.head[0].room - s.cells[range(4), free].sum()
        assert spare >= (s.most - lifted) >> s.least_shift
        costs.append((cost - every[0][0] + 1, int(lifted - s.most)))
    assert all(a * costs[0][1] == b * costs[0][0] for a, b in costs)  # evening changed no cost


@pytest.mark.parametrize("copies", [200, 10**5])
def test_a_very_poor_claim_makes_no_sum_overflow(copies, tmp_path):
    diet = hr.Knapsack([-3, -5], [[2, 4]], [np.inf], minimums=[10], copies=np.inf)
    instance, claim = instance_of(diet), claim_of(diet, [0] * copies)
    for d in 2**63 // (3 * copies - 1) + 10**6, instance.state(0).most[-1]:
        steps = zlib.compress(encoded([-1, d, 0, 0]))
        save(tmp_path / "proof", claim, [Part(instance.root, instance.root[:0], steps)])
        assert not is_accepted(diet, tmp_path / "proof")


def test_a_symmetry_that_does_not_hold_is_rejected(tmp_path):
    ring = np.roll(np.eye(6, dtype=int), 1, axis=0)
    flow, path = np.random.default_rng(0).integers(0, 9, (6, 6)), tmp_path / "proof"
    root, turn = np.full((1, 6), FREE), [1, 5, 0, 1, 2, 3, 4]
    steps = zlib.compress(encoded([62, 0, 0, 0, 0, *turn * 5]))
    for extra in {}, {"forbidden": [(4, 1)]}, {"linear": np.eye(6)}, {"distance": ring * range(6)}:
        problem = hr.QAP(**{"flow": flow, "distance": ring} | extra)
        save(path, claim_of(problem, list(range(6))), [Part(root, root[:0], steps)])
        with pytest.raises(Rejected, match="a symmetry does not hold" if extra else "other nodes"):
            check(problem, path)


@pytest.mark.parametrize(
    "make",
    [
        partial(cases.shop, "plain"),
        partial(cases.qap, "asymmetric"),
        partial(cases.knapsack, "correlated", items=30),
        lambda seed: assignments.problem_of("MultipleKnapsack", drawn("MultipleKnapsack", seed)),
    ],
    ids=list(RULES),
)
def test_a_solver_whose_bound_is_wrong_gets_no_certificate(make, monkeypatch, tmp_path, caplog):
    """Its tree prunes whatever is not far better than the incumbent."""
    problems, path, search = list(map(make, range(20))), tmp_path / "proof", DepthFirstTree.search
    optima, undone = [hr.solve(problem, workers=1).objective for problem in problems], 0
    monkeypatch.setattr(DepthFirstTree, "search", lambda x, limit, n: search(x, limit - 99, n))
    for problem, optimum in zip(problems, optima, strict=True):
        cold = {} if problem.kind == "knapsack" else {"warm_up": 0}
        result = hr.solve(problem, "bb", params=cold, workers=1, seed=0, certificate=path)
        assert result.certified == (result.objective == optimum) == path.exists()
        if result.objective != optimum:
            assert (result.status in ("feasible", "unknown"), result.bound) == (True, None)
            assert "a solution beats the claim" in result.uncertified
            undone += 1
        path.unlink(missing_ok=True)
    assert undone
    assert "does not confirm" in caplog.text
