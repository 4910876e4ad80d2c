"""An explanation as one HTML page that needs nothing else."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import groupby
from math import ceil, floor, isnan

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from psyparse import __version__
from psyparse.explanation.story import END, Story
from psyparse.explanation.trace import Drawing
from psyparse.grammar.drawing import draw_svg, printable, text_width

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_DASHES = ("none", "6 4", "2 3", "9 3 2 3")
# The time chart, in pixels.
_LEFT, _TOP, _BOTTOM, _LETTER = 44, 12, 94, 7.5
_USUAL_WIDTH, _NARROWEST_SLOT, _WIDEST_SLOT = 1100, 56, 110
_TICK_MS = 20


@dataclass(frozen=True)
class _Series:
    colour: str
    dashes: str
    #: The x and y of each word that has a time, by the word's index.
    points: dict[int, tuple[float, float]]
    #: The unbroken stretches of the line, as SVG writes points.
    stretches: list[str]


@dataclass(frozen=True)
class _Chart:
    #: Each word's left edge and width.
    slots: list[tuple[float, float]]
    #: The index of each word's panel. The end of a sentence has a panel too, but no slot.
    steps: list[int]
    #: The milliseconds and y of each grid line.
    ticks: list[tuple[int, float]]
    series: list[_Series]
    width: float
    left: float = _LEFT
    bottom: float = _BOTTOM


@cache
def _template() -> Template:
    environment = Environment(
        loader=ChoiceLoader(
            [PackageLoader("psyparse.explanation"), PackageLoader("psyparse.report")]
        ),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return environment.get_template("explain.html")


def render_page(story: Story) -> str:
    """Fill the template. Every value is escaped."""
    drawn: dict[object, Markup] = {}

    def svg(drawing: Drawing) -> Markup:
        """Strategies mostly share their rivals, so each is drawn once."""
        if (key := (str(drawing.tree), *sorted(drawing.marks.items()))) not in drawn:
            drawn[key] = Markup(draw_svg(drawing.tree, drawing.marks))  # It escapes its own text.
        return drawn[key]

    return _template().render(
        story=story,
        chart=_chart(story),
        probes=story.probes.to_dict("records"),
        svg=svg,
        end=END,
        version=__version__,
    )


def _chart(story: Story) -> _Chart:
    slots, edge = [], float(_LEFT)
    usual = min(_WIDEST_SLOT, max(_NARROWEST_SLOT, _USUAL_WIDTH // len(story.words)))
    for word in story.words:
        slots.append((edge, max(usual, _LETTER * text_width(word) + 12)))
        edge += slots[-1][1]
    steps = [index for index, panel in enumerate(story.columns[0].panels) if panel.word != END]
    times = [[column.panels[step].time for step in steps] for column in story.columns]
    defined = [time for row in times for time in row if not isnan(time)]
    low = _TICK_MS * floor(min(defined, default=0) / _TICK_MS)
    half = _TICK_MS // 2 * max(2, ceil((max(defined, default=0) - low) / _TICK_MS))

    def height(time: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (time - low) / (2 * half), 1)

    series = []
    for number, row in enumerate(times):
        points = {
            index: (left + width / 2, height(row[index]))
            for index, (left, width) in enumerate(slots)
            if not isnan(row[index])
        }
        runs = groupby(range(len(slots)), key=points.__contains__)
        lines = [" ".join("{},{}".format(*points[i]) for i in run) for has, run in runs if has]
        style = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
        series.append(_Series(*style, points, lines))
    ticks = [(time, height(time)) for time in (low, low + half, low + 2 * half) if defined]
    return _Chart(slots, steps, ticks, series, edge)
