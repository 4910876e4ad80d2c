"""Results with one row a trial: which columns or lists hold its times, words and choices."""

import re
from collections.abc import Iterator
from statistics import median

import pandas as pd

from psyparse.data.ledger import NO_WORD
from psyparse.data.recipes import trials
from psyparse.data.recipes.clocks import trial_clock
from psyparse.data.recipes.columns import named_position, time_candidates
from psyparse.data.recipes.conditions import AND
from psyparse.data.recipes.draft import Draft
from psyparse.data.recipes.trials import VALUE, Lists
from psyparse.data.tables import cells
from psyparse.data.tables.frames import Table
from psyparse.data.tables.headers import header_key

_DISPLAY = r"(?:word|w|region|reg|r|roi|segment|seg|chunk|phrase|text|pos|position|ia|t|x)"
# What the headers of a series of times look like once # stands for the number, likeliest first.
_TIME_SERIES = (
    r"(?!.*(?:quest|answer|prac))(?:.*[\W_#])?(?:rt|readingtime)(?:[\W_]*ms)?\W*",
    rf"(?:rt|(?:reading|reaction|response)[\W_]?time|time|ms)[\W_]*{_DISPLAY}?[\W_]*#",
    rf"{_DISPLAY}[\W_]*#[\W_]*(?:time|duration|ms)|.*[a-z]rt[\W_]*#",
    rf"{_DISPLAY}?[\W_]*#",
)
_TIME_HEADER = re.compile(r"rts?$|^rt|times?$|times?ms$|durations?$|latenc")
_LIST = re.compile(rf"(?:c?[\[({{] ?)?{VALUE}(?:(?: ?[|;,/_] ?| ){VALUE})++[ |;,]*[\])}}]?")
#: Headers by which the header row of such a table is known.
HEADERS = {"rt1", "rt2", "times", "reactiontimes", "responsetimes", "readingtimes", "keyresp1rt"}


def propose(draft: Draft) -> bool:
    """Whether the table has a row a trial; and if so, the rules for it."""
    headers = _time_columns(draft) if draft.rules.row != "word" else []
    table = draft.table.only(draft.kept & (draft.kept.cumsum() <= 5000))
    times = trials.values_in(table, headers) if headers else []
    if not any(times):
        return False
    marks = {x for own in times for x in own if re.fullmatch(r"-(1|9+)", x)}
    draft.guess(missing=sorted(marks | ({"0"} if headers[0].endswith(".RT") else set())))
    times = trials.values_in(table, headers, draft.rules.missing or ())
    # PsychoPy numbers its keyboards as they were made, and not by their words.
    numbering = "order" if header_key(headers[0]).startswith("keyresp") else "column"
    draft.guess(row="trial", numbering=numbering)
    if not headers[1:] or header_key(headers[0]).startswith("keyresp"):  # pages of instructions
        draft.leave_out(NO_WORD, [AND.join(f"{header}=" for header in headers)])
    draft.columns |= {"rt": "+".join(headers), "position": ""}
    if draft.rules.cumulative is None:
        draft.guess(cumulative=trial_clock(times, draft.place))
    times = [own[draft.rules.cumulative == "clock" :] for own in times]
    if "word" not in draft.given.columns:
        _find_words(draft, table, times, headers)
    if (header := draft.columns.get("correct")) and draft.is_open("choice"):
        scores = trials.values_in(table, [header])
        if sum(len(x) == len(y) > 1 for x, y in zip(scores, times, strict=True)) > _half(times):
            draft.columns |= {"choice": header, "correct": ""}
    return True


def _half(times: Lists) -> float:
    return sum(map(bool, times)) / 2


def _time_columns(draft: Draft) -> list[str]:
    given = draft.columns.get("rt")
    chosen = draft.table.headers_named(given, "rt") if given else []
    if len(chosen) > 1 or (chosen and draft.rules.row == "trial"):
        return chosen
    listing = list_column(draft.table, chosen or draft.headers)
    named = named_position(draft)
    if named and (not pd.isna(draft.spread(named)) or not (listing or _time_series(draft))):
        return []
    if not chosen and not listing and _has_a_row_a_word(draft):
        return []
    series = [] if chosen or (listing and len(_time_series(draft)) < 3) else _time_series(draft)
    return series or [listing] * bool(listing)


