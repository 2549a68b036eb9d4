"""The commands `solve` and `resume`."""

import sys
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import hybridray as hr
from hybridray.cli import options
from hybridray.cli.options import option
from hybridray.cli.script import run_script
from hybridray.cli.source import Source, reads_source
from hybridray.cli.terminal import say
from hybridray.problems.core.errors import InputError


@reads_source
def solve(
    source: Source,
    method: Annotated[str, option("See `hybridray list`. Default: auto.", "NAME")] = "auto",
    settings: options.Settings = None,
    time_limit: options.TimeLimit = None,
    target: options.Target = None,
    iterations: options.Iterations = None,
    cutoff: Annotated[str | None, option("Prune as if this value were known.", "V")] = None,
    keep: Annotated[int, option("List so many of the best solutions.", "K")] = 1,
    workers: options.Workers = None,
    seed: Annotated[int | None, option("Default: drawn, and reported.", "N")] = None,
    engine: options.Engine = "auto",
    address: options.Address = None,
    dashboard: options.Dashboard = False,
    initial: Annotated[Path | None, option("A solution file to start from.", "FILE")] = None,
    out: Annotated[Path | None, option("A new run folder, which can be resumed.", "FOLDER")] = None,
    export: options.Export = None,
    certificate: options.Certificate = None,
    verbose: options.Verbose = False,
    json: options.Json = False,
) -> None:
    """Solve an instance. Ctrl-C returns the best solution so far."""
    from hybridray.analysis.checking import check_file
    from hybridray.cli.summary import print_result

    _check_exports(export, [*source.names, *filter(None, [initial])], certificate)
    if initial and initial.suffix.lower() in (".csv", ".xlsx") and source.options.now:
        source.names, initial = [*source.names, str(initial)], None  # it is an exported plan
    model, account = source.read()
    values: dict[str, Any] = {"target": target, "cutoff": cutoff}  # text, so that they stay exact
    values |= {"params": _parse(settings)}
    values |= {"initial": check_file(model, initial).meant if initial else None}
    watched = json or sys.stdout.isatty()  # a pipe gets nothing unless the run succeeds
    with _output_kept_for(json):
        if watched and (account.read or not json):  # a log needs no outline of a built-in instance
            say(account.short())
        result = hr.solve(
            model,
            method,
            time_limit,
            iterations=iterations,
            workers=workers,
            seed=seed,
            keep=keep,
            engine=engine,
            address=address,
            out=out,
            progress=True,
            dashboard=dashboard,
            certificate=certificate,
            **values,
        )
    if not watched:
        say(account.short())
    print_result(result, out, json, verbose, export or ())


def resume(
    folder: options.Folder,
    script: Annotated[Path | None, option("The script that the run was of.", "MODEL.py")] = None,
    time_limit: options.TimeLimit = None,
    method: Annotated[str | None, option("Default: the run's own.", "NAME")] = None,
    settings: options.Settings = None,
    target: options.Target = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    engine: options.Engine = "auto",
    address: options.Address = None,
    dashboard: options.Dashboard = False,
    export: options.Export = None,
    certificate: options.Certificate = None,
    verbose: options.Verbose = False,
    json: options.Json = False,
) -> None:
    """Go on with a run from its checkpoint."""
    from hybridray.cli.summary import print_result

    _check_exports(export, [script] if script else [], certificate)
    values: dict[str, Any] = {"target": target, "problem": script and run_script(script)}
    with _output_kept_for(json):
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
            certificate=certificate,
            **values,
        )
    print_result(result, Path(folder), json, verbose, export or ())


def _check_exports(paths: list[Path] | None, sources: list[Any], certificate: Path | None) -> None:
    for path in paths or ():
        from hybridray.analysis.exporting import check_export

        check_export(path, sources=sources)
        if certificate and certificate.resolve() == path.resolve():
            raise InputError(f"{path} cannot be both an export and the certificate")


def _output_kept_for(json: bool) -> AbstractContextManager[Any]:
    """With --json, whatever else is printed, by a user's function too, goes to standard error."""
    return redirect_stdout(sys.stderr) if json else nullcontext()


def _parse(settings: list[str] | None) -> dict[str, str]:
    params = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {setting!r}")
        params[key.strip().replace("-", "_")] = value.strip()
    return params
