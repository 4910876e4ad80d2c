"""The work behind the views, without a server."""

import io
import shlex
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from workbench import EXAMPLES

import psyparse
from psyparse.app import uploads as uploading
from psyparse.app.jobs.results import Comparing, Understanding
from psyparse.app.jobs.sentence import Explaining
from psyparse.app.jobs.stimuli import Checking, Sheet
from psyparse.app.repeating import call, command, program
from psyparse.app.uploads import Uploads
from psyparse.app.worker import answer_to

ONE = {"strategy": ["minimal-attachment"]}
SHEET = """nr;condition;control;critical;wording
1;bare;comma;6;While he ate * the cake was carried in.
1;comma;;6;While he ate, * the cake was carried in.
"""


@pytest.fixture
def uploads(tmp_path):
    (tmp_path / "root").mkdir()
    return Uploads(tmp_path / "root")


@pytest.fixture
def answer(tmp_path):
    return lambda job: answer_to(job, lambda *_: None, tmp_path / "root")


@pytest.fixture
def repeat(cli, tmp_path, monkeypatch):
    """Run an answer's commands in one new folder, and its Python in another."""

    def run(found, *files):
        assert found.error is None
        for name in ("shell", "python"):
            (tmp_path / name).mkdir()
            for file in files:
                (tmp_path / name / file.name).write_bytes(file.read_bytes())
            for needed in found.values.get("needed", []):
                (tmp_path / name / Path(needed).name).write_bytes(found.files[needed])
        monkeypatch.chdir(tmp_path / "shell")
        assert {cli(*shlex.split(line)[1:]).code for line in found.commands} == {0}
        monkeypatch.chdir(tmp_path / "python")
        exec(program(found.statements), {})
        return lambda name: {(tmp_path / x / name).read_bytes() for x in ("shell", "python")}

    return run


@pytest.mark.filterwarnings("ignore::psyparse.PsyparseWarning")
@pytest.mark.parametrize("text", ['-- She\'d said "$(no)" \\ twice.', "The keys is rusty."])
def test_a_sentence_is_repeated_exactly(answer, repeat, text):
    keywords = {"context": "-It's late.", **ONE, "checks": {"verb-agreement": 0}}
    found = answer(Explaining(text, keywords, charts=False))
    written = repeat(found)
    for name in ("explain.html", "every-check.html"):
        assert written(name) == {found.files[name]}


def test_a_typed_grammar_is_repeated_exactly(answer, repeat, uploads):
    keywords = {**ONE, "grammar": uploads.of_text("grammar.cfg", "S -> 'a' S | 'a'")}
    found = answer(Explaining("a a", keywords, charts=True))
    assert repeat(found)("explain.html") == {found.files["explain.html"]}


def test_a_sheet_is_repeated_with_its_layout_and_task(answer, repeat, uploads):
    layout = {"columns": {"item": "nr", "sentence": "wording"}, "region_mark": "*"}
    sheet = Sheet(uploads.of_text("-my sheet.csv", SHEET), layout)
    found = answer(Checking(sheet, {**ONE, "task": "maze"}))
    assert found.values["stimuli"][0].sentence == "While he ate the cake was carried in."
    assert repeat(found)("check.html") == {found.files["check.html"]}


def test_plain_sentences_need_no_design(answer, repeat, uploads):
    found = answer(Checking(Sheet(uploads.of_text("pasted.txt", "A dog ran."), {}), ONE))
    assert repeat(found)("check.html") == {found.files["check.html"]}


