import csv
import re
from pathlib import Path

import pytest

import psyparse

FOLDER = Path(__file__).parents[2] / "stimuli"
#: These have no conditions.
UNPAIRED = ("dependencies", "grammatical", "referents")
SETS = sorted(path for path in FOLDER.glob("*.csv") if path.stem not in UNPAIRED)
#: How many words after the critical one are the same in the control, where not all are.
ALIKE = {"filled-gaps": 3, "object-relatives": 0}


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(
    "path", [p for p in SETS if p.stem not in ("fillers", "context-pairs")], ids=lambda p: p.stem
)
def test_a_sentence_and_its_control_agree_in_context_and_after_the_critical_word(path):
    rows = {(row["item"], row["condition"]): row for row in rows_of(path)}
    pairs = [(row, rows[row["item"], row["control"]]) for row in rows.values() if row["control"]]
    assert pairs
    for row, control in pairs:
        after, after_control = (r["sentence"].split()[int(r["critical"]) :] for r in (row, control))
        assert row["sentence"] != control["sentence"]
        assert row.get("context") == control.get("context")
        alike = ALIKE.get(path.stem)
        assert after[:alike] == after_control[:alike]
        assert len(after) >= 3 or path.stem.startswith(("classics", "reduced-relatives"))


def test_a_context_pair_has_one_sentence_after_two_contexts():
    rows = rows_of(FOLDER / "context-pairs.csv")
    assert [row["condition"] for row in rows] == ["one", "two"] * 72
    for one, two in zip(rows[::2], rows[1::2], strict=True):
        assert one["sentence"] == two["sentence"]
        assert one["context"] != two["context"]


def test_the_sets_can_be_joined_without_a_clash():
    keys = [(row["item"], row["condition"]) for path in SETS for row in rows_of(path)]
    assert len(keys) == len(set(keys)) > 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", SETS, ids=lambda p: p.stem)
def test_a_set_is_documented_and_read_as_it_is_written(path):
    assert f"`{path.name}`" in (FOLDER / "README.md").read_text(encoding="utf-8")
    read = psyparse.read_stimuli(path)
    for column in ("item", "condition", "sentence"):
        assert list(read[column]) == [row[column] for row in rows_of(path)]


def test_each_dependency_links_two_words_of_its_sentence():
    rows = rows_of(FOLDER / "dependencies.csv")
    assert [row["split"] for row in rows] == ["development", "held-out"] * 50
    entry = re.compile(r"(root|subject|object|clause|modifier|conjunct):(\d+)>(\d+)")
    for row in rows:
        links = [entry.fullmatch(each).groups() for each in row["dependencies"].split()]
        assert 2 <= len(links) == len({dependent for _, dependent, _ in links}) <= 5
        for relation, dependent, head in links:
            assert (relation == "root") == (head == "0")
            assert dependent not in (head, "0")
            assert max(int(dependent), int(head)) <= len(row["sentence"].split())
