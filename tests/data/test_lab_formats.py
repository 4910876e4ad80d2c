import json
import shutil

import pandas as pd
import pytest

from psyparse.data.align import align
from psyparse.data.labs.labels import split_label
from psyparse.data.recovery import recover_stimuli
from psyparse.data.stimuli import read_stimuli
from psyparse.data.times import read_times
from psyparse.errors import InputError, PsyparseWarning

FORMATS = [
    "ibex.csv", "ibex-json.txt", "pcibex-dashed.csv", "pcibex-keys.csv", "linger.dat",
    "jspsych-1.csv", "jspsych-2.csv", "jspsych-spr.json", "jspsych-keyboard.csv",
]  # fmt: skip
SENTENCES = ["item", "condition", "sentence"]


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_times_and_sentences(samples, name):
    times, expected = read_times(samples / name), read_times(samples / "times.csv")
    compared = list(expected.columns.drop("subject"))
    pd.testing.assert_frame_equal(times[compared], expected[compared])
    assert (pd.factorize(times["subject"])[0] == pd.factorize(expected["subject"])[0]).all()
    recovered = recover_stimuli(times)[SENTENCES].sort_values(SENTENCES, ignore_index=True)
    pd.testing.assert_frame_equal(recovered, read_stimuli(samples / "stimuli.csv")[SENTENCES])


def test_both_of_ibexs_files_name_a_subject_alike(samples):
    subjects = [read_times(samples / name)["subject"].tolist() for name in FORMATS[:2]]
    assert subjects[0] == subjects[1]


def test_ibex_keeps_percent_signs_hashes_and_quotes_and_reads_none_as_no_time(save):
    words = ['"50%25', "#1", "a%2C b"]
    rows = [
        f"1700000000,abc1,DashedSentence,3,0,filler,NULL,{n},{word},{rt},False,{'f' * 32}"
        for n, (word, rt) in enumerate(zip(words, [300, "None", 320], strict=True), 1)
    ]
    times = read_times(save("\n".join(rows)))
    assert times["word"].tolist() == ['"50%25', "#1", "a, b"]
    assert times["rt"].isna().tolist() == [False, True, False]
    assert set(times["sentence"]) == {'"50%25 #1 a, b'}
    assert set(times["item"]) == {"3"}


def test_pcibex_is_read_without_its_comments(samples, save):
    lines = (samples / "pcibex-dashed.csv").read_text("utf-8").splitlines()
    path = save("\n".join(line for line in lines if not line.startswith("#")))
    times = read_times(path, {"item": "column_13", "condition": "column_14"})
    compared = ["item", "condition", "rt", "correct"]
    pd.testing.assert_frame_equal(times[compared], read_times(samples / "times.csv")[compared])


def test_keys_that_name_no_words_give_differences_with_a_warning(save):
    start = "1700000000,abc1,PennController,3,0,amb,1,Key,space,PressedKey, "
    path = save("\n".join(f"{start},{at},NULL" for at in (1000, 1300, 1750)))
    with pytest.warns(PsyparseWarning, match="do not name their words"):
        assert read_times(path)["rt"].tolist() == [300, 450]


@pytest.mark.parametrize(
    "name, keep, cause",
    [
        ("ibex.csv", 199, "line 5: the DashedSentence row is damaged"),
        ("ibex-json.txt", 400, "line 4: .*cut short"),
        ("linger.dat", 95, "line 4: not a Linger row"),
        ("jspsych-spr.json", 300, "line 2: not valid JSON"),
    ],
)
def test_a_file_that_is_cut_short_is_refused(samples, save, name, keep, cause):
    with pytest.raises(InputError, match=cause):
        read_times(save((samples / name).read_text("utf-8")[:keep], name))


@pytest.mark.parametrize(
    "label, parts",
    [
        ("RC14_reduced", ("RC14", "reduced")),
        ("amb-3", ("3", "amb")),
        ("12b", ("12", "b")),
        ("boat_low_bias", ("boat", "low_bias")),
        ("filler_29", ("filler_29", "filler")),
    ],
)
def test_a_label_for_one_sentence_is_split_into_item_and_condition(label, parts):
    assert split_label(label) == parts


def test_linger_items_are_stimuli(samples):
    items, expected = (read_stimuli(samples / name) for name in ("linger-items.txt", "stimuli.csv"))
    pd.testing.assert_frame_equal(items[SENTENCES], expected[SENTENCES])


