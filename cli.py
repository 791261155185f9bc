"""The `brinkwatch` command."""

import importlib
import io
import os
import pkgutil
import sys

import typer

from brinkwatch import commands
from brinkwatch.errors import InputError


def build_cli() -> typer.Typer:
    """Collect the subcommands: each module of `commands` adds its own in `register`."""
    cli = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    cli.callback(help="Default risk from share prices, ratings and bond prices. With no command, serves the app.")(
        lambda: None
    )
    for module in pkgutil.iter_modules(commands.__path__):
        if not module.name.startswith("_"):
            importlib.import_module(f"{commands.__name__}.{module.name}").register(cli)
    return cli


def _write_any_character() -> None:
    """Files and pipes get UTF-8 on every system. Windows would give them a code page that has no minus sign."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def main(arguments: list[str] | None = None) -> None:
    """Run a subcommand, `serve` by default. Bad input exits 2 with one message."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or (arguments[0].startswith("-") and arguments[0] != "--help"):
        arguments = ["serve", *arguments]
    # The matrices here are small, and BLAS's idle threads would spin on the cores that sliders and workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _write_any_character()
    try:
        build_cli()(arguments, prog_name="brinkwatch")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # The reader of a pipe (`| head`) has left; keep Python from complaining as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
