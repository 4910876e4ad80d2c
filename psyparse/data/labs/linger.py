"""Linger's results (``SUBJECT.dat``) and its items file."""

import re
from itertools import pairwise

import pandas as pd

from psyparse.data.labs.labels import qualify
from psyparse.errors import InputError

_WORD_ROW = re.compile(r"(?:[^\s,;]+\s+){4}\d+\s+\S+\s+\S+\s+-?\d+\s*")
_QUESTION_ROW = re.compile(r"(?:\S+\s+){4}[?!%]\S*\s+(?:.*\s)?(\S+)\s+-?\d+\s*")
_ITEM_HEAD = re.compile(r"#\s+(\S+)\s+(\d\S*)\s+(\S+)\s*")
_COLUMNS = ["subject", "experiment", "item", "condition", "position", "word", "tag", "rt"]


def _top_lines(text: str) -> list[str]:
    return [line.strip() for line in text[: 2**16].split("\n")[:200] if line.strip()]


def detect(text: str) -> bool:
    """Whether `text` is Linger's results, which have no header."""
    lines = _top_lines(text)[:5]
    fitting = [bool(_WORD_ROW.fullmatch(x) or _QUESTION_ROW.fullmatch(x)) for x in lines]
    headed = bool(lines) and not re.search(r"\s\d+\s", lines[0])
    return sum(fitting) > len(lines) / 2 and not headed


def read(text: str, place: str) -> pd.DataFrame:
    """One row for each timed word or block, indexed by its line."""
    rows: dict[int, list[object]] = {}
    answers: dict[int, list[int]] = {}
    trial, last_key, last_position = 0, None, -1
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.split()
        if not fields:
            continue
        if question := _QUESTION_ROW.fullmatch(line.strip()):
            if question[1] in ("0", "1") and fields[:4] == last_key:
                answers.setdefault(trial, []).append(int(question[1]))
        elif len(fields) == len(_COLUMNS) and fields[4].isdecimal():
            position = int(fields[4])
            trial += fields[:4] != last_key or position <= last_position
            last_key, last_position = fields[:4], position
            word = fields[5].replace("_", " ")
            rows[number] = [*fields[:4], position + 1, word, *fields[6:], trial]
        else:
            raise InputError(
                f"{place}, line {number}: not a Linger row (subject, experiment, item, condition, "
                "word number, word, tag, ms)"
            )
    if not rows:
        raise InputError(f"{place}: Linger results with questions but no words")
    frame = pd.DataFrame(rows.values(), list(rows), [*_COLUMNS, "trial"], dtype=object)
    frame["correct"] = frame["trial"].map({n: sum(x) / len(x) for n, x in answers.items()})
    frame["item"] = qualify(frame["item"], frame["experiment"])
    return frame


def detect_items(text: str) -> bool:
    """Whether `text` is a Linger items file."""
    lines = _top_lines(text)
    return (
        bool(lines)
        and lines[0].startswith("#")
        and any(
            _ITEM_HEAD.fullmatch(line)
            and after[0] not in "#?"
            and "\t" not in after
            and not re.match(r"(?i)\W*item\w*\W*[,;]", after)
            for line, after in pairwise(lines[:10])
        )
    )


def read_items(text: str, place: str) -> pd.DataFrame:
    """One row for each sentence of an items file, indexed by the line of its heading."""
    heads: dict[int, tuple[str, ...]] = {}
    texts: dict[int, list[str]] = {}
    current: list[str] | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if head := _ITEM_HEAD.fullmatch(line):
            heads[number] = head.groups()
            current = texts[number] = []
        elif line.startswith("#") and heads:
            raise InputError(f"{place}, line {number}: expected '# experiment item condition'")
        elif line.startswith(("?", "!", "%")):
            current = None
        elif current is not None:
            current.append(line)
    frame = pd.DataFrame(heads.values(), list(heads), _COLUMNS[1:4], dtype=object)
    untagged = (re.sub(r"@[^\s|]*", "", " ".join(lines)) for lines in texts.values())
    frame["sentence"] = [sentence.replace("|", "").replace("_", " ") for sentence in untagged]
    frame["item"] = qualify(frame["item"], frame["experiment"])
    return frame
