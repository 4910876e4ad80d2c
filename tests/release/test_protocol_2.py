"""What release 0.2.0 promised to those who write a strategy. Nothing here may be edited."""

from collections import Counter
from dataclasses import dataclass, field, replace
from math import inf, log2

import pandas as pd
import pytest

import psyparse

HORSE = "The horse raced past the barn fell."
RELATIONS = {"root", "subject", "object", "clause", "modifier", "conjunct", "punctuation", "part"}


def check_dependencies(dependencies):
    for number, each in enumerate(dependencies, 1):
        assert each.token == number and isinstance(each.word, str) and each.relation in RELATIONS
        for token in (each.head, each.gap, each.subject):
            assert token is None or 0 <= token <= len(dependencies)


def check_option(option):
    assert option.bits == pytest.approx(-log2(option.probability))
    assert min(option.nodes_added, option.nodes_removed, option.nodes_closed) >= 0
    assert isinstance(option.revision.kind, str) if option.revision else option.cost == 0
    assert isinstance(option.tree, psyparse.Tree) and option.ends_sentence in (True, False)
    assert all(isinstance(token, str) for token in option.tokens)
    check_dependencies(option.dependencies)


class Indifferent(psyparse.Evidence):
    def __init__(self, calls):
        self.calls = calls

    def bits(self, analysis):
        self.calls["bits"] += 1
        assert isinstance(analysis.tree, psyparse.Tree)
        check_dependencies(analysis.dependencies)
        return 0.0

    def steer(self, posterior):
        self.calls["steer"] += 1


@dataclass(frozen=True)
class Everything(psyparse.Strategy):
    """Overrides all that may be overridden, and counts the uses."""

    weighs: bool = False
    calls: Counter = field(default_factory=Counter, compare=False)
    broad_tolerance = 2.0
    principled_reach = 3.0

    def used(self, name, answer):
        self.calls[name] += 1
        return answer

    def preference(self, option):
        check_option(option)
        return self.used("preference", (option.nodes_added, option.bits))

    def effort(self, option):
        check_option(option)
        return self.used("effort", option.bits)

    def choose(self, options, random):
        assert 0 <= random.random() < 1
        return self.used("choose", super().choose(options, random))

    def commitment(self, revised):
        assert 0 <= revised.confidence <= 1
        return self.used("commitment", 0.5)

    def evidence(self, tokens, ended):
        return self.used("evidence", {"none": Indifferent(self.calls)} if self.weighs else None)

    def in_context(self, grammar, context):
        return self.used("in_context", (replace(self), grammar))

    def expects(self, held):
        return self.used("expects", (0, 1, 1.0))

    def anticipate(self, texts):
        assert [(context, tokens[1]) for context, tokens in texts] == [("It rained.", "horse")]
        return self.used("anticipate", self)

    def divide(self, usual, viability):
        return self.used("divide", None)

    grammar_weight = property(lambda self: self.used("grammar_weight", 1.0))
    reader_count = property(lambda self: self.used("reader_count", 1))
    analyses_held = property(lambda self: self.used("analyses_held", 1))
    shapes_surprisal = property(lambda self: self.used("shapes_surprisal", True))
    link_name = property(lambda self: self.used("link_name", "frequency"))


class Divided(psyparse.Strategy):
    """The bundled category-first, as a user would copy it."""

    broad_tolerance = 2.0
    reader_count = 20

    def divide(self, usual, viability):
        choices = []
        for category, share in viability.local_categories(usual.source):
            if share >= 0.1 and not viability.means_the_same(category, usual.word_class):
                repairs = viability.repairs_for(usual.source, category)
                if repairs and (repair := min(repairs, key=self.effort)).revision:
                    choices += [repair] * round(share * 20)
        return ([usual] * (20 - len(choices)) + choices)[:20]

    def commitment(self, revised):
        if not revised.partial.links:
            return min(revised.source.probability, 1.0)
        return 1.0 if revised.revision and revised.revision.kind == "gap" else revised.confidence


def read(strategy, grammar):
    stimuli = pd.DataFrame({"sentence": [HORSE], "context": ["It rained."]})
    return psyparse.simulate(stimuli, grammar=grammar, strategy=strategy)


def test_every_method_that_a_strategy_overrides_is_used():
    strategy = Everything()
    words = read(strategy, "textbook")
    assert words["reanalysis"].tolist() == [0, 0, 0, 0, 0, 0, 1]
    read(replace(strategy, weighs=True), "english-1")
    overridden = (
        "preference effort choose commitment evidence in_context expects anticipate divide"
        " grammar_weight reader_count analyses_held shapes_surprisal link_name bits steer"
    )
    assert set(strategy.calls) == set(overridden.split())


@pytest.mark.parametrize("weighs", [False, True])
def test_options_and_analyses_have_their_attributes_under_english(weighs):
    strategy = Everything(weighs=weighs)
    read(strategy, "english")
    assert strategy.calls["preference"] and bool(strategy.calls["bits"]) == weighs


def test_the_class_attributes_are_the_defaults_of_tolerance_and_reach():
    usual, given = Everything(), Everything(tolerance=5, reach=6)
    assert [usual.tolerance_for(True), usual.tolerance_for(False)] == [2, inf]
    assert [usual.reach_for(True), usual.reach_for(False)] == [3, None]
    assert [given.tolerance_for(True), given.reach_for(True)] == [5, 6]


def test_a_copy_of_category_first_reads_as_the_bundled_one_does():
    sentences = [HORSE, "The worker paid the bonus bought a car.", "The old man the boats."]
    own, bundled = (
        psyparse.simulate(sentences, grammar="english-1", strategy=each)["reanalysis_cost"]
        for each in (Divided(), "category-first")
    )
    assert own.any() and own.tolist() == bundled.tolist()
    assert psyparse.simulate(sentences, strategy=Divided())["reanalysis"].between(0, 1).all()


def test_a_reading_has_its_attributes():
    reader = psyparse.Reader("english")
    for word in HORSE.split():
        reading = reader.read(word)
    assert reading.surprisal > 0 and min(reading.reanalysis, reading.reanalysis_cost) >= 0
    assert isinstance(reading.tree, psyparse.Tree) and len(reading.dependencies) == 8
    check_dependencies(reading.dependencies)
    assert isinstance(reader.finish().status, str)
