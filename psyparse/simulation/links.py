"""The link that serves each strategy of a simulation."""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from psyparse.errors import InputError, PsyparseWarning
from psyparse.grammar.load import GrammarSource
from psyparse.incremental.strategies import STRATEGIES, Strategy, make_strategy
from psyparse.measures.link import WITH_MODEL, Link, resolve_link, with_reference
from psyparse.measures.link_terms import REFERENTIAL_COST
from psyparse.measures.tasks import SELF_PACED

LinkSource = Link | str | Path | None


def link_for(
    strategy: Strategy,
    link: LinkSource,
    grammar: GrammarSource,
    task: str = SELF_PACED,
    with_model: bool = False,
) -> Link:
    """The link that was given for a strategy, or else the bundled one for its kind."""
    name = strategy.link_name if link is None else strategy.name
    found = resolve_link(link, name + WITH_MODEL * with_model, grammar, task)
    is_priced = link is None and strategy.uses_context
    return with_reference(found, task, grammar) if is_priced else found


def link_by_name(
    name: str, link: LinkSource, grammar: GrammarSource, task: str, with_model: bool = False
) -> Link:
    """The same, for a strategy of which a word table has kept only the name."""
    if link is not None:
        return resolve_link(link, name + WITH_MODEL * with_model, None, task)
    if name.partition(":")[0] in STRATEGIES and ".py:" not in name:
        with suppress(InputError):  # A user may give a strategy any name.
            return link_for(make_strategy(name), None, grammar, task, with_model)
    return resolve_link(None, name + WITH_MODEL * with_model, grammar, task)


def warn_of_borrowing(links: Iterable[Link], task: str, words: pd.DataFrame) -> None:
    """Say which coefficients the task's own data could not fix."""
    borrowed = dict.fromkeys(name for x in links if x.track for name in x.track.borrowed)
    if task == SELF_PACED:
        borrowed = {name: None for name in borrowed if name == REFERENTIAL_COST}
    if REFERENTIAL_COST not in words or not (words[REFERENTIAL_COST] >= 1).any():
        borrowed.pop(REFERENTIAL_COST, None)
    if borrowed:
        warnings.warn(
            f"no {task} experiment fixes the cost of {', '.join(borrowed)}; "
            "it is carried over from the other tasks, so trust its direction more than its size",
            PsyparseWarning,
            stacklevel=3,
        )
