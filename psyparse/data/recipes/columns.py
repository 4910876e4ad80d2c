"""Which column is which: a header's name proposes, and the column's content decides."""

import re

import pandas as pd

from psyparse.data.recipes.draft import Draft, option
from psyparse.data.tables import cells
from psyparse.data.tables.headers import header_key
from psyparse.errors import InputError

#: Headers that may hold a region's number, its name or its text.
REGION_HEADERS = ("region", "segment", "chunk", "phrase", "roi", "regionname", "ia", "aoi", "reg")
_TEXT_HEADERS = (
    "text", "regiontext", "segmenttext", "chunktext", "stimulus", "stim", "content", "currentword",
    "phrase", "chunk", "segment", "region", "value",
)  # fmt: skip
_TRIAL_HEADERS = ("trial", "trialindex", "trialnumber", "trialnum", "trialid", "trialsthisn")
# PsychoPy and E-Prime name a column after what was shown: key_resp.rt, Question.ACC.
_COMPONENT_TIME = re.compile(r".+\.rt(\[\w+\])?", re.IGNORECASE)
_COMPONENT_SCORE = re.compile(r"(.+\.corr|(q|.*(quest|answer|comp|probe)).*\.acc)(\[\w+\])?", re.I)
_LONGEST_MS = 20_000
SENTENCE_END = r"\w[.?!]\W*$"
NUMBERED = re.compile(r".{0,30}?(-?(?<!\d)\d{1,9})\D{0,10}")


def find_labels(draft: Draft) -> None:
    """The columns that say whose reading of what a row is, and how it was answered."""
    for name in ("subject", "item", "condition", "word", "correct", "sentence"):
        found = next(filter(None, draft.named(name)), []) if draft.is_open(name) else []
        if found == ["subject"] and draft.text("subject").nunique() == 1:  # It may be a topic.
            found += draft.named(name)[1]
        found = [
            x
            for x in found
            if all(not draft.text(x).equals(draft.text(y)) for y in found[: found.index(x)])
        ]
        varying = [x for x in found if draft.text(x).nunique() > 1]
        varying = varying or (found[:1] if found[:1] == [name] else found)
        if len(varying) > 1:
            raise draft.doubt(name, varying)
        if varying:
            draft.columns[name] = varying[0]
    if draft.is_open("correct") and (
        found := [x for x in draft.unused if _COMPONENT_SCORE.fullmatch(x)]
    ):
        draft.columns["correct"] = max(found, key=lambda x: draft.sample(x).nunique())
        if len(draft.different(found)) > 1:
            draft.warn(
                f"correct is taken from {draft.columns['correct']}; "
                "choose with --column correct=HEADER"
            )
    header = draft.columns.get("sentence") if draft.is_open("item") else ""
    if header and not draft.text(header).str.contains(r"[ _|]").any():  # the sentence's number
        draft.columns |= {"item": header, "sentence": ""}
    header = "" if "subject" in draft.given.columns else draft.columns.get("subject")
    if header and (draft.text(header) == "").all():
        draft.columns["subject"] = ""
        draft.guess(subject_from_name=True)
        draft.warn(f"{header} is empty, so the file's name is taken for the subject")
    if draft.find("trialtype") and draft.find("timeelapsed"):  # jsPsych writes a file a reader.
        draft.guess(subject_from_name=not draft.columns.get("subject"))
    # What is called a trial may be each word, or each screen.
    if draft.is_open("trial") and (header := draft.find(*_TRIAL_HEADERS)):
        own = draft.sample(header)
        if own.eq(own.shift()).mean() >= 0.4:
            draft.columns["trial"] = header


def time_candidates(draft: Draft) -> list[list[str]]:
    """The headers that may mean the time, in groups from the plainest."""
    exact, plain, means, vague = draft.named("rt")
    components = [header for header in draft.unused if _COMPONENT_TIME.fullmatch(header)]
    return [exact + plain, means, vague, components]


