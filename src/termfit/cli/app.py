"""The ``termfit`` command. Commands import the library when they run, so help is instant."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated, Any

import typer

from termfit import __version__
from termfit.cli.groups import with_option_groups
from termfit.cli.wording import note
from termfit.errors import TermfitError, TermfitWarning

BAD_INPUT = 2
# Each is the function of that name, in the module of that name.
COMMANDS = (
    "demo",
    "bonds",
    "fit",
    "richcheap",
    "spreads",
    "price",
    "compare",
    "history",
    "premia",
    "forecast",
    "publish",
    "bootstrap",
    "hedge",
)
# More than the imports and a year of prices leave alive.
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def application(commands: Iterable[str] = COMMANDS) -> typer.Typer:
    """Return the command line with these commands. A run builds only the one that it names."""
    app = typer.Typer(
        help="Estimate yield curves from bond and money-market prices. Start with: termfit demo",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        callback=_options,
    )
    for name in commands:
        command = getattr(import_module(f"termfit.cli.{name}"), name)
        app.command(short_help=str(command.__doc__).splitlines()[0])(with_option_groups(command))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"termfit {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input exits with status 2 and a message; warnings are one line each."""
    # Read when numpy loads. A pool of threads would cost start-up time and win nothing back.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if arguments is None:
        # The process is ours alone. It makes few cycles, and searching for them, in the imports
        # and once more at exit, is a tenth of its time.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    words = sys.argv[1:] if arguments is None else arguments
    app = application([word for word in words[:1] if word in COMMANDS] or COMMANDS)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", TermfitWarning)
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="termfit")
        except TermfitError as error:
            note(f"Error: {error}")
            sys.exit(BAD_INPUT)
        except BrokenPipeError:
            # The reader has gone, as with `| head`; keep Python's last flush quiet too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    note(f"Warning: {message}")
