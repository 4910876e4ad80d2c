"""What a displayed word costs apart from its sentence: its length and frequency."""

import gzip
import string
from collections.abc import Collection, Iterable
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from psyparse.errors import InputError
from psyparse.grammar.spelling import as_typed

_PUNCTUATION = string.punctuation + "‘’“”„‚«»‹›…–—¿¡"
# Languages that wordfreq reads with no further package, and in which people most often experiment.
LANGUAGES = {
    "en": "English", "de": "German", "nl": "Dutch", "fr": "French", "es": "Spanish",
    "it": "Italian", "pt": "Portuguese", "sv": "Swedish", "da": "Danish", "nb": "Norwegian",
    "fi": "Finnish", "pl": "Polish", "cs": "Czech", "ru": "Russian", "tr": "Turkish",
    "hu": "Hungarian", "el": "Greek", "he": "Hebrew", "ar": "Arabic", "hi": "Hindi",
}  # fmt: skip


def word_features(words: Iterable[str], language: str = "en") -> tuple[np.ndarray, np.ndarray]:
    """Each displayed word's length and frequency.

    Parameters
    ----------
    words
        As displayed.
    language
        A code such as ``de``, or a name such as ``German``.

    Returns
    -------
    length : array of int
        Characters, punctuation included.
    log_frequency : array of float
        On the Zipf scale (log10 of uses in a billion words), from wordfreq; 0 for a word that it
        does not list.
    """
    words, code = list(map(as_typed, words)), language_code(language)
    bare = {word: word.replace("’", "'").strip(_PUNCTUATION) for word in set(words)}
    zipf = _plain_english(set(bare.values())) if code == "en" else {}
    if rest := set(bare.values()) - set(zipf):
        from wordfreq import zipf_frequency

        try:
            zipf |= {word: zipf_frequency(word, code) for word in rest}
        except ImportError:
            raise InputError(
                f"word frequencies for {language} need a word splitter: pip install 'wordfreq[cjk]'"
            ) from None
    return np.array([len(w) for w in words], int), np.array([zipf[bare[w]] for w in words], float)


def language_code(language: str) -> str:
    """wordfreq's code for a language, which may be given by its code or its English name."""
    wanted = language.strip().lower().replace("_", "-").partition("-")[0]
    code = {name.lower(): code for code, name in LANGUAGES.items()}.get(wanted, wanted)
    if code not in LANGUAGES:
        from wordfreq import available_languages

        if code not in (known := sorted(available_languages())):
            raise InputError(f"no word frequencies for {language!r}; there are {', '.join(known)}")
    return code


def _plain_english(words: Collection[str]) -> dict[str, float]:
    """The values of words that are just letters, read from the top of wordfreq's own list.

    Importing wordfreq and loading its whole list takes a third of a second. The list holds one
    band of words for each hundredth of a Zipf unit, from 9 down, so a few words are soon found.
    """
    import msgpack

    found: dict[str, float] = {"": 0.0}
    wanted = {word.lower() for word in words if word.isascii() and word.isalpha()}
    package = find_spec("wordfreq")
    path = Path(package.origin if package and package.origin else "").parent
    path /= "data/large_en.msgpack.gz"
    if len(wanted) > 2_000 or not path.is_file():
        return found
    values = dict.fromkeys(wanted, 0.0)
    with gzip.open(path) as file:
        bands = msgpack.Unpacker(file, read_size=2**15)
        count = bands.read_array_header()
        if bands.unpack() != {"format": "cB", "version": 1}:
            return found
        for band in range(count - 1):
            if not wanted:
                break
            here = wanted.intersection(bands.unpack())
            values |= dict.fromkeys(here, round(9 - band / 100, 2))
            wanted -= here
    return found | {
        word: values[word.lower()] for word in words if word.isascii() and word.isalpha()
    }
