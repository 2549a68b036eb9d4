"""The commands. Each imports what it needs, so that `--help` is quick."""

import gc
import logging
import shlex
import signal
import subprocess
import sys
import warnings
from typing import Any

import typer

from hybridray.cli import analysing, inspecting, running, terminal, warming
from hybridray.problems.core.errors import InputError, InputWarning
from hybridray.problems.reading.account import Doubt
from hybridray.problems.reading.options import flags

app = typer.Typer(
    help="Solve assignment, flow-shop, knapsack and supersequence problems.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(running.solve)
app.command()(inspecting.show)
app.command()(running.resume)
app.command()(inspecting.check)
app.command("list")(inspecting.list_all)
app.command()(analysing.report)
app.command()(analysing.plot)
app.command()(warming.warm)


class _Notices(logging.Handler):
    """Writes to whatever standard error is by then, as the live progress line replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        terminal.say(record.getMessage(), file=sys.stderr)


def _show_warning(message: Warning | str, category: type[Warning], *place: Any, **_: Any) -> None:
    if issubclass(category, InputWarning):
        terminal.say(f"warning: {message}", file=sys.stderr)
    else:
        terminal.say(
            warnings.formatwarning(message, category, *place[:2]).rstrip(), file=sys.stderr
        )


def _command_with(options: dict[str, Any]) -> str:
    """The command that was typed, with more options."""
    typed = sys.argv[1:]
    end = typed.index("--") if "--" in typed else len(typed)
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["hybridray", *typed[:end], *flags(options), *typed[end:]])


def main() -> None:
    terminal.prepare()
    logging.getLogger("hybridray").addHandler(_Notices())
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a scheduler's stop is a Ctrl-C
    try:
        with warnings.catch_warnings(action="default", category=InputWarning):
            warnings.showwarning = _show_warning
            app(prog_name="hybridray")
    except InputError as error:
        text = error.explain(_command_with) if isinstance(error, Doubt) else error
        terminal.say(f"error: {text}", file=sys.stderr)
        sys.exit(2)
    except RuntimeError as error:
        from hybridray.engines.engine import RayLost

        if not isinstance(error, RayLost):
            raise
        terminal.say(f"error: {error}", file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()  # spares the exit a sweep through numba's many objects
