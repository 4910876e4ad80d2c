"""Reading a context: which of its mentions introduce a thing, and what is said of each."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from psyparse.grammar.tokens import split_sentences
from psyparse.incremental.mentions import (
    CONNECTIVES,
    COPULAS,
    PREPOSITIONS,
    Kind,
    Mention,
    content_of,
    find_mentions,
    is_content,
    is_verb_form,
    may_be_noun,
    singular,
    word_set,
    words_of,
)
from psyparse.incremental.scope import Standing, is_past, standings

# One thing has one value on each scale, so "the black horse" is not "the brown horse".
_SCALES = (
    word_set("black white grey gray brown red orange yellow green blue purple pink"),
    word_set("big small"),
    word_set("large small"),
    word_set("big little"),
    word_set("larger smaller"),
    word_set("tall short"),
    word_set("long short"),
    word_set("taller shorter"),
    word_set("old young new"),
    word_set("older younger newer"),
    word_set("fat thin"),
    word_set("rich poor"),
    word_set("male female"),
    word_set("left right"),
    word_set("front back"),
)
_INTRODUCING = (Kind.NEW, Kind.MEMBER, Kind.FURTHER)
_RELATIVES = word_set("who which whose that")
_AFTER_MODIFIER = word_set(", ; : . ! ? but so because while whereas when")
_INDEFINITE = word_set("a an another one two some")


@dataclass(frozen=True, slots=True)
class Thing:
    """One referent, or one group of them. Its words are content words, in the singular."""

    #: The phrase that introduced it.
    text: str
    size: int
    #: The words before its noun, those of the phrase that follows it, and those of its sentence.
    modifiers: frozenset[str]
    attached: frozenset[str]
    nearby: frozenset[str]
    #: Whether what follows its noun surely describes it, as "with a hammer" need not.
    is_described: bool


@dataclass
class Tally:
    """One noun's referents while the context is being read."""

    individuals: int = 0
    groups: int = 0
    unnamed_members: int = 0  # Members of groups that "one" and "another" have not yet taken.
    things: list[Thing] = field(default_factory=list)

    def add(self, kind: Kind, thing: Thing) -> None:
        """Take in one more mention."""
        size, before = thing.size, self.individuals
        if is_member := kind in (Kind.MEMBER, Kind.FURTHER) and self.unnamed_members > 0:
            self.unnamed_members -= 1
        elif kind in _INTRODUCING:
            self.individuals += size
            if size > 1:
                self.groups += 1
                self.unnamed_members += size
        elif size > 1 and not self.groups:
            self.groups, self.unnamed_members = 1, size
        differs = any(contradict(old.modifiers, thing.modifiers) for old in self.things)
        if differs or kind in (Kind.FURTHER, Kind.ONE_OF_SEVERAL):
            size = max(size, 2)
        self.individuals = max(self.individuals, size)
        if is_member or self.individuals > before:
            self.things.append(thing)
        elif len(self.things) == 1 and self.things[0].size == thing.size:  # A second mention.
            old = self.things[0]
            modifiers, nearby = old.modifiers | thing.modifiers, old.nearby | thing.nearby
            self.things[0] = replace(old, modifiers=modifiers, nearby=nearby)


class Tracked(NamedTuple):
    """What a context has introduced, the nouns of what it has not, and all its content words."""

    tallies: dict[str, Tally]
    unreal: frozenset[str]
    words: frozenset[str]


def contradict(one: frozenset[str], other: frozenset[str]) -> bool:
    """Whether no thing could have both these sets of adjectives."""
    values = ((scale & one, scale & other) for scale in _SCALES)
    return any(old and new and old.isdisjoint(new) for old, new in values)


@lru_cache(maxsize=1 << 12)
def _analysed(sentence: str) -> tuple[list[str], list[Mention]]:
    return words_of(sentence), list(find_mentions(sentence))


