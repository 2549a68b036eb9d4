"""Any QAP as a square minimisation over its free facilities."""

from dataclasses import replace
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Genes, Tree, Walk
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.model import PermutationModel
from hybridray.problems.qap import gilmore_lawler, walks
from hybridray.problems.qap.form import Form, costs


class QAPModel(PermutationModel):
    """Gene i is the place of free facility i among the free locations.

    Fixed facilities become linear costs and an offset. Spare locations get facilities without
    flows, after the real ones.
    """

    walks = tuple(walks.WALKS)
    tree_name = "gilmore-lawler"

    def __init__(self, terms: Polynomial, fixed: dict[int, int], maximize: bool) -> None:
        sign = -1 if maximize else 1
        flow, distance = terms.factors
        flow, linear = sign * flow, sign * terms.linear
        held, at = np.array(list(fixed.items()), int).reshape(-1, 2).T
        self._facilities = free = np.setdiff1d(np.arange(len(flow)), held)
        self._locations = vacant = np.setdiff1d(np.arange(len(distance)), at)
        self._fixed = fixed
        self.size = len(vacant) if len(free) else 0
        self.can_bound = self.size <= gilmore_lawler.MOST_SIZE
        vacant = vacant[: self.size]

        offset = (flow[np.ix_(held, held)] * distance[np.ix_(at, at)]).sum() + linear[
            held, at
        ].sum()
        linear = (
            linear[np.ix_(free, vacant)]
            + np.outer(flow.diagonal()[free], distance.diagonal()[vacant])
            + flow[np.ix_(free, held)] @ distance[np.ix_(vacant, at)].T
            + flow[np.ix_(held, free)].T @ distance[np.ix_(at, vacant)]
        )
        spare = (0, self.size - len(free))
        flow, distance = np.pad(flow[np.ix_(free, free)], spare), distance[np.ix_(vacant, vacant)]
        np.fill_diagonal(flow, 0)
        np.fill_diagonal(distance, 0)
        self.form = Form(frozen(flow), frozen(distance), frozen(np.pad(linear, (spare, (0, 0)))))
        units = terms.units
        self.units = replace(units, scale=sign * units.scale, offset=offset.item())
        self.magnitude = terms.magnitude

    def encode(self, solution: Any) -> Genes:
        places = np.searchsorted(self._locations, np.array(solution, int)[self._facilities])
        return np.concatenate([places, np.setdiff1d(np.arange(self.size), places)]).astype(np.int32)

    def decode(self, genes: Genes) -> list[int]:
        free = zip(self._facilities.tolist(), self._locations[genes].tolist(), strict=False)
        return [location for _, location in sorted([*free, *self._fixed.items()])]

    def costs(self, population: Genes) -> Array:
        result = np.zeros(len(population), self.form.flow.dtype)
        costs(self.form, np.array(population, np.int32), result)
        return result

    def neighbour_costs(self, genes: Genes) -> Array:
        return self.cost(genes) + self.form.swap_deltas(genes)

    def bound(self) -> Cost | None:
        if self.size < 2:
            return self.cost(np.arange(self.size, dtype=np.int32))
        return gilmore_lawler.root_bound(self.form, self.magnitude)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return walks.WALKS[name](self, self.form, rng, **settings)

    def tree(self) -> Tree:
        return gilmore_lawler.GilmoreLawlerTree(self, self.form, self.magnitude)
