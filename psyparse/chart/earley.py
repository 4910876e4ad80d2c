"""Earley parsing on the compiled chart that the word-by-word reader uses."""

from collections import Counter
from collections.abc import Sequence
from weakref import WeakKeyDictionary

from psyparse.chart.cyk import Constituent
from psyparse.chart.prefix import PrefixChart
from psyparse.chart.tables import Kind, tables_of
from psyparse.grammar.analysis import usable_rules
from psyparse.grammar.rules import Grammar, Rule

_unweighted: WeakKeyDictionary[Grammar, Grammar] = WeakKeyDictionary()


def earley_constituents(grammar: Grammar, words: Sequence[str | None]) -> set[Constituent]:
    """The constituents of one word or more that Earley's algorithm predicts and completes."""
    # Which they are does not depend on the weights, and equal ones always have a closed form.
    if grammar not in _unweighted:
        rules = usable_rules(grammar)
        sizes = Counter(rule.lhs for rule in rules)
        equal = tuple(Rule(rule.lhs, rule.rhs, 1 / (sizes[rule.lhs] + 1)) for rule in rules)
        _unweighted[grammar] = Grammar(equal, grammar.start)
    tables = tables_of(_unweighted[grammar])
    chart = PrefixChart(tables)
    is_category = [kind in (Kind.PHRASE, Kind.CLASS) for kind in tables.kinds]
    found: set[Constituent] = set()
    for end, word in enumerate(words, 1):
        if word is None or not chart.read(word):
            break
        for start in range(end):
            symbols = chart.finished(start, end)[0].tolist()
            found.update((tables.labels[s], start, end) for s in symbols if is_category[s])
    return found
