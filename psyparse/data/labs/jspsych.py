"""jsPsych's data, CSV or JSON: its self-paced reading plugins, and plain keyboard trials."""

import html
import json
import re
from collections.abc import Iterator
from functools import lru_cache

import pandas as pd

from psyparse.data.labs import answers
from psyparse.data.labs.wide import list_column
from psyparse.data.tables import cells
from psyparse.data.tables.frames import Table
from psyparse.data.tables.grids import check_growth
from psyparse.data.tables.headers import header_key
from psyparse.data.tables.records import as_cell
from psyparse.errors import InputError

# jsPsych's own bookkeeping, and what is unpacked into rows.
_DROPPED = (
    "trial_type", "trial_index", "time_elapsed", "plugin_version", "internal_node_id", "stimulus",
    "response", "key_press", "results", "rt_word", "rt_sentence", "rt_total",
)  # fmt: skip
_MASK = re.compile(r"[_\-–—#*█]*_[_\-–—#*█]*[.,;:!?]?|[-#*█]{3,}[.,;:!?]?")

_CHECK = re.compile(r"(attention|attn|catch)\S{0,12}|\S{0,12}[_-]check", re.IGNORECASE)
_USED = ("word", "position", "rt", "rt_word", "stimulus", "results")

Records = Iterator[tuple[int, dict[str, str]]]
#: The row of the record, and the position, text, time and trial.
Display = tuple[int, int, str, str, int]


def detect(table: Table) -> bool:
    """Whether a table is jsPsych's."""
    keys = set(map(header_key, table.headers))
    # A plugin may write a row a trial, with a column for each time.
    if {"rt1", "rt2"} <= keys:
        return False

    def holds(name: str, start: tuple[str, ...]) -> bool:
        return name in table and any(str(x).startswith(start) for x in table.frame[name].head(500))

    if holds("results", ("[",)) or (holds("rt", ("[",)) and holds("word", ('["', "[null", "[["))):
        return True
    # A plugin of the lab's own may list the times and not the words.
    return (
        "trialtype" in keys
        and bool(keys & {"trialindex", "timeelapsed"})
        and not list_column(table, list(table.frame.columns))
    )


def read(table: Table) -> pd.DataFrame:
    """One row for each timed word or phrase, indexed by the row of its record."""
    own = {header_key(name): name for name in _DROPPED}
    texts = pd.DataFrame({own.get(header_key(x), x): table.text(x) for x in table.frame.columns})
    used = [name for name in _USED if name in texts]
    records = (
        (row, dict(zip(used, values, strict=True)))
        for row, *values in zip(
            texts.index.tolist(), *(texts[x].tolist() for x in used), strict=True
        )
    )

    def distinct(name: str) -> list[str]:
        return list(texts[name].unique()) if name in texts else []

    if any(cell.startswith("[") for cell in (*distinct("rt"), *distinct("results"))):
        displays = _from_arrays(records, table.place)
    elif "position" in table and ("word" in table or "stimulus" not in texts):
        displays = _from_word_records(records)
    elif any(_visible(screen)[2] > 1 for screen in distinct("stimulus")):
        displays = _from_screens(records)
    else:  # keyboard trials that number their screens
        displays = _from_word_records(
            (row, x | {"word": x.get("stimulus", "")}) for row, x in records
        )
    words = pd.DataFrame(displays, columns=["row", "position", "word", "rt", "trial"], dtype=object)
    if words.empty:
        raise InputError(
            f"{table.place}: jsPsych data in which no reading trials were found; name their "
            "columns with --column position=HEADER --column word=HEADER"
        )
    words = words.astype({"row": int, "position": int, "trial": int}).set_index("row")
    if words["position"].min() == 0 and (words["word"] != "").all():
        words["position"] += 1
    if "correct" in texts:
        words["correct"] = _accuracy(texts, words["trial"])[words.index].to_numpy()
    shared = texts.drop(columns=[*_DROPPED, *words.columns], errors="ignore")
    check_growth(len(words) * shared.shape[1], len(words) + texts.size, table.place)
    frame = shared.loc[words.index].assign(**{name: x.to_numpy() for name, x in words.items()})
    unused = [name for name in frame if frame[name].isin(["", "null"]).all()]
    return frame.drop(columns=[name for name in unused if name not in ("rt", "position")])


