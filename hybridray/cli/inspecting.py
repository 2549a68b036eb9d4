"""The commands `show`, `check` and `list`."""

import json as jsonlib
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hybridray.cli import options
from hybridray.cli.options import argument, option
from hybridray.cli.source import Source, reads_source
from hybridray.cli.terminal import say
from hybridray.problems.core.errors import unknown

if TYPE_CHECKING:
    from hybridray.methods.method import Method


@reads_source
def show(source: Source, json: options.Json = False) -> None:
    """Say what is read, ignored and assumed. Nothing is solved."""
    _, account = source.read()
    say(jsonlib.dumps(asdict(account)) if json else "\n".join([account.problem, *account.lines()]))


@reads_source
def check(
    source: Source,
    solution: Annotated[
        Path, argument("A certificate, a solution file, or the output of --json.", "SOLUTION|PROOF")
    ],
    certificate: Annotated[
        bool, option("Accept nothing but a certificate.", None, "--certificate")
    ] = False,
    json: options.Json = False,
) -> None:
    """Evaluate a solution file, or check a certificate: exit 0 if it holds, and else 1."""
    from hybridray.analysis.checking import check_file
    from hybridray.cli.certificates import check_certificate, is_certificate
    from hybridray.cli.summary import print_rows
    from hybridray.problems.core.best_known import best_known

    model, _ = source.read()
    if certificate or is_certificate(solution):
        check_certificate(model, solution, json)
        return
    verdict, known = check_file(model, solution), best_known(model)
    if json:
        fields = {key: value for key, value in verdict._asdict().items() if key != "meant"}
        print(jsonlib.dumps(fields | {"best_known": known}))
        return
    rows = {"objective": str(verdict.objective)}
    if verdict.stated is not None:
        rows["stated"] = f"{verdict.stated}: {verdict.explanation}"
    print_rows(rows if known is None else rows | {"best known": str(known)})


def list_all(
    method: Annotated[str | None, argument("Show this method's parameters.", "[METHOD]")] = None,
) -> None:
    """List the problems, methods and built-in instances, or one method's parameters."""
    from hybridray.cli.summary import print_rows
    from hybridray.methods.over_states import OVER_STATES
    from hybridray.methods.registry import METHODS, methods_for
    from hybridray.problems.core.catalog import declarations

    if method is None:
        problems = declarations()
        suitable = {kind: methods_for(each.problem) for kind, each in problems.items()}
        print(
            f"Problems: {', '.join(problems)}\n\nMethods (`hybridray list METHOD` for parameters)"
        )
        kinds = {name: [kind for kind in problems if name in suitable[kind]] for name in METHODS}
        print_rows({f"  {n}": f"{METHODS[n].summary} [{', '.join(k)}]" for n, k in kinds.items()})
        print("\nBuilt-in instances")
        names = {kind: list(each.built_in) for kind, each in problems.items()}
        print_rows({f"  {kind}": _abridged(each) for kind, each in names.items() if each})
        return
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    _describe(method, METHODS[method])
    if method in OVER_STATES:
        _describe(f"\n{method}, for a StateProblem", OVER_STATES[method])


def _describe(name: str, method: "Method") -> None:
    from hybridray.cli.summary import print_rows

    print(f"{name}: {method.summary}")
    rows = {}
    for field in fields(method.params):
        default = "" if field.default is None else f"={str(field.default).lower()}"
        choices = f" ({', '.join(field.metadata['choices'])})" * bool(field.metadata["choices"])
        rows[f"  {field.name}{default}"] = field.metadata["meaning"] + choices
    print_rows(rows or {"  no parameters": ""})


def _abridged(names: list[str]) -> str:
    return " ".join(names) if len(names) < 20 else f"{names[0]} to {names[-1]}"
