import pickle
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from psyparse.errors import InputError, PsyparseWarning
from psyparse.grammar.load import BUNDLED, load_grammar
from psyparse.grammar.rules import Grammar
from psyparse.measures import link as links
from psyparse.measures.lexical import word_features
from psyparse.measures.link import Link, default_link, fit_link, resolve_link, save_links
from psyparse.measures.link_grammar import GrammarRecord

STORED = Path(__file__).parents[1] / "refined" / "stored"
SPILL = Link(300, {"surprisal": (1, 10, 100)}, "set by hand")


def sentence(surprisals, item="1", strategy="parallel"):
    keys = {"item": item, "condition": "a", "strategy": strategy, "word": "w"}
    return pd.DataFrame(
        {**keys, "position": range(1, len(surprisals) + 1), "surprisal": surprisals}
    )


def test_a_cost_spills_onto_the_next_two_words():
    assert SPILL.predict(sentence([0, 2, 0, 0, 0])).tolist() == [300, 302, 320, 500, 300]


def test_spillover_crosses_neither_sentences_nor_strategies_in_any_row_order():
    parts = [sentence([0, 5]), sentence([0, 0], item="2"), sentence([0, 0], strategy="beam")]
    words = pd.concat(parts, ignore_index=True).sample(frac=1, random_state=1)
    assert SPILL.predict(words).sort_index().tolist() == [300, 305, 300, 300, 300, 300]


def test_cutting_a_sentence_short_changes_no_earlier_time():
    words = sentence([1.1, 2.3, 3.7, 4.9])
    assert SPILL.predict(words[:2]).tolist() == SPILL.predict(words)[:2].tolist()


def test_wrap_up_follows_a_words_own_punctuation():
    words = sentence([0] * 4).assign(word=["Mr.", "Lee,", "left.”", "then"])
    assert Link(0, {"last_word": (90, 0, 0)}, "").predict(words).tolist() == [0, 0, 90, 0]


def test_an_undefined_measure_leaves_the_times_that_need_it_empty():
    empty = SPILL.predict(sentence([1, np.nan, 1, 1, 1])).isna()
    assert empty.tolist() == [False, True, True, True, False]
    with pytest.warns(PsyparseWarning, match="needs surprisal"):
        SPILL.predict(sentence([np.nan, np.nan]))


def test_fitting_recovers_the_link_that_made_the_times():
    random = np.random.default_rng(0)
    words = pd.concat([sentence(random.gamma(3, 2, 9), item=str(i)) for i in range(20)])
    words["length"], words["log_frequency"] = random.uniform(1, 8, (2, len(words)))
    words["rt"] = Link(250, {"length": (4, 2, 0), "surprisal": (2, 3, 1)}, "").predict(words)
    fitted = fit_link(words, fitted_on="made-up times")
    assert fitted.coefficients["surprisal"] == pytest.approx((2, 3, 1))
    assert fitted.intercept == pytest.approx(250)
    assert "surprisal" not in fit_link(words, measures=[]).coefficients


def test_a_link_survives_a_file_and_a_pickle(tmp_path):
    SPILL.save(tmp_path / "link.json")
    assert Link.load(tmp_path / "link.json") == SPILL == pickle.loads(pickle.dumps(SPILL))


def test_a_file_of_links_serves_each_strategy_its_own_or_the_fallback(tmp_path):
    other = Link(1, {}, "another")
    save_links({"beam": other, "*": SPILL}, tmp_path / "links.json")
    assert Link.load(tmp_path / "links.json", "beam:width=3") == other
    assert Link.load(tmp_path / "links.json", "mine.py:Mine") == SPILL


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item,rt", "line 1: not a link file"),
        ('{"format": "psyparse-link", "version": 9}', "link version 9"),
        ('{"format": "psyparse-link", "version": 1, "links": {"*": {}}}', "damaged"),
    ],
)
def test_a_file_that_is_no_link_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "link.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        Link.load(tmp_path / "link.json")


def test_punctuation_counts_in_length_but_not_in_frequency():
    length, frequency = word_features(["the", "“The,", "barn"])
    assert length.tolist() == [3, 5, 4]
    assert frequency[0] == frequency[1] > frequency[2] > 0


def resolves_quietly(link, grammar):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        resolve_link(link, "parallel", grammar)
    return not caught


def test_a_link_knows_its_grammar_by_content_and_not_by_name(tmp_path):
    grammar = tmp_path / "mine.pcfg"
    grammar.write_text("S -> 'a' [0.25] | 'b' [0.75]")
    replace(SPILL, grammar=GrammarRecord.of(grammar)).save(tmp_path / "link.json")
    reordered = Grammar.from_text("S -> 'b' [0.75]\nS -> 'a' [0.25]")
    assert resolves_quietly(tmp_path / "link.json", reordered)
    grammar.write_text("S -> 'a' [0.5] | 'b' [0.5]")
    with pytest.warns(PsyparseWarning, match="link.json was fitted with another grammar, mine"):
        assert resolve_link(tmp_path / "link.json", "parallel", grammar).intercept == 300


def test_stored_links_open_and_warn_only_if_they_record_a_grammar():
    """The files are promises to users, and so is the fingerprint in the second."""
    assert resolves_quietly(STORED / "link-1.json", "textbook")
    assert resolves_quietly(STORED / "link-2.json", STORED / "format-1.model")
    assert not resolves_quietly(STORED / "link-2.json", "textbook")


def test_a_changed_lexicon_or_rule_changes_a_models_fingerprint():
    model = load_grammar(STORED / "format-1.model")
    masses = model.lexicon.masses[::-1]
    for cause, changed in (
        ("another lexicon", replace(model, lexicon=replace(model.lexicon, masses=masses))),
        ("another grammar", replace(model, weights=model.weights[::-1])),
    ):
        with pytest.warns(PsyparseWarning, match=cause):
            resolve_link(STORED / "link-2.json", "parallel", changed)


def test_bundled_links_are_chosen_by_grammar_task_and_purpose():
    folder = Path(links.__file__).parent / "links"
    for purpose, file in (("experiments", "english-maze.json"), ("Text", "english-maze-text.json")):
        stored = Link.load(folder / file, "parallel")
        for grammar in (None, "english", BUNDLED["english"], load_grammar("english")):
            assert resolve_link(None, "parallel", grammar, "Maze", purpose) == stored
    assert "lm_surprisal" in default_link("beam:width=3:language-model").measures
    with pytest.raises(InputError, match="for experiments or for text, not for 'novels'"):
        default_link("parallel", link_for="novels")
    first_release = Link.load(Path(links.__file__).parent / "default_links.json", "parallel")
    for grammar in ("textbook", Grammar.from_text("S -> 'a'")):
        assert default_link("parallel", grammar) == first_release
    with pytest.raises(InputError, match="unknown task 'eeg'"):
        default_link("parallel", task="eeg")
    with pytest.raises(InputError, match="a task or a link, not both"):
        resolve_link(SPILL, "parallel", task="maze")


def test_one_link_is_not_saved_over_the_file_that_it_came_from(tmp_path):
    save_links({"beam": SPILL, "parallel": SPILL}, tmp_path / "links.json")
    with pytest.raises(InputError, match="never overwritten"):
        Link.load(tmp_path / "links.json", "beam").save(tmp_path / "links.json")
    assert len(links.load_links(tmp_path / "links.json")) == 2
