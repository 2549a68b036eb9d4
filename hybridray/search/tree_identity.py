"""Tells one tree from another. An interval has a meaning only in the tree that it was cut from."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Path
from hybridray.problems.core.prover import Prover
from hybridray.problems.core.units import Cost

WALKS = 3
MOST_WALKED, LEVELS = 32, 3  # a deeper tree has dear nodes, so its walks end after so many levels


class TreeIdentity(NamedTuple):
    name: str
    version: int
    reference: Cost  # what the tree was frozen at for the fingerprint
    fingerprint: str | None  # None in a migrated checkpoint: format 1 stored none

    def fits(self, prover: Prover) -> bool:
        """Whether this prover, on this machine, branches in the same way."""
        return self.fingerprint in (None, identify_tree(prover, self.reference).fingerprint)


def identify_tree(prover: Prover, reference: Cost) -> TreeIdentity:
    """Hashes the tree's shape, and its branching along fixed walks from the root.

    Bounds are left out, as they may differ between CPUs where they only prune.
    """
    radices = list(map(int, prover.radices()))
    digest, levels = hashlib.sha256(repr(radices).encode()), prover.identity_levels
    if levels is None:
        levels = len(radices) if len(radices) <= MOST_WALKED else LEVELS
    for decided in _walk(prover, reference, levels) if levels else ():
        digest.update(np.asarray(decided, "<i8").tobytes())
    return TreeIdentity(prover.name, prover.version, reference, digest.hexdigest()[:16])


def _walk(prover: Prover, reference: Cost, levels: int) -> Iterator[Array]:
    tree = prover.for_worker().tree()
    tree.freeze(reference)
    for walk in range(WALKS):
        node: Path = ()
        for depth in range(levels):
            ranks = tree.expand(node).ranks
            if not len(ranks):
                break
            yield from tree.choices(node)
            node = (*node, int(ranks[walk * (2 * depth + 1) % len(ranks)]))
