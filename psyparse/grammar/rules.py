"""Context-free grammars, as their authors wrote them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from psyparse.errors import InputError
from psyparse.grammar.unknown import signatures

MAX_RULES = 500_000
MAX_CATEGORIES = 50_000
MAX_RULE_LENGTH = 200

Weights = Literal["none", "probability", "cost"]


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


@dataclass(frozen=True, eq=False, repr=False)
class Grammar:
    """Rules and a start symbol.

    ``weights`` says what the rules' weights are. With ``"none"`` the author gave none, and each
    rule's weight is its equal share of its symbol's probability. ``clauses`` holds the categories
    that the author declared to be clauses, and is empty if there was no declaration.

    In an ``annotated`` grammar, ``NP^S`` is a kind of ``NP``, and a symbol that begins with ``@``
    only helps to build its parent. Trees show neither: see `category`.
    """

    rules: tuple[Rule, ...]
    start: str
    weights: Weights = "probability"
    clauses: frozenset[str] = frozenset()
    annotated: bool = False

    def __post_init__(self) -> None:
        if len(self.rules) > MAX_RULES:
            raise InputError(f"the grammar has more than the limit of {MAX_RULES:,} rules")
        if len(self.rules_of) > MAX_CATEGORIES:
            raise InputError(
                f"the grammar has more than the limit of {MAX_CATEGORIES:,} categories"
            )

    @staticmethod
    def from_text(text: str, start: str | None = None) -> Grammar:
        """Read a grammar in the text format, such as ``S -> NP VP [0.9] | 'yes' [0.1]``."""
        from psyparse.grammar.text import parse_grammar

        return parse_grammar(text, start=start)

    def to_text(self) -> str:
        """The grammar in the text format; reading that gives the same grammar."""
        from psyparse.grammar.notation import write_grammar

        return write_grammar(self)

    @cached_property
    def rules_of(self) -> Mapping[str, tuple[Rule, ...]]:
        """Each category's rules, in the order written."""
        grouped: dict[str, list[Rule]] = {}
        for rule in self.rules:
            grouped.setdefault(rule.lhs, []).append(rule)
        return {category: tuple(rules) for category, rules in grouped.items()}

    @cached_property
    def vocabulary(self) -> frozenset[str]:
        """Every terminal, the classes of unknown words included."""
        return frozenset(s.text for rule in self.rules for s in rule.rhs if isinstance(s, Word))

    def terminal(self, token: str) -> str | None:
        """The grammar's word for a token: itself, else its unknown-word class, else None.

        A straight apostrophe also finds a curly one, and a bracket its treebank spelling.
        """
        if token in self.vocabulary:
            return token
        spellings = (
            token.replace("’", "'"),
            token.replace("'", "’"),
            token.replace("(", "-LRB-").replace(")", "-RRB-"),
        )
        return next((w for w in (*spellings, *signatures(token)) if w in self.vocabulary), None)

    def category(self, symbol: str) -> str | None:
        """The label that a symbol has in trees; None for a helper, whose children replace it."""
        if not self.annotated:
            return symbol
        return None if symbol.startswith("@") else symbol[0] + symbol[1:].partition("^")[0]

    def __repr__(self) -> str:
        return f"<Grammar of {len(self.rules)} rules, start {self.start}>"
