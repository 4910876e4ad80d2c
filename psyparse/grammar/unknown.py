"""Classes that stand in for words that a grammar has never seen.

A class is an ordinary word of the grammar, such as ``<unk-cap-s>``, so no parser knows of them.
"""

GENERIC = "<unk>"

# The first that fits is taken, so a suffix comes before any that it ends in.
_SUFFIXES = (
    "ing", "ed", "ion", "ity", "ment", "ness", "ly", "est", "er", "al", "ble", "ive", "ous", "ic",
    "ful", "ize", "ate", "ss", "s", "y",
)  # fmt: skip


def signature(token: str) -> str:
    """The class of a word, from its shape and ending: ``Blicks`` gives ``<unk-cap-s>``."""
    return signatures(token)[0]


def signatures(token: str) -> list[str]:
    """The word's class and then ever coarser ones, down to ``<unk>``."""
    features = _features(token)
    return ["-".join(["<unk", *features[:kept]]) + ">" for kept in range(len(features), -1, -1)]


def is_signature(word: str) -> bool:
    """Whether a grammar's word is a class of unknown words."""
    return word == GENERIC or (word.startswith("<unk-") and word.endswith(">"))


def _features(token: str) -> list[str]:
    has_letter = any(character.isalpha() for character in token)
    if any(character.isdigit() for character in token):
        return ["num", "letters"] if has_letter else ["num"]
    if not has_letter:
        return ["symbol"]
    if token.isupper() and len(token) > 1:
        return ["cap", "all"]
    features = ["cap" if token[0].isupper() else "low"]
    if "-" in token:
        features.append("dash")
    for suffix in _SUFFIXES:
        if token.endswith(suffix) and len(token) >= len(suffix) + 2:
            return [*features, suffix]
    return features
