"""Whether a text says that a thing exists, or only wishes, supposes, denies or generalises.

An indefinite under a word such as *not*, *if* or *wanted* introduces nothing that a later definite
can pick out. Such a word's scope is taken to run to the end of its clause.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

from psyparse.incremental.mentions import (
    COPULAS,
    PREPOSITIONS,
    SUBJECTS,
    Kind,
    Mention,
    is_content,
    is_verb_form,
    verb_of,
    word_set,
)


class Standing(IntEnum):
    """How firmly a mention puts a thing in the world of the text."""

    REAL = 0
    #: In a purpose or a prospect: "went to fetch a horse". It serves if no real one is mentioned.
    TENTATIVE = 1
    UNREAL = 2


_DENIALS = word_set("not n't never nor neither without nobody none hardly cannot unable")
_SUPPOSITIONS = word_set("if unless whether would 'd might may should must ought perhaps maybe")
_PROSPECTS = word_set("will 'll wo shall can could")
#: Verbs whose object or complement need not exist.
_ATTITUDES = word_set(
    "want wish hope dream plan intend need expect imagine picture fancy pretend suppose consider "
    "seek crave desire covet request demand require lack refuse fail deny doubt wonder fantasize "
    "fantasise daydream yearn contemplate"
)
#: Those that are so only before certain words.
_ATTITUDES_BEFORE = {
    "for": word_set("look search hunt ask beg long wait pray advertise save shop ache pine"),
    "of": word_set("think talk speak idea thought afraid chance instead prospect possibility"),
    "about": word_set("think talk worry"),
    "against": word_set("decide"),
    "to": word_set("long forget promise threaten mean like love"),
    "that": word_set("fear afraid worry premonition"),
}
#: An infinitive after one of these, or of one of the next, is something that happened.
_IMPLYING = word_set("manage happen begin start continue use proceed get")
_FINDING = word_set("find see discover hear meet reveal")
#: Verbs whose bare plural object is a kind, and not some things.
_OF_KINDS = word_set("like love hate fear adore dislike prefer enjoy study")
_HABITS = word_set("always usually often rarely seldom generally typically normally tend tends")
_PRESENT = word_set("is are am has have do does 're can ca may must should will")
_PAST = word_set("was were had did could would became remained")
_OPENS_CLAUSE = word_set("; : but so because although though while whereas until then instead")
_RELATIVES = word_set("who which whose where")


def standings(words: Sequence[str], mentions: Sequence[Mention], is_story: bool) -> list[Standing]:
    """The standing of each mention of a sentence. A story is a text that uses the past tense."""
    if "?" in words[-2:] or _generalises(words, mentions, is_story):
        return [Standing.UNREAL] * len(mentions)
    scopes = _scopes(words, mentions)
    return [max(scopes[each.start], _own_standing(each)) for each in mentions]


def _own_standing(mention: Mention) -> Standing:
    """A subject is in the scope of its own verb: "a ladder would have helped"."""
    if _names_a_kind(mention):
        return Standing.UNREAL
    return Standing.TENTATIVE if mention.after[:1] in (("would",), ("might",)) else Standing.REAL


def is_past(words: Sequence[str], mentions: Sequence[Mention]) -> bool:
    """Whether a sentence's first tensed verb is in the past."""
    inside = _inside(mentions)
    verb = mentions[0].end if mentions and mentions[0].is_bare and not mentions[0].start else -1
    for at, word in enumerate(words):
        if at not in inside and (word in _PRESENT or _is_past(word)):
            return word not in _PRESENT
        if at == verb and is_content(word) and verb_of(word) == word:
            return False  # "Children get bored".
    return False


def _is_past(word: str) -> bool:
    return word in _PAST or (is_content(word) and is_verb_form(word, "VBD"))


def _inside(mentions: Sequence[Mention]) -> set[int]:
    return {at for each in mentions for at in range(each.start, each.end)}


