"""Fields, each with a place for its error, and the reading of their values.

A page can send any value for any field, so a menu's value is checked as strictly as typed text.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from shiny import Inputs, module, ui

from psyparse.app.jobs.base import FieldError
from psyparse.app.offer import Offer
from psyparse.app.uploads import MAX_BYTES, MAX_MB, TOO_LARGE


def error_line(name: str) -> ui.Tag:
    return ui.p(id=module.resolve_id(f"{name}_error"), class_="error", role="alert")


def field(name: str, control: ui.Tag, hint: str = "") -> ui.Tag:
    below = hint and ui.p(hint, id=module.resolve_id(f"{name}_hint"), class_="hint")
    return ui.div(control, error_line(name), below, class_="field")


def labelled(label: str, flag: str) -> ui.TagList:
    """Messages name the command line's flags, so the labels do too."""
    return ui.TagList(label, " ", flag and ui.code(flag))


def line(name: str, label: str, flag: str = "", hint: str = "", **options: Any) -> ui.Tag:
    """One line of text, which is sent by Enter or by leaving it."""
    control = ui.input_text(name, labelled(label, flag), update_on="blur", **options)
    return field(name, control, hint)


def lines(name: str, label: str, flag: str = "", hint: str = "", **options: Any) -> ui.Tag:
    control = ui.input_text_area(name, labelled(label, flag), update_on="blur", **options)
    return field(name, control, hint)


def menu(
    name: str, label: str, flag: str, choices: Mapping[str, str] | Sequence[str], hint: str = ""
) -> ui.Tag:
    listed = dict(choices) if isinstance(choices, Mapping) else list(choices)
    return field(name, ui.input_select(name, labelled(label, flag), listed), hint)


def upload(name: str, label: str, hint: str, multiple: bool = False) -> ui.Tag:
    prompt = (
        f"Choose {'files' if multiple else 'a file'}, or drop {'them' if multiple else 'it'} here"
    )
    control = ui.input_file(name, label, multiple=multiple, button_label=prompt)
    control.attrs.update(data_limit=MAX_BYTES, data_too_large=TOO_LARGE)
    in_use = ui.div(ui.output_text(f"{name}_in_use"), class_="in-use")
    return field(name, ui.div(control, in_use), f"{hint} The limit is {MAX_MB} MB.")


def action(label: str, name: str, value: int = 0, **attributes: Any) -> ui.Tag:
    """A button that sets the input `name` to `value` each time that it is pressed."""
    sent: dict[str, Any] = {"data_send": module.resolve_id(name), "data_value": value}
    return ui.tags.button(label, type="button", **sent, **attributes)


def fold(title: str, *contents: Any) -> ui.Tag:
    return ui.tags.details(ui.tags.summary(title), *contents)


def view(sidebar: Sequence[Any], *main: Any, top: ui.Tag | None = None) -> ui.Tag:
    """`top` stands over the main part, and the Tab key reaches it before the sidebar."""
    return ui.div(top, ui.div(*sidebar, class_="side"), ui.div(*main, class_="main"), class_="view")


def theory_fields(offer: Offer, selected: Sequence[str]) -> ui.Tag:
    label = labelled("Theories", "--strategy")
    warning = ui.tags.small("It downloads a language model.")
    choices = {x: ui.span(x, warning if loads else None) for x, loads in offer.strategies.items()}
    return field(
        "strategy", ui.input_checkbox_group("strategy", label, choices, selected=[*selected])
    )


def model_fields(offer: Offer) -> ui.TagList:
    # With a menu alone, each arrow key would start a download.
    hint = "It needs psyparse[lm], and is downloaded from Hugging Face the first time."
    return ui.TagList(
        menu("language_model", "Language model", "--language-model", offer.language_models),
        field("use_model", ui.input_checkbox("use_model", "Use this model"), hint),
    )


def theory_keywords(inputs: Inputs, offer: Offer) -> dict[str, Any]:
    """The values of `theory_fields` and `model_fields`, as the public functions take them."""
    keywords: dict[str, Any] = {"strategy": several(inputs, "strategy", offer.strategies)}
    if not keywords["strategy"]:
        raise FieldError("strategy", "choose at least one theory")
    if inputs.use_model():
        keywords["language_model"] = chosen(inputs, "language_model", offer.language_models)
    return keywords


def typed(inputs: Inputs, name: str) -> str:
    return str(inputs[name]() or "").strip()


def typed_lines(inputs: Inputs, name: str) -> list[str]:
    return [text.strip() for text in typed(inputs, name).splitlines() if text.strip()]


def chosen(inputs: Inputs, name: str, choices: Collection[str]) -> str:
    return _offered(name, typed(inputs, name), choices)


def several(inputs: Inputs, name: str, choices: Collection[str]) -> list[str]:
    return [_offered(name, str(value), choices) for value in inputs[name]() or ()]


def _offered(name: str, value: str, choices: Collection[str]) -> str:
    if value not in choices:
        raise FieldError(name, f"{value!r} is not one of the choices")
    return value
