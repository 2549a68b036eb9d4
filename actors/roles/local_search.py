"""A walk within a portfolio."""

from collections.abc import Mapping
from typing import Any

from hybridray.actors.context import Context
from hybridray.actors.role import Role
from hybridray.problems.core.components import Collects


class LocalSearch(Role):
    """Moves to the incumbent whenever something else has improved it."""

    def __init__(self, context: Context, walk: str, settings: Mapping[str, Any]) -> None:
        super().__init__(context)
        self._name, self._walk = walk, context.model.walk(walk, context.rng, **settings)
        self._walk.restart(context.best.genes)
        self._known = context.best.cost

    def step(self) -> bool:
        context = self.context
        if context.best.cost < self._known:
            self._walk.restart(context.best.genes)
        if context.incumbent.others and isinstance(self._walk, Collects):
            for each in self._walk.collect(context.incumbent.entry):
                context.offer(each, self._name)
        context.run(self._walk.advance, self._walk.stride)
        context.offer(self._walk.best(), self._name)
        self._known = context.best.cost
        return True

    def describe(self) -> str:
        return self._name
