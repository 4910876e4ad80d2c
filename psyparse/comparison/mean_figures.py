"""The field's standard figure: every condition's mean times along an example sentence."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psyparse.comparison.figures import one_of
from psyparse.comparison.mean_tables import CELL, example_rows, factors_in
from psyparse.comparison.predicting import column_suffixes
from psyparse.comparison.results import Results
from psyparse.errors import InputError
from psyparse.report.figures import (
    COLOURS,
    INK,
    FigureStyle,
    columns_for,
    label_text,
    letters_in,
    look_of,
    open_axes,
    simulated_label,
)
from psyparse.report.lettering import drawable

MAX_EXPERIMENTS = 8
# So many words or regions are drawn on each side of the tested ones, or from a sentence's start.
_BEFORE, _AFTER, _FROM_START = 4, 2, 16
_PANEL_LINES = 14
_SLANTED = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
_HUES = (INK, COLOURS[3], COLOURS[0], COLOURS[2], COLOURS[4], COLOURS[1])
_DASHES = ("-", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5)))


def plot_means(
    means: pd.DataFrame | Results,
    source: str = "observed",
    experiment: str | None = None,
    *,
    prediction: str = "bundled",
    region: Sequence[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """All conditions' mean times in one panel, with an example sentence along the axis.

    Parameters
    ----------
    means : Comparison or DataFrame
        A comparison, its `means`, or means.csv.
    source : str
        "observed", which is drawn with within-subject 95% intervals, or a strategy.
    experiment : str, optional
        A value of the column `experiment`, where the stimuli hold several; by default the first.
    prediction : {"bundled", "predicted"}
        For a strategy: its times under the bundled link, or refitted.
    region : sequence of int, optional
        The values of `roi` to shade; by default a comparison's tested ones, or else 0.
    """
    title = "People"
    if isinstance(means, Results):
        means, title, region = means.means, means.readers, region or means.region
    column = "mean"
    if source != "observed":
        column, title = f"{prediction}_{column_suffixes([source])[source]}", simulated_label(source)
    if column not in means:
        raise InputError(f"the means have no column {column!r} to plot")
    labels_read = {name: means[name].astype("string").fillna("") for name in ("experiment", *CELL)}
    rows = one_of(means.assign(**labels_read), "experiment", experiment)
    ax = open_axes(ax)
    whole: Any = ax.get_figure()
    inches = ax.get_position().width * whole.bbox.width / whole.dpi
    handles, labels = _draw(ax, rows, column, region or (0,), inches)
    ax.set_title(label_text(title))
    ax.legend(handles, labels, frameon=False, fontsize="small", handlelength=2.6)
    return ax


def means_figure(
    means: pd.DataFrame, sources: Mapping[str, str], region: Sequence[int], style: FigureStyle
) -> Figure:
    """A band for each experiment, with a panel for each source, which maps a title to a column."""
    experiments = [rows for _, rows in means.groupby("experiment", sort=False)]
    aligned = [rows for rows in experiments if rows["roi"].notna().any()]
    experiments = (aligned or experiments)[:MAX_EXPERIMENTS]
    columns = min(style.across(len(sources)), 2)
    lines = -(-len(sources) // columns)
    inches = style.inches / columns - style.font_size / 15
    depths = [_label_depth(_window(rows, region), inches) for rows in experiments]
    heights = [(lines * (_PANEL_LINES + x) + 3) * style.font_size / 60 for x in depths]
    figure = Figure(figsize=(style.inches, sum(heights)), layout="constrained")
    bands = figure.subfigures(len(experiments), 1, squeeze=False, height_ratios=heights).flat
    for band, rows in zip(bands, experiments, strict=True):
        axes = list(band.subplots(lines, columns, squeeze=False).flat)
        for ax, (title, column) in zip(axes, sources.items(), strict=False):
            handles, labels = _draw(open_axes(ax), rows, column, region, inches)
            ax.set_title(label_text(title, int(letters_in(inches))))
        for spare in axes[len(sources) :]:
            spare.remove()
        _same_scale(axes[: len(sources)])
        if any(labels):
            name = rows["experiment"].iloc[0]
            named = len(experiments) > 1 and name != ", ".join(rows["condition"].unique())
            band.legend(
                handles,
                labels,
                loc="outside upper center",
                ncols=columns_for(labels, style.inches),
                title=label_text(name) if named and labels[1:] else None,
                frameon=False,
                handlelength=2.4,
                columnspacing=1,
                handletextpad=0.5,
            )
    return style.finish(figure)


def _same_scale(axes: Sequence[Axes]) -> None:
    """A millisecond is as high in every panel. The limits agree too, unless that squashes them."""
    limits = np.array([ax.get_ylim() for ax in axes if ax.dataLim.height >= 0] or [(0, 1)])
    span, whole = np.ptp(limits, axis=1).max(), (limits.min(), limits.max())
    for ax in axes:
        middle = np.mean(ax.get_ylim())
        near = whole[1] - whole[0] <= 1.5 * span
        ax.set_ylim(whole if near else (middle - span / 2, middle + span / 2))


def _draw(
    ax: Axes, rows: pd.DataFrame, column: str, region: Sequence[int], inches: float
) -> tuple[list[Any], list[str]]:
    """Draw one experiment's means, and return the legend's handles and labels."""
    rows = _window(rows, region)
    cells = rows.drop_duplicates(CELL)
    # The cells are in order, with the last factor changing fastest.
    factors = sorted(factors_in(rows), key=lambda x: (cells[x] != cells[x].shift()).sum())
    places = np.arange(rows["x"].min(), rows["x"].max() + 1)
    if rows["roi"].notna().any():
        ax.axvspan(region[0] - 0.5, region[-1] + 0.5, color="#f1f1f1", linewidth=0, zorder=0)
        if 0 in region:
            ax.axvspan(-0.5, 0.5, color="#dedede", linewidth=0, zorder=0)
    handles, step = [], min(0.07, 0.4 / len(cells))
    looks = _looks(cells, factors)
    for index, (_, own) in enumerate(rows.groupby(CELL, sort=False)):
        own = own.set_index("x").reindex(places)
        x, look = places + (index - (len(cells) - 1) / 2) * step, looks[index]
        if column == "mean":
            ax.vlines(x, own["lower"], own["upper"], color=look["color"], linewidth=0.7)
        y = own[column].to_numpy(float)
        # A condition's line runs on across a region that it lacks.
        handles += ax.plot(x[~np.isnan(y)], y[~np.isnan(y)], **look)
    _label_axis(ax, rows, places, inches)
    ax.set(xlim=(places[0] - 0.5, places[-1] + 0.5), ylabel="Reading time (ms)")
    return handles, [label_text(_name(cell, factors)) for _, cell in cells.iterrows()]


def _window(rows: pd.DataFrame, region: Sequence[int]) -> pd.DataFrame:
    """The places near the tested ones that most of a condition's items have, as `x`."""
    usual = rows["items"] > rows.groupby(CELL)["items"].transform("max") / 2
    if rows["roi"].isna().all():
        x = rows["position"].astype(int)
        near = (x <= _FROM_START) | (rows["items"].max() == 1)
    else:
        x = rows["roi"].astype(int)
        near, usual = x.between(region[0] - _BEFORE, region[-1] + _AFTER), usual | x.isin(region)
    return rows.assign(x=x)[near & usual if (near & usual).any() else usual]


