"""Which check decided a step, found by reading the sentence again with each one switched off."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from psyparse.dependencies.checks.catalogue import ALL, CHECKS
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.commitments import mean_otherwise
from psyparse.incremental.events import Reading
from psyparse.incremental.reader import Reader
from psyparse.incremental.strategies import Strategy
from psyparse.simulation.sentences import Sentence

Notes = list[tuple[str, str]]

_KNOWS = {check.name: check.knows for check in CHECKS}


class _Step(NamedTuple):
    """What most readers did at one word."""

    revised: bool
    held: Candidate | None

    @staticmethod
    def of(reading: Reading) -> _Step:
        trials = reading.trials()
        return _Step((reading.reanalysis or 0) >= 0.5, trials[0][-1].partial if trials else None)

    def agrees_with(self, other: _Step) -> bool:
        return not (self.held and other.held and mean_otherwise(self.held, other.held))


def notes_on_checks(
    reader: Reader,
    strategy: Strategy,
    sentence: Sentence,
    readings: Sequence[Reading],
    idle: Collection[str],
) -> list[Notes]:
    """For each of a sentence's ``readings``: the checks that it breaks, and those that decide it.

    The ``reader`` is a spare one, with the settings of the one that made them. The ``idle``
    checks had no part in that, so the sentence need not be read without them.
    """
    actual, usual = [_Step.of(reading) for reading in readings], reader.weights
    if not any(step.held and step.held.links for step in actual):
        return [[] for _ in readings]
    tokens = [token for word in sentence.words for token in reader.tokens(word)]
    strategy = strategy.anticipate([(sentence.context, tokens)])
    changes: dict[str, list[str]] = {}
    for name in [*(check.name for check in CHECKS if usual[check] and check.name not in idle), ALL]:
        reader.weights = usual.without(name)
        reader.restart(strategy, sentence.context)
        again = [_Step.of(reader.read(x.word) if x.word else reader.finish()) for x in readings]
        changes[name] = list(_changes(actual, again))
    reader.weights = usual
    return [
        [
            *(("Breaks", f"{name}. {_KNOWS[name]}") for name in reading.failed_checks),
            *_deciders({name: own[index] for name, own in changes.items()}, step.revised),
        ]
        for index, (reading, step) in enumerate(zip(readings, actual, strict=True))
    ]


def _changes(actual: list[_Step], again: list[_Step]) -> Iterator[str]:
    """What the second reader does otherwise at each word, if anything."""
    agreed = True
    for step, other in zip(actual, again, strict=True):
        agrees = step.agrees_with(other)
        if step.revised != other.revised:
            yield "would revise here" if other.revised else "would not revise here"
        else:
            yield "would choose another analysis here" if agreed and not agrees else ""
        agreed = agrees


def _deciders(changes: dict[str, str], revised: bool) -> Iterator[tuple[str, str]]:
    together, by_change = changes.pop(ALL), defaultdict(list)
    for name, change in changes.items():
        if change:
            by_change[change].append(name)
    for change, names in by_change.items():
        yield "Checks", f"without {' or '.join(names)}, the reader {change}."
    if together and not by_change:
        yield "Checks", f"no one check decides this, but without them all the reader {together}."
    elif revised and not by_change:
        yield "Checks", "none decides this: the reader revises here without any one, or all."
