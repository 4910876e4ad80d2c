"""Checks that two words agree: in number, in gender, or in the time that they speak of."""

import numpy as np

from psyparse.compiling import lean_helper
from psyparse.dependencies import lexical as lex
from psyparse.dependencies import names as n
from psyparse.dependencies.checks.definition import AGREEMENT_ERROR, LEARNT_BITS, SILENT, check
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import (
    Parse,
    antecedent,
    depends_on,
    first_conjunct,
    governor,
    has_tense,
    is_a,
    is_nominal,
    is_noun,
    is_passive,
    is_verb,
    kind_of,
    object_of,
    part_of,
    role_of,
    subject_of,
    unit_of,
    verb_above,
)
from psyparse.grammar.refined import facts as f

#: Below this chance, a reflexive is not just unusual for its antecedent, but wrong.
_UNUSUAL = 0.08
_DETERMINER, _PREPOSITIONS = n.kinds(n.DETERMINER), n.kinds(n.PREPOSITION, n.TO)
_PAST_OR_MODAL = n.kinds(n.PAST, n.MODAL)


@check("The key to the cabinet are rusty.", "agreement", AGREEMENT_ERROR, of=n.TENSED)
def verb_agreement(parse: Parse, word: int) -> float:
    """A verb has the number of its subject, unless it is a subjunctive."""
    return _disagrees(parse, word)


@check(
    "The owner of the horses that was waiting looked cold.",
    "relative-clause attachment",
    noticed_late=True,
    of=n.TENSED,
)
def relative_agreement(parse: Parse, word: int) -> float:
    """A relative clause belongs to a noun whose number its verb has."""
    if not depends_on(parse, word, subject_of(parse, word)):
        return SILENT
    return _disagrees(parse, word)


@lean_helper
def _disagrees(parse: Parse, word: int) -> float:
    subject = subject_of(parse, word)
    if not NOBODY < subject < word:
        return SILENT
    match = lex.number(parse, subject) * lex.verb_number(parse, word)
    if match < 0 and (_is_subjunctive(parse, word) or _may_await_subject(parse, word)):
        return SILENT
    return match < 0 if match else SILENT


@lean_helper
def _is_subjunctive(parse: Parse, word: int) -> bool:
    """As in "if he were" and "insist that she go"."""
    if lex.verb_number(parse, word) != lex.PLURAL:
        return False
    is_were = kind_of(parse, word) == n.PAST
    if lex.is_be(parse, word) and not is_were:
        return False
    trigger, verb = lex.COUNTERFACTUAL if is_were else lex.MANDATIVE, unit_of(parse, word)
    verb = first_conjunct(parse, verb)
    above, subject = governor(parse, verb), subject_of(parse, verb)
    for other in range(subject):
        opens = lex.is_complementiser(parse, other + 1) and unit_of(parse, other + 1) == verb
        if parse.words[other, trigger] and (opens or unit_of(parse, other) in (verb, above)):
            return True
    return False


@lean_helper
def _may_await_subject(parse: Parse, word: int) -> bool:
    """As in "Which book do", where the auxiliary of a question may stand before its subject."""
    is_question = parse.words[0, lex.QUESTION_WORD] > 0 and governor(parse, word) == NOBODY
    return is_question and lex.is_auxiliary(parse, word)


@check("The king poured herself some wine.", "reflexive", predicts_form=True, of=n.NOMINALS)
def reflexive_agreement(parse: Parse, word: int) -> float:
    """A reflexive has the number and gender of its antecedent."""
    chance = _chance_of_reflexive(parse, word)
    return SILENT if chance < 0 else chance < _UNUSUAL


@check("The nurse cut herself.", "reflexive", LEARNT_BITS, predicts_form=True, of=n.NOMINALS)
def reflexive_form(parse: Parse, word: int) -> float:
    """Among the reflexives that agree with it, a noun makes some likelier than others."""
    chance = _chance_of_reflexive(parse, word)
    if chance < 0:
        return SILENT
    return np.log2(max(chance, _UNUSUAL) / max(parse.words[word, f.REFLEXIVE], _UNUSUAL))


