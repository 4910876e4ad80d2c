"""A revision as the taking back of commitments that matter to meaning.

Those are a word's being a verb or not, what a phrase depends on and as what, and where a gap is.
A change of label, of bracketing or of a comma's place that leaves them alone is no revision.
"""

from __future__ import annotations

from psyparse.dependencies import names as n
from psyparse.dependencies.analyser import Dependencies
from psyparse.dependencies.commitment_kernels import (
    FILLED,
    LOSS,
    MOVED,
    RECATEGORISED,
    taken_back,
)
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.revision import GAP, MAX_COST, PROVISIONAL_COST, Revision, compare


def takes_back(old: Candidate, new: Candidate, gaps: bool = False) -> bool:
    """Whether the new analysis takes back anything of the old, which has no more tokens.

    Under a grammar that knows no dependencies, their phrases decide.
    """
    if old.links and new.links:
        return bool(taken_back(old.links.table, new.links.table, new.links.words, gaps))
    change = compare(old.node() if old.length else None, new.node(), new.place.tables)
    return change.revision is not None


def mean_otherwise(one: Candidate, other: Candidate, gaps: bool = False) -> bool:
    """Whether either of two analyses of the same tokens takes back something of the other."""
    return takes_back(one, other, gaps) or takes_back(other, one, gaps)


def revision_of(
    old: Dependencies, new: Dependencies, gaps: bool, earlier: Dependencies | None = None
) -> Revision | None:
    """What is taken back, if anything. With ``gaps``, a gap that was posited counts.

    ``earlier`` is the analysis before the old one's last word. If that word's category changes,
    only what is taken back of the earlier analysis counts in full.
    """
    words = taken_back(old.table, new.table, new.words, gaps)
    if not words:
        return None
    cost: float = min(sum(what.bit_count() for _, what in words), MAX_COST)
    if words[-1][0] == len(old.table) - 1 and words[-1][1] & RECATEGORISED:
        settled = revision_of(earlier, new, gaps) if earlier else None
        cost = settled.cost if settled else PROVISIONAL_COST
    return Revision(_kind(words, new), cost, words[0][0], tuple(words))


def _kind(words: list[tuple[int, int]], new: Dependencies) -> str:
    if any(what & RECATEGORISED for _, what in words):
        return "category"
    if any(what & LOSS for _, what in words):
        return "extraction"
    if all(what == FILLED for _, what in words):
        return GAP
    table = new.table
    lowered = any(table[table[word, n.UNIT], n.ROLE] == n.SUBJECT for word, _ in words)
    return "attachment" if not lowered and any(what & MOVED for _, what in words) else "lowering"
