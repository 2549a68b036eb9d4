"""What the table of orders has beyond a flow shop's: machines of one stage, and jobs that wait."""

from hybridray.problems.core.axis import key
from hybridray.problems.flowshop.reading import table_layout
from hybridray.problems.flowshop.reading.table_operations import filled_down, long_form, widened
from hybridray.problems.hybrid.reading import roles
from hybridray.problems.hybrid.reading.equipment import bare, side_by_side
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.words import Match

Stages = dict[str, list[str]]  # the machines of each


def jobs_down(reading: Reading, table: Table, stages: Stages) -> tuple[Table, Stages]:
    """A row for each job, and the stages with those that only this table tells of."""
    if not reading.options.orientation and long_form(table):
        table, own = _without_stage_column(table)
        stages = own | stages
        owners = {key(name): stage for stage, names in stages.items() for name in names}
        if columns := long_form(table):
            return widened(reading, table, *columns, lambda x: owners.get(key(x), x)), stages
    table = table_layout.jobs_down(reading, table)
    known = {key(name) for stage, names in stages.items() for name in [stage, *names]}
    beside = side_by_side(
        reading,
        table.without(
            columns=[k for k, x in enumerate(table.headings) if k and key(bare(x)) in known]
        ),
    )
    known |= {key(name) for names in beside.values() for name in names}
    for line in table.columns:
        if key(bare(line.label)) in known:
            reading.settle(line.name, "machine")
    return table, beside | stages


def _without_stage_column(table: Table) -> tuple[Table, Stages]:
    """A routing may have a row for each machine that an operation could use, with its stage."""
    places = [k for k in table.headed_by(roles.MACHINES) if table.columns[k].holds_text]
    texts = {k: filled_down(table.body[:, k].texts) for k in places}
    places.sort(key=lambda k: len(set(texts[k])))
    pairs = dict.fromkeys(zip(texts[places[0]], texts[places[-1]], strict=True)) if places else {}
    if not places or not len(set(texts[places[0]])) < len(pairs) == len(set(texts[places[-1]])):
        return table, {}
    stages: Stages = {}
    for stage, machine in pairs:
        stages.setdefault(stage, []).append(machine)
    return table.without(columns=places[:1]), stages


def after_columns(reading: Reading, table: Table) -> list[int]:
    """Under "Start after", dates are releases."""
    found = enumerate(reading.role_of(line, roles.ORDERS) for line in table.columns[:200])
    whole = [place for place, each in found if place and each == ("after", Match.WHOLE)]
    return [
        k
        for k in whole
        if not (table.columns[k].cells.dated.any() or reading.told(table.columns[k], roles.COLUMNS))
    ]
