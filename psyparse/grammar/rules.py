"""Context-free grammars, as their authors wrote them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Word:
    """A terminal symbol. Categories are plain strings."""

    text: str


@dataclass(frozen=True, slots=True)
class Rule:
    """A production. An empty ``rhs`` is an empty rule."""

    lhs: str
    rhs: tuple[str | Word, ...]
    weight: float = 1.0


@dataclass(frozen=True, eq=False)
class Grammar:
    """Rules and a start symbol.

    ``weights`` says what the rules' weights are. With ``"none"`` the author gave none, and each
    rule's weight is its equal share of its symbol's probability.
    """

    rules: tuple[Rule, ...]
    start: str
    weights: Literal["none", "probability", "cost"] = "probability"
