"""The checks can be listed, seen at work and switched off, and they leave plain English alone."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

import psyparse
from psyparse import InputError
from psyparse.dependencies.checks.catalogue import CHECKS, WEIGHTS_FILE

CASES = Path(__file__).parent / "cases"
DOCS = Path(__file__).parents[2] / "docs"
GOAL = "She put the apple on the napkin into her bag."
GAP = "My brother asked who Ruth will bring us home to."
ERROR = "The key to the cabinet are rusty."
REFLEXIVE = "The king poured herself some wine."
MISHAPS = ["reanalysis_cost", "filled_gap", "agreement_error"]
MEASURES = ["reanalysis", "nodes_added", "surprisal", *MISHAPS, "failed_checks"]


def read(sentence, strategy=None, **options):
    words = psyparse.simulate([sentence], strategy=strategy, measures=MEASURES, **options)
    return words.set_index("word")


def lines(name):
    return (CASES / name).read_text("utf-8").splitlines()


def test_the_command_lists_each_check_with_its_weight_and_its_sentences(cli):
    table = pd.read_csv(io.StringIO(cli("checks", "--check", "second-goal=2").out))
    stored = {name: own["weight"] for name, own in json.loads(WEIGHTS_FILE.read_text()).items()}
    assert table.set_index("name")["weight"].to_dict() == stored | {
        "second-goal": 2 * stored["second-goal"]
    }
    assert table.notna().all().all() and table["knows"].str.endswith(".").all()


def test_a_grammar_without_dependencies_has_no_checks(cli):
    done = cli("checks", "--grammar", "textbook")
    assert done.out.count("\n") == 1 and "no checks" in done.err
    with pytest.raises(InputError, match="has no check second-goal"):
        read("the horse fell", grammar="textbook", checks={"second-goal": 0})
    assert len(read("the horse fell", grammar="textbook", checks={"all": 0})) == 3


def test_the_manual_has_each_check_with_its_sentence_and_its_weight():
    rows = [line for line in (DOCS / "checks.md").read_text("utf-8").splitlines() if "| `" in line]
    for check in psyparse.list_checks().itertuples():
        (row,) = (row for row in rows if f"`{check.name}`" in row and check.knows in row)
        assert f"| {check.weight:g}".replace("-", "−") in row and check.example in row


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.name)
def test_switching_a_check_off_changes_how_its_example_is_read(check):
    theories = ["category-first", "minimal-attachment"]
    on, off = (read(check.example, theories, checks={check.name: x}) for x in (1, 0))
    assert (on[MEASURES[:-1]] - off[MEASURES[:-1]]).abs().max().max() > 0.2
    assert check.name not in " ".join(off["failed_checks"].dropna()).split()


@pytest.mark.parametrize(
    ("sentence", "word", "name"),
    [
        (GOAL, "into", "second-goal"),
        (GAP, "us", "filled-gap"),
        (ERROR, "are", "verb-agreement"),
        (REFLEXIVE, "herself", "reflexive-agreement"),
        ("The owner of the horses that was waiting looked cold.", "was", "usual-place-first"),
    ],
)
def test_failed_checks_names_the_check_at_its_word_alone(sentence, word, name):
    failed = read(sentence)["failed_checks"].dropna()
    assert list(failed.index) == [word] and name in failed[word].split()
    assert read(sentence, checks={"all": 0})["failed_checks"].isna().all()


def test_a_region_has_the_failed_checks_of_all_its_words():
    words = psyparse.simulate(["The key to | the cabinet are | rusty."], measures="failed_checks")
    assert psyparse.by_region(words)["failed_checks"].fillna("").tolist() == [
        "",
        "verb-agreement",
        "",
    ]


def test_a_factor_of_its_own_outranks_that_of_all():
    assert read(ERROR, checks={"all": 0})["agreement_error"]["are"] == 0
    for checks in ({"all": 0, "verb-agreement": 0.5}, {"verb_agreement": 0.5, "all": 0}):
        assert read(ERROR, checks=checks)["agreement_error"]["are"] == 0.5
    assert read(GAP, "frequency", checks={"filled-gap": 0.5})["filled_gap"]["us"] == 0.5


@pytest.mark.parametrize("strategy", ["category-first", "minimal-attachment"])
def test_the_horse_misleads_with_no_check_at_all(strategy):
    words = read("The horse raced past the barn fell.", strategy, checks={"all": 0})
    assert list(words.query("reanalysis > 0.5").index) == ["fell."]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("second-gaol=0", "did you mean second-goal"),
        ("second-goal", "NAME=VALUE"),
        ("second-goal=off", "needs a number"),
        ("second-goal=-1", "from 0 to 10"),
        ("second-goal=nan", "from 0 to 10"),
    ],
)
def test_a_bad_option_is_refused_in_one_line(cli, option, message):
    done = cli("simulate", GOAL, "--check", option)
    assert done.code == 2 and message in done.err and done.err.count("\n") == 1


def test_workers_get_the_factors():
    words = psyparse.simulate([ERROR] * 20, measures="agreement_error", checks={"all": 0}, jobs=2)
    assert words["agreement_error"].max() == 0


@pytest.fixture
def files(tmp_path, monkeypatch):
    """An experiment on agreement, a suite and a treebank, each of which a check decides."""
    monkeypatch.chdir(tmp_path)
    rows, times = [], []
    for item, noun in enumerate(["key", "door", "lamp", "book", "chair", "gate"]):
        for condition, control, verb in (("bad", "good", "are"), ("good", "", "is")):
            rows.append((item, condition, control, 3, f"The {noun} {verb} very old indeed."))
            times += [
                (
                    f"s{s}",
                    item,
                    condition,
                    at,
                    300 + 7 * s + 11 * item * at % 40 + 60 * bool(control),
                )
                for s in range(int(bool(control)) ^ item % 2, 8, 2)
                for at in range(1, 7)
            ]
    columns = ["item", "condition", "control", "critical", "sentence"]
    pd.DataFrame(rows, columns=columns).to_csv("s.csv", index=False)
    pd.DataFrame(times, columns=["subject", "item", "condition", "position", "rt"]).to_csv(
        "t.csv", index=False
    )
    conditions = [
        {"condition_name": x, "regions": [{"region_number": 1, "content": f"The king hurt {x}"}]}
        for x in ("himself", "herself")
    ]
    suite = {
        "meta": {"name": "kings", "metric": "sum"},
        "predictions": [{"type": "formula", "formula": "(1;%himself%) + 4 < (1;%herself%)"}],
        "region_meta": {"1": "all"},
        "items": [{"item_number": 1, "conditions": conditions}],
    }
    Path("suite.json").write_text(json.dumps(suite))
    Path("gold.mrg").write_text(str(psyparse.parse(GOAL).best()[0].tree))


@pytest.mark.parametrize(
    "command",
    [
        ["simulate", "s.csv"],
        ["explain", ERROR],
        ["parse", GOAL, "--best", "1"],
        ["power", "s.csv", "--participants", "12", "--runs", "20"],
        ["suite", "suite.json"],
        ["evaluate", "gold.mrg"],
    ],
    ids=lambda command: command[0],
)
def test_a_command_obeys_the_option(cli, files, command):
    usual, without = cli(*command), cli(*command, "--check", "all=0")
    assert (usual.code, without.code) == (0, 0), usual.err + without.err
    assert usual.out != without.out


def test_compare_and_benchmark_obey_the_factors_and_report_them(files):
    options = {"strategy": "frequency", "checks": {"verb-agreement": 0}}
    compared = psyparse.compare("s.csv", "t.csv", **options)
    scored = psyparse.benchmark("s.csv", times="t.csv", **options)
    for result in (compared, scored):
        assert result.words["agreement_error"].max() == 0
        assert result.settings["Factors on checks"] == "verb-agreement=0"
    assert "verb-agreement=0" in compared.methods
    with pytest.raises(InputError, match="or a word table"):
        psyparse.compare("s.csv", "t.csv", words=compared.words, checks={"all": 0})


def test_explain_names_the_check_that_decided_a_step_or_says_that_none_did():
    def told(sentence):
        return " ".join(psyparse.explain(sentence, strategy="minimal-attachment").text().split())

    goal = told(GOAL)
    assert "Breaks: second-goal. What has been put in one place is put in no other." in goal
    assert "without second-goal" in goal and "the reader would not revise here" in goal
    assert "none decides this" in told("The horse raced past the barn fell.")


@pytest.mark.parametrize(
    ("sentence", "word", "measure"), [(GAP, "us", "filled_gap"), (ERROR, "are", "agreement_error")]
)
@pytest.mark.parametrize("strategy", ["category-first", "frequency"])
def test_a_mishap_is_counted_in_one_measure(sentence, word, measure, strategy):
    mishaps = read(sentence, strategy).loc[word, MISHAPS]
    assert mishaps[mishaps > 0].to_dict() == {measure: 1}


def test_a_wrong_reflexive_is_counted_in_its_surprisal_alone():
    wrong, right = (read(REFLEXIVE.replace("her", x)).loc[f"{x}self"] for x in ("her", "him"))
    assert wrong["surprisal"] > right["surprisal"] + 3 and wrong[MISHAPS].sum() == 0


@pytest.mark.parametrize(
    "sentence",
    [
        *lines("grammatical.txt"),
        "It is vital that she see a doctor.",
        "Tom wishes the movie were a little shorter.",
        "Each student should introduce themselves.",
        "Three weeks is not enough time.",
        "Which candidate do you think will win?",
        "How many books have you read this year?",
        "We will discuss last week's results tomorrow.",
        "What did you buy your mother for her birthday?",
        "The meal she cooked us was delicious.",
    ],
)
def test_plain_english_is_not_flagged(sentence):
    words = read(sentence)
    assert words[MISHAPS[1:]].max().max() <= 0.25 and words["reanalysis_cost"].max() < 0.75
    assert "agreement" not in " ".join(words["failed_checks"].dropna())


@pytest.mark.parametrize(
    ("sentence", "name"),
    [
        ("The doctor said that she take a holiday.", "verb-agreement"),
        ("Because he were rich, he travelled.", "verb-agreement"),
        ("The boy hurt themselves.", "reflexive-agreement"),
        ("John persuaded his aunt to enjoy himself.", "reflexive-agreement"),
        ("The knife that the cook cleaned the fish with was sharp.", "filled-gap"),
        ("The claim which the lawyer filed the papers for was false.", "filled-gap"),
    ],
)
def test_the_errors_that_those_sentences_resemble_are_still_found(sentence, name):
    assert name in " ".join(read(sentence)["failed_checks"].dropna()).split()


@pytest.mark.parametrize("sentence", lines("escapes.txt"))
@pytest.mark.parametrize("strategy", ["category-first", "minimal-attachment"])
def test_a_last_verb_is_no_second_participle(sentence, strategy):
    assert read(sentence, strategy)["reanalysis"].iloc[-1] >= 0.5
