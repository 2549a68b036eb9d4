"""Finds the table of times, and brings it into one form: a row a job, a column a machine."""

from collections import Counter

from hybridray.problems.core.axis import key
from hybridray.problems.core.errors import InputError
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_operations import long_form, widened
from hybridray.problems.reading.account import Doubt, Meaning
from hybridray.problems.reading.columns import name_column
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.units import TIME
from hybridray.problems.reading.words import Match, best_role, series

_OF_JOBS = [(role, Match.WHOLE) for role in ("due", "release", "priority", "quantity")]


def signs(table: Table) -> tuple[bool, bool]:
    """Whether anything in a table speaks of jobs, and whether anything speaks of machines."""
    headings, labels = map(_unexplained, (table.headings[1:] or table.headings, table.labels))
    captions = [text for text in table.captions[:-1] if text]
    stems = {series(names) or "" for names in (headings, labels)}
    jobs = any(map(roles.JOBS.match, [*table.headings[:2], *stems, *captions]))
    units = {line.unit for line in table.columns[:50]} | {c.unit for c in table.body.cells[0]}
    machines = (
        any(each in roles.MACHINES for each in [*stems, *table.headings[:4]])
        or max(roles.STAGES.share(headings), roles.PROCESSES.share(labels) - 0.3) > 0.2
        or any(roles.MACHINES.match(text) or roles.DURATIONS.match(text) for text in captions)
        or len(units & TIME.keys() - {"m"}) > 0
    )
    return jobs, machines


def _unexplained(names: list[str]) -> list[str]:
    """The first few hundred that could be jobs or machines, unlike "Total" or "Due"."""
    found = ((name, *best_role(name, roles.COLUMNS)) for name in names[:300] if name)
    return [name for name, role, match in found if role == "machine" or match is not Match.WHOLE]


def candidates(reading: Reading) -> list[Table]:
    """The tables that are most likely to hold the times."""
    tables = [table for table in reading.tables if table.body.filled.any()]
    if told := [table for table in tables if reading.told(table, ["times", "data"])]:
        return told

    def rank(table: Table) -> tuple[bool, ...]:
        setups = is_setups(reading, table) or (table.echo is not None and len(tables) > 1)
        stages = [
            line
            for line, numeric in zip(table.columns[1:50], table.numeric[1:], strict=False)
            if numeric and best_role(line.label, roles.COLUMNS)[0] in (None, "machine")
        ]
        by_rows = table.height > 1 and roles.PROCESSES.share(table.labels) > 0.5
        many = len(stages) > 1 and table.height > 1
        timed = bool(long_form(table)) or (many and (by_rows or signs(table)[1]))
        return bool(table.body.numeric.any()), not setups, timed, many, bool(stages)

    ranks = list(map(rank, tables))
    return [table for table, each in zip(tables, ranks, strict=True) if each == max(ranks)]


def is_setups(reading: Reading, table: Table) -> bool:
    texts = [*table.captions, *table.headings[:5] * bool(table.pair)]
    titled = any(map(roles.SETUPS.match, texts)) and len(reading.tables) > 1
    return titled or bool(reading.told(table, ["setups"]))


def main_table(reading: Reading) -> Table:
    found = candidates(reading)
    if not found:
        raise InputError("there is no table of times")
    if len(found) > 1:
        raise reading.which(found, "times")
    return found[0]


def jobs_down(reading: Reading, table: Table) -> Table:
    if not reading.options.orientation and (columns := long_form(table)):
        return widened(reading, table, *columns)
    if not _runs_across(reading, table):
        return table
    reading.read["layout"] = "a column for each job"
    table = table.transposed(name_column(reading, table, roles.CORNERS, roles.PROCESSES))
    twice = [name for name, count in Counter(table.headings).items() if name and count > 1]
    if twice:
        raise InputError(f"{table.where}: {twice[0]!r} has several rows, but they name no job")
    return table


def _runs_across(reading: Reading, table: Table) -> bool:
    if reading.options.orientation:
        return reading.options.orientation == "columns"
    corner = table.headings[0].replace("\\", "/").split("/")[0]
    headings, labels = _unexplained(table.headings[1:]), _unexplained(table.labels)
    bare = series(headings) == "" or not table.headed  # the columns are only numbered or lettered
    above = table.titles[0] if table.titles and bare else ""
    parts = corner in roles.JOBS and not bare and series(labels) == "p"  # P1 is then no process
    attributes = any(best_role(text, roles.COLUMNS) in _OF_JOBS for text in table.labels[-3:])
    across = _as_jobs(headings, [] if parts else labels, bare) + attributes
    across += 2 * (corner in roles.MACHINES) + 3 * (above in roles.JOBS)
    down = _as_jobs(labels, headings, bare)
    down += 2 * (corner in roles.JOBS) + 3 * (above in roles.MACHINES)
    wide = table.width - bool(labels) > table.height > 1
    # In "Job, 1, 2, 3" the corner may speak of the numbers beside it, as in most textbooks.
    textbook = all([wide, bare, (across, down) == (0, 2), series(labels) is None, labels])
    if textbook or across == down > 0:
        meanings = (Meaning(f"each {x} is a job", orientation=f"{x}s") for x in ("row", "column"))
        raise Doubt(f"{table.where}: the jobs could run down this table or across it", *meanings)
    by_corner_alone = across == 2 and corner in roles.MACHINES and "machine" not in key(corner)
    if by_corner_alone or (abs(across - down) < 2 if across * down else wide and across == down):
        taken, other = ("column", "rows") if across > down else ("row", "columns")
        reading.assume(f"each {taken} is taken to be a job: else add --orientation {other}")
    return across > down


def _as_jobs(jobs: list[str], machines: list[str], bare: bool) -> int:
    """Names such as "Job 1" and "M2" count most, and the names of processes about as a corner."""
    named = (series(jobs) or "") in roles.JOBS, (series(machines) or "") in roles.NUMBERED_STAGES
    return 4 * sum(named) + (3 if bare else 2) * (roles.STAGES.share(machines) > 0.5)
