"""Reading times laid out for a person to check: their counts, and one trial."""

import re

import pandas as pd

from psyparse.data.labs.labels import NOT_EXPERIMENTAL

_WIDTH = 80
_MOST_WORDS = 40


def tally(times: pd.DataFrame) -> str:
    """How many times, subjects, items and conditions there are."""
    labels = [name for name in ("subject", "item", "condition") if name in times]
    counts = [f"{name}s: {times[name].nunique():,}" for name in labels]
    return ", ".join([f"times: {len(times):,}", *counts])


def in_whole_ms(times: pd.DataFrame) -> pd.DataFrame:
    """The same, to be written without a decimal point if no time needs one."""
    whole = (times["rt"].dropna() % 1 == 0).all() and times["rt"].abs().max() < 2**53
    return times.astype({"rt": "Int64"}) if whole else times


def sample_trial(times: pd.DataFrame) -> str:
    """The first trial that is no practice or filler: its labels, and each word over its time."""
    names = [name for name in ("subject", "item", "condition") if name in times]
    trials = times[names].head(5_000).drop_duplicates()
    other = trials["item"].str.match(NOT_EXPERIMENTAL) | trials["condition"].str.match(
        NOT_EXPERIMENTAL
    )
    labels = trials.loc[other.idxmin()]
    rows = times.head(10_000)
    rows = rows[(rows[names] == labels).all(axis=1)].sort_values("position", kind="stable")
    first = rows.iloc[0]
    about = [f"{name} {labels[name]}" for name in names if labels[name]]
    if pd.notna(first.get("correct")):
        about.append(f"accuracy {first['correct']:.2g}")
    lines = [f"One trial, to check (ms): {', '.join(about)}"]
    if isinstance(first.get("context"), str) and first["context"]:
        lines.append(f"  after: {first['context'][:200]}")
    above = below = ""
    for row in rows.head(_MOST_WORDS).to_dict("records"):
        word = (row.get("word") or f"#{row['position']}")[: _WIDTH - 2]
        time = "-" if pd.isna(row["rt"]) else f"{row['rt']:.0f}"
        width = max(len(word), len(time))
        if above and len(above) + 2 + width > _WIDTH:
            lines += [above, below]
            above = below = ""
        above, below = f"{above}  {word:<{width}}", f"{below}  {time:<{width}}"
    lines += [above, below]
    if len(rows) > _MOST_WORDS:
        lines.append(f"  and {len(rows) - _MOST_WORDS:,} more")
    return "\n".join(re.sub(r"[\0-\x1f\x7f-\x9f]", " ", line).rstrip() for line in lines)