def test_a_cumulative_display_gives_each_new_word(save):
    screens = ["___ ___ ___", "The ___ ___", "The dog ___", "The dog ran.", "Did it run?"]
    trials = [
        {"trial_type": "html-keyboard-response", "trial_index": n, "stimulus": x, "rt": 300 + n}
        for n, x in enumerate(screens)
    ]
    times = read_times(save(json.dumps(trials), "p7.json"))
    assert times[["word", "rt"]].to_numpy().tolist() == [["The", 301], ["dog", 302], ["ran.", 303]]
    assert set(times["subject"]) == {"p7"}


def test_a_folder_is_read_whole_and_what_is_passed_over_is_named(samples, tmp_path):
    for name in ("linger.dat", "ibex.csv", "linger-items.txt", "stimuli.csv"):
        shutil.copy(samples / name, tmp_path)
    with pytest.warns(PsyparseWarning, match="passed over.*linger-items.txt, stimuli.csv"):
        assert read_times(tmp_path)["subject"].nunique() == 4


def test_a_damaged_file_in_a_folder_is_not_passed_over(samples, save, tmp_path):
    shutil.copy(samples / "times.csv", tmp_path)
    save("subject,item,condition,position,rt\ns3,1,bare,1,slow\n")
    with pytest.raises(InputError, match="row 2: rt 'slow'"):
        read_times(tmp_path)


def test_times_without_subjects_are_means_or_one_subject_a_file(save):
    text = "item,condition,position,rt\n1,a,1,300\n"
    assert "subject" not in read_times(save(text))
    with pytest.warns(PsyparseWarning, match="each file is taken to be one subject"):
        times = read_times([save(text, "ann.csv"), save(text, "bo.csv")])
    assert times["subject"].tolist() == ["ann", "bo"]
    with pytest.raises(InputError, match="no column for subject"):
        read_times(save(text + "1,a,1,310\n"))


def test_seconds_and_a_row_of_totals_are_handled_aloud(save):
    path = save("item,position,rt\n1,1,0.31\n1,2,0.42\nTotal,3,0.73\n")
    with pytest.warns(PsyparseWarning) as caught:
        assert read_times(path)["rt"].tolist() == [310, 420]
    assert len(caught) == 2


def test_convert_writes_times_and_stimuli_that_read_back(cli, samples, tmp_path):
    times, stimuli = tmp_path / "times.csv", tmp_path / "stimuli.xlsx"
    result = cli("convert", samples / "ibex.csv", "--out", times, "--stimuli-out", stimuli)
    assert (result.code, result.out) == (0, "")
    assert "subjects: 2" in result.err
    alignment = align(read_times(times), read_stimuli(stimuli))
    assert (len(alignment.times), alignment.notes) == (28, [])


def test_convert_never_overwrites_a_file_of_the_folder_it_reads(cli, samples, tmp_path):
    raw = shutil.copy(samples / "ibex.csv", tmp_path)
    result = cli("convert", tmp_path, "--out", raw)
    assert (result.code, result.err.count("\n")) == (2, 1)
    assert (tmp_path / "ibex.csv").read_bytes() == (samples / "ibex.csv").read_bytes()


@pytest.mark.parametrize(
    "name, rows",
    [
        ("raw/ibex-json/raw_results.txt", 2452),
        ("raw/pcibex-keys/results_prod.csv", 1801),
        ("raw/jspsych/29.csv", 245),
        ("raw/linger/1.dat", 1215),
        ("raw/linger/items.txt", 348),
        ("raw/linger/english-items", 292),
        ("regions/spr_sample.csv", 1000),
    ],
)
def test_real_files_convert_and_fit_their_own_sentences(cli, shared, tmp_path, name, rows):
    out = tmp_path / "out.csv"
    assert cli("convert", shared / "data" / name, "--out", out).code == 0
    assert len(pd.read_csv(out)) == rows
    if "items" not in name:
        times = read_times(out)
        assert align(times, recover_stimuli(times)).unmatched.empty


def test_the_real_ibex_times_equal_those_of_the_same_readers(shared):
    def by_reader(times):
        times = times[times["condition"] != "practice"]
        columns = ["item", "condition", "position", "word", "rt"]
        return {frozenset(map(tuple, x[columns].to_numpy())) for _, x in times.groupby("subject")}

    raw = by_reader(read_times(shared / "data/raw/ibex-json"))
    assert len(raw) == 4
    assert raw <= by_reader(read_times(shared / "data/reduced-relatives/times.csv"))


def test_two_factors_are_found_where_no_column_is_the_condition(shared):
    with pytest.warns(PsyparseWarning, match=r"Complement_type\+Ambiguity"):
        times = read_times(shared / "data/regions/spr_sample.csv")
    assert times["condition"].nunique() == 4
