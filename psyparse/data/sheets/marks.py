"""Marks typed into sentences: those between regions, and those round the critical word."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from psyparse.data.regions import Regions
from psyparse.errors import InputError

#: What `region_mark` is set to so that every character is read as text.
NO_MARKS = "none"
#: Marks become these characters, which no sentence holds. NAMED precedes a region's name.
CRITICAL, CUT, NAMED = "\x01", "\x02", "\x03"

_USUAL = re.compile(r"\|+|(?<!\S)/{1,2}(?!\S)")
_OTHER_MARKS = "*/_#^~\\+@¦•·"
_ARTICLE = r"(?:the|an?|der|die|das|les?|la|el|los|il|het|een|une?)"
_CRITICAL_TAG = re.compile(r"<(crit(?:ical)?|target|roi)>([^<>]*)</\1>", re.IGNORECASE)
_PAIRS = {"**": "**", "*": "*", "__": "__", "_": "_", "{": "}", "[": "]", "<": ">"}
_PAIRS |= {mark: mark for mark in "#^~@$%+"}
_EMPHASIS = re.compile(r"(?<![\w*])(\*{1,2})(?=\w)([^*]*)(?<!\s)\1(?![\w*])")
_JUDGEMENT = re.compile(r"^(?:[*?]{1,3} ?|#)(?=[A-Z][a-z ])")
_GROUP = re.compile(r"\[([^\[\]]*)\]|\{([^{}]*)\}")
_DOUBLE_BRACES = re.compile(r"\{\{(#?)(.*?)\}\}")
_TAG = re.compile(r"(?<=\S)@([\w-]*)(?=[.,;:!?\"”’']*(?:[\s\x02]|$))")


class Marked(NamedTuple):
    """A sentence's words, its regions, and the position of the word marked as critical."""

    words: list[str]
    regions: Regions
    critical: int | None


def read_marks(
    texts: Sequence[str], region_mark: str | None, critical_marks: Iterable[str] = ()
) -> tuple[list[Marked], list[str]]:
    """Take the marks out of a sheet's sentences, and say which were guessed.

    A bar and a lone slash always part regions. Any other symbol counts only if it is
    `region_mark` or one of `critical_marks`, or if the sheet uses it too often for it to be text.
    """
    if region_mark == NO_MARKS:
        return [_assemble(text, False) for text in texts], []
    if region_mark is not None and not re.fullmatch(r"(?:[^\w\s]|_){1,3}", region_mark):
        raise InputError(
            f"the region mark {region_mark!r} should be a symbol such as * or _, or {NO_MARKS}"
        )
    notes: list[str] = []
    if region_mark is None and _often(texts, _DOUBLE_BRACES.search):
        outside = (_DOUBLE_BRACES.sub(" ", text) for text in texts if _DOUBLE_BRACES.search(text))
        if lost := re.search(r"\w+", " ".join(outside).replace("\\n", " ")):
            raise InputError(
                f"double braces mark the regions, but {lost[0]!r} stands outside them; put every "
                "word in braces, or give --region-mark none"
            )
        return [_in_double_braces(text) for text in texts], notes
    texts = [_CRITICAL_TAG.sub(CRITICAL + r"\2", text) for text in texts]
    if region_mark is None and _often(texts, _is_bracketed):
        texts = [_cut_at_brackets(text) if _is_bracketed(text) else text for text in texts]
    texts = _find_critical(texts, region_mark, set(critical_marks), notes)
    if region_mark != "*":
        texts = _without_stars(texts, notes)
    tagged = region_mark != "@" and _often(texts, _TAG.search)
    if region_mark is None and not any(CUT in text for text in texts):
        if any(map(_USUAL.search, texts)):
            texts = [_cut(_USUAL.sub(CUT, text)) for text in texts]
        elif region_mark := _guess_mark(texts, tagged):
            notes.append(
                f"{region_mark} is taken to mark regions; if it is text, give --region-mark none"
            )
    if region_mark == "_" and _underscores_join(texts):
        texts = [_cut_at_spaces(text) for text in texts]
    elif region_mark in ("[", "]", "[]", "{", "}", "{}"):
        texts = [_cut_at_brackets(text) for text in texts]
    elif region_mark:
        mark = re.compile(f"(?:{re.escape(region_mark)})+")
        lone = re.compile(rf"(?<!\S){mark.pattern}(?!\S)")
        everything = " ".join(texts)
        if (
            region_mark in "/-"
            and len(lone.findall(everything)) > everything.count(region_mark) / 2
        ):
            mark = lone  # so that and/or and well-fed stay whole
        texts = [text if CUT in text else _cut(mark.sub(CUT, text)) for text in texts]
    return [_assemble(text, tagged) for text in texts], notes


