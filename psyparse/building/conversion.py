"""Dependency trees to Penn trees, by parsing under the constraints that the dependencies set."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from psyparse.building.sources import Token
from psyparse.chart.posterior import Node, Posterior
from psyparse.chart.prefix import PrefixChart
from psyparse.chart.tables import Kind, Tables, tables_of
from psyparse.grammar.refined.model import RefinedGrammar
from psyparse.grammar.tree import Tree

_LONGEST = 60
_TAGS = {"ADD": "NNP", "NFP": "SYM", "AFX": "JJ"}
#: These attach in ways that say nothing of phrases.
_LOOSE = {"punct", "cc", "discourse", "fixed", "flat", "goeswith", "reparandum", "cc:preconj"}


class _TaggedChart(PrefixChart):
    """A chart in which each token may only have its given tag."""

    tags: list[int]

    def emissions(self, position: int) -> tuple[np.ndarray, np.ndarray]:
        first, stop = self.tables.bounds[self.tags[position] : self.tags[position] + 2]
        symbols, probabilities = super().emissions(position)
        own = (symbols >= first) & (symbols < stop)
        spread = np.full(stop - first, 1e-5 * probabilities[own].max(initial=1e-30))
        spread[symbols[own] - first] += probabilities[own]
        return np.arange(first, stop), spread

    def widen(self) -> bool:
        """A sentence that fits its dependencies only at a stretch is better left out."""
        return False


def convert(sentences: Iterable[list[Token]], grammar: RefinedGrammar) -> Iterator[Tree]:
    """A tree with function tags for each sentence that the grammar can fit to its dependencies."""
    tables = tables_of(grammar)
    classes = {tables.labels[c]: c for c, kind in enumerate(tables.kinds) if kind == Kind.CLASS}
    chart = _TaggedChart(tables, 1e-8)
    for tokens in sentences:
        tags = [_TAGS.get(token.tag, token.tag) for token in tokens]
        if len(tokens) > _LONGEST or not classes.keys() >= set(tags):
            continue
        chart.clear()
        chart.tags = [classes[tag] for tag in tags]
        chart.lowest[:] = 0
        for start, end in _barred_spans(tokens):
            chart.lowest[end, start] = tables.bounds[tables.shown]
        if all(chart.read(token.word) for token in tokens) and chart.end_probability():
            best = next(Posterior(chart, finished=True, floor=1e-5).surest(), None)
            if best:
                yield _with_functions(_attached(best, tokens, tables), None, tokens, tables)


def _barred_spans(tokens: list[Token]) -> Iterator[tuple[int, int]]:
    """Spans with two heads, or with a word that is cut off from one of its dependents."""
    firm = [i for i, token in enumerate(tokens) if token.relation not in _LOOSE]
    for start in range(len(tokens)):
        for end in range(start + 2, len(tokens) + 1):
            heads = [i for i in firm if start <= i < end and not start <= tokens[i].head < end]
            governors = {
                tokens[i].head
                for i in firm
                if not start <= i < end and start <= tokens[i].head < end
            }
            if len(heads) == 2 and _small_clause(*(tokens[i] for i in heads)):
                continue
            if len(heads) > 1 or (heads and governors - set(heads)):
                yield start, end


def _small_clause(first: Token, second: Token) -> bool:
    """An object and an open complement of one verb are one clause in Penn trees."""
    return (
        first.head == second.head
        and first.relation in ("obj", "iobj")
        and second.relation == "xcomp"
    )


def _head(node: Node, tokens: list[Token]) -> int:
    heads = [i for i in range(node.start, node.end) if not node.start <= tokens[i].head < node.end]
    return min(heads, key=lambda index: tokens[index].relation in _LOOSE)


def _attached(node: Node, tokens: list[Token], tables: Tables) -> Node:
    """Adjoin to its noun phrase any modifier that was left beside it, which no span rules out."""
    children: list[Node] = []
    for child in (_attached(child, tokens, tables) for child in node.children):
        noun = children[-1] if children and tables.labels[children[-1].category] == "NP" else None
        modifier = tokens[_head(child, tokens)]
        if (
            noun
            and tables.labels[node.category] != "NP"
            and modifier.relation.startswith(("nmod", "acl", "appos"))
            and modifier.head == _head(noun, tokens)
        ):
            adjoined = noun.children[0].category == noun.category
            parts = (*(noun.children if adjoined else [noun]), child)
            children[-1] = Node(noun.category, noun.start, child.end, parts)
        else:
            children.append(child)
    return node._replace(children=tuple(children))


def _with_functions(node: Node, parent: Node | None, tokens: list[Token], tables: Tables) -> Tree:
    label = tables.labels[node.category]
    if not node.children:
        return Tree(label, (tokens[node.start].word,))
    if parent and tables.labels[parent.category] in ("S", "SQ", "SINV", "VP"):
        head = _head(node, tokens)
        relation = tokens[head].relation
        if head == _head(parent, tokens) and node.start == parent.start and label == "NP":
            label += "-SBJ" if relation in ("obj", "iobj") else ""
        elif head == _head(parent, tokens):
            copular = any(token.head == head and token.relation == "cop" for token in tokens)
            if label != "VP" and (copular or label in ("NP", "ADJP")):
                label += "-PRD"
        elif relation.startswith(("nsubj", "csubj", "expl")):
            label += "-SBJ"
        elif relation.startswith("advcl") or (
            label == "NP" and relation.startswith(("obl", "vocative", "parataxis", "advmod"))
        ):
            label += "-ADV"
        elif label in ("NP", "ADJP") and relation == "xcomp":
            label += "-PRD"
    return Tree(label, tuple(_with_functions(c, node, tokens, tables) for c in node.children))
