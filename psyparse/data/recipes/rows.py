"""Which rows are words: not questions, feedback, pages of instructions, totals or practice."""

import re

import pandas as pd

from psyparse.data.labs.labels import PRACTICE_LABEL
from psyparse.data.ledger import NO_WORD, PRACTICE
from psyparse.data.recipes.columns import SENTENCE_END, named_position
from psyparse.data.recipes.draft import Draft, option
from psyparse.data.tables import cells
from psyparse.data.tables.headers import header_key

_TOTAL = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)
_QUESTION_MARKS = re.compile(r"[?!%]\S*|(?i:q|quest(ion)?)\d?")
_SCREEN = re.compile(
    r"(?<![a-z])(question|quest|prompt|comprehension|feedback|fixation|fix|instruction|attention"
    r"|rating|consent)s?(?![a-z])"
)
_ASKING = ("question", "quest", "prompt", "comprehension")
_ASKING_FLAGS = [f"is{kind}" for kind in _ASKING]
# A key, a mark or a word of reply has no more than so many forms.
_MOST_FORMS = 10


def leave_trailer(draft: Draft) -> None:
    """Gorilla's END OF FILE, which joined files have several of, and a last row of totals."""
    header = draft.headers[0]
    if draft.table.frame.empty or header in draft.named("word")[0]:
        return
    draft.leave_out(NO_WORD, [f"{header}=END OF FILE"])
    first = draft.text(header)
    if _TOTAL.fullmatch(first.iloc[-1]) and (first == first.iloc[-1]).sum() == 1:
        draft.leave_out(NO_WORD, [f"{header}={first.iloc[-1]}"], "as a row of totals")


def leave_other_screens(draft: Draft) -> None:
    """Rows that are no words. Any score among them is their trial's accuracy."""
    asking = [*_leave_by_label(draft), *_leave_by_position(draft), *_leave_by_text(draft)]
    asking += _leave_at_the_edges(draft)
    if asking and draft.is_open("correct"):
        _find_scores(draft, draft.meeting(asking))
    if (header := draft.columns.get("correct")) and _has_no_scores(draft):
        # The user's own selection may have left out the questions.
        unselected = [f"{header}!="] * bool(
            (draft.sample(header) == "").all() and (draft.of("correct") != "").any()
        )
        draft.guess(questions=asking or unselected)


def _has_no_scores(draft: Draft) -> bool:
    """Whether the words' rows have a blank, a 0 or a tag where the questions' have their scores."""
    own = set(draft.sample(draft.columns["correct"]).str.casefold().unique())
    return own <= {"", "na", "0", "false"} or not own & set(cells.ANSWERS)


