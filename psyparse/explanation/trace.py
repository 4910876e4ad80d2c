"""Watching a reader: after each word, its tree, the rivals, and any revision with its cause."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

from psyparse.chart.nodes import Node
from psyparse.chart.tables import Tables
from psyparse.grammar.tree import Tree
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.commitments import mean_otherwise, takes_back
from psyparse.incremental.events import Reading, Step, Survey
from psyparse.incremental.options import Option
from psyparse.incremental.reader import Reader
from psyparse.incremental.referents import Discourse
from psyparse.incremental.revision import Change, Path, compare, parts

NEW, CHANGED, TORN, DIFFERS = "new", "changed", "torn", "differs"

#: How many of all the analyses that are known are listed.
_LISTED = 4


@dataclass(frozen=True)
class Drawing:
    """A tree, with marks on some of its nodes."""

    tree: Tree
    marks: Mapping[Path, str]


@dataclass(frozen=True)
class Rival:
    """One analysis of the words read, with its probability given those words."""

    node: Node
    drawing: Drawing
    probability: float
    #: How many readers hold it.
    holders: int
    #: The option that it was, if a lone reader could have taken it.
    option: Option | None
    #: The bits that each source of evidence gives it, where there are several.
    sources: Mapping[str, float]


@dataclass(frozen=True)
class Repair:
    """A revision at one token; in a population, the commonest there."""

    option: Option
    change: Change
    before: Drawing
    after: Drawing
    #: How far the old analysis had fallen behind the best, in bits; infinite if it cannot go on.
    bits_behind: float
    #: The token at which the reader gave up the last analysis that led to the new one.
    astray: int | None
    #: How many readers made this very revision.
    readers: int


@dataclass(frozen=True)
class Moment:
    """A reader's state after one displayed word, or at the end of the sentence."""

    reading: Reading
    #: The analysis that most readers hold, or the likeliest if there is no reader.
    drawing: Drawing | None = None
    #: How many readers are still reading.
    readers: int = 0
    #: Whether the drawing has replaced the last one, and does not extend it.
    overtaken: bool = False
    rivals: Sequence[Rival] = ()
    repairs: Sequence[Repair] = ()
    #: The tokens of a noun phrase that the context expects to be modified.
    needy: Sequence[str] = ()
    #: The listed rival that the evidence is best told against.
    contrast: Rival | None = None

    @property
    def shown(self) -> Rival:
        """The drawn analysis, as it stands among the rivals."""
        assert self.drawing
        return next(rival for rival in self.rivals if rival.drawing.tree == self.drawing.tree)


@dataclass
class Trace:
    """One strategy's way through a sentence."""

    name: str
    readers: int
    width: int
    tolerance: float
    budget: float
    #: Whether the chart holds every analysis.
    exact: bool
    tables: Tables
    #: For each token, the position of its displayed word, from 1.
    word_of_token: list[int] = field(default_factory=list)
    moments: list[Moment] = field(default_factory=list)
    #: For each moment, labelled remarks on the checks.
    notes: Sequence[Sequence[tuple[str, str]]] = ()
    #: The checks that had no part in the reading.
    idle_checks: Collection[str] = ()
    #: What the reader found in the context, if it tracks referents.
    referents: Discourse | None = None


