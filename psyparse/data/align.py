"""The checked join of reading times to stimuli. No row is joined on a guess or lost unreported."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from psyparse.data.ledger import ASIDE, ENTRY
from psyparse.data.lookup import find_stimuli
from psyparse.data.matching import OTHER_WORD, Sentence, Shown, Span
from psyparse.data.numbering import NO_TEXT as NO_TEXT
from psyparse.data.numbering import by_numbers, counts_regions, region_column, round_critical
from psyparse.data.regions import label_regions, regions_of
from psyparse.data.repeats import REPEATED as REPEATED
from psyparse.data.repeats import choose_readings, in_other_list, kind_of_trial
from psyparse.data.tables import cells

OTHER_VERSION = "the trial shows another version of the sentence, as if from another list"
OTHER_CONDITION = "the words are those of another condition of the item"
NO_TIME = "no time was recorded"


@dataclass(frozen=True)
class Alignment:
    """Reading times joined to stimuli. Every row is in `times` or in `unmatched`.

    Attributes
    ----------
    times
        The matched rows, under the stimuli's own labels. `position` is the first word's position
        in the sentence, `n_words` the number of words that the time covers, `word` those words.
        Where the stimuli have regions, `region` is the one in which the time begins.
    unmatched
        The other rows as they were, with a `reason`.
    aside
        Those of them that were never the experiment's, such as fillers, each with its kind.
    notes
        What was adjusted or left out, in plain sentences.
    """

    times: pd.DataFrame
    unmatched: pd.DataFrame
    notes: list[str]
    aside: pd.Series


def align(times: pd.DataFrame, stimuli: pd.DataFrame, skips: bool = False) -> Alignment:
    """Join times to stimuli by item, condition and position, checking the words where given.

    Parameters
    ----------
    times, stimuli
        As `read_times` and `read_stimuli` return them.
    skips
        Whether a word with no time was skipped, as in eye tracking, so that it needs no note.
    """
    times, stimuli = times.reset_index(drop=True), stimuli.reset_index(drop=True)
    times, regions = _with_context(times, stimuli), regions_of(stimuli)
    notes: list[str] = []
    sentences = [Sentence(text) for text in stimuli["sentence"]]
    rows = times.reindex(columns=["subject", "position", "word"], fill_value="")
    rows["word"] = cells.by_value(rows["word"], cells.clean)
    found = find_stimuli(times, stimuli)
    rows["stimulus"], reason = found["stimulus"], found["reason"].copy()
    if found["by_sentence"].any():
        notes.append(
            "Matched by their sentence, since their item and condition do not name it in the "
            f"stimuli: {_count(found['by_sentence'].sum(), 'time')}."
        )
    listed = in_other_list(times, stimuli, rows["stimulus"].where(~found["by_sentence"], -1))
    reason = reason.mask((reason == "") & (listed != ""), listed)
    rows = rows[reason == ""]
    repeats = choose_readings(times, rows, sentences, stimuli)
    reason.loc[repeats.index] = repeats
    rows = rows.drop(repeats.index)
    spans = _wordless_regions(times, rows, sentences, stimuli, notes)
    if spans is None:
        rows["position"] += _counted_from_zero(rows, sentences, notes)
        spans = _locate(rows, sentences, stimuli, notes)
    reason.loc[spans.index] = spans["reason"]
    reason.loc[_other_versions(times, rows, reason)] = OTHER_VERSION
    reason.loc[(reason == "") & times["rt"].isna()] = NO_TIME

    matched = times[reason == ""].copy()
    stimulus = rows.loc[matched.index, "stimulus"].to_numpy()
    for name in ("item", "condition"):
        matched[name] = stimuli[name].iloc[stimulus].set_axis(matched.index)
    for name, dtype in (("position", "int64"), ("word", "str"), ("n_words", "int64")):
        matched[name] = spans.loc[matched.index, name].astype(dtype)
    for name, labels in label_regions(regions, stimulus, matched["position"].to_numpy()).items():
        if name in matched and matched[name].astype(str).tolist() != labels.astype(str).tolist():
            matched[f"{name}_original"] = matched[name]
        matched[name] = labels
    unmatched = times[reason != ""].assign(reason=reason[reason != ""].astype(str))
    kinds = kind_of_trial(unmatched).where(found["stimulus"] < 0, "")
    aside = kinds.mask(unmatched["reason"].isin(ASIDE), unmatched["reason"])
    is_skip = (unmatched["reason"] == NO_TIME) & skips
    notes += _describe(unmatched[(aside == "") & ~is_skip])
    notes += _without_times(stimuli, stimulus) + _coverage(matched, stimuli)
    return Alignment(
        matched.reset_index(drop=True),
        unmatched.reset_index(drop=True),
        notes,
        aside.reset_index(drop=True),
    )


def _other_versions(times: pd.DataFrame, rows: pd.DataFrame, reason: pd.Series) -> pd.Index:
    """One odd word is no slip in a trial that names no condition, if others read the right one."""
    odd = reason[rows.index] == OTHER_WORD
    if not odd.any() or (times.reindex(columns=["condition"]).fillna("")["condition"] != "").any():
        return rows.index[:0]
    place = [rows["stimulus"], rows["position"]]
    versions = odd & (reason[rows.index] == "").groupby(place).transform("any")
    return rows.index[versions.groupby([rows["subject"], rows["stimulus"]]).transform("any")]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _lengths(rows: pd.DataFrame, sentences: list[Sentence]) -> np.ndarray:
    return np.array([len(sentence.words) for sentence in sentences])[rows["stimulus"].to_numpy()]


def _with_context(times: pd.DataFrame, stimuli: pd.DataFrame) -> pd.DataFrame:
    """Put back the words that were read as a trial's context, where the stimulus holds them."""
    if not {"context", "context_rt", "word"} <= set(times):
        return times
    known = {cells.letters(sentence) for sentence in stimuli["sentence"]}
    context = cells.by_value(times["context"], cells.clean)
    before = cells.by_value(context, cells.letters)
    own = cells.by_value(times.get("sentence", context), cells.letters)
    listed = cells.by_value(times["context_rt"], lambda x: cells.clean(x).count("|") + 1, int)
    wanted = ~own.isin(known) & (before.isin(known) | (before + own).isin(known))
    wanted &= (listed == context.str.count(" ") + 1) & (before != "")
    if not wanted.any():
        return times
    rows = times[wanted].assign(
        sentence=context.where(before.isin(known), context + " " + times["sentence"])
    )
    first = rows.drop_duplicates(
        [x for x in ("subject", "item", "condition", "trial") if x in rows]
    )
    added = first.assign(word=first["context"].str.split(), rt=first["context_rt"].str.split("|"))
    added = added.explode(["word", "rt"])
    added["position"] = added.groupby(level=0).cumcount() + 1
    # The ledger finds them by the entry that follows, and how far back they are.
    if ENTRY in added:
        added["entries_back"] = added.groupby(level=0).cumcount(ascending=False) + 1
    added["rt"] = pd.to_numeric(added["rt"], errors="coerce")
    rows["position"] += listed[wanted]
    return pd.concat([added, rows, times[~wanted]]).sort_index(kind="stable").reset_index(drop=True)


