"""The public interface. A program written against a release keeps working in every later one.

So interface.json only ever gains entries.
"""

import inspect
import json
import subprocess
import sys
from pathlib import Path

from typer.main import get_command

import psyparse
from psyparse.cli import build_app
from psyparse.incremental.strategies import STRATEGIES

PINNED = json.loads(Path(__file__).with_name("interface.json").read_text())


def parameters(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return []
    return [name for name in inspect.signature(thing).parameters if not name.startswith("_")]


def commands(command, name="psyparse"):
    yield name, [flag for parameter in command.params for flag in parameter.opts]
    for below, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{name} {below}")


def interface():
    words = psyparse.simulate(["The horse fell."], grammar="textbook", measures="all")
    return {
        "names": {name: parameters(getattr(psyparse, name)) for name in psyparse.__all__},
        "commands": dict(commands(get_command(build_app()))),
        "strategies": {name: parameters(kind) for name, kind in STRATEGIES.items()},
        "columns": list(words.columns),
    }


def test_the_names_flags_and_columns_are_the_pinned_ones():
    assert interface() == PINNED


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from psyparse.cli import build_app; build_app();"
        "print({'numpy', 'pandas', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "set()"
