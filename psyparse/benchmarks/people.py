"""What people did in one experiment: its contrasts' effects, and its ordinary text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from psyparse.benchmarks.kinds import kind_of
from psyparse.benchmarks.targets import targets_from_effects, targets_from_times
from psyparse.data.public import natural_stories, sap
from psyparse.data.tables.frames import read_table
from psyparse.experiments.loading import Times
from psyparse.measures.tasks import SELF_PACED, usual_region
from psyparse.stats.contrasts import Contrast, estimate
from psyparse.stats.crossed import LEVEL, Estimate, mean_over_items
from psyparse.stats.joining import SEGMENT
from psyparse.stats.regression import MIN_ITEMS

# Fewer timed words than this say too little about ordinary text.
MIN_WORDS = 100
TEXT_FOLDS = 5
#: Before the name of a predictor of the user's.
OUTSIDE = "outside_"


@dataclass(frozen=True, eq=False)
class Effect:
    """One contrast, in ms: `by_roi` at each word from the critical one, and `total` over `rois`.

    `targets` holds the words that are compared, as in `benchmarks.terms`.
    """

    condition: str
    control: str
    kind: str
    targets: pd.DataFrame
    by_roi: dict[int, Estimate]
    rois: tuple[int, ...]
    total: Estimate


@dataclass(frozen=True, eq=False)
class Readings:
    """One group of readers in one task.

    `by_item` has, under each name, a set of effects by item, as in `benchmarks.terms`.
    `text` has the mean `rt` of each singly timed word in the items that have no contrast, and
    the `fold` in which it is held out. `outside` has the user's predictors, a row a word.
    """

    name: str
    task: str
    stimuli: pd.DataFrame
    effects: Sequence[Effect] = ()
    text: pd.DataFrame | None = None
    outside: pd.DataFrame | None = None
    by_item: Mapping[str, pd.DataFrame] = field(default_factory=dict)


def from_times(name: str, task: str, stimuli: pd.DataFrame, times: Times) -> Readings:
    """Effects and mean times, after each reader's own mean is removed."""
    rows = times.kept.drop(columns="roi", errors="ignore")
    rows = rows.merge(times.segments[[*SEGMENT, "roi"]], on=SEGMENT)
    if "subject" in rows:
        rows["rt"] += rows["rt"].mean() - rows.groupby("subject")["rt"].transform("mean")
    paired = stimuli[(stimuli["control"] != "") & stimuli["critical"].notna()]
    effects, by_item = [], {}
    if len(paired):
        by_item[name] = targets_from_times(stimuli, times, task)[0]
        for effect in _by_item(name, task, stimuli, by_item[name]):
            items = tuple(effect.targets["item"].unique())
            contrast = Contrast(effect.condition, effect.control, items)
            total = estimate(contrast.paired(rows, effect.rois), "rt")
            words = len(effect.rois)
            effects.append(
                replace(
                    effect,
                    by_roi={x: estimate(contrast.paired(rows, [x]), "rt") for x in effect.by_roi},
                    total=Estimate(total.value * words, total.se * words, total.df),
                )
            )
    plain = rows[~rows["item"].isin(paired["item"]) & (rows["n_words"] == 1)]
    means = plain.groupby(SEGMENT, as_index=False)["rt"].mean()
    return Readings(name, task, stimuli, effects, _text(means, stimuli), by_item=by_item)


def from_effects(name: str, task: str, stimuli: pd.DataFrame, targets: pd.DataFrame) -> Readings:
    """Effects that are given by item, with intervals over items."""
    return Readings(
        name, task, stimuli, _by_item(name, task, stimuli, targets), by_item={name: targets}
    )


def _by_item(name: str, task: str, stimuli: pd.DataFrame, targets: pd.DataFrame) -> list[Effect]:
    """The contrasts that have enough items at their critical word."""
    effects = []
    known = targets.dropna(subset="effect")
    for (condition, control), rows in known.groupby(["condition", "control"], sort=False):
        rows = rows[rows.groupby("roi")["item"].transform("size") >= MIN_ITEMS]
        # A region of several words holds its own spillover.
        last = 0 if rows["n_words"].max() > 1 else usual_region(task)[1]
        rois = tuple(roi for roi in range(last + 1) if (rows["roi"] == roi).any())
        sums = rows.pivot(index="item", columns="roi", values="effect")[list(rois)].dropna()
        if 0 not in rois or len(sums) < MIN_ITEMS:
            continue
        by_roi = {int(roi): _mean(own["effect"]) for roi, own in rows.groupby("roi")}
        own = stimuli[(stimuli["condition"] == condition) & (stimuli["control"] == control)]
        kind, total = kind_of(own, name), _mean(sums.sum(axis=1))
        effects.append(Effect(condition, control, kind, rows, by_roi, rois, total))
    return effects


def _mean(values: pd.Series) -> Estimate:
    return mean_over_items(values.to_numpy(float), np.arange(len(values)))


def _text(means: pd.DataFrame, stimuli: pd.DataFrame) -> pd.DataFrame | None:
    """Folds are runs of neighbouring items, or of stories, so that a passage stays together."""
    if len(means) < MIN_WORDS or means["item"].nunique() < TEXT_FOLDS:
        return None
    items = stimuli[stimuli["item"].isin(means["item"])].drop_duplicates("item").set_index("item")
    stories = "story" in items and items["story"].nunique() >= TEXT_FOLDS
    order = pd.factorize(items["story"] if stories else items.index, use_na_sentinel=False)[0]
    fold = pd.Series(order * TEXT_FOLDS // (order.max() + 1), items.index)
    return means.assign(fold=means["item"].map(fold))


def from_stories(folder: Path) -> Readings:
    """Natural Stories, from the folder that `catalogue.fetch` gives."""
    stimuli = natural_stories.stimuli(folder)
    means = natural_stories.times(folder).assign(n_words=1)[[*SEGMENT, "rt"]]
    return Readings("natural-stories", SELF_PACED, stimuli, text=_text(means, stimuli))


def from_sap(folder: Path) -> Readings:
    """SAP's four subsets, which the same people read."""
    sentences, effects, by_item = [], [], {}
    for subset in sap.SUBSETS:
        stimuli = sap.stimuli(folder, subset)
        given = sap.effects(folder, subset).merge(sap.contrasts(folder, subset))
        published = read_table(folder / "plots" / "spr" / subset / "by_construction.rds")
        published["condition"] = [sap.CONTRASTS[subset][name][0] for name in published["coef"]]
        by_item[subset] = targets_from_effects(stimuli, given)
        for effect in _by_item("sap", SELF_PACED, stimuli, by_item[subset]):
            effects.append(_widened(effect, published[published["condition"] == effect.condition]))
        sentences.append(stimuli)
    everything = pd.concat(sentences, ignore_index=True)
    return Readings("sap", SELF_PACED, everything, effects, by_item=by_item)


def _widened(effect: Effect, published: pd.DataFrame) -> Effect:
    """SAP's items are pulled towards their mean, so their spread understates its error."""
    widths = (published["upper"] - published["lower"]) / (2 * stats.norm.ppf((1 + LEVEL) / 2))
    errors = dict(zip(published["ROI"].astype(int), widths, strict=True))
    by_roi = {roi: replace(x, se=max(x.se, errors[roi])) for roi, x in effect.by_roi.items()}
    se = max(effect.total.se, float(np.linalg.norm([x.se for x in by_roi.values()])))
    return replace(effect, by_roi=by_roi, total=replace(effect.total, se=se))
