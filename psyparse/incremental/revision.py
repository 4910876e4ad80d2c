"""Which phrases change when one analysis gives way to the next.

Under a grammar that knows no dependencies, that also decides what is a revision. For one that does,
see `commitments`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from psyparse.chart.nodes import Node
from psyparse.chart.tables import Tables

#: Penn tags that differ in number, degree or the like are one category of word.
_SAME_CLASS = {
    "NNS": "NN", "NNP": "NN", "NNPS": "NN", "JJR": "JJ", "JJS": "JJ", "RBR": "RB", "RBS": "RB",
}  # fmt: skip

#: No repair costs more than reading the phrase afresh.
MAX_COST = 3
#: The cost of changing only the category of the word before, with what was built on it.
PROVISIONAL_COST = 0.25

#: The kind of revision that takes back nothing but a gap.
GAP = "gap"

Path = tuple[int, ...]


class Phrase(NamedTuple):
    """A phrase node, with the way to it from the root and the phrase above it."""

    node: Node
    path: Path
    mother: Path | None


Parts = tuple[list[Phrase], list[Phrase]]


@dataclass(frozen=True, slots=True)
class Revision:
    """What a reader had to take back."""

    #: ``category``, ``extraction``, ``lowering``, ``attachment`` or ``gap``.
    kind: str
    #: The commitments taken back, up to `MAX_COST`. A word's category is provisional until the next
    #: word has confirmed it.
    cost: float
    #: The earliest token whose place or category changed.
    first_token: int
    #: Where dependencies are known: each token affected, and what happened to it.
    words: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True, slots=True)
class Change:
    """How two trees differ. Phrases and words are given by their paths."""

    added: tuple[Path, ...]
    #: Phrases of the old tree that were torn down.
    removed: tuple[Path, ...] = ()
    #: How many old phrases that were open are now finished.
    closed: int = 0
    #: What is taken back, going by phrases alone.
    revision: Revision | None = None
    #: Words, in the new tree, whose category changed.
    recategorised: tuple[Path, ...] = ()
    #: Phrases, in the new tree, that lost words to another.
    shortened: tuple[Path, ...] = ()
    #: Phrases, in the new tree, that now hang from another phrase.
    moved: tuple[Path, ...] = ()


def parts(root: Node, tables: Tables, skimmed: Container[tuple[object, ...]] = ()) -> Parts:
    """A tree's phrases, parents first, and its word classes in order.

    Of a node whose category, start and end are in ``skimmed``, only the left edge is listed.
    """
    phrases, words, is_phrase = [], [], tables.is_phrase
    stack: list[tuple[Node, Path, Path | None, bool]] = [(root, (), None, False)]
    while stack:
        node, path, mother, edge_only = stack.pop()
        children = node.children
        if not children:
            words.append(Phrase(node, path, mother))
        if is_phrase[node.category]:
            phrases.append(Phrase(node, path, mother))
            mother = path
        if children:
            edge_only = edge_only or node[:3] in skimmed
            for index in range(0 if edge_only else len(children) - 1, -1, -1):
                stack.append((children[index], (*path, index), mother, edge_only))
    return phrases, words


def _finished(node: Node) -> set[Node]:
    """The finished children of the nodes on a tree's right edge."""
    found: set[Node] = set()
    while node.children:
        found.update(node.children[:-1])
        node = node.children[-1]
    return found


def before(node: Node, end: int) -> Node:
    """A tree without its tokens from ``end`` on, and without phrases adjoined for their sake."""
    if node.end <= end:
        return node
    children = tuple(before(child, end) for child in node.children if child.start < end)
    if len(children) == 1 and children[0].category == node.category:
        return children[0]
    return Node(node.category, node.start, end, children)


def count_nodes(old: Node | None, new: Node, tables: Tables) -> tuple[int, int, int]:
    """How many phrases `compare` would find added, removed and closed."""
    if old is None:
        return len(parts(new, tables)[0]), 0, 0
    (earlier, _), (after, _) = _differing_parts(old, new, tables)
    successor = _match(earlier, after, old.end)
    pairs = ((was, successor[was.path]) for was in earlier if was.path in successor)
    return len(after) - len(successor), len(earlier) - len(successor), _closed(pairs, old.end)


