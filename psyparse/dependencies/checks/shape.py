"""Checks on the shape of a sentence: where its clauses stand, and what they may lack."""

from psyparse.compiling import lean_helper
from psyparse.dependencies import lexical as lex
from psyparse.dependencies import names as n
from psyparse.dependencies.checks.definition import SILENT, check
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import (
    Parse,
    antecedent,
    awaits_head,
    depends_on,
    following,
    governor,
    is_a,
    is_filler,
    is_fronted,
    is_nominal,
    is_noun,
    is_verb,
    kind_of,
    part_of,
    role_of,
    subject_of,
    unit_of,
    verb_above,
)

_OPENS_SUBJECT = n.kinds(n.DETERMINER, n.NUMERAL, n.PRONOUN, n.NAME)
#: The treebanks tag “while” as a preposition, and “when” as none of the other kinds.
_CONJUNCTIONS = n.kinds(n.PREPOSITION, n.OTHER_WORD)
_CONTINUES = n.kinds(n.PREPOSITION, n.TO, n.ADVERB, n.OTHER_WORD, n.CONJUNCTION)
_PARTICIPLE_LIKE = n.kinds(n.PARTICIPLE, n.ADJECTIVE)
_BREAKS = n.PUNCTUATION_MARKS | n.kinds(n.CONJUNCTION)


@check("The ship sailed into the harbor burned.", "reduced relative", of=_PARTICIPLE_LIKE)
def lone_participle(parse: Parse, word: int) -> float:
    """A participle after its noun has a phrase of its own, apart from a few like “involved”."""
    after = following(parse, word)
    if not _is_participle_after_noun(parse, word) or after == NOBODY:
        return SILENT
    if not depends_on(parse, after, word):
        return SILENT if parse.words[word, lex.POSTNOMINAL] else True
    takes_more = lex.can_take_two_objects(parse, word) or lex.can_take_small_clause(parse, word)
    return not (takes_more or is_a(parse, after, _CONTINUES) or lex.is_adverbial(parse, after))


@lean_helper
def _is_participle_after_noun(parse: Parse, word: int) -> bool:
    """A participle, or an adjective that looks like one, which no verb has asked for."""
    is_like = kind_of(parse, word) == n.PARTICIPLE or parse.words[word, lex.ENDS_IN_ED]
    if not (is_like and is_noun(parse, word - 1)):
        return False
    if unit_of(parse, word) == word and part_of(parse, word, n.VERB_FORMS) not in (NOBODY, word):
        return False  # "Has the train stopped?"
    noun = unit_of(parse, word - 1)
    is_object = role_of(parse, noun) == n.OBJECT
    return not (is_object and lex.can_take_small_clause(parse, governor(parse, noun)))


@check("The horse jumped over the fence limped.", "reduced relative", of=n.TENSED)
def run_on_verb(parse: Parse, word: int) -> float:
    """A tensed verb after a noun has a subject, or else is joined to another verb."""
    if not is_nominal(parse, word - 1):
        return SILENT
    verb = unit_of(parse, word)
    if role_of(parse, verb) == n.CONJUNCT or not NOBODY < parse.table[verb, n.HEAD] < word:
        return SILENT
    for other in range(word):
        is_subject = role_of(parse, other) == n.SUBJECT and governor(parse, other) == verb
        if is_subject or parse.table[other, n.GAP] == verb:
            return False
    return True


@check("The pony galloped round the ring stumbled.", "reduced relative", of=n.VERB_FORMS)
def unmarked_clause(parse: Parse, word: int) -> float:
    """A tensed clause joins a verb that takes none only through a linking word or a comma."""
    role, main, tensed = role_of(parse, word), NOBODY, NOBODY
    if is_verb(parse, word) and role in (n.SUBJECT, n.MODIFIER, n.CLAUSE):
        main, tensed = governor(parse, word), part_of(parse, word, n.TENSED)
    if kind_of(parse, main) == n.ADVERB and not parse.words[main, lex.SUBORDINATOR]:
        main = governor(parse, main)
    if tensed == NOBODY or not is_verb(parse, main):
        return SILENT
    if role != n.SUBJECT and (role == n.CLAUSE or main > word) and lex.can_take_clause(parse, main):
        return SILENT
    is_inverted = subject_of(parse, word) > tensed  # "Had I known".
    return not (is_inverted or _is_marked(parse, word, main))


