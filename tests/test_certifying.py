"""Runs that are asked for a certificate."""

import errno
import json
import math
import random
from fractions import Fraction

import assignments
import cases
import numpy as np
import pytest
from certificates import RULES, certified, drawn, load, ranked
from differential import instances

import hybridray as hr
from hybridray.checker import check
from hybridray.checker.instance import Instance
from hybridray.runs.certificate_file import Draft
from hybridray.runs.clock import Clock

RENTS = np.tile(np.arange(12) * 10**9, (12, 1))


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof"


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr("hybridray.problems.kernels.certifying.SLICE", 20_000)
    monkeypatch.setattr("hybridray.actors.roles.certifier.PART_SLICES", 2)


@pytest.mark.parametrize("kind", RULES)
def test_the_certified_answer_is_that_of_brute_force(kind, proof):
    statuses = set()
    for seed in range(100, 160):
        given = drawn(kind, seed)
        problem, every = assignments.problem_of(kind, given), ranked(kind, given)
        result, verdict = certified(problem, proof), check(problem, proof)
        assert verdict.objective == (str(problem.evaluate(every[0][1])) if every else None)
        assert (verdict.status, verdict.solution) == (result.status, result.solution)
        statuses.add(verdict.status)
    assert "infeasible" in statuses or kind in ("FlowShop", "QAP")


@pytest.mark.filterwarnings("ignore::hybridray.InputWarning")
@pytest.mark.parametrize("draw", [instances.qap, instances.flow_shop, instances.knapsack])
def test_awkward_numbers_are_certified_exactly_or_refused(draw, proof):
    done = 0
    for seed in range(150):
        kind, oracle, arguments = draw(random.Random(seed))
        try:
            certified(problem := kind(**arguments), proof, time_limit=60)
        except hr.InputError:
            continue
        candidates, objective = oracle(**arguments)
        values = [x for x in map(objective, candidates) if x is not None]
        proved = check(problem, proof).objective
        best = (max if problem.maximize else min)(values, default=None)
        assert (proved and Fraction(proved)) == best, seed
        done += 1
    assert done > 30


def crowded(size):
    """One facility too many for the places that they may have."""
    flow, distance = np.random.default_rng(0).integers(0, 9, (2, size, size))
    half = size // 2
    barred = [(i, j) for i in range(half + 1) for j in range(half, size)]
    return hr.QAP(flow, distance, forbidden=barred)


@pytest.mark.parametrize(
    "problem",
    [
        crowded(24),
        hr.QAP(np.ones((3, 3)), np.ones((3, 3)), fixed={0: 1}, forbidden=[(1, 0), (1, 2)]),
        hr.Knapsack([1] * 30, [2] * 30, 31, minimums=[31]),
        hr.Knapsack([1, 1], [5, 5], 4, fixed={0: 1}),
        hr.MultipleKnapsack([1, 1, 1], [4, 4, 4], [7, 7], fixed=dict.fromkeys(range(3), True)),
    ],
    ids=str,
)
def test_that_there_is_no_solution_is_certified(problem, proof):
    assert certified(problem, proof).status == check(problem, proof).status == "infeasible"


@pytest.mark.parametrize(
    ("problem", "objective"),
    [
        (hr.Knapsack([-3, -5], [[4, 7]], [math.inf], minimums=[30], copies=math.inf), "-22"),
        (hr.Knapsack([3, 5], [4, 7], 10**6 + 1, copies=math.inf), "750000"),
        (hr.Knapsack([0.1, 0.2, 0.25], [0.1, 0.2, 0.3], 0.3), "0.3"),
        (hr.Knapsack([1, 2], [1, 1], math.inf), "3"),
        (hr.Knapsack([4, 5, 6], [3, 3, 4], 20 / 3), "9"),
        (hr.Knapsack([3, 4, 5], [[1, 2, 3], [3, 2, 1]], [4, 10**17]), "8"),
        (hr.Knapsack([5, 4, 3, 7], [2, 3, 4, 5], 11, copies=3, exclusive=[(0,)]), "17"),
        (hr.MultipleKnapsack(range(20), [7, 8] * 10, [20] * 5), "145"),
        (hr.QAP(**hr.read("tai12a").arrays() | {"linear": RENTS, "fixed": {}}), "66000224416"),
        (hr.MultipleKnapsack([6, 5, 4, 3], [6, 5, 4, 3], [7, 7, 7], fixed={0: 1}), "18"),
        (hr.FlowShop([[0, 0]]), "0"),
        (hr.QAP([[2]], [[3]], maximize=True), "6"),
        (hr.QAP(np.ones((5, 5)), abs(np.arange(30) - np.arange(30)[:, None])), "40"),
    ],
    ids=str,
)
def test_edge_cases_are_certified(problem, objective, proof):
    certified(problem, proof)
    assert check(problem, proof).objective == objective


