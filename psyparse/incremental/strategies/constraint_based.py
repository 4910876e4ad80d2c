"""Every kind of evidence counts at once: the grammar, what the words mean, and the context."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from psyparse.errors import InputError
from psyparse.grammar.load import AnyGrammar
from psyparse.incremental.candidates import Evidence
from psyparse.incremental.meaning import Meaning, Plausibility
from psyparse.incremental.options import Option
from psyparse.incremental.referents import Discourse
from psyparse.incremental.strategies.base import Strategy
from psyparse.incremental.support import EXPECTED, STRONGEST, ReferentialSupport


@dataclass(frozen=True, kw_only=True)
class ConstraintBased(Strategy):
    """The constraint-based theory: analyses compete, and the reader holds the best supported.

    No analysis is preferred for its shape. An implausible one gets little support, so it is held
    weakly or not at all, and its garden path shrinks. A weight of 0 switches a constraint off.

    Parameters
    ----------
    grammar : float
        The weight of the grammar's probabilities, with its verb biases and its checks.
    readout : float
        The weight of what GPT-2 makes of each word's category and attachment. It needs the ``lm``
        extra.
    plausibility : float
        The weight of how well each noun suits its role, under a grammar that knows dependencies.
    discourse : float
        The weight of referential support. With 0, the language model does not see the context.
    """

    grammar: float = 0.9
    readout: float = 0.6
    plausibility: float = 1.8
    discourse: float = 1.0

    broad_tolerance = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        if not all(0 <= weight < inf for weight in (self.grammar, self.readout, self.plausibility)):
            raise InputError("constraint-based: a constraint's weight is a number from 0 up")
        if not 0 <= self.discourse * EXPECTED <= STRONGEST:
            most = STRONGEST / EXPECTED
            raise InputError(f"constraint-based: the weight of discourse is from 0 to {most:g}")

    @property
    def grammar_weight(self) -> float:
        return self.grammar

    @property
    def link_name(self) -> str:
        return "constraint-based"

    def commitment(self, revised: Option) -> float:
        return revised.confidence

    def anticipate(self, texts: Sequence[tuple[str, Sequence[str]]]) -> Strategy:
        if not self.readout:
            return self
        heard = [(context if self.discourse else "", tokens) for context, tokens in texts]
        return replace(_Informed(**vars(self)), source=Meaning(heard))

    def in_context(self, grammar: AnyGrammar, context: str) -> tuple[Strategy, AnyGrammar]:
        informed = self if isinstance(self, _Informed) else _Informed(**vars(self))
        if self.readout:
            informed = replace(informed, source=informed.source or Meaning())
            Meaning.check(grammar)
        if not (self.discourse and context):
            return informed, grammar
        support = ReferentialSupport(Discourse.from_text(context), inf, grammar, self.discourse)
        return replace(informed, context=context, support=support), grammar


@dataclass(frozen=True, kw_only=True)
class _Informed(ConstraintBased):
    """The same, with its sources of evidence at hand."""

    source: Meaning | None = None
    context: str = ""
    support: ReferentialSupport | None = None

    def evidence(self, tokens: Sequence[str], ended: bool) -> Mapping[str, Evidence]:
        sources: dict[str, Evidence] = {}
        if self.source:
            sources["readout"] = self.source.evidence(self.context, tokens, ended, self.readout)
        if self.plausibility:
            sources["plausibility"] = Plausibility(tokens, self.plausibility)
        return sources

    @property
    def referential_support(self) -> ReferentialSupport | None:
        return self.support
