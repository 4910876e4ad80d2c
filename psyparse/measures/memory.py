"""What a word asks of working memory, from the dependencies of the analysis held.

Integration and storage are those of Gibson's dependency locality theory. Interference follows Lewis
and Vasishth: a verb retrieves its subject by cues, and any earlier noun that matches some competes.
Strain joins the two: the further back a subject lies, the more it costs to tell it from others.
"""

import numpy as np

from psyparse.compiling import lean_helper, njit
from psyparse.dependencies import names as n
from psyparse.dependencies.lexical import number, verb_number
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import (
    Parse,
    awaits_head,
    dependent,
    governor,
    is_a,
    is_fronted,
    is_nominal,
    role_of,
    subject_of,
    unit_of,
)

MEASURES = ("integration_cost", "storage_cost", "interference", "agreement_error", "memory_strain")
#: The activation that a cue spreads if one noun alone matches it, and the noise in activation.
_STRENGTH, _NOISE = 1.5, 0.45
#: Strain grows no further beyond this cost of integration.
_LONGEST_REACH = 8
_REFERRING = n.ALL_NOUNS | n.VERB_FORMS


@njit(cache=True, error_model="numpy")
def memory_load(
    table: np.ndarray, words: np.ndarray, error: float
) -> tuple[float, float, float, float, float]:
    """The `MEASURES` at an analysis's last token, in which the checks found this ``error``."""
    parse, last = Parse(table, words), len(table) - 1
    wrong = agreeing = confused = 0.0
    if _opens_unit(parse, last, n.TENSED):
        wrong, agreeing, confused = _retrieval(parse, last)
    reach = float(_integration(parse, last))
    strain = confused * min(reach, _LONGEST_REACH) ** 2
    return reach, float(_storage(table)), wrong, error * (1 - agreeing), strain


@lean_helper
def _opens_unit(parse: Parse, word: int, kinds: int) -> bool:
    """Whether a word is the first of these kinds in its unit."""
    for other in range(word):
        if unit_of(parse, other) == unit_of(parse, word) and is_a(parse, other, kinds):
            return False
    return is_a(parse, word, kinds)


@lean_helper
def _referents(parse: Parse, first: int, last: int) -> int:
    """The nouns and verbs between two words, pronouns and auxiliaries aside."""
    count = 0
    for word in range(first + 1, last):
        count += is_a(parse, word, _REFERRING) and unit_of(parse, word) == word
    return count


@lean_helper
def _integration(parse: Parse, word: int) -> int:
    """1 for a new referent, and 1 for each that stands between it and a word that it links to."""
    cost, is_verb = 0, _opens_unit(parse, word, n.VERB_FORMS)
    if is_verb or _opens_unit(parse, word, n.ALL_NOUNS):
        subject = dependent(parse, unit_of(parse, word), n.SUBJECT, NOBODY) if is_verb else NOBODY
        earlier = subject if subject != NOBODY else governor(parse, word)
        cost = 1 + (_referents(parse, earlier, word) if earlier != NOBODY else 0)
    for filler in range(word):
        is_subject = is_fronted(parse, filler) and role_of(parse, filler) == n.SUBJECT
        if parse.table[filler, n.GAP] == word and not is_subject:
            cost += 1 + _referents(parse, filler, word)
    return cost


@lean_helper
def _storage(table: np.ndarray) -> int:
    """The heads that must still come: verbs, gaps, and the head of the phrase just begun."""
    last, count = len(table) - 1, 0
    for word in range(len(table)):
        if table[word, n.WAITS] and table[word, n.ROLE] != n.PUNCTUATION:
            # Words that wait in one place wait for one verb, unless each is a subject.
            shared = False
            for other in range(word):
                same = table[other, n.WAITS] and table[other, n.HEAD] == table[word, n.HEAD]
                both = table[word, n.ROLE] == table[other, n.ROLE] == n.SUBJECT
                shared = (shared or same) and not (same and both)
            count += not shared
        if table[word, n.GAP] == NOBODY:
            clause = word if not table[word, n.FRONTED] else table[word, n.HEAD]
            above = last
            while above not in (NOBODY, clause):
                above = table[above, n.HEAD]
            count += above == clause
    kind = table[last, n.KIND]
    lacks_head = kind in (n.DETERMINER, n.PREPOSITION, n.TO, n.MODAL, n.POSSESSIVE)
    if kind == n.ADJECTIVE and last:
        lacks_head = table[last - 1, n.UNIT] == last and table[last - 1, n.KIND] == n.DETERMINER
    return count + (lacks_head and not table[last, n.WAITS])


@lean_helper
def _competes(parse: Parse, noun: int, subject: int, verb: int) -> bool:
    """Whether a word is a noun that is still active, as those of a finished clause are not."""
    if unit_of(parse, noun) != noun or not is_nominal(parse, noun):
        return False
    above = verb
    while above not in (NOBODY, noun):
        above = parse.table[above, n.HEAD]
    return noun >= subject or above == noun or awaits_head(parse, noun)


@lean_helper
def _matches(parse: Parse, noun: int, verb: int) -> tuple[bool, bool]:
    """Whether a noun is a subject, and whether it has the number that the verb asks for."""
    is_subject = role_of(parse, noun) == n.SUBJECT or noun == subject_of(parse, verb)
    return is_subject, number(parse, noun) * verb_number(parse, verb) > 0


@lean_helper
def _retrieval(parse: Parse, verb: int) -> tuple[float, float, float]:
    """The chances that a verb retrieves another noun than its subject, and one that agrees.

    Then comes the chance of taking another subject for its own, by that cue alone.
    """
    subject = subject_of(parse, verb)
    if not NOBODY < subject < verb:
        return 0.0, 0.0, 0.0
    subjects = agreeing = 0
    for noun in range(verb):
        if _competes(parse, noun, subject, verb):
            is_subject, agrees = _matches(parse, noun, verb)
            subjects, agreeing = subjects + is_subject, agreeing + agrees
    cues = 1 + (verb_number(parse, verb) != 0)
    total = wrong = fitting = 0.0
    for noun in range(verb):
        if _competes(parse, noun, subject, verb):
            is_subject, agrees = _matches(parse, noun, verb)
            # A cue that many nouns match spreads less to each: the fan effect.
            spread = is_subject * max(_STRENGTH - np.log(max(subjects, 1)), 0.0)
            spread += agrees * max(_STRENGTH - np.log(max(agreeing, 1)), 0.0)
            weight = np.exp(spread / cues / _NOISE) * (is_subject or agrees)
            total += weight
            wrong += weight * (noun != subject)
            fitting += weight * agrees
    confused = 1 - 1 / max(subjects, 1)
    return (wrong / total, fitting / total, confused) if total else (0.0, 0.0, 0.0)
