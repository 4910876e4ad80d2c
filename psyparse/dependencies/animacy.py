"""How well an analysis suits each verb's liking for living subjects and objects."""

import numpy as np

from psyparse.compiling import lean_helper, njit
from psyparse.dependencies.analyser import Dependencies
from psyparse.dependencies.lexical import animacy, is_auxiliary
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import Parse, doer_and_theme, is_verb
from psyparse.grammar.refined import facts as f


def animacy_bits(links: Dependencies) -> float:
    """The sum over an analysis's verbs, by the treebanks' counts."""
    return _bits(links.table, links.words)


@njit(cache=True, fastmath=True)
def _bits(table: np.ndarray, words: np.ndarray) -> float:
    parse, bits = Parse(table, words), 0.0
    for word in range(len(table)):
        if is_verb(parse, word) and not is_auxiliary(parse, word):
            doer, theme = doer_and_theme(parse, word)
            bits += _suits(parse, word, f.SUBJECTS, doer) + _suits(parse, word, f.OBJECTS, theme)
    return bits


@lean_helper
def _suits(parse: Parse, verb: int, column: int, noun: int) -> float:
    alive = animacy(parse, noun) if noun != NOBODY else -1.0
    if alive < 0:
        return 0.0
    return parse.words[verb, column] * (1 - alive) + parse.words[verb, column + 1] * alive
