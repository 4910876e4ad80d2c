"""The lines that stand over a sentence's parses."""

import math

from psyparse.fullparse.charts import weight_text
from psyparse.fullparse.run import Parse, Parses
from psyparse.grammar.rules import Grammar


def _is_weighted(parses: Parses) -> bool:
    return not isinstance(parses.grammar, Grammar) or parses.grammar.weights != "none"


def summary(parses: Parses, shown: int) -> str:
    """How many parses there are, and how many of them are `shown`."""
    text = {0: "No parse", 1: "1 parse", math.inf: "Infinitely many parses"}.get(
        parses.count, f"{parses.count:,} parses"
    )
    if _is_weighted(parses) and parses.count and parses.log2_probability is not None:
        text += f", total probability {weight_text(parses.log2_probability)}"
    if 0 < shown < parses.count:
        text += f"; the best {shown} shown"
    if parses.algorithm in ("top-down", "shift-reduce", "bottom-up-chart"):
        text += f" ({parses.steps:,} steps, {parses.backtracks:,} backtracks)"
    return text


def caption(parses: Parses, rank: int, parse: Parse) -> str:
    """One parse's rank, and its weight if the grammar has weights."""
    bits = parse.log2_probability
    label = f"cost {parse.weight:g}" if bits is None else f"probability {weight_text(bits)}"
    return f"{rank}. {label}" if _is_weighted(parses) else f"{rank}."
