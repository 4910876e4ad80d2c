"""The command line: thin commands over the public functions."""

import atexit
import gc
import logging
import sys
import warnings
from functools import partial
from importlib import import_module
from typing import Annotated

import typer

from psyparse import __version__
from psyparse.cli.progress import Notices
from psyparse.errors import InputError

# Each module has `register(app)`, and imports anything heavy inside its commands.
_MODULES = (
    "demo", "app", "simulate", "compare", "explain", "parse", "train", "evaluate", "grammar",
    "suite", "checks", "convert", "power", "data", "benchmark",
)  # fmt: skip


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"psyparse {__version__}")
        raise typer.Exit


def build_app() -> typer.Typer:
    """The application with all its commands."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )

    @app.callback()
    def psyparse(
        version: Annotated[
            bool, typer.Option("--version", callback=_show_version, help="Show the version.")
        ] = False,
    ) -> None:
        """Simulate human sentence parsing, and test it against reading times."""

    for name in _MODULES:
        import_module(f"psyparse.cli.{name}").register(app)
    return app


def _print_warning(said: set[str], message: Warning | str, *_: object, **__: object) -> None:
    """Python forgets what it has warned of whenever a library changes the filters."""
    if str(message) not in said:
        said.add(str(message))
        print(f"psyparse: warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends in one line on standard error and exit status 2."""
    # Imports and trees make many objects and little garbage, and none is worth collecting at exit.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    notices = logging.getLogger("psyparse")
    notices.setLevel(logging.DEBUG)
    notices.handlers = [Notices()]
    with warnings.catch_warnings():
        warnings.showwarning = partial(_print_warning, set())
        try:
            build_app()(args=arguments, prog_name="psyparse")
        except InputError as error:
            print(f"psyparse: {error}", file=sys.stderr)
            sys.exit(2)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            print(f"psyparse: {place}{error.strerror or error}", file=sys.stderr)
            sys.exit(2)
