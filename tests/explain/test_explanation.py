import re
import shlex
import shutil
from math import log2
from pathlib import Path

import pytest

import psyparse
from psyparse import Grammar, InputError

ROOT = Path(__file__).parents[2]
GRAMMARS = ROOT / "tests" / "grammars"
HORSE = "The horse raced past the barn fell."
KNOW = "if they know the student will fail the exam they cry"
# After "a", X has 0.9. But "c" is rare in X, so that Y is then 0.1 / 0.009 times as probable.
DRIFT = Grammar.from_text("""
S -> X [0.9] | Y [0.1]
X -> A B [0.99] | A C [0.01]
Y -> A C [1.0]
A -> 'a' [1.0]
B -> 'b' [1.0]
C -> 'c' [1.0]
""")


def explained(text, strategy="minimal-attachment", grammar="textbook", **options):
    return psyparse.explain(text, strategy=strategy, grammar=grammar, **options)


def steps(*arguments, **options):
    """The text under each heading, with its white space evened out."""
    text = explained(*arguments, **options).text(width=400)
    _, *parts = re.split(r"^══ (.+?) ═+$", text, flags=re.MULTILINE)
    return {t: " ".join(body.split()) for t, body in zip(parts[::2], parts[1::2], strict=True)}


def marked(step, sign):
    return sorted(re.findall(rf"{re.escape(sign)}([\w-]+)", step))


def test_the_tree_grows_with_its_new_nodes_marked():
    found = steps("the horse raced past the barn", grammar=GRAMMARS / "horse.cfg")
    assert marked(found["3. raced"], "+") == ["V", "VP"]
    assert marked(found["6. barn"], "+") == ["N"]
    assert "is a complete sentence" in found["End of sentence"]
    assert not any("revis" in step for step in found.values())


def test_rivals_come_with_their_probabilities_given_the_words():
    # The main verb has 1/2 (NP -> Det N) times 1/2 (V -> raced), and so has the participle.
    found = steps("the horse raced past", grammar=GRAMMARS / "horse.cfg")
    assert re.search(r"50\.0% [^%]*raced/V\]\] \(held, builds 1,", found["3. raced"])
    assert re.search(r"50\.0% [^%]*raced/Part\]+ \((viable|in the chart)", found["3. raced"])
    # One word on, the main verb has paid 1/2 for its PP, and the participle is out of reach.
    assert re.search(r"66\.7% [^%]*\(in the chart\) 33\.3% [^%]*\(held", found["4. past"])


def test_at_the_end_the_rivals_are_the_full_parses():
    sentence = "the man saw the dog with the telescope"
    weights = [parse.weight for parse in psyparse.parse(sentence, "textbook").best(10)]
    shown = re.findall(r"([\d.]+)%", steps(sentence)["End of sentence"])
    assert len(weights) == 2
    assert shown == [f"{100 * weight / sum(weights):.1f}" for weight in weights]


def test_a_revision_says_why_what_and_how_far():
    fell = steps(HORSE)["7. fell."]
    for said in (
        "no extension with “fell” exists",
        "passed over at “raced”",
        "“raced” changes from V to Participle",
        "VP “raced past the barn” is torn down",
        "Kind: category",
        "Reach: 4 words back, to “raced”",
    ):
        assert said in fell
    assert marked(fell, "×") == ["V", "VP"]
    assert marked(fell, "~") == ["NP", "PP", "Participle"]


def test_lowering_tears_nothing_down():
    will = steps(KNOW, grammar=GRAMMARS / "know.cfg")["6. will"]
    assert "NP “the student” moves under the new S; S, VP are built" in will
    assert "Kind: lowering" in will
    assert marked(will, "×") == []


def test_a_revision_for_lack_of_probability_gives_the_bits_and_the_tolerance():
    strict = steps("a c", "frequency:tolerance=3.3", DRIFT)["2. c"]
    assert f"falls {log2(0.1 / 0.009):.1f} bits behind the best" in strict
    assert "tolerance of 3.3" in strict
    assert "revises" not in steps("a c", "frequency:tolerance=3.6", DRIFT)["2. c"]


