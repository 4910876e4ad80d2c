"""Rows that have a stimulus's labels and are not its reading: fillers, contexts, other lists."""

import re

import pandas as pd

from psyparse.data.labs.labels import FILLER_LABEL, PRACTICE_LABEL
from psyparse.data.ledger import CONTEXT, ENTRY, FILLER, PRACTICE
from psyparse.data.matching import Sentence
from psyparse.data.recipes.draft import option
from psyparse.data.tables import cells
from psyparse.data.tables.headers import header_key, label_key
from psyparse.errors import InputError

REPEATED = "a duplicate: the subject already has a time for this word"
OTHER_LIST = "the trial is from another list than the stimuli"
_KINDS = {
    PRACTICE: PRACTICE_LABEL,
    FILLER: FILLER_LABEL,
    CONTEXT: re.compile(r"(context|preamble|lead.?in)(?![a-z])", re.IGNORECASE),
}
_NO_LABELS = ("subject", "position", "word", "rt", "sentence", "context", "reason", ENTRY)
_MOST_KINDS = 4


def kind_of_trial(times: pd.DataFrame, kinds: tuple[str, ...] = (PRACTICE, FILLER)) -> pd.Series:
    """Which of these kinds some label of each row says that it is; empty for none."""
    found = pd.Series("", times.index, object)
    for name in times.columns.difference(_NO_LABELS, sort=False):
        if name == "item" or times[name].head(5000).astype(str).nunique() <= 200:
            own = cells.by_value(times[name], lambda x: _kind(cells.clean(x), kinds))
            found = found.where(found != "", own)
    return found


def _kind(label: str, kinds: tuple[str, ...]) -> str:
    return next((kind for kind in kinds if _KINDS[kind].match(label) and label.count(" ") < 2), "")


def in_other_list(times: pd.DataFrame, stimuli: pd.DataFrame, stimulus: pd.Series) -> pd.Series:
    """The reason for each row that names no condition, and whose list is not its stimulus's."""
    found = pd.Series("", times.index, object)
    is_list = re.compile(r"(list|group|version)(id|n[or]|num|number)?").fullmatch
    own = {header_key(name): name for name in stimuli if is_list(header_key(name))}
    for name in (name for name in times if header_key(name) in own):
        lists = [
            set(map(label_key, cells.label(x).split("+"))) for x in stimuli[own[header_key(name)]]
        ]
        theirs = cells.by_value(times[name], lambda x: label_key(cells.label(x)))
        if not set(theirs) & set().union(*lists):
            continue  # The two tables mean different things by that header.
        unnamed = (stimulus >= 0) & (
            times.reindex(columns=["condition"]).fillna("")["condition"] == ""
        )
        pairs = zip(stimulus[unnamed], theirs[unnamed], strict=True)
        found[unnamed] = [OTHER_LIST * (not {x, ""} & lists[at]) for at, x in pairs]
    return found


def choose_readings(
    times: pd.DataFrame, rows: pd.DataFrame, sentences: list[Sentence], stimuli: pd.DataFrame
) -> pd.Series:
    """The reason for each row that is left out, so that a subject has one time for a word.

    `rows` has each time's `subject`, `stimulus`, `position` and `word`. Of several readings, that
    with the fewest odd words counts, and then the first. If a column says that they are different
    things, and neither its labels nor the words say which is meant, the user has to.
    """
    trial = rows.groupby(["subject", "stimulus"], sort=False).ngroup()
    nth = rows.groupby([trial, "position"], sort=False).cumcount()
    if not nth.any():
        return pd.Series(dtype=object)
    kinds = _unwanted_kinds(times.loc[rows.index], rows["stimulus"], stimuli)
    if len(kinds):
        return pd.concat(
            [kinds, choose_readings(times, rows.drop(kinds.index), sentences, stimuli)]
        )
    twice = nth.groupby(trial).transform("any")
    rows, trial, nth = rows[twice], trial[twice], nth[twice]
    header = separator(times.loc[rows.index], trial)
    runs = (rows["position"].groupby(trial).diff() <= 0).groupby(trial).cumsum()
    reading = runs.where(
        runs.groupby(trial).transform("max") == nth.groupby(trial).transform("max"), nth
    )
    if header:
        reading = pd.Series(pd.factorize(times.loc[rows.index, header])[0], rows.index)
    shift = int(rows["position"].min() == 0)
    places = zip(rows["stimulus"], rows["position"] + shift, rows["word"], strict=True)
    odd = pd.Series([not sentences[s].has(word, at) for s, at, word in places], rows.index)
    odd = odd.groupby([trial, reading]).transform("sum")
    is_best = odd == odd.groupby(trial).transform("min")
    first = reading.where(is_best).groupby(trial).transform("first")
    if (
        header
        and twice.mean() > 0.2
        and (is_best & (reading != first)).groupby(trial).any().mean() > 0.5
    ):
        raise InputError(
            f"readers have several times for a word; {to_choose(times.loc[rows.index], header)}"
        )
    contexts = (
        stimuli.reindex(columns=["context"]).fillna("")["context"].map(cells.letters).to_numpy()
    )
    in_order = rows.sort_values("position", kind="stable")["word"].groupby([trial, reading])
    spelt = in_order.transform(lambda words: cells.letters("".join(words))).reindex(rows.index)
    is_context = (spelt != "") & (spelt == contexts[rows["stimulus"]])
    return is_context.map({True: CONTEXT, False: REPEATED})[reading != first].astype(object)


def to_choose(times: pd.DataFrame, header: str) -> str:
    values = map(cells.label, times[header].unique())
    choices = " or ".join(option("--where", f"{header}={value}") for value in values)
    return f"they differ in {header!r}, so choose with {choices}"


def _unwanted_kinds(times: pd.DataFrame, stimulus: pd.Series, stimuli: pd.DataFrame) -> pd.Series:
    """Where rows of two kinds claim one stimulus, those that are not of its own kind."""
    kinds = kind_of_trial(times.drop(columns=["item", "condition"], errors="ignore"), tuple(_KINDS))
    is_own = kinds == kind_of_trial(stimuli).to_numpy()[stimulus]
    return kinds[~is_own & (kinds != "") & is_own.groupby(stimulus).transform("any")]


def separator(times: pd.DataFrame, trial: pd.Series) -> str:
    """A column with a few values, within each of which no word of a trial has two times."""
    for name in times.columns.difference([*_NO_LABELS, "item", "correct", "response"], sort=False):
        labels = cells.by_value(times[name], cells.clean)
        is_kind = 1 < labels.nunique() <= _MOST_KINDS and not header_key(name).startswith("trial")
        if is_kind and not pd.concat([trial, times["position"], labels], axis=1).duplicated().any():
            return name
    return ""