@lru_cache(maxsize=2**14)
def _visible(screen: str) -> tuple[str, int, int]:
    """The text on a screen, the number of masks before it, and the number of masks in all."""
    tokens = [
        x for x in html.unescape(re.sub(r"</?[A-Za-z][^>]*>", " ", screen)).split() if x != "|"
    ]
    masked = [bool(_MASK.fullmatch(token)) for token in tokens]
    shown = [token for token, mask in zip(tokens, masked, strict=True) if not mask]
    return " ".join(shown), masked.index(False) if shown else 0, sum(masked)


def _from_arrays(records: Records, place: str) -> Iterator[Display]:
    """`self-paced-reading` 2 and `spr` write one record for each sentence."""
    trial = 0
    for row, record in records:
        try:
            if record.get("rt", "").startswith("[") and record.get("word"):
                shown = list(zip(json.loads(record["word"]), json.loads(record["rt"]), strict=True))
            elif '"segment"' in record.get("results", ""):
                shown = [(x["segment"], x["rt"]) for x in json.loads(record["results"])]
            else:
                continue
            texts = [" ".join(x) if isinstance(x, list) else as_cell(x) for x, _ in shown]
        except (ValueError, TypeError, LookupError, RecursionError):
            raise InputError(f"{place}, row {row}: the words and times do not pair up") from None
        trial += 1
        texts = [_visible(text)[0] for text in texts]
        read = [(text, rt) for text, (_, rt) in zip(texts, shown, strict=True) if text]
        for position, (text, rt) in enumerate(read, 1):
            yield row, position, text, as_cell(rt), trial


@lru_cache(maxsize=2**10)
def _number(position: str) -> int | None:
    digits = re.fullmatch(r"\D*?(-?\d{1,9})(?:\.0)?", position)
    return int(digits[1]) if digits else None


def _from_word_records(records: Records) -> Iterator[Display]:
    """`self-paced-reading` 1, and keyboard trials that log their word and its number."""
    trial, last = 0, float("inf")
    for row, record in records:
        text = _visible(record.get("word", ""))[0]
        number = _number(record.get("position", ""))
        if number is None or ("word" in record and not text):
            continue
        if number <= 0 and text in ("null", "undefined", "+"):
            continue  # the screen before the first word
        trial += number <= last
        last = number
        rt = record.get("rt_word") or record.get("rt", "")
        yield row, last, text, rt, trial


def _from_screens(records: Records) -> Iterator[Display]:
    """Keyboard trials that draw a moving window."""
    trial = position = 0
    before, leading, hidden = "", -1, 0
    for row, record in records:
        text, masks_before, masks = _visible(record.get("stimulus", ""))
        # In a cumulative display the words already read stay, and the last screen has no mask.
        grows = bool(before) and leading == 0 and hidden > 0 and text.startswith(before + " ")
        if not text or not (masks or grows):
            before, leading, hidden = "", -1, 0
            continue
        if not before or not (grows or masks_before > leading):
            trial, position = trial + 1, 0
        position += 1
        word = text.removeprefix(before).strip() if grows else text
        before, leading, hidden = text, masks_before, masks
        yield row, position, word, record.get("rt", ""), trial


def _accuracy(texts: pd.DataFrame, trial: pd.Series) -> pd.Series:
    """Each record's share of right answers in its trial. A check of attention is no trial's."""
    trial = trial[~trial.index.duplicated()].reindex(texts.index)
    scores = texts["correct"]
    for header in texts.columns.difference(["stimulus", "word", "sentence"]):
        checks = cells.by_value(texts[header], lambda x: bool(_CHECK.fullmatch(x)), bool)
        scores = scores.mask(checks & trial.isna(), "")
    labels = texts.reindex(columns=["subject", "item"], fill_value="")
    return answers.of_trials(scores, [labels["subject"], labels["item"], trial], trial.notna())
