"""A fault in a user's strategy file is bad input, and is reported as such."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

from psyparse.errors import InputError

#: The module name under which a ``file.py:Class`` is run.
USER_MODULE = "psyparse_user_strategy"


@contextmanager
def blaming_user_code(strategy: object = None) -> Iterator[None]:
    """Turn an error into one line, if it came through a strategy file or such a ``strategy``.

    The second case is a method that returned what the reader cannot use.
    """
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        places = [
            f"{frame.f_code.co_filename}, line {line}"
            for frame, line in walk_tb(error.__traceback__)
            if frame.f_globals.get("__name__") == USER_MODULE
        ]
        if places:
            raise InputError(f"{places[-1]}: {cause}") from error
        for kind in map(type, (strategy, getattr(strategy, "base", None))):
            if kind.__module__ == USER_MODULE:
                raise InputError(
                    f"{kind.__name__}: `preference` must return a sort key, and `choose` a list "
                    f"of one or more of its options ({cause})"
                ) from error
        raise
