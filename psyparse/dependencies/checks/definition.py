"""What a check is."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import cleandoc

from psyparse.compiling import lean_helper
from psyparse.dependencies import names as n
from psyparse.dependencies.predicates import Parse

#: What a check's weight measures. The first two change an analysis's probability.
BITS, LEARNT_BITS = "bits", "times the word's own bits"
#: The others say how much of a mishap is counted in a measure, or only that a habit is on.
AGREEMENT_ERROR, FILLED_GAP, COST, SWITCH = "agreement_error", "filled_gap", "reanalysis_cost", "on"

#: What a test answers where it has nothing to say. Otherwise a rule answers how far the word
#: breaks it, from 0 (or False) to 1 (or True), and a learnt preference answers in bits.
SILENT = -1000.0

Test = Callable[[Parse, int], float]


@dataclass(frozen=True)
class Check:
    """One assumption about English or its readers. Its weight stands in `weights.json`."""

    name: str
    #: A sentence that says what it knows.
    knows: str
    #: A sentence in which it acts.
    example: str
    #: The kind of construction that it was written for.
    construction: str
    unit: str = BITS
    #: What it asks of each word of an analysis. A check of the reader's own has none.
    test: Test | None = None
    #: The kinds of word that it is asked of.
    of: int = n.WORDS
    #: Whether a reader notices a breach only after it has put the word in its usual place.
    noticed_late: bool = False
    #: Whether it says which reflexive comes, and so changes that word's surprisal.
    predicts_form: bool = False


def check(
    example: str,
    construction: str,
    unit: str = BITS,
    *,
    of: int = n.WORDS,
    noticed_late: bool = False,
    predicts_form: bool = False,
) -> Callable[[Test], Check]:
    """Make a check of a test. The function gives it its name, and the docstring its sentence."""

    def define(test: Test) -> Check:
        name, knows = (
            test.__name__.replace("_", "-"),
            " ".join(cleandoc(test.__doc__ or "").split()),
        )
        return Check(
            name,
            knows,
            example,
            construction,
            unit,
            lean_helper(test),
            of,
            noticed_late,
            predicts_form,
        )

    return define