@lean_helper
def _is_marked(parse: Parse, verb: int, main: int) -> bool:
    """Whether a linking word opens a verb's clause, or stands between it and the main one."""
    first, last = _first_word(parse, verb), verb
    while depends_on(parse, following(parse, last), verb):
        last += 1
    for part in range(first, verb):
        is_its_own = part == first or unit_of(parse, part) == verb
        is_link = parse.words[part, lex.SUBORDINATOR] or is_a(parse, part, _BREAKS)
        if is_fronted(parse, part) or (is_its_own and is_link):
            return True
    if main < verb:
        # An adjective can take a clause of its own: "I am glad you came".
        is_led = (
            kind_of(parse, first - 1) == n.ADJECTIVE or parse.words[first - 1, lex.SUBORDINATOR]
        )
        return bool(is_led) or is_a(parse, first - 1, _BREAKS)
    return is_a(parse, last, _BREAKS) or is_a(parse, following(parse, last), _BREAKS)


@lean_helper
def _first_word(parse: Parse, verb: int) -> int:
    """Where a verb's clause begins."""
    first = verb
    while first > 0 and depends_on(parse, first - 1, verb):
        first -= 1
    return first


@check(
    "When the boy called his dog ran across the field.", "object or none (NP/Z)", of=n.VERB_FORMS
)
def adverbial_subject(parse: Parse, word: int) -> float:
    """A clause that opens with a word like “after” or “although” is no verb's subject."""
    main = governor(parse, word)
    if not (is_verb(parse, word) and is_verb(parse, main) and main > word):
        return SILENT
    first = _first_word(parse, word)
    if not parse.words[first, lex.SUBORDINATOR] or parse.words[first, lex.SUBJECT_OPENER]:
        return SILENT
    return role_of(parse, word) == n.SUBJECT


@check("We met the aunt of the boy who taught herself Greek.", "relative-clause attachment")
def nearest_noun(parse: Parse, word: int) -> float:
    """A relative pronoun straight after a noun stands for that noun."""
    if not (is_fronted(parse, word) and is_noun(parse, word - 1)):
        return SILENT
    host = antecedent(parse, word)
    return SILENT if host == word else unit_of(parse, host) != unit_of(parse, word - 1)


@check("When the choir sang the hymn echoed through the church.", "object or none (NP/Z)")
def nested_relative(parse: Parse, word: int) -> float:
    """A reader who still owes the main verb is slow to begin a relative with no pronoun."""
    host = word if is_filler(parse, word) and not is_fronted(parse, word) else NOBODY
    if word and kind_of(parse, word) == n.PARTICIPLE and subject_of(parse, word) == word - 1:
        host = word - 1 if governor(parse, word) == word - 1 else NOBODY
    if host == NOBODY:
        return SILENT
    if host > 0 and is_a(parse, 0, _CONJUNCTIONS) and unit_of(parse, 1) == host:
        return True
    in_clause = role_of(parse, host) == n.MODIFIER and awaits_head(parse, host)
    while host != NOBODY:
        if in_clause and (awaits_head(parse, host) or parse.table[host, n.HEAD] > word):
            return True
        host = governor(parse, host)
        in_clause = in_clause or (host < word and is_verb(parse, host))
    return False


@check(
    "When the teacher asked a question the class fell silent.",
    "object or none (NP/Z)",
    of=_OPENS_SUBJECT,
)
def main_clause_resumes(parse: Parse, word: int) -> float:
    """Once an opening clause has its object, a reader expects the main clause, comma or none."""
    unit = unit_of(parse, word)
    opens = unit_of(parse, word - 1) != unit
    if not (opens and role_of(parse, unit) == n.SUBJECT and is_nominal(parse, word - 1)):
        return SILENT
    verb = verb_above(parse, word - 1)
    if not NOBODY < verb < word or role_of(parse, verb) != n.MODIFIER:
        return SILENT
    is_opening_clause = governor(parse, verb) == governor(parse, unit)
    return is_opening_clause and not lex.usually_takes_two_objects(parse, verb)
