"""Which columns of a table of jobs are machines, and what the others are, by their headings."""

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_contents import as_machine, true_machines
from hybridray.problems.reading.account import Meaning
from hybridray.problems.reading.cells import DATE, TEXT
from hybridray.problems.reading.columns import counts, holds_text, role_of, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import CURRENCIES, TIME, split_unit
from hybridray.problems.reading.values import floats
from hybridray.problems.reading.vocabulary import IDENTIFIERS, REMARKS
from hybridray.problems.reading.words import Match, best_role, series, stem

RULES = ("release", "due", "weight", "priority", "quantity")
_QUALIFIED = {rule: roles.COLUMNS[rule] | roles.JOBS | REMARKS for rule in RULES}
_NO_MACHINES = {role: words for role, words in roles.COLUMNS.items() if role != "machine"}
_WHAT = {
    "due": "due dates",
    "release": "release times",
    "weight": "the jobs' weights",
    "quantity": "quantities, by which the times are multiplied",
}
_WHY_IGNORED = {
    "total": "a summary of the other columns",
    "sequence": "an order that is not the one sought",
    "name": "it only identifies the jobs",
    "result": "it belongs to an earlier schedule",
    "remark": "no time",
}


def sort_columns(
    reading: Reading, table: Table, names: int | None
) -> tuple[list[int], list[tuple[str, Line]]]:
    """The places of the machines, and the columns that state rules, each with its role."""
    stems = [stem(heading) or "" for heading in table.headings[:50]]
    kinds = [(each in roles.MACHINES, bool(roles.DURATIONS.match(each))) for each in stems]
    if min(kinds.count((True, False)), kinds.count((False, True))) > 1:
        raise InputError(f"{table.where}: a machine and a time for each step would be a job shop")
    common = series(table.headings)
    found = {
        place: _role(reading, line, in_series=common is not None and stem(line.label) == common)
        for place, line in enumerate(table.columns)
        if place != names
    }
    machines, rules = [place for place, role in found.items() if role in (None, "machine")], []
    for place, role in found.items():
        line = table.columns[place]
        amid = bool(machines) and machines[0] < place < machines[-1] and table.numeric[place]
        if amid and role in ("release", "result") and not reading.told(line, roles.COLUMNS):
            raise unclear(
                line, "stands among the machines", as_machine(line), *_as_rule(line, role)
            )
        if role in _WHAT and len(line.label) == 1 and not common and not reading.told(line, RULES):
            raise unclear(line, "is only a letter", as_machine(line), *_as_rule(line, role))
        if role in RULES:
            rules.append((role, line))
        elif role in _WHY_IGNORED:
            reading.ignore(line, "text" if holds_text(line) else _WHY_IGNORED[role])
    unknown = [place for place in machines if found[place] is None]
    return true_machines(reading, table, machines, unknown), rules


def _role(reading: Reading, line: Line, in_series: bool) -> str | None:
    """None for a column of numbers whose heading leaves it open."""
    if told := reading.told(line, ["data", *roles.COLUMNS]):
        return "machine" if told in ("data", "setup") else told
    role, match = _by_heading(reading, line)
    if holds_text(line):
        if roles.CLOSED.share(line.cells.words):
            reading.account.assume(
                f"every job is planned, whatever {line.quoted} says of it: else --ignore the job"
            )
        return _text_role(line, role)
    units = [cell.unit or line.unit for cell in line.cells[line.cells.numeric].cells[:50]]
    unit = max(sorted(set(units)), key=units.count, default="")
    is_process = bool(roles.PROCESSES.match(line.label))
    if (
        unit
        and unit not in TIME
        and is_process
        and split_unit(line.label)[1]
        and line.label[-1].isalpha()
    ):
        raise unclear(line, f"may be a machine, or count {unit}", as_machine(line))
    if (unit and unit not in TIME) or "%" in line.label:
        penalty = role == "weight" and unit in CURRENCIES.values()
        return role if role == "quantity" or penalty else "remark"
    if in_series or role in (None, "machine"):
        return "machine" if in_series or is_process else None
    if role == "result" and roles.STARTS.match(line.label) and not is_process:
        raise unclear(line, "may not be a machine", as_machine(line), *_as_rule(line, "release"))
    if match is Match.WHOLE:
        return _confirmed(reading, line, str(role))
    if role in ("name", "sequence", "release") and is_process:  # "Order picking", "Mould release"
        return "machine"
    if role in (*RULES, "setup") or roles.MONEY.match(line.label):
        raise unclear(line, "may not be a machine", as_machine(line), *_as_rule(line, role))
    return None


def _as_rule(line: Line, role: str | None) -> list[Meaning]:
    return [line.used_as(role, f"it holds {_WHAT[role]}")] if role in _WHAT else []


def _by_heading(reading: Reading, line: Line) -> tuple[str | None, Match]:
    """The words of a rule outweigh those around them: "Customer due date", "Cut setup"."""
    for rule, qualified in _QUALIFIED.items():
        if roles.COLUMNS[rule].match(line.label) and line.label in qualified:
            return rule, Match.WHOLE
    role, match = role_of(reading, line, roles.COLUMNS)
    other = best_role(line.label, _NO_MACHINES)
    return other if match is Match.PART and other[0] else (role, match)


def _text_role(line: Line, role: str | None) -> str:
    cells = line.cells
    routes = role == "sequence" and min(map(len, cells.words), default=0) > 4
    stations = line.label in roles.MACHINES or (stem(line.label) or "") in roles.MACHINES
    if (routes or stations) and len(set(cells[cells.kinds == TEXT].texts)) > 1:
        raise unclear(line, "seems to send each job its own way, which would be a job shop")
    return role if role in ("due", "release") and (cells.kinds == DATE).any() else "remark"


def _confirmed(reading: Reading, line: Line, role: str) -> str | None:
    """A word such as Order, Label or End can name a machine too, so the values have a say."""
    values = floats(reading, line.cells)
    identifies = counts(np.sort(values), 1) or (
        len(set(values)) == len(values) and min(values) >= 100
    )
    if role == "setup":
        hint = "may be a machine, or time that the machines lose between jobs"
        raise unclear(
            line, f"{hint}. For that, give a table of setups from job to job", as_machine(line)
        )
    if line.label in roles.ALSO_PROCESSES and not identifies:
        if role == "result" and (0 in values or (np.diff(values) > 0).all()):
            return role
        if role == "result" or line.label in roles.CATEGORIES:
            raise unclear(line, "may or may not be a machine", as_machine(line))
        return None
    if role in ("name", "sequence") and not (identifies or IDENTIFIERS.match(line.label)):
        raise unclear(line, "may be a machine, or only number the jobs", as_machine(line))
    if role == "release" and 0 not in values and np.isfinite(values).all():
        reading.account.assume(
            f"{line.quoted} says when each job can start: else --use '{line.name}=machine'"
        )
    return role
