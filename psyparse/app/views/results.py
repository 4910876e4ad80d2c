"""The Results view."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from shiny import Inputs, Outputs, Session, module, reactive, render, ui

import psyparse
from psyparse.app.jobs.base import FieldError, beside
from psyparse.app.jobs.results import Comparing, Understanding
from psyparse.app.jobs.stimuli import Sheet
from psyparse.app.offer import Offer
from psyparse.app.repeating import changed, flag_for, given
from psyparse.app.uploads import Uploads
from psyparse.app.views import fields, recipe
from psyparse.app.views.panel import Panel, Workbench, panel_ui
from psyparse.app.views.sheet import HINT, on_upload, serve_sheet_field, tutorial_file
from psyparse.errors import InputError
from psyparse.experiments.inputs import name_of
from psyparse.experiments.theories import USUAL_STRATEGIES
from psyparse.measures.tasks import TASKS
from psyparse.options import read_region
from psyparse.stats.preprocessing import SCALES

_NUMBERS = {
    "min_rt": "Shortest time, in ms",
    "max_rt": "Longest time, in ms",
    "trim_sd": "Trim at so many SDs",
    "min_accuracy": "Lowest accuracy, 0 to 1",
}
_TASKS = {"": "as the files suggest", **dict(zip(TASKS, TASKS, strict=True))}
_BY_REGION = {"": "no", "sum": "by their sum", "mean": "by their mean"}


@module.ui
def results_ui(offer: Offer) -> ui.TagList:
    about = "Choose all your files at once, and a recipe.toml with them if you have one."
    reading = fields.view(
        [
            ui.h2("1. Read the results"),
            fields.upload("files", "Raw files", about, multiple=True),
            fields.action("Use the tutorial's files", "tutorial"),
            ui.div(recipe.recipe_fields(), class_="recipe"),
        ],
        panel_ui("reading"),
    )
    report = fields.view(
        [
            ui.h2("2. Compare"),
            fields.upload("sheet", "Sheet of stimuli", HINT),
            fields.line("factors", "Factors", "--factors", "Columns, as in verb,punctuation."),
            fields.line("region", "Words to test", "--region", "From the critical one, as in 0:2."),
            fields.fold(
                "Theories and task",
                fields.theory_fields(offer, USUAL_STRATEGIES),
                fields.menu("task", "Task", "--task", _TASKS),
                fields.line("language", "Language", "--language", "A code such as de, if not en."),
                fields.model_fields(offer),
            ),
            fields.fold(
                "Exclusions and scale",
                *(fields.line(name, label, flag_for(name)) for name, label in _NUMBERS.items()),
                ui.input_checkbox("correct_only", "Drop wrongly answered trials"),
                fields.menu("scale", "Scale", "--scale", list(SCALES)),
                fields.menu("by_region", "Join words into regions", "--by-region", _BY_REGION),
            ),
            fields.action("Run compare", "run", class_="primary"),
        ],
        ui.div(ui.output_text("outdated"), class_="outdated", role="status"),
        panel_ui("report"),
    )
    return ui.TagList(reading, report)


@module.server
def results_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    bench: Workbench,
    uploads: Uploads,
    sheet: reactive.Value[Path | None],
    layout: Callable[[], dict[str, Any]],
) -> None:
    reading, report = Panel("reading", bench, session), Panel("report", bench, session)
    files: reactive.Value[tuple[Path, ...]] = reactive.Value(())

    def use(paths: tuple[Path, ...]) -> None:
        """A recipe alone is for the files that are there. Edits to another recipe are dropped."""
        times, recipes = _sorted(paths)
        if recipes[1:]:
            raise InputError("choose one recipe at most")
        files.set((*(times or _sorted(files())[0]), *recipes))
        recipe.reset()

    on_upload(session, "files", uploads, use)
    serve_sheet_field(session, uploads, sheet)

    def understanding() -> Understanding | None:
        times, recipes = _sorted(files())
        return (
            Understanding(times, next(iter(recipes), None), recipe.edits(input)) if times else None
        )

    reading.follow(understanding)

    def comparing() -> Comparing:
        if not (results := understanding()):
            raise FieldError("", "choose the raw files first, in step 1")
        if not (path := sheet()):
            raise FieldError("sheet", "choose the sheet of stimuli that these results are for")
        try:
            stimuli = Sheet(path, layout())
        except FieldError as error:
            raise FieldError("sheet", f"in the Stimuli view, {error.message}") from None
        return Comparing(stimuli, results, _keywords(input, bench.offer))

    @reactive.effect
    @reactive.event(input.run)
    async def _run() -> None:
        await report.start(comparing)

    @reactive.effect
    @reactive.event(reading.answer, ignore_none=False)
    async def _offer_choices() -> None:
        if isinstance(job := reading.job(), Understanding):
            await recipe.offer_choices(session, reading.answer(), job)

    @reactive.effect
    @reactive.event(input.undo)
    def _undo() -> None:
        recipe.reset()

    @reactive.effect
    @reactive.event(input.tutorial)
    def _tutorial() -> None:
        sheet.set(uploads.copy(tutorial_file("stimuli.csv")))
        use((uploads.copy(tutorial_file("simulated-results.txt")),))

    @render.text
    def files_in_use() -> str:
        names = [name_of(paths, "") for paths in _sorted(files()) if paths]
        return f"In use: {', with '.join(names)}" if names else ""

    @render.text
    def outdated() -> str:
        answer = report.answer()
        try:
            if not answer or answer.error or comparing() == report.job():
                return ""
        except FieldError:
            pass
        return "The files or settings have changed since this report. Run compare again."


def _sorted(paths: tuple[Path, ...]) -> tuple[tuple[Path, ...], tuple[Path, ...]]:
    """The files of times, and the recipes."""
    recipes = tuple(path for path in paths if path.suffix.lower() == ".toml")
    return tuple(path for path in paths if path not in recipes), recipes


def _keywords(inputs: Inputs, offer: Offer) -> dict[str, Any]:
    keywords = fields.theory_keywords(inputs, offer)
    if keywords["strategy"] == list(USUAL_STRATEGIES):
        del keywords["strategy"]
    tests = _built(
        psyparse.Analysis,
        given(region=_region(inputs), factors=fields.typed(inputs, "factors")),
    )
    exclusions = {name: _number(inputs, name) for name in _NUMBERS if fields.typed(inputs, name)}
    exclusions |= given(
        correct_only=bool(inputs.correct_only()),
        scale=fields.chosen(inputs, "scale", SCALES),
        by_region=fields.chosen(inputs, "by_region", _BY_REGION),
    )
    return keywords | given(
        task=fields.chosen(inputs, "task", _TASKS),
        language=fields.typed(inputs, "language"),
        analysis=tests,
        preprocessing=_built(psyparse.Preprocessing, exclusions),
    )


def _built(kind: type, values: dict[str, Any]) -> Any:
    """Settings, or None if they are the usual ones. The first field that spoils them is blamed."""
    try:
        made = kind(**values)
    except InputError as error:
        spoiling = (name for name in values if _is_refused(kind, {name: values[name]}))
        raise FieldError(next(spoiling, next(iter(values))), str(error)) from None
    return made if changed(made) else None


def _is_refused(kind: type, values: dict[str, Any]) -> bool:
    try:
        kind(**values)
    except InputError:
        return True
    return False


def _region(inputs: Inputs) -> tuple[int, int] | None:
    with beside("region"):
        return read_region(text) if (text := fields.typed(inputs, "region")) else None


def _number(inputs: Inputs, name: str) -> float:
    try:
        return float(text := fields.typed(inputs, name))
    except ValueError:
        message = f"Invalid value for '{flag_for(name)}': {text!r} is not a valid float."
        raise FieldError(name, message) from None
