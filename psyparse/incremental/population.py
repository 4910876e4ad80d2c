"""The simulated readers of one sentence, and what each of them makes of a token."""

from __future__ import annotations

from collections.abc import Sequence
from math import log2
from random import Random

from psyparse.chart.partial import Scorer
from psyparse.chart.prefix import NO_FAVOUR, Favoured
from psyparse.dependencies.analyser import Analyser
from psyparse.incremental.beliefs import Belief, Choices, Limits
from psyparse.incremental.candidates import Candidate, Place
from psyparse.incremental.competition import Competition
from psyparse.incremental.events import BREAKDOWN, OK, Step, Survey
from psyparse.incremental.expectations import Forecast
from psyparse.incremental.options import Option
from psyparse.incremental.strategies import Strategy
from psyparse.incremental.support import ReferentialSupport
from psyparse.incremental.viability import Viability, odds_against
from psyparse.incremental.weighing import Scales

_NEVER_DRAWN = Random(0)
#: How many of the chart's analyses a survey lists.
_SURVEYED = 12
#: How many bits behind the likeliest extension a modifier is looked for.
_RAREST = 24.0


class Population:
    """Readers who share a chart and a strategy. Those who believe the same share the work."""

    def __init__(
        self,
        strategy: Strategy,
        scorer: Scorer,
        analyser: Analyser | None,
        limits: Limits,
        seed: int,
        survey: bool,
    ) -> None:
        self._strategy, self._scorer, self._analyser = strategy, scorer, analyser
        self._support = strategy.referential_support
        self._limits, self._seed, self._surveying = limits, seed, survey
        self._draws = type(strategy).choose is not Strategy.choose
        #: Whether it may go unasked where there is no choice. A user's own code is always run.
        self._is_plain = not self._draws and type(strategy).__module__.startswith("psyparse.")
        place = Place(scorer.tables, [], False)
        self._scales = Scales(scorer, analyser, place)
        blank = Belief((Candidate(scorer.begin().rows, 1.0, place),))
        self._beliefs: list[Belief | None] = [blank] * strategy.reader_count
        #: What each belief has cost in revisions within the current word.
        self._paid: dict[Belief, float] = {}
        #: The phrase that the context expects to go on with the next token.
        self.favoured: Favoured = NO_FAVOUR

    def begin_word(self) -> None:
        """A reader is slow to revise twice within one word, but not at the next."""
        self._paid = {}

    def forecast(self) -> Forecast | None:
        """What the evidence makes of the chart's probabilities of the next token, if anything."""
        scales = self._scales
        if not (self._strategy.forecasts and scales.field and scales.evidence is not None):
            return None
        return Forecast(self._scorer, scales.field, scales.evidence, self.favoured)

    def idle(self) -> Step:
        """The step for a word that has no token to read."""
        choices = tuple(
            Option(held := b.analyses[0], held, None, (0, 0, 0))
            if b and b.analyses[0].length
            else None
            for b in self._beliefs
        )
        return Step("", OK, 0.0, choices)

    def decide(self, token: str, status: str, surprisal: float, probed: dict[str, float]) -> Step:
        """Let every reader choose. The token is in the chart; it is empty at the sentence's end."""
        if not (self._beliefs or self._surveying):
            return Step(token, status, surprisal, probes=probed)
        strategy, tokens = self._strategy, list(self._scorer.chart.tokens)
        earlier, place = self._scales, Place(self._scorer.tables, tokens, not token)
        if self._support and token:
            self._settle(self._support, place)
        evidence = strategy.evidence(tokens, not token)
        self._scales = Scales(
            self._scorer, self._analyser, place, evidence, strategy.grammar_weight, self._support
        )
        if evidence is None:
            viability = Viability(self._scales, self._limits)
        else:
            viability = Competition(self._scales, self._limits, earlier)
        # Seeded by the words so far, so that no draw depends on later words or other sentences.
        random = Random(f"{self._seed} {tokens} {token}") if self._draws else _NEVER_DRAWN
        before, found = self._beliefs, dict[Belief, Choices]()
        chosen = self._choose(viability, found, random)
        for option in set(chosen):
            if option and option.revision:
                option.odds = option.odds or odds_against(option, earlier)
                option.commitment = strategy.commitment(option)
            if option and self._support:
                _charge(option, self._support)
        first = next(iter(found.values()), None)
        if self._limits.width > 1 and first and first.support > 0:
            # Only the beam's analyses predict.
            surprisal -= log2(first.support / viability.search.whole)
        if not all(self._beliefs) and 2 * self._beliefs.count(None) > len(self._beliefs):
            status = BREAKDOWN
        if token:
            self.favoured = (chosen and chosen[0] and strategy.expects(chosen[0])) or NO_FAVOUR
        step = Step(token, status, surprisal, tuple(chosen), tuple(first.options) if first else ())
        step.probes = probed | first.measures if first and first.measures else probed
        if self._surveying:
            step.survey = Survey(
                tuple(belief.analyses if belief else None for belief in before),
                tuple(belief.analyses if belief else None for belief in self._beliefs),
                tuple(found[belief].extended if belief else None for belief in before),
                tuple(viability.search.rivals.likeliest(_SURVEYED)),
                viability.search.whole,
                tuple(tokens[self.favoured[0] :]) if token and self.favoured != NO_FAVOUR else (),
            )
        return step

    def _settle(self, support: ReferentialSupport, place: Place) -> None:
        """The token after a definite's noun shows whether the phrase can have a modifier."""
        old = next((belief.analyses[0] for belief in self._beliefs if belief), None)
        if old and (found := support.open_phrase(old)):
            scales = Scales(self._scorer, self._analyser, place)
            grown = [scales.weigh(new) for new, *_ in self._scorer.extensions(old, _RAREST)[0]]
            self._scorer.chart.favour_otherwise(support.settle(*found, old, grown, self.favoured))

    def _choose(
        self, viability: Viability, found: dict[Belief, Choices], random: Random
    ) -> list[Option | None]:
        """Each reader's choice. This moves their beliefs on, and notes their options."""
        strategy = self._strategy

        def choose(options: list[Option]) -> Sequence[Option]:
            is_forced = len(options) == 1 and self._is_plain
            return options if is_forced else strategy.choose(options, random)

        grown: dict[tuple[Option, ...], Belief] = {}
        chosen: list[Option | None] = []
        beliefs: list[Belief | None] = []
        while len(beliefs) < len(self._beliefs):
            belief = self._beliefs[len(beliefs)]
            if belief and belief not in found:
                paid = self._paid.get(belief, 0.0)
                found[belief] = viability.choices(belief, choose, paid)
            if not belief or not found[belief].options:
                beliefs.append(None)
                chosen.append(None)
                continue
            held = tuple(choose(found[belief].options))
            divided = strategy.divide(held[0], viability)
            if divided and divided.count(held[0]) < len(divided):
                held = (max(dict.fromkeys(divided), key=divided.count),)
                divided.sort(key=lambda option: option is not held[0])
            if held not in grown:
                grown[held] = self._moved_on(
                    belief, held, found[belief], viability.search.consulted
                )
                self._paid[grown[held]] = self._paid.get(belief, 0.0) + held[0].cost
            chosen += divided or held[:1]
            going_on = grown[held] if held[0].cost <= strategy.budget else None
            beliefs += [going_on] * (len(chosen) - len(beliefs))
        self._beliefs = beliefs
        return chosen

    def _moved_on(
        self, belief: Belief, held: tuple[Option, ...], choices: Choices, consulted: bool
    ) -> Belief:
        own = max([option.partial.probability for option in held])
        deficit, handicap = max(log2(choices.best / own), 0.0), 0.0
        if self._limits.reach is not None and not held[0].revision:
            forgone = choices.extended.probability / own if choices.extended else 1.0
            handicap = min(deficit, belief.handicap + log2(max(forgone, 1)))
        checked = deficit if consulted else min(deficit, belief.checked)
        analyses = tuple([option.partial for option in held])
        return Belief(analyses, deficit, handicap, held[0].source.links, checked)


def _charge(option: Option, support: ReferentialSupport) -> None:
    """Note the referential cost. A revision that the same failure forces costs nothing more."""
    option.referential_cost = support.cost(option)
    if option.referential_cost and option.is_forced_by_context:
        option.odds = option.commitment = 0.0
