"""Published results can be repeated: words.csv.gz is the first release's table for stimuli.csv."""

from pathlib import Path

import pandas as pd
import pytest

import psyparse

#: The name that the first release's grammar goes by.
GRAMMAR = "english-1"
#: That release's referential support was the graded one.
SETTINGS = {"discourse": {"strength": 10, "name": "discourse"}}

HERE = Path(__file__).parent
STORED = pd.read_csv(HERE / "words.csv.gz")


@pytest.mark.parametrize("strategy", STORED["strategy"].unique())
def test_the_first_grammar_gives_the_first_release_s_word_table(strategy, tmp_path):
    chosen = psyparse.make_strategy(strategy, **SETTINGS.get(strategy, {}))
    words = psyparse.simulate(HERE / "stimuli.csv", grammar=GRAMMAR, strategy=chosen)
    words.to_csv(tmp_path / "words.csv", index=False)
    stored = STORED[STORED["strategy"] == strategy].reset_index(drop=True)
    now = pd.read_csv(tmp_path / "words.csv")[stored.columns]
    pd.testing.assert_frame_equal(now, stored, check_dtype=False, atol=0.01, rtol=0)
