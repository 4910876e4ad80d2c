"""A job's arguments, written as a command and as Python. Files go by their names alone."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

_FLAGS = {"checks": "check", "columns": "column"}
_WIDTH = 88


def given(**keywords: Any) -> dict[str, Any]:
    """Without those that were left empty, which a command leaves out."""
    return {name: value for name, value in keywords.items() if value}


def program(statements: Sequence[str]) -> str:
    """The statements, after the imports that they need."""
    uses_pandas = any("pandas.DataFrame" in each for each in statements)
    return "\n".join([*["import pandas"] * uses_pandas, "import psyparse", "", *statements])


def command(name: str, /, *arguments: object, **options: Any) -> str:
    """`options` are named as the public functions name them."""
    own = [_word(each) for each in arguments]
    flags = [word for key, value in options.items() for word in _flags(key, value)]
    has_dash = any(word.startswith("-") for word in own)
    return shlex.join(["psyparse", name, *([*flags, "--", *own] if has_dash else [*own, *flags])])


def flag_for(keyword: str) -> str:
    return "--" + _FLAGS.get(keyword, keyword).replace("_", "-")


def _flags(name: str, value: Any) -> Iterator[str]:
    flag = flag_for(name)
    if is_dataclass(value):
        for key, inner in changed(value).items():
            yield from _flags(key, inner)
    elif isinstance(value, Mapping):
        yield from _flags(name, [f"{key}={inner}" for key, inner in value.items()])
    elif isinstance(value, list):
        for each in value:
            yield from _flags(name, each)
    elif isinstance(value, tuple):  # a region, or factors
        yield from _flags(name, ("," if name == "factors" else ":").join(map(str, value)) or "none")
    else:
        yield from [flag] if value is True else [flag, _word(value)]


def _word(value: object) -> str:
    return value.name if isinstance(value, Path) else str(value)


def call(start: str, /, *arguments: object, **keywords: Any) -> str:
    """`start` is all that comes before the bracket, such as ``words = psyparse.simulate``."""
    parts = [*map(_literal, arguments), *(f"{k}={_literal(v)}" for k, v in keywords.items())]
    if len(line := f"{start}({', '.join(parts)})") <= _WIDTH:
        return line
    return "\n".join([f"{start}(", *(f"    {part}," for part in parts), ")"])


class Code(str):
    """An argument of `call` that is written as it stands."""


def _literal(value: Any) -> str:
    if is_dataclass(value):
        settings = ", ".join(f"{k}={_literal(v)}" for k, v in changed(value).items())
        return f"psyparse.{type(value).__name__}({settings})"
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, Code):
        return value
    return repr(value.name if isinstance(value, Path) else value)


def changed(settings: Any) -> dict[str, Any]:
    """The fields that were set. A default that follows the task has a type of its own."""
    usual = vars(type(settings)())
    return {k: v for k, v in vars(settings).items() if (type(v), v) != (type(usual[k]), usual[k])}
