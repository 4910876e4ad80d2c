"""The words of a refined grammar: P(word | tag, latent state) for any string."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

#: Classes of unknown words are entries too. No token holds a space, so none can collide.
UNKNOWN = "? "
_STRAIGHT = str.maketrans("‘’“”", "''\"\"")


def fold(token: str) -> str:
    """A token as the lexicon lists it: in lower case, with straight quotes."""
    return token.lower() if token.isascii() else token.lower().translate(_STRAIGHT)


def unknown_classes(word: str) -> Iterator[str]:
    """The classes that may stand in for a lower-case word, the most specific first."""
    if any(character.isdigit() for character in word):
        yield UNKNOWN + ("mixed" if any(c.isalpha() for c in word) else "number")
    elif not any(character.isalpha() for character in word):
        yield UNKNOWN + "symbol"
    else:
        for length in (3, 2, 1):
            if len(word) > length + 1:
                yield f"{UNKNOWN}-{word[-length:]}"
    yield UNKNOWN


@dataclass(frozen=True, eq=False)
class Lexicon:
    """A joint distribution over lower-case words, tags and the tags' latent states.

    The entries of ``words[w]`` are ``starts[w]:starts[w + 1]``. An entry has a tag (a symbol's
    number), the mass P(word, tag), the chance that it is written with a capital, and the place
    in ``states`` of its distribution over the tag's states. Dividing by each state's total makes
    P(word | tag, state) sum to 1, whatever the masses are.
    """

    words: list[str]
    starts: np.ndarray
    tags: np.ndarray
    masses: np.ndarray
    capitals: np.ndarray
    states_at: np.ndarray
    states: np.ndarray
    #: The number of latent states of each symbol.
    sizes: np.ndarray

    @cached_property
    def index(self) -> dict[str, int]:
        """Each word's number."""
        return dict(zip(self.words, range(len(self.words)), strict=True))

    @cached_property
    def _first_state(self) -> np.ndarray:
        return np.cumsum(self.sizes) - self.sizes

    def _spread(
        self, tags: np.ndarray, states_at: np.ndarray, masses: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Entries as (state, mass) pairs, the states numbered through all symbols."""
        sizes = self.sizes[tags]
        entry = np.repeat(np.arange(len(tags)), sizes)
        within = np.arange(len(entry)) - (np.cumsum(sizes) - sizes)[entry]
        shares = self.states[states_at[entry] + within]
        return self._first_state[tags][entry] + within, masses[entry] * shares

    @cached_property
    def _totals(self) -> np.ndarray:
        pooled = np.bincount(self.states_at, self.masses, len(self.states))
        tag_at = np.zeros(len(self.states), np.int64)
        tag_at[self.states_at] = self.tags
        used = np.flatnonzero(pooled)
        states, masses = self._spread(tag_at[used], used, pooled[used])
        return np.bincount(states, masses, self.sizes.sum())

    @cached_property
    def rarest(self) -> float:
        """The mass of the rarest word."""
        return float(np.add.reduceat(self.masses, self.starts[:-1]).min())

    def entries(self, word: str) -> slice:
        """The entries of a lower-case word, or else those of its class of unknown words."""
        if word not in self.index:
            word = next(name for name in unknown_classes(word) if name in self.index)
        return slice(self.starts[self.index[word]], self.starts[self.index[word] + 1])

    def with_words(self, changed: Mapping[str, Mapping[int, float]]) -> Lexicon:
        """The lexicon with these words' masses by tag. A new entry is like its tag's others."""
        rows, masses = [], []  # Each entry copies all but its mass from an old one.
        for word, tags in changed.items():
            own = self.entries(word)
            had = dict(zip(self.tags[own].tolist(), range(own.start, own.stop), strict=True))
            for tag, mass in tags.items():
                if tag not in had:
                    others = np.flatnonzero(self.tags == tag)
                    had[tag] = others[np.argmin(self.masses[others])]
                rows.append(had[tag])
                masses.append(mass)
        kept = np.array([word not in changed for word in self.words])
        counts = np.diff(self.starts)
        old = np.flatnonzero(np.repeat(kept, counts))
        chosen = np.concatenate([old, np.array(rows, np.int64)])
        joint = np.concatenate([self.masses[old], masses])
        return replace(
            self,
            words=[*(word for word in self.words if word not in changed), *changed],
            starts=np.cumsum([0, *counts[kept], *map(len, changed.values())]),
            tags=self.tags[chosen],
            masses=joint / joint.sum(),
            capitals=self.capitals[chosen],
            states_at=self.states_at[chosen],
        )

    def emissions(self, token: str, initial: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """The states that can produce a token, and the probability that each does.

        The case of the sentence's first word (``initial``) says nothing, so it is summed over.
        A class of unknown words is shared out among words as rare as the rarest known one.
        """
        word = fold(token)
        entries = self.entries(word)
        masses = self.masses[entries].astype(float)
        if word not in self.index:
            masses *= self.rarest / masses.sum()
        if not initial and word != word.upper():
            capitals = self.capitals[entries].astype(float)
            masses *= capitals if token != token.lower() else 1 - capitals
        states, masses = self._spread(self.tags[entries], self.states_at[entries], masses)
        return states, masses / np.maximum(self._totals[states], 1e-300)