def track(context: str) -> Tracked:
    """Follow the referents through a context, sentence by sentence."""
    sentences = [_analysed(sentence) for sentence in split_sentences(context)]
    is_story = any(is_past(*sentence) for sentence in sentences)
    real: dict[str, Tally] = defaultdict(Tally)
    tentative: dict[str, Tally] = {}
    unreal: set[str] = set()
    earlier: list[Mention] = []  # What the latest sentence to introduce anything introduced.
    for words, mentions in sentences:
        introduced: list[Mention] = []
        intended: dict[str, Tally] = defaultdict(Tally)
        things = _things(words, mentions)
        for at, standing in enumerate(standings(words, mentions, is_story)):
            mention, following = mentions[at], next(iter(mentions[at + 1 :]), None)
            noun = mention.noun or _understood_noun(mention, following, introduced or earlier)
            if noun is None:
                continue
            kind, thing = mention.kind, things[at]
            # A definite presupposes its referent, even where it is denied or wished for.
            if kind not in _INTRODUCING and not mention.is_bare:
                standing = Standing.UNREAL if kind is Kind.ABSENT else Standing.REAL
            if standing is Standing.UNREAL:
                unreal.add(noun)
                continue
            if _is_description(mention, mentions[at - 1] if at else None):
                kind, thing = Kind.KNOWN, replace(thing, modifiers=frozenset())
            (real if standing is Standing.REAL else intended)[noun].add(kind, thing)
            if kind in _INTRODUCING:
                introduced.append(replace(mention, noun=noun))
        earlier, tentative = introduced or earlier, tentative | intended
    said = content_of(word for words, _ in sentences for word in words)
    return Tracked(tentative | real, frozenset(unreal), said)


def _things(words: Sequence[str], mentions: Sequence[Mention]) -> list[Thing]:
    """Each mention of a sentence, with what the sentence says of it."""
    afters, nearby = [_following(words, each) for each in mentions], content_of(words)
    # Two phrases with one preposition draw a contrast: "a safe with a key and a box with a bolt".
    openers = Counter(after[0] for after in afters if after)
    things = []
    for mention, after in zip(mentions, afters, strict=True):
        is_described = bool(after) and (after[0] not in PREPOSITIONS or openers[after[0]] > 1)
        text = " ".join([*words[mention.start : mention.end], *(after if is_described else ())])
        said = content_of(mention.modifiers), content_of(after), nearby
        things.append(Thing(text.replace(" n't", "n't"), mention.size, *said, is_described))
    return things


def _following(words: Sequence[str], mention: Mention) -> Sequence[str]:
    """The relative clause, participle or prepositional phrase that follows a noun, if any."""
    rest = words[mention.end :]
    if not rest:
        return ()
    # After a subject, a form such as "raced" is the verb of the sentence.
    is_subject = all(word in CONNECTIVES | {","} for word in mention.before[-1:])
    is_listed = mention.before[-1:] == ("and",) and "," not in mention.before[-2:]
    is_passive = is_verb_form(rest[0], "VBN") and (is_listed or not is_subject)
    is_participle = is_content(rest[0]) and (is_passive or is_verb_form(rest[0], "VBG"))
    if not (is_participle or rest[0] in _RELATIVES or rest[0] in PREPOSITIONS):
        return ()
    for at, word in enumerate(rest):
        if word in _AFTER_MODIFIER or (word == "and" and _INDEFINITE & set(rest[at + 1 : at + 2])):
            return rest[:at]
    return rest


def _understood_noun(
    mention: Mention, following: Mention | None, antecedents: list[Mention]
) -> str | None:
    """The noun left out of "another", "a second", "a black one" or "a black and a white horse"."""
    previous, next_word = "".join(mention.before[-1:]), "".join(mention.after[:1])
    has_one = mention.modifiers[-1:] == ("one",)
    if mention.modifiers and not has_one:
        if next_word == "and" and following and following.modifiers:
            return following.noun
        # Failing that, a word that is mostly an adjective is the noun: "a general".
        return singular(mention.modifiers[-1]) if may_be_noun(mention.modifiers[-1]) else None
    is_duration = previous in ("for", "in", "wait") or next_word in ("later", "ago", "of")
    is_likewise = mention.kind is Kind.MEMBER and next_word in ("too", "also")
    is_further = is_likewise or (mention.kind is Kind.FURTHER and not is_duration)
    if not antecedents or not (is_further or (has_one and mention.kind is Kind.NEW)):
        return None
    # Parallelism: a subject takes up a subject, and anything else the latest subject or object.
    if all(word in CONNECTIVES or word == "," for word in mention.before):
        return antecedents[0].noun
    arguments = [m for m in antecedents if not PREPOSITIONS.intersection(m.before[-1:])]
    return (arguments or antecedents)[-1].noun


def _is_description(mention: Mention, previous: Mention | None) -> bool:
    """True of "it was a fine horse" and "a horse, a fine horse", which add no referent."""
    before = mention.before
    if mention.kind is not Kind.NEW or not before:
        return False
    if previous and previous.noun == mention.noun and previous.end + 1 == mention.start:
        is_list = bool(previous.modifiers) or "and" in mention.after[:2]
        if before[-1] in (",", ":", "-", "--") and not is_list:
            return True
    if before[-1] not in COPULAS:
        return False
    presents = before[0] in PREPOSITIONS or {"there", "here", "so"}.intersection(before[-4:])
    return not presents and "too" not in mention.after
