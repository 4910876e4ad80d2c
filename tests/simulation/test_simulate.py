"""The word table, as a user gets it."""

import io
from math import log2

import pandas as pd
import pytest
from small_grammars import GRAMMARS

import psyparse
from psyparse import Grammar, PsyparseWarning
from psyparse.chart.prefix import MAX_TOKENS

KIM = Grammar.from_text("""
S -> N Aux Neg V Stop [.5] | N V Stop [.5]
N -> 'Kim' [.25] | 'Lee' [.75]
Aux -> 'did' [1]
Neg -> "n't" [.5] | 'never' [.5]
V -> 'go' [.125] | 'went' [.875]
Stop -> '.' [.5] | '!' [.5]
""")
MOST_NODES = """
from psyparse import Strategy

class MostNodes(Strategy):
    def preference(self, option):
        return -option.nodes_added
"""


@pytest.fixture
def simulate(cli):
    def run(grammar, sentence, strategy="minimal-attachment"):
        result = cli(
            "simulate", "--sentence", sentence, "--grammar", grammar, "--strategy", strategy
        )
        assert (result.code, result.err) == (0, "")
        return pd.read_csv(io.StringIO(result.out))

    return run


def test_the_object_of_know_is_lowered_into_a_clause_at_will(simulate):
    table = simulate(GRAMMARS / "know.cfg", "if they know the student will fail the exam they cry")
    assert table.loc[3, ["word", "nodes_added"]].tolist() == ["the", 1]
    assert table.loc[5, ["word", "reanalysis", "nodes_added"]].tolist() == ["will", 1, 2]
    assert not table["reanalysis"][:5].any()


def test_the_horse_is_reanalysed_at_fell_and_only_there(simulate):
    table = simulate(GRAMMARS / "horse.cfg", "the horse raced past the barn fell")
    assert table.loc[2, "nodes_added"] == 1
    assert table["reanalysis"].tolist() == [0] * 6 + [1]
    assert table.loc[6, "nodes_added"] - table.loc[6, "nodes_removed"] == 2
    assert not simulate(GRAMMARS / "horse.cfg", "the horse raced past the barn")["reanalysis"].any()


def test_a_word_is_the_sum_of_its_tokens_and_the_first_has_a_real_surprisal():
    table = psyparse.simulate(["Kim didn't go."], grammar=KIM)
    assert table["word"].tolist() == ["Kim", "didn't", "go."]
    assert table["surprisal"].tolist() == pytest.approx([2, 1 + 1, 3 + 1])


@pytest.mark.parametrize("text", ["  Kim  didn't go. ", "Kim didn’t go.", "Kim did n't go ."])
def test_spacing_and_apostrophes_leave_the_total_alone(text):
    assert psyparse.simulate([text], grammar=KIM)["surprisal"].sum() == pytest.approx(8)


def test_an_empty_rule_builds_no_node():
    grammar = Grammar.from_text("S -> 'dogs' A 'bark'\nA -> 'often' | ''")
    table = psyparse.simulate(["dogs bark"], grammar=grammar)
    assert table["surprisal"].tolist() == pytest.approx([0, 1])
    assert table["nodes_added"][1] == 0


def test_a_cycle_of_unary_rules_is_summed_exactly():
    grammar = Grammar.from_text("S -> A [.5] | 'a' [.5]\nA -> S [.5] | 'b' [.5]")
    table = psyparse.simulate(["a", "b"], grammar=grammar, strategy="minimal-attachment")
    assert table["surprisal"].tolist() == pytest.approx([log2(3 / 2), log2(3)])
    assert set(table["status"]) == {"ok"}


def test_the_longest_sentence_does_not_underflow():
    grammar = Grammar.from_text("S -> 'a' S [.0009765625] | 'b' [.9990234375]")
    table = psyparse.simulate(["a " * (MAX_TOKENS - 1) + "b"], grammar=grammar, measures="all")
    assert table["surprisal"][:-1].tolist() == pytest.approx([10] * (MAX_TOKENS - 1))
    assert table["open_nodes"].iloc[-1] == MAX_TOKENS


