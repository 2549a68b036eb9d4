"""Which columns of a table of jobs are machines, and what the others are, by their headings."""

from typing import NoReturn

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_contents import true_machines
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.columns import counts
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.evidence import Evidence
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import CURRENCIES, TIME
from hybridray.problems.reading.words import Match, best_role, series, stem

RULES = ("release", "due", "weight", "priority", "quantity", "start")
KINDS = ("setup", "setup-with-job")
_QUALIFIED = {rule: roles.COLUMNS[rule] | roles.JOBS | roles.REMARKS for rule in RULES}
_NO_MACHINES = {role: words for role, words in roles.COLUMNS.items() if role != "machine"}


def sort_columns(reading: Reading, table: Table, names: int | None) -> dict[int, str]:
    """The role of each column that plays a part, by its place."""
    stems = [stem(heading) or "" for heading in table.headings[:50]]
    kinds = [(each in roles.MACHINES, bool(roles.DURATIONS.match(each))) for each in stems]
    if min(kinds.count((True, False)), kinds.count((False, True))) > 1:
        raise InputError(f"{table.where}: a machine and a time for each step would be a job shop")
    common, rules = series(table.headings), {}
    found = {k: _role(reading, line, common) for k, line in enumerate(table.columns) if k != names}
    machines = {k: found.pop(k) for k in list(found) if found[k] in ("unknown", "machine", "data")}
    for place, role in found.items():
        line = table.columns[place]
        amid = table.numeric[place] and min(machines, default=0) < place < max(machines, default=0)
        if amid and role in ("release", "result") and not reading.told(line, [role]):
            raise reading.ask(line, "stands among the machines", "machine", role)
        if why := roles.COLUMNS[role].unused:
            reading.pass_over(line, "text" if line.holds_text else why, table)
        else:
            rules[place] = role
    return dict.fromkeys(true_machines(reading, table, machines), "machine") | rules


def _role(reading: Reading, line: Line, common: str | None) -> str:
    """`common` is the stem of the headings that form a series, such as M1, M2 and M3."""
    column, label, cells = Evidence(reading, line, roles.COLUMNS), line.label, line.cells
    # The words of a rule outweigh those around them: "Customer due date", "Cut setup".
    if rules := [x for x in RULES if roles.COLUMNS[x].match(label) and label in _QUALIFIED[x]]:
        column.role, column.match = rules[0], Match.WHOLE
    elif column.match is Match.PART and (other := best_role(label, _NO_MACHINES))[0]:
        column.role, column.match = other
    units = [cell.unit or line.unit for cell in cells[cells.numeric].cells[:50]]
    unit, values = max(sorted(set(units)), key=units.count, default=""), np.sort(column.values)
    routes = column.role == "sequence" and min(map(len, cells.words), default=0) > 4
    routes |= label in roles.MACHINES or (stem(label) or "") in roles.MACHINES
    return column.weigh(
        roles,
        "columns",
        routes=routes and len(set(cells[cells.textual].texts)) > 1,
        unit="%" if "%" in label else "" if unit in TIME else unit,
        money=unit in CURRENCIES.values(),
        ends_in_unit=line.unit and label[-1].isalpha(),
        in_series=common is not None and stem(label) == common,
        rule=column.role in RULES,
        letter=len(label) == 1 and not common,
        identifies=counts(values, 1) or (np.diff(values).all() and (values >= 100).all()),
    )


def require_kind_of_setup(lines: list[Line], *others: Meaning) -> NoReturn:
    uses = (Meaning(roles.COLUMNS[role].means, use={x.name: role for x in lines}) for role in KINDS)
    none = Meaning("setups play no part", ignore=[line.name for line in lines])
    cause = f"when can the setups in {some(line.quoted for line in lines)} be done?"
    raise Doubt(f"{lines[0].where}: {cause}", *uses, *others, none)
