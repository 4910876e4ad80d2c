"""Release 0.2.0's documented Python, tables and files keep working. Nothing here may be edited."""

import json
import re
import shutil
import sys
from pathlib import Path
from types import ModuleType

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import psyparse

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
#: Where the documented Python looks for each input, and where that is in the repository.
INPUTS = {
    "stimuli.csv": "examples/stimuli.csv",
    "simulated-results.txt": "examples/simulated-results.txt",
    "stimuli/nps.csv": "stimuli/nps.csv",
    "tests/stats/lme4/data.csv": "tests/stats/lme4/data.csv",
}
COMPARED = (
    "words effects models tests curves joined exclusions unmatched means factorial factorial_span"
    " simple_effects"
)
SCORED = "scores words effects predictions coefficients choices"


def run_documented(folder):
    """Run the blocks in a folder, and give the names that they leave behind."""
    for name, source in INPUTS.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / source, folder / name)
    program = ModuleType("documented")
    names = vars(program)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setitem(sys.modules, "documented", program)
        for page in (HERE / "documented-2.md").read_text(encoding="utf-8").split("\n## ")[1:]:
            title = page.partition("\n")[0]
            for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
                if "with `rt`" in block:  # This block leaves its input to the reader.
                    names["words"] = names["words"].assign(rt=names["words"]["predicted_rt"])
                exec(compile(block, title, "exec", optimize="unchecked" in title), names)
    plt.close("all")
    return names


def tables_of(folder, compared):
    stimuli, times = folder / "stimuli.csv", folder / "simulated-results.txt"
    words = psyparse.simulate(stimuli)
    scored = psyparse.benchmark(stimuli, times=times, words=words)
    horse = ["The horse fell."]
    return {
        "simulate": words,
        "simulate by region": psyparse.by_region(words),
        "simulate trials": psyparse.simulate(
            horse, grammar="textbook", strategy="readers:size=2,trials=true"
        ),
        "predict_effects": psyparse.predict_effects(words),
        "power": psyparse.power(stimuli, participants=[8], runs=2),
        "explain probes": psyparse.explain("The", grammar="textbook", probes="horse").probes,
        **{f"compare {name}": getattr(compared, name) for name in COMPARED.split()},
        **{f"benchmark {name}": getattr(scored, name) for name in SCORED.split()},
    }


def stored(name):
    return json.loads((HERE / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("release-2")


@pytest.fixture(scope="module")
def names(folder):
    return run_documented(folder)


def test_the_documented_python_writes_the_documented_files(folder, names):
    for name in ("planes.html", "normed.model", "link.json", "tree.pdf"):
        assert (folder / name).stat().st_size, name
    assert set(stored("outputs-2.json")["report"]) <= {p.name for p in folder.glob("report/*")}


def test_every_table_has_its_columns(folder, names):
    tables = tables_of(folder, names["result"])
    promised = stored("outputs-2.json")["columns"]
    lost = {name: set(columns) - set(tables[name]) for name, columns in promised.items()}
    assert {name: columns for name, columns in lost.items() if columns} == {}


@pytest.mark.parametrize("version", [2, 3])
def test_a_stored_link_predicts_the_same_before_and_after_saving(version, tmp_path):
    words = pd.read_csv(HERE / "linked-words.csv")
    assert stored(f"link-{version}.json")["version"] == version
    link = psyparse.Link.load(HERE / f"link-{version}.json")
    link.save(tmp_path / "again.json")
    for each in (link, psyparse.Link.load(tmp_path / "again.json")):
        assert each.predict(words).tolist() == pytest.approx(words[f"rt_{version}"].tolist())


def test_a_stored_link_keeps_its_track_record():
    words = pd.read_csv(HERE / "linked-words.csv").rename(columns={"rt_3": "predicted_rt"})
    (found,) = psyparse.predict_effects(words, link=HERE / "link-3.json").to_dict("records")
    promised = stored("outputs-2.json")["effect of link-3.json"]
    assert {column: found[column] for column in promised} == promised


def test_a_stored_link_serves_a_simulation():
    words = psyparse.simulate(["The horse fell."], grammar="english-1", link=HERE / "link-2.json")
    assert words["predicted_rt"].notna().all()
