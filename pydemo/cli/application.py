"""Each module of `commands` is one subcommand, in its function `command`."""

import importlib
import inspect
import io
import os
import pkgutil
import sys
import threading
import warnings
from typing import Annotated

import duckdb
import typer

from pydemo.cli import commands
from pydemo.errors import Error, plain_message
from pydemo.version import VERSION

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pydemo {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Why does this population live longer, or age faster, than that one?

    Start with: pydemo demo
    """


def _add_command(name: str) -> None:
    command = importlib.import_module(f"{commands.__name__}.{name}").command
    text = inspect.getdoc(command) or ""
    # \b keeps a paragraph from being rewrapped, so that an example can be copied whole.
    app.command(
        name,
        help=text.replace("\n\nExample", "\n\n\b\nExample"),
        short_help=text.partition("\n")[0].partition(". ")[0].rstrip(".") + ".",
    )(command)


for _module in pkgutil.iter_modules(commands.__path__):
    _add_command(_module.name)


def run(arguments: list[str] | None, interrupted: threading.Event) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # Windows would write a pipe in its code page
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(message, file=sys.stderr)
            app(arguments, prog_name="pydemo")
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (Error, duckdb.Error, OSError) as error:
        if not interrupted.is_set():
            print(plain_message(error), file=sys.stderr)
        sys.exit(1)
