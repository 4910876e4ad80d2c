"""What a reader emits. Measures, traces and pictures all read these."""

from __future__ import annotations

from dataclasses import dataclass, field

from psyparse.dependencies.analyser import Dependency
from psyparse.grammar.tree import Tree
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.options import Option

OK, UNKNOWN_WORD, BREAKDOWN, NO_PARSE = "ok", "unknown-word", "breakdown", "no-parse"
#: From the mildest to the gravest, which is the one that a word shows.
STATUSES = (OK, UNKNOWN_WORD, BREAKDOWN, NO_PARSE)


@dataclass(frozen=True, slots=True)
class Survey:
    """All that stood open at one token, for those who want to watch a reader."""

    #: The analyses that each reader held before and after it; None for one who had broken down.
    before: tuple[tuple[Candidate, ...] | None, ...]
    after: tuple[tuple[Candidate, ...] | None, ...]
    #: For each reader, the best extension of what it held, if there was any.
    extended: tuple[Candidate | None, ...]
    #: The likeliest analyses in the chart, and the probability of all analyses together.
    rivals: tuple[Candidate, ...]
    whole: float
    #: The tokens of a noun phrase that the context now expects to be modified.
    needy: tuple[str, ...]


@dataclass(slots=True)
class Step:
    """One token, or the end of the sentence (``token`` is then empty)."""

    token: str
    status: str
    #: In bits; None where the grammar cannot continue.
    surprisal: float | None = None
    #: What each reader chose; None for one who had broken down. Empty if there are no readers.
    choices: tuple[Option | None, ...] = ()
    #: The viable options that the first reader chose among.
    options: tuple[Option, ...] = ()
    #: Measures that had to be taken from the chart at this moment.
    probes: dict[str, float] = field(default_factory=dict)
    #: Only from a reader that was made with ``survey=True``.
    survey: Survey | None = None


@dataclass(frozen=True, slots=True)
class Reading:
    """One displayed word, or the end of the sentence (``word`` is then empty)."""

    word: str
    steps: tuple[Step, ...]

    @property
    def status(self) -> str:
        """``ok``, ``unknown-word``, ``breakdown`` or ``no-parse``."""
        if len(self.steps) == 1:
            return self.steps[0].status
        if any(step.status == UNKNOWN_WORD and step.surprisal is None for step in self.steps):
            return UNKNOWN_WORD  # The cause, and not the punctuation that then cannot be parsed.
        return max((step.status for step in self.steps), key=STATUSES.index, default=OK)

    @property
    def surprisal(self) -> float | None:
        """The bits of all its tokens; None where the grammar cannot continue."""
        if len(self.steps) == 1:
            return self.steps[0].surprisal
        bits = [step.surprisal for step in self.steps if step.surprisal is not None]
        return sum(bits) if len(bits) == len(self.steps) else None

    def trials(self) -> list[list[Option]]:
        """The choices, token by token, of each reader who was still reading."""
        if self.surprisal is None:
            return []
        by_reader = zip(*(step.choices for step in self.steps), strict=True)
        return [[option for option in trial if option] for trial in by_reader if trial[0]]

    @property
    def reanalysis(self) -> float | None:
        """The share of the readers who revised here: 0 or 1 for a single one."""
        revised = [any(option.revision for option in trial) for trial in self.trials()]
        return sum(revised) / len(revised) if revised else None

    @property
    def reanalysis_cost(self) -> float | None:
        """The size of the revision, averaged over the readers."""
        costs = [sum(option.expected_cost for option in trial) for trial in self.trials()]
        return sum(costs) / len(costs) if costs else None

    @property
    def failed_checks(self) -> list[str]:
        """The checks that the word breaks for any reader."""
        options = dict.fromkeys(option for trial in self.trials() for option in trial)
        return list(dict.fromkeys(name for option in options for name in option.failed_checks))

    @property
    def tree(self) -> Tree | None:
        """The (first) reader's analysis after this word."""
        trials = self.trials()
        return trials[0][-1].tree if trials else None

    @property
    def dependencies(self) -> list[Dependency]:
        """What each token depends on in that analysis, under a grammar that knows dependencies."""
        trials = self.trials()
        return trials[0][-1].dependencies if trials else []
