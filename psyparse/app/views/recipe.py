"""The menus that edit a recipe. Each begins as guessed, and then says what the guess was."""

from dataclasses import fields as lines_of
from typing import Any

from shiny import Inputs, Session, ui

from psyparse.app.jobs.base import Answer, FieldError
from psyparse.app.jobs.results import Understanding
from psyparse.app.repeating import given
from psyparse.app.views import fields
from psyparse.data.labs.eyetracking import MEASURE_NAMES
from psyparse.data.recipes.rules import Rules

_COLUMNS = {
    "subject": "Subject",
    "item": "Item",
    "condition": "Condition",
    "joined": "joined with",
    "position": "Position",
    "word": "Word",
    "rt": "Reading time",
    "correct": "Accuracy",
}
_CHOICES = {each.name: each.metadata.get("choices", ()) for each in lines_of(Rules)}
_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "space", "|": "bar"}
_ENCODINGS = (
    "utf-8",
    "utf-16",
    *(f"cp{x}" for x in range(1250, 1258)),
    "cp932",
    "gbk",
    "mac_roman",
)
#: The other lines that have a menu, with each one's label and values.
_LINES: dict[str, tuple[str, tuple[Any, ...]]] = {
    "unit": ("Unit", _CHOICES["unit"]),
    "cumulative": ("Times add up", _CHOICES["cumulative"]),
    "row": ("A row holds a", _CHOICES["row"]),
    "numbering": ("Positions from", _CHOICES["numbering"]),
    "measure": ("Eye movements", MEASURE_NAMES),
    "format": ("Format", _CHOICES["format"]),
    "delimiter": ("Delimiter", tuple(_DELIMITERS)),
    "header_row": ("Header row", tuple(range(11))),
    "encoding": ("Encoding", _ENCODINGS),
}
_TEXTS = ("where", "missing", "headers", "sheet_name")
_GUESSED = {"": "Guessed"}


def recipe_fields() -> ui.TagList:
    return ui.TagList(
        ui.div(
            *(fields.menu(name, label, "", _GUESSED) for name, label in _COLUMNS.items()),
            *(fields.menu(name, _LINES[name][0], "", _GUESSED) for name in ("unit", "cumulative")),
            class_="menus",
        ),
        fields.fold(
            "More of the recipe",
            ui.div(
                *(fields.menu(x, label, "", _GUESSED) for x, (label, _) in [*_LINES.items()][2:]),
                fields.line("sheet_name", "Worksheet"),
                class_="menus",
            ),
            fields.lines("where", "Rows to keep", "--where", "One COLUMN=VALUE a line.", rows=2),
            fields.line("missing", "Marks for no time", hint="Separate them with commas."),
            fields.line("headers", "Names for the columns", "--headers", "For a file with none."),
        ),
        fields.action("Undo my changes", "undo"),
    )


def reset() -> None:
    for name in (*_COLUMNS, *_LINES):
        ui.update_select(name, selected="")
    for name in _TEXTS:
        ui.update_text(name, value="")


def edits(inputs: Inputs) -> dict[str, Any]:
    """What the user has changed. A header is sent after a sign, since an empty one means none."""
    columns = {name: str(inputs[name]())[1:] for name in _COLUMNS if inputs[name]()}
    if second := columns.pop("joined", ""):
        if not columns.get("condition"):
            raise FieldError("joined", "choose the first of the two columns under Condition")
        columns["condition"] += f"+{second}"
    found = given(
        columns=columns,
        where=fields.typed_lines(inputs, "where"),
        sheet=fields.typed(inputs, "sheet_name"),
        **{name: _listed(fields.typed(inputs, name)) for name in ("missing", "headers")},
    )
    for name, (_, values) in _LINES.items():
        if place := fields.chosen(inputs, name, ["", *map(str, range(len(values)))]):
            found[name] = values[int(place)]
    return found


def _listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")] if text else []


async def offer_choices(session: Session, answer: Answer | None, job: Understanding) -> None:
    """Fill the menus with the file's headers, and with what was guessed."""

    def unedited(value: Any) -> tuple[str, str]:
        how = "as read" if job.recipe else "guessed"
        return "", how.capitalize() if value is None else f"{_shown(value)} ({how})"

    found, edited = answer.values if answer else {}, job.edits
    rules, headers = found.get("rules", Rules()), found.get("headers", [])
    menus: dict[str, object] = {}
    for name in _COLUMNS:
        guess = None if name in edited.get("columns", {}) else rules.columns.get(name)
        own = [(f"={header}", header) for header in headers]
        first = [("", "nothing")] if name == "joined" else [unedited(guess), ("=", "none")]
        menus[session.ns(name)] = [*first, *own]
    for name, (_, values) in _LINES.items():
        guess = None if name in edited else getattr(rules, name)
        own = [(str(place), _shown(value)) for place, value in enumerate(values)]
        menus[session.ns(name)] = [unedited(guess), *own]
    await session.send_custom_message("menus", menus)


def _shown(value: Any) -> str:
    return _DELIMITERS.get(value, str(value or "none"))
