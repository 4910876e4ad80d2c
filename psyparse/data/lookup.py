"""Which stimulus a row of reading times belongs to."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

import pandas as pd

from psyparse.data.tables.cells import by_value, clean, letters
from psyparse.data.tables.headers import header_key, label_key
from psyparse.data.tidy import sentences_read

NO_ITEM = "the item is not in the stimuli"
NO_CONDITION = "the stimuli have no such condition for the item"
UNKNOWN_CONDITION = "the times do not say which of the item's conditions was read"
OTHER_SENTENCE = "the sentence differs from the stimulus"


def _unique_index(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """Where each key stands, leaving out those that stand in several places."""
    places = defaultdict(list)
    for index, key in enumerate(keys):
        places[key].append(index)
    return {key: found[0] for key, found in places.items() if len(found) == 1}


class _Index:
    """The stimuli, looked up by their labels or by their sentence."""

    def __init__(self, stimuli: pd.DataFrame, commas_kept: bool) -> None:
        self.labels = list(zip(stimuli["item"], stimuli["condition"], strict=True))
        self.letters = list(map(letters, stimuli["sentence"]))
        self.items = {label_key(item) for item, _ in self.labels}
        self._exact = _unique_index(self.labels)
        self._loose = _unique_index((label_key(i), label_key(c)) for i, c in self.labels)
        self._only = _unique_index(label_key(item) for item, _ in self.labels)
        # Results stripped of their commas would all look like the condition that has none.
        self._texts = _unique_index(stimuli["sentence"] if commas_kept else ())
        self._spellings = _unique_index(self.letters)

    def by_labels(self, item: str, condition: str) -> int | None:
        loose = self._loose.get((label_key(item), label_key(condition)))
        # Fillers that were numbered like the items have their condition before their number.
        loose = self._loose.get((label_key(f"{condition}_{item}"), label_key(condition)), loose)
        found = self._exact.get((item, condition), loose)
        only = self._only.get(label_key(item))
        if found is None and only is not None and not (condition and self.labels[only][1]):
            return only
        return found

    def by_sentence(self, text: str) -> int | None:
        return self._texts.get(text, self._spellings.get(letters(text))) if text else None

    def why_not(self, item: str, condition: str) -> str:
        if label_key(item) not in self.items:
            return NO_ITEM
        return NO_CONDITION if condition else UNKNOWN_CONDITION


def find_stimuli(times: pd.DataFrame, stimuli: pd.DataFrame) -> pd.DataFrame:
    """For each row: its `stimulus` (-1 for none), the `reason` for none, and `by_sentence`.

    Item and condition decide, unless the row holds a sentence that is another stimulus's alone.
    Where they name no stimulus, the factors that both tables have decide, and then the words.
    """
    keys = times.reindex(columns=["item", "condition", "sentence"], fill_value="")
    found = _find(keys, stimuli, "word" in times)
    unnamed = found["reason"].isin([NO_CONDITION, UNKNOWN_CONDITION])
    if unnamed.any() and (condition := _by_factors(times, stimuli)) is not None:
        keys["condition"] = condition.where(unnamed).fillna(keys["condition"])
        found = _find(keys, stimuli, "word" in times)
    lost = found["reason"] == UNKNOWN_CONDITION
    if (found["stimulus"] < 0).all():  # the two tables name their conditions differently
        lost |= found["reason"] == NO_CONDITION
    if lost.any() and "word" in times and "sentence" not in times:
        keys.loc[lost, "sentence"] = sentences_read(times[lost])
        found = _find(keys, stimuli, True)
    return found


def _by_factors(times: pd.DataFrame, stimuli: pd.DataFrame) -> pd.Series | None:
    """Each row's condition, from the columns that both tables have, such as factors or the list."""
    own = {
        header_key(name): name for name in times if name not in ("item", "sentence", "condition")
    }
    ours, theirs = [by_value(stimuli["item"], label_key)], [by_value(times["item"], label_key)]
    conditions = set(map(_key, times["condition"].unique())) - {""}
    for name in stimuli.columns.difference(["item", "condition", "sentence", "critical"]):
        levels = by_value(stimuli[name], _key)
        # A factor such as Ambiguity is read as the condition, where the times have no other.
        other = "condition" if conditions and conditions <= set(levels) else ""
        other = own.get(header_key(name), other)
        if other and levels.groupby(ours[0]).nunique().max() > 1:
            values = by_value(times[other], _key)
            if values.isin(set(levels)).mean() > 0.5:
                ours.append(levels)
                theirs.append(values)
    places = _unique_index(zip(*ours, strict=True))
    if len(ours) == 1 or not places:
        return None
    names = dict(zip(places, stimuli["condition"].iloc[list(places.values())], strict=True))
    return pd.Series(map(names.get, zip(*theirs, strict=True)), times.index, object)


def _key(value: object) -> str:
    return label_key(clean(value))


def _find(keys: pd.DataFrame, stimuli: pd.DataFrame, worded: bool) -> pd.DataFrame:
    codes = keys.groupby(list(keys), sort=False, dropna=False).ngroup()
    distinct = keys.drop_duplicates().map(clean).to_numpy().tolist()
    index = _Index(stimuli, commas_kept=any("," in text for _, _, text in distinct))
    named = [index.by_labels(item, condition) for item, condition, _ in distinct]
    spelt = [index.by_sentence(text) for _, _, text in distinct]
    # One sentence read under two conditions (after two contexts, say) does not identify either.
    conditions = defaultdict(set)
    for (_, condition, _), found in zip(distinct, spelt, strict=True):
        conditions[found].add(label_key(condition))

    results = []
    for (item, condition, text), by_labels, by_text in zip(distinct, named, spelt, strict=True):
        if by_text not in (None, by_labels) and len(conditions[by_text] - {""}) <= 1:
            results.append((by_text, "", True))
        elif by_labels is None:
            results.append((-1, index.why_not(item, condition), False))
        elif " " in text and not worded and letters(text) != index.letters[by_labels]:
            results.append((-1, OTHER_SENTENCE, False))
        else:
            results.append((by_labels, "", False))
    frame = pd.DataFrame(results, columns=["stimulus", "reason", "by_sentence"])
    frame = frame.astype({"stimulus": int, "reason": object, "by_sentence": bool})
    return frame.iloc[codes].set_axis(keys.index)
