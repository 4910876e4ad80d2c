"""The theory that all readers share: which analyses are viable, and when a reader revises.

An analysis is viable while it is within the tolerance of the best one. A reader extends its own
analysis if it viably can, and otherwise revises. `search` finds the analyses, and `habits` has the
special cases, each of which a user can switch off.
"""

from __future__ import annotations

from math import inf

from psyparse.chart.neighbours import neighbours_of
from psyparse.dependencies import names as n
from psyparse.incremental import habits
from psyparse.incremental.beliefs import Belief, Choices, Choose, Limits, likeliest
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.commitments import revision_of
from psyparse.incremental.options import Option
from psyparse.incremental.revision import before, compare
from psyparse.incremental.search import Extensions, Search
from psyparse.incremental.weighing import FURTHEST, Scales

#: No reader insists on a category that is less probable than this, given all the words read.
_HOPELESS = 1e-4
#: An analysis has room for a category while it is within the tolerance and this many more bits.
_ROOM = 1.0


class Viability:
    """Gives each belief's options at one token, or at the end of the sentence."""

    def __init__(self, scales: Scales, limits: Limits, search: Search | None = None) -> None:
        self._scales, self._scorer, self._limits = scales, scales.scorer, limits
        self._finished = scales.place.ended
        self.search = search or Search(scales, limits, limits.tolerance)

    def choices(self, belief: Belief, choose: Choose, inertia: float) -> Choices:
        """The viable extensions of a belief; failing those, its viable revisions.

        A revision that keeps the rules also comes before an extension that breaks one.
        An extension may be ``inertia`` bits further behind the best than the tolerance allows.
        """
        tolerance, reach = self._limits.tolerance, self._limits.reach
        found = self.search.checked_extensions(belief, max(tolerance, reach or 0))
        options, extension = found.options, likeliest(found.options)
        best = own = extension.probability if extension else 0.0
        if options and tolerance < inf:
            options, chosen = self._within_reach(options, own), own
            if reach is None:
                chosen = max(o.probability for o in choose(self._sentences(options) or options))
            least = 2.0 ** -(tolerance + inertia + belief.handicap)
            best = max(own, self.search.best_rival(belief, found, own, chosen, least))
            # A principle may take any extension within its reach, so long as one is viable.
            if reach is None or own < best * least:
                options = [option for option in options if option.probability >= best * least]
        if all(map(habits.breaks_a_rule, options)):  # It holds too where there are none.
            field = self.search.repairs(belief, found, [option.partial for option in options])
            options, best = self._repairs(belief, field, options)
        return Choices(self._offered(options, found), best, found.going_on / found.held, extension)

    def _within_reach(self, options: list[Option], best: float) -> list[Option]:
        """The extensions to choose among. A principle goes by structure, within English."""
        if len(options) == 1:
            return options
        likely, reach = best * 2.0**-self._limits.tolerance, self._limits.reach
        found = [option for option in options if option.partial.probability >= likely]
        if reach is None or len(found) == len(options) or habits.is_closed_by_comma(found[0]):
            return found
        classes, least = set(map(_broad_class, found)), min(likely, best * 2.0**-reach)
        sound = habits.without_breaches([o for o in options if o.probability >= least], found)
        return [option for option in sound if _broad_class(option) in classes]

    def _repairs(
        self, belief: Belief, field: list[Candidate], faulty: list[Option]
    ) -> tuple[list[Option], float]:
        """The viable ways to replace an analysis, and the probability of the best.

        ``faulty`` extensions are viable but break a rule, and serve if nothing viable keeps it.
        """
        best = max((candidate.probability for candidate in field), default=0.0)
        least = best * 2.0**-self._limits.tolerance
        forgiven = least * 2.0**-belief.handicap
        options = [self._option(belief, each) for each in field if each.probability >= forgiven]
        sound = [option for option in options if not habits.breaks_a_rule(option)]
        if any(option.probability >= least for option in sound):
            options = sound
        elif faulty:
            return faulty, best
        # What the chart found may only add or relabel, and then nothing need be taken back.
        harmless = [option for option in options if not option.revision]
        return harmless or [option for option in options if option.probability >= least], best

    def _option(self, belief: Belief, new: Candidate) -> Option:
        old = belief.analyses[0]
        if new.links:
            gaps = self._limits.active_filler
            found = revision_of(old.links, new.links, gaps, belief.earlier) if old.links else None
            return Option(new, old, found)
        change = compare(old.node() if old.length else None, new.node(), self._scorer.tables)
        return Option(
            new, old, change.revision, (len(change.added), len(change.removed), change.closed)
        )

    def _offered(self, options: list[Option], found: Extensions) -> list[Option]:
        """The options as a strategy gets them. Each revision notes what the rules had favoured."""
        if self._limits.active_filler and options and options[0] in found.options:
            options = habits.with_gaps(options, self._limits.tolerance)
        options = self._sentences(options) or options
        if found.options and options and options[0].revision:
            obvious = max([each.partial for each in found.options], key=lambda x: x.by_grammar)
            for option in options:
                option.given_up = obvious
        habits.in_usual_place(options, found.options, self._scales)
        return options

    def _sentences(self, options: list[Option]) -> list[Option]:
        """A reader expects a sentence, and takes its words for a fragment only when it must."""
        if self._finished or self._limits.width > 1 or not options:
            return options
        if not options[0].revision and len(options[0].source.rows):
            return options
        tables = self._scorer.tables

        def is_sentence(option: Option) -> bool:
            tops = (node.category for node in option.node.edge() if tables.is_phrase[node.category])
            return (top := next(tops, None)) is not None and tables.is_sentence[top]

        return list(filter(is_sentence, options))

    def local_categories(self, old: Candidate) -> list[tuple[int, float]]:
        """P(the token's category | the token, and the word before as ``old`` has it).

        It is empty where that can force no revision.
        """
        chart = self._scorer.chart
        if self._finished or not len(old.rows) or self._limits.tolerance == inf:
            return []
        position, analyser = len(chart.tokens) - 1, self._scales.analyser
        if analyser and not analyser.may_or_may_not_be_verb(position):
            return []
        word = chart.emissions(position)
        return neighbours_of(chart.tables).classes(*self._scorer.last_word(old), *word)

    def means_the_same(self, one: int, other: int) -> bool:
        """Whether the choice between two word classes is no commitment."""
        analyser = self._scales.analyser
        return analyser.is_verb[one] == analyser.is_verb[other] if analyser else one == other

    def repairs_for(self, old: Candidate, word_class: int) -> list[Option]:
        """The ways to revise an analysis, if it has no room for the token as this category.

        It has room while its own extension is not far behind the best with that category.
        """
        tolerance, whole = self._limits.tolerance, self.search.class_probability(word_class)
        if whole < _HOPELESS:
            return []
        own, share = self.search.extension_as(old, word_class), 2.0 ** -(tolerance + _ROOM)
        found = self.search.analyses_as(word_class) if own <= whole * share else []
        if not found or own > found[0].by_grammar * share:
            return []
        least, belief = found[0].probability * 2.0**-tolerance, Belief((old,))
        options = [self._option(belief, each) for each in found if each.probability >= least]
        for option in options:
            option.insisted = True
        return options


def odds_against(option: Option, earlier: Scales) -> float:
    """How many times as probable the old analysis had been as the beginning of the new one."""
    node = before(option.node, option.source.length)
    old, needed = earlier.weigh_rows(option.source.rows), earlier.weigh_rows(node.rows())
    return 2.0 ** min(old.score - needed.score, FURTHEST) if old and needed else 1.0


def _broad_class(option: Option) -> int:
    """The word's category, of which all nouns are one and all tensed verbs another."""
    if not option.partial.links:
        return option.word_class
    kind = int(option.partial.links.table[-1, n.KIND])
    return n.NOUN if n.ALL_NOUNS >> kind & 1 else n.PAST if n.TENSED_OR_BARE >> kind & 1 else kind
