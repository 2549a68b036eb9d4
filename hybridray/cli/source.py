"""What `solve`, `show` and `check` read, and the options that all three take for it."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import Field, dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hybridray.cli.options import argument, option
from hybridray.cli.script import run_script
from hybridray.problems.core.errors import InputError, InputWarning
from hybridray.problems.reading.account import Account
from hybridray.problems.reading.options import Options, flag

if TYPE_CHECKING:
    from hybridray.problems.core.problem import Problem

_INSTANCE = "Files, a script that defines `problem`, or a built-in name such as tai20a."
_KIND = "Which problem it is, if the files leave that open. See `hybridray list`."
_SELECT = "One instance of a file: its place from 1, or name."


@dataclass
class Source:
    names: list[str]
    problem: str | None
    select: str | None
    options: Options

    def read(self) -> tuple["Problem", Account]:
        from hybridray.problems.reading.read import read_with_account

        if any(name.lower().endswith(".py") for name in self.names):
            if self.names[1:] or self.problem or self.select or self.options.given:
                raise InputError("a script stands alone: it takes no file or option for reading")
            instance = run_script(Path(self.names[0]))
            return instance, Account(f"{instance.kind}: {instance.describe()}")
        instance, account = read_with_account(self.names, self.problem, self.select, self.options)
        for assumption in account.assumed:
            warnings.warn(assumption, InputWarning, stacklevel=1)
        return instance, account


def reads_source(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer a command's first parameter, a `Source`, as the files and all their options."""
    of_reading = [_parameter(each.name, _annotation(each)) for each in fields(Options)]
    _, *own = inspect.signature(command).parameters.values()
    parameters = [
        _parameter(
            "instance", Annotated[list[str], argument(_INSTANCE, "INSTANCE...")], required=True
        ),
        *(each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in own),
        _parameter("problem", Annotated[str | None, option(_KIND, "KIND")]),
        _parameter("select", Annotated[str | None, option(_SELECT, "K|NAME")]),
        *of_reading,
    ]

    @wraps(command)
    def wrapper(instance: list[str], problem: str | None, select: str | None, **rest: Any) -> None:
        options = Options(**{each.name: rest.pop(each.name) for each in of_reading})
        command(Source(instance, problem, select, options), **rest)

    wrapper.__dict__["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def _parameter(name: str, annotation: Any, required: bool = False) -> inspect.Parameter:
    default = inspect.Parameter.empty if required else None
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def _annotation(field: Field[Any]) -> Any:
    about = field.metadata
    if not about["metavar"]:
        names = "--maximize/--minimize" if field.name == "maximize" else flag(field.name)
        return Annotated[bool | None, option(about["meaning"], None, names)]
    described = option(about["meaning"], about["metavar"], flag(field.name))
    return (
        Annotated[list[str] | None, described]
        if "many" in about
        else Annotated[str | None, described]
    )
