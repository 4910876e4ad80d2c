"""The proposal for how a table is laid out, from the knowledge of each program and of any table."""

import pandas as pd

from psyparse.data.labs import eyetracking, gorilla, wide
from psyparse.data.recipes import columns, rows
from psyparse.data.recipes.draft import Draft
from psyparse.data.recipes.rules import COLUMNS, OWN_READERS, Rules
from psyparse.data.tables.frames import Table

_DECIDED = ("row", "numbering", "measure", "leave_out", "questions", "skipped")


def propose_layout(table: Table, given: Rules, selected: pd.Series) -> Rules:
    """The rules that were given, with a guess for each open decision on rows and columns."""
    if set(COLUMNS) <= set(given.columns) and all(getattr(given, x) is not None for x in _DECIDED):
        return given
    draft = Draft(table, given, selected)
    if given.format in OWN_READERS:
        # Its own names are settled, so synonyms could only claim a column that means another thing.
        own = [x for x in COLUMNS if x in draft.unused and draft.is_open(x)]
        draft.columns |= dict(zip(own, own, strict=True))
    elif draft.kept.any():
        _propose_for_table(draft)
    draft.guess(measure="")
    return draft.finished()


def _propose_for_table(draft: Draft) -> None:
    rows.leave_trailer(draft)
    columns.find_labels(draft)
    is_gorilla = gorilla.propose(draft)
    eyetracking.propose(draft)
    if wide.propose(draft):
        rows.leave_practice(draft)
        return
    columns.refuse_fixations(draft)
    columns.find_time(draft)
    columns.find_text(draft, ("response",) * is_gorilla)
    rows.leave_other_screens(draft)
    rows.leave_practice(draft)
    columns.find_position(draft)
    columns.find_choices(draft)
    if draft.columns.get("rt", "").partition("[")[0].endswith(".RT"):
        draft.guess(missing=["0"])  # E-Prime's mark for an omission
