"""What the menus offer. Strategies and models can name files, so the page only chooses them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from psyparse.app.jobs.models import needs_model
from psyparse.experiments.theories import EVERY_STRATEGY

LANGUAGE_MODELS = ("HuggingFaceTB/SmolLM2-135M", "distilgpt2", "gpt2")


@dataclass(frozen=True)
class Offer:
    #: Each strategy, and whether it needs a language model.
    strategies: Mapping[str, bool]
    language_models: Sequence[str]

    @staticmethod
    def including(strategies: Sequence[str], language_models: Sequence[str]) -> "Offer":
        """The usual choices, and those that the command line added."""
        return Offer(
            {name: needs_model(name) for name in (*EVERY_STRATEGY, *strategies)},
            tuple(dict.fromkeys([*language_models, *LANGUAGE_MODELS])),
        )
