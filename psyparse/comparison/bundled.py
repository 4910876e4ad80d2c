"""What the bundled predictions of a comparison are worth: their basis, range and independence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psyparse.comparison.predicting import Models
from psyparse.experiments.theories import Theories
from psyparse.measures.basis import basis_of, is_blind
from psyparse.measures.link import Link
from psyparse.measures.sources import citations, sources_with
from psyparse.report.pages import listing
from psyparse.simulation.blindness import blind_remark
from psyparse.stats.contrasts import Contrast
from psyparse.stats.joining import AVERAGED, SENTENCE, over_segments

_SUMS = ["bundled_sum", "bundled_sum_lower", "bundled_sum_upper"]
_KEYS, _TEXTS = ["strategy", "condition", "control"], ["basis", "caution", "bundled_seen"]


@dataclass(frozen=True, eq=False)
class Bundled:
    """Each strategy's bundled link, and the ms that its terms give each of the `timed` segments."""

    links: dict[str, Link]
    parts: dict[str, pd.DataFrame]
    stimuli: pd.DataFrame
    timed: pd.DataFrame
    task: str

    @staticmethod
    def of(
        models: Models, theories: Theories, stimuli: pd.DataFrame, timed: pd.DataFrame
    ) -> "Bundled":
        links, parts = {}, {}
        for name, each in models.candidates.items():
            if each.words["bundled_rt"].notna().any():
                links[name] = theories.bundled_link(name)
                own = links[name].parts(each.words)
                values = over_segments(own.to_numpy(), each.words, timed)
                parts[name] = pd.DataFrame(values, timed.index, own.columns)
        return Bundled(links, parts, stimuli, timed, theories.task)

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for link in self.links.values() for name in link.sources))

    def seen(self, rows: pd.DataFrame) -> tuple[str, ...]:
        """The links' sources that hold the sentences of these rows."""
        return tuple(sources_with(self._sentences(rows)["sentence"], self.sources))

    def _sentences(self, rows: pd.DataFrame) -> pd.DataFrame:
        return self.stimuli.merge(rows[SENTENCE].drop_duplicates())

    def appraised(
        self, effects: pd.DataFrame, contrasts: Sequence[Contrast], rois: Sequence[int]
    ) -> pd.DataFrame:
        """The effects, with each bundled one's sum over the tested words, its range and its basis.

        A range holds for sums of words, so it is empty where the times are means.
        """
        effects = effects.assign(**dict.fromkeys(_SUMS, np.nan), **dict.fromkeys(_TEXTS, ""))
        by_labels = {(each.condition, each.control): each for each in contrasts}
        tested = effects[effects["roi"].isin(rois) & effects["bundled"].notna()]
        for (name, condition, control), rows in tested.groupby(_KEYS):
            link, contrast = self.links[name], by_labels[condition, control]
            basis = basis_of(self._effect_parts(name, contrast, rois), self.task)
            compared = contrast.rows(self.timed)
            caution = blind_remark(basis, link, self._sentences(compared)) * is_blind(basis)
            seen = listing(citations(self.seen(compared)) or [""])
            effects.loc[rows.index, _TEXTS] = basis, caution, seen
            if AVERAGED not in self.timed:
                total = rows["bundled"].sum()
                effects.loc[rows.index, _SUMS] = total, *link.effect_range(total, basis)
        return effects

    def _effect_parts(self, name: str, contrast: Contrast, rois: Sequence[int]) -> dict[str, float]:
        parts = self.parts[name].dropna()
        total = pd.Series(0.0, parts.columns)
        for roi in rois:
            rows = contrast.paired(self.timed.loc[parts.index], [roi])
            cells = parts.loc[rows.index].groupby([rows["sign"], rows["item"]]).mean()
            total += cells.loc[1].mean() - cells.loc[-1].mean() if len(rows) else 0.0
        return total.to_dict()
