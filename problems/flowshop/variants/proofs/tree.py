"""The variants' tree: each node appends one of the jobs that are left, in the order of number."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes, Tree
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.model import Model
from hybridray.problems.flowshop.order_model import MOST_FOR_TREE
from hybridray.problems.flowshop.variants.proofs.bounds import Bounder, Loads, bound, bounder
from hybridray.problems.flowshop.variants.proofs.look_ahead import Subsets, look_ahead, subsets
from hybridray.problems.flowshop.variants.shop import Shop, append, charge, job_at
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, record
from hybridray.problems.kernels.jit import inline, kernel, signed
from hybridray.problems.permutation.model import PermutationProver

MOST_TO_BOUND = 20_000  # operations: beyond that, bounds would make one dive take seconds


class Prefixes(NamedTuple):
    """The nodes from the root to the current one."""

    shop: Shop
    bounder: Bounder
    subsets: Subsets
    order: Genes  # [depth]: the job that was appended there
    free: Array  # [depth, machine]
    paid: Array  # [depth]
    left: Genes  # [depth, rank]


class ForwardProver(PermutationProver):
    name = "forward"

    shop: Shop
    loads: Loads

    def tree(self) -> Tree:
        require_size(self.shop.jobs, MOST_FOR_TREE, "jobs in a tree search")
        return ForwardTree(self.model, self.shop, self.loads)


class ForwardTree(DepthFirstTree):
    def __init__(self, model: Model, shop: Shop, loads: Loads) -> None:
        jobs = shop.jobs
        prefixes = Prefixes(
            shop,
            bounder(loads),
            subsets(shop),
            order=np.zeros(jobs, np.int32),
            free=np.zeros((jobs + 1, len(shop.by_machine)), shop.times.dtype),
            paid=np.zeros(jobs + 1, shop.weights.dtype),
            left=np.zeros((jobs + 1, jobs), np.int32),
        )
        prefixes.left[0] = np.arange(jobs)
        super().__init__(model, search, prefixes, jobs)

    def branching(self, depth: int) -> tuple[Array, Array]:
        left = self.state.left[depth, : self.state.shop.jobs - depth]
        return np.full((len(left), 1), depth), left[:, None].copy()


@kernel
def search(prefixes: Prefixes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, prefixes, cursor, effort, most)


@inline
def _visit(s: Prefixes, cursor: Cursor, depth: int, rank: int) -> int:
    shop, count, machines = s.shop, s.shop.jobs - depth, s.free.shape[1]
    if depth:
        _descend(s, depth, rank)
    if not count:
        _finish(s, cursor)
        return 20 + machines
    free, paid, left = s.free[depth], s.paid[depth], s.left[depth]
    least, effort = signed(paid), 50 + 3 * (count + machines)
    if shop.jobs * machines <= MOST_TO_BOUND:
        least = bound(shop, s.bounder, free, paid, left, count)
        effort += 2 * shop.jobs * machines
    if least < cursor.limit[0] and 1 < count <= s.subsets.most_left:
        last = job_at(shop, s.order, depth, depth - 1)
        least = max(least, look_ahead(shop, s.subsets, free, paid, last, left, count))
        effort += (count * (machines + 8) * s.subsets.free.shape[1] << count) // 3
    if least < cursor.limit[0]:
        for child in range(count):
            keep(cursor, depth, child, least)
    return effort


@inline
def _descend(s: Prefixes, depth: int, rank: int) -> None:
    shop, parent = s.shop, depth - 1
    s.order[parent] = s.left[parent, rank]
    for other in range(shop.jobs - depth):
        s.left[depth, other] = s.left[parent, other + (other >= rank)]
    previous, job = job_at(shop, s.order, depth, parent - 1), job_at(shop, s.order, depth, parent)
    end = append(shop, s.free[parent], s.free[depth], previous, job)
    s.paid[depth] = charge(shop, s.paid[parent], job, end)


@inline
def _finish(s: Prefixes, cursor: Cursor) -> None:
    jobs = s.shop.jobs
    if signed(s.paid[jobs]) < cursor.limit[0]:
        for position in range(jobs):
            cursor.genes[position] = s.order[position]
        record(cursor, signed(s.paid[jobs]), jobs)
