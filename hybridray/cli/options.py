"""Arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(meaning: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=meaning, metavar=metavar, show_default=False)


def argument(meaning: str, metavar: str) -> Any:
    return typer.Argument(help=meaning, metavar=metavar, show_default=False)


Folder = Annotated[str, argument("A folder that --out made.", "FOLDER")]
Settings = Annotated[list[str] | None, option("A parameter of the method.", "KEY=VALUE", "--set")]
TimeLimit = Annotated[float | None, option("Seconds, or inf. With no stopping rule: 30.", "S")]
Target = Annotated[str | None, option("Stop at a solution this good.", "V")]
Iterations = Annotated[int | None, option("Stop after so many steps of each worker.", "N")]
Workers = Annotated[int | None, option("Computing actors. Default: all CPUs.", "N")]
Engine = Annotated[str, option("auto, local or ray.", "E")]
Address = Annotated[str | None, option("A running Ray: host:port, ray://host:port or auto.", "A")]
Dashboard = Annotated[bool, option("Start Ray's dashboard, and say where.", None, "--dashboard")]
Json = Annotated[bool, option("Print one JSON object.", None, "--json")]
Export = Annotated[
    list[Path] | None,
    option(
        "Save the answer: .csv or .xlsx for its table, .png, .svg or .pdf for its picture.", "FILE"
    ),
]
Certificate = Annotated[Path | None, option("Write the proof, for `hybridray check`.", "PROOF")]
Verbose = Annotated[bool, option("Also print the method, seed and counters.", None, "--verbose")]
