"""Context decides: referential support and priming, on top of another strategy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from random import Random

from psyparse.chart.partial import Partial
from psyparse.chart.prefix import Favoured
from psyparse.chart.tables import NOUN_PHRASES
from psyparse.errors import InputError
from psyparse.grammar.load import AnyGrammar
from psyparse.incremental import referents
from psyparse.incremental.options import Option
from psyparse.incremental.priming import primed
from psyparse.incremental.strategies.base import Strategy

_STRONGEST = 30


@dataclass(frozen=True, kw_only=True)
class Discourse(Strategy):
    """Altmann and Steedman's referential support.

    *The horse* fails to refer where there are two horses, so the reader expects a modifier and
    takes one if it can. What the context has used is primed as well.

    Parameters
    ----------
    base : str or Strategy
        The serial strategy that decides where the context does not.
    strength : float
        The bits by which a modifier is favoured after a definite with several candidates.
    priming : float
        The most bits by which the context's structures and word senses are favoured.
    referents : mapping or str
        How many of each noun there are, as ``{"horse": 2}`` or ``"horse/2"``. These override the
        context's.
    primes : sequence of str, or str
        Senses that the context suggests without using them, each a word and one of its classes
        in the grammar: ``"landing/VBG"`` in ``english``, ``"landing/V-ing"`` in ``textbook``. They
        are favoured by `strength` bits over the word's other senses.
    """

    base: str | Strategy = "minimal-attachment"
    strength: float = 10.0
    priming: float = 1.5
    referents: Mapping[str, int] | str = ""
    primes: Sequence[str] | str = ""

    def __post_init__(self) -> None:
        from psyparse.incremental.strategies import make_strategy

        super().__post_init__()
        base = make_strategy(self.base)
        if (base._readers, base._width) != (1, 1) or isinstance(base, Discourse):
            raise InputError(f"discourse wraps a single serial reader, which {base.name} is not")
        if not (0 <= self.strength <= _STRONGEST and 0 <= self.priming <= _STRONGEST):
            raise InputError(f"discourse: strength and priming are from 0 to {_STRONGEST} bits")
        object.__setattr__(self, "base", base)
        object.__setattr__(self, "budget", min(self.budget, base.budget))

    def _tolerance(self, broad: bool) -> float:
        assert isinstance(self.base, Strategy)
        return self.base._tolerance(broad) if self.tolerance is None else self.tolerance

    def _in_context(self, grammar: AnyGrammar, context: str) -> tuple[Strategy, AnyGrammar]:
        assert isinstance(self.base, Strategy)
        given = self.referents
        if isinstance(given, str):
            if not all(count.isdecimal() for _, count in _pairs(given)):
                raise InputError(f"discourse: write referents as horse/2, not {given!r}")
            given = {noun: int(count) for noun, count in _pairs(given)}
        model = referents.Discourse.from_text(context, given)
        reader = _InContext(base=self.base, strength=self.strength, model=model, budget=self.budget)
        senses = tuple(_pairs(self.primes))
        return reader, primed(grammar, context, self.priming, senses, self.strength)


def _pairs(given: Sequence[str] | str) -> list[tuple[str, str]]:
    parts = given.replace("+", " ").split() if isinstance(given, str) else given
    if not all("/" in part.strip("/") for part in parts):
        raise InputError(f"discourse: write horse/2 or landing/VBG, not {given!r}")
    return [(part.rpartition("/")[0], part.rpartition("/")[2]) for part in parts]


@dataclass(frozen=True, kw_only=True)
class _InContext(Strategy):
    base: Strategy
    strength: float
    model: referents.Discourse = field(compare=False)

    def choose(self, options: Sequence[Option], random: Random) -> Sequence[Option]:
        needy = self._needy(options[0].source, options[0])
        modifiers = [option for option in options if needy is not None and _modifies(option, needy)]
        return self.base.choose(modifiers or options, random)

    def _favours(self, held: Option) -> Favoured | None:
        start = self._needy(held.partial, held)
        if start is None:
            return None
        # Where modifiers are adjoined, going on inside the phrase only makes a compound.
        stop = start + 1 if held.tables.adjoins_to_nouns else len(held.tokens)
        return start, stop, 2.0**self.strength

    def _needy(self, partial: Partial, option: Option) -> int | None:
        """Where the definite noun phrase starts that has just failed to pick out one referent."""
        if not partial.last or not self.strength:
            return None
        noun = option.tokens[partial.last.start]
        labels = option.tables.labels
        phrase = next((f for f in partial.frames() if labels[f.category] in NOUN_PHRASES), None)
        if phrase is None or option.tokens[phrase.start].lower() != "the":
            return None
        modified = any(labels[child.category] in NOUN_PHRASES for child in phrase.children)
        return phrase.start if not modified and self.model.candidates(noun) > 1 else None


def _modifies(option: Option, start: int) -> bool:
    """Whether the new word begins a phrase inside the noun phrase that starts at ``start``."""
    frames = list(option.partial.frames())
    return frames[0].start == len(option.tokens) - 1 and any(
        frame.start == start and option.tables.labels[frame.category] in NOUN_PHRASES
        for frame in frames
    )