@pytest.mark.filterwarnings("ignore::psyparse.PsyparseWarning")
def test_a_report_is_repeated_and_its_labels_run_no_code(answer, repeat, uploads, tmp_path):
    code = f"__import__('os').mkdir('{tmp_path / 'ran'}')"
    lines = (EXAMPLES / "stimuli.csv").read_text().splitlines()[:17]
    text = "\n".join(lines).replace("verb,", f"{code},", 1).replace(",sentence", ",wording", 1)
    sheet = Sheet(uploads.of_text("sheet.csv", text), {"columns": {"sentence": "wording"}})
    times = uploads.copy(EXAMPLES / "simulated-results.txt")
    results = Understanding((times,), None, {"where": ["subject!=1700000000_simulated01"]})
    keywords = {
        **ONE,
        "analysis": psyparse.Analysis(region=(0, 0), factors=f"{code},punctuation"),
        "preprocessing": psyparse.Preprocessing(max_rt=3000.0, correct_only=True),
    }
    found = answer(Comparing(sheet, results, keywords))
    written = repeat(found, times)
    archive = zipfile.ZipFile(io.BytesIO(found.files["report.zip"]))
    for name in ("report/summary.csv", "report/methods.md", "report/recipe.toml"):
        assert written(name) == {archive.read(name)}
    assert b"23 simulated participants" in archive.read("report/methods.md")
    assert b"mkdir" in archive.read("report/factorial.csv") and not (tmp_path / "ran").exists()
    assert [x for x in archive.namelist() if b"files-" in archive.read(x)] == []
    assert found.notes and "files-" not in "".join(found.notes)


def test_an_edited_column_does_not_undo_an_edited_unit(answer, uploads):
    rows = "item,position,rt,other\n1,1,300,400\n1,2,310,410\n"
    recipe = uploads.of_text("recipe.toml", 'version = 1\n[[files]]\ncolumns = {rt = "rt"}')
    edits = {"columns": {"rt": "other"}, "unit": "microseconds"}
    with pytest.warns(psyparse.PsyparseWarning, match="another unit"):
        read = Understanding((uploads.of_text("a.csv", rows),), recipe, edits).read()
    assert read.times["rt"].tolist() == [0.4, 0.41]


def test_a_limit_that_was_typed_is_shown_even_if_it_is_the_usual_one():
    limits = psyparse.Preprocessing(min_rt=100.0)
    assert command("compare", preprocessing=limits) == "psyparse compare --min-rt 100.0"
    assert call("f", limits) == "f(psyparse.Preprocessing(min_rt=100.0))"
    assert command("compare", analysis=psyparse.Analysis(factors="none")).endswith("--factors none")


def test_a_fault_of_our_own_is_reported_as_one(answer, capsys):
    @dataclass
    class Faulty:
        def run(self, *_):
            raise KeyError("x")

    assert "psyparse itself failed" in answer(Faulty()).error.message
    assert "KeyError" in capsys.readouterr().err


def test_a_model_that_cannot_be_loaded_is_blamed_on_its_own_field(answer, tmp_path):
    strategy = f"constraint-based:readout_model={tmp_path}"
    for field, keywords in [
        ("strategy", {"strategy": [strategy]}),
        ("use_model", {**ONE, "language_model": str(tmp_path)}),
    ]:
        assert answer(Explaining("A dog ran.", keywords, charts=False)).error.field == field


@pytest.mark.lm
def test_a_language_model_is_shown_and_repeated(answer, repeat):
    found = answer(Explaining("A dog ran.", {**ONE, "language_model": "distilgpt2"}, charts=False))
    assert b"distilgpt2" in found.files["explain.html"]
    assert repeat(found)("explain.html") == {found.files["explain.html"]}


def received(tmp_path, *names):
    paths = [tmp_path / "root" / str(index) for index in range(len(names))]
    for path in paths:
        path.write_text("abc")
    return [{"name": name, "datapath": str(x)} for name, x in zip(names, paths, strict=True)]


def test_a_files_name_cannot_leave_its_folder(uploads, tmp_path):
    names = ["../../a.csv", "..", "C:\\b.csv", "é" * 300 + ".csv", "Müller 1.csv"]
    paths = uploads.take(received(tmp_path, *names))
    assert {path.parent.parent for path in paths} == {tmp_path / "root"}
    assert [x.name for x in paths] == [
        ".._.._a.csv", "upload", "C__b.csv", "é" * 98 + ".csv", "Müller 1.csv",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("names", "message"), [(["a.csv", "A.csv"], "same name"), (["a", "b", "c"], "limit")]
)
def test_a_refused_upload_leaves_nothing(uploads, tmp_path, monkeypatch, names, message):
    monkeypatch.setattr(uploading, "MAX_BYTES", 8)
    with pytest.raises(psyparse.InputError, match=message):
        uploads.take(received(tmp_path, *names))
    assert [*(tmp_path / "root").iterdir()] == []
