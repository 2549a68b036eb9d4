"""Assignments from QAPLIB's files, and from tables by their roles."""

from typing import Any

from hybridray.problems.core.axis import Names
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.qap.problem import QAP
from hybridray.problems.qap.reading import benchmarks, roles, table_roles, table_values
from hybridray.problems.qap.reading.table_rules import PLACINGS, Placing
from hybridray.problems.reading.account import counted, some
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.reader import Claim, Reader
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.words import Role


class QAPReader(Reader):
    title = "QAP"
    options = ("metric", "maximize", "fix")
    corners = roles.CHART_CORNERS
    roles = table_roles.ROLES | {"name": Role()}

    def resembles(self, text: Text) -> bool:
        return benchmarks.resembles(text)

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        return [benchmarks.parse(text)]

    def claim(self, reading: Reading) -> Claim:
        return table_roles.claim(reading)

    def build(self, reading: Reading) -> Problem:
        return QAP(**self.arguments(reading))

    def arguments(self, reading: Reading, facilities: Names = None) -> dict[str, Any]:
        """`facilities` are those of another table, which a list of pairs need not all name."""
        found, rest = table_roles.sort_tables(reading)
        flow = table_values.flows(reading, found["flow"])
        if facilities and found["flow"].pair:
            flow = table_values.among(reading, flow, facilities, found["flow"])
        _record(reading, "flow", found["flow"], flow)
        distance = table_values.distances(reading, found["distance"])
        _record(reading, "distance", found["distance"], distance)
        placing = Placing(reading, flow, distance)
        for titled, table in [*found.items(), *rest]:
            role = titled if titled in table_roles.ROLES else _role(reading, placing, titled, table)
            if role in PLACINGS and placing.is_grid(table) and not placing.is_list(table):
                placing.from_marks(role, table)
            elif role in PLACINGS:
                placing.from_list(role, table)
            elif role == "linear" and placing.linear is None:
                placing.from_costs(table)
            elif role == "unit-cost":
                flow = table_values.unit_costs(reading, table, flow)
            elif role not in ("flow", "distance"):
                reading.set_aside(table)
                continue
            reading.read.setdefault(role, table.name)
        placing.from_notes()
        maximize = table_roles.is_maximised(reading, found)
        return {"flow": flow, "distance": distance, "maximize": maximize, **placing.arguments()}

    def amend(self, problem: Any, reading: Reading) -> Problem:
        if not (reading.options.fix or reading.options.maximize):
            return problem
        rules = Placing(reading, Labelled(problem.flow), Labelled(problem.distance)).arguments()
        return QAP(problem.flow, problem.distance, maximize=bool(reading.options.maximize), **rules)

    def outline(self, problem: Any) -> str:
        facilities = counted(len(problem.flow), "facility", "facilities")
        rules = problem.describe().split(", ")[2:]
        rules += [f"{len(problem.fixed)} fixed"] * bool(problem.fixed)
        rules += ["maximised"] * problem.maximize
        return ", ".join([f"{facilities} in {counted(len(problem.distance), 'location')}", *rules])


def _record(reading: Reading, role: str, table: Table, values: Labelled) -> None:
    names = some(values.rows or [f"{len(values.values)} without names"], 12)
    reading.read[role] = f"{table.name} ({names})"
    titles = [[text] for text in table.titles[:1] if roles.TABLES[role].match(text)]
    reading.used_notes |= {k for k, note in enumerate(reading.notes) if note.words in titles}


def _role(reading: Reading, placing: Placing, titled: str | None, table: Table) -> str | None:
    """For a further table whose title does not say. The released layout makes it `linear`."""
    choices = []
    if placing.is_list(table) and not (table.width > 2 and table.numeric[1:].all()):
        choices = ["fixed", "forbidden"]
    elif placing.is_grid(table) and not table.body[:, 1:].numeric.any():
        choices = ["forbidden", "fixed"]
    elif table_roles.is_chart(table) and table_roles.has_empty_diagonal(reading, table):
        if not placing.is_grid(table) or titled == "cost":
            choices = ["unit-cost", *["linear"] * placing.is_grid(table)]
        else:
            reading.assume(
                f"{table.name} comes third, so it has the cost of each facility in each location: "
                f"if it has a cost for each flow, add --use '{table.name}=unit-cost'"
            )
    if choices or (placing.is_grid(table) and placing.linear is not None):
        raise reading.ask(table, "has no title that says what it holds", *choices)
    return "linear" if placing.is_grid(table) else None
