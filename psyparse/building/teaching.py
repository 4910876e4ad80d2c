"""More trees for the offline grammar: WordNet's example sentences, parsed with the readout.

Treebanks have few of the short, plain sentences of experiments, and few uses of most verbs.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from psyparse.chart.nodes import Node
from psyparse.chart.partial import Scorer
from psyparse.chart.prefix import PrefixChart
from psyparse.chart.tables import tables_of
from psyparse.dependencies import names as n
from psyparse.dependencies.analyser import Analyser
from psyparse.files import read_text
from psyparse.grammar.refined import facts as f
from psyparse.grammar.refined.model import RefinedGrammar
from psyparse.grammar.tokens import tokenize
from psyparse.grammar.tree import Tree
from psyparse.incremental.candidates import Candidate, Place
from psyparse.incremental.meaning import Meaning
from psyparse.incremental.weighing import Rivals, Scales

_BATCH, _POOL, _GRAMMAR_WEIGHT = 64, 6, 0.5
#: A tree is kept if the grammar and the readout together give it this share of the best few.
_SURE = 0.5
_PLAIN = re.compile(r"[A-Za-z][A-Za-z ,'-]*[a-z]\??")
#: Most examples of nouns and adjectives are mere phrases, unless they begin like this.
_SUBJECTS = {
    "he",
    "she",
    "they",
    "we",
    "i",
    "it",
    "you",
    "the",
    "his",
    "her",
    "my",
    "when",
    "after",
}


def example_sentences(wordnet: Path) -> list[list[str]]:
    """The tokens of WordNet's examples that look like sentences, with a capital and a stop."""
    found = {}
    for part in ("verb", "noun", "adj", "adv"):
        for text in re.findall(r'"([^"\n]+)"', read_text(wordnet / f"data.{part}")):
            words = text.split()
            whole = len(words) >= 3 if part == "verb" else len(words) >= 6
            if (
                whole
                and _PLAIN.fullmatch(text)
                and (part == "verb" or words[0].lower() in _SUBJECTS)
            ):
                text = text[0].upper() + text[1:] + "." * (text[-1] != "?")
                found[text] = [token for word in tokenize(text) for token in word]
    return list(found.values())


def taught_trees(sentences: Sequence[list[str]], grammar: RefinedGrammar) -> Iterator[Tree]:
    """A tree with function tags for each sentence whose analysis is clear and has a subject."""
    assert grammar.facts
    tables = tables_of(grammar)
    chart, analyser = PrefixChart(tables, 1e-7), Analyser(tables, grammar)
    scorer = Scorer(chart)
    for first in range(0, len(sentences), _BATCH):
        batch = sentences[first : first + _BATCH]
        meaning = Meaning([("", tokens) for tokens in batch])
        for tokens in batch:
            chart.rewind()
            scorer.begin()
            if not (all(map(chart.read, tokens)) and chart.end_probability()):
                continue
            for position, token in enumerate(tokens):
                analyser.note(position, token)
            evidence = {"readout": meaning.evidence("", tokens, True, 1.0)}
            scales = Scales(
                scorer, analyser, Place(tables, tokens, True), evidence, _GRAMMAR_WEIGHT
            )
            found = Rivals(scales, 8).likeliest(_POOL, 6)
            if found:
                scales.share_out(found, 1.0)
                tree = _with_functions(found[0].node(), found[0], "")
                if found[0].probability >= _SURE and "-SBJ" in str(tree):
                    yield tree


def _with_functions(node: Node, analysis: Candidate, mother: str) -> Tree:
    assert analysis.links
    (tables, tokens, _), table = analysis.place, analysis.links.table
    label = tables.labels[node.category]
    if not node.children:
        return Tree(label, (tokens[node.start],))
    children = tuple(_with_functions(child, analysis, label) for child in node.children)
    inside = range(node.start, node.end)
    word = next(w for w in inside if table[w, n.HEAD] not in inside)
    role, head = table[word, n.ROLE], table[word, n.HEAD]
    if mother in ("S", "SQ", "SINV") and (role == n.SUBJECT or (role, label) == (n.OBJECT, "NP")):
        label += "-SBJ"
    elif mother in ("S", "SQ", "VP") and role == n.MODIFIER and label in ("NP", "S", "SBAR"):
        label += "-ADV"
    elif mother == "VP" and label in ("NP", "S", "SBAR") and head >= 0:
        label += "-PRD" * bool(analysis.links.words[head, f.AUXILIARY] == f.BE)
    return Tree(label, children)
