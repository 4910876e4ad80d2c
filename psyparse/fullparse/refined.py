"""Full parses under a refined grammar, with its latent states summed over."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from math import inf, log2

from psyparse.chart.partial import Scorer
from psyparse.chart.posterior import Node, Posterior
from psyparse.chart.prefix import PrefixChart
from psyparse.chart.tables import tables_of
from psyparse.dependencies.analyser import Analyser
from psyparse.dependencies.checks.catalogue import Checks, Weights
from psyparse.grammar.refined.model import RefinedGrammar
from psyparse.grammar.tree import Tree

_PRUNING = 1e-8
_POOL = 10


def parse_refined(
    grammar: RefinedGrammar, tokens: Sequence[str], best: int = 1, checks: Checks = None
) -> tuple[float, list[tuple[Tree, float]]]:
    """The sentence's log2 probability, and its best trees with theirs.

    Finding the likeliest tree exactly is intractable once states are summed over. So at least ten
    trees are drawn from the chart in each of two orders, and ranked by exact probability. Where the
    grammar knows dependencies, the trees drawn then share out their probability by how well their
    words fit together.
    """
    chart = PrefixChart(tables_of(grammar), _PRUNING)
    if not (tokens and all(chart.read(token) for token in tokens) and chart.end_probability()):
        return -inf, []
    scorer, scale = Scorer(chart), sum(map(log2, chart.probabilities))
    wanted = max(best, _POOL * (2 if grammar.facts else 1))
    found: dict[Node, float] = {}
    for floor in (1e-5, 1e-8, 1e-12):
        # Rules that are each possible may not fit together, and such trees weigh nothing.
        posterior = Posterior(chart, finished=True, floor=floor)
        for pool in (posterior.surest(), posterior.likeliest()):
            drawn = islice(pool, wanted * 100)
            weighed = ((node, scorer.weigh(node.rows(), True).probability) for node in drawn)
            found.update(islice((pair for pair in weighed if pair[1] > 0), wanted))
        if len(found) >= best:
            break
    if grammar.facts and found:
        analyser, total = (
            Analyser(chart.tables, grammar, Weights.of(checks, grammar)),
            sum(found.values()),
        )
        for position, token in enumerate(tokens):
            analyser.note(position, token)
        found = {node: p * 2 ** analyser.read(node.rows()).bits for node, p in found.items()}
        scale += log2(total / sum(found.values()))
    ranked = sorted(found.items(), key=lambda pair: -pair[1])
    trees = [(n.tree(chart.tables, chart.tokens), scale + log2(p)) for n, p in ranked[:best]]
    return chart.log2_probability(), trees
