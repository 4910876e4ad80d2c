"""Plausibility: how much likelier a noun is in its role than nouns' frequencies would make it.

The tables hold what GPT-2 expects of each common verb and noun. Reading them needs no PyTorch.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from psyparse.compiling import lean_helper, njit
from psyparse.dependencies import names as n
from psyparse.dependencies.analyser import Dependencies
from psyparse.dependencies.lexical import is_auxiliary
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import (
    Parse,
    doer_and_theme,
    governor,
    is_common_noun,
    is_verb,
    kind_of,
    unit_of,
)
from psyparse.grammar.refined import facts as f

#: The roles of verbs and nouns. After them come a verb's object and its agent.
PREPOSITIONS = ("with", "on", "in", "from", "for")
_OBJECT, _AGENT = len(PREPOSITIONS), len(PREPOSITIONS) + 1
_ROLE_OF = np.array(
    [-1, *(PREPOSITIONS.index(p) if p in PREPOSITIONS else -1 for p in f.PREPOSITIONS)]
)
#: The most bits that one noun can gain or lose.
_BOUND = 6.0
#: Only a verb that has an object this often has agents, as GPT-2 is asked in the passive.
_TRANSITIVE = 0.5
#: A passive's agent is often an instrument or a cause, so it is a poor guide to subjects.
_AGENT_WEIGHT = 0.3
_STEPS = 31
_FILE = Path(__file__).with_name("selection.npz")


@dataclass(frozen=True, eq=False)
class Selection:
    """Vectors whose products are nats, stored as small whole numbers."""

    arrays: Mapping[str, np.ndarray]

    @staticmethod
    def of(
        verb_forms: Mapping[str, int],
        noun_forms: Mapping[str, int],
        verbs: np.ndarray,
        nouns: np.ndarray,
        fillers: np.ndarray,
    ) -> Selection:
        """Pack vectors by lemma and role, with a constant each; and nouns', with one a role."""
        rank, arrays = verbs.shape[-1] - 1, {}
        for name, forms in (("verb", verb_forms), ("noun", noun_forms)):
            arrays[f"{name}_forms"] = np.frombuffer(" ".join(forms).encode(), np.uint8)
            arrays[f"{name}_lemmas"] = np.array(list(forms.values()), np.int32)
        for name, vectors in (("verbs", verbs), ("nouns", nouns), ("fillers", fillers)):
            scales = np.abs(vectors[..., :rank]).max(axis=-1, keepdims=True) / _STEPS
            arrays[name] = np.round(vectors[..., :rank] / scales).astype(np.int8)
            arrays[f"{name}_rest"] = np.concatenate([scales, vectors[..., rank:]], -1, dtype="f4")
            arrays[f"{name}_rest"] = arrays[f"{name}_rest"].astype(np.float16)
        return Selection(arrays)

    def save(self, path: str | os.PathLike[str], about: str) -> None:
        """Write the tables as plain arrays, with their credits."""
        np.savez_compressed(path, allow_pickle=False, about=np.array(about), **self.arrays)

    @cached_property
    def _lemmas(self) -> list[dict[str, int]]:
        forms = (
            self.arrays[f"{name}_forms"].tobytes().decode().split() for name in ("verb", "noun")
        )
        lemmas = (self.arrays[f"{name}_lemmas"].tolist() for name in ("verb", "noun"))
        return [dict(zip(*pair, strict=True)) for pair in zip(forms, lemmas, strict=True)]

    @cached_property
    def _tables(self) -> tuple[np.ndarray, ...]:
        names = ("verbs", "nouns", "fillers")
        rests = (self.arrays[f"{name}_rest"].astype(np.float32) for name in names)
        return (*(self.arrays[name] for name in names), *rests)

    def look_up(self, tokens: Sequence[str]) -> np.ndarray:
        """Each token's lemma as a verb and as a noun, or -1."""
        return np.array([[own.get(t.lower(), -1) for own in self._lemmas] for t in tokens])

    def bits(self, links: Dependencies, lemmas: np.ndarray) -> float:
        """The sum over an analysis's common nouns."""
        return _bits(links.table, links.words, lemmas, self._tables)


@cache
def bundled_selection() -> Selection:
    """The tables that psyparse ships."""
    with np.load(_FILE, allow_pickle=False) as arrays:
        return Selection(dict(arrays))


@njit(cache=True, fastmath=True)
def _bits(
    table: np.ndarray, words: np.ndarray, lemmas: np.ndarray, tables: tuple[np.ndarray, ...]
) -> float:
    parse, bits = Parse(table, words), 0.0
    for word in range(len(table)):
        head = governor(parse, word)
        if is_verb(parse, word) and not is_auxiliary(parse, word):
            doer, theme = doer_and_theme(parse, word)
            bits += _fit(parse, lemmas, tables, word, _OBJECT, theme)
            if words[word, f.OBJECT] >= _TRANSITIVE:
                bits += _AGENT_WEIGHT * _fit(parse, lemmas, tables, word, _AGENT, doer)
        elif kind_of(parse, word) == n.PREPOSITION and head != NOBODY:
            role = _ROLE_OF[int(words[word, f.PREPOSITION])]
            if role >= 0 and (is_common_noun(parse, head) or is_verb(parse, head)):
                bits += _fit(parse, lemmas, tables, head, role, unit_of(parse, word))
    return bits


@lean_helper
def _fit(
    parse: Parse,
    lemmas: np.ndarray,
    tables: tuple[np.ndarray, ...],
    head: int,
    role: int,
    noun: int,
) -> float:
    """The bits for one noun in one role; 0 if either word is unknown."""
    verbs, nouns, fillers, verbs_rest, nouns_rest, fillers_rest = tables
    is_noun = is_common_noun(parse, head)
    vectors, rests = (nouns, nouns_rest) if is_noun else (verbs, verbs_rest)
    owner, filler = lemmas[head, int(is_noun)], lemmas[noun, 1]
    if not is_common_noun(parse, noun) or filler < 0:
        return 0.0
    if not 0 <= owner < len(vectors):
        return 0.0
    product = np.int32(0)
    for index in range(vectors.shape[2]):
        product += np.int32(vectors[owner, role, index]) * np.int32(fillers[filler, index])
    nats = product * rests[owner, role, 0] * fillers_rest[filler, 0]
    nats += rests[owner, role, 1] + fillers_rest[filler, 1 + role]
    return min(max(nats / np.log(2), -_BOUND), _BOUND)