def _looks(cells: pd.DataFrame, factors: list[str]) -> list[dict[str, Any]]:
    """In a factorial design, one factor's reference level is dashed and has open markers."""
    paired = [name for name in factors if cells[name].nunique() == 2]
    kinds = dashes = np.arange(len(cells))
    if paired and factors[1:]:
        others = [name for name in factors if name != paired[-1]]
        kinds = cells.groupby(others, sort=False).ngroup().to_numpy()
        dashes = 1 - pd.factorize(cells[paired[-1]])[0]
    looks = []
    for kind, dash in zip(kinds, dashes, strict=True):
        colour = _HUES[kind % len(_HUES)]
        looks.append(
            look_of(int(kind))
            | {"color": colour, "markerfacecolor": "white" if dash % 2 else colour}
            | {"linestyle": _DASHES[dash % len(_DASHES)], "linewidth": 1.1}
            | {"markersize": 4, "markeredgewidth": 0.9}
        )
    return looks


def _name(cell: pd.Series, factors: list[str]) -> str:
    """A cell's levels, each with its factor where it would say little alone, as "yes" would."""
    if not factors:
        return str(cell["condition"])
    levels = {name: str(cell[name]) for name in factors}
    vague = re.compile(r"[-+\d.]+|.|yes|no|true|false|high|low", re.IGNORECASE)
    return ", ".join(
        f"{name}: {level}" if vague.fullmatch(level) and "/" not in name else level
        for name, level in levels.items()
    )


