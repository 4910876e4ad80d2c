"""A stimulus of several sentences is read as each would be with the earlier ones as context."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import psyparse
from psyparse.measures.link_terms import garden_path

HORSE = "The horse raced past the barn fell."
PAIRS = [
    ("The nurse met the vet.", "The dog barked."),
    ("A farmer was mending a gate with some wire.", "She would have to buy a hinge."),
    ("The old man sat.", "Tom stood."),
    ("Mr. Lee left two horses at 5 p.m. on Monday.", HORSE),
    ("the dog ran .", "the cat sat ."),
]


def assert_read_as_if_apart(pairs, context="", atol=1e-9, **options):
    whole = pd.DataFrame({"sentence": [" ".join(pair) for pair in pairs], "context": context})
    rows = [row for a, b in pairs for row in ((a, context), (b, f"{context} {a}".strip()))]
    together = psyparse.simulate(whole, **options)
    apart = psyparse.simulate(pd.DataFrame(rows, columns=["sentence", "context"]), **options)
    same = [n for n in together if n not in ("item", "position", "predicted_rt", "context")]
    pd.testing.assert_frame_equal(together[same], apart[same], atol=atol)
    for _, own in together.groupby(["strategy", "item"]):
        assert own["position"].tolist() == list(range(1, len(own) + 1))
    return together


@pytest.mark.parametrize("context", ["", "Two dogs came."])
def test_every_measure_is_that_of_the_sentence_after_its_context(context):
    strategies = ["category-first", "discourse", "beam", "readers:size=5", "parallel"]
    words = assert_read_as_if_apart(PAIRS, context, strategy=strategies, measures="all")
    first = words.query("item == '1' and strategy == 'category-first'")
    assert first.dropna(subset="end_surprisal")["word"].tolist() == ["vet.", "barked."]
    assert not first["reanalysis"].any() and set(first["status"]) == {"ok"}


@pytest.mark.lm
def test_language_models_read_the_earlier_sentences_as_context():
    options = {"strategy": "constraint-based", "language_model": "gpt2"}
    assert_read_as_if_apart(PAIRS[:2], "It rained.", atol=1e-2, **options)


def test_an_earlier_sentence_supplies_referents():
    texts = [f"The horse fell. {HORSE}", f"Two horses fell. {HORSE}"]
    words = psyparse.simulate(texts, grammar="english-1", strategy="discourse")
    assert words.query("position == 10")["reanalysis"].tolist() == [1, 0]


def test_a_strategy_anticipates_each_sentence_with_its_context():
    heard = []

    class Listener(psyparse.Strategy):
        def anticipate(self, texts):
            heard.extend(texts)
            return self

    stimuli = pd.DataFrame({"sentence": ["Tom sat. Ann stood."], "context": "It rained."})
    psyparse.simulate(stimuli, strategy=Listener())
    assert heard == [
        ("It rained.", ["Tom", "sat", "."]),
        ("It rained. Tom sat.", ["Ann", "stood", "."]),
    ]


def test_regions_and_the_critical_word_may_lie_in_a_later_sentence():
    text = "The man fell. | The horse | raced past the barn | fell."
    stimuli = pd.DataFrame({"sentence": [text], "critical": ["R4"]})
    words = psyparse.simulate(stimuli, grammar="textbook", strategy="frequency")
    alone = psyparse.simulate([HORSE], grammar="textbook", strategy="frequency")
    assert words["roi"].tolist() == list(range(-9, 1))
    assert words["reanalysis_distance"].iloc[-1] == alone["reanalysis_distance"].iloc[-1] > 0
    assert psyparse.by_region(words)["reanalysis"].tolist() == [0, 0, 0, 1]


def test_each_simulated_reader_reads_the_whole_stimulus_in_turn():
    text, strategy = f"The man fell. {HORSE}", "readers:size=2,trials=true"
    words = psyparse.simulate([text], grammar="textbook", strategy=strategy)
    assert words["subject"].tolist() == ["simulated-1"] * 10 + ["simulated-2"] * 10
    assert words["position"].tolist() == list(range(1, 11)) * 2


@pytest.mark.parametrize("first", ["The zebu fell.", "The the fell.", "The horse the."])
def test_a_failure_does_not_spoil_the_next_sentence(first):
    with pytest.warns(psyparse.PsyparseWarning, match="cannot parse"):
        words = psyparse.simulate([f"{first} The man fell."], grammar="textbook")
    assert words["status"][2] != "ok" and set(words["status"][3:]) == {"ok"}
    assert words[["surprisal", "predicted_rt"]][3:].notna().all().all()


def test_the_limits_are_on_each_sentence_and_on_their_number():
    assert len(psyparse.simulate(["The man fell. " * 100], grammar="textbook")) == 300
    with pytest.raises(psyparse.InputError, match=r"item 1: sentence 2 is over.*250 tokens"):
        psyparse.simulate(["The man fell. The " + "old " * 250], grammar="textbook")
    with pytest.raises(psyparse.InputError, match="1,001 sentences, over the limit of 1,000"):
        psyparse.simulate(["The man fell. " * 1001], grammar="textbook")
    with pytest.raises(psyparse.InputError, match="21 sentences, over the limit of 20"):
        psyparse.explain("The man fell. " * 21, grammar="textbook")


def test_a_garden_path_is_discounted_by_its_place_in_its_own_sentence():
    texts = {"one": "Mr. Lee " + "ran " * 22, "two": "Tom " * 9 + "ran. Ann " + "ran " * 13}
    rows = [(k, n, w) for k, text in texts.items() for n, w in enumerate(text.split(), 1)]
    words = pd.DataFrame(rows, columns=["item", "position", "word"]).assign(
        reanalysis=1, reanalysis_cost=1, reanalysis_depth=5
    )
    places = np.array([*range(1, 25), *range(1, 11), *range(1, 15)])
    shuffled = pd.concat([words, words]).sample(frac=1, random_state=0)
    assert garden_path(shuffled) == pytest.approx(np.minimum(1, 12 / places)[shuffled.index])


def test_a_suite_scores_a_later_sentence_as_it_would_alone(tmp_path):
    conditions = [
        {
            "condition_name": name,
            "regions": [
                {"region_number": 1, "content": first},
                {"region_number": 2, "content": "the cat sat ."},
            ],
        }
        for name, first in (("after", "the dog ran ."), ("alone", ""))
    ]
    items = [{"item_number": 1, "conditions": conditions}]
    suite = {"predictions": ["(2;%after%) = (2;%alone%)"], "items": items}
    (tmp_path / "suite.json").write_text(json.dumps(suite))
    assert psyparse.score_suites(tmp_path / "suite.json")["accuracy"].tolist() == [1]


def test_an_explanation_ends_each_sentence_and_agrees_with_the_word_table():
    text = f"{PAIRS[1][0]} {HORSE}"
    shown, words = psyparse.explain(text).text(), psyparse.simulate([text])
    titles = [f"{n}. {word}" for n, word in enumerate(text.split(), 1)]
    end = "End of sentence"
    assert re.findall("^══ (.*?) ═", shown, re.M)[:-1] == [*titles[:9], end, *titles[9:], end]
    assert re.findall(r"surprisal (\S+) bits, (\d+) ms", shown) == [
        (f"{row.surprisal:.1f}", f"{row.predicted_rt:.0f}") for row in words.itertuples()
    ]


def test_probes_leave_only_the_last_sentence_open():
    options = {"grammar": "textbook", "strategy": "discourse", "probes": ["fell", "raced"]}
    found = psyparse.explain("Two horses fell. The horse", **options)
    apart = psyparse.explain("The horse", context="Two horses fell.", **options)
    pd.testing.assert_frame_equal(found.probes, apart.probes)
    assert found.text().count("══ End of sentence") == 1
