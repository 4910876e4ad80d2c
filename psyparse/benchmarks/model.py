"""One model's two links, fitted on everything and with kinds of construction held out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from psyparse.benchmarks.evidence import CHECKED, STATES, Contrasted, Evidence, Text
from psyparse.measures.basis import basis_of
from psyparse.measures.link_terms import BASELINE, LAGS
from psyparse.measures.ranges import Outcome, Ranges
from psyparse.measures.tasks import TASKS
from psyparse.stats.prices import Observations, Term, fit_prices
from psyparse.stats.text_fit import fit_text

# No link is exact. Beside its sampling error, an effect is allowed this share of its size and
# this many ms, so that the one experiment with the most readers does not decide everything.
_SLACK_SHARE, _SLACK_MS = 0.2, 30.0
_SCALE_WIDTH = 0.2
_FEWEST_FOR_A_RANGE = 5


class Model:
    """Some of the terms of one strategy's evidence.

    Coefficients are arrays by task, by term of the evidence, and by lag.

    Parameters
    ----------
    routine, optional
        The priors' widths for the terms of the text link: those that it always has, and those that
        it has only if the texts show them clearly.
    priced
        The terms that experiments add a price for.
    """

    def __init__(
        self,
        evidence: Evidence,
        routine: Mapping[str, float],
        optional: Mapping[str, float],
        priced: Sequence[Term],
    ) -> None:
        self.names, self.contrasts, self.texts = evidence.terms, evidence.contrasts, evidence.texts
        self.kinds = list(dict.fromkeys(each.kind for each in self.contrasts))
        self.priced, self._widths, self._optional = priced, {**routine, **optional}, list(optional)
        self._in_text = [*BASELINE, *self._widths]
        #: The terms that it may use, beside the baseline.
        self.own = {*self._widths, *(term.name for term in priced)}
        self._fits: dict[frozenset[str], np.ndarray] = {}

    def _fit_text(self, task: str, without_fold: int | None = None) -> np.ndarray:
        own = [text.moments for text in self.texts if text.task == task]
        return fit_text(own, task, self._widths, self._optional, without_fold)

    @cached_property
    def for_text(self) -> np.ndarray:
        coefficients = np.zeros((len(TASKS), len(self.names), LAGS))
        places = [self.names.index(name) for name in self._in_text]
        coefficients[:, places] = [self._fit_text(task) for task in TASKS]
        return coefficients

    def correlation(self, text: Text) -> float:
        """Of a text's times with those from text links that have not seen their fold."""
        fits = [self._fit_text(text.task, fold) for fold in range(len(text.moments.folds))]
        return text.moments.correlation(self._in_text, fits)

    def for_experiments(self, *without: str) -> np.ndarray:
        """The text links, with the prices that all but these kinds of construction add."""
        if (key := frozenset(without)) not in self._fits:
            places = [self.names.index(term.name) for term in self.priced]
            coefficients = self._fits[key] = self.for_text.copy()
            coefficients[:, places] += fit_prices(self.priced, self._observations(key))
        return self._fits[key]

    @cached_property
    def _rows(self) -> tuple[Observations, np.ndarray, np.ndarray]:
        """What the text links leave of every effect, with each row's slack and kind.

        A contrast gives its words, which teach the spillover, and their sum. It gives them in both
        states, so that a general term is priced for constructions that have no check too.
        """
        places = [self.names.index(term.name) for term in self.priced]
        rows = []
        for each in self.contrasts:
            task = TASKS.index(each.task)
            for state in STATES:
                designs = [*each.differences[state], each.summed[state]]
                for design, people in zip(
                    designs, [*each.by_roi.values(), each.total], strict=True
                ):
                    left = people.value - (design * self.for_text[task]).sum()
                    error = np.nan_to_num(people.se)
                    rows.append((design[places], left, error, task, _slack(each), each.kind))
        flat, effects, errors, tasks, slack, kinds = (
            np.array([row[column] for row in rows]) for column in range(6)
        )
        differences = flat.reshape(len(rows), len(places), LAGS)
        return Observations(differences, effects, errors, tasks.astype(int)), slack, kinds

    def _observations(self, without: frozenset[str]) -> Observations:
        """The more contrasts a kind has, the more slack each gets, so that kinds count alike."""
        rows, slack, kinds = self._rows
        alike = Counter(each.kind for each in self.contrasts)
        kept = np.array([kind not in without for kind in kinds], bool)
        errors = np.hypot(rows.errors, slack * np.sqrt([alike[kind] for kind in kinds]))
        own = rows.differences[kept], rows.effects[kept], errors[kept], rows.tasks[kept]
        return Observations(*own, share=1 / len(STATES))

    def parts(self, contrast: Contrasted, state: int, *without: str) -> dict[str, float]:
        """Each term's ms in a contrast's effect, by the link that has not seen these kinds."""
        coefficients = self.for_experiments(*without)[TASKS.index(contrast.task)]
        ms = (contrast.summed[state] * coefficients).sum(axis=1)
        return dict(zip(self.names, ms.tolist(), strict=True))

    def outcome(self, contrast: Contrasted, state: int, *without: str) -> Outcome:
        parts = self.parts(contrast, state, *without)
        basis = basis_of(parts, contrast.task)
        return Outcome(contrast.task, basis, sum(parts.values()), contrast.total.value)

    def ranges(self, task: str, *without: str) -> Ranges | None:
        """From the errors on every other kind, each by a link without it and these."""
        others = [each for each in self.contrasts if each.kind not in without]
        if len(others) < _FEWEST_FOR_A_RANGE or len({each.kind for each in others}) < 2:
            return None
        outcomes = [[self.outcome(x, state, x.kind, *without) for state in STATES] for x in others]
        return Ranges.calibrated(task, outcomes)

    def scale(self, experiment: str, *without: str) -> float:
        """How many times larger a study's effects are than the link says, drawn towards 1."""
        agreement = size = _SCALE_WIDTH**-2
        for each in self.contrasts:
            if each.experiment == experiment and each.kind not in without:
                predicted = self.outcome(each, CHECKED, *without).predicted
                variance = np.nan_to_num(each.total.se) ** 2 + _slack(each) ** 2
                agreement += predicted * each.total.value / variance
                size += predicted**2 / variance
        return float(agreement / size)


def _slack(contrast: Contrasted) -> float:
    return float(np.hypot(_SLACK_SHARE * contrast.total.value, _SLACK_MS))
