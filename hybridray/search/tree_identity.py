"""Tells one tree from another. An interval has a meaning only in the tree that it was cut from."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Path
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost

WALKS = 3
MOST_WALKED, LEVELS = 32, 3  # a deeper tree has dear nodes, so its walks end after so many levels


class TreeIdentity(NamedTuple):
    name: str
    version: int
    reference: Cost  # what the tree was frozen at for the fingerprint
    fingerprint: str | None  # None in a migrated checkpoint: format 1 stored none

    def fits(self, model: Model) -> bool:
        """Whether this model, on this machine, branches in the same way."""
        return self.fingerprint in (None, identify_tree(model, self.reference).fingerprint)


def identify_tree(model: Model, reference: Cost) -> TreeIdentity:
    """Hashes the tree's shape, and its branching along fixed walks from the root.

    Bounds are left out, as they may differ between CPUs where they only prune.
    """
    digest = hashlib.sha256(repr(list(map(int, model.radices()))).encode())
    for decided in () if model.branches_blindly else _walk(model, reference):
        digest.update(np.asarray(decided, "<i8").tobytes())
    return TreeIdentity(model.tree_name, model.tree_version, reference, digest.hexdigest()[:16])


def _walk(model: Model, reference: Cost) -> Iterator[Array]:
    tree, levels = model.for_worker().tree(), len(model.radices())
    tree.freeze(reference)
    for walk in range(WALKS):
        node: Path = ()
        for depth in range(model.identity_levels or (levels if levels <= MOST_WALKED else LEVELS)):
            ranks = tree.expand(node).ranks
            if not len(ranks):
                break
            yield from tree.choices(node)
            node = (*node, int(ranks[walk * (2 * depth + 1) % len(ranks)]))
