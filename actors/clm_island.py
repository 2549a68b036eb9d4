"""The hybrid of Framinan and Pastor: a few steps of branch and bound, then local search."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from hybridray.actors.context import Context
from hybridray.actors.message import Message
from hybridray.actors.role import Role
from hybridray.actors.work_stealing import LeaseReply, LeaseReport
from hybridray.problems.core.components import Candidate, Genes, Path
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.model import PermutationModel
from hybridray.search.clm import CompleteLocalSearch, TabuSearch, Thresholds
from hybridray.search.coded_tree import Span
from hybridray.search.intervals import Interval
from hybridray.search.node_list import Node, NodeList


class CLMSettings(NamedTuple):
    kb: int
    kc: int | None
    patience: int
    selection: str
    weight: str
    completion: str
    local_search: str
    width: int | None
    memory: int


class CLMIsland(Role):
    """Borrows a part of the tree, and closes it when TREE is empty. An iteration is a round."""

    def __init__(
        self, context: Context, plan: CLMSettings, thresholds: Thresholds, islands: int
    ) -> None:
        super().__init__(context)
        self._model, self._plan, self._islands = (
            cast(PermutationModel, context.model),
            plan,
            islands,
        )
        self._tree = self._model.tree()
        kind = TabuSearch if plan.local_search == "tabu" else CompleteLocalSearch
        self._search = kind(self._model, thresholds, plan.memory)
        if self._model.size <= 50:  # which loads its kernel; larger shops would only lose time
            self._model.neighbour_costs(context.best.genes)
        self._nodes: NodeList | None = None
        self._work: Iterator[None] = iter(())
        self._closed: list[Span] = []
        self._stride = max(1, 10**7 // (150_000 + 30 * self._model.size**2))
        self._bound, self._limit, self._stale = context.saved.bound, context.limit, 0

    def step(self) -> bool:
        if self._nodes is None:
            return False
        for _ in range(self._stride):
            if self.context.finished or next(self._work, True) or self._model.time_is_up():
                break
        return True

    def write(self, report: Message) -> None:
        held = [Interval(*self._nodes.interval[:2], self._bound)] if self._nodes is not None else []
        idle = not held and not self.context.finished
        report.put(LeaseReport(self._closed, held, [], idle, self._islands))
        self._closed = []

    def read(self, reply: Message) -> None:
        grant, plan = reply.get(LeaseReply), self._plan
        if grant and grant.lease and grant.reference is not None:
            self._tree.freeze(grant.reference)
            self._nodes = NodeList(self._model, self._tree, grant.lease, plan.memory, plan.width)
            self._work, self._bound = self._rounds(self._nodes), grant.lease.bound
        elif grant and self._nodes is None and not self._closed:
            self.context.finish()

    def describe(self) -> str:
        nodes = len(self._nodes) if self._nodes else 0
        return f"{nodes:,} nodes in TREE, {self._stale} rounds with no record"

    def _rounds(self, nodes: NodeList) -> Iterator[None]:
        """The paper's main loop, which pauses after each step."""
        context, plan, search = self.context, self._plan, self._search
        while len(nodes):
            record = context.best.cost
            for _ in range(plan.kb):
                self._explore_tree(nodes)
                yield
            for _ in range(plan.kb * len(search.live) if plan.kc is None else plan.kc):
                found = search.iterate(lambda genes: nodes.is_forbidden(genes, context.limit))
                context.offer(found, plan.local_search)
                yield
            search.clear()
            self._stale = 0 if context.best.cost < record else self._stale + 1
            context.spend(1)
            if 0 < plan.patience <= self._stale:
                context.finish()
            if context.finished or context.spent % (1 + len(nodes) // 2000) == 0:
                self._bound = min(nodes.bound(), context.limit)
        self._bound = min(nodes.dropped, context.limit)
        if nodes.dropped < context.limit:
            context.finish()
        else:
            self._closed.append(nodes.interval[:2])
            self._nodes = None

    def _explore_tree(self, nodes: NodeList) -> None:
        context = self.context
        if context.limit < self._limit:
            self._limit = context.limit
            nodes.update(context.limit)
        if (node := nodes.pop()) is None:
            return
        children, found = nodes.open(node, context.limit)
        context.count("nodes")
        nodes.push([Node(self._priority(nodes, *child), child[1], child[0]) for child in children])
        if children:
            found = self._complete(nodes, min(children)[1])
        if found:
            context.offer(found, "tree")
            self._search.add(found)

    def _priority(self, nodes: NodeList, bound: Cost, path: Path) -> tuple[float, ...]:
        weight = bound
        if self._plan.weight == "mean":
            weight = (bound + self._model.cost(self._construct(nodes, path))) / 2
        return (weight, len(path)) if self._plan.selection == "best" else (-len(path), weight)

    def _complete(self, nodes: NodeList, path: Path) -> Candidate:
        """ObtainCompleteSolFromNode. Where LIVE has no solution under the node, one is built."""
        if self._plan.completion == "tree":
            return self._model.candidate(nodes.dive(path))
        genes = self._search.find(nodes.fixed(path)) if self._plan.completion == "live" else None
        return self._model.candidate(self._construct(nodes, path) if genes is None else genes)

    def _construct(self, nodes: NodeList, path: Path) -> Genes:
        return self._model.complete(nodes.fixed(path), self.context.best.genes)
