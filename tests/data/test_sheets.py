import warnings

import pandas as pd
import pytest

from psyparse.data.stimuli import read_stimuli
from psyparse.data.tables.frames import write_table
from psyparse.errors import InputError, PsyparseWarning

PLAIN = ["As the woman edited the magazine amused us.", "As the boy read, the book fell down."]
CUT = [
    "As the woman edited | the magazine | amused | us.",
    "As the boy read, | the book | fell | down.",
]
LABELS = ["item", "condition"]


def quietly(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return read_stimuli(*arguments, **options)


def aloud(match, *arguments, **options):
    with pytest.warns(PsyparseWarning, match=match):
        return read_stimuli(*arguments, **options)


def joined(text):
    return " ".join(region.replace(" ", "_") for region in text.split(" | "))


@pytest.mark.parametrize("mark", [" | ", "|", "| ", " / ", " // ", "||"])
def test_bars_and_lone_slashes_need_no_flag(mark):
    stimuli = quietly([text.replace(" | ", mark) for text in CUT])
    assert (stimuli["sentence"].tolist(), stimuli["regions"].tolist()) == (PLAIN, CUT)


@pytest.mark.parametrize("mark", ["*", " * ", "/", "#", " ^ ", "~", "\\", "_", "@", " + "])
def test_other_marks_are_read_when_named_and_guessed_aloud(mark):
    texts = [text.replace(" | ", mark) for text in CUT]
    assert quietly(texts, region_mark=mark.strip())["regions"].tolist() == CUT
    if mark != "@":
        assert aloud("is taken to mark regions", texts)["regions"].tolist() == CUT


def test_underscores_may_join_the_words_of_a_region():
    texts = list(map(joined, CUT))
    assert quietly(texts, region_mark="_")["regions"].tolist() == CUT
    assert aloud("_ is taken", texts)["regions"].tolist() == CUT


@pytest.mark.parametrize(
    "text",
    [
        "[The horse] [raced past] [fell].",
        "{The horse} {raced past} {fell.}",
        "|The horse|raced past|fell.|",
        "The horse / raced past / fell. /",
        "The@a horse@a raced@b past@b fell.@c",
    ],
)
def test_regions_may_be_bracketed_or_tagged(text):
    assert quietly([text])["regions"][0] == "The horse | raced past | fell."


@pytest.mark.parametrize(
    "text", ["[NP: The horse] [V: fell].", "The horse@NP | fell.@V", "The@NP horse@NP fell@V."]
)
def test_regions_may_be_named_in_the_sentence(text):
    row = quietly([text]).iloc[0]
    assert (row["regions"], row["region_names"]) == ("The horse | fell.", "NP|V")


@pytest.mark.parametrize(
    "text",
    [
        "He and/or she ate 1/2 of it.",
        "Write to kim@example.org now.",
        "They [sic] said that 3 < 4 and 5 > 2.",
        "AT&T sold R&D; it was #1.",
    ],
)
def test_symbols_in_ordinary_text_are_text(text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stimuli = read_stimuli([text])
    assert stimuli["sentence"][0] == text and "regions" not in stimuli


@pytest.mark.parametrize(
    "text", ["*The key are here.", "?? The key are here.", "The *key* are *here*."]
)
def test_signs_of_judgement_and_emphasis_are_removed_aloud(text):
    assert aloud("is removed", [text]).loc[0, ["sentence", "critical"]].tolist() == [
        "The key are here.", pd.NA,
    ]  # fmt: skip


def test_a_named_mark_that_stands_alone_splits_no_word():
    assert quietly(["He and/or she / ran / off."], region_mark="/")["regions"][0].count("|") == 2


def test_columns_that_spell_a_sentence_are_its_regions(save):
    path = save("item,Type,np,verb,rest,question\n1,Exp,The horse,raced,past us.,Did it?\n")
    row = aloud("np\\+verb\\+rest", path).iloc[0]
    assert (row["regions"], row["region_names"]) == ("The horse | raced | past us.", "np|verb|rest")


def test_marks_can_be_turned_off():
    assert quietly(["4 / 2 | 1"], region_mark="none")["sentence"][0] == "4 / 2 | 1"
    with pytest.raises(InputError, match="should be a symbol"):
        read_stimuli(["a b"], region_mark="x")


def test_a_mark_that_is_left_in_a_sentence_is_named():
    stimuli = aloud("row 9.*holds raced\\*past.*--region-mark", [*PLAIN * 4, "It raced*past us."])
    assert quietly(stimuli)["sentence"][8] == "It raced*past us."  # and only once


def test_numbered_columns_are_regions(cases):
    path = cases / "region-columns/stimuli.csv"
    mapped = {"sentence": "+".join(f"Region{n}" for n in range(1, 6))}
    for stimuli in (quietly(path), quietly(path, mapped)):
        assert (
            stimuli["sentence"][2] == "As the woman edited, the magazine amused all the reporters."
        )
        assert stimuli["regions"][0].count("|") == 4
        assert stimuli["Question"][0] == "Did it happen?"


@pytest.mark.parametrize("stem", ["R", "seg_", "Region ", "word", "", "IA."])
def test_numbered_columns_go_by_number_and_may_be_empty(save, stem):
    header = ",".join(f"{stem}{n}" for n in (2, 1, 3, 4, 5))
    row = quietly(save(f'item,{header}\n1,,The dog,",",fell,.\n')).iloc[0]
    assert (row["sentence"], row["regions"]) == ("The dog, fell.", "The dog, | | | fell. |")


def test_columns_that_are_joined_name_their_regions(save):
    path = save("item,before,critical,after\n1,The old horse,fell,down.\n")
    row = quietly(path, {"sentence": "before+critical+after"}).iloc[0]
    assert (row["region_names"], row["critical"], row["critical_region"]) == (
        "before|critical|after", 4, 2,
    )  # fmt: skip


@pytest.mark.parametrize(
    "text",
    [
        "item,sentence,chunks\n1,The dog fell down.,The dog/fell/down. \n2,A b c.,A/b/c.",
        "item,sentence,r1,r2,r3\n1,The dog fell down.,The dog,fell,down.\n",
        "item,region,text\n1,2,fell\n1,1,The dog\n1,3,down.\n",
        "item,region,content\n1,np,The dog\n1,v,fell\n1,end,down.\n",
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_regions_may_stand_beside_the_sentence_or_have_a_row_each(save, text):
    assert read_stimuli(save(text))["regions"][0] == "The dog | fell | down."


@pytest.mark.parametrize(
    "header, cell",
    [
        ("critical", "7"),
        ("critical", "amused"),
        ("critical", "Amused us"),
        ("critical", "R3"),
        ("critical", "verb"),
        ("critical_word", "amused"),
        ("Critical Region", "3"),
        ("critical_region", "verb"),
    ],
)
def test_critical_may_be_a_position_a_word_or_a_region(save, header, cell):
    row = quietly(
        save(f"{header},R1,R2,R3_verb,R4\n{cell},As the woman edited,the magazine,amused,us.\n")
    ).iloc[0]
    assert (row["critical"], row["critical_region"]) == (7, 3)


def test_a_number_that_could_be_a_word_or_a_region_is_settled_aloud():
    frame = pd.DataFrame({"sentence": CUT, "critical": 3})
    assert aloud("taken to count regions", frame)["critical"].tolist() == [7, 7]
    assert quietly(frame.rename(columns={"critical": "critical_position"}))["critical"][0] == 3


@pytest.mark.parametrize("form", ["*{}*", "**{}**", "*{}", "{}*", "[{}]", "{{{}}}", "_{}_", "^{}"])
@pytest.mark.parametrize("texts", [PLAIN, CUT])
def test_critical_may_be_a_mark(form, texts):
    marked = [x.replace(w, form.format(w)) for x, w in zip(texts, ["amused", "fell"], strict=True)]
    stimuli = aloud("mark the critical word", marked)
    assert (stimuli["sentence"].tolist(), stimuli["critical"].tolist()) == (PLAIN, [7, 7])


def test_the_critical_column_may_name_the_mark():
    frame = pd.DataFrame({"sentence": ["The dog #fell# down."], "critical": "#"})
    assert quietly(frame).loc[0, ["sentence", "critical"]].tolist() == ["The dog fell down.", 3]


@pytest.mark.parametrize(
    "cell, cause", [("the", "positions 2 and 5"), ("cat", "no word or region"), ("R9", "1 to 4")]
)
def test_a_critical_word_that_is_not_one_word_is_refused(cell, cause):
    with pytest.raises(InputError, match=f"row 1.*{cause}"):
        read_stimuli(pd.DataFrame({"sentence": CUT[:1], "critical": cell}))


@pytest.mark.parametrize(
    "text",
    [
        "The boy <b>played</b> & won.",
        '<p style="a:b">The boy<br/>played &amp; <span class=x>won</span>.</p>',
        "The&nbsp;boy [i]played[/i] & won.",
        "The boy\\nplayed & \\textbf{won}.",
    ],
)
def test_display_markup_is_removed(text):
    stimuli = quietly(pd.DataFrame({"sentence": [text], "context": [text]}))
    assert {*stimuli["sentence"], *stimuli["context"]} == {"The boy played & won."}


def test_fillers_that_every_list_repeats_are_merged(cases):
    stimuli = quietly(cases / "lists-repeat-fillers/stimuli.csv")
    assert stimuli[["item", "list"]].to_numpy().tolist() == [["1", "1"], ["101", "1+2"], ["1", "2"]]


@pytest.mark.parametrize("first", ["Ambiguity", "Comma"])
def test_factors_make_the_condition_and_are_kept(cases, first):
    sheet = pd.read_csv(cases / "region-columns/stimuli.csv").drop(columns="Condition")
    stimuli = aloud(f"{first}\\+Plausibility", sheet.rename(columns={"Ambiguity": first}))
    assert stimuli["condition"][1] == "amb_implaus"
    assert stimuli[first].tolist() == ["amb", "amb", "unamb", "unamb"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "text, labels",
    [
        ("item,condition,sentence\n1,a,A b.\n,b,A c.\n2,a,D b.\n,b,D c.", "1a 1b 2a 2b"),
        ("item,condition,sentence\n1,a,A b.\n,filler,A c.\n", "1a filler_1filler"),
        ("item,condition,sentence\n1,a,A b.\n1,b,A d.\n2,,A c.\n", "1a 1b 2filler"),
        ("expt,item,condition,sentence\nx,1,a,A b.\ny,1,a,A c.\n", "x_1a y_1a"),
        (
            "type,item,gap,sentence\nexp,1,y,A b.\nexp,1,n,A c.\nfiller,1,,D.\n",
            "1y 1n filler_1filler",
        ),
        ('item,amb,comma\n1,As he ate it fell.,"As he ate, it fell."\n', "1amb 1comma"),
        ("amb;1;The dog fell.;x-x-x lamp sing.\n", "1amb"),
        ("item,condition,target\n1,a,The dog fell.\n", "1a"),
        ("(1a) As he ate it fell.\n(1b) As he ate, it fell.\n", "1a 1b"),
        ('[{"item": 1, "condition": "a", "sentence": "A b."}]', "1a"),
    ],
)
def test_labels_are_found_as_people_write_them(save, text, labels):
    stimuli = read_stimuli(save(text, "sheet.txt"))
    assert " ".join(stimuli["item"] + stimuli["condition"]) == labels


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_stimuli_with_regions_read_back_unchanged(tmp_path, name):
    frame = pd.DataFrame({"R1_np": ["The dog", "A / cat"], "R2": ["", "sat"], "R3": "down."})
    stimuli = quietly(frame.assign(critical_region=3))
    write_table(stimuli, tmp_path / name)
    pd.testing.assert_frame_equal(quietly(stimuli), stimuli)
    pd.testing.assert_frame_equal(quietly(tmp_path / name), stimuli)


@pytest.mark.parametrize(
    "name, sentences",
    [
        ("commented", ["The horse raced past the barn fell on the way home.", "The dog barked."]),
        ("escaped", ["Mary: The horse raced past the barn fell.", "#1 fans cheered loudly."]),
        ("named", ["Mary: The horse raced past the barn fell.", "The horse fell."]),
    ],
)
def test_linger_items_are_read_in_full(cases, name, sentences):
    assert quietly(cases / "linger-comments" / name)["sentence"].tolist() == sentences


def test_linger_items_may_have_been_through_a_spreadsheet(cases):
    stimuli = quietly(cases / "linger-items-tabs/items")
    assert stimuli["item"].tolist() == ["1", "1", "2", "2"]
    assert stimuli.loc[1, ["sentence", "question", "answer"]].tolist() == [
        "While Zoe dressed, the baby cried loudly.", "Was it Zoe?", "Y",
    ]  # fmt: skip


def test_lingers_blocks_and_tags_are_regions(save):
    row = quietly(save("# e 1 a\nThe_old_dog@np fell@crit down.\n! Who? {a_dog b} a_dog\n")).iloc[0]
    assert row[["regions", "region_names", "critical", "answer"]].tolist() == [
        "The old dog | fell | down.", "np|crit|", 4, "a dog",
    ]  # fmt: skip


def test_an_ibex_script_is_read_as_data(cases):
    stimuli = quietly(cases / "ibex-items-as-stimuli/items.js")
    assert (stimuli["item"] + stimuli["condition"]).tolist() == ["1amb", "1comma", "2amb", "2comma"]
    assert stimuli["sentence"][3] == "After Max ate, the cake was removed."


def test_ibex_items_may_have_comments_chunks_contexts_and_code(save):
    script = """var ds = "DashedSentence"; // the ["old", {s: "No."}]
    var items = [ ["sep", "Separator", {}], /* ["x", ds, {s: "No."}], */
      [['a', [7, 1]], ds, {s: "It rained hard."}, ds, {"s": ['Kim\\'s dog', "ran " + "off."]},
        "Question", {q: "Who?", as: ["Kim", "a dog"], hasCorrect: 1},],
      ["filler", ds, {s: "Caf\\u00e9s open."}], ["f", ds, {s: make(3)}],
    ];"""
    stimuli = aloud("line 5: items that the script computes", save(script, "items.js"))
    assert stimuli[[*LABELS, "sentence", "context", "regions", "answer"]].to_numpy().tolist() == [
        ["7", "a", "Kim's dog ran off.", "It rained hard.", "Kim's dog | ran off.", "a dog"],
        ["2", "filler", "Cafés open.", "", "", ""],
    ]


def test_pcibex_trials_are_read_and_a_template_is_explained(save):
    trial = 'newTrial("amb", newController("DashedSentence", {s: %s}).print()).log("item", 4)'
    row = quietly(save(trial % '"Dogs bark."', "main.js")).iloc[0]
    assert row[[*LABELS, "sentence"]].tolist() == ["4", "amb", "Dogs bark."]
    with pytest.raises(InputError, match=r"a script .* give the table"):
        read_stimuli(save(f'Template("items.csv", row => {trial % "row.s"})', "main.txt"))


@pytest.mark.parametrize("line", ['x <- read.csv("a.csv")', "17000,abc,Form,3,0,intro,NULL"])
def test_code_and_data_are_not_taken_for_sentences(save, line):
    with pytest.raises(InputError, match="not like a sentence"):
        read_stimuli(save(f"{line}\n{line}\n", "file.txt"))


@pytest.mark.parametrize("items", [["", ""], ["", "1"]])
def test_an_empty_item_with_none_above_it_is_refused_without_a_warning(items):
    table = pd.DataFrame({"item": items, "condition": ["a", "b"], "sentence": PLAIN})
    with pytest.raises(InputError, match="item is empty"):
        quietly(table)


def test_words_outside_double_braces_are_not_dropped():
    with pytest.raises(InputError, match="'The' stands outside"):
        read_stimuli(["The {{dog}} ran."])
    sentences = read_stimuli([r"{{The dog}}\n{{#ran.}}", "A filler has none."])["sentence"]
    assert sentences.tolist() == ["The dog ran.", "A filler has none."]
