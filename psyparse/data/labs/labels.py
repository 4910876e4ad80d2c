"""Items and conditions, where experiment software records them under no fixed name."""

import re

import pandas as pd

from psyparse.data.tables import cells

NOT_EXPERIMENTAL = re.compile(r"fill|prac|demo|train|warm", re.IGNORECASE)
# Only the words themselves, since a condition may well be called *filled* or *demonstrative*.
PRACTICE_LABEL = re.compile(r"(prac(ti[cs]e)?|training|warm.?up|demo)(?![a-z])", re.IGNORECASE)
FILLER_LABEL = re.compile(r"(fill(ers?)?|distract[eo]rs?)(?![a-z])", re.IGNORECASE)
_MAX_LEVELS = 12


def names_stimuli(label: pd.Series, sentence: pd.Series) -> bool:
    """Whether labels name single sentences (``RRC14_reduced``), as opposed to conditions."""
    pairs = pd.DataFrame({"label": label, "text": cells.by_value(sentence, cells.letters)})
    pairs = pairs[pairs["text"] != ""].drop_duplicates()
    pairs = pairs.loc[[bool(x) and not NOT_EXPERIMENTAL.match(x) for x in pairs["label"]]]
    counts = pairs["label"].value_counts()
    telling = len(counts) > 8 or any(re.search(r"\d[_.-]\D", label) for label in counts.index)
    is_text = any(" " in label for label in counts.index)
    return bool(telling and not is_text and (counts == 1).mean() >= 0.9)


def split_label(label: str) -> tuple[str, str]:
    """The item and condition in a label such as ``RRC14_reduced``, ``amb-3`` or ``filler29``."""
    if NOT_EXPERIMENTAL.match(label):
        return label, re.sub(r"[\W_]*\d.*", "", label)
    for pattern in (
        r"(?P<item>.*?\d+)[_.-](?P<condition>.+)",
        r"(?P<condition>.+)[_.-](?P<item>\D*\d+)",
        r"(?P<item>.+?)[_.-](?P<condition>.+)",
        r"(?P<item>\D*\d+)(?P<condition>\D+)",
    ):
        if parts := re.fullmatch(pattern, label):
            return parts["item"], parts["condition"]
    return label, ""


def qualify(item: pd.Series, kind: pd.Series) -> pd.Series:
    """Put the kind (an experiment, say) before item numbers if two kinds share a number."""
    pairs = pd.DataFrame({"item": item, "kind": kind}).drop_duplicates()
    return kind + "_" + item if pairs["item"].duplicated().any() else item


def design_columns(frame: pd.DataFrame, given: list[str], candidates: list[str]) -> list[str]:
    """The columns that, with `given`, tell an item's sentences apart: the factors of the design.

    A factor has few levels and one value for each sentence. Those with the fewest levels are tried
    first, so that two crossed factors are preferred to the list number that stands for both.
    """
    rows = frame[list(dict.fromkeys(["item", "sentence", *given, *candidates]))].drop_duplicates()

    def confusions(columns: list[str]) -> int:
        return int(rows.drop_duplicates([*columns, "sentence"]).duplicated(columns).sum())

    sentences = rows.groupby(["item", "sentence"], sort=False)
    if confusions(["item", *given]) < 0.1 * sentences.ngroups:
        return given  # a few slips of the pen, and no design
    factors = [
        name
        for name in candidates
        if rows[name].nunique() <= _MAX_LEVELS and (sentences[name].nunique() <= 1).mean() >= 0.9
    ]
    chosen = list(given)
    for name in sorted(factors, key=lambda name: rows[name].nunique()):
        if confusions(["item", *chosen, name]) < confusions(["item", *chosen]):
            chosen.append(name)
    return chosen
