"""Checks on what a word depends on: a verb's subject, its objects and its phrases."""

from psyparse.compiling import lean_helper
from psyparse.dependencies import lexical as lex
from psyparse.dependencies import names as n
from psyparse.dependencies.checks.definition import LEARNT_BITS, SILENT, check
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import (
    Parse,
    governor,
    is_common_noun,
    is_noun,
    is_passive,
    is_verb,
    kind_of,
    object_after,
    object_of,
    subject_of,
    unit_of,
)
from psyparse.grammar.refined import facts as f

#: Whatever a thing can be on or in is at least this likely to be solid.
_SOLID_ENOUGH = 0.7
_PREPOSITION = n.kinds(n.PREPOSITION)


@lean_helper
def _objects(parse: Parse, verb: int) -> tuple[int, int, int]:
    """A verb's first three objects. The first of a passive is its subject."""
    first = object_of(parse, verb)
    second = object_after(parse, verb, first)
    if is_passive(parse, verb):
        return subject_of(parse, verb), first, second
    return first, second, object_after(parse, verb, second)


@check("After the senator visited them the workers left.", "object or none (NP/Z)", of=n.VERB_FORMS)
def extra_object(parse: Parse, word: int) -> float:
    """A verb has no more objects than it can take, where a passive's subject counts as one."""
    if not is_verb(parse, word):
        return SILENT
    first, second, third = _objects(parse, word)
    takes_two = lex.can_take_two_objects(parse, word) or parse.words[word, lex.BENEFACTIVE]
    takes_two = takes_two or lex.can_take_small_clause(parse, word)
    last, extra = (second, third) if takes_two else (first, second)
    if last == NOBODY or (kind_of(parse, extra) == n.ADJECTIVE and not is_passive(parse, word)):
        return SILENT
    return extra != NOBODY and not lex.is_adverbial(parse, extra)


@check("She put the apple on the napkin into her bag.", "goal phrase", of=_PREPOSITION)
def second_goal(parse: Parse, word: int) -> float:
    """What has been put in one place is put in no other."""
    is_direction = lex.gives_direction(parse, word)
    if not (is_direction or lex.gives_place(parse, word)):
        return SILENT
    verb = governor(parse, word)
    is_goal = is_direction or parse.words[verb, f.PUTTING] > 0
    if not (is_verb(parse, verb) and is_goal) or lex.is_adverbial(parse, unit_of(parse, word)):
        return SILENT
    moved = verb if is_direction and lex.is_be(parse, verb) else object_of(parse, verb)
    if moved == NOBODY:
        return SILENT
    for earlier in range(moved, word):
        is_its_place = lex.gives_place(parse, earlier) and governor(parse, earlier) == verb
        if is_its_place and not lex.is_adverbial(parse, unit_of(parse, earlier)):
            return True
    return False


@check("The boy poured the milk in the jug into a glass.", "goal phrase", of=_PREPOSITION)
def solid_direction(parse: Parse, word: int) -> float:
    """A solid thing has a place, but no direction."""
    if not lex.gives_direction(parse, word):
        return SILENT
    noun = governor(parse, word)
    if not is_common_noun(parse, noun):
        return False
    for part in range(noun):
        if lex.gives_place(parse, part) and unit_of(parse, part) == noun:
            return max(parse.words[noun, f.SOLID], _SOLID_ENOUGH)
    return parse.words[noun, f.SOLID]


@check("The witness examined by the lawyer lied.", "reduced relative", of=_PREPOSITION)
def by_after_active(parse: Parse, word: int) -> float:
    """A verb that takes an object is a passive if "by" comes straight after it."""
    verb = word - 1
    if not (lex.is_by(parse, word) and governor(parse, word) == verb and is_verb(parse, verb)):
        return SILENT
    return 0.0 if is_passive(parse, verb) else parse.words[verb, f.OBJECT] ** 0.5


@check("He reserved a table for tomorrow evening.", "any", LEARNT_BITS, of=_PREPOSITION)
def prepositions(parse: Parse, word: int) -> float:
    """Each noun and verb attracts some prepositions, and repels others."""
    which, head = int(parse.words[word, f.PREPOSITION]) - 1, governor(parse, word)
    if which < 0:
        return SILENT
    if is_noun(parse, head):
        return parse.words[head, f.AFTER_NOUN + which]
    return parse.words[head, f.AFTER_VERB + which] if is_verb(parse, head) else SILENT
