"""A view of the reader's mind: the analysis after each word, and why it changed."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from math import isclose, log2, nan
from pathlib import Path

import pandas as pd

from psyparse.data.contexts import REPEATED_OPENING, without_opening
from psyparse.data.stimuli import read_stimuli
from psyparse.dependencies.checks.catalogue import Checks
from psyparse.errors import InputError, warn
from psyparse.explanation.deciding import notes_on_checks
from psyparse.explanation.page import render_page
from psyparse.explanation.story import Column, Story, tell
from psyparse.explanation.text import render_text
from psyparse.explanation.trace import Trace, Watcher
from psyparse.files import write_atomic
from psyparse.grammar.load import GrammarSource, load_grammar
from psyparse.incremental.events import NO_PARSE, OK, UNKNOWN_WORD
from psyparse.incremental.reader import Reader
from psyparse.incremental.strategies import Strategy
from psyparse.incremental.strategies.blame import blaming_user_code
from psyparse.measures import words as measured
from psyparse.measures.lexical import word_features
from psyparse.measures.link import Link
from psyparse.measures.tasks import TEXT, UNPRICED
from psyparse.neural.settings import LanguageModel
from psyparse.simulation.contexts import warn_of_unused_context
from psyparse.simulation.links import LinkChoice
from psyparse.simulation.provenance import record_models, recorded_models, with_model
from psyparse.simulation.run import resolve_strategies
from psyparse.simulation.sentences import Sentence, refuse_long, sentences_of

#: A page holds several trees for each word, so it grows with the square of the sentence.
MAX_TOKENS = 100
MAX_SENTENCES = 20
_NARROWEST = 40
_PROBE_COLUMNS = ["strategy", "probe", "probability", "surprisal", "favoured", "status"]


@dataclass(frozen=True, eq=False)
class Explanation:
    """How each strategy read a sentence. It prints as text, and is a page in Jupyter.

    Attributes
    ----------
    probes : DataFrame
        One row for each strategy and probe: its ``probability`` as the next word, its
        ``surprisal`` in bits, whether it is ``favoured`` over all others, and its ``status``.
    """

    probes: pd.DataFrame
    _story: Story = field(repr=False)
    _inputs: Sequence[object] = field(repr=False)

    def text(self, width: int = 100) -> str:
        """Every step as plain text. Strategies stand side by side where they fit in `width`."""
        return render_text(self._story, max(width, _NARROWEST))

    def html(self) -> str:
        """One page to step through, which works offline."""
        return render_page(self._story)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file whose name ends in ``.html``."""
        check_page_name(path)
        write_atomic(path, self.html(), self._inputs)

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        # In a frame, the page's styles and keys stay out of the notebook's.
        return (
            f'<iframe srcdoc="{escape(self.html())}" title="psyparse explain" '
            'sandbox="allow-scripts" style="width: 100%; height: 760px; border: 0"></iframe>'
        )


def explain(
    text: str,
    *,
    context: str = "",
    grammar: GrammarSource = "english",
    strategy: str | Strategy | Sequence[str | Strategy] | None = None,
    probes: str | Sequence[str] = (),
    seed: int = 0,
    language_model: str | os.PathLike[str] | LanguageModel | None = None,
    checks: Checks = None,
    link_for: str = TEXT,
) -> Explanation:
    """Follow readers through a sentence: their trees, the rivals, each revision and its cause.

    Parameters
    ----------
    text
        Up to 20 sentences, each of at most 100 tokens. Each is parsed by itself, with the
        earlier ones as context.
    context
        Text read before it.
    grammar
        ``"english"``, ``"textbook"``, a path or an open grammar.
    strategy
        One or several: names such as ``"beam:width=3"``, or `Strategy` objects.
    probes
        Words whose probability of coming next is wanted. With any, the last sentence is only
        a beginning, and is not checked for being a whole one.
    seed
        Seeds a strategy that chooses at random.
    language_model
        A causal model's name or folder, whose surprisal is shown beside the grammar's. It also
        gives ``constraint-based`` its expectations.
    checks, link_for
        As for `simulate`.

    Examples
    --------
    >>> found = explain("Landing planes", grammar="textbook", probes=["is", "the"])
    >>> found.probes["favoured"].tolist()
    [True, False]
    """
    if "|" in text or "/" in text.split():  # Marks between regions never reach the parser.
        text = read_stimuli([text])["sentence"][0]
    words = text.split()
    wanted = list(
        dict.fromkeys(p.strip() for p in ([probes] if isinstance(probes, str) else probes))
    )
    _check(words, wanted)
    if (kept := without_opening(context, text)) != context:
        warn(REPEATED_OPENING)
        context = kept
    sentences = list(sentences_of(text, context))
    loaded = load_grammar(grammar)
    columns, probed, sources = [], [], []
    lm_bits: list[float] = []
    strategies = resolve_strategies(strategy)
    model = None if language_model is None else LanguageModel.of(language_model)
    if model:
        lm_bits = model.surprisals([text], [context])[0]
    strategies = with_model(strategies, model)
    warn_of_unused_context(strategies, [context])
    for each in strategies:
        link = LinkChoice(None, grammar, link_for=link_for).for_strategy(each)
        taken = measured.probes_for(link.measures)
        with blaming_user_code(each):
            reader = Reader(
                loaded, each, context=context, seed=seed, probes=taken, survey=True, checks=checks
            )
            traces = list(_watch(reader, each, sentences, ends=not wanted))
            probed.append(_probe(reader, each.name, wanted))
            spare = Reader(loaded, each, context=context, seed=seed, checks=checks)
            for trace, sentence in zip(traces, sentences, strict=True):
                readings = [moment.reading for moment in trace.moments]
                trace.notes = notes_on_checks(spare, each, sentence, readings, trace.idle_checks)
        times = _times(traces, sentences, link)
        columns.append(_column(traces, sentences, times, probed[-1], lm_bits))
        is_unpriced = "reanalysis_cost" not in link.measures and each.reader_count > 0
        sources.append(link.fitted_on + f". {UNPRICED}" * is_unpriced)
    name = Path(grammar).name if isinstance(grammar, str | os.PathLike) else "custom"
    table = pd.concat(probed, ignore_index=True)
    names = pd.DataFrame({"strategy": [each.name for each in strategies]})
    models = recorded_models(record_models(names, strategies, model))
    origins = [*dict.fromkeys(sources)]
    story = Story(words, " ".join(context.split()), name, columns, origins, table, models)
    return Explanation(table.copy(), story, [grammar])


