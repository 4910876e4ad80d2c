"""Files that were once misread or refused, with their right results, and others of their kinds."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import psyparse
from psyparse import InputError, PsyparseWarning
from psyparse.experiments.loading import Layout, load_experiment

pytestmark = pytest.mark.filterwarnings("ignore::psyparse.PsyparseWarning")

NAMES = {"columns": {"item": "para_nr", "condition": "cond_id"}}
#: The file, its options, how many times it holds, and those of its first trial. 0 is no time.
CONVERTED = [
    ("eye-first-pass-flag/report.csv", {}, 64, [212, 267, 203, 0, 210, 318, 252, 255]),
    ("accuracy-from-other-screen/p1.csv", {}, 32, [302, 306, 305, 341, 316, 490, 334, 327]),
    ("ibex-labels-split-by-file", {}, 96, [325, 370, 364, 311, 342, 372]),
    ("rt-is-the-questions/times.csv", {}, 112, [372, 376, 342, 321, 313, 461, 314]),
    ("last-word-first/times.csv", {}, 112, [398, 323, 350, 344, 361, 425, 330]),
    ("question-rows-among-words/times.csv", {}, 112, [341, 352, 328, 349, 363, 470, 379]),
    ("psychopy-default-names/word-loop.csv", {}, 28, [379, 306, 412, 349, 394, 330, 408]),
    ("psychopy-default-names/all-keys.csv", {}, 28, [277, 406, 336, 267, 290, 382, 292]),
    ("psychopy-default-names/no-words.csv", {}, 28, [344, 360, 377, 445, 380, 348, 372]),
    (
        "psychopy-default-names/no-words.csv",
        {"columns": {"position": "words.thisN"}},
        28,
        [344, 360, 377, 445, 380, 348, 372],
    ),
    ("eprime-levels/sentences-as-subtrials.txt", {}, 28, [470, 380, 493, 345, 389, 489, 363]),
    ("eprime-levels/words-as-trials.txt", {}, 28, [494, 470, 492, 467, 264, 273, 271]),
    ("eprime-levels/level-in-header.txt", {}, 28, [340, 342, 469, 496, 364, 291, 494]),
    ("eprime-levels/omissions.txt", {}, 28, [256, 295, 0, 333, 294, 284, 380]),
    ("gorilla-unscored-rows/from-screen-onset.csv", {}, 28, [252, 482, 458, 298, 440, 277, 265]),
    ("gorilla-unscored-rows/rating.csv", {}, 28, [358, 479, 433, 444, 258, 264, 342]),
    ("eye-no-skip-column/report.xls", {}, 28, [481, 0, 368, 339, 395, 435, 485]),
    ("ibex-with-header-row/results.txt", {}, 32, [352, 366, 354, 352, 360, 480, 319, 318]),
    (
        "data-row-taken-as-header/p1.txt",
        {"headers": "block,item,condition,position,word,ok,rt"},
        32,
        [355, 329, 379, 362, 380, 449, 313, 343],
    ),
    (
        "data-row-taken-as-header/export.csv",
        {"headers": "subject,item,condition,position,word,rt"},
        10,
        [328, 332, 382, 382, 318],
    ),
    ("psychopy-blank-participant", {}, 32, [308, 373, 384, 378, 362, 436, 329, 327]),
    ("gorilla-screen-per-word/data.csv", {}, 32, [341, 355, 356, 331, 348, 434, 352, 295]),
    (
        "eye-unknown-headers/measures.csv",
        NAMES | {"measure": "total"},
        64,
        [331, 248, 303, 0, 302, 277, 355, 285],
    ),
    (
        "eye-unknown-headers/measures.csv",
        NAMES | {"measure": "first-fixation"},
        64,
        [231, 248, 203, 0, 202, 277, 255, 285],
    ),
    ("rds-matrix-column/times.rds", {}, 32, [312, 326, 298, 373, 352, 428, 384, 310]),
    ("practice-without-item/trials.csv", {}, 56, [725, 783, 673, 770, 707, 396, 815]),
    ("region-labels-r0/fp.ixs", {}, 64, [596, 387, 363, 234]),
    (
        "region-labels-r0/fp.ixs",
        {"columns": {"position": "reg", "rt": "DV"}},
        64,
        [596, 387, 363, 234],
    ),
    ("maze-choices-in-a-list/trials.csv", {}, 109, [725, 783, 673, 770, 707, 815]),
]


def first_trial(times):
    trial = times[[x for x in ("subject", "item") if x in times]]
    own = times[(trial == trial.iloc[0]).all(axis=1)].sort_values("position")
    assert (own["rt"] != 0).all()
    return own["rt"].fillna(0).round().tolist()


@pytest.mark.parametrize("name, options, count, first", CONVERTED, ids=[x[0] for x in CONVERTED])
def test_a_file_gives_its_times_and_the_same_by_its_recipe(
    cases, tmp_path, name, options, count, first
):
    read = psyparse.read_results(cases / name, **options)
    assert (len(read.times), first_trial(read.times)) == (count, first)
    read.recipe.save(tmp_path / "recipe.toml")
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "error", "(?!.*wrong choices)", PsyparseWarning
        )  # Nothing is guessed.
        again = psyparse.read_results(cases / name, recipe=tmp_path / "recipe.toml")
    pd.testing.assert_frame_equal(again.times, read.times)
    assert again.recipe.text() == read.recipe.text()
    assert (read.ledger["fate"] == "kept").sum() == count
    for file, rows in read.ledger.groupby("file", observed=True)["row"]:
        if not file.endswith(".rds"):
            lines = (cases / name / file if (cases / name).is_dir() else cases / name).read_bytes()
            lines = lines.decode("utf-16" if lines[:1] == b"\xff" else "utf-8").splitlines()
            header = read.recipe.rules_for(file).header_row or 0
            assert set(rows) == set(range(header + 1, len(lines) + 1))


def by_trial(times, name):
    return times.drop_duplicates(["subject", "item"])[name].fillna(-1).tolist()


@pytest.mark.parametrize(
    "name, scores",
    [
        ("accuracy-from-other-screen/p1.csv", [1, 1, -1, 0]),
        ("gorilla-unscored-rows/rating.csv", [1, 1, 1, 1]),
        ("ibex-with-header-row/results.txt", [1, 1, 1, 0]),
        ("gorilla-screen-per-word/data.csv", [1, 1, 1, 0]),
    ],
)
def test_an_answer_belongs_to_its_own_trial(cases, name, scores):
    assert by_trial(psyparse.read_times(cases / name), "correct") == scores


def test_a_check_of_attention_is_no_question_where_neither_has_an_item(cases):
    table = pd.read_csv(cases / "accuracy-from-other-screen/p1.csv", dtype=str)
    table.loc[table["task"] != "reading", ["item", "condition"]] = None
    assert by_trial(psyparse.read_times(table), "correct") == [1, 1, -1, 0]


def test_a_screen_s_name_gives_its_position_and_word_whatever_the_rows_and_headers(cases):
    table = pd.read_csv(cases / "gorilla-screen-per-word/data.csv", dtype=str)
    times = psyparse.read_times(table.drop(index=1).rename(columns=str.upper)).head(3)
    assert times[["position", "word", "rt"]].to_numpy().tolist() == [
        [1, "While", 341],
        [3, "painted", 356],
        [4, "the", 331],
    ]


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    "reply",
    [
        {"position": 99, "word": "?"},
        {"position": 8, "word": "Y"},
        {"position": 8, "word": "the", "phase": "2"},
        {"position": 8, "word": "outside.", "is_question": 1},
    ],
)
def test_a_reply_among_the_words_is_left_out_and_gives_the_accuracy(samples, reply, shuffled):
    words = pd.read_csv(samples / "times.csv").query("position <= 7")
    last = words["position"] == words.groupby(["subject", "item"])["position"].transform("max")
    words = words.assign(word=words["word"].mask(last, "end."), phase="1", is_question=0)
    replies = words[last].assign(rt=2345, **reply)
    table = pd.concat([words.assign(correct=None), replies]).sort_index(kind="stable")
    table = table.sample(frac=1, random_state=0) if shuffled else table
    times = psyparse.read_times(table.reset_index(drop=True))
    keys = ["subject", "item", "position"]
    for name in ("rt", "correct"):
        assert times.sort_values(keys)[name].tolist() == words.sort_values(keys)[name].tolist()


@pytest.mark.parametrize("mark, start", [("+", 0), ("+", 1), ("--- --", 0), ("", 0)])
def test_a_mark_before_the_words_is_left_out(cases, mark, start):
    folder = cases / "rt-is-the-questions"
    words = psyparse.read_times(folder / "times.csv").drop(columns="rt_original")
    marks = words.query("position == 1").assign(position=0, word=mark, rt=1999)
    table = pd.concat([marks, words]).sort_index(kind="stable").reset_index(drop=True)
    table["position"] += start
    assert psyparse.read_times(table)["rt"].tolist() == words["rt"].tolist()
    joined = psyparse.compare(folder / "stimuli.csv", table).joined
    keys = ["subject", "item", "position", "rt"]
    assert sorted(joined[keys].to_numpy().tolist()) == sorted(words[keys].to_numpy().tolist())


def test_a_phrase_after_single_words_is_kept_with_advice_that_leaves_it_out(save):
    rows = "1,1,Dogs,300\n1,2,bark.,400\n1,3,Dogs are loud.,2000\n"
    path = save("item,position,word,rt\n" + rows + rows.replace("\n1", "\n2").replace("1", "2", 1))
    with pytest.warns(psyparse.PsyparseWarning, match=r'--where "word!~\* \*"'):
        assert len(psyparse.read_times(path)) == 6
    assert psyparse.read_times(path, where="word!~* *")["rt"].tolist() == [300, 400] * 2


def test_a_column_that_tells_the_readers_apart_is_the_subject(samples):
    table = pd.read_csv(samples / "times.csv")
    times = psyparse.read_times(table.assign(participant=table["subject"], subject="Psychology"))
    assert times["subject"].tolist() == table["subject"].tolist()


def test_a_second_sentence_without_a_stop_is_no_reply(save):
    rows = "1,1,Dogs bark.,300\n1,2,Cats do not,400\n2,1,Owls hoot.,350\n2,2,Mice hide,450\n"
    assert len(psyparse.read_times(save("item,position,word,rt\n" + rows))) == 4


def test_ratings_under_the_name_of_the_time_are_doubted(cases):
    table = psyparse.read_times(cases / "rt-is-the-questions/times.csv").drop(columns="rt_original")
    table = table.assign(dv=table["rt"], rt=table["rt"] % 7 + 1)
    with pytest.raises(psyparse.InputError, match="--column rt=dv"):
        psyparse.read_times(table)
    assert psyparse.read_times(table, {"rt": "dv"})["rt"].tolist() == table["dv"].tolist()


def test_a_header_without_rows_is_called_that(save):
    with pytest.raises(psyparse.InputError, match="no rows under the header"):
        psyparse.read_times(save("participant,item,word_number,reading_time\n"))


def test_labels_and_subjects(cases):
    split = psyparse.read_times(cases / "ibex-labels-split-by-file")
    assert (split["item"].nunique(), set(split["condition"])) == (10, {"rc_orc", "rc_src"})
    headed = psyparse.read_times(cases / "ibex-with-header-row/results.txt")
    assert [set(headed[x]) for x in ("subject", "item", "condition")] == [
        {"r1", "r2"},
        {"1", "2"},
        {"bare", "comma"},
    ]
    with pytest.warns(PsyparseWarning, match="participant is empty"):
        unnamed = psyparse.read_times(cases / "psychopy-blank-participant")
    assert unnamed["subject"].value_counts().tolist() == [16, 16]
    assert psyparse.read_times(cases / "rds-matrix-column/times.rds")["length_z"][
        0
    ] == pytest.approx(-0.154, abs=0.001)


@pytest.mark.parametrize("name", ["last-word-first", "question-rows-among-words"])
def test_the_sentences_are_recovered_as_they_were_read(cases, name):
    found = psyparse.recover_stimuli(psyparse.read_times(cases / name / "times.csv"))
    assert set(found["sentence"]) == set(pd.read_csv(cases / name / "stimuli.csv")["sentence"])


def test_questions_and_feedback_are_known_without_any_label(cases):
    table = pd.read_csv(cases / "question-rows-among-words/times.csv").drop(columns="regionId")
    assert len(psyparse.read_times(table)) == 112


def test_what_cannot_be_read_is_named(cases):
    with pytest.warns(PsyparseWarning, match="no column IA_SKIP"):
        psyparse.read_times(cases / "eye-no-skip-column/report.xls")
    with pytest.raises(InputError, match="these rows are fixations"):
        psyparse.read_times(cases / "eye-unknown-headers/fixations.csv")
    for name in ("p1.txt", "export.csv"):
        with pytest.raises(InputError, match=r"has no header row.*--headers"):
            psyparse.read_times(cases / "data-row-taken-as-header" / name)
    with pytest.raises(InputError, match="not in the order of reading"):
        psyparse.read_times(
            pd.read_csv(cases / "last-word-first/times.csv").drop(columns="parameter")
        )
    with pytest.raises(InputError, match="only 0 and 1"):
        psyparse.read_times(cases / "eye-first-pass-flag/report.csv", {"rt": "first_pass"})


#: The folder, its files, the options, the fates of the rows, and the means at the critical word.
COMPARED = [
    (
        "other-list-matched",
        "list1.csv",
        "times.csv",
        {},
        {"from another list or version": 56, "kept": 56},
        [481.25, 318.5],
    ),
    (
        "filler-numbers-collide",
        "one-version.csv",
        "wordless.csv",
        {},
        {"from fillers": 48, "kept": 64},
        [550.625],
    ),
    ("filler-numbers-collide", "stimuli.csv", "times.csv", {}, {"kept": 224}, [456.75, 345.375]),
    ("rt-is-the-questions", "stimuli.csv", "times.csv", {}, {"kept": 112}, [447.375, 346]),
    ("last-word-first", "stimuli.csv", "times.csv", {}, {"kept": 112}, [448.625, 333.875]),
    (
        "maze-choices-in-a-list",
        "stimuli.csv",
        "trials.csv",
        {},
        {"from wrong choices": 3, "kept": 109},
        [993.6, 703.5],
    ),
    (
        "only-marked-groups-timed",
        "stimuli.csv",
        "results.csv",
        {"columns": {"item": "id", "condition": "item_type"}},
        {"not a word's time": 16, "kept": 64},
        [453.875, 337],
    ),
    ("region-names-only", "stimuli.csv", "times.csv", {}, {"kept": 48}, [446.5, 344.125]),
    ("region-names-only", "stimuli-regions.csv", "times.csv", {}, {"kept": 48}, [446.5, 344.125]),
    (
        "region-labels-r0",
        "stimuli.csv",
        "fp.ixs",
        {"columns": {"region": "reg", "rt": "DV"}},
        {"kept": 64},
        [356.625, 259.625],
    ),
]


def outcome(stimuli, times, **options):
    found = load_experiment(stimuli, times, layout=Layout(**options)).times
    critical = found.kept.merge(found.segments.query("roi == 0")[["item", "condition", "position"]])
    fates = found.ledger.table()["fate"].value_counts().to_dict()
    return found, fates, critical.groupby("condition")["rt"].mean().tolist()


@pytest.mark.parametrize(
    "name, stimuli, times, options, fates, means", COMPARED, ids=[x[0] for x in COMPARED]
)
def test_times_meet_their_stimuli_and_the_same_by_the_recipe(
    cases, name, stimuli, times, options, fates, means
):
    files = cases / name / stimuli, cases / name / times
    found, *result = outcome(*files, **options)
    assert result == [fates, pytest.approx(means)]
    pd.testing.assert_frame_equal(outcome(*files, recipe=found.recipe)[0].kept, found.kept)


def test_another_list_is_known_by_its_words_alone(cases):
    folder = cases / "other-list-matched"
    times = pd.read_csv(folder / "times.csv").drop(columns="list")
    assert outcome(folder / "list1.csv", times)[1:] == (COMPARED[0][4], [481.25, 318.5])


def test_fillers_with_the_items_numbers_are_items_of_their_own(cases):
    folder = cases / "filler-numbers-collide"
    assert outcome(folder / "stimuli.csv", folder / "times.csv")[0].kept["item"].nunique() == 7
    versions = pd.DataFrame(
        {"item": 1, "condition": ["filled", "fill"], "sentence": ["We saw it go.", "We saw it."]}
    )
    assert set(psyparse.read_stimuli(versions)["item"]) == {"1"}


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x,
        lambda x: x.drop(columns="part"),
        lambda x: x.drop(columns="word"),
        lambda x: x.replace({"context": "A", "target": "B"}).sample(frac=1, random_state=0),
    ],
    ids=["as it is", "by words", "by labels", "shuffled"],
)
def test_a_context_that_begins_like_its_target_is_left_out(cases, change):
    folder = cases / "context-repeats-sentence-start"
    found, fates, _ = outcome(folder / "stimuli.csv", change(pd.read_csv(folder / "times.csv")))
    first = found.kept.query("subject == 's1' and item == '1'").sort_values("position")
    assert first["rt"].tolist() == [363, 307, 341, 369, 302, 359]
    assert fates == {"kept": 48, "from contexts": 48}


def compared(folder, times="times.csv", stimuli="stimuli.csv", **options):
    analysis = psyparse.Analysis(mixed=False)
    return psyparse.compare(
        folder / stimuli, folder / times, strategy="parallel", analysis=analysis, **options
    )


@pytest.mark.parametrize(
    "name, options, said, left",
    [
        (
            "methods-maze",
            {"task": "maze"},
            "119 maze times. We excluded 3 times from wrong choices",
            116,
        ),
        (
            "methods-eye-skips",
            {"times": "report.txt", "measure": "first-pass"},
            "skipped 10 of 128",
            117,
        ),
        (
            "methods-fillers",
            {},
            "128 reading times. The files also hold 96 rows from fillers.",
            128,
        ),
    ],
)
def test_the_methods_give_each_row_s_true_reason(cases, name, options, said, left):
    result = compared(cases / name, **options)
    assert said in result.methods and result.unmatched.empty
    assert "not matched" not in result.methods + " ".join(result.findings)
    assert "questions ranged" not in result.methods
    assert (
        result.exclusions["remaining"].iloc[-1] == left == (result.ledger["fate"] == "kept").sum()
    )
    assert result.exclusions["dropped"].sum() + left == len(result.ledger)


def test_pasted_letters_are_read_as_typed_and_shown_as_pasted(cases):
    words = psyparse.simulate(cases / "pasted-letters/stimuli.csv", measures="all")
    pasted, typed = (
        words[words["condition"] == x].select_dtypes("number") for x in ("pasted", "typed")
    )
    assert np.allclose(pasted.astype(float), typed.astype(float), equal_nan=True)
    assert {"oﬃcer", "didn´t"} <= set(words["word"])
    stray = psyparse.simulate(["The na¨ıve caf´e closed.", "The naïve café closed."])
    assert stray["surprisal"][:4].tolist() == stray["surprisal"][4:].tolist()


@pytest.mark.parametrize("code, name", [("de", "German"), ("nl", "Dutch"), ("es", "Spanish")])
def test_no_theory_is_judged_on_another_language(cases, code, name):
    folder = cases / "foreign-text-no-warning"
    with pytest.warns(PsyparseWarning, match=f"are in {name}"):
        result = compared(folder, f"times-{code}.csv", f"stimuli-{code}.csv")
    assert name in result.findings[0] and result.models.empty
    assert result.effects[["bundled", "predicted"]].isna().all(axis=None)
    assert result.effects["observed"].notna().all()
    with pytest.raises(InputError, match=f"{name}.*--effect"):
        psyparse.power(folder / f"stimuli-{code}.csv")
    assert len(psyparse.power(folder / f"stimuli-{code}.csv", effect=30, participants=[8], runs=2))


def test_a_chinese_report_has_labels_that_can_be_read(cases, tmp_path):
    result = compared(cases / "cjk-report")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        page = result.save(tmp_path).read_text("utf-8")
    assert not [x for x in caught if "Glyph" in str(x.message)]
    assert "are in Chinese" in page and "misses the effect" not in page
    assert result.effects.query("roi >= 0")["observed"].round().tolist()[:3] == [71, 4, 12]


@pytest.mark.parametrize(
    "measure, task, kept, limit",
    [
        (None, "first-pass", 117, 2000),
        ("gaze_duration", "first-pass", 117, 2000),
        ("RPD", "go-past", 118, 4000),
    ],
)
def test_the_task_follows_the_measure_that_is_read(cases, measure, task, kept, limit):
    folder = cases / "eye-task-not-followed"
    found, told = (compared(folder, "report.txt", measure=x) for x in (measure, task))
    assert len(found.joined) == kept and f"above {limit} ms" in found.methods
    assert found.methods == told.methods
    pd.testing.assert_frame_equal(found.effects, told.effects)


def test_stimuli_with_a_critical_word_and_no_conditions_get_a_report(cases, tmp_path):
    result = compared(cases / "no-condition-column")
    assert len(result.joined) == 64 and result.save(tmp_path).exists()


def test_the_command_prints_each_warning_once(cli, cases, tmp_path):
    warnings.simplefilter("always", PsyparseWarning)
    files = (cases / "cjk-report" / name for name in ("stimuli.csv", "times.csv"))
    said = cli("compare", *files, "--out", tmp_path / "report").err.splitlines()
    assert said and len(said) == len(set(said))


def test_english_without_its_commonest_words_is_still_english():
    with warnings.catch_warnings():
        warnings.simplefilter("error", PsyparseWarning)
        assert len(psyparse.simulate(["Fat people eat accumulates.", "Dogs bark at men in vans."]))


def test_an_old_excel_file_is_read(cases, save):
    import xlwt

    table, book = pd.read_csv(cases / "methods-fillers/times.csv"), xlwt.Workbook()
    book.add_sheet("notes").write(0, 0, "Nothing here")
    sheet = book.add_sheet("data")
    sheet.write(0, 0, "A title")
    for row, values in enumerate([list(table), *table.to_numpy().tolist()], 2):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    book.save(content := io.BytesIO())
    read = psyparse.read_results(save(content.getvalue(), "old.xls"))
    pd.testing.assert_frame_equal(read.times, psyparse.read_times(table))
    assert (read.recipe.files[0].sheet, read.recipe.files[0].header_row) == ("data", 3)
    with pytest.raises(InputError, match="not a readable workbook"):
        psyparse.read_times(save(content.getvalue()[:900], "cut.xls"))
