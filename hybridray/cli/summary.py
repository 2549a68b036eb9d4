"""How a result is printed."""

import json
import re
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from hybridray.cli.terminal import say
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.plain import plain, width
from hybridray.problems.core.shares import percent, rough_range, rough_size, two_digits
from hybridray.runs.progress import against_best_known, short
from hybridray.runs.result import Result

MOST_COLUMNS, MOST_OPTIONS, MOST_CHANGES = 100, 20, 12
_STOPS = {
    "proof": "the search is complete",
    "target": "stopped at the target",
    "time": "stopped by the time limit",
    "iterations": "stopped by the iteration limit",
    "interrupt": "interrupted",
    "method": "stopped by the method's own rule, without a proof",
}


def print_result(
    result: Result,
    folder: Path | None,
    as_json: bool,
    verbose: bool = False,
    exports: Iterable[Path] = (),
) -> None:
    """The answer comes first, and is printed before any export can fail."""
    heading = len("objective")
    if as_json:
        print(json.dumps(result.to_dict()), flush=True)
    else:
        rows = _answer(result) | _verdict(result) | _certified(result, folder)
        rows |= _alternatives(result)
        rows |= _effort(result) if verbose else {}
        rows |= _saved(result, folder)
        print_rows(rows, heading := max(heading, *map(len, rows)))
    failures = []
    for path in exports:
        try:
            _export(result, path, as_json, heading)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))


def print_rows(rows: dict[str, str], heading: int = 0) -> None:
    """Each text beside its heading, for which at least `heading` columns are kept."""
    margin = max(heading, *map(len, rows)) + 2
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else MOST_COLUMNS
    room = max(min(columns, MOST_COLUMNS) - margin, 40)
    for name, text in rows.items():
        lines = [part for line in text.split("\n") for part in _wrap(plain(line), room)]
        say(name.ljust(margin) + f"\n{' ' * margin}".join(lines))


def _answer(result: Result) -> dict[str, str]:
    if result._answer is None:
        return {}
    measure = result._answer.measure
    remark = f"({measure})" if measure else ""
    if result.best_known is not None:
        remark = against_best_known(result)
    objective = f"{result._answer.amount(result.objective)} {remark}"
    return result._answer.lines() | {"objective": objective}


def _verdict(result: Result) -> dict[str, str]:
    why = _STOPS[str(result.stopped_by)]
    if result.status == "optimal":
        why = "no better solution exists"
    elif result.status == "infeasible":
        why = "no solution keeps all the rules"
    elif result.status == "unknown":
        why = f"{why}, and no solution was found. There may be one"
    rows = {"status": f"{result.status}: {why} ({result.seconds:.1f} s)"}
    if result.conflict:
        rows["conflict"] = plain(result.conflict)
    if result.status not in ("optimal", "infeasible") and result.bound is not None:
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        rows["bound"] = f"{result.bound}{gap}"
    if (hours := result.core_hours_left_range) and result.seconds_left_range:
        cost, time = rough_range(hours, two_digits), rough_range(result.seconds_left_range)
        unknown = "" if hours[1] else ". The tree is too large to say how much more"
        rows["proof"] = f"would take {cost} more core-hours: {time} at this run's pace{unknown}"
    return rows


def _certified(result: Result, folder: Path | None) -> dict[str, str]:
    if result.certificate is None and result.uncertified is None:
        return {}
    if result.certificate is None:
        goes_on = result.unexplored or result.status in ("optimal", "infeasible")
        later = f". To go on: hybridray resume {plain(folder)}" if folder and goes_on else ""
        return {"certified": f"no, and no certificate is written: {result.uncertified}{later}"}
    size = rough_size(result.stats["certificate_bytes"])
    file = f"{plain(_near(Path(result.certificate)))} ({size})"
    if result.certified:
        return {"certified": f"yes: the checker has accepted {file}"}
    return {"certified": f"not yet: {result.uncertified}. Run `hybridray check` on {file}"}


def _near(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _alternatives(result: Result) -> dict[str, str]:
    if result._comparison is None:
        return {}
    count, rows = len(result.alternatives), list(zip(*result._comparison.values(), strict=True))
    verdict = (
        "no other solution beats the last"
        if result.alternatives_proved
        else "the best that were met"
    )
    lines = {"options": f"{count:,}: {verdict}"}
    for rank, objective, difference, mirror, changes in rows[1:MOST_OPTIONS]:
        parts = changes.split(", ")
        shown = ", ".join(parts[:MOST_CHANGES] + ["..."] * (len(parts) > MOST_CHANGES))
        remark = f"mirror image of option {mirror}" if mirror else f"{difference:+}"
        lines[f"option {rank}"] = f"{objective} ({remark}): {shown}"
    return lines | ({"more": "are in --json and in an export"} if count > MOST_OPTIONS else {})


def _effort(result: Result) -> dict[str, str]:
    workers = f"{result.workers} worker{'s' * (result.workers != 1)}"
    best = result.seconds_to_best
    counts = {"iterations": result.iterations, "nodes": result.nodes} | result.stats
    work = [
        f"{short(count)} {name.replace('_', ' ')}"
        for name, count in counts.items()
        if name == "iterations" or (count and not name.startswith(("earlier_", "certificate_")))
    ]
    if result.unexplored:
        work.append(f"{percent(result.unexplored)} of the tree unexplored")
    return {
        "instance": f"{plain(result.instance)} ({result.problem})",
        "method": f"{result.method}, {workers}, {result.engine} engine, seed {result.seed}",
        "time": f"{result.seconds:.2f} s" + (f", best found at {best:.2f} s" if best else ""),
        "work": ", ".join(work),
    }


def _saved(result: Result, folder: Path | None) -> dict[str, str]:
    if folder and result.unsaved:
        return {"not saved": f"{', '.join(result.unsaved)} could not be written in {plain(folder)}"}
    return {"saved in": plain(folder)} if folder else {}


def _export(result: Result, path: Path, as_json: bool, heading: int) -> None:
    if result.solution is None:
        kept = ", and the earlier file is left as it was" * path.exists()
        say(f"warning: nothing is exported to {path}, as there is no solution{kept}", sys.stderr)
        return
    from hybridray.analysis.exporting import export

    export(result, path)
    if not as_json:
        print_rows({"exported": plain(path)}, heading)


def _wrap(line: str, room: int) -> list[str]:
    """A list after commas, so that names stay whole; prose at spaces, but not inside "(from 0)"."""
    pieces = re.split(r"(?<=, )", line)
    if max(map(width, pieces)) > room // 2:
        pieces = re.split(r"(?<= )(?!\S*\))", line)
    lines = [""]
    for piece in pieces:
        if lines[-1] and width(lines[-1] + piece.rstrip()) > room:
            lines.append("")
        lines[-1] += piece
    return [each.rstrip(" ") for each in lines]
