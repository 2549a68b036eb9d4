"""Due dates, release times and weights, from the table of times or from further ones."""

from dataclasses import replace

import numpy as np

from hybridray.problems.core.axis import Lookup
from hybridray.problems.core.objectives import OBJECTIVES
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_columns import RULES
from hybridray.problems.flowshop.reading.table_layout import is_setups
from hybridray.problems.reading.account import Doubt
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.words import Match, best_role

Stated = list[tuple[str, Line]]  # columns, each with its role


def further_tables(reading: Reading, main: Table, jobs: list[str]) -> tuple[Stated, list[Table]]:
    """The columns that other tables add to the jobs, and the tables of setups."""
    rules, setups, lookup = [], [], Lookup(jobs)

    def known(names: list[str]) -> int:
        return sum(lookup.find(name) is not None for name in names)

    for table in reading.tables:
        if table is main:
            continue
        from_to, *_ = table.pair or [table.echo]
        between_jobs = from_to is not None and known(table.body[:, from_to].texts)
        if is_setups(reading, table) or between_jobs:
            setups.append(table)
            continue
        if 2 * known(table.headings) > table.width:
            table = table.transposed(None if table.numeric[0] else 0)
        if 2 * known(table.body[:, 0].texts) > table.height and table.width > 1:
            rules += _joined(reading, table, jobs)
        else:
            reading.set_aside(table)
    return rules, setups


def _joined(reading: Reading, table: Table, jobs: list[str]) -> Stated:
    names, rules = table.body[:, 0].texts, []
    rows = np.array([-1 if row is None else row for row in map(Lookup(names).find, jobs)])
    strays = [names[row] for row in sorted(set(range(len(names))) - set(rows.tolist()))]
    for line in table.columns[1:]:
        role, match = reading.role_of(line, roles.COLUMNS)
        if role not in RULES and table.width == 2:
            titled = (best_role(text, roles.COLUMNS) for text in table.captions)
            role, match = next((each for each in titled if each[0] in RULES), (role, match))
        if role not in RULES or not (line.cells.numeric | line.cells.dated).any():
            reading.pass_over(line, f"it has no role ({table.name})", table)
            continue
        if stray := [name for name in strays if name and name not in roles.SUMMARIES]:
            raise line.doubt(f"is given for {stray[0]!r}, which is no job or is there twice")
        if match is Match.PART:
            reading.assume(f"{line.quoted} has the role {role}: else --ignore it")
        cells = line.cells[rows]
        cells.put(rows < 0)
        rules.append((role, replace(line, cells=cells)))
    return rules


def chosen_rules(reading: Reading, found: Stated, shows_due: bool | None = None) -> dict[str, Line]:
    """The columns that count for this objective. It never changes because of one.

    A shop that `shows_due` dates keeps them in any case. If that is False, it keeps only numbers.
    """
    objective, chosen = reading.options.objective or "makespan", dict[str, Line]()
    for role, line in found:
        shown = shows_due or (shows_due is not None and not line.cells.dated.any())
        if role == "due" and not (OBJECTIVES[objective].needs_due or shown):
            reading.ignore(line, f"due dates do not count for the {objective}")
            reading.assume(
                f"the due dates in {line.quoted} are unused, as the objective is the {objective}: "
                "to meet them, add --objective tardiness"
            )
        elif role in ("weight", "priority") and objective == "makespan":
            reading.ignore(line, "it counts only with --objective flowtime or tardiness")
        elif role == "priority" and "weight" in dict(found):
            reading.ignore(line, "the weights are in another column")
        elif role == "priority":
            raise reading.ask(line, "may weigh the jobs or only rank them", "weight")
        elif role == "quantity" and set(line.cells.texts) == {"1"}:
            reading.ignore(line, "every quantity is 1")
        elif role == "quantity" and not reading.told(line, [role]):
            raise Doubt(
                f"{line.where}: with {line.quoted}, the times could be for one piece or for all",
                line.used_as(role, "they are for one piece, and are to be multiplied"),
                line.ignored("they are for the whole job"),
            )
        elif role in chosen:
            both = f"{chosen[role].quoted} and {line.quoted} both have the role {role}"
            spare = (x.ignored(f"{x.quoted} does not count") for x in (line, chosen[role]))
            raise Doubt(f"{line.where}: {both}", *spare)
        else:
            chosen[role], reading.read[role] = line, line.name
    return chosen
