"""Which child heads a phrase, for the Penn Treebank's English categories."""

from collections.abc import Sequence

_NOUNS = "NN NNS NNP NNPS NX NML PRP"
_VERBS = "VBD VBN MD VBZ VB VBG VBP"

# The side to search from, then groups of categories in order of preference.
_SEARCHES = {
    "S": ("left", ["VP", "S SINV SQ", "SBAR ADJP NP"]),
    "SINV": ("left", [_VERBS, "VP", "S SINV"]),
    "SQ": ("left", [_VERBS, "VP", "SQ"]),
    "SBAR": ("left", ["IN DT WHNP WHPP WHADVP WHADJP", "S SQ SINV SBAR"]),
    "SBARQ": ("left", ["SQ", "S SINV SBARQ"]),
    "VP": ("left", [f"TO {_VERBS}", "VP"]),
    "PP": ("left", ["IN TO", "VBG VBN RP", "PP"]),
    "WHPP": ("left", ["IN TO"]),
    "NP": ("right", [_NOUNS, "NP", "CD QP", "JJ JJR JJS ADJP DT"]),
    "NX": ("right", [_NOUNS]),
    "NML": ("right", [_NOUNS]),
    "WHNP": ("left", ["WDT WP WP$", "WHNP WHADJP"]),
    "ADJP": ("right", ["JJ JJR JJS", "VBN VBG", "ADJP"]),
    "ADVP": ("right", ["RB RBR RBS", "ADVP"]),
    "QP": ("right", ["CD"]),
}


def head_child(category: str, children: Sequence[str]) -> int:
    """The index of the head among a phrase's children's categories.

    Failing a rule, it is the first child that is not punctuation.
    """
    side, groups = _SEARCHES.get(category, ("left", []))
    for group in groups:
        found = [index for index, child in enumerate(children) if child in group.split()]
        if found:
            # What follows a noun phrase inside another modifies it.
            return found[-1] if side == "right" and group != "NP" else found[0]
    return next((index for index, child in enumerate(children) if child[:1].isalpha()), 0)
