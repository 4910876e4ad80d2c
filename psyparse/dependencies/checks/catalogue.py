"""All the checks, and their weights for one run."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from psyparse.dependencies.checks import agreement, habits, roles, shape
from psyparse.dependencies.checks.definition import AGREEMENT_ERROR, BITS, LEARNT_BITS, Check
from psyparse.errors import InputError
from psyparse.grammar.load import GrammarSource, load_grammar
from psyparse.grammar.refined.model import RefinedGrammar

# Kernels compile these numbers in: the checks' places in this order.
CHECKS = tuple(
    each
    for module in (agreement, roles, shape, habits)
    for each in vars(module).values()
    if isinstance(each, Check)
)
#: Those that test analyses. Their order is that of the columns of `Dependencies.findings`.
TESTED = tuple(each for each in CHECKS if each.test)
WEIGHTS_FILE = Path(__file__).with_name("weights.json")
ALL = "all"
#: Beyond this, an analysis's weight would leave the range of floating-point numbers.
MAX_FACTOR = 10

#: What a user gives: a factor for each of some checks, by name.
Checks = Mapping[str, float] | None


@cache
def stored_weights() -> dict[str, dict[str, Any]]:
    """Each check's ``weight`` and its ``source``, with any counts behind it."""
    return json.loads(WEIGHTS_FILE.read_text("utf-8"))


@dataclass(frozen=True)
class Weights:
    """Each check's stored weight, times the user's factor."""

    factors: tuple[tuple[str, float], ...] = ()

    @staticmethod
    def of(checks: Checks, grammar: GrammarSource = "english") -> Weights:
        """From factors by name. That of ``all`` serves each check that has none of its own."""
        if not isinstance(checks, Mapping | None):
            raise InputError(f"checks are factors by name, such as {{'all': 0}}, not {checks!r}")
        factors: dict[str, float] = {}
        for given, factor in (checks or {}).items():
            name = _known(given)
            if not (isinstance(factor, Real) and 0 <= float(factor) <= MAX_FACTOR):
                raise InputError(
                    f"the factor of the check {name} is a number from 0 to {MAX_FACTOR}, "
                    f"not {factor!r}"
                )
            if factors.setdefault(name, float(factor)) != factor:
                raise InputError(f"the check {name} is given two factors")
        if (named := sorted(set(factors) - {ALL})) and not has_checks(grammar):
            raise InputError(
                f"this grammar knows no dependencies, so it has no check {named[0]}; "
                "the checks are those of english"
            )
        return Weights(tuple(factors.items())) if factors else USUAL

    def without(self, name: str) -> Weights:
        """The same, with one check or ``all`` switched off."""
        others = {} if name == ALL else dict(self.factors)
        return Weights(tuple((others | {name: 0.0}).items()))

    @cached_property
    def _by_name(self) -> dict[str, float]:
        factors, stored = dict(self.factors), stored_weights()
        usual = factors.get(ALL, 1.0)
        return {c.name: stored[c.name]["weight"] * factors.get(c.name, usual) + 0.0 for c in CHECKS}

    def __getitem__(self, check: Check) -> float:
        return self._by_name[check.name]

    @cached_property
    def totals(self) -> np.ndarray:
        """What a finding of each tested check (rows) adds to each total of an analysis (columns).

        The totals are its bits; those for broken rules, for rules that are noticed late, and for
        the form of a reflexive; and its errors of agreement.
        """
        shares = [
            (
                c.unit in (BITS, LEARNT_BITS),
                c.unit == BITS and self[c] < 0,
                c.noticed_late,
                c.predicts_form,
                c.unit == AGREEMENT_ERROR,
            )
            for c in TESTED
        ]
        return np.array(shares) * np.array([[self[c]] for c in TESTED])

    @cached_property
    def breakable(self) -> np.ndarray:
        """Which of the tested checks are rules that are on, as against preferences and rewards."""
        return np.array(
            [
                self[c] < 0 if c.unit == BITS else c.unit != LEARNT_BITS and self[c] > 0
                for c in TESTED
            ]
        )

    def __str__(self) -> str:
        return ", ".join(f"{name}={factor:g}" for name, factor in self.factors)


USUAL = Weights()


def has_checks(grammar: GrammarSource) -> bool:
    """Whether a grammar has the facts about words that the checks need."""
    opened = load_grammar(grammar)
    return isinstance(opened, RefinedGrammar) and opened.facts is not None


def _known(given: object) -> str:
    name, names = str(given).strip().lower().replace("_", "-"), [ALL, *(c.name for c in CHECKS)]
    if name not in names:
        close = get_close_matches(name, names, 1)
        hint = f"did you mean {close[0]}? " if close else ""
        raise InputError(f"there is no check {given!r}; {hint}choose from {', '.join(names)}")
    return name
