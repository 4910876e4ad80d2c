"""How the analyses that `viability` asks about are found, and the shortcuts that make it fast.

Nothing here is theory. With unlimited time, every analysis would be weighed at every token.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import inf, log2

from psyparse.incremental.beliefs import Belief, Limits
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.options import Option
from psyparse.incremental.weighing import FURTHEST, SLACK, Rivals, Scales

#: How many of the chart's analyses are weighed to find the best, and to find a repair.
_BEST_POOL, _REPAIR_POOL = 2, 6
#: The chart is consulted once an analysis may be within this many bits of losing its viability.
_MARGIN = 1.0
#: Within that margin, it is consulted again only when the analysis has lost this many more bits.
_NEWS = 0.7
#: An analysis whose words fit this many bits worse than before is faulty, and the search widens.
_FAULTY = 3.0
#: It then tries the word at fault in this many places, with this many analyses in each.
_PLACES, _IN_EACH = 16, 3


@dataclass(slots=True)
class Extensions:
    """The ways in which a belief goes on with the token."""

    options: list[Option]
    #: The probability in the chart of them all, and of the belief before the token.
    going_on: float
    held: float
    #: The bits that the checks have just cost them.
    misfit: float = 0.0


class Search:
    """Finds analyses at one token, or at the end of the sentence."""

    def __init__(self, scales: Scales, limits: Limits, depth: float) -> None:
        self._scales, self._scorer, self._limits, self._depth = scales, scales.scorer, limits, depth
        #: Whether the chart has been searched for the best analysis.
        self.consulted = False
        #: The probability of all analyses together.
        self.whole = self._scorer.chart.end_probability() if scales.place.ended else 1.0

    @cached_property
    def rivals(self) -> Rivals:
        """The analyses in the chart."""
        return Rivals(self._scales, self._depth)

    def extensions(self, belief: Belief, reach: float) -> Extensions:
        """Those that the rules put within ``reach`` bits of the likeliest."""
        options, total, held, weigh = [], 0.0, 0.0, self._scales.weigh
        for old in belief.analyses:
            held += old.by_grammar
            if self._scales.place.ended:
                if ended := self._scales.weigh_rows(old.rows):
                    options.append(Option(ended, old, None, (0, 0, 0)))
                    total += ended.by_grammar
                continue
            found, mass = self._scorer.extensions(old, min(reach, FURTHEST))
            options += [
                Option(weigh(new), old, None, (built, 0, shut)) for new, built, shut in found
            ]
            total += mass
        return Extensions(options, total, held)

    def checked_extensions(self, belief: Belief, reach: float) -> Extensions:
        """The same, having shared out their probability by the checks."""
        found = self.extensions(belief, reach)
        if not (found.options and self._scales.is_checked):
            return found
        misfit = self._share_out(found.options)
        if misfit > _FAULTY:  # What fits may be far behind what does not.
            found = self.extensions(belief, reach + misfit)
            self._share_out(found.options)
        found.misfit = misfit
        return found

    def _share_out(self, options: list[Option]) -> float:
        """Gives the bits that the checks cost the options."""
        old, grown = options[0].source, [option.partial for option in options]
        self._scales.share_out(grown, sum([each.by_grammar for each in grown]))
        return max(0.0, (old.links.bits if old.links else 0.0) + old.reference - self._scales.zero)

    def best_rival(
        self, belief: Belief, found: Extensions, own: float, chosen: float, least: float
    ) -> float:
        """The probability of the best analysis of all, where that of the best extension is ``own``.

        It is estimated from how the evidence has run. The chart is searched only if the extension
        that would be ``chosen`` may have less than the ``least`` share of it.
        """
        # No rival can outweigh all that does not descend from this belief.
        others, held = self.whole - found.going_on, found.held
        odds = found.going_on / max(others, 1e-300) / (held / max(1 - held, 1e-9))
        deficit = max(belief.deficit - log2(odds), 0.0) if held < 1 - 1e-9 else 0.0
        others, deficit = others * 2.0**found.misfit, deficit + found.misfit
        suspected = min(own * 2.0 ** min(deficit, 200), others)
        in_doubt = self._limits.exact or chosen < least * suspected * 2**_MARGIN
        if self._scales.is_checked and not self._limits.exact and chosen >= least * suspected:
            in_doubt = in_doubt and deficit > belief.checked + _NEWS
        if chosen >= least * others or not in_doubt:
            return suspected
        self.consulted, count, within = True, _BEST_POOL, SLACK
        if self._scales.is_checked:
            self.rivals.deepen(found.misfit)
            count = _REPAIR_POOL * (4 if found.misfit > _FAULTY else 1)
            within = 2 * SLACK + found.misfit
        rivals = self.rivals.likeliest(count, within) + self.ways_out(found)
        return max((each.probability for each in rivals), default=0.0)

    def ways_out(self, found: Extensions) -> list[Candidate]:
        """Where every extension is faulty: analyses that put the word at fault somewhere else.

        The chart knows nothing of the checks, so its likeliest analyses mostly share the fault.
        """
        if not found.options or found.misfit <= _FAULTY:
            return []
        faulty = max([option.partial for option in found.options], key=lambda each: each.score)
        if self._scales.support and faulty.reference < found.options[0].source.reference:
            word = max(self._scales.support.objections(faulty))
        elif faulty.links:
            word = faulty.links.worst_word()
        else:
            return []
        return self.rivals.placed_otherwise(word, _PLACES, _IN_EACH)

    def repairs(
        self, belief: Belief, extensions: Extensions, own: list[Candidate]
    ) -> list[Candidate]:
        """The likeliest analyses, and the likeliest of those that keep most of the reader's.

        They share out their probability with its ``own`` extensions, which are among them.
        """
        (tolerance, _, width, _, exact), misfit = self._limits, extensions.misfit
        # Where every analysis is viable, the cheapest may be far from the likeliest.
        count = _REPAIR_POOL * (8 if tolerance == inf or exact else 4 if misfit > _FAULTY else 1)
        count, within = max(count, width), tolerance + SLACK + misfit
        self.rivals.deepen(misfit)
        found = self.rivals.likeliest(count, within)
        if found:
            found += self.rivals.like(belief.analyses[0], count // 2, within + belief.handicap)
        found = list(dict.fromkeys(own + found + self.ways_out(extensions)))
        if found and self._scales.is_checked:
            self._scales.share_out(found, sum(each.by_grammar for each in found))
        return found

    def class_probability(self, word_class: int) -> float:
        """The probability that the token has this category, given all the words read."""
        chart = self._scorer.chart
        position, states = len(chart.tokens) - 1, slice(*chart.tables.bounds[word_class:][:2])
        joint = chart.predicted[position, states].dot(chart.begins[position, states])
        return joint / chart.probabilities[-1]

    def extension_as(self, old: Candidate, word_class: int) -> float:
        """The probability of the likeliest extension that gives the token this category."""
        extended = self._scorer.extensions(old, 0, word_class)[0]
        return extended[0].partial.probability if extended else 0.0

    def analyses_as(self, word_class: int) -> list[Candidate]:
        """The likeliest analyses that give the token this category."""
        tolerance = self._limits.tolerance
        return Rivals(self._scales, tolerance, word_class).likeliest(_BEST_POOL + 1, tolerance)
