"""The objectives and the buffers of a shop. The command's help lists them, so this imports little.

Run folders store a name as its place in these, so new ones go at the end.
"""

from typing import NamedTuple


class Objective(NamedTuple):
    """The makespan, or a sum of weight × max(0, end - deadline) over the jobs."""

    measure: str  # its name in answers
    deadline: str | None  # the rule that has the deadlines, `due` or `release`; None for 0

    @property
    def needs_due(self) -> bool:
        return self.deadline == "due"


OBJECTIVES = {
    "makespan": Objective("makespan", None),
    "flowtime": Objective("total flow time", "release"),
    "tardiness": Objective("total tardiness", "due"),
}
BUFFERS = ("unlimited", "blocking", "no-wait")
