"""A stored proof of one's own problem goes on only if the problem is surely the same."""

import functools
import itertools
import os
import subprocess
import sys
import threading
import time
import types

import numba
import numpy as np
import pandas as pd
import pytest

import hybridray as hr
from hybridray.problems.core.captured import digest_of
from hybridray.problems.custom.proofs import identity

# Each script defines `cost`, which reaches X in another way. None has to be called to be hashed.
SCRIPTS = {
    "global": "T = np.array([1, X])\ndef cost(o): return T[o].sum()",
    "constant": "def cost(o): return sum(each in {X, 'a', 'b', 'c'} for each in o)",
    "closure": "cost = (lambda t: lambda o: t[o[0]])([1.5, X])",
    "default": "def cost(o, t={'a': X}): return t['a']",
    "keyword": "def cost(o, *, t={X, 'p', 'q'}): return len(t)",
    "partial": "cost = functools.partial(np.dot, np.array([X, 1.0]))",
    "callee": "def inner(): return X\ndef cost(o): return inner() + cost(o[1:])",
    "cached": "@functools.cache\ndef inner(): return X\ndef cost(o): return inner()",
    "numba": "T = np.full(3, X)\nf = numba.njit(lambda: T[0])\ncost = numba.njit(lambda o: f())",
    "typed list": "T = numba.typed.List([X])\ndef cost(o): return T[0]",
    "frame": "F = pd.DataFrame({'a': [1, X], 'b': ['x', 'y']})\ndef cost(o): return F.a[0]",
    "labels": "F = pd.Series([1, 2], index=[0, X])\ndef cost(o): return F[0]",
    "method": "class A:\n def __init__(s): s.t = X\n def f(s, o): return s.t\ncost = A().f",
    "class": "class A:\n T = X\n def __call__(s, o): return s.T\ncost = A()",
    "property": "class A:\n t = property(lambda s: X)\na = A()\ndef cost(o): return a.t",
    "dataclass": "@dataclasses.dataclass\nclass A:\n t: int\na = A(X)\ndef cost(o): return a.t",
    "named tuple": "a = collections.namedtuple('A', 't')(X)\ndef cost(o): return a.t",
    "module": "m = types.ModuleType('own'); m.T = [X]\ndef cost(o): return m.T[0]",
    "fraction": "w = collections.defaultdict(int, a=fractions.Fraction(1, X))\ncost = lambda o: w",
}
IMPORTS = "import collections, dataclasses, fractions, functools, types, numba.typed\n"
IMPORTS += "import numpy as np, pandas as pd\n"


def digest(script, value, padding=""):
    names = {"__name__": "__main__"}
    exec(padding + IMPORTS + script.replace("X", str(value)), names)
    return digest_of(names["cost"]).hex()


@pytest.mark.parametrize("way", SCRIPTS)
def test_any_change_in_what_is_captured_shows(way):
    assert digest(SCRIPTS[way], 7) == digest(SCRIPTS[way], 7, padding="\n\nunused = 1\n")
    assert digest(SCRIPTS[way], 7) != digest(SCRIPTS[way], 8)


@pytest.mark.slow
def test_another_process_gets_the_same_hashes():
    code = f"exec(open({__file__!r}).read()); print([digest(s, 7) for s in SCRIPTS.values()])"
    environment = os.environ | {"PYTHONHASHSEED": "123"}
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, env=environment)
    assert printed.strip() == str([digest(script, 7) for script in SCRIPTS.values()])


@pytest.mark.parametrize("size", [1, 2, 5, 8])
def test_probes_touch_every_placement_and_adjacent_pair(size):
    orders = [order.tolist() for order in identity.probes(size)]
    assert all(sorted(order) == list(range(size)) for order in orders)
    assert len({pair for order in orders for pair in enumerate(order)}) == size**2
    pairs = {pair for order in orders for pair in itertools.pairwise(order)}
    assert len(pairs) == size * (size - 1)


def test_probes_see_data_that_inspection_cannot(tmp_path):
    path = tmp_path / "table.npy"
    problem = hr.PermutationProblem(5, lambda o: np.load(path)[o[:-1], o[1:]].sum())
    identities = set()
    for last in 1.0, 1.0, 1.0 + 1e-12:
        np.save(path, np.append(np.ones(23), [last, 0]).reshape(5, 5))
        identities.add(problem.identity)
    assert len(identities - {None}) == 2


def test_what_cannot_be_known_has_no_identity(monkeypatch):
    lock, own = threading.Lock(), types.ModuleType("own")
    own.weight = 1
    for cost in (
        lambda o: lock.locked(),
        lambda o: eval("1"),
        functools.partial(lambda module, o: module.weight, own),
    ):
        assert hr.PermutationProblem(4, cost).identity is None
    monkeypatch.setattr(identity, "MOST_SECONDS", 0.05)
    assert hr.PermutationProblem(2000, lambda o: time.sleep(0.01) or 0).identity is None


def test_large_problems_and_frames_have_one(monkeypatch):
    monkeypatch.setattr(identity, "MOST_SECONDS", 30)  # whatever else this machine is doing
    table = np.random.default_rng(0).random((2000, 2000))
    assert hr.PermutationProblem(2000, lambda o: table[o[:-1], o[1:]].sum()).identity
    frame = pd.DataFrame({"a": [1, 2], "b": pd.to_datetime(["2020", "2021"])})
    problem = hr.PermutationProblem(2, lambda o: frame.a[o[0]], numba.njit(lambda o: 0))
    assert problem.identity == problem.identity is not None


@pytest.mark.filterwarnings("ignore::hybridray.problems.core.errors.InputWarning")
def test_a_resume_with_one_entry_changed_never_proves_wrongly(tmp_path):
    table = np.random.default_rng(0).integers(20, 99, (6, 6))

    def cost(order):
        return table[order[:-1], order[1:]].sum()

    orders = np.array(list(itertools.permutations(range(6))))
    for i, j in (0, 1), (2, 5), (4, 3), (5, 0):
        folder, before = tmp_path / f"{i}-{j}", table[i, j]
        problem = hr.PermutationProblem(6, cost, cost)
        hr.solve(problem, "bb", iterations=60, workers=1, seed=0, out=folder)
        table[i, j] = 0
        result = hr.resume(folder, problem=problem, workers=1)
        assert (result.status, result.objective) == ("optimal", min(map(cost, orders)))
        table[i, j] = before
