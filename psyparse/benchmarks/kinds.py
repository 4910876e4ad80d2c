"""Which kind of construction a contrast is, and which task gave some times.

Kinds decide only what is held out together. No model sees them.
"""

import re

import pandas as pd

from psyparse.dependencies.checks.catalogue import CHECKS
from psyparse.errors import InputError
from psyparse.measures.tasks import MAZE, SELF_PACED, TASKS, task_named

# Each kind, with the words by which researchers name its conditions. The first match counts.
_KINDS = {
    "reflexive": r"reflexive",
    "agreement": r"agree|attract|(un)?gram\b|grammatical",
    "filled gap": r"gap",
    "reduced relative (MV/RR)": r"\bmv ?rr|reduced|\brrc\b",
    "object or clause (NP/S)": r"\bnp ?s\b|verb bias",
    "object or none (NP/Z)": r"\bnp ?z\b",
    "coordination": r"coord",
    "adverb attachment": r"adverb",
    "PP attachment": r"\bpp\b|goal phrase",
    "relative-clause attachment": r"\b(rc|relative( clause)?) (high|low|attach)|attach(high|low)",
    "object relative": r"\borc\b|\brc obj|obj(ect)? (rc|rel)",
}
# No one reads single words at this median pace, in ms, unless they must choose each one.
_SLOWEST_SELF_PACED = 600


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name.casefold())


def kind_of(rows: pd.DataFrame, experiment: str) -> str:
    """The kind of the contrast that these stimuli belong to.

    It is their `construction`, if they have one. Otherwise a usual word in the name of their
    condition or experiment tells it, and failing that the experiment is a kind of its own.
    """
    if given := _only(rows, "construction", experiment):
        return _usual(given) or given
    return _usual(rows["condition"].iloc[0]) or _usual(experiment) or experiment


def checks_for(kind: str) -> list[str]:
    """The checks that were written for a kind, and are switched off when it is held out."""
    return [check.name for check in CHECKS if _usual(check.construction) == kind]


def _usual(name: str) -> str | None:
    return next((kind for kind, words in _KINDS.items() if re.search(words, _plain(name))), None)


def _only(rows: pd.DataFrame, column: str, experiment: str) -> str | None:
    values = sorted({str(x) for x in rows[column].dropna()} - {""}) if column in rows else []
    if len(values) > 1:
        raise InputError(
            f"{experiment}: the column {column} has both {values[0]!r} and {values[1]!r} "
            "where one value is needed"
        )
    return values[0] if values else None


def task_in(name: str) -> str | None:
    """The task that a file or a folder is named after."""
    spaced = f" {_plain(name)} ".replace(" spr ", f" {_plain(SELF_PACED)} ")
    return next((task for task in TASKS if f" {_plain(task)} " in spaced), None)


def stated_task(stimuli: pd.DataFrame, experiment: str) -> str | None:
    """The task in the stimuli's column `task`, or else in the experiment's name."""
    given = _only(stimuli, "task", experiment)
    return task_named(given) if given else task_in(experiment)


def guessed_task(times: pd.DataFrame) -> str:
    """Maze or self-paced reading, by the pace."""
    slow = (times["n_words"] == 1).all() and times["rt"].median() > _SLOWEST_SELF_PACED
    return MAZE if slow else SELF_PACED