class Watcher:
    """Turns the events of a reader, made with ``survey=True``, into a trace."""

    def __init__(self, reader: Reader, name: str) -> None:
        strategy, limits, self._tables = reader.strategy, reader.limits, reader.tables
        self._active_filler = limits.active_filler
        self.trace = Trace(
            name,
            strategy.reader_count,
            limits.width,
            limits.tolerance,
            strategy.budget,
            limits.exact,
            self._tables,
        )
        if support := strategy.referential_support:
            self.trace.referents = support.model
        self._surveys: list[Survey] = []
        self._shown: Candidate | None = None

    def watch(self, reading: Reading) -> None:
        """Take in one displayed word, or the end of the sentence."""
        repairs, first = [], len(self._surveys)
        for step in reading.steps:
            self.trace.word_of_token += [len(self.trace.moments) + 1] * bool(step.token)
            if step.survey:
                self._surveys.append(step.survey)
                repairs += self._repairs(step, step.survey)
        if reading.surprisal is None or not self._surveys:
            self.trace.moments.append(Moment(reading))
        else:
            self._record(reading, repairs, self._surveys[first:])

    def _draw(self, analysis: Candidate, marks: Mapping[Path, str]) -> Drawing:
        return Drawing(analysis.tree, marks)

    def _grown(self, old: Candidate | None, new: Candidate) -> Drawing:
        change = compare(_node(old), new.node(), self._tables)
        marks = dict.fromkeys(change.added, NEW)
        words = parts(new.node(), self._tables)[1]
        marks |= {word.path: NEW for word in words[old.length if old else 0 :]}
        marks |= dict.fromkeys((*change.recategorised, *change.shortened, *change.moved), CHANGED)
        return self._draw(new, marks)

    def _repairs(self, step: Step, survey: Survey) -> list[Repair]:
        revisers = {i: o for i, o in enumerate(step.choices) if o and o.revision}
        if not revisers:
            return []
        routes = {i: (option.source.node(), option.node) for i, option in revisers.items()}
        counts = Counter(routes.values())
        index = max(routes, key=lambda i: counts[routes[i]])
        option, (old, new) = revisers[index], routes[index]
        change = compare(old, new, self._tables)
        torn = [*change.removed]
        torn += [
            was.path
            for was, now in zip(
                parts(old, self._tables)[1], parts(new, self._tables)[1], strict=False
            )
            if now.path in change.recategorised
        ]
        before = self._draw(option.source, dict.fromkeys(torn, TORN))
        best = max(each.score for each in (*survey.rivals, option.partial))
        behind = best - own.score if (own := survey.extended[index]) else inf
        after, astray = self._grown(option.source, option.partial), self._astray(index, option)
        return [Repair(option, change, before, after, behind, astray, counts[old, new])]

    def _astray(self, reader: int, taken: Option) -> int | None:
        for token in range(len(self._surveys) - 2, -1, -1):
            held = self._surveys[token].before[reader] or ()
            if not all(
                takes_back(analysis, taken.partial, self._active_filler) for analysis in held
            ):
                return token
        return None

    def _record(self, reading: Reading, repairs: list[Repair], surveys: list[Survey]) -> None:
        survey = self._surveys[-1]  # A word with no token leaves all as it was.
        held = [analysis for belief in survey.after if belief for analysis in belief]
        options = {o.node: o for o in reading.steps[-1].options if self.trace.readers == 1}
        known = {each.node(): each for each in (*survey.rivals, *held)}
        known |= {node: option.partial for node, option in options.items()}
        ranked = sorted(known, key=lambda node: -known[node].score)
        route = _route(surveys[0].before if surveys else survey.after, survey.after)
        old, self._shown = route or (self._shown, known[ranked[0]])
        shown = self._shown.node()

        holders = Counter(analysis.node() for analysis in held)
        at_hand = [node for node in ranked if node in holders or node in options]
        listed = {shown, *ranked[:_LISTED], *at_hand[: _LISTED - 1]}
        # The nearest analysis that means something else: after a revision, the one given up.
        unlike = (
            known[node]
            for node in ranked
            if mean_otherwise(known[node], self._shown, self._active_filler)
        )
        contrast = (survey.extended[0] if repairs else None) or next(unlike, None)
        if contrast and contrast.sources and contrast.node() != shown:
            ranked += [contrast.node()] * (contrast.node() not in known)
            known[contrast.node()] = contrast
            listed.add(contrast.node())
        # How well words fit together moves weight among analyses, and must not add any.
        top = known[ranked[0]].score
        weights = {node: 2.0 ** (each.score - top) for node, each in known.items()}
        share = sum(each.by_grammar for each in known.values()) / survey.whole
        scale = (1.0 if self._shown.sources else min(share, 1.0)) / sum(weights.values())
        rivals = [
            Rival(
                n,
                self._unlike(known[n], shown),
                weights[n] * scale,
                holders[n],
                options.get(n),
                known[n].sources or {},
            )
            for n in ranked
            if n in listed
        ]
        moment = Moment(
            reading,
            self._grown(old, self._shown),
            readers=len(survey.after) - survey.after.count(None),
            overtaken=old is not None and takes_back(old, self._shown, self._active_filler),
            rivals=rivals,
            repairs=repairs,
            needy=survey.needy,
            contrast=next((r for r in rivals if contrast and r.node == contrast.node()), None),
        )
        self.trace.moments.append(moment)

    def _unlike(self, rival: Candidate, shown: Node) -> Drawing:
        """A rival, marked where the tree shown has no such category over the same words."""
        shared = {part.node[:3] for group in parts(shown, self._tables) for part in group}
        own = (part for group in parts(rival.node(), self._tables) for part in group)
        return self._draw(rival, {p.path: DIFFERS for p in own if p.node[:3] not in shared})


def _node(analysis: Candidate | None) -> Node | None:
    return analysis.node() if analysis and analysis.length else None


def _route(
    before: Sequence[Sequence[Candidate] | None], after: Sequence[Sequence[Candidate] | None]
) -> tuple[Candidate, Candidate] | None:
    """The commonest favourite analysis, after the commonest one that its holders had before."""
    pairs = [(was[0], now[0]) for was, now in zip(before, after, strict=True) if was and now]
    routes = {pair: (_node(pair[0]), _node(pair[1])) for pair in pairs}
    by_end = Counter(routes[pair][1] for pair in pairs)
    by_route = Counter(routes[pair] for pair in pairs)
    return max(pairs, key=lambda p: (by_end[routes[p][1]], by_route[routes[p]]), default=None)