def _in_double_braces(text: str) -> Marked:
    """The groups of jsPsych's `spr-moving-window`, of which only those with # are timed."""
    groups = _DOUBLE_BRACES.findall(text) or [("", text)]
    marked = _assemble(CUT.join(words.replace("\\n", " ") for _, words in groups), False)
    timed = tuple(number for number, (mark, _) in enumerate(groups, 1) if mark)
    return (
        marked._replace(regions=replace(marked.regions, timed=timed)) if marked.regions else marked
    )


def _cut(text: str) -> str:
    """A mark at either end of a sentence only opens or closes a region."""
    return text.strip().removeprefix(CUT).removesuffix(CUT)


def _often(texts: Sequence[str], test: Callable[[str], object]) -> bool:
    """Whether a quarter of the sentences pass. Fillers, which are seldom marked, may be most."""
    return sum(bool(test(text)) for text in texts) >= max(1, len(texts) / 4)


def _is_bracketed(text: str) -> bool:
    """Whether the words stand in brackets, as in ``[The horse] [fell].``"""
    return len(_GROUP.findall(text)) > 1 and not re.search(r"\w", _GROUP.sub("", text))


def _cut_at_brackets(text: str) -> str:
    def region(group: re.Match[str]) -> str:
        content = group[1] if group[1] is not None else group[2]
        named = re.fullmatch(r"\s*([\w-]+)\s*[:=]\s+(.*)", content)
        return CUT + (f"{named[2]}{CUT}{NAMED}{named[1]}" if named else content) + CUT

    parts = [part.strip() for part in _GROUP.sub(region, text).split(CUT) if part.strip()]
    if len(parts) > 1 and not re.search(r"\w", parts[-1]):
        at = -3 if parts[-2].startswith(NAMED) else -2
        parts[at] += parts[-1]
        parts.pop()
    return CUT.join(parts).replace(CUT + NAMED, NAMED)


def _find_critical(
    texts: list[str], region_mark: str | None, named: set[str], notes: list[str]
) -> list[str]:
    """A symbol that stands before or round one word or phrase of a sentence."""
    for opening, closing in _PAIRS.items():
        if opening[0] == region_mark or not any(opening in text for text in texts):
            continue
        left, right = re.escape(opening), re.escape(closing)
        other = f"[^{re.escape(opening[0] + closing[0])}]"
        before = r"(?:(?<=[\s\x02|\"“‘(])|^)"
        wrapped = re.compile(rf"{before}{left}(?=\w)({other}*?\S?)(?<!\s){right}(?!\w)")
        lone = re.compile(
            rf"(?<=[\s\x02|]){left}(?=[^\W\d])()|(?<=[\s\x02|])([^\W\d]+){right}(?!\w)"
        )
        forms = [wrapped] if opening != closing or "_" in opening else [wrapped, lone]

        def marked(text: str, forms: list[re.Pattern[str]] = forms, mark: str = opening) -> str:
            for form in forms:
                result, count = form.subn(lambda m: CRITICAL + (m[1] or m[m.lastindex or 1]), text)
                if count == 1 and mark[0] not in result and CRITICAL not in text:
                    return result
            return text

        results = [marked(text) for text in texts]
        changed = sum(map(str.__ne__, results, texts))
        holding = sum(opening in text for text in texts)
        asked = bool({opening, opening + closing} & named)
        common = changed >= max(1 if opening[0] in "*^" else 2, len(texts) / 4)
        if changed and (asked or ((common or opening[0] == "*") and changed > holding / 2)):
            texts = results
            if not asked:
                notes.append(f"{opening} is taken to mark the critical word, and is removed")
    return texts


