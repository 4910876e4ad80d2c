"""An experiment's two predictions for each model: by the bundled link, and refitted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from psyparse.experiments.loading import Experiment, Times
from psyparse.experiments.theories import Theories
from psyparse.stats import baselines, joining
from psyparse.stats.baselines import BASELINE_NAME, MARKER
from psyparse.stats.contrasts import Contrast
from psyparse.stats.joining import SEGMENT, SENTENCE, WORD
from psyparse.stats.linking import Candidate
from psyparse.stats.predictions import Predictions, candidates_from, refit
from psyparse.stats.preprocessing import add_scales

# The two predicted times of a word table: refitted with the item held out, and never refitted.
PREDICTED = ("predicted_rt", "bundled_rt")


@dataclass(frozen=True, eq=False)
class Models:
    """The strategies and outside predictors of a comparison.

    Attributes
    ----------
    candidates
        Each one's word table, with `predicted_rt` and `bundled_rt` and what each was fitted on.
    marker
        The marker's word table with its `predicted_rt`, if it was fitted.
    refitted
        Their scores, links and fits.
    rivals
        The candidates that are no strategy: a language model, and outside predictors.
    unjudged
        Why the strategies predict nothing here, if they do not.
    """

    candidates: dict[str, Candidate]
    marker: pd.DataFrame | None
    refitted: Predictions
    rivals: tuple[str, ...]
    unjudged: str = ""

    def columns(self) -> dict[str, str]:
        """Each prediction's column in a table of results, and its column in the joined table."""
        suffixes = column_suffixes(list(self.candidates))
        return {
            f"{kind}_{suffix}": f"{kind}_rt_{suffix}"
            for kind in ("bundled", "predicted")
            for name, suffix in suffixes.items()
            if (name in self.refitted.times if kind == "predicted" else name not in self.rivals)
        }

    def origins(self) -> dict[str, str]:
        """What those predictions were fitted on, as two columns for such a table."""
        bundled = (each.words["bundled_fitted_on"].iloc[0] for each in self.candidates.values())
        return {
            "bundled_fitted_on": "; ".join(filter(None, dict.fromkeys(bundled))),
            "fitted_on": self.refitted.fitted_on,
        }


def predict(
    experiment: Experiment,
    times: Times,
    theories: Theories,
    contrasts: Sequence[Contrast],
    rois: Sequence[int],
) -> Models:
    """Simulate the stimuli, and give every model its times. `rois` is the critical region."""
    words, simulated = experiment.words, theories.read(experiment.stimuli, layout=experiment.layout)
    candidates = candidates_from(simulated, words, experiment.outside)
    candidates |= theories.rival(candidates, words)
    outside = tuple(name for name in candidates if name not in set(simulated["strategy"]))
    means = times.means
    region = [row for c in contrasts for row in c.rows(means[means["roi"].isin(rois)]).index]
    references = {BASELINE_NAME: baselines.baseline(words)}
    if contrasts:
        references[MARKER] = baselines.marker(words, experiment.stimuli)
    # Of sentences in another language than the grammar's, only outside predictors can tell.
    unjudged = theories.wrong_language(experiment.stimuli)
    judged = {name: each for name, each in candidates.items() if name in outside or not unjudged}
    in_region = means.assign(in_region=means.index.isin(region))
    refitted = refit(references | judged, in_region, times.name) if judged else Predictions([])

    for name, candidate in candidates.items():
        bundled = (
            None if name in outside or unjudged else theories.bundled_times(name, candidate.words)
        )
        origin = "" if bundled is None else theories.bundled_link(name).fitted_on
        bundled = np.nan if bundled is None else bundled
        table = candidate.words.assign(
            predicted_rt=refitted.times.get(name, bundled),
            fitted_on=refitted.fitted_on if name in refitted.times else origin,
            bundled_rt=bundled,
            bundled_fitted_on=origin,
        )
        candidates[name] = replace(candidate, words=table)
    grammar = theories.grammar_record
    links = {
        name: replace(link, grammar=grammar).made_from(experiment.inputs)
        for name, link in refitted.links.items()
        if name not in outside
    }
    marker = words.assign(predicted_rt=refitted.times[MARKER]) if MARKER in refitted.times else None
    return Models(candidates, marker, replace(refitted, links=links), outside, unjudged)


def on_segments(words: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """The segments, with a word table's predicted times and what they were fitted on."""
    times = {
        name: joining.over_segments(words[name].to_numpy(float), words, segments)
        for name in PREDICTED
        if name in words
    }
    origins = {name: words[name].iloc[0] for name in words if name.endswith("fitted_on")}
    return segments.assign(**times, **origins)


def column_suffixes(models: Sequence[str]) -> dict[str, str]:
    """For each model, an ending for its columns that a formula can hold without quotes."""
    suffixes: dict[str, str] = {}
    for name in models:
        suffix = plain = re.sub(r"\W+", "_", name).strip("_")
        count = 1
        while suffix in suffixes.values():
            count += 1
            suffix = f"{plain}_{count}"
        suffixes[name] = suffix
    return suffixes


def joined_table(experiment: Experiment, times: Times, models: Models) -> pd.DataFrame:
    """Each time with its stimulus, the first strategy's measures and every model's prediction."""
    segments, names = times.segments, list(models.candidates)
    parts = [
        segments.drop(columns=joining.AVERAGED, errors="ignore"),
        joining.lagged_columns(experiment.words, ["length", "log_frequency"], segments),
    ]
    for name in dict.fromkeys([*names[:1], *models.rivals]):
        candidate = models.candidates[name]
        parts.append(joining.lagged_columns(candidate.words, candidate.measures, segments))
    for name, suffix in column_suffixes(names).items():
        columns = list(PREDICTED[:1] if name in models.rivals else PREDICTED)
        predicted = on_segments(models.candidates[name].words, segments)[columns]
        parts += [predicted] * (name == names[0]) + [predicted.add_suffix(f"_{suffix}")]
    measures = pd.concat(parts, axis=1)
    measures = measures.loc[:, ~measures.columns.duplicated()]
    joined = joining.attach(times.kept.drop(columns="word", errors="ignore"), measures, SEGMENT)
    stimuli = experiment.stimuli
    whole_sentence = ("sentence", "context", "regions", "region_names")
    described = joined[SENTENCE].merge(stimuli, on=SENTENCE, how="left")
    for name in described.columns.drop([*SENTENCE, *whole_sentence], errors="ignore"):
        if name not in joined:
            joined[name] = described[name]
        elif not joined[name].astype(str).equals(described[name].astype(str)):
            joined[f"stimulus_{name}"] = described[name]
    return add_scales(joined)


def word_table(models: Models, times: Times) -> pd.DataFrame:
    """All models' words, with each mean time in the row of the first word that it covers."""
    means = times.kept.groupby(SEGMENT, as_index=False)["rt"]
    means = means.agg(observed_rt="mean", n_times="size")
    means = means.sort_values("n_times", ascending=False, kind="stable").drop_duplicates(WORD)
    means = means.astype({"n_words": "Int64", "n_times": "Int64"})
    words = pd.concat([each.words for each in models.candidates.values()], ignore_index=True)
    bundled = ["bundled_rt", "bundled_fitted_on"]
    return joining.attach(words.drop(columns=bundled), means, WORD).join(words[bundled])
