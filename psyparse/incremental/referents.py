"""The things that a context has introduced, which a definite noun phrase may pick out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from numbers import Integral

from psyparse.errors import InputError
from psyparse.grammar.tokens import split_sentences
from psyparse.incremental.mentions import (
    CONNECTIVES,
    COPULAS,
    PREPOSITIONS,
    Kind,
    Mention,
    find_mentions,
    may_be_noun,
    singular,
    word_set,
)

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
_NEGATIONS = word_set("not n't never nor neither")
_CLAUSE_EDGES = CONNECTIVES - {"or", "nor"} | word_set(", ; : that only just")


@dataclass(frozen=True, slots=True)
class Referents:
    """How many individuals a noun describes, and in how many groups they were mentioned."""

    noun: str
    individuals: int
    groups: int


@dataclass(frozen=True, slots=True)
class Discourse:
    """The referents that a reader has in mind. ``Discourse()`` is the null context.

    Referents are kept by head noun. Synonyms and names are not resolved, and a referent stays
    available however long ago it was mentioned.

    Examples
    --------
    >>> Discourse.from_text("A horse stood by a gate. Another was grazing.").candidates("horse")
    2
    """

    referents: tuple[Referents, ...] = ()

    @classmethod
    def from_text(cls, context: str, referents: Mapping[str, int] | None = None) -> Discourse:
        """Track the referents of plain English text, which may be lower-cased or tokenised.

        Parameters
        ----------
        context
            The text read so far.
        referents
            Numbers of individuals by noun, which replace those found in the text.
        """
        found = {noun: tally.freeze(noun) for noun, tally in _read(context).items()}
        found |= {given.noun: given for given in cls.of(referents or {}).referents}
        return cls(tuple(found[noun] for noun in sorted(found)))

    @classmethod
    def of(cls, referents: Mapping[str, int]) -> Discourse:
        """Give the number of individuals for each noun, such as ``{"horse": 2}``."""
        given: dict[str, Referents] = {}
        for word, count in referents.items():
            if not isinstance(word, str) or len(word.split()) != 1:
                raise InputError(f"referents: {word!r} should be a single noun")
            if not isinstance(count, Integral) or count < 0:
                raise InputError(
                    f"referents: {word!r} needs a whole number, 0 or more, not {count!r}"
                )
            noun = singular(word.strip().lower())
            given[noun] = Referents(noun, int(count), int(count > 1))
        return cls(tuple(given[noun] for noun in sorted(given)))

    def candidates(self, noun: str) -> int:
        """How many referents *the NOUN* could pick out.

        For a singular noun these are individuals, and a group of unstated size counts as two.
        For a plural noun they are groups. A noun that was never mentioned has none.
        """
        if not self.referents or not noun:
            return 0
        word = noun.lower()
        lemma = singular(word)
        for known in self.referents:
            if known.noun == lemma:
                return known.individuals if word == lemma else known.groups
        return 0


@dataclass
class _Tally:
    """One noun's referents while the context is being read."""

    individuals: int = 0
    groups: int = 0
    unnamed_members: int = 0  # Members of groups that "one" and "another" have not yet taken.
    modifiers: set[str] = field(default_factory=set)

    def add(self, mention: Mention) -> None:
        kind, size = mention.kind, mention.size
        if kind in (Kind.MEMBER, Kind.FURTHER) and self.unnamed_members:
            self.unnamed_members -= 1
        elif kind in (Kind.NEW, Kind.MEMBER, Kind.FURTHER):
            self.individuals += size
            if size > 1:
                self.groups += 1
                self.unnamed_members += size
        elif size > 1 and not self.groups:
            self.groups, self.unnamed_members = 1, size
        if kind in (Kind.FURTHER, Kind.ONE_OF_SEVERAL):
            size = max(size, 2)
        if self._contrasts_with(mention):
            size = max(size, 2)
        self.individuals = max(self.individuals, size)
        self.modifiers.update(mention.modifiers)

    def _contrasts_with(self, mention: Mention) -> bool:
        values = ((scale & self.modifiers, scale & set(mention.modifiers)) for scale in _SCALES)
        return any(old and new and old.isdisjoint(new) for old, new in values)

    def freeze(self, noun: str) -> Referents:
        return Referents(noun, self.individuals, self.groups or int(self.individuals > 1))


def _read(context: str) -> dict[str, _Tally]:
    tallies: dict[str, _Tally] = defaultdict(_Tally)
    earlier: list[Mention] = []  # What the latest sentence to introduce anything introduced.
    for sentence in split_sentences(context):
        introduced: list[Mention] = []
        mentions = list(find_mentions(sentence))
        for mention, following in zip(mentions, [*mentions[1:], None], strict=False):
            noun = mention.noun or _understood_noun(mention, following, introduced or earlier)
            if noun is None or _is_denied(mention):
                continue
            mention = replace(mention, noun=noun)
            if _is_description(mention):
                mention = replace(mention, kind=Kind.KNOWN, modifiers=())
            tallies[noun].add(mention)
            if mention.kind in (Kind.NEW, Kind.MEMBER, Kind.FURTHER):
                introduced.append(mention)
        earlier = introduced or earlier
    return tallies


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
    is_further = mention.kind is Kind.FURTHER and not is_duration
    if not antecedents or not (is_further or (has_one and mention.kind is Kind.NEW)):
        return None
    # Parallelism: a subject takes up a subject, and anything else the latest subject or object.
    if all(word in CONNECTIVES or word == "," for word in mention.before):
        return antecedents[0].noun
    arguments = [m for m in antecedents if not PREPOSITIONS.intersection(m.before[-1:])]
    return (arguments or antecedents)[-1].noun


def _is_denied(mention: Mention) -> bool:
    """True of "no horse" and of "did not have a horse", which introduce nothing."""
    if mention.kind not in (Kind.NEW, Kind.FURTHER):
        return mention.kind is Kind.ABSENT
    clause = takewhile(lambda word: word not in _CLAUSE_EDGES, reversed(mention.before[-4:]))
    return mention.before[-1:] == ("without",) or not _NEGATIONS.isdisjoint(clause)


def _is_description(mention: Mention) -> bool:
    """True of "it was a fine horse", which describes a referent and does not add one."""
    before = mention.before
    if mention.kind is not Kind.NEW or not before or before[-1] not in COPULAS:
        return False
    presents = before[0] in PREPOSITIONS or {"there", "here", "so"}.intersection(before[-4:])
    return not presents and "too" not in mention.after
