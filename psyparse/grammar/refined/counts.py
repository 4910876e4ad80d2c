"""From counts of words and tags to a smoothed joint distribution, for any language."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping

from psyparse.grammar.refined.lexicon import UNKNOWN, fold, unknown_classes
from psyparse.grammar.tree import Tree

#: P(word, tag) by word, then by tag.
Masses = dict[str, dict[str, float]]

_MIN_CLASS_WORDS = 15
#: Imagined observations by which a class leans on the next wider one, and a word on its class.
_CLASS_PRIOR = 8.0
_WORD_PRIOR = 0.6


def blend(
    counts: Mapping[str, float], prior: Mapping[str, float], strength: float
) -> dict[str, float]:
    """Relative frequencies, after ``strength`` imagined observations of ``prior``."""
    total = sum(counts.values()) + strength
    shares = {name: strength * share / total for name, share in prior.items()}
    for name, count in counts.items():
        shares[name] = shares.get(name, 0.0) + count / total
    return shares


class WordCounts:
    """How often each lower-case word had each tag in some trees, and with a capital."""

    def __init__(self, trees: Iterable[Tree]) -> None:
        self.tags: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._cased: Counter[tuple[str, str]] = Counter()
        self._capital: Counter[tuple[str, str]] = Counter()
        for tree in trees:
            initial = True
            for node in tree.subtrees():
                if node.is_preterminal:
                    token = str(node.children[0])
                    word, label = fold(token), node.label.split(" ")[0]
                    self.tags[word][node.label] += 1
                    if not initial and word != word.upper():
                        for key in ((word, label), (UNKNOWN, label)):
                            self._cased[key] += 1
                            self._capital[key] += token != token.lower()
                    initial = initial and not any(c.isalnum() for c in token)

    def capital(self, word: str, label: str) -> float:
        """The chance that a word of this category has a capital inside a sentence."""
        usual = (self._capital[UNKNOWN, label] + 0.5) / (self._cased[UNKNOWN, label] + 1)
        share = (self._capital[word, label] + 2 * usual) / (self._cased[word, label] + 2)
        return min(max(share, 0.001), 0.995)

    def unknown(self, known: Container[str] = ()) -> Masses:
        """Counts for the classes of unknown words, from words seen once and not ``known``."""
        rare = [w for w, tags in self.tags.items() if tags.total() == 1 and w not in known]
        pooled: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for word in rare or self.tags:
            for name in unknown_classes(word):
                pooled[name].update(self.tags[word].keys())
        shares = {UNKNOWN: blend(pooled[UNKNOWN], {}, 0)}
        sizes = Counter([UNKNOWN])
        for word in rare:
            wider = UNKNOWN
            for name in reversed(list(unknown_classes(word))):
                if name not in shares and pooled[name].total() >= _MIN_CLASS_WORDS:
                    shares[name] = blend(pooled[name], shares[wider], _CLASS_PRIOR)
                wider = name if name in shares else wider
            sizes[wider] += 1
        return {
            name: {tag: share * max(sizes[name], 1) for tag, share in tags.items()}
            for name, tags in shares.items()
        }

    def masses(self) -> Masses:
        """The joint distribution. A word may take any tag that rare words like it have."""
        masses = self.unknown()
        for word, tags in self.tags.items():
            alike = next(masses[name] for name in unknown_classes(word) if name in masses)
            shares = blend(tags, blend(alike, {}, 0), _WORD_PRIOR)
            masses[word] = {tag: share * tags.total() for tag, share in shares.items()}
        return masses
