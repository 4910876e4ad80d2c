"""Options that travel together: declared once as an object, and given by callers one by one."""

import dataclasses
import functools
import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from inspect import Parameter
from typing import Any, TypeVar

from psyparse.errors import InputError

Result = TypeVar("Result")
_PARAMETERS = re.compile(r"^Parameters\n-+\n(.*?)(?=\n\n\S|\Z)", re.DOTALL | re.MULTILINE)
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


class Options:
    """The base of a dataclass whose fields are options, and whose docstring describes them."""


def spread(
    *, without: Iterable[str] = ()
) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Give a function a keyword for each field of the `Options` that it takes.

    The function receives the objects, while its callers, `help` and the command line see the
    fields. Those named in `without` keep their defaults. So does one that the function takes as a
    parameter of its own.
    """

    def decorate(function: Callable[..., Result]) -> Callable[..., Result]:
        inner = inspect.signature(function, eval_str=True)
        kinds = {name: p.annotation for name, p in inner.parameters.items() if _is_group(p)}
        hidden = {*without, *inner.parameters}
        fields = {name: _keywords(kind, hidden) for name, kind in kinds.items()}
        outer = inner.replace(
            parameters=[x for name, p in inner.parameters.items() for x in fields.get(name, [p])]
        )

        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Result:
            try:
                given = outer.bind(*arguments, **keywords).arguments
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            for name, kind in kinds.items():
                given[name] = kind(**{p.name: given.pop(p.name, p.default) for p in fields[name]})
            return function(**given)

        call.__signature__ = outer  # type: ignore[attr-defined]
        call.__annotations__ = {name: p.annotation for name, p in outer.parameters.items()}
        call.__doc__ = _described(function, kinds.values(), outer.parameters)
        return call

    return decorate


def _is_group(parameter: Parameter) -> bool:
    return Options in getattr(parameter.annotation, "__mro__", ())


def _keywords(kind: Any, hidden: set[str]) -> list[Parameter]:
    return [
        Parameter(field.name, Parameter.KEYWORD_ONLY, default=field.default, annotation=field.type)
        for field in dataclasses.fields(kind)
        if field.name not in hidden
    ]


def _entries(thing: object) -> dict[str, str]:
    """Each parameter's entry in a NumPy docstring."""
    section = _PARAMETERS.search(inspect.getdoc(thing) or "")
    entries = re.split(r"\n(?=\S)", section[1]) if section else []
    return {entry.split(maxsplit=1)[0]: entry for entry in entries}


def _described(function: object, kinds: Iterable[type], names: Iterable[str]) -> str:
    """A function's docstring, with the entries of its options. Its own entries overrule those."""
    entries: dict[str, str] = {}
    for source in (*(base for kind in kinds for base in reversed(kind.__mro__)), function):
        entries |= _entries(source)
    listed = "\n".join(entries[name] for name in names if name in entries)
    return _PARAMETERS.sub(
        lambda _: f"Parameters\n----------\n{listed}", inspect.getdoc(function) or ""
    )


def pairs(settings: Iterable[str] | None) -> dict[str, str]:
    """The mapping that settings of the form NAME=VALUE give."""
    mapping: dict[str, str] = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise InputError(f"{setting!r} should have the form NAME=VALUE")
        if mapping.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice, as {mapping[name]!r} and as {value!r}")
    return mapping


def read_region(text: str) -> tuple[int, int]:
    """``0:2``, or ``1`` for a single word."""
    match = re.fullmatch(r"\s*(-?\d{1,6})(?:\s*:\s*(-?\d{1,6}))?\s*", text)
    if not match:
        raise InputError(f"--region {text!r} should have the form FIRST:LAST, such as 0:2")
    return int(match[1]), int(match[2] or match[1])


def settings_of(owner: str, text: str, kinds: Mapping[str, type]) -> dict[str, Any]:
    """The values in text such as ``width=3,ratio=8``. `kinds` has the type of each name.

    A `float` is any number, and stays an `int` if it is written as one.
    """
    advice = f"write NAME=VALUE for {', '.join(kinds)}"
    try:
        given = pairs(filter(None, text.split(",")))
    except InputError as error:
        raise InputError(f"{owner}: cannot set {text!r}: {error}; {advice}") from None
    values = {}
    for written, value in given.items():
        if (name := written.replace("-", "_")) not in kinds:
            raise InputError(f"{owner}: cannot set '{written}={value}'; {advice}")
        try:
            values[name] = _value(value, kinds[name])
        except (KeyError, ValueError):
            wanted = {bool: "true or false", int: "a whole number"}.get(kinds[name], "a number")
            raise InputError(f"{owner}: {name} must be {wanted}, not {value!r}") from None
    return values


def _value(text: str, kind: type) -> Any:
    if kind is bool:
        return _FLAGS[text.lower()]
    if kind in (int, float):
        return int(text) if text.isdecimal() else kind(text)
    return text
