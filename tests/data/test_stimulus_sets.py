import csv
from pathlib import Path

import pytest

SETS = sorted((Path(__file__).parents[2] / "stimuli").glob("*.csv"))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("path", [p for p in SETS if p.stem != "fillers"], ids=lambda p: p.stem)
def test_a_sentence_and_its_control_agree_in_context_and_after_the_critical_word(path):
    rows = {(row["item"], row["condition"]): row for row in rows_of(path)}
    pairs = [(row, rows[row["item"], row["control"]]) for row in rows.values() if row["control"]]
    assert pairs
    for row, control in pairs:
        after, after_control = (r["sentence"].split()[int(r["critical"]) :] for r in (row, control))
        assert row["sentence"] != control["sentence"]
        assert row.get("context") == control.get("context")
        assert after == after_control
        assert len(after) >= 3 or path.stem.startswith("classics")


def test_the_sets_can_be_joined_without_a_clash():
    keys = [(row["item"], row["condition"]) for path in SETS for row in rows_of(path)]
    assert len(keys) == len(set(keys)) > 0
