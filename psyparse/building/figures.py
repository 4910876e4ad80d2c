"""The figures behind the bundled links: computed from the experiments once, and kept as files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from psyparse.benchmarks.evidence import CHECKED, UNCHECKED, Contrasted, Evidence, Text
from psyparse.benchmarks.people import Readings
from psyparse.benchmarks.reading import read_folder
from psyparse.experiments.theories import EVERY_STRATEGY, Theories
from psyparse.measures.link_terms import LAGS, lag_names
from psyparse.neural.settings import RECOMMENDED, LanguageModel
from psyparse.stats.crossed import Estimate
from psyparse.stats.text_fit import Moments

#: The first one's surprisal sets the prices of the links that have a language model.
LANGUAGE_MODELS = (RECOMMENDED, "HuggingFaceTB/SmolLM2-360M", "gpt2")
PEOPLE, DIFFERENCES, TEXTS, MOMENTS = "people.csv", "differences.csv", "texts.csv", "moments.npz"
_CONTRAST = ["experiment", "condition", "control"]
_ABOUT = ["experiment", "task", "kind", "condition", "control", "items"]
_SUM, _DIGITS = "sum", 4


def compute_figures(
    collection: Sequence[Readings],
    grammar: str = "english",
    strategies: Sequence[str] = (),
    jobs: int = 1,
) -> dict[str, Evidence]:
    """Each strategy's evidence. With no strategy named: all of them, with the language models."""
    theories = Theories(grammar, list(strategies or EVERY_STRATEGY), jobs=jobs)
    models = [] if strategies else [LanguageModel(name) for name in LANGUAGE_MODELS]
    return read_folder(collection, theories, models).evidence()


def save_figures(figures: Mapping[str, Evidence], folder: Path) -> None:
    people = [
        {name: getattr(each, name) for name in _ABOUT}
        | {"roi": roi, "summed": roi in each.rois, "effect": x.value, "se": x.se, "df": x.df}
        for each in next(iter(figures.values())).contrasts
        for roi, x in (*each.by_roi.items(), (_SUM, each.total))
    ]
    differences = [
        {"strategy": strategy, **{name: getattr(each, name) for name in _CONTRAST}}
        | {"checks": "on" if state == CHECKED else "off", "roi": roi}
        | dict(zip(lag_names(own.terms), values.ravel(), strict=True))
        for strategy, own in figures.items()
        for each in own.contrasts
        for state in (CHECKED, UNCHECKED)[: 1 + np.ptp(each.differences, axis=0).any()]
        for roi, values in zip(each.by_roi, each.differences[state], strict=True)
    ]
    texts = [(strategy, own, text) for strategy, own in figures.items() for text in own.texts]
    means = [
        {"strategy": strategy, "experiment": x.experiment, "task": x.task, "words": x.words}
        | {"mean_time": x.mean_time, "in_moments": "|".join(x.moments.terms)}
        | dict(zip(lag_names(own.terms), x.means.ravel(), strict=True))
        for strategy, own, x in texts
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in ((PEOPLE, people), (DIFFERENCES, differences), (TEXTS, means)):
        pd.DataFrame(rows).to_csv(
            folder / name, index=False, float_format=lambda x: f"{round(x, _DIGITS):z.10g}"
        )
    np.savez_compressed(folder / MOMENTS, *(x.moments.folds.astype("f4") for *_, x in texts))


def load_figures(folder: Path) -> dict[str, Evidence]:
    """What `save_figures` wrote."""
    people, differences, texts = (
        pd.read_csv(folder / name, dtype=dict.fromkeys([*_CONTRAST, "roi"], str))
        for name in (PEOPLE, DIFFERENCES, TEXTS)
    )
    moments, figures = np.load(folder / MOMENTS), {}
    for strategy, rows in differences.groupby("strategy", sort=False):
        columns = list(rows.loc[:, "roi":].dropna(axis=1).columns[1:])
        by_contrast = rows.groupby(_CONTRAST)
        contrasts = [
            _contrast(own, by_contrast.get_group(key), columns)
            for key, own in people.groupby(_CONTRAST, sort=False)
        ]
        own_texts = [
            Text(
                row["experiment"],
                row["task"],
                row["words"],
                row["mean_time"],
                row[columns].to_numpy(float).reshape(-1, LAGS),
                Moments(tuple(row["in_moments"].split("|")), moments[f"arr_{at}"].astype(float)),
            )
            for at, row in texts[texts["strategy"] == strategy].iterrows()
        ]
        figures[str(strategy)] = Evidence(tuple(columns[::LAGS]), contrasts, own_texts)
    return figures


def _contrast(people: pd.DataFrame, rows: pd.DataFrame, columns: list[str]) -> Contrasted:
    estimates = {x.roi: Estimate(x.effect, x.se, x.df) for x in people.itertuples()}
    total = estimates.pop(_SUM)
    # Where no check was written for a kind, there are no rows without it.
    values = rows[columns].to_numpy(float).reshape(-1, len(estimates), len(columns) // LAGS, LAGS)
    return Contrasted(
        **people[_ABOUT].iloc[0],
        rois=tuple(map(int, people["roi"][people["summed"]])),
        by_roi={int(roi): estimate for roi, estimate in estimates.items()},
        total=total,
        differences=values[[0, -1]],
    )
