"""The commands. Each imports what it needs, so that `--help` is quick."""

import gc
import logging
import signal
import sys

import typer

from hybridray.cli import analysing, inspecting, running, warming
from hybridray.problems.core.errors import InputError

app = typer.Typer(
    help="Solve assignment, flow-shop, knapsack and supersequence problems.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(running.solve)
app.command()(running.resume)
app.command()(inspecting.check)
app.command("list")(inspecting.list_all)
app.command()(analysing.report)
app.command()(analysing.plot)
app.command()(warming.warm)


class _Notices(logging.Handler):
    """Writes to whatever standard error is by then, as the live progress line replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


def main() -> None:
    logging.getLogger("hybridray").addHandler(_Notices())
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a scheduler's stop is a Ctrl-C
    try:
        app(prog_name="hybridray")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # spares the exit a sweep through numba's many objects