def _wordless_regions(
    times: pd.DataFrame,
    rows: pd.DataFrame,
    sentences: list[Sentence],
    stimuli: pd.DataFrame,
    notes: list[str],
) -> pd.DataFrame | None:
    """The spans of rows that have no text, if they are regions."""
    if rows.empty or (rows["word"] != "").any():
        return None
    labels, regions = region_column(times), regions_of(stimuli)
    spans = None if labels is None else round_critical(rows, labels, stimuli, regions)
    if spans is not None:
        size = "Where the stimuli mark no regions, each is taken to be one word." * (
            not all(regions)
        )
        notes.append(
            f"The regions are placed round the critical word, by their names. {size}".strip()
        )
        return _with_words(spans, rows, sentences)
    marked = np.array(list(map(bool, regions)))[rows["stimulus"].to_numpy()]
    judged = rows[marked] if marked.any() else rows
    sizes = np.array([len(cut.timed or cut.sizes) for cut in regions])[
        judged["stimulus"].to_numpy()
    ]
    lengths = _lengths(judged, sentences)
    last = judged.groupby("stimulus")["position"].transform("max")
    fits = bool((last == sizes).all() and (sizes < lengths).any())
    if (
        not fits
        and not any(cut.timed for cut in regions)
        and not counts_regions(judged, lengths, labels is not None)
    ):
        return None
    spans = _with_words(by_numbers(rows, regions, labels), rows, sentences)
    if (spans["reason"] == "").any():
        notes.append(
            "Times are by region: each is joined to the stimulus's region of its number or name; "
            "there is no word column to confirm it."
        )
    return spans


