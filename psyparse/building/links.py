"""The bundled links from measures to milliseconds: the scoreboard's fit to everything."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from psyparse.benchmarks.collection import read_collection
from psyparse.benchmarks.links import links_by_task
from psyparse.benchmarks.rivals import NEEDS_MODEL, rivals
from psyparse.benchmarks.scoreboard import read_sentences
from psyparse.benchmarks.sentences import distinct_sentences
from psyparse.experiments.theories import Theories
from psyparse.incremental.strategies import STRATEGIES
from psyparse.measures.link import BUNDLED_LINKS, FALLBACK, save_links
from psyparse.measures.link_terms import REFERENTIAL_COST

# The links that the first release shipped are kept as they were.
_KEPT = "default_links.json"
_LANGUAGE_MODEL = "gpt2"


def build_links(
    data: Path,
    out: Path,
    grammar: str = "english",
    strategies: Sequence[str] = (),
    jobs: int = 1,
    words: pd.DataFrame | None = None,
) -> None:
    """Write a file for each task under `out`, with a link for each strategy.

    `discourse` takes its base's link, and a user's strategy that of `frequency`. With
    `constraint-based` among them, it and the first get a second link, which has GPT-2's surprisal.
    """
    names = list(strategies) or [name for name in STRATEGIES if name != "discourse"]
    readings = read_collection(data).readings
    model = _LANGUAGE_MODEL if NEEDS_MODEL in names else None
    theories = Theories(grammar, names, jobs=jobs, language_model=model)
    sentences = distinct_sentences(readings)
    words = read_sentences(sentences, theories, "en") if words is None else words
    # That measure has a fit of its own, in `building.reference`.
    words = words.drop(columns=REFERENTIAL_COST, errors="ignore")
    found = rivals(readings, sentences, words, _LANGUAGE_MODEL)
    for task, links in links_by_task(found, theories.grammar_record).items():
        if (file := BUNDLED_LINKS[grammar][task]) != _KEPT:
            (out / file).parent.mkdir(parents=True, exist_ok=True)
            save_links(links | {FALLBACK: links.get("frequency", links[names[0]])}, out / file)
