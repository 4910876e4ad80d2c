"""psyparse: a simulator of human sentence parsing."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Each public name and its module. They load on first use, so that `import psyparse` is instant.
_HOMES = {
    "InputError": "errors",
    "PsyparseWarning": "errors",
    "Tree": "grammar.tree",
    "Grammar": "grammar.rules",
    "load_grammar": "grammar.load",
    "simulate": "simulation",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'psyparse' has no attribute {name!r}")
    return getattr(import_module(f"psyparse.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
