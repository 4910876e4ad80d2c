"""The definite noun phrases of an analysis, and what follows each one's noun."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from psyparse.chart.nodes import CATEGORY, SIZE, Node
from psyparse.chart.tables import NOUN_PHRASES
from psyparse.dependencies.lexical import EVER, SMALL_CLAUSES
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.mentions import is_verb_form, may_be_noun

#: These go on with a noun phrase, but do not narrow it down.
_NOT_RESTRICTIVE = frozenset(["and", "or", "but", "nor", "'s"])


class Definite(NamedTuple):
    """A phrase such as *the old horse in the barn*, by the places of its tokens."""

    start: int
    noun: int
    #: Where it ends, with its restrictive modifiers.
    stop: int

    @property
    def is_modified(self) -> bool:
        """Whether a restrictive modifier follows its noun."""
        return self.stop > self.noun + 1


class Phrases:
    """Finds its way around one analysis."""

    def __init__(self, analysis: Candidate) -> None:
        self._tables, self.tokens = analysis.place.tables, analysis.place.tokens
        self._root, self._links = analysis.node(), analysis.links
        #: Whether the sentence is known to be over.
        self.is_whole = analysis.place.ended
        leaves = analysis.rows[analysis.rows[:, SIZE] == 1, CATEGORY]
        #: The category of each token.
        self.classes = [self._tables.labels[category] for category in leaves]

    def definites(self) -> Iterator[Definite]:
        """Those that have their noun, from left to right."""
        for start in range(self._root.end):
            if self.tokens[start].lower() == "the" and (found := self._definite(start)):
                yield found

    def words_after(self, preposition: int) -> list[str]:
        """The tokens of a preposition's object, as far as its noun."""
        phrases = [node for node in self._above(preposition) if node.start == preposition]
        if not phrases:
            return []
        noun = self._noun(preposition + 1, phrases[-1].end)
        return self.tokens[preposition + 1 : phrases[-1].end if noun is None else noun + 1]

    def takes_small_clause(self, token: int) -> bool:
        """Whether a token may be a verb like that of "left the door closed"."""
        if not self._links:
            return True
        return token >= 0 and bool(self._links.words[token, SMALL_CLAUSES] >= EVER)

    def host(self, token: int) -> str:
        """The label of the phrase, begun earlier, that a token joins."""
        earlier = [node for node in self._above(token) if node.start < token]
        return self._tables.labels[earlier[-1].category] if earlier else ""

    def begun(self, token: int) -> list[str]:
        """The labels of the phrases that begin with a token, from the top down."""
        return [self._tables.labels[n.category] for n in self._above(token) if n.start == token]

    def _above(self, token: int) -> Iterator[Node]:
        node = self._root
        while node.children and token < node.end:
            yield node
            node = next(child for child in node.children if token < child.end)

    def _definite(self, start: int) -> Definite | None:
        labels = self._tables.labels
        own = (node for node in self._above(start) if node.start == start)
        phrases = [node for node in own if labels[node.category] in NOUN_PHRASES]
        if not phrases:
            return None
        end = phrases[-1].end
        noun = self._noun(start + 1, end)
        if noun is None and start + 1 < end < self._root.end and self.classes[end - 1] == "JJ":
            noun = end - 1  # An adjective that closes the phrase does a noun's work: "the safe".
        if noun is None:
            return None
        # Each further part of the phrase begins straight after the noun, or is a later child.
        parts = [noun + 1, *(child.start for node in phrases for child in node.children)]
        others = (at for at in parts if noun < at < phrases[0].end and not self._may_restrict(at))
        return Definite(start, noun, min(others, default=phrases[0].end))

    def _may_restrict(self, token: int) -> bool:
        word = self.tokens[token].lower()
        return any(map(str.isalnum, word)) and word not in _NOT_RESTRICTIVE

    def _noun(self, start: int, stop: int) -> int | None:
        """The last of the first run of nouns."""
        found = None
        for at in range(start, stop):
            if self.classes[at][:1] in "Nn" and not (found and _is_only_verb(self.tokens[at])):
                found = at
            elif found is not None:
                break
        return found


def _is_only_verb(token: str) -> bool:
    """True of "lost", which a treebank's grammar would allow as a noun."""
    return is_verb_form(token, "VBD") and not may_be_noun(token)
