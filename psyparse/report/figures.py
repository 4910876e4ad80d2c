"""Figures of effects, word-by-word times, model scores and power.

Each plotting function draws on `ax`, or on a new figure, and returns the axes. None shows it.
"""

import io
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from psyparse.errors import InputError

FORMATS = ("png", "svg", "pdf")
_HUMAN = "#222222"
_COLOURS = sns.color_palette("colorblind")
_MARKERS = "osD^vPX<>*"
_LINES = ("-", "--", ":", "-.")


def _text(label: object, width: int = 44) -> str:
    """A user's label, wrapped, and with no dollar sign left to start mathematics."""
    return "\n".join(textwrap.wrap(str(label), width, max_lines=3)).replace("$", r"\$")


def _look(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    sns.despine(ax=ax)
    return ax


def _legend(ax: Axes, entries: list[tuple[Any, str]]) -> None:
    handles, labels = zip(*entries, strict=True)
    ax.legend(handles, [_text(label) for label in labels], frameon=False, fontsize="small")


def _one(table: pd.DataFrame, column: str, wanted: str | None) -> pd.DataFrame:
    """The rows with one value of a column: that which is wanted, or else the first."""
    names = list(table[column].unique())
    if not names or (wanted is not None and wanted not in names):
        raise InputError(f"nothing to plot for {column} {wanted!r}; the table has {names}")
    return table[table[column] == (names[0] if wanted is None else wanted)]


def _roi_label(unit: str) -> str:
    return f"{unit.capitalize()} (0 = critical)"


def plot_effects(
    effects: pd.DataFrame,
    condition: str | None = None,
    *,
    observed_label: str = "People (95% interval)",
    unit: str = "word",
    ax: Axes | None = None,
) -> Axes:
    """One contrast's observed effect, with its interval, beside each strategy's prediction.

    Parameters
    ----------
    effects : DataFrame
        `Comparison.effects`, or effects.csv.
    condition : str, optional
        Which contrast; by default the first.
    observed_label : str
        The legend's name for the observed effect.
    unit : str
        What `roi` counts.
    """
    rows = _one(_one(effects, "condition", condition), "control", None)
    ax = _axes(ax)
    entries: list[tuple[Any, str]] = []
    strategies = list(effects["strategy"].unique())
    seen = rows.dropna(subset="observed").drop_duplicates("roi")
    width = 0.8 / (len(strategies) + bool(len(seen)))
    offset = -0.4 + width / 2
    if len(seen):
        x = seen["roi"].to_numpy(float) + offset
        entries.append((ax.bar(x, seen["observed"], width, color="#b5b5b5"), observed_label))
        ax.vlines(x, seen["observed_lower"], seen["observed_upper"], color=_HUMAN, linewidth=1.2)
        offset += width
    for index, name in enumerate(strategies):
        own = rows[rows["strategy"] == name]
        x, look = own["roi"].to_numpy(float) + offset + index * width, _look(index)
        ax.vlines(x, 0, own["predicted"], color=look["color"], linewidth=2)
        (points,) = ax.plot(x, own["predicted"], linestyle="", markersize=5, **look)
        entries.append((points, f"{name} (simulated)"))
    ax.axhline(0, color=_HUMAN, linewidth=0.6)
    ax.set_xticks(sorted(rows["roi"].unique()))
    ax.set(xlabel=_roi_label(unit), ylabel="Condition − control (ms)")
    ax.set_title(_text(f"{rows['condition'].iloc[0]} − {rows['control'].iloc[0]}"))
    _legend(ax, entries)
    return ax


def plot_curves(
    curves: pd.DataFrame,
    source: str = "observed",
    contrast: str | None = None,
    *,
    unit: str = "word",
    ax: Axes | None = None,
) -> Axes:
    """Mean reading times word by word, for the two conditions of a contrast.

    Parameters
    ----------
    curves : DataFrame
        `Comparison.curves`.
    source : str
        "observed", which is drawn with 95% intervals, or a strategy.
    contrast : str, optional
        A value of the column `contrast`; by default the first.
    unit : str
        What `roi` counts.
    """
    rows = _one(_one(curves, "source", source), "contrast", contrast)
    ax, entries = _axes(ax), []
    for index, (condition, own) in enumerate(rows.groupby("condition", sort=False)):
        x = own["x"].to_numpy(float)
        look = _look(index)
        look["color"] = (_COLOURS[3], _HUMAN)[index % 2]
        ax.fill_between(x, own["lower"], own["upper"], color=look["color"], alpha=0.13, lw=0)
        (line,) = ax.plot(x, own["mean"], linestyle=_LINES[index % 2], markersize=4, **look)
        entries.append((line, condition))
    ax.margins(y=0.15)
    pooled = rows["contrast"].iloc[0] == ""
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Position" if pooled else _roi_label(unit), ylabel="Reading time (ms)")
    ax.set_title("People" if source == "observed" else _text(f"{source} (simulated)", 30))
    _legend(ax, entries)
    return ax


def plot_models(models: pd.DataFrame, *, unit: str = "word", ax: Axes | None = None) -> Axes:
    """Each strategy's held-out gain over the baseline, from `Comparison.models`."""
    rows, ax = models[models["strategy"] != "baseline"], _axes(ax)
    y = np.arange(len(rows))
    ax.axvline(0, color=_HUMAN, linewidth=0.6)
    ax.hlines(y, rows["gain_lower"], rows["gain_upper"], color=_HUMAN)
    ax.plot(rows["gain"], y, "o", color=_HUMAN)
    ax.set_yticks(y, [_text(name, 28) for name in rows["strategy"]])
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlabel(f"Held-out log-likelihood over the baseline (nats a {unit}, 95% interval)")
    return ax


def plot_power(power: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Power over the number of participants, from the table that `power` returns."""
    ax, entries = _axes(ax), []
    keys = [power[name].fillna("") for name in ("strategy", "condition", "control")]
    for index, ((strategy, condition, _), rows) in enumerate(power.groupby(keys, sort=False)):
        look, x = _look(index), rows["participants"]
        ax.fill_between(
            x, rows["power_lower"], rows["power_upper"], color=look["color"], alpha=0.2, lw=0
        )
        (line,) = ax.plot(x, rows["power"], markersize=4, **look)
        origin = f" ({strategy})" if strategy else ""
        entries.append((line, f"{condition}: {rows['effect'].iloc[0]:.0f} ms a word{origin}"))
    ax.axhline(0.8, color=_HUMAN, linewidth=0.6, linestyle=":")
    ax.set(xlabel="Simulated participants", ylabel="Power (two-sided, α = .05)", ylim=(0, 1.02))
    _legend(ax, entries)
    return ax


@contextmanager
def paper_style() -> Iterator[None]:
    """The look of the saved figures, with fonts that journals accept and repeatable files."""
    extra: Any = {"pdf.fonttype": 42, "svg.hashsalt": "psyparse", "text.usetex": False}
    extra |= {"figure.constrained_layout.hspace": 0.08, "figure.constrained_layout.wspace": 0.05}
    with mpl.rc_context({**sns.axes_style("ticks"), **sns.plotting_context("paper", 1.1), **extra}):
        yield


def panels(
    count: int, columns: int, size: tuple[float, float], share_y: bool = True
) -> tuple[Figure, Sequence[Axes]]:
    """A figure with `count` axes, each of `size` inches, that pyplot knows nothing of."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.5), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, sharey=share_y).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def share_legend(figure: Figure, axes: Sequence[Axes]) -> None:
    """Replace the panels' legends by the fullest of them, above the figure."""
    legends = [legend for ax in axes if (legend := ax.get_legend()) is not None]
    fullest = max(legends, key=lambda legend: len(legend.texts))
    labels = [text.get_text() for text in fullest.texts]
    handles: Any = fullest.legend_handles
    figure.legend(handles, labels, loc="outside upper center", ncols=2, frameon=False)
    for legend in legends:
        legend.remove()


def add_footnote(figure: Figure, text: str) -> None:
    """Print under a figure where its predictions come from, so that it travels with the file."""
    lines = textwrap.fill(text, int(figure.get_figwidth() * 17)).replace("$", r"\$")
    figure.supxlabel(lines, fontsize=7.5, color="#555555")
    figure.set_figheight(figure.get_figheight() + 0.13 * lines.count("\n"))


def render(figure: Figure, file_format: str) -> bytes:
    """A figure as PNG (300 dots an inch), SVG or PDF, with no date in it."""
    metadata: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    content = io.BytesIO()
    figure.savefig(content, format=file_format, dpi=300, metadata=metadata)
    return content.getvalue()


def power_figure(power: pd.DataFrame, file_format: str) -> bytes:
    """The power curve as the content of a file."""
    with paper_style():
        figure, (ax,) = panels(1, 1, (6.5, 3.8))
        plot_power(power, ax=ax)
        add_footnote(figure, f"Effects: {'; '.join(power['effect_from'].unique())}")
        return render(figure, file_format)
