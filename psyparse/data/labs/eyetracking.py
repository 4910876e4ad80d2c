"""An eye-tracker's report with a row for each interest area, and a column for each measure."""

import re

from psyparse.data.ledger import OTHER_MEASURE
from psyparse.data.recipes.draft import Draft
from psyparse.data.tables.headers import header_key
from psyparse.errors import InputError

# Each measure's names without their ending, Data Viewer's first; and its abbreviations.
_MEASURES = {
    "first-pass": ("firstrundwell firstrun gaze firstpass", "gd fprt fp fpt"),
    "go-past": ("regressionpath gopast firstrungopast", "rpd gpt gp rp"),
    "total": ("dwell total totalfixation totalviewing", "tft trt tvt tt"),
    "first-fixation": ("firstfixation firstfix first", "ffd ff"),
}
MEASURE_NAMES = tuple(_MEASURES)
_ENDINGS = ("time", "duration", "dur", "readingtime", "rt", "timems", "durationms", "times")
_BARE = ("firstpass", "gopast", "regressionpath", "firstrungopast", "firstfixation")
_BY_HEADER = {
    key: name
    for name, (stems, short) in _MEASURES.items()
    for key in (
        *(x + stem + y for x in ("ia", "", "word") for stem in stems.split() for y in _ENDINGS),
        *(stem for stem in stems.split() if stem in _BARE),
        *short.split(),
    )
}
HEADERS = {key for key in _BY_HEADER if len(key) > 3}
# Columns that mark a word which the eyes passed over at first, and the value that says so.
_SKIPS = {"iaskip": 1, "firstrunskip": 1, "iafirstfixprogressive": 0, "fpfix": 0}


def measure_named(measure: str) -> str:
    if header_key(measure) not in (*_BY_HEADER, "total"):
        raise InputError(f"no measure is called {measure!r}; there are {', '.join(_MEASURES)}")
    return _BY_HEADER.get(header_key(measure), "total")


def propose(draft: Draft) -> None:
    """Which of the table's eye-movement measures is the time, and which words were skipped."""
    wanted = draft.given.measure
    if wanted == "":
        return
    measure = _choose_rows(draft, wanted) or _choose_column(draft, wanted)
    if not measure:
        return
    flags = {draft.find(key): value for key, value in _SKIPS.items() if draft.find(key)}
    skipped = [f"{x}={value}" for x, value in flags.items()] if measure != "total" else []
    draft.guess(measure=measure, missing=["0"], skipped=skipped, row="word", cumulative="no")
    if measure != "total" and not flags and header_key(draft.columns["rt"]).startswith("ia"):
        draft.warn(
            "there is no column IA_SKIP, so a word that was passed over and read only later counts "
            f"as if it had a {measure} time; add that column to the report"
        )


def _choose_column(draft: Draft, wanted: str | None) -> str | None:
    if not draft.is_open("rt"):
        return wanted or _BY_HEADER.get(header_key(draft.columns["rt"]))
    keys = {header_key(header): header for header in reversed(draft.unused)}
    found: dict[str, str] = {}
    for key, name in _BY_HEADER.items():
        if key in keys and not draft.is_flag(keys[key]):
            found.setdefault(name, keys[key])
    is_report = any(re.fullmatch(r"ia(id|num|index)", key) for key in keys)
    if not wanted and (not found or (any(draft.named("rt")) and not is_report)):
        return None
    measure = wanted or next(iter(found))
    if measure not in found:
        has = f"it has {', '.join(found)}" if found else "name its column with --column rt=HEADER"
        raise InputError(f"{draft.place}: no column for the measure {measure}; {has}")
    draft.columns["rt"] = found[measure]
    if wanted is None:
        others = f"; --measure chooses among {', '.join(found)}" if len(found) > 1 else ""
        draft.warn(f"the times are {measure} times, from {found[measure]}{others}")
    return measure


def _choose_rows(draft: Draft, wanted: str | None) -> str | None:
    """Where each measure has rows of its own, keep those of one."""
    for header in filter(None, map(draft.find, ("measure", "meas", "fixationtype", "dv"))):
        labels = {
            _BY_HEADER.get(header_key(x), header_key(x)): x for x in draft.sample(header).unique()
        }
        found = [name for name in _MEASURES if name in labels]
        values = [draft.columns.get("rt"), *(x for own in draft.named("rt") for x in own)]
        rt = next(filter(None, [*values, draft.find("value", "dv")]), header)
        if found and rt != header and (not wanted or wanted in found):
            if not wanted and len(found) > 1:
                draft.warn(
                    f"the times are {found[0]} times; --measure chooses among {', '.join(found)}"
                )
            draft.columns["rt"] = rt
            draft.leave_out(OTHER_MEASURE, [f"{header}!={labels[wanted or found[0]]}"])
            return wanted or found[0]
    return None
