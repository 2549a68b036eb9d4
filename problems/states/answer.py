"""A path, with the state after each step."""

from typing import TYPE_CHECKING, Any

from hybridray.problems.core import drawing
from hybridray.problems.core.answer import Answer, Columns, headed, listed
from hybridray.problems.states.rules import Visit
from hybridray.problems.states.sets import Set

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Steps(Answer):
    picture = "path"

    def columns(self) -> Columns:
        visits, fields = self._visits(), self.problem.rules.layout.start._fields
        own = [
            ("step", range(len(visits))),
            ("choice", self.names("choices", self.solution)),
            ("cost", [visit.cost for visit in visits]),
            ("value", [visit.value for visit in visits]),
        ]
        states = [(name, [_shown(x.state[k]) for x in visits]) for k, name in enumerate(fields)]
        table = headed([*states, *own])  # a field keeps its name, even if it is one of ours
        return {name: table[name] for name in [*list(table)[len(fields) :], *fields]}

    def totals(self) -> list[list[Any]]:
        rules, visits = self.problem.rules, self._visits()
        cost = rules.stopping_cost(visits[-1].state if visits else rules.layout.start)
        return [
            [None, "finish", cost, rules.value(self.solution), *[None] * len(rules.layout.start)]
        ]

    def lines(self) -> dict[str, str]:
        return {"path": listed(self.names("choices", self.solution))}

    def draw(self, ax: "Axes") -> None:
        values = [visit.value for visit in self._visits()]
        ax.plot(values, color=drawing.BLUE, linewidth=1, zorder=1)
        drawing.matching(ax, range(len(values)), values, self.names("choices", self.solution))
        ax.set(xlabel="step", ylabel="value so far")

    def _visits(self) -> list[Visit]:
        return list(self.problem.rules.walk(self.solution))


def _shown(value: Any) -> Any:
    if isinstance(value, Set):
        return f"{{{', '.join(map(str, value))}}}"
    if isinstance(value, tuple):
        return f"({', '.join(str(_shown(part)) for part in value)})"
    return value
