"""Context decides: referential support and priming, on top of another strategy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from random import Random

from psyparse.errors import InputError
from psyparse.grammar.load import AnyGrammar
from psyparse.incremental import referents
from psyparse.incremental.candidates import Evidence
from psyparse.incremental.options import Option
from psyparse.incremental.priming import primed
from psyparse.incremental.strategies.base import Strategy
from psyparse.incremental.strategies.category_first import CategoryFirst
from psyparse.incremental.strategies.naming import named
from psyparse.incremental.strategies.parallel import Beam, Parallel, Readers
from psyparse.incremental.strategies.serial import Frequency, LateClosure, MinimalAttachment
from psyparse.incremental.support import EXPECTED, STRONGEST, ReferentialSupport

_BASES = {
    kind().name: kind
    for kind in (MinimalAttachment, LateClosure, Frequency, CategoryFirst, Beam, Parallel, Readers)
}


@dataclass(frozen=True, kw_only=True)
class Discourse(Strategy):
    """Altmann and Steedman's referential support.

    *The horse* fails to refer where there are two horses, so the reader takes a modifier if
    English allows one. With one horse it takes none that it does not need. What the context has
    used is primed as well.

    Parameters
    ----------
    base : str or Strategy
        The serial strategy that decides where the context does not.
    strength : float
        For a graded version: the bits by which a needed modifier is favoured. By default it wins,
        however rare it is.
    priming : float
        The most bits by which the context's structures and word senses are favoured.
    referents : mapping or str
        How many of each noun there are, as ``{"horse": 2}`` or ``"horse/2"``. These override the
        context's.
    primes : sequence of str, or str
        Senses that the context suggests without using them, each a word and one of its classes
        in the grammar: ``"landing/VBG"`` in ``english``, ``"landing/V-ing"`` in ``textbook``. They
        are favoured by `strength` bits, or else by 10, over the word's other senses.
    """

    base: str | Strategy = "minimal-attachment"
    strength: float = inf
    priming: float = 1.5
    referents: Mapping[str, int] | str = ""
    primes: Sequence[str] | str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        base = named(self.base, _BASES)
        if (base.reader_count, base.analyses_held) != (1, 1) or isinstance(base, Discourse):
            raise InputError(f"discourse wraps a single serial reader, which {base.name} is not")
        is_graded = 0 <= self.strength <= STRONGEST
        if not ((is_graded or self.strength == inf) and 0 <= self.priming <= STRONGEST):
            raise InputError(f"discourse: strength and priming are from 0 to {STRONGEST} bits")
        object.__setattr__(self, "base", base)
        object.__setattr__(self, "budget", min(self.budget, base.budget))
        object.__setattr__(self, "active_filler", self.active_filler and base.active_filler)

    @property
    def _base(self) -> Strategy:
        assert isinstance(self.base, Strategy)
        return self.base

    @property
    def link_name(self) -> str:
        return self._base.link_name

    def tolerance_for(self, broad: bool) -> float:
        return self._base.tolerance_for(broad) if self.tolerance is None else self.tolerance

    def reach_for(self, knows_dependencies: bool) -> float | None:
        return self._base.reach_for(knows_dependencies) if self.reach is None else self.reach

    def in_context(self, grammar: AnyGrammar, context: str) -> tuple[Strategy, AnyGrammar]:
        base, grammar = self._base.in_context(grammar, context)
        model = referents.Discourse.from_text(context, self.referents)
        support = ReferentialSupport(model, self.strength, grammar)
        reader = _InContext(base=base, support=support, budget=self.budget)
        senses = tuple(_pairs(self.primes))
        bits = EXPECTED if self.strength == inf else self.strength
        return reader, primed(grammar, context, self.priming, senses, bits)


def _pairs(given: Sequence[str] | str) -> list[tuple[str, str]]:
    parts = given.replace("+", " ").split() if isinstance(given, str) else given
    if not all("/" in part.strip("/") for part in parts):
        raise InputError(f"discourse: write primes as landing/VBG, not {given!r}")
    return [(part.rpartition("/")[0], part.rpartition("/")[2]) for part in parts]


@dataclass(frozen=True, kw_only=True)
class _InContext(Strategy):
    base: Strategy
    support: ReferentialSupport = field(compare=False)

    def choose(self, options: Sequence[Option], random: Random) -> Sequence[Option]:
        return self.base.choose(self.support.wanted(options) or options, random)

    @property
    def referential_support(self) -> ReferentialSupport:
        return self.support

    @property
    def uses_context(self) -> bool:
        return True

    def commitment(self, revised: Option) -> float:
        return self.base.commitment(revised)

    def evidence(self, tokens: Sequence[str], ended: bool) -> Mapping[str, Evidence] | None:
        return self.base.evidence(tokens, ended)

    @property
    def grammar_weight(self) -> float:
        return self.base.grammar_weight
