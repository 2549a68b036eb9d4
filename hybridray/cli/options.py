"""Arguments and options that several commands take."""

from typing import Annotated, Any

import typer


def option(meaning: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=meaning, metavar=metavar, show_default=False)


def argument(meaning: str, metavar: str) -> Any:
    return typer.Argument(help=meaning, metavar=metavar, show_default=False)


Instance = Annotated[str, argument("A file, or a built-in name such as tai20a.", "INSTANCE")]
Folder = Annotated[str, argument("A folder that --out made.", "FOLDER")]
Kind = Annotated[
    str | None,
    option("qap, q3ap, flowshop, knapsack or supersequence, if the file leaves it open.", "KIND"),
]
Select = Annotated[
    str | None, option("One instance of a file: its place from 1, or name.", "K|NAME")
]
Swap = Annotated[
    bool,
    option("Q3AP from a QAP file: take the second matrix as the flows.", None, "--swap-matrices"),
]
Settings = Annotated[list[str] | None, option("A parameter of the method.", "KEY=VALUE", "--set")]
TimeLimit = Annotated[float | None, option("Seconds, or inf. With no stopping rule: 30.", "S")]
Target = Annotated[str | None, option("Stop at a solution this good.", "V")]
Iterations = Annotated[int | None, option("Stop after so many steps of each worker.", "N")]
Workers = Annotated[int | None, option("Computing actors. Default: all CPUs.", "N")]
Engine = Annotated[str, option("auto, local or ray.", "E")]
Address = Annotated[str | None, option("A running Ray to use: host:port, or auto.", "A")]
Dashboard = Annotated[bool, option("Start Ray's dashboard, and say where.", None, "--dashboard")]
Json = Annotated[bool, option("Print one JSON object.", None, "--json")]
