"""Which analyses a reader may hold after a token: its own extended, or else revised."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import inf, log2

import numpy as np

from psyparse.chart.neighbours import neighbours_of
from psyparse.chart.partial import Partial, Scorer
from psyparse.chart.posterior import Node, Posterior
from psyparse.incremental.options import Option
from psyparse.incremental.revision import compare, parts

#: With no tolerance, extensions this many bits behind the likeliest are still considered.
_FURTHEST = 40.0
#: How many of the chart's analyses are weighed to find the best, and to find a repair.
_BEST_POOL, _REPAIR_POOL = 2, 6
#: How far the chart's order of analyses may be out, in bits, for having merged latent states.
_SLACK = 0.5
#: The search for a repair is steered by this penalty, in bits, on each node that the reader lacks.
_NOVELTY = 2.0
#: The chart is consulted once an analysis may be within this many bits of losing its viability.
_MARGIN = 1.0
#: No reader insists on a category that is less probable than this, given all the words read.
_HOPELESS = 1e-4


@dataclass(frozen=True, eq=False)
class Belief:
    """The analyses that one reader holds: one if it is serial."""

    analyses: tuple[Partial, ...]
    #: An estimate of how many bits its best analysis is behind the best of all.
    deficit: float = 0.0


@dataclass(frozen=True)
class Choices:
    """The viable options for one belief."""

    options: list[Option]
    #: The probability of the best analysis, as far as it is known.
    best: float
    #: The share of the belief's probability that goes on with the token, over the chart's share.
    support: float


class Rivals:
    """The chart's analyses of the tokens read, found only when some reader needs them."""

    def __init__(
        self, scorer: Scorer, tolerance: float, finished: bool, word_class: int | None = None
    ) -> None:
        self._scorer, self._finished, self._word_class = scorer, finished, word_class
        self._floor = 2.0 ** -(min(tolerance, _FURTHEST) + 9)
        self._reach = tolerance + _SLACK
        self._scored: dict[Node, Partial] = {}

    @cached_property
    def _posterior(self) -> Posterior:
        return Posterior(self._scorer.chart, self._finished, self._floor, self._word_class)

    def _weigh(self, nodes: Iterable[Node], count: int) -> Iterator[Partial]:
        for node in islice(nodes, count):
            if node not in self._scored:
                partial = self._scorer.partial(node)
                if self._finished:
                    partial = partial._replace(probability=self._scorer.whole(node))
                self._scored[node] = partial
            if self._scored[node].probability > 0:
                yield self._scored[node]

    def likeliest(self, count: int, within: float = inf) -> list[Partial]:
        """About the ``count`` likeliest analyses, and at least one if there is any."""
        found = list(self._weigh(self._posterior.likeliest(within=within), count))
        while not found and self._floor > 1e-40:
            self._floor *= 1e-6
            del self._posterior
            found = list(self._weigh(self._posterior.likeliest(), 10 * count))
        return sorted(found, key=lambda partial: -partial.probability)

    @cached_property
    def best(self) -> float:
        """The probability of the best analysis."""
        return max(
            (partial.probability for partial in self.likeliest(_BEST_POOL, _SLACK)), default=0.0
        )

    def repairs(self, old: Node | None, count: int) -> list[Partial]:
        """The likeliest analyses, and the likeliest of those that keep most of an old one."""
        found = self.likeliest(count, self._reach)
        if old is None or not found:
            return found
        posterior, tables = self._posterior, self._scorer.tables
        had = {part.node[:3] for group in parts(old, tables) for part in group}
        spans = posterior.category, posterior.start, np.minimum(posterior.end, old.end)
        known = np.array([span in had for span in zip(*(a.tolist() for a in spans), strict=True)])
        novel = posterior.shown & ~known & (posterior.start < old.end)
        found += self._weigh(posterior.likeliest(_NOVELTY * novel, self._reach), count // 2)
        return list({id(partial): partial for partial in found}.values())


class Viability:
    """Finds each belief's options at one token, or at the end of the sentence.

    An analysis is viable while it is within ``tolerance`` bits of the best one. Unless ``exact``,
    the chart is searched for a better one only when the evidence has run against the reader's.
    """

    def __init__(
        self, scorer: Scorer, tolerance: float, exact: bool, width: int, finished: bool = False
    ) -> None:
        self._scorer, self._tolerance, self._exact = scorer, tolerance, exact
        # Where every analysis is viable, the cheapest may be far from the likeliest.
        self._pool = max(width, _REPAIR_POOL * (8 if tolerance == inf or exact else 1))
        self._finished = finished
        self._several = width > 1
        self._place = (scorer.tables, list(scorer.chart.tokens), finished)
        #: The probability of all analyses together.
        self.whole = scorer.chart.end_probability() if finished else 1.0
        self.rivals = Rivals(scorer, tolerance, finished)

    def choices(
        self, belief: Belief, choose: Callable[[list[Option]], Sequence[Option]], inertia: float
    ) -> Choices:
        """The viable extensions of a belief; failing those, its viable revisions.

        An extension may be ``inertia`` bits further behind the best than the tolerance allows.
        """
        options, going_on = self._extensions(belief)
        held = sum(partial.probability for partial in belief.analyses)
        share, support = 2.0**-self._tolerance, going_on / held
        best = max((option.probability for option in options), default=0.0)
        if options and share:
            options = [option for option in options if option.probability >= best * share]
            # No rival can outweigh all that does not descend from this belief.
            others = self.whole - going_on
            odds = going_on / max(others, 1e-300) / (held / max(1 - held, 1e-9))
            deficit = max(belief.deficit - log2(odds), 0.0) if held < 1 - 1e-9 else 0.0
            suspected = min(best * 2.0 ** min(deficit, 200), others)
            chosen = max(
                option.probability for option in choose(self._sentences(options) or options)
            )
            least = share * 2.0**-inertia
            if chosen < least * others and (self._exact or chosen < least * suspected * 2**_MARGIN):
                suspected = self.rivals.best
            best = max(best, suspected)
            options = [option for option in options if option.probability >= best * least]
        if not options:
            old = belief.analyses[0]
            options = self._revisions(
                old, self.rivals.repairs(old.node() if old.last else None, self._pool)
            )
            best = max((option.probability for option in options), default=0.0)
            options = [option for option in options if option.probability >= best * share]
            # What the chart found may only add structure, and then nothing need be taken back.
            options = [option for option in options if not option.revision] or options
        return Choices(self._sentences(options) or options, best, support)

    def local_categories(self, old: Partial) -> list[tuple[int, float]]:
        """P(the token's category | the token, and the word before as ``old`` has it).

        It is empty where that can force no revision.
        """
        chart, tables = self._scorer.chart, self._scorer.tables
        if self._finished or not old.last or self._tolerance == inf:
            return []
        word, inside = chart.emissions(len(chart.tokens) - 1), self._scorer.inside(old.last)
        return neighbours_of(tables).classes(old.last.category, inside, *word)

    def repairs_for(self, old: Partial, word_class: int) -> list[Option]:
        """The ways to revise an analysis, if it has no room for the token as this category.

        It has room while its own extension is not far behind the best with that category.
        """
        chart, tables = self._scorer.chart, self._scorer.tables
        position, own_states = len(chart.tokens) - 1, slice(*tables.bounds[word_class:][:2])
        joint = chart.predicted[position, own_states].dot(chart.begins[position, own_states])
        whole, share = joint / chart.probabilities[-1], 2.0 ** -(self._tolerance + _MARGIN)
        if whole < _HOPELESS:
            return []
        extended = self._scorer.extensions(old, 0, word_class)[0]
        own = extended[0].partial.probability if extended else 0.0
        if own > whole * share:
            return []
        rivals = Rivals(self._scorer, self._tolerance, False, word_class)
        found = rivals.likeliest(_BEST_POOL + 1, self._tolerance)
        if not found or own > found[0].probability * share:
            return []
        return self._revisions(old, found, insisted=True)

    def _sentences(self, options: list[Option]) -> list[Option]:
        """A reader expects a sentence, and takes its words for a fragment only when it must."""
        tables = self._scorer.tables
        if (
            self._finished
            or self._several
            or (options and not options[0].revision and options[0].source.last)
        ):
            return options
        roots = [
            [f.category for f in o.partial.frames() if tables.is_phrase[f.category]]
            for o in options
        ]
        return [
            o
            for o, path in zip(options, roots, strict=True)
            if path and tables.is_sentence[path[-1]]
        ]

    def _extensions(self, belief: Belief) -> tuple[list[Option], float]:
        options, total, place = [], 0.0, self._place
        for old in belief.analyses:
            if self._finished:
                total += (probability := self._scorer.finish(old))
                ended = old._replace(probability=probability)
                options += [Option(0, 0, 0, None, ended, old, *place)] if probability else []
                continue
            found, mass = self._scorer.extensions(old, min(self._tolerance, _FURTHEST))
            options += [Option(e.opened, 0, e.closed, None, e.partial, old, *place) for e in found]
            total += mass
        return options, total

    def _revisions(
        self, old: Partial, found: list[Partial], insisted: bool = False
    ) -> list[Option]:
        tables, before = self._scorer.tables, old.node() if old.last else None
        least = max((p.probability for p in found), default=0.0) * 2.0**-self._tolerance
        options = []
        for partial in (p for p in found if p.probability >= least):
            change = compare(before, partial.node(), tables)
            counts = len(change.added), len(change.removed), change.closed
            options.append(Option(*counts, change.revision, partial, old, *self._place, insisted))
        return options