def _without_stars(texts: list[str], notes: list[str]) -> list[str]:
    """Stars round several words are italics; a sign before a sentence is a judgement of it."""
    plain = [_EMPHASIS.sub(r"\2", text) if "*" in text else text for text in texts]
    plain = [text if "*" in bare else bare for text, bare in zip(texts, plain, strict=True)]
    bare = [_JUDGEMENT.sub("", text) if text.count("*") < 2 else text for text in plain]
    if plain != texts:
        notes.append("* round words is taken for emphasis, and is removed")
    if bare != plain:
        notes.append("a *, ? or # before a sentence is taken for a judgement of it, and is removed")
    return bare


def _guess_mark(texts: Sequence[str], tagged: bool) -> str | None:
    """The symbol that stands between the words of many sentences, again and again."""
    for mark in _OTHER_MARKS.replace("@", "" if tagged else "@"):
        between = re.compile(
            rf"(?<=[^\s\d{re.escape(mark)}]) ?{re.escape(mark)} ?(?=[^\W\d_]|[\"“‘])"
        )
        counts = [
            len(between.findall(text))
            for text in texts
            # Formulas for a toy grammar (id * id * id) are no prose.
            if mark in text and (f" {mark} " not in text or re.search(r"[.?!]|^[A-Z]", text))
        ]
        least = 1 if mark in "_*" and len(texts) > 1 else 2
        if sum(counts) >= (2 if mark in "_*" else 3) and sum(
            count >= least for count in counts
        ) >= max(1, len(texts) / 4):
            return mark
    return None


def _underscores_join(texts: Sequence[str]) -> bool:
    """Whether underscores join the words of a region, as in Linger and Ibex, or part regions.

    A region seldom ends after an article, and often ends after a comma.
    """
    text = " ".join(texts).lower()
    joining = re.findall(rf"(?<![^\W_]){_ARTICLE}_", text)
    parting = re.findall(rf"(?<![^\W_]){_ARTICLE} |[,;:]_| _ ", text)
    if re.search(rf"_{_ARTICLE} |[,;:]_| _ ", text):
        return len(joining) > len(parting) / 4
    return True


def _cut_at_spaces(text: str) -> str:
    if CUT in text:
        return text
    return CUT.join(re.sub(r"(?<=[^_])_(?=[^_])", " ", block) for block in text.split())


def _assemble(text: str, tagged: bool) -> Marked:
    parts = text.split(CUT)
    if tagged and len(parts) == 1 and _TAG.search(text):
        parts = _runs_of_tags(text)
    words: list[str] = []
    sizes, names, critical = [], [], None
    for part in parts:
        part, _, name = part.partition(NAMED)
        if tagged and (tag := _TAG.search(part)):
            part, name = _TAG.sub("", part), tag[1]
        own = part.split()
        # A comma or full stop in a region of its own, or opening one, belongs to the word before.
        if words and own and re.fullmatch(r"[.,;:!?]+", own[0]) and " ." not in part:
            words[-1] += own.pop(0)
        for index, word in enumerate(own):
            if CRITICAL in word:
                critical = critical or len(words) + index + 1
        own = [word for word in (word.replace(CRITICAL, "") for word in own) if word]
        words += own
        sizes.append(len(own))
        names.append(name.strip())
    regions = Regions(tuple(sizes), tuple(names) if any(names) else ())
    return Marked(words, regions if len(sizes) > 1 else Regions(), critical)


def _runs_of_tags(text: str) -> list[str]:
    """Neighbouring words that have one tag, or none, are one region."""
    runs: list[tuple[str, list[str]]] = []
    for word in text.split():
        name = tag[1] if (tag := _TAG.search(word)) else ""
        if not runs or runs[-1][0] != name:
            runs.append((name, []))
        runs[-1][1].append(word)
    return [" ".join(words) for _, words in runs]