def _has_a_row_a_word(draft: Draft) -> bool:
    """One time changes from row to row of a trial, where any others are the trial's own."""
    named = [header for group in time_candidates(draft) for header in group]
    return len(draft.different(x for x in named if draft.spread(x) >= 0.5)) == 1


def _time_series(draft: Draft) -> list[str]:
    series = trials.numbered_series(draft.unused)
    for pattern in _TIME_SERIES[: 3 if any(draft.named("rt")) else 4]:
        fitting = [
            found
            for form, found in series.items()
            if re.fullmatch(pattern, form) and _holds_numbers(draft, next(iter(found.values())))
        ]
        if fitting:
            return _components(draft, max(fitting, key=len))
    return []


def _components(draft: Draft, found: dict[int, str]) -> list[str]:
    """PsychoPy numbers every keyboard, whatever it is for: key_resp, key_resp_2, key_resp_3."""
    headers = list(found.values())
    if not header_key(headers[0]).startswith("keyresp"):
        return headers
    first = draft.find(re.sub(r"\d+", "", header_key(headers[0])))
    headers = [first, *headers] if first and min(found) == 2 else headers
    filled = {header: draft.sample(header) != "" for header in headers}
    is_trial = pd.DataFrame(filled).sum(axis=1) > 1  # the other rows are pages of instructions
    scored = [x for x in headers if draft.find(header_key(x).removesuffix("rt") + "corr")]
    return [
        x
        for x in headers
        if (filled[x] & is_trial).any() and (x not in scored or scored == headers)
    ]


def _holds_numbers(draft: Draft, header: str) -> bool:
    values = [x for x in draft.sample(header).unique()[:200] if x.casefold() not in cells.MISSING]
    return bool(values) and all(re.fullmatch(r"\[?[-\d.,e ]+\]?", x) for x in values)


def list_column(table: Table, headers: list[str]) -> str:
    """The column whose cells list times. If several do, that with the longest lists."""
    sizes = {}
    for header in headers:
        if len(headers) == 1 or _TIME_HEADER.search(header_key(header)):
            values = map(cells.clean, cells.distinct(table.frame[header].head(5000))[1][:500])
            filled = [x for x in values if x.lower() not in cells.MISSING]
            lists = [x for x in filled if _LIST.fullmatch(x) and not re.fullmatch(r"\d+[, ]\d+", x)]
            if lists and (len(lists) > len(filled) / 2 or lists[0].startswith("[")):
                sizes[header] = median(len(trials.numbers_in(cell)) for cell in lists)
    return max(sizes, key=sizes.__getitem__, default="")


def _find_words(draft: Draft, table: Table, times: Lists, used: list[str]) -> None:
    """The texts are in numbered columns, in a list, or in a sentence that has as many."""
    own = [draft.columns.pop("word", ""), draft.columns.get("sentence", "")]
    draft.columns["word"] = ""
    for headers in _word_series(draft, table, used):
        if sum(map(bool, trials.listed_words(table, headers, times))) > _half(times):
            draft.columns["word"] = "+".join(headers)
            return
    for header in sorted(
        set(draft.headers) - set(used), key=lambda x: (x not in own, draft.headers.index(x))
    ):
        texts = table.text(header)
        if not texts.str.contains(r"[^\W\d].*[\W_].*[^\W\d]").any() or re.search(
            r"(?i)\.keys|distr|foil", header
        ):
            continue
        if texts.str.startswith("[").any():
            if sum(map(bool, trials.listed_words(table, [header], times))) > _half(times):
                draft.columns["word"] = header
                return
        elif (
            draft.is_open("sentence")
            and not re.search("quest|instr|date|comment|context", header_key(header))
            and sum(map(bool, trials.shown_words(texts, times)[0])) > _half(times)
        ):
            draft.columns["sentence"] = header


def _word_series(draft: Draft, table: Table, used: list[str]) -> Iterator[list[str]]:
    for found in trials.numbered_series([x for x in draft.unused if x not in used]).values():
        headers = list(found.values())
        is_text = table.text(headers[0]).str.contains(r"[^\W\d]").any()
        if (
            is_text
            and not re.search(r"(?i)\.(keys|resp|duration)", headers[0])
            and len(headers) >= len(used)
        ) and any(len(set(row)) > 1 for row in trials.values_in(table, headers)):
            yield headers