def _differing_parts(old: Node, new: Node, tables: Tables) -> tuple[Parts, Parts]:
    shared = {node[:3] for node in _finished(old) & _finished(new)}
    return parts(old, tables, shared), parts(new, tables, shared)


def _closed(pairs: Iterable[tuple[Phrase, Phrase]], read: int) -> int:
    return sum(was.node.end == read >= now.node.end for was, now in pairs)


def compare(old: Node | None, new: Node, tables: Tables, provisional: bool = True) -> Change:
    """Compare two analyses. The new one may have more words.

    With ``provisional``, what the old one made of its last word counts for little in the cost.
    """
    if old is None:
        return Change(_paths(parts(new, tables)[0]))
    (earlier, old_words), (after, new_words) = _differing_parts(old, new, tables)
    read = old.end
    successor = _match(earlier, after, read)
    kept = {phrase.path for phrase in successor.values()}
    added = [phrase for phrase in after if phrase.path not in kept]
    removed = [phrase for phrase in earlier if phrase.path not in successor]
    pairs = [(phrase, successor[phrase.path]) for phrase in earlier if phrase.path in successor]
    shortened = [now for was, now in pairs if now.node.end < was.node.end]
    recategorised = [
        now
        for was, now in zip(old_words, new_words, strict=False)
        if was.node != now.node and _word_class(was.node, tables) != _word_class(now.node, tables)
    ]
    lowered = [
        phrase
        for phrase in added
        if phrase.node.start < read
        and tables.is_clause[phrase.node.category]
        and phrase.node.children[0].category != phrase.node.category
    ]
    revision, moved = None, []
    # The first release saw no revision in a phrase that only moves, and `english-1` repeats it.
    if not (tables.is_refined or recategorised or removed or shortened or lowered):
        starts = [{p.path: p.node.start for p in phrases} for phrases in (earlier, after)]
        moved = [
            now
            for was, now in pairs
            if was.mother is not None
            and now.mother is not None
            and starts[0][was.mother] != starts[1][now.mother] < now.node.start
        ]
        revision = Revision("attachment", 1, moved[0].node.start) if moved else None
    if recategorised or removed or shortened or lowered:
        moved = [
            now
            for was, now in pairs
            if (successor[was.mother].path if was.mother in successor else None) != now.mother
        ]
        affected = [phrase.node.start for phrase in (*recategorised, *removed, *lowered)]
        broken = sum(tables.is_clause[phrase.node.category] for phrase in shortened)
        cost: float = min(max(1, len(recategorised) + len(moved) + broken), MAX_COST)
        if provisional and recategorised and recategorised[-1].node.end == read:
            settled = compare(before(old, read - 1) if read > 1 else None, new, tables, False)
            cost = settled.revision.cost if settled.revision else PROVISIONAL_COST
        kind = "category" if recategorised else "extraction" if removed or shortened else "lowering"
        revision = Revision(kind, cost, min(affected + [phrase.node.end for phrase in shortened]))
    details = map(_paths, (recategorised, shortened, moved))
    return Change(_paths(added), _paths(removed), _closed(pairs, read), revision, *details)


def _paths(phrases: list[Phrase]) -> tuple[Path, ...]:
    return tuple(phrase.path for phrase in phrases)


def _word_class(word: Node, tables: Tables) -> str:
    label = tables.labels[word.category]
    return _SAME_CLASS.get(label, label)


def _match(earlier: list[Phrase], after: list[Phrase], read: int) -> dict[Path, Phrase]:
    """Each old phrase's successor: one of its category that starts at the same word.

    Of several, it is the lowest with the same words, or else the lowest that is left.
    """
    free: defaultdict[tuple[int, int], list[Phrase]] = defaultdict(list)
    for phrase in reversed(after):
        free[phrase.node.category, phrase.node.start].append(phrase)
    successor = {}
    for exactly in (True, False):
        for was in reversed(earlier):
            if was.path not in successor:
                options = free[was.node.category, was.node.start]
                for index, now in enumerate(options):
                    if not exactly or min(now.node.end, read) == was.node.end:
                        successor[was.path] = options.pop(index)
                        break
    return successor
