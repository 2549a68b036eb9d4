"""Models with each component alone, which are written against `hybridray.extending`.

The problem is to put each of some jobs on one of three machines, for the least makespan.
"""

import itertools
import json
import math

import numba
import numpy as np
import pytest

import hybridray as hr
from hybridray import extending as ext
from hybridray.problems.core.catalog import declarations
from hybridray.problems.core.mix import Relax

MACHINES = 3


class Jobs(ext.Problem):
    kind = "jobs"

    def __init__(self, lengths):
        self.lengths = ext.frozen(np.array(lengths))

    def evaluate(self, solution):
        return max(sum(self.lengths[np.equal(solution, m)].tolist()) for m in range(MACHINES))

    def describe(self):
        return f"{len(self.lengths)} jobs"

    def arrays(self):
        return {"lengths": self.lengths}


class Bare(ext.Model):
    def __init__(self, lengths):
        self.lengths, self.size = lengths, len(lengths)
        if lengths.dtype.kind == "f":
            self.units = ext.Units(whole=False, decimal=True, exact=False)

    def cost(self, genes):
        loads = np.bincount(genes, self.lengths, MACHINES)
        return loads.astype(self.lengths.dtype).max().item()

    def random(self, rng):
        return rng.integers(MACHINES, size=self.size).astype(np.int32)


@ext.inline
def descend(lengths, parent, depth, rank, child):
    child[rank] += lengths[depth]


@ext.inline
def branch(lengths, loads, path, out):
    longest = max(loads[0], loads[1], loads[2])
    if len(path) == len(lengths):
        ext.offer(out, longest, path)
    for machine in range(MACHINES if len(path) < len(lengths) else 0):
        bound = max(longest, loads[machine] + lengths[len(path)])
        ext.propose(out, machine, bound, bound)
    return 50


class Branches(Bare, ext.HasBranching):
    def branching(self):
        root, radices = np.zeros(MACHINES, self.lengths.dtype), [MACHINES] * self.size
        return ext.Branching(descend, branch, self.lengths, root, radices, merges=True)


class PlainBeam:
    """A node lists the machines of the first jobs."""

    stride, node_bytes = 100, 64

    def __init__(self, model):
        self.model = model

    def root(self):
        return np.zeros((1, 0), np.int32)

    def expand(self, nodes, depth, limit, threshold):
        found, parents = None, np.arange(len(nodes)).repeat(MACHINES)
        if depth == self.model.size:
            found, parents = (
                min(map(self.model.candidate, nodes), key=lambda c: c.cost),
                parents[:0],
            )
        moves = np.arange(len(parents), dtype=np.int32)[:, None] % MACHINES
        lengths = self.model.lengths[: depth + 1]
        grown = self.grow(nodes, depth, parents, moves)
        bounds = np.array([np.bincount(row, lengths).max() for row in grown])
        kept = bounds < limit
        return ext.Children(parents[kept], moves[kept], bounds[kept], bounds[kept], math.inf, found)

    def grow(self, nodes, depth, parents, moves):
        return np.hstack([nodes[parents], moves])

    def sift(self, nodes):
        return None

    def complete(self, node, depth, rng):
        return np.append(node, self.model.random(rng)[depth:])


class OnlyBeam(Bare, ext.HasBeam):
    def beam(self, guide):
        return PlainBeam(self)


class Mutants:
    stride, stale = 100, 0

    def __init__(self, model, rng):
        self.model, self.rng, self.best = model, rng, []

    def clear(self):
        self.best, self.stale = [], 0

    def add(self, candidate):
        self.best = [min([candidate, *self.best], key=lambda each: each.cost)]

    def evolve(self, children):
        for _ in range(children):
            changed = self.rng.random(self.model.size) < 0.4
            genes = np.where(changed, self.model.random(self.rng), self.best[0].genes)
            self.add(self.model.candidate(genes))

    def members(self, most):
        return self.best


class OnlyPopulation(Bare, ext.HasPopulation):
    def population(self, size, rng, **rates):
        return Mutants(self, rng)


class MeanLoad:
    slices, settled = 1.0, False

    def __init__(self, lengths):
        self.bound = math.ceil(lengths.sum() / MACHINES)

    def step(self):
        self.settled = True
        return self.bound


class PopulationAndRelaxation(OnlyPopulation, ext.HasRelaxation):
    def relaxation(self):
        return MeanLoad(self.lengths)


class Former(Bare):
    """With the members of commit 51c8656: two trees, a probe, a bound and a beam's defaults."""

    can_bound, tree_name, tree_names = True, "left", ("left", "right")
    guides_differ = False

    def bound(self):
        return self.lengths.max().item()

    def radices(self):
        return [MACHINES] * self.size

    def tree(self):
        return Branches(self.lengths).prover().tree()

    def use_tree(self, name):
        self.tree_name = name

    def probe(self, start, cutoff, rng):
        yield self.candidate(start)
        self.use_tree("right")

    def earlier_tree(self, name, version, edges, reference):
        stored = self.for_worker()
        stored.use_tree(name)
        return stored

    def beam(self, guide):
        return PlainBeam(self)

    def beam_defaults(self):
        return super().beam_defaults()._replace(width=1, widen=False)


def jobs(model, seed, size=6, step=1):
    lengths = np.random.default_rng(seed).integers(1, 50, size) * step
    return type("Jobs", (Jobs,), {"model_class": model})(lengths)


