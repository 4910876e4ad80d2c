"""English tokens and sentences, following the conventions of the GUM treebank."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterator
from functools import lru_cache

# Anything longer is no word of a language, and stays one token.
_LONGEST_WORD = 200

_PLAIN_FORMS = str.maketrans(
    dict.fromkeys("‘’‚‛ʼ", "'")
    | dict.fromkeys("“”„‟«»", '"')
    | dict.fromkeys("\u2010\u2011\u2212", "-")
    | dict.fromkeys("\u00ad\u200b\u200e\u200f\u2060\ufeff", "")
    | {"…": "..."}
)
_TREEBANK_BRACKETS = {"(": "-LRB-", ")": "-RRB-"}

# Abbreviations that are also words (no., sat., mar.) are left out: their stop ends a sentence.
_BEFORE_A_NAME = (
    "mr|mrs|ms|messrs|mme|mlle|dr|prof|st|mt|sgt|capt|lt|col|gen|gov|sen|rev|hon|vs|cf|viz|approx"
)
_ABBREVIATION = (
    rf"(?:{_BEFORE_A_NAME}|jr|sr|etc|al|inc|ltd|corp|co|bros|dept|univ|ave|blvd|rd|vol|pp|ca|ft"
    r"|jan|feb|apr|aug|sept|sep|oct|nov|dec|tues|thurs|fri|ph\.d|[bm]\.sc"
    r"|[a-z](?:\.[a-z])+|[a-hj-z])\."
)
_CLITIC = r"n't|'(?:s|re|ve|ll|d|m)"
_ADDRESS = r"(?:https?://|www\.)\S*[\w/]|[\w.+-]+@[\w-]+(?:\.[\w-]+)+"
_WHOLE = re.compile(
    rf"{_ABBREVIATION}|{_CLITIC}|{_ADDRESS}|'(?:em|til|cause|cuz|n'|\d\ds?)|[#@][a-z]\w+|\.\d+"
    r"|\d+(?:/\d+)+|\d{3}(?:-\d{3})?-\d{4}|-[lr][rsc]b-|\.+|-+|``|''|[cw]/o|s/he",
    re.IGNORECASE,
)
_FUSED = re.compile(r"(can)(not)|(gon|wan)(na)|(got)(ta)|(lem|gim)(me)", re.IGNORECASE)
_FINAL_CLITIC = re.compile(rf"(?<=.)(?:{_CLITIC})$", re.IGNORECASE)
_MARK_RUN = re.compile(r"\.{2,}|-{2,}|``|''")
_FINAL_MARK_RUN = re.compile(rf"(?:{_MARK_RUN.pattern})$")
_INNER_BREAK = re.compile(r"\.{2,}|-{2,}|[—–―/;!?()\[\]{}\"=+]|(?<!\d)[,:]|[,:](?!\d)")

# A hyphen is a token, except after these prefixes and before these suffixes.
_PREFIXES = re.compile(
    "a|ante|anti|arch|bi|bio|co|counter|cross|cyber|de|e|eco|ex|extra|inter|intra|macro|mega"
    "|micro|mid|mini|multi|neo|non|over|pan|para|peri|post|pre|pro|proto|pseudo|quasi|re|semi"
    "|socio|sub|super|tri|u|uh|ultra|un|uni|vice|x",
    re.IGNORECASE,
)
_SUFFIXES = re.compile("esque|ette|fest|fold|ish|less|most|wise", re.IGNORECASE)


def tokenize(text: str, vocabulary: Container[str] | None = None) -> list[list[str]]:
    """Split a text into displayed words, and each word into its tokens.

    Punctuation, clitics and most hyphens become tokens, and curly quotes become straight.
    A word's tokens depend on that word alone, so an abbreviation keeps its full stop even at
    the end of a sentence. Text that is already tokenised stays as it is.

    Parameters
    ----------
    text
        Words separated by white space.
    vocabulary
        The words of a grammar. A word, or a piece of one, that is among them is taken as it
        is written; failing that, with straight quotes; failing that, in lower case.

    Returns
    -------
    list of list of str
        One non-empty list of tokens for each word of ``text.split()``.

    Examples
    --------
    >>> tokenize("Dr. Lee didn't go.")
    [['Dr.'], ['Lee'], ['did', "n't"], ['go', '.']]
    """
    if vocabulary is None:
        return [list(_english_tokens(word)) for word in text.split()]
    return [list(_tokens(word, vocabulary)) for word in text.split()]


@lru_cache(maxsize=1 << 16)
def _english_tokens(word: str) -> tuple[str, ...]:
    return tuple(_tokens(word, ()))


def _tokens(word: str, vocabulary: Container[str]) -> Iterator[str]:
    """Cut a word again and again, until each piece is known or cannot be cut."""
    waiting = [word]
    while waiting:
        piece = waiting.pop()
        plain = _plain(piece)
        forms = (piece, plain, piece.lower(), plain.lower(), _TREEBANK_BRACKETS.get(plain, plain))
        known = next((form for form in forms if form in vocabulary), None)
        if known is not None:
            yield known
            continue
        parts = _cut(plain)
        stem = plain.removesuffix(".")
        if not parts and stem != plain and (stem in vocabulary or stem.lower() in vocabulary):
            parts = [stem, "."]  # It looks like an abbreviation, but the grammar knows better.
        if not parts:
            yield plain
            continue
        # Where plain forms took as many characters as the written ones, keep what was written.
        source = piece if len(piece) == len(plain) else plain
        end = len(source)
        for part in filter(None, reversed(parts)):
            waiting.append(source[end - len(part) : end])
            end -= len(part)


def _plain(piece: str) -> str:
    if piece.isascii():
        return piece
    return unicodedata.normalize("NFC", piece.translate(_PLAIN_FORMS)) or piece


def _is_mark(character: str) -> bool:
    """Whether this is punctuation or a symbol, in any script."""
    return unicodedata.category(character)[0] in "PS"


def _cut(piece: str) -> list[str]:
    """The parts on either side of the outermost token boundary; none for a single token."""
    if not 1 < len(piece) <= _LONGEST_WORD or _WHOLE.fullmatch(piece):
        return []
    if fused := _FUSED.fullmatch(piece):
        return [part for part in fused.groups() if part]
    # A final full stop may belong to an abbreviation, so it comes off last of the outer marks.
    if run := _FINAL_MARK_RUN.search(piece):
        if run[0] == ".." and _WHOLE.fullmatch(piece[:-1]):
            return [piece[:-1], "."]
        return [piece[: run.start()], run[0]]
    if _is_mark(piece[-1]) and (piece[-1] != "." or _WHOLE.fullmatch(piece[:-1])):
        return [piece[:-1], piece[-1]]
    if _is_mark(piece[0]):
        size = run.end() if (run := _MARK_RUN.match(piece)) else 1
        return [piece[:size], piece[size:]]
    if piece[-1] == ".":
        return [piece[:-1], "."]
    if inner := _INNER_BREAK.search(piece):
        return [piece[: inner.start()], inner[0], piece[inner.end() :]]
    if clitic := _FINAL_CLITIC.search(piece):
        return [piece[: clitic.start()], clitic[0]]
    return _cut_at_hyphen(piece)


def _cut_at_hyphen(piece: str) -> list[str]:
    parts = piece.split("-")
    for index in range(1, len(parts)):
        is_prefix = _PREFIXES.fullmatch(parts[index - 1])
        if not is_prefix and not _SUFFIXES.fullmatch(parts[index]):
            return ["-".join(parts[:index]), "-", "-".join(parts[index:])]
    return []


_OPENERS = "\"'([{`"
_CLOSERS = "\"')]}"
_NEVER_LAST = re.compile(rf"(?:{_BEFORE_A_NAME}|e\.g|i\.e)\.", re.IGNORECASE)
_NUMBER_LABEL = re.compile(r"(?:no|nos|fig|figs|ch|sec|art)\.", re.IGNORECASE)
_USUAL_FIRST_WORD = re.compile(
    r"(?:The|An?|This|That|These|Those|There|He|She|It|We|They|You|I|His|Her|Their|Our|My|But"
    r"|And|So|Then|However|When|While|If|In|On|At|After|Before|What|Why|How)\b(?!\.)"
)


def split_sentences(text: str) -> list[str]:
    """Split running text into sentences, with single spaces between their words.

    A sentence ends at a blank line, or at a full stop, question mark or exclamation mark,
    with any closing quotes. Lower-cased and tokenised text is understood too. No word is
    changed, lost or cut in two.

    Examples
    --------
    >>> split_sentences('Mr. Lee left. "Why?" she asked.')
    ['Mr. Lee left.', '"Why?" she asked.']
    """
    has_capitals = text != text.lower()
    return [
        sentence
        for paragraph in re.split(r"\n\s*\n", text)
        for sentence in _sentences(paragraph.split(), has_capitals)
    ]


def _sentences(words: list[str], has_capitals: bool) -> Iterator[str]:
    start = 0
    last = ""  # The latest word that is more than closing quotes and brackets.
    in_quotes = False
    for index, word in enumerate(words[:-1]):
        plain, following = _plain(word), _plain(words[index + 1])
        last = plain if plain.strip(_CLOSERS) else last
        in_quotes ^= plain.count('"') % 2 == 1
        closes_next = not following.strip(_CLOSERS + ".?!") and (following != '"' or in_quotes)
        if not closes_next and _ends_sentence(last, following.lstrip(_OPENERS), has_capitals):
            yield " ".join(words[start : index + 1])
            start, last = index + 1, ""
    if words:
        yield " ".join(words[start:])


def _ends_sentence(word: str, following: str, has_capitals: bool) -> bool:
    bare = word.rstrip(_CLOSERS).lstrip(_OPENERS)
    if not bare.endswith((".", "?", "!")) or _NEVER_LAST.fullmatch(bare):
        return False
    if bare.endswith("..."):
        return following[:1].isupper()
    if re.fullmatch(_ABBREVIATION, bare, re.IGNORECASE):
        return bool(_USUAL_FIRST_WORD.match(following))
    if _NUMBER_LABEL.fullmatch(bare) and following[:1].isdigit():
        return False
    # A quoted question or exclamation often runs on: "Why?" she asked.
    runs_on = not word.endswith(".") and word[-1] in _CLOSERS and following[:1].islower()
    return not (runs_on and has_capitals)