@pytest.mark.parametrize("is_cramped", [False, True])
@pytest.mark.parametrize(
    "problem",
    [hr.read("ta020"), cases.knapsack("correlated", 0, 50), cases.qap("symmetric", 0, 13)],
    ids=str,
)
def test_several_workers_write_parts_that_fit(problem, is_cramped, proof, small_parts, monkeypatch):
    monkeypatch.setattr("hybridray.runs.request.local_cpus", lambda: 4)
    if is_cramped:
        monkeypatch.setattr(Instance, "most_nodes", property(lambda x: 2 * x.most_children + 2))
    stats = certified(problem, proof, workers=4).stats
    assert len(load(problem, proof)[1]) == check(problem, proof, workers=3).parts > 10
    assert stats["certificate_bytes"] == proof.stat().st_size
    assert list(proof.parent.iterdir()) == [proof]


def test_a_knapsack_with_many_constraints_has_a_small_certificate(proof):
    """It takes 34 kB. Splitting the slacks of the capacities would take gigabytes."""
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 1000, (10, 40))
    profits = weights.sum(axis=0) // 10 + rng.integers(0, 500, 40)
    certified(hr.Knapsack(profits, weights, weights.sum(axis=1) // 4), proof)
    assert proof.stat().st_size < 100_000


@pytest.mark.parametrize("shape", ["line", "hub"])
def test_a_layout_that_sorting_proves_has_a_small_certificate(shape, proof):
    grid, flow = np.argwhere(np.ones((4, 5))), np.zeros((20, 20), int)
    sources = range(19) if shape == "line" else 0
    flow[sources, range(1, 20)] = np.random.default_rng(0).integers(10, 100, 19)
    certified(hr.QAP(flow, abs(grid[:, None] - grid).sum(axis=2)), proof)
    assert proof.stat().st_size < 2000


def test_the_size_is_said_beforehand(proof, caplog):
    stats = certified(hr.read("ta030"), proof, progress=True).stats
    assert 1 / 3 < stats["certificate_bytes_forecast"] / stats["certificate_bytes"] < 3
    assert "The certificate will take about" in caplog.text


@pytest.mark.parametrize(
    ("problem", "why"),
    [
        (cases.q3ap("symmetric", 0), "only for flow shops, knapsacks and QAPs"),
        (hr.PermutationProblem(3, sum), "only for flow shops, knapsacks and QAPs"),
        (hr.FlowShop([[1, 2]], buffer="blocking"), "only by its makespan"),
        (hr.FlowShop([[1, 2]], objective="flowtime"), "only by its makespan"),
        (hr.FlowShop([[1, 2]], release=[3]), "only by its makespan"),
        (hr.QAP(np.eye(3), np.eye(3), current=[0, 1, 2], max_moves=2), "no rule for max_moves"),
        (hr.QAP(np.eye(3), np.eye(65)), "65 locations are over the limit of 64"),
        (cases.qap("float", 0), "the flows have over 9 decimals"),
        (cases.knapsack("huge", 0), "too large"),
        (hr.Knapsack([1, 1, 1], [0.7] * 3, 0.7 * 3), "by a hair"),
        (hr.MultipleKnapsack([1, 1, 1], [0.7] * 3, [0.7 * 3]), "by a hair"),
    ],
    ids=str,
)
def test_what_can_have_none_is_refused_before_the_search(problem, why, proof):
    with pytest.raises(hr.InputError, match=f"can have no certificate: .*{why}"):
        hr.solve(problem, certificate=proof, out=proof.parent / "run", on_improvement=pytest.fail)
    assert not list(proof.parent.iterdir())


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("shop.csv", "is no certificate"),
        ("notes", "is no certificate"),
        (".", "the run folder needs this name"),
        ("missing/proof", "its folder is missing"),
        ("run/best.sln", "the run folder needs this name"),
        ("run", "the run folder needs this name"),
    ],
)
def test_no_other_file_is_written_over(name, why, tmp_path):
    (tmp_path / "shop.csv").write_text("1,2\n3,4\n")
    (tmp_path / "notes").write_text("hybridray certificates: my notes")
    with pytest.raises(hr.InputError, match=why):
        hr.solve("ta001", certificate=tmp_path / name, out=tmp_path / "run")


