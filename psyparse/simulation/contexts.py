"""Saying so when a context is given to a strategy that cannot use it."""

import warnings
from collections.abc import Iterable, Sequence

from psyparse.errors import PsyparseWarning
from psyparse.incremental.strategies import STRATEGIES, Strategy, make_strategy


def warn_of_unused_context(strategies: Sequence[Strategy], contexts: Iterable[str]) -> None:
    """Name the strategies that ignore the contexts, and the bundled ones that would not."""
    blind = [each.name for each in strategies if not each.uses_context]
    if blind and any(context.strip() for context in contexts):
        able = [name for name in STRATEGIES if make_strategy(name).uses_context]
        warnings.warn(
            f"{', '.join(blind)} cannot use a context, so the context changes no analysis; "
            f"the strategies that can are {' and '.join(able)}",
            PsyparseWarning,
            stacklevel=3,
        )