def optimum(problem):
    return min(
        map(problem.evaluate, itertools.product(range(MACHINES), repeat=len(problem.lengths)))
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("model", "method", "step"),
    [
        *itertools.product([Branches], ["auto", "bb", "beam"], [1, 0.25]),
        *itertools.product([OnlyBeam], ["auto", "beam"], [1]),
        *itertools.product([Former], ["auto", "bb"], [1]),
    ],
)
def test_a_tree_or_a_beam_alone_proves_the_optimum(model, method, step, seed):
    problem = jobs(model, seed, step=step)
    result = hr.solve(problem, method, workers=2, seed=seed, engine="local")
    assert (result.status, result.objective) == ("optimal", optimum(problem))


def test_auto_runs_a_population_alone_and_claims_no_proof():
    problem = jobs(OnlyPopulation, 0)
    result = hr.solve(problem, iterations=3000, workers=2, seed=0)
    assert (result.status, result.objective, result.bound) == ("feasible", optimum(problem), None)


def test_auto_takes_the_bound_of_a_relaxation(monkeypatch):
    monkeypatch.setattr(Relax.__new__, "__defaults__", (1.0, 0, 0))
    problem = jobs(PopulationAndRelaxation, 0)
    assert hr.solve(problem, iterations=3000, workers=1).bound == math.ceil(
        problem.lengths.sum() / 3
    )


def test_a_model_with_no_component_is_told_what_it_lacks():
    with pytest.raises(hr.InputError, match="has no walk, beam, population or prover"):
        hr.solve(jobs(Bare, 0))


def test_a_branchings_beam_completes_a_node_and_merges_equal_states():
    model = Branches(np.array([2, 2, 5]))
    beam = model.beam("strong")
    nodes = beam.root()
    for depth in range(2):
        children = beam.expand(nodes, depth, math.inf, math.inf)
        nodes = beam.grow(nodes, depth, children.parents, children.moves)
    assert (len(nodes), beam.sift(nodes).sum()) == (9, 6)
    assert beam.complete(nodes[0], 2, np.random.default_rng(0)).tolist() == [0, 0, 1]


@pytest.mark.parametrize(("params", "name"), [({}, "right"), ({"bound": "left"}, "left")])
def test_a_former_model_chooses_its_tree_and_resumes_in_it(params, name, tmp_path):
    problem = jobs(Former, 1, size=9)
    first = hr.solve(problem, "bb", iterations=40, workers=1, seed=0, params=params, out=tmp_path)
    assert 0 < first.unexplored < 1
    assert f'"name": "{name}"' in (tmp_path / "checkpoint.json").read_text()
    assert hr.resume(tmp_path, workers=1, problem=problem).objective == optimum(problem)


def test_a_former_models_bound_and_defaults_still_count():
    problem = jobs(Former, 0)
    assert Former.offers("tree") and not Former.offers("population")
    assert hr.solve(problem, iterations=0).bound == problem.lengths.max()
    with pytest.warns(hr.InputWarning, match="one guide"):
        narrow = hr.solve(problem, "beam", workers=1, params={"guide": "strong"})
    assert narrow.nodes <= len(problem.lengths) + 1


def test_choosing_a_tree_changes_nothing_in_the_model():
    for model, name in (hr.read("tai12a").model(), "rlt"), (Former(np.ones(3, int)), "right"):
        usual = model.prover().name
        assert model.prover().named(name).name == name != usual == model.prover().name


@numba.njit
def sum_of_ones(count):
    return np.ones(count).sum()


@numba.njit
def length_of_list(count):
    return len([count] * count)


@pytest.mark.parametrize("helper", [sum_of_ones, length_of_list])
def test_a_piece_that_calls_an_allocating_function_is_told_why_not(helper):
    piece = ext.inline(lambda count: helper(count))
    line = helper.py_func.__code__.co_firstlineno + 2
    with pytest.raises(hr.InputError, match=rf"test_components.py, line {line}\. Kernels cannot"):
        ext.kernel(lambda count: piece(count))(3)


class TwoTrees(ext.Prover):
    name, names, version = "left", ("left", "right"), 3

    def radices(self):
        return [MACHINES] * self.model.size

    def tree(self):
        return Branches(self.model.lengths).prover().tree()


class OnlyProver(Bare, ext.HasProver):
    def prover(self):
        return TwoTrees(self)


def test_a_provers_name_and_version_are_stored_with_its_proof(tmp_path):
    problem = jobs(OnlyProver, 1, size=9)
    hr.solve(problem, iterations=40, workers=1, seed=0, params={"bound": "right"}, out=tmp_path)
    tree = json.loads((tmp_path / "checkpoint.json").read_text())["state"]["proof"]["tree"]
    assert (tree["name"], tree["version"]) == ("right", 3)
    assert hr.resume(tmp_path, workers=1, problem=problem).objective == optimum(problem)


def test_a_declared_reader_loads_the_files_with_its_suffix(tmp_path, monkeypatch):
    class JobsReader(ext.Reader):
        suffixes = (".jobs",)

        def load(self, path):
            return Jobs(np.loadtxt(path, int))

    monkeypatch.setitem(declarations(), "jobs", ext.Declaration(Jobs, JobsReader()))
    (tmp_path / "day.jobs").write_text("3 4 5")
    assert hr.read(tmp_path / "day.jobs").lengths.tolist() == [3, 4, 5]
