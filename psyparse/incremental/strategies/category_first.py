"""A word's category is chosen before the parser sees it, and the parser must make room."""

from __future__ import annotations

from typing import TYPE_CHECKING

from psyparse.incremental.options import Option
from psyparse.incremental.strategies.base import Strategy

if TYPE_CHECKING:
    from psyparse.incremental.viability import Viability

_READERS = 20
#: A category that fewer readers than this take is ignored.
_LEAST_SHARE = 0.1


class CategoryFirst(Strategy):
    """Modular lexical access, after Corley and Crocker, in front of a `Frequency` parser.

    Readers take a word's category from the word and the one before it, in proportion to how
    often it has that category there. Those whose analysis has no room for it revise, even where
    another category would have let them go on: in *the worker paid the bonus bought*, they hear a
    tensed verb and not a participle. All then continue with the analysis that most of them hold.

    A revision's cost is weighted by how sure the reader had been, so giving up a mere guess
    costs little.
    """

    broad_tolerance = 2.0

    @property
    def reader_count(self) -> int:
        return _READERS

    def divide(self, usual: Option, viability: Viability) -> list[Option]:
        choices: list[Option] = []
        for category, share in viability.local_categories(usual.source):
            if share >= _LEAST_SHARE and not viability.means_the_same(category, usual.word_class):
                repairs = viability.repairs_for(usual.source, category)
                if repairs and (repair := min(repairs, key=self.effort)).revision:
                    choices += [repair] * round(share * _READERS)
        return ([usual] * (_READERS - len(choices)) + choices)[:_READERS]

    def commitment(self, revised: Option) -> float:
        # Without dependencies there is no telling which rivals meant the same, so all count.
        if not revised.partial.links:
            return min(revised.source.probability, 1.0)
        return revised.confidence
