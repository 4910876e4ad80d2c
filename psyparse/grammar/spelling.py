"""Text as people paste it from a PDF, and as they would have typed it."""

import re
import unicodedata

_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_ACCENTS = {"´": "\u0301", "`": "\u0300", "¨": "\u0308", "ˆ": "\u0302", "˜": "\u0303"}
_APOSTROPHE = re.compile(r"(?<=\w)[´`ʼ′](?=(?:s|t|d|m|ll|re|ve)\b)|(?<=s)[´ʼ′](?!\w)", re.I)
_STRAY_ACCENT = re.compile(r"(?<=\w)([´`¨ˆ˜])([aeiounı])|([´¨ˆ˜])([aeiounı])", re.IGNORECASE)


def as_typed(text: str) -> str:
    """With ligatures spelt out, and each stray accent on its letter or else an apostrophe.

    Examples
    --------
    >>> as_typed("The oﬃcer didn´t ﬁnd the caf´e.")
    "The officer didn't find the café."
    """
    if text.isascii() and "`" not in text:
        return text
    text = _APOSTROPHE.sub("'", text.translate(_LIGATURES))
    return re.sub(r"(?<=\w)[´ʼ](?=\w)", "'", _STRAY_ACCENT.sub(_accented, text))


def _accented(found: re.Match[str]) -> str:
    accent, letter = filter(None, found.groups())
    joined = unicodedata.normalize("NFC", letter.replace("ı", "i") + _ACCENTS[accent])
    return joined if len(joined) == 1 else found[0]
