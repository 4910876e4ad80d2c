"""The word table: stimuli read under one or more strategies."""

from __future__ import annotations

import os
import pickle
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from psyparse.chart.prefix import MAX_TOKENS
from psyparse.data.regions import label_regions, regions_of
from psyparse.data.stimuli import read_stimuli
from psyparse.dependencies.checks.catalogue import Checks, Weights
from psyparse.errors import InputError, PsyparseWarning
from psyparse.grammar.load import BUNDLED, GrammarSource, load_grammar
from psyparse.incremental.events import NO_PARSE
from psyparse.incremental.strategies import DEFAULT_STRATEGY as DEFAULT_STRATEGY
from psyparse.incremental.strategies import Strategy, make_strategy
from psyparse.incremental.strategies.blame import blaming_user_code
from psyparse.incremental.strategies.constraint_based import ConstraintBased
from psyparse.measures import words as measured
from psyparse.measures.lexical import language_code, word_features
from psyparse.measures.link import Link
from psyparse.measures.link_terms import REFERENTIAL_COST
from psyparse.measures.tasks import SELF_PACED, task_named, usual_purpose
from psyparse.neural.settings import LanguageModel
from psyparse.simulation.contexts import unseen_context, warn_of_unused_context
from psyparse.simulation.effects import warn_of_doubts
from psyparse.simulation.links import LinkChoice, warn_of_borrowing
from psyparse.simulation.reading import Task
from psyparse.simulation.sentences import refuse_long
from psyparse.simulation.vocabulary import warn_of_unknown_words, wrong_language
from psyparse.workers import run_batches

_BATCH = 16
#: In one stimulus. Each has all the earlier ones as its context, so the work grows with the square.
MAX_SENTENCES = 1000
_USED = ("item", "condition", "sentence", "context", "control", "critical")


def simulate(
    stimuli: str | os.PathLike[str] | pd.DataFrame | Iterable[str],
    *,
    grammar: GrammarSource = "english",
    strategy: str | Strategy | Sequence[str | Strategy] | None = None,
    measures: str | Sequence[str] | None = None,
    link: Link | str | Path | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    exact: bool = False,
    jobs: int = 1,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    region_mark: str | None = None,
    language: str = "en",
    language_model: str | os.PathLike[str] | LanguageModel | None = None,
    task: str = SELF_PACED,
    checks: Checks = None,
    link_for: str | None = None,
) -> pd.DataFrame:
    """Read sentences word by word, and predict where readers slow down.

    Parameters
    ----------
    stimuli
        A path, a DataFrame with a ``sentence`` column, or a list of sentences. A stimulus of
        several sentences is parsed one at a time, with the earlier ones as context.
    grammar
        ``"english"``, ``"textbook"``, a path or an open grammar.
    strategy
        One or several: names such as ``"beam:width=3"``, or `Strategy` objects.
    measures
        The columns to compute, or ``"all"``. By default, the usual ones and any others that
        the link uses.
    link
        What turns measures into milliseconds. By default, each strategy's bundled link.
    columns
        The stimuli's headers for psyparse's names, where they are no usual synonyms.
    encoding
        Needed only for a file in a code page that is not western.
    exact
        Turn off the pruning that speeds up a refined grammar.
    jobs
        Processes to use, or -1 for every core. The result is the same for any number.
    seed
        Seeds a strategy that chooses at random.
    progress
        Called with the number of sentences done, and their total.
    region_mark
        The symbol between regions, if it is not ``|`` or a lone ``/``; ``"none"`` for no marks.
    language
        The language of the word frequencies, such as ``"de"``. It does not change the grammar.
    language_model
        A causal model's name, such as ``"gpt2"``, or its folder. It adds ``lm_surprisal``, gives
        ``constraint-based`` its expectations, and needs the ``lm`` extra.
    task
        Whose bundled link to use: ``"self-paced"``, ``"maze"``, ``"first-pass"`` or ``"go-past"``.
    checks
        Factors on the weights of the checks that `list_checks` names, such as
        ``{"second-goal": 0}``. The name ``"all"`` stands for every other check.
    link_for
        Which of the task's bundled links to use: ``"experiments"``, the default if the stimuli name
        a critical word, or else ``"text"``.

    Returns
    -------
    DataFrame
        One row for each word and strategy. ``predicted_rt`` is simulated, in milliseconds.
        Where the stimuli have regions, `region` numbers them from 1.
    """
    language, task = language_code(language), task_named(task)
    table = read_stimuli(stimuli, columns, encoding, region_mark=region_mark)
    strategies = resolve_strategies(strategy)
    model = None if language_model is None else LanguageModel.of(language_model)
    if model:
        strategies = [each.with_language_model(model.name) for each in strategies]
    weighs = any(isinstance(each, ConstraintBased) for each in strategies)
    usual = [measured.COMPETITION, measured.REWEIGHING] * weighs
    wanted = measured.resolve_measures(measures, usual + [measured.LM_SURPRISAL] * bool(model))
    wanted = tuple(dict.fromkeys([*wanted, *[measured.LM_SURPRISAL] * bool(model)]))
    bundled = isinstance(grammar, str) and grammar in BUNDLED
    source = str(grammar) if bundled else load_grammar(grammar)
    factors = dict(Weights.of(checks, source).factors)
    timed = strategies if "predicted_rt" in wanted else []
    link_for = link_for or (usual_purpose(table) if link is None else None)
    choice = LinkChoice(link, grammar, task, link_for, bool(model))
    links = {each.name: choice.for_strategy(each) for each in timed}
    linked = [name for each in links.values() for name in each.measures]
    if measures is None:
        # With those of the link for experiments, a table has the same columns under both links.
        fuller = [replace(choice, link_for=None).for_strategy(x) for x in timed if link is None]
        used = [*(name for each in fuller for name in each.measures), *linked]
        used += ["integration_cost"] * ("memory_strain" in used)  # Earlier releases' tables had it.
        wanted = tuple(dict.fromkeys([*wanted, *(n for n in used if n in measured.MEASURES)]))
    if measured.LM_SURPRISAL in linked and not model:
        raise InputError("the link needs lm_surprisal: add --language-model with the link's model")
    known = (*measured.MEASURES, measured.LM_SURPRISAL)
    needed = tuple(name for name in known if name in (*wanted, *linked))
    _refuse_long(table, f"{stimuli}, " if isinstance(stimuli, str | os.PathLike) else "")
    sentences, contexts = list(table["sentence"]), list(table["context"])
    warn_of_unused_context(strategies, contexts)
    bits = model.surprisals(sentences, contexts) if model else []
    reading = Task(
        source if jobs == 1 or bundled else pickle.dumps(source),
        strategies,
        needed,
        exact,
        seed,
        factors,
    )
    texts = list(zip(table.index, sentences, contexts, strict=True))
    batches = [texts[start : start + _BATCH] for start in range(0, len(texts), _BATCH)]
    rows = pd.concat(run_batches(reading, batches, jobs, progress), ignore_index=True)
    rows = rows.sort_values("strategy", kind="stable", ignore_index=True)
    if model:
        by_row = dict(zip(table.index, bits, strict=True))
        places = zip(rows["row"], rows["position"], strict=True)
        rows[measured.LM_SURPRISAL] = [by_row[row][position - 1] for row, position in places]
    words = _describe(rows, table, strategies, needed, language)
    for name, each in links.items():
        own = words["strategy"] == name
        words.loc[own, "predicted_rt"] = each.predict(words[own])
    _warn_of_failures(words)
    warn_of_unknown_words(words, sentences, grammar, language)
    if not wrong_language(sentences, grammar):
        warn_of_borrowing(words, links, task)
        warn_of_doubts(words, links, task)
    # The measures stand after the word, with the status after those that every table has.
    front = list(words.columns[: words.columns.get_loc("status")])
    core = [name for name in wanted if name in measured.DEFAULT_MEASURES[:6]]
    rest = [name for name in words if name not in (*front, *needed, "status")]
    return words[[*front, *core, "status", *(n for n in wanted if n not in core), *rest]]


