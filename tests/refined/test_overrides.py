"""A researcher's own figures for words."""

from collections import Counter

import pandas as pd
import pytest
from small_grammars import STORED, german_model

import psyparse
from psyparse import InputError, Reader, override_lexicon
from psyparse.grammar.refined.frames import split_frame


def rows(*given):
    return pd.DataFrame(given, columns=["word", "category", "frame", "probability"])


def shares(grammar, word, group=lambda symbol: symbol.label):
    lexicon, masses = grammar.lexicon, Counter()
    entries = lexicon.entries(word)
    for tag, mass in zip(lexicon.tags[entries], lexicon.masses[entries], strict=True):
        masses[group(grammar.symbols[tag])] += mass
    masses.pop(None, None)
    return {name: mass / masses.total() for name, mass in masses.items()}


def test_a_category_gets_its_share_and_the_others_keep_their_proportions():
    before = shares(german_model(), "katze")
    after = shares(override_lexicon(german_model(), rows(("Katze", "verb", "", 0.4))), "katze")
    assert after["Verb"] == pytest.approx(0.4)
    assert after["Nom"] == pytest.approx(0.6 * before["Nom"] / (1 - before["Verb"]))
    assert shares(german_model(), "katze") == before


def test_a_new_word_becomes_known_and_counts_become_shares():
    grammar = override_lexicon(
        german_model(), rows(("fuchs", "Nom", "", 30), ("fuchs", "Adj", "", 10))
    )
    assert shares(grammar, "fuchs") == pytest.approx({"Nom": 0.75, "Adj": 0.25})
    reader = Reader(grammar)
    reading = [reader.read(word) for word in ("der", "Fuchs")][-1]
    assert reading.status == "ok" and "(Nom Fuchs)" in str(reading.tree)


def test_a_frame_holds_for_every_form_of_a_verb():
    grammar = override_lexicon("english", rows(("accept", "", "clause", 0.9)))
    for form, tag in (("accepted", "VBD"), ("accepts", "VBZ")):
        frames = shares(
            grammar, form, lambda s, t=tag: split_frame(str(s))[1] if s.label == t else None
        )
        assert frames["clause"] + frames["bare"] == pytest.approx(0.9, abs=0.01)


def test_a_new_verb_takes_a_category_and_a_frame_together():
    given = rows(("blick", "VB", "", 1), ("blick", "", "clause", 0.9))
    grammar = override_lexicon("english", given)
    frames = shares(grammar, "blick", lambda symbol: split_frame(str(symbol))[1])
    assert shares(grammar, "blick") == {"VB": 1}
    assert frames["clause"] + frames["bare"] == pytest.approx(0.9, abs=0.01)
    assert "blicked" in grammar.vocabulary


def test_the_command_takes_a_lexicon_table(cli, tmp_path):
    (path := tmp_path / "words.csv").write_text("Word,POS,Prob\nFuchs,Nom,1\n")
    arguments = ["--sentence", "der Fuchs bellt", "--grammar", STORED / "format-1.model"]
    assert "unknown-word" in cli("simulate", *arguments).out
    result = cli("simulate", *arguments, "--lexicon", path)
    assert result.code == 0 and result.out.count(",ok,") == 3


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("hund,Nom,,-1", "row 3.*from 0 up"),
        ("hund,Nom,,", "row 3.*from 0 up"),
        ("hund,Nom,,inf", "row 3"),
        ("hund,Nom,,often", "row 3.*often"),
        ("alter hund,Nom,,1", "row 3.*space"),
        ("hund.,Nom,,1", "row 3.*several tokens"),
        ("hund,Nom,,80", "row 3.*from 0 to 1"),
        ("jaagt,,object,1", "lacks jaagt"),
        ("hund,,,1", "row 3.*either a category or a frame"),
        ("hund,Nom,clause,1", "row 3.*either a category or a frame"),
        ("Katze,nom,,0.2", "row 3.*repeats"),
        ("hund,Noun,,1", "no category Noun; the grammar has Adj"),
        ("jagt,,transitive,1", "no frame transitive; choose from none, object"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    path = tmp_path / "words.csv"
    path.write_text(f"word,category,frame,probability\nkatze,Nom,,1\n{row}\n")
    with pytest.raises(InputError, match=rf"words\.csv.*{message}"):
        psyparse.override_lexicon(german_model(), path)
