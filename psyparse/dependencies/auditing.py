"""Which checks had any part in the reading of a sentence."""

from functools import cached_property

import numpy as np

from psyparse.chart.tables import Tables
from psyparse.dependencies.analyser import Analyser, Dependencies
from psyparse.dependencies.checks.catalogue import CHECKS, TESTED, Weights
from psyparse.dependencies.checks.definition import SILENT, Check
from psyparse.grammar.refined.model import RefinedGrammar


class _WatchedWeights(Weights):
    @cached_property
    def asked(self) -> set[str]:
        return set()

    def __getitem__(self, check: Check) -> float:
        self.asked.add(check.name)
        return super().__getitem__(check)


class AuditedAnalyser(Analyser):
    """An analyser that notes what its checks find, and which of their weights are asked for."""

    def __init__(self, tables: Tables, grammar: RefinedGrammar, weights: Weights) -> None:
        self._watched = _WatchedWeights(weights.factors)
        super().__init__(tables, grammar, self._watched)
        self._findings = [np.zeros((0, len(TESTED)))]

    def read(self, rows: np.ndarray) -> Dependencies:
        self._findings.append((found := super().read(rows)).findings)
        return found

    def idle_checks(self) -> set[str]:
        """Those that can be switched off with no change to anything that was read so far.

        A tested check acts through its findings, and any other through its weight.
        """
        found = np.concatenate(self._findings)
        has_found = ((found != SILENT) & (found != 0)).any(axis=0)
        idle = {check.name for check, any_ in zip(TESTED, has_found, strict=True) if not any_}
        return idle | {check.name for check in CHECKS if not check.test} - self._watched.asked
