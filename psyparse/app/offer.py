"""What the menus offer. Strategies and models can name files, so the page only chooses them."""

from collections.abc import Sequence
from dataclasses import dataclass

from psyparse.experiments.theories import EVERY_STRATEGY
from psyparse.simulation.run import resolve_strategies

LANGUAGE_MODELS = ("HuggingFaceTB/SmolLM2-135M", "distilgpt2", "gpt2")


@dataclass(frozen=True)
class Offer:
    strategies: tuple[str, ...]
    language_models: tuple[str, ...]

    @staticmethod
    def including(strategies: Sequence[str], language_models: Sequence[str]) -> "Offer":
        """The usual choices, and those that the command line added."""
        for each in strategies:
            resolve_strategies(each)
        return Offer(
            tuple(dict.fromkeys([*EVERY_STRATEGY, *strategies])),
            tuple(dict.fromkeys([*language_models, *LANGUAGE_MODELS])),
        )
