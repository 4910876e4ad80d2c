"""The language models that a job needs."""

from typing import Any

import psyparse
from psyparse.app.jobs.base import Progress, beside
from psyparse.simulation.run import resolve_strategies


def load_models(keywords: dict[str, Any], progress: Progress) -> None:
    """Load any language models first, so that their wait and their errors are known as theirs."""
    if name := keywords.get("language_model"):
        progress(f"Loading {name}, which is downloaded the first time", 0, 0)
        with beside("use_model"):
            psyparse.LanguageModel.of(name).surprisals(["A"], [""])
    with beside("strategy"):
        for each in filter(needs_model, keywords.get("strategy", ())):
            progress(f"Loading the model of {each}, which is downloaded the first time", 0, 0)
            psyparse.Reader(strategy=each, language_model=name)


def needs_model(strategy: str) -> bool:
    return any(each.language_models for each in resolve_strategies(strategy))
