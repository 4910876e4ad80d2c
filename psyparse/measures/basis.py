"""What a predicted effect rests on, and whether the model sees any difference at all."""

from collections.abc import Mapping

from psyparse.measures.link_terms import BASELINE
from psyparse.measures.tasks import TYPICAL_MS

NONE = "none"
#: Bases whose effects stray alike: no theory, a word's probability, or what the reader did.
BLIND, EXPECTATION, STRUCTURE = FAMILIES = ("blind", "expectation", "structure")
_OF_EXPECTATION = ("surprisal", "misfit", "language model")
# Less than this share of a typical effect is no difference.
_LEAST = 0.1


def basis_of(parts: Mapping[str, float], task: str) -> str:
    """The term that gives the most of an effect, or `NONE`. `parts` has each term's ms."""
    sizes = {term: abs(ms) for term, ms in parts.items()}
    if max([abs(sum(parts.values())), *sizes.values()]) < _LEAST * TYPICAL_MS[task]:
        return NONE
    return max(sizes, key=sizes.__getitem__)


def is_blind(basis: str) -> bool:
    """An empty basis is one that is not known."""
    return family_of(basis) == BLIND


def family_of(basis: str) -> str:
    """Length, frequency and position are no theory's doing, so they count as blind too."""
    if basis in (NONE, *BASELINE):
        return BLIND
    return EXPECTATION if basis.endswith(_OF_EXPECTATION) else STRUCTURE
