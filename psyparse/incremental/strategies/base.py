"""What every strategy is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from random import Random
from typing import TYPE_CHECKING, Any, ClassVar

from psyparse.errors import InputError

if TYPE_CHECKING:
    from psyparse.chart.prefix import Favoured
    from psyparse.grammar.load import AnyGrammar
    from psyparse.incremental.options import Option
    from psyparse.incremental.viability import Viability


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """A theory of how readers choose among analyses. Subclass it and write `preference`.

    Parameters
    ----------
    tolerance : float, optional
        An analysis is viable while it is within this many bits of the best one. By default it is
        unlimited for a small or unweighted grammar, and `broad_tolerance` for any other.
    budget : float
        The dearest revision that the reader can make. Past it, the reader breaks down.
    name : str, optional
        What the word table calls it. By default, the class's name with hyphens.
    """

    tolerance: float | None = None
    budget: float = inf
    name: str = field(default="", compare=False)

    #: The default tolerance under a broad-coverage grammar.
    broad_tolerance: ClassVar[float] = 1.0

    def __post_init__(self) -> None:
        for parameter in ("tolerance", "budget"):
            if not (getattr(self, parameter) or 0) >= 0:
                raise InputError(f"a strategy's {parameter} cannot be {getattr(self, parameter)}")
        if not self.name:
            hyphenated = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", type(self).__name__).lower()
            object.__setattr__(self, "name", hyphenated)

    def preference(self, option: Option) -> Any:
        """A sort key: of the viable options, the reader takes the one with the lowest."""
        return option.bits

    def effort(self, option: Option) -> Any:
        """The sort key among revisions. By default, two units of cost weigh as much as a bit."""
        return option.bits + option.cost / 2

    def choose(self, options: Sequence[Option], random: Random) -> Sequence[Option]:
        """The options to hold, the favourite first. A serial reader holds one."""
        return [min(options, key=self.effort if options[0].revision else self.preference)]

    # The rest is how the bundled strategies steer the engine.

    @property
    def _readers(self) -> int:
        """How many readers to simulate. With none, only the chart's measures are defined."""
        return 1

    @property
    def _width(self) -> int:
        """How many analyses one reader can hold."""
        return 1

    def _tolerance(self, broad: bool) -> float:
        if self.tolerance is None:
            return self.broad_tolerance if broad else inf
        return self.tolerance

    def _in_context(self, grammar: AnyGrammar, context: str) -> tuple[Strategy, AnyGrammar]:
        """The strategy and the grammar as they are after reading a context."""
        return self, grammar

    def _divide(self, usual: Option, viability: Viability) -> list[Option] | None:
        """For readers who share one analysis: what each does, where most would do the usual."""
        return None

    def _favours(self, held: Option) -> Favoured | None:
        """Which phrase of the analysis held, if any, the context expects to go on."""
        return None