def _with_words(spans: pd.DataFrame, rows: pd.DataFrame, sentences: list[Sentence]) -> pd.DataFrame:
    places = zip(rows["stimulus"], spans["position"], spans["n_words"], strict=True)
    return spans.assign(word=[sentences[index].text(Span(at, size)) for index, at, size in places])


def _coverage(matched: pd.DataFrame, stimuli: pd.DataFrame) -> list[str]:
    """A sentence that has times should have them for its critical word."""
    if "critical" not in stimuli:
        return []
    spans = matched[["item", "condition", "position", "n_words"]].drop_duplicates()
    spans = spans.merge(stimuli[["item", "condition", "critical"]].dropna())
    covers = (spans["critical"] - spans["position"]).between(0, spans["n_words"] - 1)
    lacking = spans[
        ~covers.groupby([spans["item"], spans["condition"]]).transform("any").astype(bool)
    ]
    if lacking.empty:
        return []
    count = _count(len(lacking.drop_duplicates(["item", "condition"])), "sentence")
    return [f"No time for the critical word of {count} with other times ({_examples(lacking)})."]


def _for_distinct(rows: pd.DataFrame, function: Callable[[int, int, str], bool]) -> pd.Series:
    keys = rows[["stimulus", "position", "word"]]
    results = [function(*key) for key in keys.drop_duplicates().itertuples(index=False)]
    codes = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    return pd.Series(np.array(results, dtype=bool)[codes], index=rows.index)


def _counted_from_zero(
    rows: pd.DataFrame, sentences: list[Sentence], notes: list[str]
) -> pd.Series:
    """1 for the rows of subjects whose positions count from 0, rather than from a fixation."""

    def share(marks: pd.Series) -> pd.Series:
        return marks.groupby(rows["subject"]).transform("mean")

    has_zero = share(rows["position"] == 0) > 0
    if (rows["word"] != "").any():
        here = _for_distinct(rows, lambda s, at, word: sentences[s].has(word, at))
        later = _for_distinct(rows, lambda s, at, word: sentences[s].has(word, at + 1))
        opens = share(later & (rows["position"] == 0) & (rows["word"] != "")) > 0
        shift = opens | bool(later.mean() > 0.9 and here.mean() < 0.5)
        shift &= share(later) > share(here)
        evidence = "the words confirm it"
    else:
        reaches_end = share(rows["position"] >= _lengths(rows, sentences)) > 0
        shift = ~reaches_end & (has_zero | bool(has_zero.any() and not reaches_end.any()))
        evidence = "there is no word column to confirm it"
    if shift.any():
        notes.append(
            f"Positions are counted from 0 in {_count(int(shift.sum()), 'row')}, "
            f"so 1 was added to them; {evidence}."
        )
    return shift.astype("int64")