@lean_helper
def _chance_of_reflexive(parse: Parse, word: int) -> float:
    """The chance of a reflexive's form, given its antecedent; -1 if that says nothing."""
    if not parse.words[word, f.REFLEXIVE]:
        return -1.0
    form, verb = parse.words[word, f.FORM], verb_above(parse, word)
    if form in (lex.MYSELF, lex.YOURSELF, lex.OURSELVES) and role_of(parse, word) != n.OBJECT:
        return -1.0  # "A letter to Ann and myself".
    chance = _chance_after(parse, subject_of(parse, verb), form)
    is_tensed = has_tense(parse, first_conjunct(parse, verb))
    if not is_tensed and role_of(parse, verb) in (n.SUBJECT, n.MODIFIER):
        is_relative = is_nominal(parse, governor(parse, verb))
        chance = chance if is_relative else -1.0  # "To hurt yourself is easy".
    # It may also stress the noun before it, or refer to the object: "told the boy about himself".
    stressed = _chance_after(parse, word - 1, form)
    if verb == NOBODY or verb > word:
        return stressed
    other = object_of(parse, verb)
    other_chance = _chance_after(parse, other if other < word else NOBODY, form)
    return chance if chance < 0 else max(chance, stressed, other_chance)


@lean_helper
def _chance_after(parse: Parse, noun: int, form: float) -> float:
    facts = parse.words[noun]
    if kind_of(parse, noun) == n.PRONOUN and facts[f.FORM]:
        return 1.0 * (facts[f.FORM] == form)
    if not is_noun(parse, noun):
        return -1.0
    plural, person, female = (1 + lex.number(parse, noun)) / 2, facts[f.PERSON], facts[f.FEMALE]
    # The grammar allows any word as a name, but "king" is a man even so.
    if kind_of(parse, noun) == n.NAME and (facts[f.NAME_FEMALE] != 0.5 or person < 0.5):
        person, female = facts[f.NAME_PERSON], facts[f.NAME_FEMALE]
    if form in (lex.HIMSELF, lex.HERSELF):
        return (1 - plural) * person * (female if form == lex.HERSELF else 1 - female)
    if form == lex.ITSELF:
        return (1 - plural) * (1 - person)
    # "They" also serves for one person who could be anybody: "everyone", "each pupil".
    is_anybody = (
        facts[lex.INDEFINITE] or parse.words[part_of(parse, noun, _DETERMINER), lex.INDEFINITE]
    )
    return max(plural, person / 2 if is_anybody else 0.0) * (form == lex.THEMSELVES)


@check("I met the surgeon who will operate yesterday.", "adverb attachment", noticed_late=True)
def time_and_tense(parse: Parse, word: int) -> float:
    """A past time does not say when a future event is, nor a future time when a past one was."""
    time, verb = parse.words[word, f.TENSE], governor(parse, word)
    if not (time and _says_when(parse, word) and is_verb(parse, verb)):
        return SILENT
    # What "was" or "was leaving" tomorrow is a plan, and a plan can be past.
    if kind_of(parse, verb) == n.GERUND or (time > 0 and lex.is_be(parse, verb)):
        return SILENT
    if unit_of(parse, word) != word and _lacks_object(parse, verb):
        return SILENT  # "We will discuss last week's results".
    tensed = part_of(parse, verb, _PAST_OR_MODAL)
    tense = -1.0 if kind_of(parse, tensed) == n.PAST else parse.words[tensed, f.TENSE]
    return tense * time < 0 if tense else SILENT


@lean_helper
def _lacks_object(parse: Parse, verb: int) -> bool:
    for filler in range(verb):
        if parse.table[filler, n.GAP] == verb and subject_of(parse, verb) != antecedent(
            parse, filler
        ):
            return False
    has_one = object_of(parse, verb) != NOBODY or is_passive(parse, verb)
    return lex.needs_object(parse, verb) and not has_one


@lean_helper
def _says_when(parse: Parse, word: int) -> bool:
    """As "tomorrow" and "next week" do, but not "until tomorrow" or "the next day"."""
    unit = unit_of(parse, word)
    if is_a(parse, word, n.VERB_FORMS_OR_TO) or NOBODY < part_of(parse, unit, _PREPOSITIONS) < word:
        return False
    if unit == word:
        is_ago = not (is_noun(parse, word) or parse.words[word, f.DATING])
        return is_ago or lex.is_adverbial(parse, word)
    has_article = unit_of(parse, word - 1) == unit and kind_of(parse, word - 1) == n.DETERMINER
    return lex.is_adverbial(parse, unit) and not (has_article or is_noun(parse, word))
