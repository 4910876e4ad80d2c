"""The Sentence view."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import pandas as pd
from shiny import Inputs, Outputs, Session, module, reactive, ui

import psyparse
from psyparse.app.jobs.sentence import FIRST_THEORIES, Explaining
from psyparse.app.offer import Offer
from psyparse.app.repeating import given
from psyparse.app.uploads import Uploads
from psyparse.app.views import fields
from psyparse.app.views.panel import Panel, Workbench, panel_ui
from psyparse.data.stimuli import bundled_stimuli
from psyparse.incremental.strategies import DEFAULT_STRATEGY
from psyparse.measures.tasks import EXPERIMENTS, TEXT

_ENGLISH, _TYPED = "english", "typed"
_GRAMMARS = {
    _ENGLISH: "english",
    "english-1": "english-1",
    "textbook": "textbook, with charts",
    _TYPED: "your own rules, with charts",
}
_LINKS = {TEXT: "ordinary text", EXPERIMENTS: "experiments"}
_RULES = """\
S -> NP VP
NP -> 'Ann' | 'stars' | 'binoculars' | NP PP
VP -> V NP | VP PP
PP -> P NP
V -> 'saw'
P -> 'with'
"""


@dataclass(frozen=True, eq=False)
class Example:
    """A sentence to put into the view. `word` is the number of the word to open at."""

    text: str
    context: str = ""
    word: int = 0
    grammar: str = _ENGLISH
    link_for: str = TEXT
    #: The theories and the language model, if they are to change.
    keywords: dict[str, Any] = field(default_factory=dict)


@cache
def _examples() -> list[Example]:
    """The classics without their controls, and a sentence for the charts."""
    rows = psyparse.read_stimuli(bundled_stimuli("classics"))
    rows = rows[~rows["condition"].isin(rows["control"])].fillna({"critical": 0})
    primed = {"strategy": [DEFAULT_STRATEGY, "discourse"]}
    classics = (
        Example(x.sentence, x.context, x.critical, keywords=primed if x.context else {})
        for x in rows.itertuples()
    )
    return [*classics, Example("Ann saw stars with binoculars", grammar=_TYPED)]


@cache
def _checks() -> pd.Series:
    return psyparse.list_checks().set_index("name")["knows"]


def _example_button(index: int, example: Example) -> ui.Tag:
    aside = "with charts" if example.grammar == _TYPED else example.context and "after a story"
    button = fields.action(example.text, "example", index, class_="example", data_opens=True)
    button.append(aside and ui.tags.small(f" ({aside})"))
    return button


@module.ui
def sentence_ui(offer: Offer) -> ui.Tag:
    checks = {name: ui.span(name, ui.tags.small(knows)) for name, knows in _checks().items()}
    switches = ui.input_checkbox_group(
        "checks", fields.labelled("Switched on", "--check"), checks, selected=[*checks]
    )
    rules = fields.lines(
        "rules", "Rules", hint="Ctrl+Enter reads them.", value=_RULES, rows=8, spellcheck="false"
    )
    examples = ui.div(*(_example_button(*x) for x in enumerate(_examples())), class_="examples")
    return fields.view(
        [
            fields.theory_fields(offer, FIRST_THEORIES),
            fields.menu("grammar", "Grammar", "--grammar", _GRAMMARS),
            ui.div(rules, class_="own-rules"),
            fields.menu("link_for", "Times as in", "--link-for", _LINKS),
            fields.fold(
                "Checks",
                fields.field("checks", switches, "Only the grammar english has checks."),
            ),
            fields.fold("Language model", fields.model_fields(offer)),
            ui.tags.details(ui.tags.summary("Classics"), examples, open=True),
        ],
        panel_ui("sentence"),
        top=ui.div(
            fields.line("text", "Sentence", placeholder="Type a sentence, and press Enter"),
            fields.action("Read", "sentence_again", class_="primary"),
            fields.line("context", "Context, read before it"),
            class_="prompt",
        ),
    )


@module.server
def sentence_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    bench: Workbench,
    uploads: Uploads,
    opened: reactive.Value[Example | None],
) -> None:
    panel = Panel("sentence", bench, session)

    @panel.follow
    def _wanted() -> Explaining | None:
        if not (text := fields.typed(input, "text")):
            return None
        keywords = given(context=fields.typed(input, "context"))
        keywords |= fields.theory_keywords(input, bench.offer)
        grammar = fields.chosen(input, "grammar", _GRAMMARS)
        if grammar == _ENGLISH:
            on = fields.several(input, "checks", _checks().index)
            keywords |= given(checks={x: 0 for x in _checks().index if x not in on})
        elif grammar == _TYPED:
            keywords["grammar"] = uploads.of_text("grammar.cfg", str(input.rules()))
        else:
            keywords["grammar"] = grammar
        if fields.chosen(input, "link_for", _LINKS) != TEXT:
            keywords["link_for"] = EXPERIMENTS
        return Explaining(text, keywords, charts=grammar in ("textbook", _TYPED))

    def first_word() -> dict[str, Any]:
        with reactive.isolate():
            example = opened()
            is_shown = example and example.text == fields.typed(input, "text")
        return {"word": example.word} if example and is_shown else {}

    panel.extra = first_word

    @reactive.effect
    @reactive.event(input.example)
    def _choose() -> None:
        opened.set(replace(_examples()[int(input.example())]))

    @reactive.effect
    @reactive.event(opened)
    def _open() -> None:
        if not (example := opened()):
            return
        ui.update_text("text", value=example.text)
        ui.update_text("context", value=example.context)
        ui.update_select("grammar", selected=example.grammar)
        if keywords := example.keywords:
            ui.update_select("link_for", selected=example.link_for)
            ui.update_checkbox_group("strategy", selected=keywords["strategy"])
            ui.update_checkbox_group("checks", selected=[*_checks().index])
            ui.update_checkbox("use_model", value="language_model" in keywords)
            ui.update_select("language_model", selected=keywords.get("language_model"))
