"""Recipes, --headers and --where; and that whatever option a message names does what it says."""

import re
import shlex
import warnings

import pandas as pd
import pytest
from lab_files import LAYOUTS, experiment

import psyparse
from psyparse import InputError, PsyparseWarning, Recipe

pytestmark = pytest.mark.filterwarnings("ignore::psyparse.PsyparseWarning")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_reads_the_same_by_its_written_recipe(save, tmp_path, layout):
    trials = experiment(3)
    read = psyparse.read_results(path := save(layout(trials), "results"))
    read.recipe.save(tmp_path / "recipe.toml")
    with warnings.catch_warnings():
        warnings.simplefilter("error", PsyparseWarning)
        again = psyparse.read_results(path, recipe=tmp_path / "recipe.toml")
    pd.testing.assert_frame_equal(again.times, read.times)
    pd.testing.assert_frame_equal(again.ledger, read.ledger)
    assert (read.ledger["fate"] == "kept").sum() == sum(len(trial.words) for trial in trials)


@pytest.mark.parametrize(
    "name", ["ibex.csv", "pcibex-dashed.csv", "pcibex-keys.csv", "linger.dat", "jspsych-1.csv"]
)
def test_each_line_of_a_program_s_file_is_in_the_ledger_once(samples, name):
    lines = (samples / name).read_text("utf-8").splitlines()
    rows = [n for n, x in enumerate(lines, 1) if x.strip() and x[0] != "#"]
    assert psyparse.read_results(samples / name).ledger["row"].tolist() == rows["jspsych" in name :]


ODD = """\
exported today
who|nr|k|t|what|kind
a|1|1|3.0|Dogs|w
a|1|2|7.5|bark|w
a|1|3|9|now.|w
a|1|4|30|Loud?|q
a|2|1|-5|Cats|w
"""
RECIPE = """\
version = 1
where = ["kind=w"]
[[files]]
delimiter = "|"
header_row = 2
unit = "seconds"
cumulative = "from the start"
missing = ["-5"]
columns = {subject = "who", item = "nr", position = "k", rt = "t", word = "what"}
"""


def test_a_short_recipe_by_hand_reads_a_table_that_nothing_would_guess(save):
    times = psyparse.read_times(save(ODD), recipe=save(RECIPE, "recipe.toml"))
    assert times["rt"].fillna(0).tolist() == [3000, 4500, 1500, 0]


def test_a_changed_line_overrules_the_guess(cli, cases, tmp_path):
    raw, recipe = cases / "gorilla-unscored-rows/from-screen-onset.csv", tmp_path / "recipe.toml"
    assert cli("convert", raw, "--recipe-out", recipe).code == 0
    recipe.write_text(
        recipe.read_text().replace('cumulative = "from the start"', 'cumulative = "no"')
    )
    assert psyparse.read_times(raw, recipe=recipe)["rt"][:3].tolist() == [252, 734, 1192]
    assert cli("convert", raw, "--recipe", recipe, "--recipe-out", recipe).code == 2


def test_compare_writes_its_recipe_and_reads_it_in_place(cli, cases, tmp_path):
    folder, options = (
        cases / "only-marked-groups-timed",
        ["--no-mixed", "--strategy", "parallel", "--out", tmp_path],
    )
    files = folder / "stimuli.csv", folder / "results.csv"
    assert (
        cli(
            "compare", *files, "--column", "item=id", "--column", "condition=item_type", *options
        ).code
        == 0
    )
    joined, recipe = (tmp_path / "joined.csv").read_text(), tmp_path / "recipe.toml"
    recipe.write_text(mine := recipe.read_text() + "# My own note\n")
    assert cli("compare", *files, "--recipe", recipe, *options).code == 0
    assert ((tmp_path / "joined.csv").read_text(), recipe.read_text()) == (joined, mine)
    assert len(pd.read_csv(tmp_path / "ledger.csv")) == 80


