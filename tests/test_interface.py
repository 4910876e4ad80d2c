"""The public interface. A program written against a release keeps working in every later one.

So whatever a file in release/ pins must still be there. More may be.
"""

import inspect
import json
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import psyparse
from psyparse.cli import build_app
from psyparse.incremental.strategies import STRATEGIES

HERE = Path(__file__).parent
PINS = sorted(HERE.glob("release/interface-*.json"))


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


def kept_in_order(pinned, offered):
    return [name for name in offered if name in pinned] == pinned


def broken_calls(thing, pinned):
    """How a call that uses only the `pinned` parameters would now go wrong."""
    if not pinned and not parameters(thing):
        return []
    now = [p for p in inspect.signature(thing).parameters.values() if not p.name.startswith("_")]
    names = [p.name for p in now]
    positional = [p.name for p in now if p.kind <= p.VAR_POSITIONAL]
    old = [name for name in pinned if name in positional]
    faults = [f"lost {name}" for name in pinned if name not in names]
    if positional[: len(old)] != old:
        faults.append("changed the order of its arguments")
    for p in now:
        gathers = p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        if p.name not in pinned and p.default is p.empty and not gathers:
            faults.append(f"newly requires {p.name}")
    return faults


def test_a_broken_call_is_noticed_and_an_addition_is_not():
    assert broken_calls(lambda a, b, c=1, *, d=2: 0, ["a", "b"]) == []
    assert broken_calls(lambda a: 0, ["a", "b"]) == ["lost b"]
    assert broken_calls(lambda a, c=1, b=2: 0, ["a", "b"]) == ["changed the order of its arguments"]
    assert broken_calls(lambda a, *, b: 0, ["a"]) == ["newly requires b"]


@pytest.fixture(scope="module")
def offered():
    return interface()


@pytest.fixture(params=PINS, ids=lambda path: path.name)
def pinned(request):
    return json.loads(request.param.read_text())


def test_the_pinned_names_and_strategies_take_the_pinned_arguments(pinned):
    assert set(pinned["names"]) <= set(psyparse.__all__)
    things = {name: getattr(psyparse, name) for name in pinned["names"]} | dict(STRATEGIES)
    pins = pinned["names"] | pinned["strategies"]
    faults = {name: broken_calls(things[name], names) for name, names in pins.items()}
    assert {name: found for name, found in faults.items() if found} == {}


def test_the_documented_import_paths_and_methods_take_the_pinned_arguments():
    pins = json.loads((HERE / "release/paths-2.json").read_text())
    faults = {path: broken_calls(pkgutil.resolve_name(path), names) for path, names in pins.items()}
    assert {path: found for path, found in faults.items() if found} == {}


def test_the_pinned_commands_take_the_pinned_flags(pinned, offered):
    for command, flags in pinned["commands"].items():
        assert set(flags) <= set(offered["commands"][command]), command
        old, new = (
            [flag for flag in each if not flag.startswith("-")]
            for each in (flags, offered["commands"][command])
        )
        assert new[: len(old)] == old, command


def test_the_word_table_has_the_pinned_columns_in_their_order(pinned, offered):
    assert kept_in_order(pinned["columns"], offered["columns"])


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from psyparse.cli import build_app; build_app();"
        "print({'numpy', 'pandas', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "set()"
