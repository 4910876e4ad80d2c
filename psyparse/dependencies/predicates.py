"""The questions that can be asked of a word in an analysis: what it is, and where it stands.

A word is its number in the sentence, from 0. A question about where another word is may answer
`NOBODY`, and any question can be asked of `NOBODY` in turn: it is no noun, no verb, and so on.
"""

from typing import NamedTuple

import numpy as np

from psyparse.compiling import lean_helper
from psyparse.dependencies import names as n
from psyparse.dependencies.names import NO_FILLER, NOBODY
from psyparse.grammar.refined import facts as f


class Parse(NamedTuple):
    """An analysis: the table of `names`, and the rows of `lexical` for its words."""

    table: np.ndarray
    words: np.ndarray


@lean_helper
def among(kind: int, kinds: int) -> bool:
    """Whether a kind is in a set of kinds."""
    return kinds >> kind & 1 == 1


@lean_helper
def kind_of(parse: Parse, word: int) -> int:
    return n.NOTHING if word < 0 else parse.table[word, n.KIND]


@lean_helper
def is_a(parse: Parse, word: int, kinds: int) -> bool:
    """Whether a word is of one of the kinds in a set, such as `names.TENSED`."""
    return word >= 0 and kinds >> parse.table[word, n.KIND] & 1 == 1


@lean_helper
def role_of(parse: Parse, word: int) -> int:
    return NOBODY if word < 0 else parse.table[word, n.ROLE]


@lean_helper
def unit_of(parse: Parse, word: int) -> int:
    """The noun of a determiner or a preposition, the verb of an auxiliary, or the word itself."""
    return NOBODY if word < 0 else parse.table[word, n.UNIT]


@lean_helper
def following(parse: Parse, word: int) -> int:
    """The next word, if it has been read. The one before is ``word - 1``."""
    return word + 1 if word + 1 < len(parse.table) else NOBODY


@lean_helper
def is_noun(parse: Parse, word: int) -> bool:
    """A common noun or a name."""
    return is_a(parse, word, n.ALL_NOUNS)


@lean_helper
def is_common_noun(parse: Parse, word: int) -> bool:
    return is_a(parse, word, n.COMMON_NOUNS)


@lean_helper
def is_nominal(parse: Parse, word: int) -> bool:
    """A noun or a personal pronoun."""
    return is_a(parse, word, n.NOMINALS)


@lean_helper
def has_tense(parse: Parse, verb: int) -> bool:
    """Whether a verb or its auxiliary is a present, a past or a modal."""
    return part_of(parse, verb, n.TENSED) != NOBODY


@lean_helper
def is_verb(parse: Parse, word: int) -> bool:
    """The verb that heads its unit. Until a later one comes, that may be an auxiliary or "to"."""
    return is_a(parse, word, n.VERB_FORMS_OR_TO) and unit_of(parse, word) == word


@lean_helper
def is_fronted(parse: Parse, word: int) -> bool:
    """Whether a word heads a wh-phrase, as against a noun that is its own clause's filler."""
    return word >= 0 and parse.table[word, n.FRONTED] == 1


@lean_helper
def is_filler(parse: Parse, word: int) -> bool:
    """Whether a word is understood at a gap, which may be still to come."""
    return word >= 0 and parse.table[word, n.GAP] != NO_FILLER


@lean_helper
def awaits_head(parse: Parse, word: int) -> bool:
    """Whether the word that it depends on is still to come."""
    return word >= 0 and parse.table[word, n.WAITS] == 1


@lean_helper
def governor(parse: Parse, word: int) -> int:
    """The unit that a word's unit depends on, if that has been read."""
    unit = unit_of(parse, word)
    if unit == NOBODY or awaits_head(parse, unit):
        return NOBODY
    return unit_of(parse, parse.table[unit, n.HEAD])


@lean_helper
def verb_above(parse: Parse, word: int) -> int:
    """The nearest verb that a word depends on, directly or not."""
    above = governor(parse, word)
    while above != NOBODY and not is_verb(parse, above):
        above = governor(parse, above)
    return above


@lean_helper
def depends_on(parse: Parse, word: int, head: int) -> bool:
    """Whether a word is in another's phrase."""
    while word not in (NOBODY, head):
        word = parse.table[word, n.HEAD]
    return word == head


@lean_helper
def dependent(parse: Parse, head: int, role: int, after: int) -> int:
    """The first word beyond ``after`` that has this role under a unit, fillers aside."""
    for word in range(after + 1, len(parse.table)):
        fits = parse.table[word, n.ROLE] == role and not is_fronted(parse, word)
        if fits and governor(parse, word) == head:
            return word
    return NOBODY


@lean_helper
def object_of(parse: Parse, verb: int) -> int:
    """A verb's first object."""
    return dependent(parse, verb, n.OBJECT, verb)


@lean_helper
def object_after(parse: Parse, verb: int, earlier: int) -> int:
    """The object that follows another."""
    return NOBODY if earlier == NOBODY else dependent(parse, verb, n.OBJECT, earlier)


@lean_helper
def subject_of(parse: Parse, verb: int) -> int:
    """The word that is understood as the subject of a verb, or of an auxiliary's verb."""
    return NOBODY if verb < 0 else parse.table[unit_of(parse, verb), n.DOER]


@lean_helper
def part_of(parse: Parse, unit: int, kinds: int) -> int:
    """The first word of these kinds in a unit, up to its head: a verb's tense, for example."""
    for word in range(unit + 1):
        if parse.table[word, n.UNIT] == unit and is_a(parse, word, kinds):
            return word
    return NOBODY


@lean_helper
def first_conjunct(parse: Parse, word: int) -> int:
    """The word that this one is joined to by "and", or else the word itself."""
    while role_of(parse, word) == n.CONJUNCT and governor(parse, word) != NOBODY:
        word = governor(parse, word)
    return word


@lean_helper
def is_passive(parse: Parse, verb: int) -> bool:
    """Whether a verb is a participle that does not follow "have"."""
    if kind_of(parse, verb) != n.PARTICIPLE:
        return False
    verb = first_conjunct(parse, verb)
    for word in range(verb - 1, -1, -1):
        if unit_of(parse, word) == verb and is_a(parse, word, n.VERB_FORMS):
            return parse.words[word, f.AUXILIARY] != f.HAVE
    return True


@lean_helper
def antecedent(parse: Parse, filler: int) -> int:
    """The noun that a relative pronoun stands for. Any other word stands for itself."""
    if kind_of(parse, filler) != n.WH_WORD or not is_filler(parse, filler):
        return filler
    host = above_clause(parse, filler)
    return host if is_nominal(parse, host) else filler


@lean_helper
def above_clause(parse: Parse, word: int) -> int:
    """What the clause that a word opens depends on, whether or not its verb has been read."""
    clause = governor(parse, word)
    return parse.table[word, n.HEAD] if clause == NOBODY else governor(parse, clause)


@lean_helper
def doer_and_theme(parse: Parse, verb: int) -> tuple[int, int]:
    """Who does what a verb names, and to whom. A passive's subject is its theme."""
    doer, theme = subject_of(parse, verb), object_of(parse, verb)
    if object_after(parse, verb, theme) != NOBODY:
        theme = object_after(parse, verb, theme)
    if is_passive(parse, verb):
        return NOBODY, doer if theme == NOBODY else theme
    return doer, theme
