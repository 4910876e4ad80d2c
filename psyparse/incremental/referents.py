"""The things that a context has introduced, which a definite noun phrase may pick out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import NamedTuple

from psyparse.errors import InputError
from psyparse.incremental.mentions import content_of, singular
from psyparse.incremental.tracking import Thing, contradict, track


@dataclass(frozen=True, slots=True)
class Referents:
    """How many individuals a noun describes, and in how many groups they were mentioned."""

    noun: str
    individuals: int
    groups: int
    #: What the text said of them. There is nothing where a user gave their number.
    things: tuple[Thing, ...] = field(default=(), compare=False, repr=False)


class Fit(NamedTuple):
    """What a prepositional phrase does to the referents of the noun before it."""

    #: How many of them it leaves.
    left: int
    #: Whether it repeats what the context said of one, and so belongs to the noun.
    describes: bool = False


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
    #: The nouns of things that were only wished for, supposed or denied.
    unreal: frozenset[str] = field(default=frozenset(), compare=False)
    #: Every content word of the context, in the singular.
    words: frozenset[str] = field(default=frozenset(), compare=False, repr=False)

    @classmethod
    def from_text(cls, context: str, referents: Mapping[str, int] | str | None = None) -> Discourse:
        """Track the referents of plain English text, which may be lower-cased or tokenised.

        Parameters
        ----------
        context
            The text read so far.
        referents
            Numbers of individuals by noun, which replace those found in the text. As text, they
            are written ``"horse/2+barn/1"``.
        """
        if isinstance(referents, str):
            referents = _counts_in(referents)
        tallies, unreal, words = track(context)
        found = {
            noun: Referents(noun, n := each.individuals, each.groups or int(n > 1), (*each.things,))
            for noun, each in tallies.items()
        }
        found |= {given.noun: given for given in cls.of(referents or {}).referents}
        return cls(tuple(found[noun] for noun in sorted(found)), unreal - found.keys(), words)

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
        known = self._known(noun)
        if known is None:
            return 0
        return known.individuals if noun.lower() == known.noun else known.groups

    def fitting(self, noun: str, modifiers: Sequence[str] = ()) -> int:
        """How many referents *the MODIFIERS NOUN* could pick out.

        A modifier that the context never gave to any of them is taken on trust to pick out one.
        """
        count, said, known = self.candidates(noun), content_of(modifiers), self._known(noun)
        if not (count and said and known):
            return count
        things = known.things
        if matching := [thing for thing in things if said <= thing.modifiers]:
            return min(count, _number_of(matching, noun.lower() != known.noun))
        is_complete = _number_of(things, False) >= known.individuals
        return int(not (is_complete and all(contradict(x.modifiers, said) for x in things)))

    def fitting_with(self, noun: str, phrase: Sequence[str]) -> Fit:
        """The same for *the NOUN with PHRASE*, or with another preposition.

        It fits none only where the context described each referent, and used the phrase's words of
        something else. What the context never mentioned is taken on trust.
        """
        count, said, known = (
            self.candidates(noun),
            content_of(phrase) & self.words,
            self._known(noun),
        )
        if not (count and said and known and known.things):
            return Fit(min(count, 1))
        things, is_plural = known.things, noun.lower() != known.noun
        if own := [thing for thing in things if said <= thing.attached]:
            return Fit(min(count, _number_of(own, is_plural)), all(x.is_described for x in own))
        is_elsewhere = not any(said <= thing.nearby for thing in things)
        is_complete = _number_of(things, False) >= known.individuals
        return Fit(int(not (is_elsewhere and is_complete and all(x.is_described for x in things))))

    def has_mentioned(self, noun: str) -> bool:
        """Whether the context, or the user, has said anything of a noun."""
        return self._known(noun) is not None or singular(noun.lower()) in self.words

    def denies(self, noun: str) -> bool:
        """Whether a noun has no referent, although the context or the user has spoken of it."""
        known = self._known(noun)
        return not known.individuals if known else singular(noun.lower()) in self.unreal

    def _known(self, noun: str) -> Referents | None:
        if not (self.referents and noun):
            return None
        lemma = singular(noun.lower())
        return next((known for known in self.referents if known.noun == lemma), None)


def _counts_in(text: str) -> dict[str, int]:
    pairs = [part.rpartition("/") for part in text.replace("+", " ").split()]
    if not all(noun and count.isdecimal() for noun, _, count in pairs):
        raise InputError(f"write referents as horse/2, not {text!r}")
    return {noun: int(count) for noun, _, count in pairs}


def _number_of(things: Sequence[Thing], in_groups: bool) -> int:
    if in_groups:
        return max(1, sum(thing.size > 1 for thing in things))
    return sum(thing.size for thing in things)
