"""What a reader of a comparison should know about its times."""

import pandas as pd

from psyparse.experiments.loading import Times
from psyparse.stats.joining import SENTENCE
from psyparse.stats.preprocessing import Preprocessing, Usual

# A word's median time in the maze is well above this, and in self-paced reading well below.
_MAZE_LIKE_MS = 650


def cautions(
    joined: pd.DataFrame, times: Times, preprocessing: Preprocessing, task: str | None
) -> list[str]:
    """Notes on the exclusions, on regions, and on times that do not look like the task's."""
    notes = []
    if task is None and (median := joined["rt"][joined["n_words"] == 1].median()) > _MAZE_LIKE_MS:
        notes.append(
            f"A word's median time is {median:.0f} ms, which is slow for self-paced reading. If "
            "this was a maze, give --task maze."
        )
    if (share := times.ledger.steps()["remaining"].iloc[-1] / times.matched) < 0.9:
        notes.append(f"Preprocessing dropped {1 - share:.0%} of the matched times.")
    if joined["n_words"].max() > 1:
        limited = "each word" if preprocessing.by_region else "the whole region"
        limit = f" The upper limit of {preprocessing.max_rt:g} ms applies to {limited}."
        if isinstance(preprocessing.max_rt, Usual):
            limit = ""
        notes.append(
            "Some times cover several words. In those sentences the roi of an effect counts "
            f"regions, and a prediction is the {preprocessing.by_region or 'sum'} over a region's "
            f"words.{limit}"
        )
    elif (
        "region" in joined and joined.groupby([*SENTENCE, "region"])["position"].nunique().max() > 1
    ):
        notes.append(
            "The stimuli mark regions, but the times are by word and are analysed so. "
            "--by-region sum or --by-region mean analyses the regions."
        )
    if "subject" not in joined:
        notes.append("The times have no subjects, so intervals allow for items alone.")
    return notes
