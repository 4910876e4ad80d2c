"""The numbers by which the kernels know categories, roles and the columns of their table."""

import numpy as np

from psyparse.compiling import numbers

# Kinds of word, and then of phrase. The last is the kind of a word that is not there.
(
    NOUN, NOUNS, NAME, NAMES, PRONOUN, WH_WORD, SINGULAR, PLURAL, PAST, MODAL, BASE, GERUND,
    PARTICIPLE, TO, ADJECTIVE, ADVERB, NUMERAL, DETERMINER, PREPOSITION, CONJUNCTION, POSSESSIVE,
    COMMA, MARK, OTHER_WORD, NP, WHNP, VP, S, SQ, SBAR, PP, ADJP, ADVP, PRT, CONJP, OTHER_PHRASE,
    NOTHING,
) = numbers(0, 37)  # fmt: skip

KINDS = {
    label: kind
    for kind, labels in {
        NOUN: "NN", NOUNS: "NNS", NAME: "NNP", NAMES: "NNPS", PRONOUN: "PRP EX", WH_WORD: "WP WDT",
        SINGULAR: "VBZ", PLURAL: "VBP", PAST: "VBD", MODAL: "MD", BASE: "VB", GERUND: "VBG",
        PARTICIPLE: "VBN", TO: "TO", ADJECTIVE: "JJ JJR JJS", ADVERB: "RB RBR RBS", NUMERAL: "CD",
        DETERMINER: "DT PDT PRP$ WP$", PREPOSITION: "IN", CONJUNCTION: "CC", POSSESSIVE: "POS",
        COMMA: ", :", MARK: ". `` '' -LRB- -RRB- HYPH SYM", NP: "NP NX NML NAC", WHNP: "WHNP",
        VP: "VP", S: "S FRAG RRC", SQ: "SQ SINV", SBAR: "SBAR SBARQ", PP: "PP WHPP", ADJP: "ADJP",
        ADVP: "ADVP WHADVP", PRT: "PRT", CONJP: "CONJP",
    }.items()
    for label in labels.split()
}  # fmt: skip


def kinds(*members: int) -> int:
    """A set of kinds, as one bit for each. Sets are joined with ``|``."""
    return np.int64(sum(1 << int(kind) for kind in members))  # type: ignore[return-value]


COMMON_NOUNS, PROPER_NOUNS = kinds(NOUN, NOUNS), kinds(NAME, NAMES)
ALL_NOUNS = COMMON_NOUNS | PROPER_NOUNS
NOMINALS = ALL_NOUNS | kinds(PRONOUN)
NOMINALS_OR_WH = NOMINALS | kinds(WH_WORD)
TENSED = kinds(SINGULAR, PLURAL, PAST, MODAL)
#: The forms that can be the one verb of a sentence, as a bare one is in a command.
TENSED_OR_BARE = TENSED | kinds(BASE)
VERB_FORMS = TENSED_OR_BARE | kinds(GERUND, PARTICIPLE)
VERB_FORMS_OR_TO = VERB_FORMS | kinds(TO)
CONTENT_WORDS = NOMINALS_OR_WH | VERB_FORMS_OR_TO | kinds(ADJECTIVE)
#: The words that a noun phrase can have before its head, or as its head.
NOUN_PHRASE_WORDS = CONTENT_WORDS | kinds(ADVERB, NUMERAL, DETERMINER)
PUNCTUATION_MARKS = kinds(COMMA, MARK)
WORDS = kinds(*range(NP))
CLAUSES = kinds(S, SQ, SBAR)
#: The phrases that follow the head that they depend on.
LATE_PHRASES = CLAUSES | kinds(VP, PP)

#: The last two join a word to its head's *unit*: a noun with its determiner, its preposition and
#: the modifiers before it, or a verb with its auxiliaries, its particle and its adjective.
ROOT, SUBJECT, OBJECT, CLAUSE, MODIFIER, CONJUNCT, PUNCTUATION, PREDICATE, PART = numbers(0, 9)
RELATIONS = (
    "root", "subject", "object", "clause", "modifier", "conjunct", "punctuation", "object", "part",
)  # fmt: skip

# The table has a row for each token.
#: The word that it depends on, and how. While that word is still to come (``WAITS``), the head is
#: the nearest word above it that has been read.
HEAD, ROLE, WAITS = 0, 1, 2
#: The word that heads its unit, and its own kind.
UNIT, KIND = 3, 4
#: For a verb, the noun that is understood as its subject.
DOER = 5
#: For a filler, the verb or preposition with its gap, or `NOBODY` while it has none.
GAP = 6
#: 1 if it heads a wh-phrase at the front of a clause.
FRONTED = 7
COLUMNS = 8
NO_FILLER, NOBODY = numbers(-2, 0)