@pytest.mark.parametrize(
    "text, cause",
    [
        ("[[files]]", "has no version"),
        ("version = 2", "has version 2"),
        ("version = ", "not a recipe"),
        ("version = 1\nfiles = 3", r"begins with \[\[files\]\]"),
        ("version = 1\nwher = []", "no 'wher' belongs here"),
        ("version = 1\nwhere = 'a=b'", "write where as in"),
        ("version = 1\n[[files]]\nunit = 'ms'", "unit is one of milliseconds"),
        ("version = 1\n[[files]]\nleave_out = {x = 'a=b'}", "write leave_out as in"),
        ("version = 1\n[[files]]\ncolumns = {rt = 'nothing'}", "no column 'nothing' to use as rt"),
        ("version = 1\n[[files]]\nheader_row = 0", "needs names"),
        ("version = 1\n[[files]]\nheader_row = 999", "ends before row 999"),
        ("version = 1\n[[files]]\nquestions = ['oops']", "COLUMN=VALUE"),
    ],
)
def test_a_faulty_recipe_is_refused_with_the_cause(samples, save, text, cause):
    with pytest.raises(InputError, match=cause):
        psyparse.read_times(samples / "times.csv", recipe=save(text, "recipe.toml"))


@pytest.mark.parametrize("name", ["times.csv", "ibex.csv"])
def test_where_keeps_rows_by_header_or_by_psyparse_s_name(samples, name):
    def kept(*where):
        read = psyparse.read_results(samples / name, where=where)
        assert (read.ledger["fate"] == "not selected").sum() == 28 - len(read.times)
        return set(read.times["condition"] + read.times["item"])

    assert kept("condition=BARE", "item!=2") == {"bare1"}
    assert kept("item=1", "item=2", "condition~com*") == {"comma1", "comma2"}
    with pytest.warns(PsyparseWarning, match="condition is never 'filer'; it has 'bare', 'comma'"):
        kept("condition!=filer")
    with pytest.raises(InputError, match="condition is never 'bear'"):
        kept("condition=bear")
    with pytest.raises(InputError, match="no column 'colour'"):
        kept("colour=red")


def test_names_for_too_few_columns_are_refused(cases):
    with pytest.raises(InputError, match="gives 3 names, but the rows have 7 cells"):
        psyparse.read_times(cases / "data-row-taken-as-header/p1.txt", headers="a,b,c")


def advice(said, pick):
    """The option in a message that holds this text, as a shell would pass it."""
    options = re.findall(r'--[a-z-]+ (?:"[^"]+"|[^\s,;]+(?:,[a-z]+)*)', " ".join(said.split()))
    return shlex.split(next(option for option in options if pick in option))


@pytest.mark.parametrize(
    "change, pick",
    [
        (lambda x: x.assign(reaction_time=x["rt"][::-1].to_numpy()), "rt=rt"),
        (lambda x: x.assign(lesezeit=x["rt"], rt=1000 + 7 * x["item"]), "lesezeit"),
        (
            lambda x: x.rename(columns={"item": "item_id"}).assign(
                item_no=lambda y: 9 - y["item_id"]
            ),
            "item_id",
        ),
        (lambda x: pd.concat([x.assign(part="a", rt=x["rt"] + 99), x.assign(part="b")]), "part=b"),
        (lambda x: pd.concat([x, x[:1].assign(item=None)]), "item!="),
        (lambda x: pd.concat([x, x[:1].assign(subject=None)]), "subject!="),
        (lambda x: pd.concat([x, x[:1].assign(position=None)]), "position!="),
    ],
)
def test_the_option_that_a_message_names_gives_the_right_times(
    cli, samples, save, tmp_path, change, pick
):
    warnings.simplefilter("always", PsyparseWarning)
    table, out = pd.read_csv(samples / "times.csv"), tmp_path / "out.csv"
    path = save(change(table).to_csv(index=False))
    assert cli("convert", path, *advice(cli("convert", path).err, pick), "--out", out).code == 0
    compared = ["subject", "item", "position", "rt"]
    pd.testing.assert_frame_equal(pd.read_csv(out)[compared], table[compared])


def test_the_advice_on_a_file_with_no_header_works(cli, cases):
    path = cases / "data-row-taken-as-header/export.csv"
    assert cli("convert", path, *advice(cli("convert", path).err, "subject,")).out.count("\n") == 11


