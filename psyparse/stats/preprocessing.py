"""The usual exclusions and transformations of reading times, each step counted."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from psyparse.data.ledger import Ledger
from psyparse.errors import InputError
from psyparse.measures.tasks import task_named

# For each scale, the column that tests are run on and its unit.
SCALES = {
    "ms": ("rt", "ms"),
    "log": ("log_rt", "log ms"),
    "residual": ("residual_rt", "length-residual ms"),
}
# The shortest and longest times for one word that are kept in each task, in ms.
LIMITS = {
    "self-paced": (100, 3000),
    "maze": (100, 5000),
    "first-pass": (80, 2000),
    "go-past": (80, 4000),
}
# A time that covers several words may be this much longer for each word after the first.
FURTHER_WORD_MS = 1000


class Usual(int):
    """A limit that the user did not choose, and that therefore follows the task and the region."""


USUAL_MIN, USUAL_MAX = map(Usual, LIMITS["self-paced"])


@dataclass(frozen=True)
class Preprocessing:
    """Which times to keep, and the scale to test them on.

    Parameters
    ----------
    min_rt, max_rt : float
        Times outside these limits, in milliseconds, are dropped. A limit that is not given is the
        usual one for the task, and the upper one then grows with the words that a time covers.
    trim_sd : float, optional
        Drop times more than this many standard deviations from their subject's mean.
    min_accuracy : float, optional
        Drop subjects who answered less than this share (0 to 1) of their questions correctly.
    correct_only : bool
        Drop trials whose question was answered wrongly.
    scale : {"ms", "log", "residual"}
        What the tests are run on: times, their natural logarithms, or what is left of them after
        each subject's own regression on length in characters.
    by_region : {"sum", "mean"}, optional
        After the exclusions, combine word-by-word times into the regions of the stimuli.
    """

    min_rt: float = USUAL_MIN
    max_rt: float = USUAL_MAX
    trim_sd: float | None = None
    min_accuracy: float | None = None
    correct_only: bool = False
    scale: str = "ms"
    by_region: str | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.min_rt < self.max_rt:
            raise InputError(
                f"the time limits {self.min_rt:g} and {self.max_rt:g} ms should rise from 0 or more"
            )
        if self.trim_sd is not None and not 0 < self.trim_sd < math.inf:
            raise InputError(f"trimming needs a positive number of SDs, not {self.trim_sd:g}")
        if self.min_accuracy is not None and not 0 <= self.min_accuracy <= 1:
            raise InputError(f"accuracy is a share from 0 to 1, not {self.min_accuracy:g}")
        if self.by_region not in (None, "sum", "mean"):
            raise InputError(f"words make up a region by sum or mean, not by {self.by_region!r}")
        if self.scale not in SCALES:
            raise InputError(f"unknown scale {self.scale!r}; choose from {', '.join(SCALES)}")

    def for_task(self, task: str) -> "Preprocessing":
        """The same, with the task's own limits in place of those that were not given."""
        low, high = (
            Usual(usual) if isinstance(own, Usual) else own
            for own, usual in zip((self.min_rt, self.max_rt), LIMITS[task_named(task)], strict=True)
        )
        return replace(self, min_rt=low, max_rt=high)


def screen(
    times: pd.DataFrame, everything: pd.DataFrame, settings: Preprocessing, ledger: Ledger
) -> pd.DataFrame:
    """Apply the exclusions under which no item's times decide the fate of another's.

    Accuracy is taken from `everything` that was read, since the questions after fillers count even
    when the fillers are not among the stimuli.
    """
    if settings.min_accuracy is not None:
        accuracy = _accuracy(everything)
        poor = accuracy.index[accuracy < settings.min_accuracy]
        step = (
            f"from subjects below {settings.min_accuracy:.0%} accuracy "
            f"({len(poor)} of {len(accuracy)})"
        )
        times = ledger.drop(step, times, times["subject"].isin(poor))
    if settings.correct_only:
        times = ledger.drop("from trials answered wrongly", times, _answers(times) == 0)
    times = ledger.drop(f"below {settings.min_rt:g} ms", times, times["rt"] < settings.min_rt)
    step, limit = f"above {settings.max_rt:g} ms", settings.max_rt
    if isinstance(limit, Usual) and "n_words" in times and times["n_words"].max() > 1:
        step += f" plus {FURTHER_WORD_MS} ms for each further word of a region"
        limit += FURTHER_WORD_MS * (times["n_words"] - 1)
    times = ledger.drop(step, times, times["rt"] > limit)
    if settings.scale == "log" and (times["rt"] <= 0).any():
        times = ledger.drop("0 ms, which has no logarithm", times, times["rt"] <= 0)
    return times


def trim(times: pd.DataFrame, settings: Preprocessing, ledger: Ledger) -> pd.DataFrame:
    """Drop times far from their subject's mean (from the grand mean, if there are no subjects)."""
    if settings.trim_sd is None:
        return times
    by_subject = times["rt"].groupby(_subjects(times))
    distance = (times["rt"] - by_subject.transform("mean")).abs() / by_subject.transform("std")
    whose = "the subject's" if "subject" in times else "the"
    step = f"more than {settings.trim_sd:g} SD from {whose} mean"
    return ledger.drop(step, times, distance > settings.trim_sd)


def add_scales(times: pd.DataFrame) -> pd.DataFrame:
    """Add `log_rt`, and `residual_rt` from each subject's regression of time on `length`."""
    subject = _subjects(times)
    both = times[["rt", "length"]].astype(float)
    centred = both - both.groupby(subject).transform("mean")
    sums = centred.mul(centred["length"], axis=0).groupby(subject).transform("sum")
    slope = (sums["rt"] / sums["length"].where(sums["length"] > 0)).fillna(0)
    return times.assign(
        log_rt=np.log(times["rt"].where(times["rt"] > 0)),
        residual_rt=centred["rt"] - slope * centred["length"],
    )


def _subjects(times: pd.DataFrame) -> np.ndarray:
    return pd.factorize(times["subject"])[0] if "subject" in times else np.zeros(len(times), int)


def _answers(times: pd.DataFrame) -> pd.Series:
    if "correct" not in times or times["correct"].isna().all():
        raise InputError(
            "exclusion by accuracy needs the answers, and the reading times have no column "
            "for them; name one with --column correct=HEADER"
        )
    return times["correct"].astype(float)


def _accuracy(times: pd.DataFrame) -> pd.Series:
    """Each subject's share of right answers, with a trial counted once however long it is."""
    if "subject" not in times:
        raise InputError("exclusion by accuracy needs subjects, and the reading times have none")
    trial = [times[key] for key in ("subject", "item", "condition") if key in times]
    return _answers(times).groupby(trial).mean().groupby(level=0).mean()
