import json
import re
from pathlib import Path

import pytest

GUIDE = (Path(__file__).parents[2] / "docs/suites.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```json\n(.*?)```", GUIDE, re.DOTALL)[1]


@pytest.fixture
def score(cli, tmp_path):
    def run(text, *options):
        (tmp_path / "suite.json").write_text(text)
        return cli("suite", tmp_path / "suite.json", "--grammar", "textbook", *options)

    return run


def test_the_guides_example_holds_and_its_opposite_does_not(score):
    assert json.loads(score(EXAMPLE, "--json").out) == {"relatives": 1.0}
    assert json.loads(score(EXAMPLE.replace(">", "<"), "--json").out) == {"relatives": 0.0}


def test_results_can_be_listed_by_item(score):
    lines = score(EXAMPLE, "--by-item").out.splitlines()
    assert lines == ["suite,item,prediction,correct", "relatives,1,1,1"]


def test_an_item_that_the_grammar_cannot_read_fails_with_a_warning(score):
    run = score(EXAMPLE.replace("barked", "yodelled"), "--json")
    assert (run.code, json.loads(run.out)) == (0, {"relatives": 0.0})
    assert "1 of 1 items count as failures" in run.err