def _scopes(words: Sequence[str], mentions: Sequence[Mention]) -> list[Standing]:
    """The standing of a thing that is introduced at each word."""
    inside, ends = _inside(mentions), {each.end for each in mentions}
    found: list[Standing] = []
    scope, opened, relative = Standing.REAL, 0, -1
    for at, word in enumerate(words):
        following = "".join(words[at + 1 : at + 2])
        is_verb = at not in inside and _is_past(word)
        # A scope that began in a relative clause ends at the next verb that follows a noun.
        resumes = is_verb and at in ends and 0 <= relative < opened
        if resumes or _ends_clause(words, at, opened):
            scope, relative = Standing.REAL, -1
        if word in _RELATIVES:
            relative = at
        found.append(scope)
        if (new := _opened(words, at, following, at in inside)) > scope:
            scope, opened = new, at
    return found


def _ends_clause(words: Sequence[str], at: int, opened: int) -> bool:
    word, following = words[at], "".join(words[at + 1 : at + 2])
    if word == ",":  # A list goes on, but an opening clause is over.
        return not (following in ("a", "an", "or") and opened > 0)
    if word == "and":
        return following in SUBJECTS | {"the"} or _is_past(following)
    return word in _OPENS_CLAUSE or (word in ("when", "after") and following in SUBJECTS)


def _opened(words: Sequence[str], at: int, following: str, in_phrase: bool) -> Standing:
    """The scope that the word at ``at`` opens."""
    word, previous = words[at], words[at - 1] if at else ""
    forms, next_forms = {word, verb_of(word)}, {following, verb_of(following)}
    if word in _DENIALS:
        return Standing.REAL if following in ("only", "just", "far", "long") else Standing.UNREAL
    if word == "no" and following in ("one", "longer", "sign", "trace", "room", "money", "need"):
        return Standing.UNREAL
    is_had = word == "'d" and is_verb_form(following, "VBN")
    is_month = word == "may" and previous in PREPOSITIONS | {"last", "next", "aunt"}
    if (word in _SUPPOSITIONS and not (is_had or is_month)) or (not at and word in ("had", "were")):
        return Standing.UNREAL
    # As a noun, such a word needs its complement: "a dream of", but not "a picture".
    takes_complement = not in_phrase or following in ("of", "about", "for", "to", "that")
    if forms & _ATTITUDES and takes_complement:
        return Standing.UNREAL
    particle = "".join(words[at + 2 : at + 3]) if following in ("up", "around") else following
    if forms & _ATTITUDES_BEFORE.get(particle, frozenset()):
        return Standing.UNREAL
    if word in _PROSPECTS:
        if following == "have":
            return Standing.UNREAL
        return Standing.REAL if following in _FINDING - {"find"} else Standing.TENTATIVE
    has_object = is_content(following) and "".join(words[at + 2 : at + 3]) in ("a", "an")
    if word == "to" and (verb_of(following) == following or has_object):
        happened = verb_of(previous) in _IMPLYING or next_forms & _FINDING
        return Standing.REAL if happened else Standing.TENTATIVE
    return Standing.REAL


def _generalises(words: Sequence[str], mentions: Sequence[Mention], is_story: bool) -> bool:
    """True of "Lions rarely thrive in cages" and "A camel can go for days without water"."""
    if not mentions or is_past(words, mentions):
        return False
    subject = mentions[0]
    opens = not subject.before or subject.before[-1] == "," or subject.before[-1] in _HABITS
    is_indefinite = words[subject.start] in ("a", "an", "every", "most", "all")
    if not (opens and (subject.is_bare or is_indefinite)):
        return False
    verb, following = [*subject.after, "", ""][:2]
    if verb in COPULAS and following.endswith("ing"):
        return False
    habitual = _HABITS | {"can", "ca", "should", "must", "never", "may", "will"}
    is_definition = verb in COPULAS and following in ("a", "an")
    return is_story or subject.is_bare or is_definition or not habitual.isdisjoint(words)


def _names_a_kind(mention: Mention) -> bool:
    """True of "loved horses", "ran like a horse" and "worked as a waiter"."""
    previous = "".join(mention.before[-1:])
    if mention.is_bare:
        return verb_of(previous) in _OF_KINDS or previous == "about"
    if mention.kind is not Kind.NEW:
        return False
    # "As a horse ran past, ..." is a clause.
    return previous in ("like", "than", "as") and not any(map(_is_past, mention.after[:1]))