def resolve_strategies(given: str | Strategy | Sequence[str | Strategy] | None) -> list[Strategy]:
    """One or several strategies, each once and under a name of its own."""
    several: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    with blaming_user_code():
        strategies = [make_strategy(each) for each in several or [None]]
    named: dict[str, Strategy] = {}
    for strategy in strategies:
        if named.setdefault(strategy.name, strategy) != strategy:
            raise InputError(f"two strategies are called {strategy.name}; give one another name=")
    return list(named.values())


def _refuse_long(table: pd.DataFrame, place: str) -> None:
    for item, sentence in zip(table["item"], table["sentence"], strict=True):
        refuse_long(sentence, MAX_TOKENS, MAX_SENTENCES, f"{place}item {item}: ")


def _describe(
    rows: pd.DataFrame,
    table: pd.DataFrame,
    strategies: list[Strategy],
    measures: tuple[str, ...],
    language: str,
) -> pd.DataFrame:
    """Put the stimuli's columns beside the measures, and give each column its type."""
    stimuli = table.loc[rows["row"]].reset_index(drop=True)
    words = stimuli[["item", "condition"]].copy()
    words["strategy"] = np.array([strategy.name for strategy in strategies])[rows["strategy"]]
    if "subject" in rows:
        words["subject"] = rows["subject"]
    words[["position", "word"]] = rows[["position", "word"]]
    words["roi"] = rows["position"] - stimuli["critical"]
    regions = label_regions(regions_of(table), rows["row"].to_numpy(), rows["position"].to_numpy())
    words = words.assign(**regions, status=rows["status"])
    if set(measured.OF_WORD) & set(measures):
        features = word_features(rows["word"], language)
        rows = rows.assign(**dict(zip(measured.OF_WORD, features, strict=True)))
    whole = all(s.reader_count <= 1 or getattr(s, "trials", False) for s in strategies)
    for name in measures:
        kind = "string" if name in measured.TEXTS else "int64" if name == "length" else "float64"
        words[name] = rows[name].astype(kind) if name in rows else np.nan
        if whole and name in measured.COUNTS and (words[name] % 1 == 0).all():
            words[name] = words[name].astype("int64")
    if REFERENTIAL_COST in measures:
        words.loc[unseen_context(strategies, table, rows), REFERENTIAL_COST] = np.nan
    described = ["item", "condition", *(["regions", "region_names"] if regions else [])]
    for name in stimuli.columns.drop(described, errors="ignore"):
        if name not in _USED or (
            name != "sentence" and table[name].replace("", None).notna().any()
        ):
            clashes = name in words or name in measured.MEASURES
            words[f"stimulus_{name}" if clashes else name] = stimuli[name]
    return words


def _warn_of_failures(words: pd.DataFrame) -> None:
    failed = words["status"] == NO_PARSE
    if "surprisal" in words:
        failed |= words["surprisal"].isna()
    sentences = words[failed].drop_duplicates(["item", "condition"])
    if len(sentences):
        first = sentences.iloc[0]
        warnings.warn(
            f"the grammar cannot parse {len(sentences)} of the sentences; the first is item "
            f"{first['item']}, at {first['word']!r} ({first['status']}); see the status column",
            PsyparseWarning,
            stacklevel=3,
        )
