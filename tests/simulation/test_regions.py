import io
import warnings
from pathlib import Path

import pandas as pd
import pytest
from wordfreq import top_n_list, zipf_frequency

import psyparse
from psyparse.data.regions import by_region
from psyparse.measures.lexical import word_features

CASES = Path(__file__).parents[1] / "data" / "cases" / "region-marks"
HORSE = "the horse | raced past the barn | *fell*"


def simulate(stimuli, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return psyparse.simulate(stimuli, **options)


@pytest.mark.parametrize("name, mark", [("slash", None), ("star", "*"), ("under", "_")])
def test_marks_never_reach_the_parser(name, mark):
    plain, marked = (pd.read_csv(CASES / f"stim_{x}.csv")[:2] for x in ("plain", name))
    words = simulate(marked, region_mark=mark)
    pd.testing.assert_frame_equal(words.drop(columns="region"), simulate(plain))
    assert words["region"].tolist() == [1, 1, 1, 1, 2, 2, 3, 4, 4, 5] * 2


@pytest.mark.parametrize("how", ["sum", "mean"])
def test_words_are_combined_into_regions(how):
    words = simulate([HORSE], grammar="textbook", strategy=["minimal-attachment", "frequency"])
    regions = by_region(words, how=how)
    expected = words.groupby(["strategy", "region"], sort=False)["predicted_rt"].agg(how)
    assert regions["predicted_rt"].tolist() == pytest.approx(expected.tolist())
    assert regions[["position", "n_words", "roi", "word"]].to_numpy().tolist()[:3] == [
        [1, 2, -2, "the horse"], [3, 4, -1, "raced past the barn"], [7, 1, 0, "fell"],
    ]  # fmt: skip
    assert regions["reanalysis"].tolist()[:3] == [0, 0, 1]


def test_a_sum_of_times_that_lacks_a_word_is_left_out_aloud():
    stimuli = psyparse.read_stimuli(["a b | c"])
    times = pd.DataFrame({"subject": list("sssTT"), "position": [1, 2, 3, 2, 3], "rt": 100.0})
    times = times.assign(item="1", condition="")
    with pytest.warns(psyparse.PsyparseWarning, match="1 of 4 regions"):
        assert by_region(times, stimuli)["rt"].tolist() == [200, 100, 100]
    assert by_region(times, stimuli, "mean")["rt"].tolist() == [100] * 4


def test_a_sentence_may_stand_in_place_of_the_file(cli):
    result = cli("simulate", HORSE, "--grammar", "textbook", "--by-region", "sum")
    assert pd.read_csv(io.StringIO(result.out))["n_words"].tolist() == [2, 4, 1]
    for missing in ("absent", "my stimuli.csv", "./my stimuli"):
        assert "no such file" in cli("simulate", missing).err


def test_another_language_is_named_with_the_option_for_it():
    sentence = "Die Königin glaubte, dass der Entdecker schon lange vorher davon erfahren hatte."
    with pytest.warns(psyparse.PsyparseWarning, match=r"are in German.*--language de"):
        psyparse.simulate([sentence], measures="log_frequency")


def test_frequencies_may_be_those_of_another_language():
    words = simulate(["schon Königin"], measures="log_frequency", language="German")
    assert words["log_frequency"].tolist() == [zipf_frequency(w, "de") for w in words["word"]]
    with pytest.raises(psyparse.InputError, match=r"there are .*de, el, en"):
        word_features(["a"], "klingon")


def test_the_quick_look_up_gives_wordfreqs_own_values():
    words = [*top_n_list("en", 300_000)[1::200], "The", "I", "xqzzyv", "didn't", "1999", "café"]
    assert word_features(words)[1].tolist() == [zipf_frequency(word, "en") for word in words]
