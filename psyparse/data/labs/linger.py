"""Linger's results (``SUBJECT.dat``) and its items file."""

import re
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from psyparse.data.labs.labels import qualify
from psyparse.data.ledger import NO_WORD
from psyparse.data.regions import BAR, Regions
from psyparse.data.tables.grids import Grid, cell_text, lines_of
from psyparse.errors import InputError

_WORD_ROW = re.compile(r"(?:[^\s,;]+\s+){4}\d+\s+\S+\s+\S+\s+-?\d+\s*")
_QUESTION_ROW = re.compile(r"(?:\S+\s+){4}[?!%]\S*\s+(?:.*\s)?(\S+)\s+-?\d+\s*")
_ITEM_HEAD = re.compile(r"#\s*([^\s:]+)\s+([^\s:]+)\s+(\S+)\s*")
_COLUMNS = ["subject", "experiment", "item", "condition", "position", "word", "tag", "rt"]


def _top_lines(text: str) -> list[str]:
    return [line.strip() for line in text[: 2**16].split("\n")[:200] if line.strip()]


def detect(text: str) -> bool:
    """Whether `text` is Linger's results, which have no header."""
    lines = [line[:500] for line in _top_lines(text) if not line.startswith("#")][:5]
    fitting = [bool(_WORD_ROW.fullmatch(x) or _QUESTION_ROW.fullmatch(x)) for x in lines]
    headed = bool(lines) and not re.search(r"\s-?\d+$", lines[0])
    return sum(fitting) > len(lines) / 2 and not headed


def read(text: str, place: str) -> tuple[pd.DataFrame, pd.Series]:
    """One row for each timed word or block, and the fates of the other rows, by their lines."""
    others = []
    trials: list[list[str]] = []
    answers: dict[int, list[int]] = {}
    numbers: list[int] = []  # for each word: its line, its trial and its position
    texts: list[str] = []  # and its word, tag and time
    last_key, last_position = None, -1
    for number, line in enumerate(lines_of(text), 1):
        fields = line.split()
        if not fields or fields[0].startswith("#"):
            continue
        key = fields[:4]
        if len(fields) > 6 and fields[4][0] in "?!%*" and fields[-1].lstrip("-").isdecimal():
            others.append(number)
            if fields[-2] in ("0", "1") and key == last_key and fields[4][0] in "?!":
                answers.setdefault(len(trials), []).append(int(fields[-2]))
        elif len(fields) == len(_COLUMNS) and fields[4].isdecimal() and len(fields[4]) < 9:
            position = int(fields[4])
            if key != last_key or position <= last_position:
                trials.append(key)
            last_key, last_position = key, position
            numbers += (number, len(trials), position + 1)
            texts += map(sys.intern, fields[5:])
        else:
            raise InputError(
                f"{place}, line {number}: not a Linger row (subject, experiment, item, condition, "
                "word number, word, tag, ms)"
            )
    if not trials:
        raise InputError(f"{place}: Linger results with questions but no words")
    shared = pd.DataFrame(trials, range(1, len(trials) + 1), _COLUMNS[:4], dtype=object)
    shared["item"] = qualify(shared["item"], shared["experiment"])
    shares = pd.Series({n: sum(x) / len(x) for n, x in answers.items()}, dtype=float)
    lines, trial, positions = np.array(numbers).reshape(-1, 3).T
    own = pd.DataFrame(np.array(texts, object).reshape(-1, 3), lines, _COLUMNS[5:], dtype=object)
    frame = pd.concat([shared.loc[trial].set_axis(lines), own], axis=1)
    frame = frame.assign(position=positions, trial=trial, correct=shares.reindex(trial).to_numpy())
    return frame, pd.Series(NO_WORD, others, object)


def name_columns(grid: Grid) -> Grid:
    """Linger's rows as R saves them, with the headers V1 to V8, get their names."""
    cells = grid.cells.loc[:, grid.cells.columns != ""]
    if [header.upper() for header in cells.columns] not in (
        [f"{letter}{n}" for n in range(1, 9)] for letter in "VX"
    ):
        return grid
    numbers = set(map(cell_text, cells.iloc[:200, 4]))
    if "0" not in numbers or not all(re.fullmatch(r"\d+|[?!%]\S*", x) for x in numbers):
        return grid
    return replace(grid, cells=cells.set_axis(_COLUMNS, axis=1))


def detect_items(text: str) -> bool:
    """Whether `text` is a Linger items file."""
    lines = [line for line in _top_lines(text) if not line.startswith("%")]
    if not lines or not lines[0].startswith("#"):
        return False
    headed = [
        head
        for line, after in pairwise(lines)
        if (head := _ITEM_HEAD.fullmatch(line))
        and after[0] not in "#?"
        and not re.match(r"(?i)\W*(item\w*|sentence)\W*([,;\t]|$)", after)
    ]
    asks = any(line[0] in "?!" for line in lines)
    return len(headed) > 1 or any(asks or head[2][0].isdigit() for head in headed)


def read_items(text: str, place: str) -> pd.DataFrame:
    """One row for each sentence of an items file, indexed by the line of its heading."""
    items: dict[int, dict[str, str]] = {}
    item: dict[str, str] = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if head := _ITEM_HEAD.fullmatch(line):
            item = items[number] = dict(zip(_COLUMNS[1:4], head.groups(), strict=True))
            item["sentence"] = ""
        elif not items or not line or line.startswith("%"):
            continue
        elif line.startswith("#"):
            raise InputError(f"{place}, line {number}: expected '# experiment item condition'")
        elif line.startswith(("?", "!", "*")):
            item |= _question(line) | item  # the first question is kept
        elif "question" in item:
            raise InputError(
                f"{place}, line {number}: text after an item's questions; is a heading missing?"
            )
        else:
            item["sentence"] += " " + re.sub(r"^\\(?=[#?!*%])", "", line)
    frame = pd.DataFrame(items.values(), list(items), dtype=object).fillna("")
    frame["item"] = qualify(frame["item"], frame["experiment"])
    by_block = frame["sentence"].str.contains(r"[^\s_]_[^\s_]").mean() >= 0.25
    cuts = [_regions(sentence, by_block) for sentence in frame["sentence"]]
    frame["sentence"] = [" ".join(words) for words, _ in cuts]
    if any(regions for _, regions in cuts):
        frame["regions"] = [regions.written(words) for words, regions in cuts]
        frame["region_names"] = [BAR.join(regions.names) for _, regions in cuts]
    return frame


def _question(line: str) -> dict[str, str]:
    text = " ".join(line.split()[1:] if line[1:2].isspace() or line[0] != "*" else [line[1:]])
    parts = re.fullmatch(r"(.*?) ([YN])" if line[0] == "?" else r"([^{]*?) \{[^{}]*\} (.+)", text)
    question, answer = parts.groups() if parts else (text, "")
    return {"question": question, "answer": answer.strip('{}"').replace("_", " ")}


def _regions(text: str, by_block: bool) -> tuple[list[str], Regions]:
    """The words of an item. Its regions are the blocks shown, or else the runs of one tag."""
    words: list[str] = []
    sizes: list[int] = []
    names: list[str] = []
    for block in text.split():
        tag = next(iter(re.findall(r"@([^\s|]+)", block)), "")
        own = re.sub(r"@[^\s|]*", "", block).replace("|", "").replace("_", " ").split()
        words += own
        if by_block or not sizes or names[-1] != tag:
            sizes.append(0)
            names.append(tag)
        sizes[-1] += len(own)
    if len(sizes) < 2:
        return words, Regions()
    return words, Regions(tuple(sizes), tuple(names) if any(names) else ())