def test_failures_are_flagged_and_the_rest_of_the_batch_runs():
    sentences = ["Kim flew, home.", "Kim Lee went.", "Kim did", "Lee went."]
    with pytest.warns(PsyparseWarning, match="cannot parse 3 .* 'flew,'"):
        table = psyparse.simulate(sentences, grammar=KIM)
    assert table.groupby("item")["status"].agg(list).tolist() == [
        ["ok", "unknown-word", "unknown-word"],
        ["ok", "no-parse", "no-parse"],
        ["ok", "no-parse"],
        ["ok", "ok"],
    ]
    assert table.loc[[1, 2, 4, 5], ["surprisal", "nodes_added"]].isna().all(axis=None)
    assert table["predicted_rt"][-2:].notna().all()


def test_other_columns_pass_through_and_roi_counts_from_the_critical_word():
    stimuli = pd.DataFrame(
        {"sentence": ["Lee went."], "critical": 2, "list": "b", "length": "short"}
    )
    table = psyparse.simulate(stimuli, grammar=KIM)
    columns = ["roi", "list", "length", "stimulus_length"]
    assert table[columns].to_numpy().tolist() == [[-1, "b", 3, "short"], [0, "b", 5, "short"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--sentence", "a " * (MAX_TOKENS + 1)], "over the limit"),
        (["--sentence", "a, " * MAX_TOKENS], "over the limit"),
        (["--sentence", " "], "sentence"),
        (["--sentence", "a", "--jobs", "0"], "number of processes"),
        (["--sentence", "a", "--grammar", "englsh"], "nor a bundled grammar"),
        (["--sentence", "a", "--lexicon", "verbs.csv"], "refined model"),
        ([], "either a file of stimuli or --sentence"),
    ],
)
def test_bad_input_is_refused_in_one_line_and_writes_nothing(cli, tmp_path, arguments, message):
    result = cli("simulate", "--grammar", "textbook", *arguments, "--out", tmp_path / "words.csv")
    assert result.code == 2 and message in result.err and result.err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_the_output_never_overwrites_the_stimuli(cli, tmp_path):
    (path := tmp_path / "stimuli.csv").write_text("sentence\nthe horse fell\n")
    assert cli("simulate", path, "--grammar", "textbook", "--out", path).code == 2
    assert path.read_text() == "sentence\nthe horse fell\n"


def test_a_strategy_of_a_few_lines_runs_from_a_file(simulate, tmp_path):
    (path := tmp_path / "mine.py").write_text(MOST_NODES)
    table = simulate(
        GRAMMARS / "horse.cfg", "the horse raced past the barn fell", f"{path}:MostNodes"
    )
    assert set(table["strategy"]) == {"most-nodes"}
    assert table["nodes_added"][1:3].tolist() == [1, 1]  # Nom, and AP: the reduced relative.


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("preference(self, option): return option.nodes", "mine.py, line 3: AttributeError"),
        ("preference(self, option): raise ValueError('a\\nb')", "line 3: ValueError: a b"),
        ("__post_init__(self): 1 / 0", "mine.py, line 3: ZeroDivisionError"),
        ("choose(self, options, random): return options[0]", "Mine: `preference` must return"),
        ("choose(self, options, random): return []", "one or more of its options"),
        ("preference(self, option) return 1", "mine.py: SyntaxError"),
    ],
)
def test_a_fault_in_a_strategy_file_is_one_line(cli, tmp_path, method, message):
    path = tmp_path / "mine.py"
    path.write_text(f"from psyparse import Strategy\nclass Mine(Strategy):\n    def {method}\n")
    arguments = ["--sentence", "the horse fell", "--grammar", "textbook"]
    result = cli("simulate", *arguments, "--strategy", f"{path}:Mine")
    assert result.code == 2 and message in result.err and result.err.count("\n") == 1
