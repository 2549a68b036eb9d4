"""The commands `solve` and `resume`."""

from pathlib import Path
from typing import Annotated, Any

import hybridray as hr
from hybridray.cli import options
from hybridray.cli.options import option
from hybridray.problems.core.errors import InputError


def solve(
    instance: options.Instance,
    problem: options.Kind = None,
    select: options.Select = None,
    swap_matrices: options.Swap = False,
    method: Annotated[str, option("See `hybridray list`. Default: auto.", "NAME")] = "auto",
    settings: options.Settings = None,
    time_limit: options.TimeLimit = None,
    target: options.Target = None,
    iterations: options.Iterations = None,
    cutoff: Annotated[str | None, option("Prune as if this value were known.", "V")] = None,
    workers: options.Workers = None,
    seed: Annotated[int | None, option("Default: drawn, and reported.", "N")] = None,
    engine: options.Engine = "auto",
    address: options.Address = None,
    dashboard: options.Dashboard = False,
    initial: Annotated[Path | None, option("A solution file to start from.", "FILE")] = None,
    out: Annotated[Path | None, option("A new run folder, which can be resumed.", "FOLDER")] = None,
    json: options.Json = False,
) -> None:
    """Solve an instance. Ctrl-C returns the best solution so far."""
    from hybridray.analysis.checking import check_file
    from hybridray.cli.summary import print_result

    model = hr.read(instance, problem, select, swap_matrices=swap_matrices)
    values: dict[str, Any] = {"target": target, "cutoff": cutoff}  # text, so that they stay exact
    result = hr.solve(
        model,
        method,
        time_limit,
        iterations=iterations,
        workers=workers,
        seed=seed,
        engine=engine,
        address=address,
        initial=check_file(model, initial).meant if initial else None,
        params=_parse(settings),
        out=out,
        progress=True,
        dashboard=dashboard,
        **values,
    )
    print_result(result, out, json)


def resume(
    folder: options.Folder,
    time_limit: options.TimeLimit = None,
    method: Annotated[str | None, option("Default: the run's own.", "NAME")] = None,
    settings: options.Settings = None,
    target: options.Target = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    engine: options.Engine = "auto",
    address: options.Address = None,
    dashboard: options.Dashboard = False,
    json: options.Json = False,
) -> None:
    """Go on with a run from its checkpoint."""
    from hybridray.cli.summary import print_result

    values: dict[str, Any] = {"target": target}
    result = hr.resume(
        folder,
        time_limit,
        method,
        workers,
        engine=engine,
        address=address,
        iterations=iterations,
        params=_parse(settings),
        progress=True,
        dashboard=dashboard,
        **values,
    )
    print_result(result, Path(folder), json)


def _parse(settings: list[str] | None) -> dict[str, str]:
    params = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {setting!r}")
        params[key.strip().replace("-", "_")] = value.strip()
    return params
