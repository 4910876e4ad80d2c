"""The page with its three views, and what they share."""

from pathlib import Path

from htmltools import HTMLDependency
from shiny import App, Inputs, Outputs, Session, reactive, ui

from psyparse import __version__
from psyparse.app.uploads import Uploads
from psyparse.app.views.panel import Workbench
from psyparse.app.views.results import results_server, results_ui
from psyparse.app.views.sentence import Example, sentence_server, sentence_ui
from psyparse.app.views.stimuli import stimuli_server, stimuli_ui

_STATIC = Path(__file__).parents[1] / "static"
# The page needs neither, and the guard would block their inline scripts.
_UNUSED = ("shiny-busy-indicators", "bootstrap-datepicker")
_ENDED = (
    "This page has lost its connection, and its uploads are deleted. If psyparse app is still "
    "running, reload the page."
)


def shiny_app(bench: Workbench) -> App:
    page = ui.page_bootstrap(
        *(HTMLDependency(name, "9999") for name in _UNUSED),  # The newest version wins.
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.link(rel="stylesheet", href="static/app.css"),
            ui.tags.script(src="static/app.js"),
        ),
        ui.p(_ENDED, id="ended", role="alert", hidden=True),
        ui.tags.main(
            ui.h1("psyparse ", ui.tags.small(__version__)),
            ui.navset_underline(
                ui.nav_panel("Sentence", sentence_ui("sentence", bench.offer)),
                ui.nav_panel("Stimuli", stimuli_ui("stimuli", bench.offer)),
                ui.nav_panel("Results", results_ui("results", bench.offer)),
                id="view",
            ),
        ),
        # With this, the browser keeps one process for such frames, and starts none for each page.
        ui.tags.iframe(srcdoc=".", sandbox="allow-scripts", style="display: none"),
        title="psyparse",
        lang="en",
    )

    def server(input: Inputs, output: Outputs, session: Session) -> None:
        uploads = Uploads(bench.root)
        session.on_ended(uploads.delete)
        sheet: reactive.Value[Path | None] = reactive.Value(None)
        opened: reactive.Value[Example | None] = reactive.Value(None)
        sentence_server("sentence", bench, uploads, opened)
        layout = stimuli_server(
            "stimuli", bench, uploads, sheet, opened, lambda: input.view() == "Stimuli"
        )
        results_server("results", bench, uploads, sheet, layout)

    return App(page, server, static_assets={"/static": _STATIC})
