"""The sheet of stimuli, which two views share, and the taking of uploads."""

from collections.abc import Callable
from pathlib import Path

from shiny import Session, reactive, render

from psyparse.app.jobs.base import FieldError, beside
from psyparse.app.uploads import Uploads
from psyparse.app.views.panel import show_error
from psyparse.files import shipped_folder

HINT = "A table or workbook with a row for each sentence."


def tutorial_file(name: str) -> Path:
    return shipped_folder("examples") / name


def on_upload(
    session: Session, name: str, uploads: Uploads, use: Callable[[tuple[Path, ...]], object]
) -> None:
    """Hand on the files that arrive in a field. If they are refused, the earlier ones stay."""

    @reactive.effect
    @reactive.event(session.input[name])
    async def _take() -> None:
        refusal = None
        try:
            with beside(name):
                use(uploads.take(session.input[name]()))
        except FieldError as error:
            refusal = error
        await show_error(session, name, refusal)


def serve_sheet_field(
    session: Session, uploads: Uploads, path: reactive.Value[Path | None]
) -> None:
    on_upload(session, "sheet", uploads, lambda files: path.set(files[0]))

    @session.output
    @render.text
    def sheet_in_use() -> str:
        return f"In use: {sheet.name}" if (sheet := path()) else ""