def test_the_end_of_the_sentence_can_force_a_revision():
    grammar = Grammar.from_text(
        "S -> X B [0.9] | Y [0.1]\nX -> 'a' [1]\nY -> 'a' [1]\nB -> 'b' [1]"
    )
    found = steps("a", "frequency", grammar)
    assert "revises" not in found["1. a"]
    assert "includes the revision that the end" in found["1. a"]
    assert "no ending exists" in found["End of sentence"]
    assert "“a” changes from X to Y" in found["End of sentence"]


def test_parallel_shows_the_likeliest_and_revises_nothing():
    fell = steps(HORSE, "parallel")["7. fell."]
    assert "Another analysis takes the lead" in fell
    assert "The likeliest analysis" in fell
    assert "Why:" not in fell


def test_a_narrow_beam_prunes_what_a_wide_one_promotes():
    narrow, wide = steps(HORSE, "beam:ratio=2"), steps(HORSE, "beam:ratio=1000")
    assert "Participle]]]] (pruned)" in narrow["3. raced"]
    assert "was pruned at “raced”" in narrow["7. fell."]
    assert "Participle]]]] (in the beam)" in wide["3. raced"]
    assert "takes the lead, with no revision" in wide["7. fell."]


@pytest.mark.parametrize("seed", [0, 1])
def test_a_population_revises_in_the_share_that_the_word_table_gives(seed):
    words = psyparse.simulate([HORSE], grammar="textbook", strategy="readers:size=200", seed=seed)
    misled = round(200 * words["reanalysis"].iloc[-1])
    assert 100 < misled < 200
    found = steps(HORSE, "readers:size=200", seed=seed)
    assert f"Held by {misled} of 200 readers" in found["6. barn"]
    assert f"{misled} of 200 readers must revise" in found["7. fell."]


def test_discourse_says_what_the_context_expects():
    found = steps(HORSE, "discourse", context="Two horses ran.")
    assert "“the horse” fits several referents" in found["2. horse"]
    assert "revises" not in found["7. fell."]


def test_a_breakdown_shows_the_revision_that_was_too_dear():
    found = steps("The old man the boat.", "frequency:budget=0")
    assert "The reader breaks down" in found["4. the"]
    assert "over the budget of 0" in found["4. the"]
    assert "The likeliest analysis" in found["5. boat."]
    assert "(held" not in found["4. the"] + found["5. boat."]


@pytest.mark.parametrize(
    ("text", "title", "said"),
    [
        ("The zebra fell", "2. zebra", "the grammar does not have “zebra”"),
        ("The zebra fell", "3. fell", "could not go on at “zebra”"),
        ("zebra", "1. zebra", "Unknown word"),
        ("The the", "2. the", "No parse: no sentence of the grammar goes on with “the”"),
        ("The horse", "End of sentence", "do not complete one"),
    ],
)
@pytest.mark.parametrize("strategy", ["frequency", "parallel", "readers"])
def test_a_failure_is_explained_where_it_happens(text, title, said, strategy):
    assert said in steps(text, strategy)[title]
    assert not re.search(r"\bnan\b", explained(text, strategy).html())


@pytest.mark.parametrize("grammar", ["textbook", "english"])
@pytest.mark.parametrize("strategy", ["late-closure", "beam:width=2", "parallel", "readers:size=5"])
def test_the_figures_are_those_of_the_word_table(grammar, strategy):
    sentence = "If you've been jogging a mile seems a short distance."
    words = psyparse.simulate([sentence], grammar=grammar, strategy=strategy)
    found = steps(sentence, strategy, grammar)
    for row in words.itertuples():
        figures = f"surprisal {row.surprisal:.1f} bits, {row.predicted_rt:.0f} ms simulated"
        assert found[f"{row.position}. {row.word}"].startswith(figures)


def test_english_guesses_at_an_unknown_word_and_goes_on():
    found = steps("The florbix fell.", grammar="english")
    assert "the grammar lacks “florbix”" in found["2. florbix"]
    assert "ms simulated" in found["3. fell."]


def test_probes_are_next_words_and_the_text_is_not_a_finished_sentence():
    found = explained("a", grammar=DRIFT, probes=["b", "c", "a", "zebra", "b"])
    assert found.probes["probability"].tolist() == pytest.approx([0.891, 0.109, 0, 0])
    assert found.probes["favoured"].tolist() == [True, False, False, False]
    assert found.probes["status"].tolist() == ["ok", "ok", "no-parse", "unknown-word"]
    assert "“b” is favoured: 8.17 times as probable as “c”" in found.text()
    assert "End of sentence" not in found.text() + found.html()


