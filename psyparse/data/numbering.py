"""Times that come without their text: do their numbers count words, or regions?"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from psyparse.data.regions import Regions
from psyparse.data.tables import cells
from psyparse.data.tables.headers import header_key

NO_TEXT = (
    "the positions stop well before the sentences end, so they seem to count regions; mark the "
    "regions in the stimuli, or add a word column with each region's text"
)
NO_REGION = (
    "the stimulus has no such region; mark its regions, with these names if they are no numbers, "
    "as in [NAME: the horse] [NAME: fell]"
)
# Names that say where a region lies from the critical one, as in precritical or spillover2.
_RELATIVE = re.compile(
    r"(?:(pre)(?:crit(?:ical)?|target)?|(crit(?:ical)?|target)|post(?:crit(?:ical)?|target)?|spill(?:over)?)(?:region|word)?(\d?)"
)
_REGION_HEADERS = ("reg", "segment", "chunk", "phrase", "roi")


def region_column(times: pd.DataFrame) -> pd.Series | None:
    """The column that the positions were taken from, if it is headed *region* or the like."""
    for name in times:
        if header_key(name).startswith(_REGION_HEADERS):
            labels = cells.by_value(times[name], cells.clean)
            numbers = cells.by_value(labels, lambda x: re.sub(r"^(?!-\d)\D+", "", x))
            if (numbers == times["position"].astype(str)).all():
                return labels
            trial = [times[key] for key in ("subject", "item", "condition") if key in times]
            in_order = (times["position"] == labels.groupby(trial).cumcount() + 1).mean() > 0.9
            once = not pd.concat([*trial, labels], axis=1).duplicated().mean() > 0.1
            if in_order and once and (numbers == "").any():
                return labels
    return None


def offset_of(label: str) -> int | None:
    """How many regions after the critical one a name puts its region, if it is such a name."""
    if not (parts := _RELATIVE.fullmatch(header_key(label))) or (parts[2] and parts[3]):
        return None
    return 0 if parts[2] else int(parts[3] or 1) * (-1 if parts[1] else 1)


def round_critical(
    rows: pd.DataFrame, labels: pd.Series, stimuli: pd.DataFrame, regions: Sequence[Regions]
) -> pd.DataFrame | None:
    """As `by_numbers`, if every label has an `offset_of` of its own that no stimulus overrules.

    In a sentence with no marked regions, each is one word.
    """
    names = list(labels[rows.index].unique())
    offsets = {name: offset_of(name) for name in names}
    named = any(cut.called(name) for cut in regions for name in names)
    if named or None in offsets.values() or len(set(offsets.values())) < len(names):
        return None
    spans = []
    for index, label in zip(rows["stimulus"], labels[rows.index], strict=True):
        sentence, critical = stimuli["sentence"].iat[index], stimuli["critical"].iat[index]
        cut = regions[index] or Regions((1,) * len(sentence.split()))
        filled = [number for number, size in enumerate(cut.sizes, 1) if size]
        at = (
            -1 if pd.isna(critical) else filled.index(cut.of_word(critical)) + (offsets[label] or 0)
        )
        fits = pd.notna(critical) and 0 <= at < len(filled)
        spans.append(
            (cut.starts[filled[at] - 1], cut.sizes[filled[at] - 1], "")
            if fits
            else (0, 0, NO_REGION)
        )
    return pd.DataFrame(spans, rows.index, ["position", "n_words", "reason"])


def counts_regions(rows: pd.DataFrame, lengths: np.ndarray, headed: bool) -> bool:
    """Whether wordless rows are regions. `lengths` has the words of each row's sentence.

    Positions that start at the first word and never come near the last are no words' positions.
    Those of a few critical words, which start later, may be.
    """
    rows = rows.assign(near_end=rows["position"] + 1 >= lengths, long=lengths > 3)
    sentences = rows.groupby("stimulus").agg(
        first=("position", "min"), near_end=("near_end", "any"), long=("long", "any")
    )
    short = ~sentences["near_end"][sentences["long"]]
    if short.empty or short.mean() < 0.9:
        return False
    return headed or bool((sentences["first"] <= 1).mean() > 0.5)


def by_numbers(
    rows: pd.DataFrame, regions: Sequence[Regions], labels: pd.Series | None
) -> pd.DataFrame:
    """Each row's `position`, `n_words` and `reason`, from the stimulus's own regions."""
    zero = int(rows["position"].min() == 0)
    keys = rows[["stimulus"]].assign(
        number=rows["position"] + zero, label="" if labels is None else labels[rows.index]
    )
    keys["last"] = keys.groupby("stimulus")["number"].transform("max")
    spans = []
    for index, number, label, last in keys.drop_duplicates().itertuples(index=False):
        cut = regions[index]
        filled = list(cut.timed) or [n for n, size in enumerate(cut.sizes, 1) if size]
        if named := cut.called(label):
            number = named[0]
        elif (
            label and not re.fullmatch(r"\D{0,7}\d+", label) and (cut.names or last != len(filled))
        ):
            number = 0
        elif (last == len(filled) or cut.timed) and 0 < number <= len(
            filled
        ):  # the others were not counted
            number = filled[number - 1]
        elif last > len(cut.sizes):
            number = 0  # the times cut the sentence in another way
        if number in filled:
            spans.append((cut.starts[number - 1], cut.sizes[number - 1], ""))
        else:
            spans.append((0, 0, NO_REGION if cut else NO_TEXT))
    found = pd.DataFrame(spans, columns=["position", "n_words", "reason"])
    return found.iloc[keys.groupby(list(keys), sort=False).ngroup()].set_axis(rows.index)
