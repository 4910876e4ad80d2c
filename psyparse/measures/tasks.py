"""The tasks for which there are bundled links, and the two purposes that each has a link for."""

import pandas as pd

from psyparse.errors import InputError

SELF_PACED, MAZE, FIRST_PASS, GO_PAST = TASKS = ("self-paced", "maze", "first-pass", "go-past")
#: The rough size of an experiment's effect in each task, in ms.
TYPICAL_MS = {SELF_PACED: 150.0, MAZE: 200.0, FIRST_PASS: 50.0, GO_PAST: 100.0}
EXPERIMENTS, TEXT = PURPOSES = ("experiments", "text")
UNPRICED = (
    "The times come from the link for ordinary text, in which a reader's trouble costs little. For "
    "the slowdown that an experiment would show, give --link-for experiments."
)


def task_named(name: str) -> str:
    """One of `TASKS`, however its name is capitalised or joined."""
    task = "-".join(str(name).casefold().replace("_", " ").split())
    if task not in TASKS:
        raise InputError(f"unknown task {name!r}; choose from {', '.join(TASKS)}")
    return task


def usual_region(task: str) -> tuple[int, int]:
    """The first and last `roi` over which an effect is summed. The maze has little spillover."""
    return (0, 0) if task == MAZE else (0, 2)


def purpose_named(name: str) -> str:
    """One of `PURPOSES`, in the singular or the plural."""
    for purpose in PURPOSES:
        if str(name).strip().casefold().removesuffix("s") == purpose.removesuffix("s"):
            return purpose
    raise InputError(f"a bundled link is for {' or for '.join(PURPOSES)}, not for {name!r}")


def usual_purpose(stimuli: pd.DataFrame) -> str:
    """Stimuli that name a critical word are an experiment's."""
    return EXPERIMENTS if stimuli["critical"].notna().any() else TEXT


def task_of_measure(measure: str | None) -> str:
    """The task whose link and limits suit a measure of eye movements; self-paced for none."""
    tasks = {"first-fixation": FIRST_PASS, "total": GO_PAST, None: SELF_PACED}
    return tasks.get(measure) or task_named(str(measure))