@pytest.mark.parametrize(
    ("probes", "said"),
    [(["horse", "barn"], "equally probable"), (["the", "past"], "No probe can"), ("barn", "can")],
)
def test_no_probe_is_favoured_in_a_tie_or_alone(probes, said):
    found = explained("the", grammar=GRAMMARS / "horse.cfg", probes=probes)
    assert not found.probes["favoured"].any()
    assert said in found.text()


def test_strategies_stand_side_by_side_only_where_they_fit():
    found = explained(HORSE, ["frequency", "parallel"])
    beside = re.compile(r"^frequency +│ +parallel$", re.MULTILINE)
    assert len(beside.findall(found.text(width=200))) == 9  # Seven words, the end and the table.
    assert not beside.search(found.text(width=60))
    assert max(map(len, found.text(width=80).splitlines())) <= 80


def test_control_characters_never_reach_the_terminal():
    found = explained("the \x1b[31mhorse", context="\x1b[2J", probes=["\x07"])
    assert not re.search(r"[\x07\x1b]", found.text() + found.html())
    assert "[31mhorse" in found.text()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([" "], "no sentence"),
        (["the " * 101], "at most 100 tokens"),
        (["the", "--probe", "old man"], "one word"),
        (["the", "--strategy", "psychic"], "unknown strategy"),
        (["the", "--out", "page.csv"], "end the name in .html"),
    ],
)
def test_bad_input_ends_in_one_line(cli, tmp_path, monkeypatch, arguments, said):
    monkeypatch.chdir(tmp_path)
    result = cli("explain", *arguments, "--grammar", "textbook")
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert said in result.err
    assert not list(tmp_path.iterdir())


def test_the_page_never_overwrites_the_grammar(tmp_path):
    grammar = tmp_path / "grammar.html"
    grammar.write_text("S -> 'a'")
    with pytest.raises(InputError, match="never overwritten"):
        explained("a", grammar=grammar).save(grammar)
    assert grammar.read_text() == "S -> 'a'"


def test_a_lexicon_changes_the_tree(cli, tmp_path):
    shown = {}
    for tag in ("VBD", "VBN"):
        (tmp_path / "words.csv").write_text(f"word,category,probability\nraced,{tag},1\n")
        shown[tag] = cli("explain", "The horse raced", "--lexicon", tmp_path / "words.csv").out
    assert "+VBD" in shown["VBD"] and "+VBN" not in shown["VBD"]
    assert "+VBN" in shown["VBN"] and "+VBD" not in shown["VBN"]


def test_the_guide_runs_and_quotes_what_is_printed(cli, tmp_path, monkeypatch):
    guide = (ROOT / "docs" / "explain.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "analyses", tmp_path / "analyses")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^psyparse (explain .*)$", guide, flags=re.MULTILINE)
    horse, page, planes = (cli(*shlex.split(command)) for command in commands)
    assert (horse.code, page.code, planes.code) == (0, 0, 0)
    quoted = re.search(r"```text\n(.*?)```", guide, flags=re.DOTALL)[1]
    assert " ".join(quoted.split()) in " ".join(horse.out.split())
    assert "“is” is favoured" in planes.out
    exec(re.search(r"```python\n(.*?)```", guide, flags=re.DOTALL)[1], {})
    assert sorted(path.name for path in tmp_path.glob("*.html")) == ["horse.html", "planes.html"]


@pytest.mark.parametrize("strategy", ["category-first", "minimal-attachment"])
def test_the_checks_that_are_passed_over_as_idle_decide_nothing(monkeypatch, strategy):
    text = " ".join(psyparse.list_checks()["example"][::2])
    found = psyparse.explain(text, strategy=strategy).text()
    assert "without " in found
    monkeypatch.setattr(psyparse.Reader, "idle_checks", lambda self: set())
    assert psyparse.explain(text, strategy=strategy).text() == found


def test_most_checks_are_idle_in_a_plain_sentence():
    reader = psyparse.Reader(survey=True)
    for word in ("The", "keys", "is"):
        reader.read(word)
    assert {"comma-closes", "reflexive-agreement"} <= reader.idle_checks()
    assert not {"verb-agreement", "filled-gap"} & reader.idle_checks()