def find_time(draft: Draft) -> None:
    """A word's time varies within a trial, and is no flag."""
    if not draft.is_open("rt"):
        if draft.columns["rt"] and draft.is_flag(draft.columns["rt"]) and draft.kept.sum() > 3:
            raise InputError(
                f"{draft.place}: {draft.columns['rt']!r} holds only 0 and 1, so it is no time"
            )
        return
    groups = [
        [x for x in own if not draft.is_flag(x) or draft.kept.sum() < 4]
        for own in time_candidates(draft)
    ]
    named = [header for group in groups for header in group]
    fitting = [draft.different(x for x in group if not draft.spread(x) < 0.5) for group in groups]
    fitting[2] = [x for x in fitting[2] if not draft.numbers(x).median() > _LONGEST_MS]
    best = next(filter(None, fitting), [])
    if len(best) > 1 and pd.isna(draft.spread(best[0])) and best[0] == "rt":
        best = best[:1]
    if len(best) > 1:
        raise draft.doubt("rt", best)
    is_scale = bool(best) and _is_a_scale(draft, best[0])
    if is_scale and (timed := [x for x in draft.unused if draft.is_timed(x)]):
        raise draft.doubt("rt", [*timed[:3], best[0]])
    if not best or best is fitting[2]:  # A vague name, such as time, needs the table to agree.
        others = [x for x in draft.unused if x not in named and draft.is_timed(x)]
        if best and (rivals := draft.different([*best, *fitting[3], *others]))[1:]:
            raise draft.doubt("rt", rivals)
        if named and not best and others:
            raise InputError(
                f"{draft.place}: {named[0]!r} does not vary within a trial as a word's time does; "
                f"give {' or '.join(option('--column', f'rt={x}') for x in others[:4])}"
            )
    if chosen := next(iter(best or named), ""):
        draft.columns["rt"] = chosen
        if chosen != named[0]:
            draft.warn(
                f"the times are those of {chosen!r}, since {named[0]!r} does not "
                "vary as a word's time does"
            )
        elif draft.spread(chosen) == 0 and draft.sample(chosen).nunique() > 1:
            draft.warn(
                f"{chosen!r} never varies within a trial, as the time of a question would not"
            )


def _is_a_scale(draft: Draft, header: str) -> bool:
    """Small whole numbers, such as ratings or keys' codes, are times in no unit."""
    values = draft.numbers(header).dropna()
    return bool(len(values) and (values % 1 == 0).all() and values.max() < 80)


def named_position(draft: Draft) -> str:
    """The header that means the position, unless that stands still or holds something else."""
    if not draft.is_open("position"):
        return draft.columns["position"]
    for group in draft.named("position"):
        found = [
            x for x in draft.different(group) if draft.spread(x) != 0 and _is_numbered(draft, x)
        ]
        if len(found := [x for x in found if len(found) < 2 or draft.counts(x)] or found) > 1:
            raise draft.doubt("position", found)
        if found:
            return found[0]
    return ""


def _is_numbered(draft: Draft, header: str) -> bool:
    return cells.by_value(draft.sample(header), NUMBERED.fullmatch).notna().mean() > 0.3


def find_position(draft: Draft) -> None:
    """A position counts through its trial. Rows are numbered in order only if nothing else does."""
    if draft.given.numbering == "order" or not draft.is_open("position"):
        return
    named = named_position(draft)
    if named and (draft.counts(named) or _rises_by_one(draft, named)):
        draft.columns["position"] = named
        return
    counting = [x for x in draft.unused if x != named and draft.counts(x)]
    ranks = {x: draft.numbers(x).groupby(draft.trial).rank() for x in counting}
    if named:
        if counting and header_key(named) in ("pos", "position", "zone"):
            raise draft.doubt("position", [named, counting[0]])
        draft.columns["position"] = named
    elif not _by_region(draft):
        in_order = draft.trial.groupby(draft.trial).cumcount() + 1
        if rivals := [x for x in counting if (ranks[x] != ranks[counting[0]]).mean() > 0.2]:
            raise draft.doubt("position", [counting[0], *rivals])
        if counting and (ranks[counting[0]] != in_order).mean() > 0.05:
            draft.columns["position"] = counting[0]
            draft.warn(
                f"the positions are those of {counting[0]!r}, which counts through each trial"
            )
        elif counting and _is_in_runs(draft):
            draft.guess(numbering="order")
        elif counting:
            draft.columns["position"] = counting[0]
        elif draft.columns.get("word") and (
            draft.columns.get("item") or draft.columns.get("sentence")
        ):
            _number_in_order(draft)
        if (
            draft.is_open("position") and draft.rules.numbering is None
        ):  # Readers may share a label.
            draft.columns["position"] = "".join(draft.named("position")[0][:1])


def _rises_by_one(draft: Draft, header: str) -> bool:
    """As the places of a few critical words do, or those of a story's words."""
    values = draft.numbers(header).sort_values()
    steps = values.groupby(draft.trial).diff().dropna()
    return steps.empty or bool((steps <= 1).mean() >= 0.7)


def _is_in_runs(draft: Draft) -> bool:
    return bool(draft.trial.eq(draft.trial.shift()).mean() >= 0.5)


