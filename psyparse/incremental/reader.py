"""The word-by-word reader: the one engine under every strategy."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import log2
from random import Random

from psyparse.chart.partial import Scorer
from psyparse.chart.prefix import NO_FAVOUR, Favoured, PrefixChart
from psyparse.chart.refined import PRUNING
from psyparse.chart.tables import Tables, tables_of
from psyparse.errors import InputError
from psyparse.grammar.load import AnyGrammar, GrammarSource, load_grammar
from psyparse.grammar.refined.lexicon import fold
from psyparse.grammar.refined.model import RefinedGrammar
from psyparse.grammar.tokens import tokenize
from psyparse.incremental.events import BREAKDOWN, NO_PARSE, OK, UNKNOWN_WORD, Reading, Step
from psyparse.incremental.options import Option
from psyparse.incremental.strategies import Strategy, make_strategy
from psyparse.incremental.viability import Belief, Choices, Viability

#: A weighted grammar with this many rules, or with classes of unknown words, is broad.
_BROAD_RULES = 1000
_NEVER_DRAWN = Random(0)

#: Called before each token with the chart and the favour shown; its result, after the token.
Probe = Callable[[PrefixChart, Favoured], Callable[[], Mapping[str, float]]]


class Reader:
    """Reads a sentence one word at a time.

    Parameters
    ----------
    grammar
        A bundled name, a path or an open grammar.
    strategy
        A name such as ``"beam:width=3"``, or a `Strategy`. None is the default one.
    context
        Text read before the sentence.
    seed
        Seeds a strategy that chooses at random.
    exact
        Turn off the pruning that speeds up a refined grammar. Others are never pruned.

    Examples
    --------
    >>> reader = Reader("textbook", "minimal-attachment")
    >>> [reader.read(word).reanalysis for word in "the horse raced past the barn fell".split()]
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]
    """

    def __init__(
        self,
        grammar: GrammarSource = "english",
        strategy: str | Strategy | None = None,
        *,
        context: str = "",
        seed: int = 0,
        exact: bool = False,
    ) -> None:
        self._grammar = load_grammar(grammar)
        self._seed, self._exact = seed, exact or not isinstance(self._grammar, RefinedGrammar)
        self._scorer: Scorer | None = None
        self._probes: Sequence[Probe] = ()
        self._start(make_strategy(strategy), context)

    def _start(self, strategy: Strategy, context: str) -> None:
        """Begin a sentence. The chart is kept, so what it shares with the last one is free."""
        self._strategy, grammar = strategy._in_context(self._grammar, context)
        if self._scorer is None or self._scorer.tables is not tables_of(grammar):
            self._scorer = self._make_scorer(tables_of(grammar))
        self._chart = self._scorer.chart
        self._chart.rewind()
        self._tolerance = strategy._tolerance(_is_broad(self._grammar))
        belief = Belief((self._scorer.begin(),))
        self._beliefs: list[Belief | None] = [belief] * strategy._readers
        self._held: Option | None = None
        #: What each belief has cost in revisions within the current word.
        self._paid: dict[Belief, float] = {}
        self._stuck = self._ended = False

    def _make_scorer(self, tables: Tables) -> Scorer:
        return Scorer(PrefixChart(tables, 0.0 if self._exact else PRUNING))

    def _tokens(self, word: str) -> list[str]:
        if len(word.split()) != 1:
            raise InputError(f"a reader takes one word at a time, not {word!r}")
        if self._ended:
            raise InputError("this reader has finished its sentence; make another for the next")
        refined = isinstance(self._grammar, RefinedGrammar)
        return tokenize(word, None if refined else self._grammar.vocabulary)[0]

    def _prepare(self, words: Sequence[str]) -> None:
        """Fill the chart ahead. No result changes, but the rules stay in the processor's cache."""
        all(self._chart.read(token) for word in words for token in self._tokens(word))
        self._chart.rewind()

    def read(self, word: str) -> Reading:
        """Read one displayed word, with any punctuation that is attached to it."""
        return Reading(word, tuple(self._steps(word)))

    def _steps(self, word: str) -> Iterator[Step]:
        self._paid = {}
        return map(self._read_token, self._tokens(word))

    def finish(self) -> Reading:
        """Learn that the sentence is over, which may force a last revision."""
        self._ended = True
        probability = 0.0 if self._stuck else self._chart.end_probability()
        if not probability:
            return Reading("", (Step("", NO_PARSE),))
        surprisal = max(0.0, log2(self._total(self._favoured()) / probability))
        if not self._chart.tokens:
            return Reading("", (Step("", OK, surprisal),))
        return Reading("", (self._decide("", OK, surprisal, {}),))

    def probability(self, word: str) -> float:
        """The probability that this word comes next. The reader stays where it is."""
        if self._stuck:
            return 0.0
        chart, length, favoured = self._chart, len(self._chart.tokens), self._favoured()
        probability = 1 / self._total(favoured)
        for token in self._tokens(word):
            probability *= probability and chart.read(token, favoured)
            favoured = NO_FAVOUR
        del chart.tokens[length:], chart.probabilities[length:]
        return probability

    def _favoured(self) -> Favoured:
        return (self._held and self._strategy._favours(self._held)) or NO_FAVOUR

    def _total(self, favoured: Favoured) -> float:
        """The weight of all that may come next, which favour lifts above 1."""
        if favoured == NO_FAVOUR:
            return 1.0
        return 1 + float(self._chart.awaited(favoured).sum() - self._chart.awaited().sum())

    def _read_token(self, token: str) -> Step:
        if isinstance(self._grammar, RefinedGrammar):
            known = fold(token) in self._grammar.lexicon.index
        else:
            known = token in self._grammar.vocabulary or token in "()"
            known = known and self._grammar.terminal(token) is not None
        if self._stuck:
            return Step(token, NO_PARSE if known else UNKNOWN_WORD)
        favoured = self._favoured()
        total = self._total(favoured)
        probes = [probe(self._chart, favoured) for probe in self._probes]
        probability = self._chart.read(token, favoured)
        if not probability:
            self._stuck = True
            return Step(token, NO_PARSE if self._grammar.terminal(token) else UNKNOWN_WORD)
        probed = {name: value for probe in probes for name, value in probe().items()}
        surprisal = max(0.0, log2(total / probability))
        return self._decide(token, OK if known else UNKNOWN_WORD, surprisal, probed)

    def _decide(self, token: str, status: str, surprisal: float, probed: dict[str, float]) -> Step:
        """Let every reader choose. Readers who believe the same share the work."""
        strategy, tokens = self._strategy, self._chart.tokens
        if not self._beliefs:
            return Step(token, status, surprisal, probes=probed)
        assert self._scorer
        viability = Viability(
            self._scorer, self._tolerance, self._exact, strategy._width, finished=not token
        )
        # Seeded by the words so far, so that no draw depends on later words or other sentences.
        draws = type(strategy).choose is not Strategy.choose
        random = Random(f"{self._seed} {tokens} {token}") if draws else _NEVER_DRAWN
        found: dict[Belief, Choices] = {}
        grown: dict[tuple[Option, ...], Belief] = {}
        chosen: list[Option | None] = []
        beliefs: list[Belief | None] = []
        while len(beliefs) < len(self._beliefs):
            belief = self._beliefs[len(beliefs)]
            if belief and belief not in found:
                paid = self._paid.get(belief, 0.0)
                found[belief] = viability.choices(
                    belief, lambda o: strategy.choose(o, random), paid
                )
            if not belief or not found[belief].options:
                beliefs.append(None)
                chosen.append(None)
                continue
            held = tuple(strategy.choose(found[belief].options, random))
            divided = strategy._divide(held[0], viability)
            if divided:
                held = (max(dict.fromkeys(divided), key=divided.count),)
                divided.sort(key=lambda option: option is not held[0])
            if held not in grown:
                deficit = log2(found[belief].best / max(option.probability for option in held))
                grown[held] = Belief(tuple(option.partial for option in held), max(deficit, 0.0))
                self._paid[grown[held]] = self._paid.get(belief, 0.0) + held[0].cost
            chosen += divided or held[:1]
            going_on = grown[held] if held[0].cost <= strategy.budget else None
            beliefs += [going_on] * (len(chosen) - len(beliefs))
        self._beliefs = beliefs
        first = next(iter(found.values()), None)
        if strategy._width > 1 and first and first.support > 0:
            surprisal -= log2(first.support / viability.whole)  # Only the beam's analyses predict.
        if 2 * self._beliefs.count(None) > len(self._beliefs):
            status = BREAKDOWN
        self._held = chosen[0]
        options = tuple(first.options) if first else ()
        return Step(token, status, surprisal, tuple(chosen), options, probed)


@lru_cache(maxsize=1)
def _is_broad(grammar: AnyGrammar) -> bool:
    if isinstance(grammar, RefinedGrammar):
        return True
    guesses = grammar.terminal("\0") is not None
    return grammar.weights != "none" and (guesses or len(grammar.rules) >= _BROAD_RULES)
