"""Referential support: modifiers that a context needs, and phrases that fail to refer."""

import warnings

import pandas as pd
import pytest

import psyparse
from psyparse import InputError, PsyparseWarning
from psyparse.incremental.referents import Discourse
from psyparse.measures.link import default_link

HORSE = "The horse raced past the barn fell."
ONE, TWO = "A horse ran.", "Two horses ran."
#: The constraint-based theory, without the evidence that needs PyTorch.
WEIGHING = "constraint-based:readout=0"
CAKES = "A cook picked up a knife. She saw a cake which had candles and a {} which had cherries."


def read(sentence, context, strategy="discourse", **settings):
    stimuli = pd.DataFrame({"sentence": [sentence], "context": [context]})
    return psyparse.simulate(stimuli, strategy=strategy, **settings).set_index("word")


def revised(*arguments, **settings):
    words = read(*arguments, **settings)
    return words.index[words["reanalysis"] > 0].tolist()


@pytest.mark.parametrize("grammar", ["english", "english-1", "textbook"])
def test_two_horses_remove_the_garden_path_under_every_bundled_grammar(grammar):
    assert revised(HORSE, ONE, grammar=grammar) == ["fell."]
    assert revised(HORSE, TWO, grammar=grammar) == []


@pytest.mark.parametrize("strategy", ["category-first", "minimal-attachment", "late-closure"])
def test_a_comma_removes_the_jogging_garden_path_under_english(strategy):
    sentence = "Since Peter has been jogging{} a mile seems a short distance to him."
    assert revised(sentence.format(""), "", strategy) == ["seems"]
    assert revised(sentence.format(","), "", strategy) == []


def test_every_reported_context_decides_its_garden_path(shared):
    words = psyparse.simulate(shared / "cases/sentences/contexts.csv", strategy="discourse")
    at_verb = words.query("roi == 0").groupby("condition")["reanalysis"].agg(list)
    assert at_verb.to_dict() == {"one": [1] * 5, "two": [0] * 5}


def test_a_graded_context_wins_only_if_it_is_strong_enough():
    assert revised(HORSE, TWO, "discourse:strength=2") == ["fell."]
    assert revised(HORSE, TWO, "discourse:strength=25") == []


def test_one_referent_leaves_no_escape_through_a_second_participle():
    sentence = "The woman rushed to the hospital made a full recovery."
    assert revised(sentence, "A woman and a man were hurt.") == ["made"]
    assert revised(sentence, "Two women were hurt.") == []


@pytest.mark.parametrize(
    "sentence", ["She ate the cake baked that morning.", "They left the door closed."]
)
def test_a_participle_that_can_be_nothing_else_passes_in_a_context(sentence):
    assert revised(sentence, "It was a long day. A horse ran.") == []


def test_a_needed_modifier_is_not_taken_where_english_has_none():
    assert revised("The horse arrived at the barn early.", TWO) == []


@pytest.mark.parametrize("strategy", ["discourse", WEIGHING])
def test_a_user_can_correct_the_referents(strategy):
    corrected = strategy + ("," if ":" in strategy else ":") + "referents=horse/"
    assert revised(HORSE, ONE, corrected + "2") == []
    assert "fell." in revised(HORSE, TWO, corrected + "1")
    with pytest.raises(InputError, match="write referents as horse/2"):
        read(HORSE, ONE, corrected + "two")


@pytest.mark.parametrize(
    ("context", "count"),
    [
        ("Ann dreamed of owning a horse. Last spring she bought a horse.", 1),
        ("Ann did not have a horse. Bill had a horse.", 1),
        ("If Ann had had a horse, she would have left.", 0),
        ("A horse stood in the yard. The horse was tired. It was a fine horse.", 1),
        ("A horse stood in the yard. Later a groom brought in another horse.", 2),
        ("A black horse and a white horse stood in the yard.", 2),
        ("One of the horses was lame.", 2),
        ("Ann bought a horse. Bill bought one too.", 2),
        ("A horse pulled the cart. Another horse would have helped.", 1),
        ("Horses get tired quickly. Yesterday a horse fell asleep.", 1),
    ],
)
def test_only_real_and_distinct_things_are_referents(context, count):
    assert Discourse.from_text(context).candidates("horse") == count


@pytest.mark.parametrize(
    ("sentence", "context", "cost"),
    [
        ("The horse is tired.", ONE, 0),
        ("The horse is tired.", TWO, 1),
        ("The horse is tired.", "Ann did not have a horse.", 1),
        ("The horse is tired.", "A cow ran.", 0.25),
        ("The horse is tired.", "", 0),
        ("The black horse is tired.", "A black horse and a white horse ran.", 0),
        ("The horse that won is tired.", TWO, 0),
    ],
)
@pytest.mark.parametrize("strategy", ["discourse", WEIGHING])
def test_a_phrase_costs_where_it_closes_without_one_referent(sentence, context, cost, strategy):
    costs = read(sentence, context, strategy)["referential_cost"]
    assert costs["is"] == costs.sum() == cost


