"""The role that works on a relaxation."""

from typing import cast

from hybridray.actors.context import Context
from hybridray.actors.role import Role
from hybridray.problems.core.capabilities import HasRelaxation
from hybridray.problems.core.components import Collects


class Bounder(Role):
    """A step may take many slices. It saves up for each with empty ones, to keep its share."""

    def __init__(self, context: Context, head_start: int) -> None:
        super().__init__(context)
        self._relaxation = cast(HasRelaxation, context.model).relaxation()
        self._saved = -float(head_start)

    def step(self) -> bool:
        relaxation = self._relaxation
        if relaxation.settled:
            return False
        self._saved += 1
        while self._saved >= relaxation.slices and not relaxation.settled:
            self._saved -= relaxation.slices
            self._collect()
            bound = relaxation.step()
            self._collect()
            if bound is not None:
                self.context.prove(bound)
        return True

    def _collect(self) -> None:
        if isinstance(self._relaxation, Collects):
            for each in self._relaxation.collect(self.context.limit):
                self.context.offer(each, "relaxation")
