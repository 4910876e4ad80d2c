"""The lists of words that the checks need beyond the grammar's own facts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from lemminflect import getAllInflections

from psyparse.building.sources import Token
from psyparse.grammar.refined.lexicon import fold

#: For each closed class: what its words share, its verbs, and its other words. All model-written.
_CLOSED = {
    "benefactive": (
        "Verbs of making and getting, which can take the person served as a first object.",
        "bake boil book brew build buy carve catch choose compose cook cut design dig draw fetch "
        "find fix fry get grill hire knit mix order pack paint pick pour prepare rent reserve "
        "roast save sew sing weave win",
        "",
    ),
    "counterfactual": (
        "Words under which “were” can have a singular subject.",
        "imagine pretend suppose wish",
        "if lest rather though unless whether",
    ),
    "either-number": (
        "Nouns that agree as singular or as plural: some keep one form, and some name a share.",
        "",
        "acoustics aircraft athletics barracks bison carp cattle cod crossroads diabetes "
        "economics elk ethics genetics gymnastics headquarters linguistics livestock logistics "
        "mathematics maths means measles mechanics moose mumps news offspring physics politics "
        "reindeer salmon shrimp spacecraft statistics swine trout "
        "bulk fraction minority percentage portion proportion remainder total variety",
    ),
    "indefinite": (
        "Words for a person who could be anybody, and determiners that make a noun so.",
        "",
        "a an any anybody anyone each either every everybody everyone neither no nobody one "
        "person some somebody someone whoever",
    ),
    "mandative": (
        "Words of demanding and advising, under which a verb can be a bare subjunctive.",
        "advise ask beg command decree demand insist intend mandate move order petition prefer "
        "propose recommend request require specify stipulate suggest urge",
        "advice advisable appropriate best better condition critical crucial desirable essential "
        "fitting imperative important insistence insistent lest mandatory motion necessary "
        "preferable proposal recommendation requirement stipulation suggestion urgent vital",
    ),
    "question-word": (
        "Words that open a question about a noun phrase.",
        "",
        "how what which who whom whose",
    ),
    "subject-control": (
        "Verbs whose own subject, and not their object, is that of a following infinitive.",
        "guarantee pledge promise swear threaten vow",
        "",
    ),
    "subject-opener": (
        "Those of the subordinators whose clause is often a subject: “That she left is odd”.",
        "",
        "for how however that whether where why",
    ),
    "subordinator": (
        "Words that can open a tensed clause under a verb.",
        "",
        "after albeit although as because before cause cos cuz except for how however if lest "
        "like now once provided providing since so than that though til till unless until when "
        "whenever where whereas whereby wherever whether while whilst why",
    ),
}
#: A participle is listed if it follows its noun alone this many times, and in this share of uses.
_SEEN, _SHARE = 2, 0.1


def word_lists(sentences: Iterable[list[Token]]) -> dict[str, dict[str, str]]:
    """Each list, with what it holds. ``sentences`` have dependencies that people gave."""
    lists = {
        name: {"about": about, "words": " ".join(sorted({*_forms(verbs), *others.split()}))}
        for name, (about, verbs, others) in _CLOSED.items()
    }
    lists["postnominal"] = {
        "about": "Participles that GUM and EWT have alone after a noun: “the people involved”.",
        "words": " ".join(_postnominal(sentences)),
    }
    return dict(sorted(lists.items()))


def _forms(verbs: str) -> set[str]:
    tables = (getAllInflections(verb, "VERB") for verb in verbs.split())
    return {form for table in tables for forms in table.values() for form in forms}


def _postnominal(sentences: Iterable[list[Token]]) -> list[str]:
    after_noun, alone = Counter[str](), Counter[str]()
    for tokens in sentences:
        heads = {token.head for token in tokens if token.relation != "punct"}
        for index, token in enumerate(tokens):
            is_participle = token.tag == "VBN" or (token.tag == "JJ" and token.word.endswith("ed"))
            if is_participle and token.relation in ("acl", "amod") and token.head == index - 1:
                after_noun[fold(token.word)] += 1
                alone[fold(token.word)] += index not in heads
    return sorted(w for w, count in alone.items() if count >= max(_SEEN, _SHARE * after_noun[w]))
