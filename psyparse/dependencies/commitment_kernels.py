"""What one analysis takes back of another: categories, what phrases depend on, and gaps."""

import numpy as np

from psyparse.compiling import lean_helper, njit
from psyparse.dependencies import names as n
from psyparse.dependencies.gap_kernels import needs_gap
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import (
    Parse,
    awaits_head,
    is_a,
    is_fronted,
    is_noun,
    kind_of,
    object_of,
    part_of,
    role_of,
    unit_of,
)

#: What can happen to a word. ``LOSS`` goes with ``MOVED`` when a verb loses its subject or object.
RECATEGORISED, MOVED, LOSS, RECAST, FILLED = 1, 2, 4, 8, 16
_NO_VERBS = n.ALL_NOUNS | n.kinds(n.ADJECTIVE)
_MEANINGFUL, _PREPOSITION = n.NOMINALS | n.VERB_FORMS, n.kinds(n.PREPOSITION)


@njit(cache=True)
def taken_back(
    old_table: np.ndarray, new_table: np.ndarray, words: np.ndarray, gaps: bool
) -> list[tuple[int, int]]:
    """Each word of the old table to which something happens in the new, and what that is."""
    old, new, found = Parse(old_table, words), Parse(new_table, words), []
    for word in range(len(old_table)):
        what, unit = RECATEGORISED * _is_recategorised(old, new, word), unit_of(old, word)
        if gaps and _is_filled(old, new, word):
            what |= FILLED
        if unit == word and _is_committed(old, word) and not is_fronted(new, word):
            what |= _reattached(old, new, word)
        elif is_noun(old, word) and unit_of(new, word) != unit_of(new, unit):
            # A compound is taken apart, unless its words only stand side by side as names do.
            other = unit_of(new, unit)
            beside = new_table[other, n.HEAD] == word and is_noun(new, other)
            what |= MOVED * (is_noun(old, unit) and not beside)
        if what:
            found.append((word, what))
    return found


@lean_helper
def _is_recategorised(old: Parse, new: Parse, word: int) -> bool:
    """A verb becomes no verb, or a tensed one a participle, or the other way round."""
    if is_a(old, word, n.TENSED_OR_BARE) == is_a(new, word, n.TENSED_OR_BARE):
        return False
    if not (is_a(old, word, n.CONTENT_WORDS) and is_a(new, word, n.CONTENT_WORDS)):
        return False
    if is_a(old, word, _NO_VERBS) or is_a(new, word, _NO_VERBS):
        return True
    is_past = n.PAST in (kind_of(old, word), kind_of(new, word))
    return is_past and role_of(old, word) != role_of(new, word)


@lean_helper
def _is_committed(parse: Parse, unit: int) -> bool:
    """Whether a unit means something yet: it has a content word, or a preposition and more."""
    if role_of(parse, unit) in (n.PUNCTUATION, n.PREDICATE, n.PART) or is_fronted(parse, unit):
        return False
    return is_a(parse, unit, _MEANINGFUL) or NOBODY < part_of(parse, unit, _PREPOSITION) < unit


@lean_helper
def _reattached(old: Parse, new: Parse, word: int) -> int:
    """Whether a unit now depends on another, of those read before, or has another role."""
    unit, was = unit_of(new, word), unit_of(new, old.table[word, n.HEAD])
    if was == unit:
        return 0
    now = unit
    while now != NOBODY and (now == unit or (now >= len(old.table) and now != was)):
        now = unit_of(new, new.table[now, n.HEAD])
    had, has = role_of(old, word), role_of(new, unit)
    was_argument = had in (n.SUBJECT, n.OBJECT) and not awaits_head(old, word)
    if now != was:
        return MOVED | LOSS * was_argument
    swapped = (had == n.SUBJECT and has == n.OBJECT) or (had == n.OBJECT and has == n.SUBJECT)
    return RECAST * (swapped and was != NOBODY)


@lean_helper
def posits_gap(parse: Parse, word: int) -> bool:
    """Whether a word is a filler that a reader has taken for a certain word's object."""
    site = parse.table[word, n.GAP]
    if site < 0 or parse.table[site, n.DOER] == word:
        return False
    is_subject = role_of(parse, word) == n.SUBJECT and is_fronted(parse, word)
    return not is_subject and needs_gap(parse, word)


@lean_helper
def _is_filled(old: Parse, new: Parse, word: int) -> bool:
    """Whether a filler's gap was posited where a phrase now stands."""
    site = old.table[word, n.GAP]
    if not posits_gap(old, word) or new.table[word, n.GAP] == site:
        return False
    if kind_of(old, site) == n.PREPOSITION:
        return unit_of(new, site) > site
    for between in range(site + 1, len(old.table)):
        if unit_of(old, between) == between and role_of(old, between) == n.MODIFIER:
            return False  # The gap's place has been passed.
    return unit_of(new, site) == site and object_of(new, site) != NOBODY
