"""Options that several commands take."""

from typing import Annotated

from typer import Option

from psyparse.cli.common import pairs
from psyparse.errors import InputError

LanguageModel = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A causal language model, such as HuggingFaceTB/SmolLM2-135M or gpt2, or its folder; "
        "it gives lm_surprisal. gpt2:correct_spaces=true counts each space with the word before. "
        "Needs psyparse[lm].",
    ),
]
LinkFor = Annotated[
    str | None,
    Option(
        metavar="experiments|text",
        help="Which bundled link gives the times. By default experiments if the stimuli name a "
        "critical word, and otherwise text.",
    ),
]
Checks = Annotated[
    list[str] | None,
    Option(
        "--check",
        metavar="NAME=FACTOR",
        help="Multiply the weight of a check that `psyparse checks` lists; 0 switches it off, and "
        "all=0 every one. Repeat for several.",
    ),
]


def check_factors(options: list[str] | None) -> dict[str, float]:
    """The factors that repeated ``--check`` options give."""
    found = {}
    for name, factor in pairs(options).items():
        try:
            found[name] = float(factor)
        except ValueError:
            raise InputError(f"--check {name} needs a number, such as 0, not {factor!r}") from None
    return found