@pytest.mark.parametrize("strategy", ["discourse", WEIGHING])
def test_each_attachment_is_the_slower_in_the_other_ones_context(strategy):
    def at(noun, second):
        sentence = f"The cook cut the cake with the {noun} and went home."
        options = {"task": "maze", "link_for": "experiments"}
        return read(sentence, CAKES.format(second), strategy, **options).loc[noun]

    assert at("knife", "cake")["referential_cost"] == 1
    assert at("knife", "cake")["predicted_rt"] > at("knife", "pie")["predicted_rt"] + 20
    assert (at("candles", "pie")["reanalysis"], at("candles", "cake")["reanalysis"]) == (1, 0)


@pytest.mark.parametrize(
    "strategy", ["discourse", pytest.param("constraint-based", marks=pytest.mark.lm)]
)
def test_the_interaction_of_context_and_attachment_is_near_peoples(shared, strategy):
    stimuli = shared / "data/experiments/pp-context-maze/stimuli.csv"
    words = psyparse.simulate(stimuli, strategy=strategy, task="maze")
    ms = words.query("roi == 0").groupby("condition")["predicted_rt"].mean()
    assert 55 < (ms["np_1ref"] - ms["np_2ref"]) + (ms["vp_2ref"] - ms["vp_1ref"]) < 220
    assert ms["np_1ref"] > ms["vp_1ref"]


def test_the_link_says_where_its_price_comes_from_and_serves_tables_without_the_measure():
    link = default_link("constraint-based", task="maze")
    assert "pp-context-maze" in link.sources and link.coefficients["referential_cost"][0] > 0
    words = read("The horse is tired.", ONE, WEIGHING, task="maze", link_for="experiments")
    words = words.reset_index()
    older = words.drop(columns="referential_cost")
    assert not link.lacking(older)
    assert link.predict(older).tolist() == words["predicted_rt"].tolist()
    assert "referential_cost" not in default_link("minimal-attachment").coefficients


def test_a_price_from_another_task_is_said_to_be_borrowed_only_where_it_is_paid():
    with pytest.warns(PsyparseWarning, match="no self-paced experiment fixes .* referential_cost"):
        read("The horse is tired.", TWO, link_for="experiments")
    with warnings.catch_warnings():
        warnings.simplefilter("error", PsyparseWarning)
        read("The horse is tired.", ONE, link_for="experiments")


def test_a_strategy_that_cannot_use_the_context_says_so():
    said = "^category-first cannot use a context.* discourse and constraint-based$"
    with pytest.warns(PsyparseWarning, match=said):
        words = read(HORSE, TWO, ["category-first", "discourse"])
    assert words["referential_cost"].isna().tolist() == [True] * 7 + [False] * 7
    with pytest.warns(PsyparseWarning, match=said):
        psyparse.explain(HORSE, context=TWO)
    with warnings.catch_warnings():
        warnings.simplefilter("error", PsyparseWarning)
        read(HORSE, "", "category-first")


@pytest.mark.parametrize("strategy", ["discourse", WEIGHING])
def test_explain_lists_the_referents_and_the_phrase_that_fails(strategy):
    context = "Two horses ran. Ann wished for a pony."
    found = psyparse.explain("The horse is tired.", context=context, strategy=strategy)
    for shown in (found.text(width=300), found.html()):
        assert "horse 2 (“two horses”); only wished for, supposed or denied: pony." in shown
        assert "fits several referents, or none (referential_cost 1)" in shown


def test_explain_blames_the_context_for_a_revision_that_it_forces():
    sentence, context = "The cook cut the cake with the knife.", CAKES.format("cake")
    shown = psyparse.explain(sentence, context=context, strategy="discourse").text(width=300)
    assert "with “knife”, the analysis held goes against what the context said" in shown
    assert "1, which is paid for in referential_cost instead" in shown


def test_compare_refits_the_cost_of_a_phrase_that_fails_to_refer(shared):
    folder = shared / "data/experiments/pp-context-maze"
    found = psyparse.compare(
        folder / "stimuli.csv", folder / "times.csv", strategy="discourse", task="maze"
    )
    assert "referential_cost" in found.models.set_index("strategy")["measures"]["discourse"]


@pytest.mark.parametrize("strategy", ["discourse", WEIGHING])
def test_a_word_of_two_tokens_has_the_probability_that_its_surprisal_says(strategy):
    reader = psyparse.Reader("english", strategy, context=TWO)
    reader.read("The")
    chance = reader.probability("horse,")
    assert chance == pytest.approx(2 ** -reader.read("horse,").surprisal, rel=1e-6, abs=0)
