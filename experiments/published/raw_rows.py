"""The raw rows behind the published tables: small CSV files in `rows/`, with a row for each run."""

import csv
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hybridray import Result, solve

FOLDER = Path(__file__).parent / "rows"
KEY = ("instance", "label", "seed")  # a file has one row for each

Row = dict[str, Any]


def settings(options: Mapping[str, Any]) -> Row:
    """The columns that say how to repeat a run, from the options that `solve` was given."""
    rules = ("time_limit", "iterations", "target", "cutoff")
    limits = {rule: options[rule] for rule in rules if options.get(rule) is not None}
    return {
        "method": options.get("method", "auto"),
        "params": _words(options.get("params") or {}),
        "workers": options.get("workers"),
        "limits": _words(limits),
    }


def of_run(instance: str, label: str, options: Mapping[str, Any], result: Result) -> Row:
    """A run's settings and its outcome. Columns of one's own may be added."""
    return (
        {"instance": instance, "label": label, "seed": result.seed}
        | settings({**options, "workers": result.workers})
        | {name: getattr(result, name) for name in ("status", "objective", "iterations", "nodes")}
        | {"seconds": round(result.seconds, 2)}
    )


def solved(instance: str, label: str, problem: Any, **options: Any) -> Row:
    """Solves the problem, and gives the run's row. A run that was cut short ends the script."""
    result = solve(problem, **options)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    row = of_run(instance, label, options, result)
    return row | {"search_seconds": round(result.search_seconds, 3)}


def measured(instance: str, label: str, seed: int = 0, **figures: Any) -> Row:
    """A row for what is not one run of ours: a peer's run, say. Repeats count as seeds."""
    rounded = {k: float(f"{v:.5g}") if isinstance(v, float) else v for k, v in figures.items()}
    return {"instance": instance, "label": label, "seed": seed} | rounded


def of_experiment(runs: pd.DataFrame) -> list[Row]:
    """The same for each run in what `hybridray.experiment` returns."""
    if len(failed := runs[runs.status == "failed"]):
        raise ValueError(f"the run {failed.run.iloc[0]} failed: {failed.error.iloc[0]}")
    each: Iterable[Any] = runs.itertuples()
    return [of_run(run.instance, run.label, json.loads(run.options), run) for run in each]


def read(name: str) -> dict[tuple[str, ...], dict[str, str]]:
    """The rows of a file as text, by their keys. A file that is not there has none."""
    if not (path := FOLDER / f"{name}.csv").exists():
        return {}
    with path.open(newline="", encoding="utf-8") as file:
        return {key(row): row for row in csv.DictReader(file)}


def load(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv", dtype={"instance": str, "label": str})


def save(name: str, rows: Iterable[Row]) -> None:
    """Adds the rows to a file. Each replaces the one with its instance, label and seed."""
    kept: dict[tuple[str, ...], Row] = read(name) | {key(row): row for row in rows}
    columns = dict.fromkeys(column for row in kept.values() for column in row)
    FOLDER.mkdir(exist_ok=True)
    draft = FOLDER / f"{name}.draft"
    with draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(columns), lineterminator="\n")
        writer.writeheader()
        writer.writerows(kept.values())
    draft.replace(FOLDER / f"{name}.csv")


def key(row: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(str(row[column]) for column in KEY)


def _words(values: Mapping[str, Any]) -> str:
    """As on the command line, such as `tau=2 team_size=1`."""
    return " ".join(
        f"{name}={value if isinstance(value, str) else json.dumps(value)}"
        for name, value in sorted(values.items())
    )