def _label_axis(ax: Axes, rows: pd.DataFrame, places: np.ndarray, inches: float) -> None:
    """The example's words, and the bounds and names of its regions."""
    labels, setting = _example_labels(rows, inches)
    ax.set_xticks(places, labels, **setting)
    regions = example_rows(rows).dropna(subset="region").drop_duplicates("x").sort_values("x")
    spans = regions.groupby("region", sort=False)["x"].agg(["min", "max"])
    if len(spans) < len(regions):
        for edge in spans["min"].iloc[1:]:
            ax.axvline(edge - 0.5, color="#bbbbbb", linewidth=0.5, zorder=0.5)
    if len(spans) and pd.to_numeric(spans.index, errors="coerce").isna().any():
        top = ax.secondary_xaxis("top")
        rooms = (spans["max"] - spans["min"] + 1) * letters_in(inches) / len(places)
        names = [label_text(name, max(int(width), 4)) for name, width in rooms.items()]
        top.set_xticks(spans.mean(axis=1), names, fontsize="small", style="italic")
        top.tick_params(length=0)
        top.spines["top"].set_visible(False)


def _example_labels(rows: pd.DataFrame, inches: float) -> tuple[list[str], dict[str, Any]]:
    """The example's text at each place, and how it has to be set in order to fit."""
    own = example_rows(rows)
    versions = own.groupby("x")["word"]
    texts = versions.agg(merge_versions).map(drawable).astype(object)
    texts = texts.mask(versions.size() < len(own.drop_duplicates(CELL)), "(" + texts + ")")
    texts = texts.reindex(range(rows["x"].min(), rows["x"].max() + 1), fill_value="")
    phrases = texts.str.contains(" ").any()
    # Slanted phrases would dwarf the panel, so smaller type is tried for them first.
    for scale in (1, 0.9, 0.8) if phrases else (1,):
        room = int(letters_in(inches) / len(texts) / scale + 0.3) or 1
        level = [textwrap.wrap(x.replace("/", "/ "), room, break_long_words=False) for x in texts]
        # A word may stick out of its own room where its neighbours' leave space.
        widths = np.array([max(map(len, lines), default=0) for lines in level])
        if max(map(len, level)) <= 6 and (widths[1:] + widths[:-1] <= 2 * room).all():
            labels = ["\n".join(lines).replace("/ ", "/").replace("$", r"\$") for lines in level]
            return labels, {"fontsize": scale * rcParams["font.size"]}
    short = [textwrap.wrap(x, 20, max_lines=2, placeholder="…") for x in texts]
    return ["\n".join(lines).replace("$", r"\$") for lines in short], _SLANTED


def _label_depth(rows: pd.DataFrame, inches: float) -> float:
    """How many lines of text the example takes up under a panel."""
    labels, setting = _example_labels(rows, inches)
    if setting is _SLANTED:
        return 0.5 + max(len(line) for x in labels for line in x.split("\n")) / 3
    return 1 + max(x.count("\n") for x in labels)


def merge_versions(texts: Sequence[str]) -> str:
    """The conditions' texts at one place as one label: ``the dog(s) ran/sat(,)``."""
    versions = [str(text).split() for text in dict.fromkeys(texts)]
    if len({len(words) for words in versions}) > 1:
        versions.sort(key=len)
        short, long = " ".join(versions[0]), " ".join(versions[-1])
        before, found, after = f" {long} ".partition(f" {short} ")
        if not found:
            return f"{long}/{short}"
        extra = [f"({part.strip()})" if part.strip() else "" for part in (before, after)]
        return f"{extra[0]} {short} {extra[1]}".strip()
    merged = []
    for words in zip(*versions, strict=True):
        bare = [word.rstrip(",.;:!?") for word in words]
        marks = {word[len(stem) :] for word, stem in zip(words, bare, strict=True)}
        mark = max(marks) if len(marks) == 1 else f"({max(marks)})"
        stems = list(dict.fromkeys(bare))
        short, long = min(stems, key=len), max(stems, key=len)
        if len(stems) == 2 and long in (f"{short}s", f"{short}es"):
            stems = [f"{short}({long[len(short) :]})"]
        merged.append("/".join(stems[:2] + ["…"] * (len(stems) > 2)) + mark)
    return " ".join(merged)
