"""How a result is printed."""

import json
import textwrap
from pathlib import Path
from typing import Any

from hybridray.runs.progress import against_best_known, percent, short
from hybridray.runs.result import Result

_STOPS = {
    "proof": "the search is complete",
    "target": "stopped at the target",
    "time": "stopped by the time limit",
    "iterations": "stopped by the iteration limit",
    "interrupt": "interrupted",
    "method": "stopped by the method's own rule, without a proof",
}


def print_result(result: Result, folder: Path | None, as_json: bool) -> None:
    if as_json:
        print(json.dumps(result.to_dict()))
        return
    workers = f"{result.workers} worker{'s' * (result.workers != 1)}"
    rows = {
        "instance": f"{result.instance} ({result.problem})",
        "method": f"{result.method}, {workers}, {result.engine} engine, seed {result.seed}",
        "status": f"{result.status}: {_STOPS[str(result.stopped_by)]}",
    }
    if result.objective is not None:
        known = "" if result.best_known is None else against_best_known(result)
        rows["objective"] = f"{result.objective} {known}"
        if result.gap is not None:
            left = result.unexplored
            tree = f", {percent(left)} of the tree unexplored" if left else ""
            rows["bound"] = f"{result.bound} (gap {percent(result.gap)}{tree})"
        rows["time"] = f"{result.seconds:.2f} s, best found at {result.seconds_to_best:.2f} s"
        counts = {"iterations": result.iterations, "nodes": result.nodes} | result.stats
        rows["work"] = ", ".join(
            f"{short(count)} {name.replace('_', ' ')}"
            for name, count in counts.items()
            if name == "iterations" or (count and not name.startswith("earlier_"))
        )
        rows["solution"] = (
            _named(result.labelled) if result.labelled else _solution(result.solution)
        )
    if folder:
        rows["saved in"] = str(folder)
    print_rows(rows)


def print_rows(rows: dict[str, str]) -> None:
    width = max(map(len, rows)) + 2
    for name, text in rows.items():
        lines = [part for line in text.split("\n") for part in _wrap(line, 100 - width)]
        print(name.ljust(width) + f"\n{' ' * width}".join(lines))


def _wrap(line: str, width: int) -> list[str]:
    return textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False) or [""]


def _named(labelled: Any) -> str:
    if isinstance(labelled, dict):
        return "\n".join(f"{facility} -> {location}" for facility, location in labelled.items())
    return ", ".join(map(str, labelled))


def _solution(solution: Any) -> str:
    if isinstance(solution, str):
        return solution
    lists = solution if solution and isinstance(solution[0], list) else [solution]
    return "\n".join(" ".join(map(str, each)) or "nothing" for each in lists) + "  (from 0)"