def check_page_name(path: str | os.PathLike[str]) -> None:
    """Refuse a file name that a browser would not open as a page."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: an explanation is saved as a page, so end the name in .html")


def _check(words: list[str], probes: list[str]) -> None:
    if not words:
        raise InputError("there is no sentence to explain")
    refuse_long(" ".join(words), MAX_TOKENS, MAX_SENTENCES)
    for probe in probes:
        if len(probe.split()) != 1:
            raise InputError(f"a probe is one word, not {probe!r}")


def _watch(
    reader: Reader, strategy: Strategy, sentences: list[Sentence], ends: bool
) -> Iterator[Trace]:
    """A trace of each sentence. The last is left open unless the text `ends` there."""
    for sentence in sentences:
        if sentence.offset:
            reader.restart(strategy, sentence.context)
        watcher = Watcher(reader, strategy.name)
        for word in sentence.words:
            watcher.watch(reader.read(word))
        if ends or sentence is not sentences[-1]:
            watcher.watch(reader.finish())
        watcher.trace.idle_checks = reader.idle_checks()
        yield watcher.trace


def _column(
    traces: list[Trace],
    sentences: list[Sentence],
    times: list[float],
    probes: pd.DataFrame,
    lm_bits: list[float],
) -> Column:
    """One strategy's panels, sentence after sentence."""
    told = []
    for trace, sentence in zip(traces, sentences, strict=True):
        own = slice(sentence.offset, sentence.offset + len(sentence.words))
        told.append(tell(trace, times[own], probes, lm_bits[own]))
    return replace(told[-1], panels=[panel for column in told for panel in column.panels])


def _times(traces: list[Trace], sentences: list[Sentence], link: Link) -> list[float]:
    """The simulated time of each word, as the word table has it."""
    rows = []
    for trace, sentence in zip(traces, sentences, strict=True):
        readings, length = [moment.reading for moment in trace.moments], len(sentence.words)
        for position, reading in enumerate(readings[:length], 1):
            end = readings[-1] if position == length < len(readings) else None
            so_far = [word for word in trace.word_of_token if word <= position]
            row = measured.word_row(reading, end, so_far, link.measures)
            rows.append({"position": sentence.offset + position, "word": reading.word, **row})
    table = pd.DataFrame(rows).assign(item="1", condition="", strategy=traces[0].name)
    table = table.assign(**dict(zip(measured.OF_WORD, word_features(table["word"]), strict=True)))
    if table[list(link.measures)].isna().all().any():
        return [nan] * len(rows)
    return link.predict(table).tolist()


def _probe(reader: Reader, strategy: str, probes: list[str]) -> pd.DataFrame:
    chances = [reader.probability(probe) for probe in probes]
    best = max(chances, default=0.0)
    alone = len(chances) > 1 and sum(isclose(chance, best) for chance in chances) == 1
    rows = []
    for probe, chance in zip(probes, chances, strict=True):
        known = all(map(reader.knows, reader.tokens(probe)))
        status = UNKNOWN_WORD if not known else OK if chance else NO_PARSE
        bits = -log2(chance) if chance else nan
        rows.append((strategy, probe, chance, bits, alone and chance == best, status))
    return pd.DataFrame(rows, columns=_PROBE_COLUMNS)
