"""The options of a reader who weighs outside evidence, and so keeps an eye on every analysis."""

from __future__ import annotations

from math import log2

from psyparse.incremental import habits
from psyparse.incremental.beliefs import Belief, Choices, Choose, Limits, likeliest
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.commitments import mean_otherwise, takes_back
from psyparse.incremental.revision import before
from psyparse.incremental.search import Search
from psyparse.incremental.viability import Viability
from psyparse.incremental.weighing import Scales

#: Evidence can lift an analysis that the grammar puts this many bits behind.
_LIFT = 7.0
#: How many of the chart's analyses are weighed, and how many that are like the reader's.
_POOL, _SIMILAR = 8, 3
#: The tolerance that sets how deep in the chart they are sought.
_DEPTH = 5.0
#: An interpretation with less than this share of the first one's weight is passed over.
_FAINT = 0.004


class Competition(Viability):
    """The reader's extensions and the chart's best analyses compete under all the evidence."""

    def __init__(self, scales: Scales, limits: Limits, earlier: Scales) -> None:
        super().__init__(scales, limits, Search(scales, limits, _DEPTH))
        self._earlier = earlier

    def choices(self, belief: Belief, choose: Choose, inertia: float) -> Choices:
        found, rivals = self.search.extensions(belief, _LIFT), self.search.rivals
        options, support = found.options, found.going_on / found.held
        # What keeps a rule that they all break may be far behind them in the chart.
        found.misfit = min(map(habits.breach, options), default=0.0) * self._scales.rule_weight
        found.misfit += min(
            (max(o.source.reference - o.partial.reference, 0) for o in options), default=0
        )
        rivals.deepen(found.misfit)
        others = rivals.likeliest(max(_POOL, self._limits.width), _LIFT)
        others += self.search.ways_out(found)
        others.sort(key=lambda candidate: -candidate.score)
        slack = self._limits.tolerance + inertia + belief.handicap
        if others and all(option.partial.score < others[0].score - slack for option in options):
            others += rivals.like(belief.analyses[0], _SIMILAR, _LIFT)
        known = {each.rows.tobytes(): each for each in (*others, *(o.partial for o in options))}
        field = sorted(known.values(), key=lambda candidate: -candidate.score)
        if not field:
            return Choices([], 0.0, support, None)
        self._scales.share_out(field, self.search.whole)
        for each in others:
            each.probability = self._scales.probability(each.score)
        best, extension = field[0].probability, likeliest(options)
        extended = extension.probability if extension else 0.0
        viable = options and extended >= best * 2.0**-slack
        options = self._within_reach(options, extended) if viable else []
        if all(map(habits.breaks_a_rule, options)):
            options, _ = self._repairs(belief, field, options)
        self._scales.field, leaders = field, self._interpretations(field)
        second, first = sorted([0.0, *leaders.values()])[-2:]
        measures = {"competition": second / first, "reweighing": self._reweighing(leaders)}
        return Choices(self._offered(options, found), best, support, extension, measures)

    def _interpretations(self, field: list[Candidate]) -> dict[Candidate, float]:
        """The best analysis of each meaning, with the probability of all that mean the same."""
        leaders: dict[Candidate, float] = {}
        for candidate in field:
            if candidate.probability < field[0].probability * _FAINT:
                break
            alike = (leader for leader in leaders if not mean_otherwise(leader, candidate))
            leader = next(alike, candidate)
            leaders[leader] = leaders.get(leader, 0.0) + candidate.probability
        return leaders

    def _reweighing(self, leaders: dict[Candidate, float]) -> float:
        """How far the token has moved belief about the earlier words: a divergence, in bits."""
        earlier, total = self._earlier, sum(leaders.values())
        if not earlier.field:
            return 0.0
        # Interpretations that continue the same earlier analyses are one, as far as those go.
        now: dict[frozenset[Candidate], float] = {}
        for leader, weight in leaders.items():
            kept = frozenset(old for old in earlier.field if not takes_back(old, leader))
            if not kept:
                beginning = before(leader.node(), earlier.field[0].length)
                kept = frozenset(filter(None, [earlier.weigh_rows(beginning.rows())]))
            now[kept] = now.get(kept, 0.0) + weight / total
        # A beginning that was never weighed may have been the likeliest of all, but no likelier.
        was = {kept: min(sum(old.probability for old in kept), 1.0) for kept in now if kept}
        return max(0.0, sum(now[kept] * log2(now[kept] / was[kept]) for kept in was))
