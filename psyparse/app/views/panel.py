"""A part of a view that runs jobs, and shows their progress, their errors and their answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader
from shiny import Session, module, reactive, render, ui

from psyparse.app.jobs.base import Answer, FieldError, Job
from psyparse.app.lanes import Lane
from psyparse.app.offer import Offer
from psyparse.app.repeating import program
from psyparse.app.shelf import Shelf, address
from psyparse.app.views.fields import action, error_line
from psyparse.grammar.drawing import printable


@dataclass(frozen=True)
class Workbench:
    """What all open pages share. Each panel has the lane of its own name."""

    root: Path
    offer: Offer
    lanes: Mapping[str, Lane]
    shelf: Shelf


def panel_ui(name: str) -> ui.Tag:
    status = ui.div(
        ui.span(role="status"),
        ui.tags.progress(aria_label="Progress"),
        action("Stop", f"{name}_stop", class_="stop"),
        action("Start again", f"{name}_again", class_="again"),
        class_="status",
    )
    parts = status, error_line(name), ui.output_ui(f"{name}_answer")
    return ui.div(*parts, id=module.resolve_id(name), class_="panel", data_state="idle")


class Panel:
    """Only the newest job counts: starting one stops the one before."""

    def __init__(self, name: str, bench: Workbench, session: Session) -> None:
        self._name, self._bench, self._session = name, bench, session
        self._key = ""
        self._wanted: Callable[[], Job | None] = lambda: None
        self._task = reactive.ExtendedTask(self._run)
        self.job: reactive.Value[Job | None] = reactive.Value(None)
        self.answer: reactive.Value[Answer | None] = reactive.Value(None)
        #: Further values for the template.
        self.extra: Callable[[], dict[str, Any]] = dict
        session.on_ended(self._end)

        @session.output(id=f"{name}_answer")
        @render.ui
        def _answer() -> ui.HTML:
            return self._html()

        @reactive.effect
        async def _finish() -> None:
            if self._task.status() in ("success", "error"):
                job, answer = self._task.result()
                with reactive.isolate():
                    if job is self.job():
                        await self._show(answer)

        @reactive.effect
        @reactive.event(session.input[f"{name}_stop"])
        async def _stop() -> None:
            self._task.cancel()
            await self._show(None, "stopped", "Stopped.")

        @reactive.effect
        @reactive.event(session.input[f"{name}_again"])
        async def _again() -> None:
            await self.start(self._wanted)

    def follow(self, wanted: Callable[[], Job | None]) -> None:
        """Start a job whenever the fields ask for another."""

        @reactive.effect
        async def _follow() -> None:
            await self.start(wanted, anew=False)

    async def start(self, wanted: Callable[[], Job | None], anew: bool = True) -> None:
        """With `anew`, a job that has ended or was stopped is run again."""
        self._wanted, error = wanted, None
        try:
            job = wanted()
        except FieldError as refusal:
            job, error = None, refusal
        with reactive.isolate():
            if job and job == self.job() and (not anew or self._task.status() == "running"):
                return
        self.job.set(job)
        self._task.cancel()
        if job:
            await self._tell("busy")
            self._task.invoke(job)
        else:
            await self._show(Answer(error=error) if error else None)

    async def _run(self, job: Job) -> tuple[Job, Answer]:
        return job, await self._bench.lanes[self._name].run(job, partial(self._tell, "busy"))

    async def _show(self, answer: Answer | None, state: str = "idle", text: str = "") -> None:
        self._bench.shelf.drop(self._key)
        self._key = self._bench.shelf.put(answer.files if answer else {})
        self.answer.set(answer)
        await show_error(self._session, self._name, answer.error if answer else None)
        await self._tell(state, text)

    async def _tell(self, state: str, text: str = "", done: int = 0, total: int = 0) -> None:
        status = {"state": state, "text": text, "done": done, "total": total}
        await self._session.send_custom_message(
            "status", {"id": self._session.ns(self._name), **status}
        )

    def _html(self) -> ui.HTML:
        answer = self.answer()
        template = _templates().get_template(f"{self._name}.html")
        return ui.HTML(
            template.render(
                (answer.values if answer else {}) | self.extra(),
                answer=answer,
                link=partial(address, self._key),
                ns=self._session.ns,
                program=program,
            )
        )

    def _end(self) -> None:
        self._task.cancel()
        self._bench.shelf.drop(self._key)


async def show_error(session: Session, owner: str, error: FieldError | None) -> None:
    """Put a message beside its field, in place of the owner's last one."""
    field, text = (error.field or owner, printable(error.message)) if error else ("", "")
    message = {"owner": session.ns(owner), "field": field and session.ns(field), "text": text}
    await session.send_custom_message("error", dict(message))


@cache
def _templates() -> Environment:
    return Environment(
        loader=ChoiceLoader([PackageLoader("psyparse.app"), PackageLoader("psyparse.report")]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
