"""Which language some sentences are in."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice

from psyparse.measures.lexical import LANGUAGES, word_features

# Words that other languages lack. Where they are common, the identifier need not even be loaded.
_PLAINLY_ENGLISH = frozenset(
    ["the", "and", "that", "with", "who", "which", "this", "they", "she", "were", "while", "when"]
)
_NAMES = LANGUAGES | {"zh": "Chinese", "ja": "Japanese", "ko": "Korean", "no": "Norwegian"}
_FEW_WORDS, _MANY_WORDS, _SAMPLE = 5, 40, 300


def other_language(sentences: Iterable[str]) -> tuple[str, str] | None:
    """The code and name of the sentences' language, if that is clearly not English."""
    return _identified(" ".join(islice(dict.fromkeys(sentences), _SAMPLE))[:20_000])


@lru_cache(maxsize=8)
def _identified(text: str) -> tuple[str, str] | None:
    words = re.findall(r"[^\W\d_]+", text.casefold())
    letters = "".join(words)
    is_latin = sum(letter < "ɐ" for letter in letters) >= len(letters) / 2
    if is_latin and (
        len(set(words)) < _FEW_WORDS or sum(x in _PLAINLY_ENGLISH for x in words) > len(words) / 14
    ):
        return None
    import py3langid

    code = py3langid.classify(text)[0]
    if is_latin and code in LANGUAGES:  # The identifier is unsure of a few words, so ask again.
        own, english = (word_features(words[:_SAMPLE], each)[1].mean() for each in (code, "en"))
        is_clear = own > english
    else:
        is_clear = not is_latin or len(set(words)) >= _MANY_WORDS
    return (code, _NAMES.get(code, f"the language {code!r}")) if is_clear and code != "en" else None
