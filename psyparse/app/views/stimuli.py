"""The Stimuli view."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from shiny import Inputs, Outputs, Session, module, reactive, req, ui

from psyparse.app.jobs.base import beside
from psyparse.app.jobs.stimuli import Checking, Sheet
from psyparse.app.offer import Offer
from psyparse.app.repeating import given
from psyparse.app.uploads import Uploads
from psyparse.app.views import fields
from psyparse.app.views.panel import Panel, Workbench, panel_ui
from psyparse.app.views.sentence import Example
from psyparse.app.views.sheet import HINT, serve_sheet_field, tutorial_file
from psyparse.incremental.strategies import DEFAULT_STRATEGY
from psyparse.measures.tasks import SELF_PACED, TASKS
from psyparse.options import pairs

_PASTED = "pasted.txt"


@module.ui
def stimuli_ui(offer: Offer) -> ui.Tag:
    return fields.view(
        [
            fields.upload("sheet", "Sheet of stimuli", HINT),
            fields.lines(
                "pasted",
                "Or paste it, with its headers",
                hint="Ctrl+Enter reads it.",
                rows=3,
                spellcheck="false",
            ),
            fields.action("Use the tutorial's sheet", "tutorial"),
            fields.theory_fields(offer, [DEFAULT_STRATEGY]),
            fields.menu("task", "Task", "--task", TASKS),
            fields.fold(
                "How the sheet is read",
                fields.lines("columns", "Headers", "--column", "One NAME=HEADER a line.", rows=2),
                fields.line("region_mark", "Mark between regions", "--region-mark"),
            ),
            fields.fold("Language model", fields.model_fields(offer)),
        ],
        panel_ui("stimuli"),
    )


@module.server
def stimuli_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    bench: Workbench,
    uploads: Uploads,
    path: reactive.Value[Path | None],
    opened: reactive.Value[Example | None],
    is_shown: Callable[[], bool],
) -> Callable[[], dict[str, Any]]:
    """Returns what gives the sheet's layout."""
    panel = Panel("stimuli", bench, session)
    serve_sheet_field(session, uploads, path)

    def layout() -> dict[str, Any]:
        with beside("columns"):
            columns = pairs(fields.typed_lines(input, "columns"))
        return given(columns=columns, region_mark=fields.typed(input, "region_mark"))

    @panel.follow
    def _wanted() -> Checking | None:
        req(is_shown())  # A sheet that was chosen for the results can wait.
        if not (sheet := path()):
            return None
        keywords = fields.theory_keywords(input, bench.offer)
        if (task := fields.chosen(input, "task", TASKS)) != SELF_PACED:
            keywords["task"] = task
        return Checking(Sheet(sheet, layout()), keywords)

    @reactive.effect
    @reactive.event(input.pasted)
    def _paste() -> None:
        if fields.typed(input, "pasted"):  # A first cell may be empty, so nothing is stripped.
            path.set(uploads.of_text(_PASTED, str(input.pasted())))

    @reactive.effect
    @reactive.event(input.tutorial)
    def _tutorial() -> None:
        path.set(uploads.copy(tutorial_file("stimuli.csv")))

    @reactive.effect
    @reactive.event(input.open)
    def _open() -> None:
        if (answer := panel.answer()) and "stimuli" in (found := answer.values):
            row = found["stimuli"][int(input.open())]
            opened.set(
                Example(
                    row.sentence,
                    row.context,
                    row.critical,
                    link_for=found["link_for"],
                    keywords=found["keywords"],
                )
            )

    return layout
