"""Raw results: how they are understood, and the report on them."""

import io
import tempfile
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import psyparse
from psyparse.app.jobs.base import Answer, FieldError, Progress, beside
from psyparse.app.jobs.models import load_models
from psyparse.app.jobs.stimuli import Sheet
from psyparse.app.repeating import call, command
from psyparse.data.opening import open_file
from psyparse.data.recipes.rules import Recipe
from psyparse.data.sample import in_whole_ms, sample_trial, tally
from psyparse.data.tables.writing import write_table
from psyparse.data.times import ReadTimes, as_recipe, overruled
from psyparse.errors import InputError

_FIRST_ROWS = 8
_RECIPE, _TIMES, _LEDGER, _REPORT = "recipe.toml", "times.csv", "ledger.csv", "report"


@dataclass(frozen=True)
class Understanding:
    """Files of results, with any recipe that came with them, and the user's edits to it.

    `edits` are named as the lines of a recipe are.
    """

    files: tuple[Path, ...]
    recipe: Path | None
    edits: dict[str, Any]

    @property
    def is_guessed(self) -> bool:
        return not (self.recipe or self.edits)

    @property
    def source(self) -> Path | list[Path]:
        return list(self.files) if self.files[1:] else self.files[0]

    def _edited(self) -> Recipe:
        """A changed column has the unit guessed again, so the other edits come after it."""
        lines = dict(self.edits)
        options = {x: lines.pop(x, None) for x in ("columns", "encoding", "measure", "headers")}
        recipe = overruled(as_recipe(self.recipe), where=lines.pop("where", ()), **options)
        return replace(recipe, files=[replace(rules, **lines) for rules in recipe.files])

    def read(self) -> ReadTimes:
        with beside("files"):
            return psyparse.read_results(self.source, recipe=self._edited())

    def run(self, answer: Answer, progress: Progress) -> None:
        progress("Reading the files", 0, 0)
        # The menus need the headers most when the times cannot be read.
        with suppress(InputError):
            rules = self._edited().rules_for(self.files[0].name)
            opened = open_file(self.files[0], replace(rules, columns={}))
            top = opened.table.frame.head(_FIRST_ROWS).astype("string").fillna("")
            answer.values |= {"headers": [*top], "top": top.values.tolist(), "rules": opened.rules}
        read = self.read()
        with tempfile.TemporaryDirectory() as scratch:
            write_table(in_whole_ms(read.times), Path(scratch, _TIMES))
            write_table(read.ledger, Path(scratch, _LEDGER))
            read.recipe.save(Path(scratch, _RECIPE))
            if not self.is_guessed:
                answer.need(Path(scratch, _RECIPE))
            answer.files |= {x.name: x.read_bytes() for x in Path(scratch).iterdir()}
        answer.values |= {
            "rules": read.recipe.files[0],
            "tally": tally(read.times),
            "sample": sample_trial(read.times),
            "steps": read.book.steps().to_dict("records"),
            "recipe": read.recipe.text(),
        }
        recipe = {} if self.is_guessed else {"recipe": _RECIPE}
        answer.commands = [
            command("convert", *self.files, **recipe, out=_TIMES, ledger_out=_LEDGER)
        ]
        answer.statements = [
            call("read = psyparse.read_results", self.source, **recipe),
            "times, ledger = read.times, read.ledger",
        ]


@dataclass(frozen=True)
class Comparing:
    """`keywords` are those of `compare`."""

    sheet: Sheet
    results: Understanding
    keywords: dict[str, Any]

    def run(self, answer: Answer, progress: Progress) -> None:
        load_models(self.keywords, progress)
        progress("Reading the files", 0, 0)
        keywords = dict(self.keywords)
        answer.need(self.sheet.path)
        arguments = self.sheet.path, self.results.source
        with tempfile.TemporaryDirectory() as scratch:
            if self.sheet.layout or not self.results.is_guessed:
                keywords["recipe"] = Path(scratch, _RECIPE)
                self._recipe().save(keywords["recipe"])
                answer.need(keywords["recipe"])
            try:
                result = psyparse.compare(
                    *arguments, progress=partial(progress, "Reading and fitting"), **keywords
                )
            except InputError as error:
                raise self._blamed(str(error)) from None
            progress("Writing the report", 0, 0)
            page = result.save(Path(scratch, _REPORT))
            answer.files |= {page.name: page.read_bytes(), "report.zip": _zipped(page.parent)}
        files = self.sheet.path, *self.results.files
        answer.commands = [command("compare", *files, **keywords, out=_REPORT)]
        answer.statements = [
            call("result = psyparse.compare", *arguments, **keywords),
            call("result.save", _REPORT),
        ]

    def _recipe(self) -> Recipe:
        """The one that the view shows, with how the sheet is read."""
        recipe, layout = self.results.read().recipe, self.sheet.layout
        return replace(
            recipe,
            stimuli={**recipe.stimuli, **layout.get("columns", {})},
            region_mark=layout.get("region_mark", recipe.region_mark),
        )

    def _blamed(self, message: str) -> FieldError:
        """A message begins with the file that is at fault."""
        if message.startswith(str(self.sheet.path)):
            return FieldError("sheet", message)
        return FieldError("factors" if "factor" in message else "", message)


def _zipped(folder: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, file.relative_to(folder.parent))
    return content.getvalue()
