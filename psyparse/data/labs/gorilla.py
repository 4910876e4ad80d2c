"""Gorilla's results, which have a row for each zone of each screen."""

import re

from psyparse.data.ledger import NO_WORD
from psyparse.data.recipes.conditions import AND
from psyparse.data.recipes.draft import Draft
from psyparse.data.tables.headers import header_key


def propose(draft: Draft) -> bool:
    """Which rows are words and which are questions; and whether the table is Gorilla's at all."""
    if not any(header_key(header).startswith("participantp") for header in draft.headers):
        return False
    if not (zone := draft.find("zonetype", "componentname", "objectname")):
        return True
    zones = list(draft.text(zone).unique())
    header, reading = zone, [x for x in zones if "read" in x.casefold()]
    if not reading and (screen := draft.find("screenname", "screen")):
        # A screen for each word, which shows the column that it is named after.
        screens = draft.text(screen).unique()
        named = [x for x in screens if re.search(r"\d", x) and draft.find(header_key(x))]
        if len(named) > 1:
            header, reading = screen, named
            draft.columns.setdefault("word_in", screen)
            draft.columns.setdefault("word", "")
            # Screens that count up give the position even where a row is missing.
            counts = len({x.rstrip("0123456789") for x in named}) == 1
            if counts:
                draft.columns.setdefault("position", screen)
            draft.guess(row="word", numbering="column" if counts else "order")
    reading = reading or [x for x in zones if x == "continue_keyboard"]
    if reading:
        others = AND.join(f"{header}!={value}" for value in reading)
        draft.guess(
            questions=[
                f"{zone}={x}{AND}{others}" if header != zone else f"{zone}={x}"
                for x in _scored(draft, zone, others)
            ]
        )
        draft.leave_out(NO_WORD, [others])
    return True


def _scored(draft: Draft, zone: str, others: str) -> list[str]:
    """The zones that ask a question. A rating has no right answer, and Gorilla scores it 0."""
    kind, attempted = draft.text(zone), draft.text(draft.find("attempt")) != ""
    asks = draft.meeting([others]) & (kind.str.contains("response", case=False) | attempted)
    asks &= ~kind.str.contains("rating|slider|likert", case=False)
    ever_right = asks & (draft.of("correct") == "1")
    return list(kind[ever_right if ever_right.any() else asks].unique())
