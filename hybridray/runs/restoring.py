"""Decides how much of a checkpoint a resumed run may trust."""

import math
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

from hybridray.actors.roles.coordinator import Proof, Snapshot
from hybridray.problems.core.errors import InputError, InputWarning
from hybridray.problems.core.model import Model
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.prover import SearchSpace
from hybridray.runs.checkpoint import Checkpoint
from hybridray.search.coded_tree import CodedTree


class Restored(NamedTuple):
    space: SearchSpace  # which may search an earlier release's tree
    snapshot: Snapshot | None  # None if no stored cost can be trusted
    start: Any = None  # then the stored solution, to be evaluated again
    trusted: bool = True  # the stored bounds


def restore(saved: Checkpoint, problem: Problem, usual: SearchSpace, method: str) -> Restored:
    state, proof = saved.snapshot
    if saved.identity is None or problem.identity != saved.identity:
        doubt = "it cannot be shown that this is the same problem as the stored one"
        return _anew(saved, problem, usual, doubt)
    earlier = _space_for(proof, usual) if proof else usual
    if not _same_costs(saved.snapshot, (earlier or usual).model):
        return _anew(saved, problem, usual, "the stored solution no longer has its stored cost")
    if earlier is None:
        _say("the stored intervals were cut from another search tree than this one")
    # Where an instance needs a later tree, a bound of format 1 may be wrong even without a proof.
    needs_later_tree = usual.prover and usual.prover.version != 1
    if earlier is None or (not proof and saved.version == 1 and needs_later_tree):
        state.bound = -math.inf
        return Restored(usual, Snapshot(state, None), trusted=False)
    # A proof that has closed nothing need not hold another method to its tree.
    untouched = proof and sum(each.size for each in proof.intervals) == proof.size
    is_unusual = earlier.prover and usual.prover and earlier.prover.name != usual.prover.name
    foreign = method != saved.settings["method"] and is_unusual
    if untouched and foreign and _same_costs(saved.snapshot, usual.model):
        return Restored(usual, Snapshot(state, None))
    if proof and proof.tree and proof.tree.fingerprint is None:
        proof = proof._replace(tree=None)  # the driver takes its fingerprint from now on
    return Restored(earlier, Snapshot(state, proof))


def _space_for(proof: Proof, usual: SearchSpace) -> SearchSpace | None:
    """With the tree that these intervals were cut from, if this release has that."""
    if proof.tree is None:  # the first bound settled it
        return None if proof.intervals else usual
    if not ((prover := usual.prover) and prover.available):
        return None
    code = CodedTree(prover.radices())
    ends = {end for start, stop, _ in proof.intervals for end in (start, stop)}
    edges = [code.leaf(end) for end in sorted(ends) if end < code.size]
    name = proof.tree.name or prover.name
    earlier = prover.earlier(name, proof.tree.version, edges, proof.reference)
    if earlier and math.prod(earlier.radices()) == proof.size and proof.tree.fits(earlier):
        return SearchSpace.proved_by(earlier)
    return None


def _same_costs(snapshot: Snapshot, model: Model) -> bool:
    assert snapshot.state.incumbent is not None
    stored, genes = snapshot.state.incumbent.candidate
    with suppress(ValueError, IndexError):  # the genes no longer fit the model
        cost = model.cost(genes)
        return cost == stored if model.units.whole else math.isclose(cost, stored, rel_tol=1e-12)
    return False


def _anew(saved: Checkpoint, problem: Problem, usual: SearchSpace, doubt: str) -> Restored:
    _say(doubt)
    assert saved.snapshot.state.incumbent is not None
    with suppress(InputError, IndexError):  # it is no solution any more
        solution = usual.model.decode(saved.snapshot.state.incumbent.candidate.genes)
        problem.evaluate(solution)
        return Restored(usual, None, solution, trusted=False)
    return Restored(usual, None, trusted=False)


def _say(doubt: str) -> None:
    text = f"{doubt}. The best solution is kept as a start, and the proof begins anew"
    warnings.warn(text, InputWarning, stacklevel=5)
