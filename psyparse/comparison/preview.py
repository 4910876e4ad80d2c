"""The predictions alone, as a figure or as a page that opens with the check of the stimuli."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from psyparse.comparison.mean_figures import MAX_EXPERIMENTS, means_figure
from psyparse.comparison.mean_tables import means_table
from psyparse.data import regions
from psyparse.errors import InputError
from psyparse.measures.words import MEASURES
from psyparse.report.figures import FORMATS, FigureStyle, paper_style, render, simulated_label
from psyparse.report.glance import Glance
from psyparse.report.pages import embedded, fill_page, for_phones
from psyparse.report.wording import number
from psyparse.stats.factors import find_crossings
from psyparse.stats.joining import SENTENCE, WORD

MAX_SENTENCES = 400
_OF_WORDS = {*MEASURES, "lm_surprisal", "strategy", "position", "word", "status", "region"}


def format_of(path: Path) -> str:
    """The kind of file that a name asks for; an `InputError` if it cannot be drawn."""
    if (ending := path.suffix.lower()[1:]) not in ("html", *FORMATS):
        raise InputError(f"{path}: give a page (.html), or a figure (.png, .svg or .pdf)")
    return ending


def predictions_figure(words: pd.DataFrame, style: FigureStyle) -> Figure:
    """The standard figure, with a panel for each strategy of a word table."""
    rows = words.drop_duplicates(WORD)
    described = rows.drop(columns=list(_OF_WORDS), errors="ignore")
    crossings = find_crossings(described[described["roi"].notna()].drop_duplicates(SENTENCE))
    sources = {}
    for index, (name, own) in enumerate(words.groupby("strategy", sort=False)):
        rows = rows.merge(own[[*WORD, "predicted_rt"]], "left", WORD, suffixes=("", f"_{index}"))
        sources[simulated_label(str(name))] = f"predicted_rt_{index}"
    columns = {column: column for column in sources.values()}
    # A word that has no prediction keeps its place on the axis.
    rows = rows.assign(rt=rows["predicted_rt"].fillna(0))
    if rows["roi"].isna().all() and rows.groupby("item")["condition"].nunique().max() == 1:
        sentences = list(rows.groupby("item", sort=False))[:MAX_EXPERIMENTS]
        parts = (means_table(own, [], columns).assign(experiment=item) for item, own in sentences)
        means = pd.concat(parts, ignore_index=True)
    else:
        means = means_table(rows, crossings, columns)
    return means_figure(means, sources, (0, 1, 2), style)


def shaded_sentences(words: pd.DataFrame) -> list[dict[str, Any]]:
    """One strategy's sentences for a page: each word with its time, shade and any revision."""
    words = words.reset_index(drop=True)
    fast, slow = words["predicted_rt"].quantile([0.25, 0.99])
    shades = ((words["predicted_rt"] - fast) / max(slow - fast, 1)).clip(0, 1).fillna(0) * 0.8
    extra = words.reindex(columns=["reanalysis", "region", "context"])
    contexts = extra["context"].astype("string").fillna("")
    cells = pd.DataFrame(
        {
            "text": words["word"],
            "time": words["predicted_rt"].map(number),
            "shade": shades.round(2),
            "revised": extra["reanalysis"].fillna(0) >= 0.5,
            "opens": (extra["region"].diff().fillna(0) > 0) & (words["position"] > 1),
        }
    )
    return [
        {
            "item": item,
            "condition": condition,
            "context": contexts[rows.index[0]],
            "words": rows.to_dict("records"),
        }
        for (item, condition), rows in cells.groupby([words[key] for key in SENTENCE], sort=False)
    ]


def caution_lines(effects: pd.DataFrame | None) -> list[str]:
    """Where the predictions may be wrong, for each effect that has a caution."""
    return [
        f"{row.strategy}, for {row.condition} − {row.control}: {row.caution}."
        for row in (() if effects is None else effects.itertuples())
        if row.caution
    ]


def preview_file(
    path: Path,
    words: pd.DataFrame,
    glance: Glance,
    findings: list[str],
    items: pd.DataFrame,
    effects: pd.DataFrame | None,
    by_region: str | None,
    style: FigureStyle,
) -> bytes:
    """The content of the figure or page that `path` asks for."""
    ending = format_of(path)
    with paper_style(style):
        drawn = regions.by_region(words, how=by_region) if by_region else words
        image = render(predictions_figure(drawn, style), "svg" if ending == "html" else ending)
    if ending != "html":
        return image
    first = words["strategy"].iloc[0]
    sentences = shaded_sentences(words[words["strategy"] == first])
    return fill_page(
        "psyparse.comparison",
        "preview.html",
        glance=glance,
        findings=findings,
        narrow=for_phones(partial(predictions_figure, drawn), style),
        image=embedded(image),
        width=style.inches,
        unit="region" if by_region else "word",
        cautions=caution_lines(effects),
        items=[
            (name, rows.to_dict("records")) for name, rows in items.groupby("strategy", sort=False)
        ],
        strategy=first,
        sentences=sentences[:MAX_SENTENCES],
        left_out=max(len(sentences) - MAX_SENTENCES, 0),
    ).encode()
