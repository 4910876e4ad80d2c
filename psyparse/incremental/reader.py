"""The word-by-word reader: the one engine under every strategy."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import lru_cache
from math import log2

from psyparse.chart.partial import Scorer
from psyparse.chart.prefix import NO_FAVOUR, Favoured, PrefixChart, pruning_for
from psyparse.chart.tables import Tables, tables_of
from psyparse.dependencies.analyser import Analyser
from psyparse.dependencies.auditing import AuditedAnalyser
from psyparse.dependencies.checks.catalogue import Checks, Weights
from psyparse.dependencies.checks.habits import filled_gap
from psyparse.errors import InputError
from psyparse.grammar.load import AnyGrammar, GrammarSource, has_word, load_grammar
from psyparse.grammar.refined.model import RefinedGrammar
from psyparse.grammar.tokens import tokenize
from psyparse.incremental.beliefs import Limits
from psyparse.incremental.candidates import Place
from psyparse.incremental.events import NO_PARSE, OK, UNKNOWN_WORD, Reading, Step
from psyparse.incremental.population import Population
from psyparse.incremental.strategies import Strategy, make_strategy
from psyparse.incremental.weighing import Rivals, Scales
from psyparse.neural.settings import LanguageModel

#: A weighted grammar with this many rules, or with classes of unknown words, is broad.
_BROAD_RULES = 1000
#: How many analyses, within how many bits of the best, say how well a reflexive fits.
_ANTECEDENTS, _ANTECEDENT_BITS = 24, 8.0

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
    probes
        Functions that take measures from the chart at each token.
    survey
        Give each step a `Survey` of the analyses that stood open, which takes longer.
    checks
        Factors on the weights of the grammar's checks, such as ``{"second-goal": 0}``.
    language_model
        The causal model, by its name or folder, from which a strategy takes any evidence.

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
        probes: Sequence[Probe] = (),
        survey: bool = False,
        checks: Checks = None,
        language_model: str | os.PathLike[str] | LanguageModel | None = None,
    ) -> None:
        self._grammar = load_grammar(grammar)
        self._seed, self._exact = seed, exact or not isinstance(self._grammar, RefinedGrammar)
        self._probes, self._survey = probes, survey
        #: The weights of the checks. A change takes effect at the next `restart`.
        self.weights = Weights.of(checks, self._grammar)
        self._model = None if language_model is None else LanguageModel.of(language_model)
        self._scorer: Scorer | None = None
        self.restart(make_strategy(strategy), context)

    def restart(self, strategy: Strategy, context: str = "") -> None:
        """Begin a sentence. The chart is kept, so what it shares with the last one is free."""
        if self._model:
            strategy = strategy.with_language_model(self._model.full_name)
        #: The strategy as the context has left it.
        self.strategy, grammar = strategy.in_context(self._grammar, context)
        if self._scorer is None or self._scorer.tables is not tables_of(grammar):
            threshold = 0.0 if self._exact else pruning_for(grammar)
            self._scorer = Scorer(PrefixChart(tables_of(grammar), threshold))
        self._chart = self._scorer.chart
        self._chart.rewind()
        self._analyser = None
        if isinstance(grammar, RefinedGrammar) and grammar.facts:
            kind = AuditedAnalyser if self._survey else Analyser
            self._analyser = kind(self._chart.tables, grammar, self.weights)
        weights = self._analyser.weights if self._analyser else self.weights
        #: The strategy's parameters, as they stand with this grammar.
        self.limits = Limits(
            strategy.tolerance_for(_is_broad(self._grammar)),
            strategy.reach_for(self._analyser is not None),
            strategy.analyses_held,
            strategy.active_filler and weights[filled_gap] > 0,
            self._exact,
        )
        self._readers = Population(
            self.strategy, self._scorer, self._analyser, self.limits, self._seed, self._survey
        )
        self._stuck = self._ended = False

    @property
    def tables(self) -> Tables:
        """The grammar, as the context has left it."""
        return self._chart.tables

    def idle_checks(self) -> set[str]:
        """With ``survey``, checks that have had no part in this sentence so far."""
        return (
            self._analyser.idle_checks() if isinstance(self._analyser, AuditedAnalyser) else set()
        )

    def tokens(self, word: str) -> list[str]:
        """The tokens of a displayed word, less a final stop that the grammar has no use for."""
        if not word.isalpha() and len(word.split()) != 1:
            raise InputError(f"a reader takes one word at a time, not {word!r}")
        if isinstance(self._grammar, RefinedGrammar):
            return tokenize(word)[0]
        tokens = tokenize(word, self._grammar.vocabulary)[0]
        while tokens and self._grammar.ignores(tokens[-1]):
            tokens.pop()
        return tokens

    def knows(self, token: str) -> bool:
        """Whether the grammar has a token, as against guessing or lacking it."""
        return has_word(self._grammar, token)

    def prepare(self, tokens: Sequence[str]) -> None:
        """Fill the chart ahead. No result changes, but the rules stay in the processor's cache."""
        all(map(self._chart.read, tokens))
        self._chart.rewind()

    def read(self, word: str) -> Reading:
        """Read one displayed word, with any punctuation that is attached to it."""
        return self.read_tokens(word, self.tokens(word))

    def read_tokens(self, word: str, tokens: Sequence[str]) -> Reading:
        """Read a word that is already cut into tokens, as in a treebank."""
        if self._ended:
            raise InputError("this reader has finished its sentence; make another for the next")
        self._readers.begin_word()
        if not tokens:
            idle = Step("", NO_PARSE) if self._stuck else self._readers.idle()
            return Reading(word, (idle,))
        return Reading(word, tuple(map(self._read_token, tokens)))

    def finish(self) -> Reading:
        """Learn that the sentence is over, which may force a last revision."""
        self._ended = True
        probability = 0.0 if self._stuck else self._chart.end_probability()
        if not probability:
            return Reading("", (Step("", NO_PARSE),))
        if forecast := self._readers.forecast():
            probability *= forecast.for_end()
        surprisal = max(0.0, log2(self._total(self._readers.favoured) / probability))
        if not self._chart.tokens:
            return Reading("", (Step("", OK, surprisal),))
        return Reading("", (self._readers.decide("", OK, surprisal, {}),))

    def probability(self, word: str) -> float:
        """The probability that this word comes next. The reader stays where it is."""
        if self._stuck:
            return 0.0
        length, readers, tokens = len(self._chart.tokens), self._readers, self.tokens(word)
        # What a reader makes of one token of the word may bear on the next.
        self._readers, probability = copy(readers), 1.0
        self._readers.begin_word()
        try:
            for left, token in zip(range(len(tokens), 0, -1), tokens, strict=True):
                probability *= probability and self._take(token)
                if probability and left > 1 and self.strategy.uses_context:
                    self._readers.decide(token, OK, 0.0, {})
                else:
                    self._readers.favoured = NO_FAVOUR
        finally:
            self._readers = readers
            self._chart.go_back(length)
        return probability

    def _take(self, token: str) -> float:
        """Put a token in the chart, and give its probability under all the reader's evidence."""
        favoured, forecast = self._readers.favoured, self._readers.forecast()
        total = self._total(favoured)
        probability = self._add(token, favoured) / total
        if probability and forecast:
            probability *= forecast.for_word(*self._chart.emissions(len(self._chart.tokens) - 1))
        return probability

    def _total(self, favoured: Favoured) -> float:
        """The weight of all that may come next, which favour lifts above 1."""
        if favoured == NO_FAVOUR:
            return 1.0
        return 1 + float(self._chart.awaited(favoured).sum() - self._chart.awaited().sum())

    def _add(self, token: str, favoured: Favoured) -> float:
        """Put a token in the chart, and give its probability."""
        probability, position = self._chart.read(token, favoured), len(self._chart.tokens) - 1
        if not (probability and self._analyser):
            return probability
        self._analyser.note(position, token)
        if not self._analyser.is_reflexive(position):
            return probability
        # The chart gives the chance of some reflexive, and the antecedent says which.
        assert self._scorer
        scales = Scales(self._scorer, self._analyser, Place(self.tables, self._chart.tokens, False))
        found = Rivals(scales, _ANTECEDENT_BITS / 2).likeliest(_ANTECEDENTS, _ANTECEDENT_BITS)
        unchecked = sum(each.probability / 2**each.links.form_bits for each in found if each.links)
        return probability * (sum(each.probability for each in found) / unchecked if found else 1)

    def _read_token(self, token: str) -> Step:
        known = self.knows(token)
        if self._stuck:
            return Step(token, NO_PARSE if known else UNKNOWN_WORD)
        probes = [probe(self._chart, self._readers.favoured) for probe in self._probes]
        probability = self._take(token)
        if not probability:
            self._stuck = True
            return Step(token, NO_PARSE if self._grammar.terminal(token) else UNKNOWN_WORD)
        probed = {name: value for probe in probes for name, value in probe().items()}
        surprisal = max(0.0, -log2(probability))
        return self._readers.decide(token, OK if known else UNKNOWN_WORD, surprisal, probed)


@lru_cache(maxsize=1)
def _is_broad(grammar: AnyGrammar) -> bool:
    if isinstance(grammar, RefinedGrammar):
        return True
    guesses = grammar.terminal("\0") is not None
    return grammar.weights != "none" and (guesses or len(grammar.rules) >= _BROAD_RULES)
