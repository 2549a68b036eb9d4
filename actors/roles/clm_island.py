"""The hybrid of Framinan and Pastor: a few steps of branch and bound, then local search."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Bulk, Message
from hybridray.actors.messages.node_sharing import CanShare, OpenNodes, Share
from hybridray.actors.messages.work_stealing import LeaseReply, LeaseReport
from hybridray.actors.role import Role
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
    tree: bool  # without it, CLM starts from random prefixes


class CLMIsland(Role):
    """Borrows a part of the tree, and closes it when TREE is empty. An iteration is a round.

    Then it waits for half of another island's TREE.
    """

    def __init__(
        self, context: Context, plan: CLMSettings, thresholds: Thresholds, islands: int
    ) -> None:
        super().__init__(context)
        self._model, self._plan, self._islands = (
            cast(PermutationModel, context.model),
            plan,
            islands,
        )
        self._tree = context.prover.tree()
        kind = TabuSearch if plan.local_search == "tabu" else CompleteLocalSearch
        self._search = kind(self._model, thresholds, plan.memory)
        if self._model.size <= 50:  # which loads its kernel; larger shops would only lose time
            self._model.neighbour_costs(context.best.genes)
        self._nodes: NodeList | None = None
        self._work = None if plan.tree else self._rounds(None)
        self._closed: list[Span] = []
        self._given: tuple[Interval, list[Node]] | None = None
        self._stride = max(1, 10**7 // (150_000 + 30 * self._model.size**2))
        self._bound, self._stale = context.saved.bound, 0

    def step(self) -> bool:
        if self._work is None:
            return False
        for _ in range(self._stride):
            if next(self._work, True):
                self._work = None
                break
            if self._model.time_is_up():
                break
        return True

    def write(self, report: Message) -> None:
        if not self._plan.tree:
            return
        nodes, finished = self._nodes, self.context.finished
        held = [] if nodes is None else [Interval(*nodes.interval[:2], self._bound)]
        returned = []
        if finished:  # an island that is waiting goes on with it
            held, returned, self._nodes = [], held, None
        elif nodes and nodes.can_split:
            report.put(CanShare())
        if self._given:
            part, given = self._given
            returned.append(part)
            report.put(OpenNodes(part[:2], Bulk(given)))
        idle = not held and not finished
        report.put(LeaseReport(self._closed, held, returned, idle, self._islands))
        self._closed, self._given = [], None

    def read(self, reply: Message) -> None:
        grant, plan = reply.get(LeaseReply), self._plan
        if grant and grant.lease and grant.reference is not None:
            self._tree.freeze(grant.reference)
            given = reply.get(OpenNodes)
            inherited = given.nodes.value if given else None
            self._nodes = NodeList(
                self.context.prover, self._tree, grant.lease, plan.memory, plan.width, inherited
            )
            self._work, self._bound = self._rounds(self._nodes), grant.lease.bound
            if inherited:
                self.context.count("nodes_shared", len(inherited))
        elif reply.get(Share) and self._nodes and self._nodes.can_split:
            self._given = self._nodes.split()

    def urgent(self) -> bool:
        return bool(self._closed or self._given)

    def describe(self) -> str:
        nodes = len(self._nodes) if self._nodes else 0
        return f"{nodes:,} nodes in TREE, {self._stale} rounds with no record"

    def _rounds(self, nodes: NodeList | None) -> Iterator[None]:
        """The paper's main loop, which pauses after each step."""
        context, plan = self.context, self._plan
        while not context.finished and (nodes is None or len(nodes)):
            record = context.best.cost
            for _ in range(plan.kb):
                if found := self._draw() if nodes is None else self._explore_tree(nodes):
                    context.offer(found, "tree" if plan.tree else "random prefix")
                    self._search.add(found)
                yield
            yield from self._perform_clm(nodes)
            self._stale = 0 if context.best.cost < record else self._stale + 1
            context.spend(1)
            if 0 < plan.patience <= self._stale:
                context.finish()
            if nodes and (context.finished or context.spent % (1 + len(nodes) // 2000) == 0):
                self._bound = min(nodes.bound(), context.limit)
        if nodes is not None and not len(nodes):
            self._bound = min(nodes.dropped, context.limit)
            if nodes.dropped < context.limit:
                context.finish()
            else:
                self._closed.append(nodes.interval[:2])
                self._nodes = None

    def _perform_clm(self, nodes: NodeList | None) -> Iterator[None]:
        """Kc iterations, and then ClearList(LIVE)."""
        context, plan, search = self.context, self._plan, self._search
        is_forbidden = (lambda _: False) if nodes is None else nodes.is_forbidden
        for _ in range(plan.kb * search.live if plan.kc is None else plan.kc):
            if search.exhausted:
                break
            before = search.explored
            context.offer(search.iterate(is_forbidden, context.best.cost), plan.local_search)
            context.count("solutions_explored", search.explored - before)
            yield
        search.clear()

    def _explore_tree(self, nodes: NodeList) -> Candidate | None:
        """Opens a node, and gives a solution under its best child."""
        nodes.update(self.context.limit)
        if (node := nodes.pop()) is None:
            return None
        children, found = nodes.open(node, self.context.limit)
        self.context.count("nodes")
        nodes.push([Node(self._priority(nodes, *child), child[1], child[0]) for child in children])
        return self._complete(nodes, min(children)[1]) if children else found

    def _draw(self) -> Candidate:
        """A random prefix of a random length, completed as a node would be."""
        model, rng = self._model, self.context.rng
        genes = model.random(rng)
        genes[rng.integers(model.size) :] = -1
        return model.candidate(model.complete(genes, self.context.best.genes))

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
