"""Batches of nodes must search the very tree that single nodes do."""

import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import hybridray as hr
from hybridray.problems.flowshop.proofs.two_ended import tree as two_ended
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.instruction_sets import pick
from hybridray.search.coded_tree import CodedTree

END = (np.inf,)
SHOPS = [(13, 12, 1), (14, 10, 10**3), (13, 9, 10**9), (36, 8, 1), (70, 10, 1), (66, 9, 10**3)]


def shop_of(jobs, machines, unit):
    rng = np.random.default_rng(jobs + machines)
    return hr.FlowShop(rng.integers(0, 99 * unit, (jobs, machines)))


def begun(shop, limit, span, monkeypatch, most_for_batches):
    monkeypatch.setattr(two_ended, "MOST_FOR_BATCHES", most_for_batches)
    prover = shop.model().prover()
    tree, code = prover.tree(), CodedTree(prover.radices())
    tree.freeze(limit)
    tree.begin(code.leaf(code.size * span[0] // 97), code.leaf(code.size * span[1] // 97 - 1))
    tree.cursor = tree.cursor._replace(lists_all=True)
    return tree


def search(tree, limit, effort, most):
    tree.cursor.limit[0], tree.cursor.found[0] = limit, -1
    return two_ended.search(tree.state, tree.cursor, effort, most)


def position(tree):
    """The next node that is worth a visit."""
    rows = list(tree.pending()) if tree.cursor.taken[0] else None
    if not rows:
        return () if rows is None else END
    return *rows[-1].parent, int(rows[-1].ranks[0])


@pytest.mark.parametrize("span", [(0, 97), (20, 71)])
@pytest.mark.parametrize("size", SHOPS)
def test_batches_meet_the_same_schedules_in_the_same_order(size, span, monkeypatch):
    shop = shop_of(*size)
    limit = int(hr.solve(shop, "ig", iterations=300, workers=1, seed=0).objective * 1.01)
    lists = []
    for most_for_batches in 0, 500:
        tree, found = begun(shop, limit, span, monkeypatch, most_for_batches), []
        while tree.cursor.row[0] >= 0 and len(found) < 150:
            search(tree, limit, 50_000, 2**62)
            if tree.cursor.found[0] >= 0:
                found.append(tree.cursor.genes.tolist())
        lists.append(found)
    assert lists[0] == lists[1]
    assert lists[0] or span != (0, 97)


@pytest.mark.parametrize("unit", [1, 10**3, 10**9])
@pytest.mark.parametrize(("jobs", "machines"), [(19, 20), (40, 20), (70, 20), (131, 30)])
def test_batches_leave_out_no_node(jobs, machines, unit, monkeypatch):
    """Wherever a slice ends, single nodes get there in as many steps."""
    shop = shop_of(jobs, machines, unit)
    limit = int(hr.solve(shop, "ig", iterations=20, workers=1, seed=0).objective * 0.99)
    batched, single = (begun(shop, limit, (0, 97), monkeypatch, most) for most in (500, 0))
    for _ in range(5):
        nodes = search(batched, limit, 300_000, 2**62)
        assert search(single, limit, 2**60, nodes) == nodes
        assert position(single) == position(batched)


@pytest.mark.parametrize("unit", [1, 10**3, 10**9])
def test_a_proof_has_the_nodes_of_the_single_search(unit, monkeypatch):
    shop = shop_of(17, 20, unit)
    best = hr.solve(shop, "bb", workers=1, seed=0).objective
    trees = [begun(shop, best, (0, 97), monkeypatch, most) for most in (0, 500)]
    single, batched = (search(tree, best, 2**60, 2**62) for tree in trees)
    assert single == batched > 10_000


def test_a_limit_on_nodes_is_kept(monkeypatch):
    tree = begun(hr.read("ta021"), 2297, (0, 97), monkeypatch, 500)
    assert [search(tree, 2297, 2**60, most) for most in (1, 9000, 50_001)] == [1, 9000, 50_001]


@numba.njit
def picked(values, places, out):
    simd.store(out, 0, pick(simd.load(values, 0), simd.load(places, 0)))


@pytest.mark.parametrize("kind", [np.uint16, np.int32, np.int64])
def test_pick(kind):
    rng, lanes = np.random.default_rng(0), simd.padded(1, kind)
    for values, places in rng.integers(0, np.iinfo(kind).max, (20, 2, lanes), kind):
        picked(values, places, out := np.empty_like(values))
        assert (out == values[places % lanes]).all()


@pytest.mark.slow
@pytest.mark.parametrize("features", ["", "+avx2"])
def test_narrower_instruction_sets_agree(features, tmp_path):
    if features and "+avx2" not in numba.core.codegen.get_host_cpu_features():
        pytest.skip("this CPU has no AVX2")
    cpu = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    tests = "test_pick" + " or a_proof_has and not 000" * bool(features)
    command = [sys.executable, "-m", "pytest", "-q", Path(__file__), "-k", tests]
    environment = os.environ | cpu | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