def _by_region(draft: Draft) -> bool:
    """Regions are numbered by their own numbers, or else in the order in which they come."""
    header = draft.columns.get("region") or draft.find(*REGION_HEADERS)
    if not header or header == draft.columns.get("word"):
        return False
    values = pd.Series(draft.sample(header).unique())
    if values.str.fullmatch(r"\D{0,7}\d+|").all():
        if header_key(header) == "roi" and values.str.match("-").any():
            return False
        draft.columns["position"] = header
    elif draft.columns.get("word"):
        return False
    else:
        draft.guess(numbering="order")
    return True


def _number_in_order(draft: Draft) -> None:
    if not _is_in_runs(draft) or not draft.spread(draft.columns["word"]) >= 0.5:
        return
    stops = draft.sample(draft.columns["word"]).str.contains(SENTENCE_END).groupby(draft.trial)
    if stops.any().mean() > 0.5 and stops.last()[stops.any()].mean() < 0.6:
        raise InputError(
            f"{draft.place}: the rows are not in the order of reading, since few trials end at "
            "their full stop; name the column that numbers the words with --column position=HEADER"
        )
    draft.guess(numbering="order")
    draft.warn("no column for position, so each trial's rows are numbered in order")


def find_text(draft: Draft, also: tuple[str, ...] = ()) -> None:
    """A column of text is the word if it changes within trials, and the sentence if it does not."""
    for key in (*also, *_TEXT_HEADERS) if draft.is_open("word") else ():
        if not (header := draft.find(key)) or header not in draft.unused:
            continue
        values = pd.Series(draft.sample(header).unique())
        if values.str.fullmatch(r"\D{0,7}-?\d[\d.]*|").mean() > 0.5:
            continue
        if (spread := draft.spread(header)) > 0.5:
            if not ((key in REGION_HEADERS or key in also) and _are_labels(draft, header)):
                draft.columns["word"] = header
                return
        elif draft.is_open("sentence") and not spread > 0 and values.str.count(" ").median() >= 2:
            draft.columns["sentence"] = header
    if draft.is_open("word") and len(found := draft.different(_ending_trials(draft))) == 1:
        draft.columns["word"] = found[0]
        draft.warn(f"the words are taken to be those of {found[0]!r}")
    header = draft.columns.get("word", "")
    if (
        "word" not in draft.given.columns
        and header_key(header) == "ialabel"
        and _are_labels(draft, header)
    ):
        draft.columns |= {"word": "", "region": header}


def _ending_trials(draft: Draft) -> list[str]:
    """The columns of words that change from row to row, and bring most trials a full stop."""
    found = []
    for header in (
        x for x in draft.unused if not re.search(r"(?i)distr|foil|alt|prev|next|lag", x)
    ):
        values = pd.Series(draft.sample(header).unique())
        if values.str.contains(r"[^\W\d]{2}[.!]$").any() and draft.spread(header) > 0.5:
            stops = draft.sample(header).str.contains(r"[^\W\d][.!]$").groupby(draft.trial)
            found += [header] * bool(stops.any().mean() > 0.6 and stops.mean().mean() < 0.5)
    return found


def _are_labels(draft: Draft, header: str) -> bool:
    """Whether every trial has the same few texts, such as *subject*, *verb* and *spillover*."""
    text = draft.sample(header)
    if text.str.contains(r"[.?!]$").any() or text.str.contains(" .* ").any():
        return False
    return bool(text.nunique() <= draft.trial.value_counts().max() + 2)


def find_choices(draft: Draft) -> None:
    """In a maze, `correct` is each word's choice, and says nothing of any question."""
    header = draft.columns.get("correct", "")
    if (
        not header
        or not draft.is_open("choice")
        or draft.rules.questions
        or not draft.is_flag(header)
    ):
        return
    right = draft.sample(header).str.casefold().map(cells.ANSWERS)
    has_foils = bool(draft.find("distractor", "distractors", "alternative", "foil"))
    by_word = (right.groupby(draft.trial).nunique() > 1).any()
    if (has_foils and (by_word or right.min() == 1)) or (
        by_word and right.notna().all() and right.mean() > 0.75
    ):
        draft.columns |= {"choice": header, "correct": ""}


def refuse_fixations(draft: Draft) -> None:
    """A row for each fixation comes back to words, and has a place on the screen."""
    keys = [header_key(header) for header in draft.headers]
    placed = any(
        re.fullmatch(r"x|[xy]pos\w*|pos[xy]|currentfix\w+|fix(ation)?(index|num\w*|nr|id|x)", x)
        for x in keys
    )
    places = pd.concat([draft.trial, draft.sample(header := named_position(draft))], axis=1)
    if placed and header and places.duplicated().mean() > 0.05:
        raise InputError(
            f"{draft.place}: these rows are fixations, since some words have several; export a "
            "report with a row for each word, such as an interest-area report"
        )