def test_two_readings_that_both_fit_stop_a_comparison(cli, cases, save, tmp_path):
    folder = cases / "filler-numbers-collide"
    times = save(
        (folder / "wordless.csv").read_text().replace("filler", "B").replace("critical", "A")
    )
    run = [
        "compare",
        folder / "one-version.csv",
        times,
        "--no-mixed",
        "--factors",
        "none",
        "--strategy",
        "parallel",
        "--out",
        tmp_path / "out",
    ]
    refused = cli(*run)
    assert refused.code == 2 and cli(*run, *advice(refused.err, "item_type=A")).code == 0
    assert pd.read_csv(tmp_path / "out/joined.csv").query("roi == 0")["rt"].mean() == 550.625


def test_regions_that_are_named_as_advised_are_found(cases):
    times = pd.read_csv(cases / "region-names-only/times.csv").query(
        "item == 1 and condition == 'bare'"
    )
    times = times.replace({"precritical": "noun", "critical": "verb", "spillover": "rest"})
    options = {"strategy": "parallel", "analysis": psyparse.Analysis(mixed=False, factors=())}
    row = {
        "item": [1],
        "condition": "bare",
        "sentence": "While Nora painted the | fence | fell | over | yesterday.",
    }
    with pytest.raises(InputError, match=r"as in \[NAME: "):
        psyparse.compare(pd.DataFrame(row), times, **options)
    row["sentence"] = (
        "[start: While Nora painted the] [noun: fence] [verb: fell] [rest: over yesterday.]"
    )
    assert psyparse.compare(pd.DataFrame(row), times, **options).joined["word"][1] == "fell"


def test_a_recipe_object_and_its_file_are_alike(samples, tmp_path):
    recipe = psyparse.read_results(samples / "ibex.csv", where="item=1").recipe
    recipe.save(tmp_path / "recipe.toml")
    assert Recipe.load(tmp_path / "recipe.toml").text() == recipe.text()


@pytest.mark.parametrize(
    "change, filled",
    [
        (lambda x: x.rename(columns={"subject": "who"}), "subject=who"),
        (lambda x: x.rename(columns={"item": "nr"}), "item=nr"),
        (lambda x: x.rename(columns={"rt": "dv1"}), "rt=dv1"),
        (lambda x: x.assign(shown=x["word"], word="space"), "word=shown"),
        (
            lambda x: x.drop(columns="word").assign(k=x["position"], position=None)[::2],
            "position=k",
        ),
        (
            lambda x: (
                x.assign(onset=x["rt"].cumsum() + 10**7, dv1=x["rt"])
                .drop(columns="rt")
                .rename(columns={"onset": "rt"})
            ),
            "rt=dv1",
        ),
        (lambda x: x.assign(lab=x["subject"], subject="s"), "subject=subject+lab"),
    ],
)
def test_a_column_that_a_message_asks_for_gives_the_right_times(
    cli, samples, save, tmp_path, change, filled
):
    warnings.simplefilter("always", PsyparseWarning)
    table, out = pd.read_csv(samples / "times.csv"), tmp_path / "out.csv"
    others = table.assign(subject=table["subject"] + "b", rt=table["rt"] + 7)
    table = pd.concat([table, others], ignore_index=True)
    path = save((changed := change(table)).to_csv(index=False))
    said = cli("convert", path).err
    assert f"--column {filled.partition('=')[0]}=" in said or "--where" in said
    done = cli("convert", path, "--column", filled, "--out", out)
    assert done.code == 0 and "warning" not in done.err
    assert pd.read_csv(out)["rt"].tolist() == table["rt"][changed.index].tolist()


def test_the_measures_that_a_message_offers_can_each_be_chosen(cli, cases):
    warnings.simplefilter("always", PsyparseWarning)
    path = cases / "eye-first-pass-flag/report.csv"
    offered = re.search("--measure chooses among (.*)", cli("convert", path).err)[1].split(", ")
    assert [psyparse.read_times(path, measure=x)["rt"][0] for x in offered] == [212, 252, 282]


def test_questions_that_where_leaves_out_still_give_the_accuracy(save):
    rows = (
        "1,w,1,Dogs,300,\n1,w,2,bark.,400,\n1,x,3,Loud,900,0\n2,w,1,Cats,350,\n2,x,2,Soft,800,1\n"
    )
    path = save("item,kind,position,word,rt,correct\n" + rows)
    assert psyparse.read_times(path, where="kind=w")["correct"].tolist() == [0, 0, 1]
