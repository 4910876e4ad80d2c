"""Labels in any script: drawn in a font that has their letters, or else spelt in Latin ones."""

import re
import warnings
from functools import cache

import matplotlib as mpl
from matplotlib import font_manager

from psyparse.errors import PsyparseWarning

_WIDE_FONTS = re.compile(
    r"Noto Sans (CJK|SC|TC|JP|KR|Devanagari|Thai)|Source Han Sans|WenQuanYi|Arial Unicode"
    r"|Microsoft YaHei|Yu Gothic|Malgun Gothic|PingFang|Hiragino Sans|Nirmala UI"
)


def fallback_fonts() -> list[str]:
    """The installed fonts that have scripts which the usual ones lack."""
    return sorted({x.name for x in font_manager.fontManager.ttflist if _WIDE_FONTS.match(x.name)})


@cache
def _letters_of(file: str) -> frozenset[int]:
    return frozenset(font_manager.get_font(file).get_charmap())


def drawable(text: str) -> str:
    """The text, or its spelling in Latin letters if the current fonts lack some of its own."""
    if text.isascii():
        return text
    families = (font_manager.FontProperties(family=[x]) for x in mpl.rcParams["font.family"])
    known = [_letters_of(str(font_manager.findfont(each))) for each in families]
    if all(x.isspace() or any(ord(x) in letters for letters in known) for x in text):
        return text
    from anyascii import anyascii

    warnings.warn(
        "no installed font has some letters of the labels, so the figures spell those in Latin "
        "letters; install a font such as Noto Sans CJK",
        PsyparseWarning,
        stacklevel=2,
    )
    return "".join(x if any(ord(x) in letters for letters in known) else anyascii(x) for x in text)
