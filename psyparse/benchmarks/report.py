"""A scoreboard's page, and its tables for the terminal."""

import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from psyparse.benchmarks.board import Board
from psyparse.benchmarks.effects import CONSTANT, CONSTRUCTION
from psyparse.benchmarks.forest import forest_figure
from psyparse.benchmarks.item_report import item_values
from psyparse.benchmarks.results import BenchmarkResults
from psyparse.benchmarks.scoring import BUNDLED, CONTRAST, ENOUGH_KINDS
from psyparse.experiments.inputs import REPORT
from psyparse.grammar.drawing import printable
from psyparse.report.figures import paper_style
from psyparse.report.pages import number, save_figure, write_page

TITLES = {
    CONSTRUCTION: "A kind of construction and its checks held out",
    BUNDLED: "The bundled link",
}
_SUMMED = (
    "Effects are summed over the critical word and the next two; in the maze, and for times by "
    "region, they are at the critical word or region."
)
FOOTNOTES = {
    CONSTRUCTION: "Each prediction is fitted on ordinary text and on the other kinds of "
    f"construction, and the checks that were written for its own kind are off. {_SUMMED}",
    BUNDLED: f"Predictions are those of the bundled links, with no fitting here. {_SUMMED}",
}
_KEY = (
    "Predictions are simulated. Within 2x counts the reliable effects. A range should hold 80% of "
    "the effects, and a lower interval score is better. Blind counts the contrasts in which a "
    "model sees no difference."
)


def _text_grid(text: pd.DataFrame) -> pd.DataFrame:
    return text.pivot_table("r", "experiment", "model", sort=False, dropna=False)


def board_text(board: Board) -> str:
    """The scores, and the correlations with ordinary text, as aligned blocks."""
    blocks = []
    for level, rows in board.scores.groupby("held_out", sort=False) if len(board.effects) else ():
        table = pd.DataFrame(
            {
                "error (ms)": [number(value) for value in rows["error"]],
                "r": [number(value, 2) for value in rows["r"]],
                "within 2x": [f"{x.within_factor_2} of {x.reliable}" for x in rows.itertuples()],
                "in range (%)": [number(100 * value) for value in rows["coverage"]],
                "interval score": [number(value) for value in rows["interval_score"]],
                "blind": [f"{x.blind} of {x.contrasts}" for x in rows.itertuples()],
            },
            index=[printable(name) for name in rows["model"]],
        )
        heading = printable(f"{TITLES[str(level)]}. Fitted on {rows['fitted_on'].iloc[0]}.")
        blocks.append(f"{textwrap.fill(heading, 100)}\n{table.to_string()}")
    if len(board.text):
        grid = _text_grid(board.text).T.rename(index=printable, columns=printable)
        body = grid.rename_axis(index=None, columns=None)
        body = body.to_string(float_format="{:.3f}".format, line_width=100)
        blocks.append(f"Correlation with ordinary text that was held out.\n{body}")
    return "\n\n".join([*blocks, textwrap.fill(_KEY, 100)] if len(board.effects) else blocks)


def _section(board: Board, level: str, effects: pd.DataFrame) -> dict[str, Any]:
    scores = board.scores[board.scores["held_out"] == level]
    contrasts = effects.groupby(CONTRAST, sort=False)
    return {
        "title": TITLES[level],
        "bundled": level == BUNDLED,
        "scores": scores.to_dict("records"),
        "contrasts": sorted(
            (rows.to_dict("records") for _, rows in contrasts), key=lambda rows: rows[0]["kind"]
        ),
    }


def _drawn(effects: pd.DataFrame, level: str) -> pd.DataFrame:
    """The constant aside, and of the strategies with a language model, only the first."""
    effects = effects[(effects["held_out"] == level) & (effects["model"] != CONSTANT)]
    first = f"{effects['model'].iloc[0]} + "
    return effects[[" + " not in name or name.startswith(first) for name in effects["model"]]]


def write_report(board: Board | None, items: BenchmarkResults | None, folder: Path) -> None:
    """Write the figures and report.html, for a scoreboard and any scores item by item."""
    image, sections = "", []
    if board and len(effects := board.effects):
        levels = set(effects.loc[effects["model"] != CONSTANT, "held_out"])
        few = effects["kind"].nunique() < ENOUGH_KINDS and BUNDLED in levels
        drawn = BUNDLED if few else CONSTRUCTION
        with paper_style():
            figure = forest_figure(_drawn(effects, drawn), FOOTNOTES[drawn])
            image = save_figure(figure, folder, "scoreboard")
        by_level = effects.groupby("held_out", sort=False)
        sections = [_section(board, str(level), rows) for level, rows in by_level]
    write_page(
        "psyparse.benchmarks",
        "scoreboard.html",
        folder / REPORT,
        about=items or board,
        forest=image,
        levels=sections,
        text=_text_grid(board.text).T if board and len(board.text) else None,
        **(item_values(items, folder) if items else {"results": None}),
    )
