import ast
import runpy
from pathlib import Path

import pytest

import psyparse

ANALYSES = Path(__file__).parents[2] / "analyses"


@pytest.fixture
def study(capsys, tmp_path, monkeypatch):
    """Run a study from another folder; the result is its table and what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(name):
        table = runpy.run_path(str(ANALYSES / f"{name}.py"), run_name="__main__")["table"]
        return table, capsys.readouterr().out

    return run


def test_the_reader_revises_at_will_and_is_slow_after_it(study):
    table, printed = study("slowdown_after_will")
    revised = table[table["reanalysis"] == 1]
    assert revised[["word", "nodes_added"]].to_numpy().tolist() == [["will", 2]]
    assert table.loc[1, "word"] == "fail"
    assert table.loc[1, "slowdown"] > max(0, *table.loc[[-2, -1, 3], "slowdown"])
    assert "simulated" in printed


def test_the_comma_removes_the_jogging_garden_path(study):
    table, printed = study("jogging")
    assert table["revisions"].to_dict() == {"without": 1, "with": 0}
    assert table.loc["without", "kind"] == "extraction"
    assert table.loc["without", "simulated_ms"] > table.loc["with", "simulated_ms"]
    assert "simulated" in printed


def test_von_amerika_is_taken_back_at_the_verb_only_when_it_follows_the_noun(study):
    table, printed = study("von_amerika")
    early, late = (table.xs(f"von Amerika {when}", level="order") for when in ("early", "late"))
    assert early["revises_at"].tolist() == ["erfahren", "erfahren"]
    assert early["kind"].tolist() == ["extraction", "extraction"]
    assert late["cost"].tolist() == [0, 0]
    assert "erfahren" in printed


def test_only_two_horses_rescue_the_horse_and_only_for_discourse(study):
    table, printed = study("horse")
    assert len(table) == 8
    assert table.index[table["reanalysis"] != 1].tolist() == [("discourse", "two horses")]
    assert table["simulated_ms"].idxmin() == ("discourse", "two horses")
    assert "simulated" in printed


def test_a_used_sense_primes_its_verb_and_a_suggested_one_must_be_given(study):
    table, printed = study("landing_planes")
    assert table["favoured"].to_dict() == {
        "no context": "neither",
        "adjective used": "are",
        "gerund used": "is",
        "runway": "neither",
        "pilot": "neither",
        "runway, primed": "are",
        "pilot, primed": "is",
    }
    assert (table["is"] + table["are"]).tolist() == pytest.approx([1] * 7)
    assert "world knowledge" in printed


@pytest.mark.parametrize("path", sorted(ANALYSES.glob("*.py")), ids=lambda path: path.name)
def test_a_study_is_listed_and_uses_only_the_public_api(path):
    assert f"`{path.name}`" in (ANALYSES / "README.md").read_text(encoding="utf-8")
    used = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "psyparse":
            used.add(node.attr)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("psyparse"):
            used |= {f"{node.module}.{a.name}".removeprefix("psyparse.") for a in node.names}
        elif isinstance(node, ast.Import):
            used |= {alias.name for alias in node.names if alias.name.startswith("psyparse.")}
    assert used and used <= set(psyparse.__all__)