def _locate(
    rows: pd.DataFrame, sentences: list[Sentence], stimuli: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """Each row's span. Trials that showed the same words are worked out once."""
    distinct = rows[["stimulus", "word"]].drop_duplicates().to_numpy()
    by_region = any(sentences[index].has_phrase(text) for index, text in distinct if " " in text)
    has_commas = any("," in text for _, text in distinct)
    siblings = stimuli.groupby("item", sort=False).indices
    items = list(stimuli["item"])

    trial = rows.groupby(["subject", "stimulus"], sort=False).ngroup().to_numpy()
    order = np.lexsort((rows["position"].to_numpy(), trial))
    rows = rows.iloc[order]
    bounds = [*np.flatnonzero(np.diff(trial[order], prepend=-1)).tolist(), len(rows)]
    displays = list(zip(rows["position"].tolist(), rows["word"].tolist(), strict=True))
    stimulus = rows["stimulus"].tolist()
    known: dict[tuple[int, Shown], list[tuple[int, int, str, str]]] = {}
    located: list[tuple[int, int, str, str]] = []
    for start, end in pairwise(bounds):
        index, shown = key = stimulus[start], tuple(displays[start:end])
        if key not in known:
            sentence = sentences[index]
            rivals = [sentences[other] for other in siblings[items[index]] if other != index]
            spans = _locate_trial(shown, sentence, rivals, by_region, has_commas)
            known[key] = [(*span, sentence.text(span)) for span in spans]
        located += known[key]
    frame = pd.DataFrame(located, rows.index, ["position", "n_words", "reason", "word"])

    good = frame["reason"] == ""
    if by_region and good.any():
        notes.append("Times are by region: each covers the words that were shown together.")
    elif moved := int((good & (frame["position"] != rows["position"])).sum()):
        notes.append(
            "Placed by their words, which spell out the sentence, since their positions are "
            f"shifted: {_count(moved, 'time')}."
        )
    respelt = good & (rows["word"] != "") & (rows["word"] != frame["word"])
    if respelt.any():
        row = respelt.idxmax()
        notes.append(
            f"Matched although case or punctuation differs: {_count(int(respelt.sum()), 'time')} "
            f"(such as {rows['word'][row]!r} for {frame['word'][row]!r})."
        )
    return frame


def _locate_trial(
    shown: Shown, sentence: Sentence, rivals: list[Sentence], by_region: bool, has_commas: bool
) -> list[Span]:
    """Conditions may differ in one word or one comma, so a near match must not be a rival's."""

    def misses(candidate: Sentence, spans: list[Span]) -> int:
        return sum(
            bool(span.reason) or (has_commas and ("," in text) != ("," in candidate.text(span)))
            for span, (_, text) in zip(spans, shown, strict=True)
            if text
        )

    spans = sentence.locate(shown, by_region)
    if misses(sentence, spans) and any(not misses(x, x.locate(shown, by_region)) for x in rivals):
        return [Span(reason=OTHER_CONDITION)] * len(shown)
    return spans


def _examples(frame: pd.DataFrame) -> str:
    pairs = frame[["item", "condition"]].drop_duplicates()
    names = [f"{item} {condition}".strip() for item, condition in pairs.head(4).to_numpy()]
    more = f" and {len(pairs) - len(names):,} more" if len(pairs) > len(names) else ""
    return f"item {'; '.join(names)}{more}"


def _describe(unmatched: pd.DataFrame) -> list[str]:
    return [
        f"{_count(len(rows), 'row')} could not be matched: {reason} ({_examples(rows)})."
        for reason, rows in unmatched.groupby("reason", sort=False)
    ]


def _without_times(stimuli: pd.DataFrame, matched: np.ndarray) -> list[str]:
    lacking = stimuli[~stimuli.index.isin(matched)]
    if lacking.empty:
        return []
    return [
        f"No times for {_count(len(lacking), 'sentence')} of the stimuli ({_examples(lacking)})."
    ]