def test_a_run_without_a_proof_writes_none_and_says_so(run, proof):
    status, printed, _ = run("solve", "ta051", "--iterations", 10, "--certificate", proof)
    assert (status, list(proof.parent.iterdir())) == (0, [])
    assert "no certificate is written: the search ended without a proof" in printed


def test_the_commands_write_and_check(run, proof):
    assert "yes: the checker has accepted" in run("solve", "ta002", "--certificate", proof)[1]
    status, printed, _ = run("check", "ta002", proof, "--json")
    fields = json.loads(printed)
    assert (status, fields["accepted"], fields["objective"]) == (0, True, 1359)
    status, printed, _ = run("check", "ta003", proof)
    assert (status, "another instance" in printed) == (1, True)
    status, printed, _ = run("check", "tai12a", proof, "--problem", "q3ap", "--json")
    assert (status, json.loads(printed)["accepted"]) == (1, False)
    proof.write_text(json.dumps(list(range(20))))
    assert run("check", "ta002", proof)[0] == 0
    assert run("check", "ta002", proof, "--certificate")[0] == 1


def test_two_runs_that_name_one_file_leave_a_whole_certificate(proof, monkeypatch, small_parts):
    def other_run():
        monkeypatch.setattr(Draft, "add", add)
        certified(hr.read("ta002"), proof)

    add = Draft.add
    after_parts(monkeypatch, 3, other_run)
    certified(hr.read("ta020"), proof)
    assert check(hr.read("ta020"), proof).objective == "1591"


def test_a_certificate_that_there_is_no_time_to_check_is_kept(proof, monkeypatch, small_parts):
    end = Draft.end
    monkeypatch.setattr(Draft, "end", lambda draft: (end(draft), interrupt(monkeypatch)))
    result = hr.solve("ta020", certificate=proof, workers=1)
    assert (result.certificate, result.certified) == (str(proof), False)
    assert check(hr.read("ta020"), proof).objective == "1591"


def after_parts(monkeypatch, count, action):
    add, added = Draft.add, []

    def adding(draft, parts):
        add(draft, parts)
        added.extend(parts)
        if len(added) >= count:
            action()

    monkeypatch.setattr(Draft, "add", adding)


def interrupt(monkeypatch):
    monkeypatch.setattr(Clock, "interrupted", True)


def fill_the_disk(monkeypatch):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(("stop", "why"), [(interrupt, "interrupted"), (fill_the_disk, "No space")])
def test_a_pass_that_was_stopped_goes_on_where_it_was(stop, why, tmp_path, small_parts):
    shop, folder, moved = hr.read("ta020"), tmp_path / "run", tmp_path / "moved"
    for out in None, folder:
        with pytest.MonkeyPatch.context() as patch:
            after_parts(patch, 20, lambda patch=patch: stop(patch))
            result = hr.solve(shop, certificate=(out or tmp_path) / "proof", out=out, workers=1)
        assert (result.status, result.certificate, result.certified) == ("optimal", None, False)
        assert why in result.uncertified
        assert list(tmp_path.iterdir()) == [folder] * bool(out)
    folder.rename(moved)
    begun = (moved / "certificate.draft").read_bytes()
    (moved / "certificate.draft").write_bytes(begun + b"\x40\0\0\0half a frame")
    assert hr.resume(moved, workers=2).certified
    assert (moved / "proof").read_bytes().startswith(begun)
    assert not (moved / "certificate.draft").exists()
    assert "certificate_write_seconds" not in hr.resume(moved).stats
    (moved / "proof").write_bytes(begun)
    assert hr.resume(moved).certified
    assert json.loads((moved / "result.json").read_text())["certified"]


def test_an_earlier_run_can_be_given_a_certificate(tmp_path, proof):
    assert hr.solve("ta003", out=tmp_path / "run").uncertified is None
    assert hr.resume(tmp_path / "run", certificate=proof).certificate == str(proof)
    assert check(hr.read("ta003"), proof).objective == "1081"
    hr.solve("ta003", out=tmp_path / "without")
    assert hr.load_results(tmp_path).certified.tolist() == [True, False]
