"""A sheet of stimuli: its predicted effects, and the items that stand out."""

import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import psyparse
from psyparse.app.jobs.base import Answer, Progress, beside
from psyparse.app.jobs.models import load_models
from psyparse.app.repeating import Code, call, command, given
from psyparse.comparison.preview import caution_lines
from psyparse.data.tables.writing import write_table
from psyparse.measures.tasks import usual_purpose
from psyparse.simulation.effects import effects_if_any
from psyparse.stats.joining import SENTENCE

_WORDS, _PAGE, _FIGURE = "words.csv", "check.html", "check.svg"


@dataclass(frozen=True)
class Sheet:
    """A file of stimuli. `layout` holds the `columns` and the `region_mark`, where given."""

    path: Path
    layout: dict[str, Any]

    def read(self) -> pd.DataFrame:
        with beside("sheet"):
            return psyparse.read_stimuli(self.path, **self.layout)


class Stimulus(NamedTuple):
    item: str
    condition: str
    sentence: str
    context: str
    critical: int
    #: Why it stands out, if it does.
    reasons: list[str]


@dataclass(frozen=True)
class Checking:
    """`keywords` are those of `simulate`."""

    sheet: Sheet
    keywords: dict[str, Any]

    def run(self, answer: Answer, progress: Progress) -> None:
        load_models(self.keywords, progress)
        progress("Reading the sentences", 0, 0)
        path, stimuli = self.sheet.path, self.sheet.read()
        keywords = self.keywords | self.sheet.layout
        words = psyparse.simulate(
            path, progress=partial(progress, "Reading the sentences"), **keywords
        )
        progress("Checking and drawing", 0, 0)
        effects = effects_if_any(words, keywords)
        check = psyparse.check_stimuli(words)
        with tempfile.TemporaryDirectory() as scratch:
            write_table(words, Path(scratch, _WORDS))
            for name in (_PAGE, _FIGURE):
                check.save(Path(scratch, name), effects=effects)
            answer.files |= {x.name: x.read_bytes() for x in Path(scratch).iterdir()}
        answer.need(path)
        answer.values |= {
            "glance": check.glance(effects),
            "cautions": caution_lines(effects),
            "findings": check.findings,
            "stimuli": _listed(stimuli, check.standouts),
            "link_for": usual_purpose(stimuli),
            "keywords": self.keywords,
        }
        answer.commands = [command("simulate", path, **keywords, out=_WORDS, plot=_PAGE)]
        answer.statements = [call("words = psyparse.simulate", path, **keywords)]
        shown = {}
        if effects is not None:
            task, shown["effects"] = given(task=keywords.get("task")), Code("effects")
            answer.statements += [call("effects = psyparse.predict_effects", Code("words"), **task)]
        answer.statements += [call("psyparse.check_stimuli(words).save", _PAGE, **shown)]


def _listed(stimuli: pd.DataFrame, standouts: pd.DataFrame) -> list[Stimulus]:
    reasons = standouts.groupby(SENTENCE)["reason"].agg(list).to_dict()
    rows = stimuli[list(Stimulus._fields[:-1])].fillna({"critical": 0})
    return [
        Stimulus._make([*row, reasons.get((row.item, row.condition), [])])
        for row in rows.itertuples(index=False)
    ]
