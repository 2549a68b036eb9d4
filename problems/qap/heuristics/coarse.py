"""The small QAP of putting blocks of facilities into blocks of locations of the same size."""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.qap.form import Form

MOST_SUM = 2**24  # of one facility's costs, so that the walk can work in 32 bits
MOST_NOISE = 0.4


class Coarse:
    """A `Landscape`. Gene a is the block of locations that takes block a of the facilities.

    Block a is as large on both sides, and only blocks of one kind may change places. Costs between
    blocks are what they would be on average. Those within one are the least that they could be.
    That is only a guess, so it is shaken, and each walk finds another good answer.
    """

    units = Units(1)

    def __init__(
        self,
        form: Form,
        facilities: Array,
        locations: Array,
        kinds: Array,
        rng: np.random.Generator,
    ) -> None:
        self._sizes = sizes = np.bincount(facilities)
        self.size, self._kinds = len(sizes), kinds
        rows, columns = np.eye(self.size)[facilities], np.eye(self.size)[locations] / sizes
        apart = 1 - np.eye(self.size)
        flow = rows.T @ form.flow @ rows * apart
        distance = columns.T @ form.distance @ columns * apart
        linear = rows.T @ form.linear @ columns + self._within(form, facilities, locations)
        linear *= 1 + MOST_NOISE * rng.random() * rng.standard_normal(linear.shape)

        reach, far = np.abs(flow).sum(axis=1).max() or 1, np.abs(distance).max() or 1
        scale = MOST_SUM / (reach * far + np.abs(linear).max())
        finer = np.sqrt(scale * reach / (far * self.size))  # both tables get about as many digits
        linear = linear * scale + 8 * MOST_SUM * (kinds != kinds[:, None])
        tables = flow * scale / finer, distance * finer, linear
        self.form = Form(*(np.rint(table).astype(np.int64) for table in tables))

    def cost(self, genes: Genes) -> Cost:
        flow, distance, linear = self.form
        pairs = (flow * distance[genes][:, genes]).sum()
        return int(pairs + linear[np.arange(self.size), genes].sum())

    def candidate(self, genes: Array) -> Candidate:
        return Candidate(self.cost(genes), genes.astype(np.int32))

    def random(self, rng: np.random.Generator) -> Genes:
        genes = np.empty(self.size, np.int32)
        genes[np.argsort(self._kinds)] = np.argsort(self._kinds + rng.random(self.size))
        return genes

    def repaired(self, genes: Genes) -> Genes:
        return genes

    def violations(self, genes: Genes) -> Any:
        return 0

    def _within(self, form: Form, facilities: Array, locations: Array) -> Array:
        """[a, b]: the largest flows within block a, times the shortest distances within block b."""
        least = np.zeros((self.size, self.size))
        for size in np.unique(self._sizes):
            blocks = np.flatnonzero(self._sizes == size)
            flows = _sorted_entries(form.flow, facilities, blocks)
            distances = _sorted_entries(form.distance, locations, blocks)
            least[np.ix_(blocks, blocks)] = flows[:, ::-1] @ distances.T
        return least


def _sorted_entries(table: Array, labels: Array, blocks: Array) -> Array:
    """A row for each of some blocks of one size: the entries between its items, rising."""
    items = (labels == blocks[:, None]).nonzero()[1].reshape(len(blocks), -1)
    one, other = (~np.eye(items.shape[1], dtype=bool)).nonzero()
    return np.sort(table[items[:, one], items[:, other]].astype(np.float64))
