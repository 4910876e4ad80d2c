"""Who does what where no word says so: understood subjects, and the gaps of fillers."""

from psyparse.compiling import lean_helper
from psyparse.dependencies import lexical as lex
from psyparse.dependencies import names as n
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import (
    Parse,
    antecedent,
    dependent,
    following,
    governor,
    has_tense,
    is_filler,
    is_fronted,
    is_nominal,
    is_passive,
    is_verb,
    kind_of,
    object_after,
    object_of,
    role_of,
    subject_of,
    unit_of,
)


@lean_helper
def resolve(parse: Parse) -> None:
    """Fill in ``GAP`` and ``DOER``. A gap is posited at the first place with room for it."""
    table = parse.table
    for filler in range(len(table)):
        if not is_filler(parse, filler):
            continue
        fronted, clause = is_fronted(parse, filler), governor(parse, filler)
        if not fronted:
            clause = dependent(parse, unit_of(parse, filler), n.MODIFIER, filler)
            while clause != NOBODY and not is_verb(parse, clause):
                clause = dependent(parse, unit_of(parse, filler), n.MODIFIER, clause)
        if not is_verb(parse, clause):
            continue
        if fronted and _lacks_subject(parse, clause):
            table[filler, n.ROLE], table[filler, n.GAP] = n.SUBJECT, clause
            table[clause, n.DOER] = antecedent(parse, filler)
            continue
        table[filler, n.GAP] = _gap(parse, antecedent(parse, filler), clause)
        if fronted:
            table[filler, n.ROLE] = n.OBJECT
    for verb in range(len(table)):
        if is_verb(parse, verb) and subject_of(parse, verb) == NOBODY:
            table[verb, n.DOER] = _doer(parse, verb)


@lean_helper
def needs_gap(parse: Parse, filler: int) -> bool:
    """Whether a filler's clause must have a gap, so that a reader can be sure of one.

    After an abstract noun, a clause with "that" or with no pronoun may be complete in itself:
    "the claim that he lied", "the way she sang it".
    """
    may_be_no_pronoun = not is_fronted(parse, filler) or lex.is_complementiser(parse, filler)
    return not (may_be_no_pronoun and lex.is_abstract(parse, antecedent(parse, filler)))


@lean_helper
def _lacks_subject(parse: Parse, verb: int) -> bool:
    """Whether a clause has tense and no subject."""
    return has_tense(parse, verb) and dependent(parse, verb, n.SUBJECT, NOBODY) == NOBODY


@lean_helper
def _gap(parse: Parse, filler: int, verb: int) -> int:
    spare = NOBODY
    while True:
        stranded = dependent(parse, verb, n.MODIFIER, verb)
        while stranded != NOBODY and kind_of(parse, stranded) != n.PREPOSITION:
            stranded = dependent(parse, verb, n.MODIFIER, stranded)
        has_room = _has_room(parse, filler, verb)
        if stranded != NOBODY and (following(parse, stranded) != NOBODY or not has_room):
            return stranded
        spare, lower = verb if has_room else spare, dependent(parse, verb, n.CLAUSE, verb)
        if not is_verb(parse, lower):
            return spare
        if _lacks_subject(parse, lower):
            parse.table[lower, n.DOER] = filler
            return lower
        if dependent(parse, lower, n.SUBJECT, verb) != NOBODY:
            spare = NOBODY
        verb = lower


@lean_helper
def _has_room(parse: Parse, filler: int, verb: int) -> bool:
    """Whether the filler can be an object of this verb, beside any that it has."""
    first = object_of(parse, verb)
    if is_passive(parse, verb):
        return first == NOBODY and lex.can_take_two_objects(parse, verb)
    if lex.is_auxiliary(parse, verb):
        return first == NOBODY and following(parse, verb) != NOBODY
    if kind_of(parse, verb) in (n.MODAL, n.TO):
        return False
    if first == NOBODY:
        return lex.usually_takes_object(parse, verb)
    if object_after(parse, verb, first) != NOBODY:
        return False
    # Of two objects, one is a recipient and the other a thing. Only its noun says which one is.
    is_thing, other = lex.animacy(parse, filler) <= 0.5, lex.animacy(parse, first)
    serves = is_thing and parse.words[verb, lex.BENEFACTIVE] > 0
    can_take_two = lex.can_take_two_objects(parse, verb)
    if other < 0:
        may_receive = lex.often_takes_two_objects(parse, verb) or (serves and can_take_two)
        return may_receive or lex.may_date(parse, first)
    return (serves or can_take_two) and (other > 0.5) == is_thing


@lean_helper
def _doer(parse: Parse, verb: int) -> int:
    """A verb's own subject, or else that of the word that controls it."""
    subject, above = dependent(parse, verb, n.SUBJECT, NOBODY), governor(parse, verb)
    if subject != NOBODY or above == NOBODY:
        return subject
    if is_nominal(parse, above):
        return above if kind_of(parse, verb) in (n.GERUND, n.PARTICIPLE) else NOBODY
    controller = object_of(parse, above)
    by_object = role_of(parse, verb) == n.CLAUSE and not parse.words[above, lex.SUBJECT_CONTROL]
    return controller if by_object and NOBODY < controller < verb else subject_of(parse, above)