def _leave_by_label(draft: Draft) -> list[str]:
    """A column may say which kind of screen a row is. Such a screen is only a part of its trial."""
    asking, texts = [], [draft.columns.get(name) for name in ("word", "sentence", "subject", "rt")]
    for header in (x for x in draft.headers if x not in texts):
        values = cells.distinct(draft.table.frame[header].head(50_000))[1]
        labels = [x for x in values if isinstance(x, str) and len(x) < 40 and x.count(" ") < 3]
        found: dict[str, list[str]] = {}
        for label in labels if len(values) < 5000 else ():
            if named := _SCREEN.search(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", label).casefold()):
                found.setdefault(named[1], []).append(label)
        if header_key(header) in _ASKING_FLAGS and draft.is_flag(header):
            found["question"] = [x for x in draft.sample(header).unique() if _is_true(x)][:1]
        for kind, own in ((kind, own) for kind, own in found.items() if own):
            conditions = [f"{header}={own[0]}"] if len(own) == 1 else [f"{header}~*{kind}*"]
            if _is_a_screen(draft, draft.meeting(conditions)):
                draft.leave_out(
                    NO_WORD, conditions, f"as {header} says that it is no word ({own[0]})"
                )
                asking += conditions * (kind in _ASKING)
    return asking


def _is_true(cell: object) -> bool:
    return bool(cells.ANSWERS.get(cells.label(cell).casefold()))


def _is_a_screen(draft: Draft, marked: pd.Series) -> bool:
    marked, item = marked[draft.kept], draft.of("item")[draft.kept]
    trials = [
        draft.of(name)[draft.kept]
        for name in ("subject", "item" if draft.columns.get("item") else "sentence")
    ]
    share = marked.groupby(trials).transform("mean")
    is_part = (share[marked] <= 0.5) | ((item[marked] == "") & bool(draft.columns.get("item")))
    often = marked.sum() >= 0.2 * marked.groupby(trials).ngroups or (item[marked] == "").all()
    return bool(marked.any() and often and is_part.mean() > 0.8)


def _leave_by_position(draft: Draft) -> list[str]:
    """Linger's questions have ? for a position, and other programs' have none."""
    if not (header := named_position(draft)):
        return []
    values = draft.text(header).unique()
    asking = [f"{header}={value}" for value in values if _QUESTION_MARKS.fullmatch(value)]
    draft.leave_out(NO_WORD, asking)
    blank = draft.meeting([f"{header}="]) & draft.kept
    if blank.any():
        lacking = [
            draft.of(x)[blank].isin(["", "NA"])
            for x in ("word", "rt", "item")
            if draft.columns.get(x)
        ]
        is_regular = blank.sum() >= max(2, 0.3 * draft.trial.nunique())
        if is_regular or (lacking and pd.concat(lacking, axis=1).any(axis=1).all()):
            timed = (~draft.of("rt")[blank].isin(["", "NA"])).any() and not draft.columns.get(
                "correct"
            )
            draft.leave_out(NO_WORD, [f"{header}="], "as having no position" * bool(timed))
            asking.append(f"{header}=")
    return asking


def _leave_by_text(draft: Draft) -> list[str]:
    word, rt, correct = (draft.columns.get(name, "") for name in ("word", "rt", "correct"))
    asking, is_numbered = [], bool(named_position(draft))
    for header in [word] if word else draft.unused:
        asking += _leave_questions(draft, header)
    if word and not is_numbered:
        draft.leave_out(NO_WORD, [f"{word}=+", f"{word}~"])
        asking.append(f"{word}~")
    if rt and not is_numbered:  # A row for another screen has no time in the words' column.
        item = draft.columns.get("item", "")
        conditions = [f"{rt}= & {correct}!="] * bool(
            correct and (draft.of("correct")[draft.kept & (draft.of("rt") != "")] == "").all()
        )
        draft.leave_out(NO_WORD, [*conditions, *[f"{rt}= & {item}="] * bool(item)])
        asking += conditions
    return [x for x in asking if (draft.meeting([x]) & ~draft.kept).any()]


def _leave_questions(draft: Draft, word: str) -> list[str]:
    """A whole question among single words, and the feedback that always follows one."""
    text, condition = draft.sample(word), f"{word}~* * *?"
    asks = cells.by_value(text, lambda x: x.endswith("?") and x.count(" ") > 1, bool)
    # A column of questions has nothing beside them, and a sentence that asks has no other end.
    if (
        not 0 < asks.mean() < 0.4
        or (text[~asks] == "").mean() > 0.5
        or not draft.spread(word) > 0.5
    ):
        return []
    stops = text.str.contains(r"[.!]$").groupby(draft.trial).any()
    if text[~asks].str.contains(" ").mean() > 0.25 and not stops[draft.trial[asks]].all():
        return []
    after = asks.groupby(draft.trial).cummax() & ~asks
    feedback = set(text[after]) if draft.trial.is_monotonic_increasing else set()
    is_feedback = len(feedback) <= 4 and not feedback & set(text[~after])
    conditions = [condition, *(f"{word}={x}" for x in sorted(feedback) if is_feedback and x)]
    draft.leave_out(NO_WORD, conditions, "as a question, or what follows one")
    return [condition]


def _leave_at_the_edges(draft: Draft) -> list[str]:
    """A mark that opens the trials is no word, and nor is a reply that follows the full stop."""
    if not (word := draft.columns.get("word")):
        return []
    text, places = draft.sample(word), draft.numbers(named_position(draft))
    if (places.groupby(draft.trial).diff() < 0).mean() > 0.25:  # The rows are shuffled.
        text = text[places.sort_values(kind="stable").index]
    trial = draft.trial[text.index]
    first, last = ~trial.duplicated(), ~trial.duplicated(keep="last")
    spelt, phrase, stops = (
        cells.by_value(text, re.compile(pattern).search).notna()
        for pattern in (r"[^\W_]", " ", SENTENCE_END)
    )
    if spelt[first].mean() < 0.2 and spelt[~first].mean() > 0.8:
        _leave_marked(draft, first & ~spelt, "a mark before the sentence")
    after = stops.groupby(trial).shift(fill_value=False) & last
    often = max(2, 0.2 * trial.nunique())
    if ((after | stops) & last).sum() < 0.9 * stops.groupby(trial).any().sum():
        return []  # Where the rows are in the order of reading, trials end at their stops.
    if (after & phrase).sum() >= often and not phrase[~after].any():
        draft.warn_at(
            after & phrase,
            "a phrase follows the sentence's single words, and is kept as text that was read; if "
            f"it is a question, leave it out with {option('--where', f'{word}!~* *')}",
        )
    replies = after & ~stops & ~phrase
    if replies.sum() < often or text[replies].nunique() > _MOST_FORMS:
        return []
    return _leave_marked(draft, replies, "a reply after the sentence's end")


def _leave_marked(draft: Draft, odd: pd.Series, what: str) -> list[str]:
    """Leave out some rows of the sample, by a few values of a column that no other row has."""
    headers = (named_position(draft), draft.columns["word"], *draft.unused)
    for header in dict.fromkeys(filter(None, headers)):
        own = sorted(draft.sample(header)[odd.index][odd].unique())
        conditions = [f"{header}={value}" for value in own]
        if len(own) <= _MOST_FORMS and draft.meeting(conditions)[odd.index].equals(odd):
            draft.leave_out(NO_WORD, conditions, f"as {what}")
            return conditions
    draft.warn_at(odd, f"this is kept as a word, but may be {what}")
    return []


def _find_scores(draft: Draft, asks: pd.Series) -> None:
    """Linger's score stands in the column of the words' tags, whatever that is called."""
    for header in draft.unused:
        own = draft.text(header).isin(["0", "1"])
        if (
            asks.any()
            and own[asks].all()
            and not own[draft.kept].all()
            and (draft.text(header)[draft.kept] != "").any()
        ) and draft.text(named_position(draft))[asks].str.match(r"[?!%]").all():
            draft.columns["correct"] = header
            return


def leave_practice(draft: Draft) -> None:
    """Practice is kept, unless it has no item, or has the numbers of the real items."""
    if not (item := draft.columns.get("item", "")):
        return
    blank, subject = (draft.of("item") == "")[draft.kept], draft.of("subject")[draft.kept]
    labels = []
    for header in (x for x in draft.headers if x not in (item, draft.columns.get("word"))):
        values = cells.distinct(draft.table.frame[header].head(50_000))[1]
        if len(values) <= 50:
            labels += [
                f"{header}={x}" for x in values if isinstance(x, str) and PRACTICE_LABEL.match(x)
            ]
            if PRACTICE_LABEL.search(re.sub(r"(?i)^is_?", "", header)) and draft.is_flag(header):
                labels += [f"{header}={x}" for x in values if _is_true(x)]
    practice = draft.meeting(labels)[draft.kept]
    if blank.any():
        opening = blank.groupby(subject).cummin() & (
            blank.groupby(subject).transform("sum") > (draft.rules.row != "trial")
        )
        if (opening | practice)[blank].all():
            draft.leave_out(PRACTICE, [f"{item}="], "as practice, since it has no item")
    if practice.any():
        shared = practice.groupby([subject, draft.of("item")[draft.kept]]).transform("mean")
        if (shared[practice & ~blank] < 1).any():
            draft.leave_out(
                PRACTICE, labels, "as practice, whose items have the real ones' numbers"
            )
