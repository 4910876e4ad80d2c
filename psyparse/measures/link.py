"""The link from a word table's measures to milliseconds.

A word's time is an intercept plus, for each measure, one coefficient times its value at that word,
one times its value at the word before, and one times its value two words before (spillover).
"""

import json
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

import psyparse
from psyparse.errors import InputError, PsyparseWarning
from psyparse.files import read_text, write_atomic
from psyparse.grammar.load import BUNDLED, GrammarSource, load_grammar
from psyparse.grammar.rules import Grammar
from psyparse.measures.link_grammar import GrammarRecord
from psyparse.measures.link_terms import BASELINE as BASELINE
from psyparse.measures.link_terms import LAGS as LAGS
from psyparse.measures.link_terms import REFERENTIAL_COST, measures_behind
from psyparse.measures.link_terms import lag_names as lag_names
from psyparse.measures.link_terms import lagged as lagged
from psyparse.measures.link_terms import numbers_in as numbers_in
from psyparse.measures.tasks import SELF_PACED, task_named
from psyparse.measures.tasks import TASKS as TASKS
from psyparse.measures.track import TrackRecord

PARSER_MEASURES = ("surprisal", "reanalysis_cost", "nodes_added")
# In a file of links, the one that serves every strategy that is not named.
FALLBACK = "*"
# After a strategy's name there: its link for when a language model's surprisal is at hand.
WITH_MODEL = ":language-model"
# In `Link.sources`: the published garden-path effects of the SAP benchmark.
SAP_EFFECTS = "sap-effects"

# For each bundled grammar that has links, the file in this folder for each task. The last serves
# all other grammars, since it needs only the measures that every grammar gives.
BUNDLED_LINKS = {
    name: {task: f"links/{name}-{task}.json" for task in TASKS} for name in ("english", "english-1")
}
BUNDLED_LINKS["english-1"][SELF_PACED] = "default_links.json"
#: For each task, the price of `referential_cost`, which joins the link of any reader of contexts.
REFERENCE_LINKS = "links/reference.json"

# Version 2 added the grammar, and version 3 the track record.
_FORMAT, _VERSIONS = "psyparse-link", (1, 2, 3)


@dataclass(frozen=True, eq=False)
class Link:
    """A linear map from measures to reading times, with spillover onto the next two words.

    Parameters
    ----------
    intercept : float
        Milliseconds.
    coefficients : mapping
        For each column of the word table, its milliseconds per unit at the word itself, at the
        next word and at the word after that.
    fitted_on : str
        Where the coefficients come from, in words. Reports quote it.
    sources : sequence of str
        Short names of the data behind them. ``"sap-effects"`` marks the published SAP effects.
    grammar : GrammarRecord, optional
        The grammar whose measures it was fitted on. Using it with another one warns.
    track : TrackRecord, optional
        How far off a jointly fitted link has been, and on what.

    Examples
    --------
    >>> link = Link(300, {"surprisal": (2, 3, 1)}, "set by hand")
    """

    intercept: float
    coefficients: Mapping[str, Sequence[float]]
    fitted_on: str
    sources: Sequence[str] = ()
    grammar: GrammarRecord | None = None
    track: TrackRecord | None = field(default=None, repr=False)
    _inputs: tuple[object, ...] = field(default=(), init=False, repr=False)

    def __post_init__(self) -> None:
        rows = {str(name): tuple(map(float, row)) for name, row in self.coefficients.items()}
        for name, row in rows.items():
            if len(row) != LAGS or not all(map(math.isfinite, row)):
                raise InputError(f"a link needs {LAGS} finite coefficients for {name!r}")
        if not math.isfinite(float(self.intercept)):
            raise InputError("a link needs a finite intercept")
        sources = (self.sources,) if isinstance(self.sources, str) else tuple(self.sources)
        object.__setattr__(self, "intercept", float(self.intercept))
        object.__setattr__(self, "coefficients", MappingProxyType(rows))
        object.__setattr__(self, "sources", sources)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Link) and self._record() == other._record()

    def __hash__(self) -> int:
        return hash((self.intercept, frozenset(self.coefficients.items())))

    def __reduce__(self) -> tuple[Any, ...]:
        values = (self.intercept, dict(self.coefficients), self.fitted_on, self.sources)
        return Link, (*values, self.grammar, self.track), {"_inputs": self._inputs}

    def made_from(self, inputs: Iterable[object]) -> "Link":
        """The same link, knowing the files that it comes from, which `save` never overwrites."""
        link = replace(self)
        object.__setattr__(link, "_inputs", tuple(inputs))
        return link

    @property
    def measures(self) -> tuple[str, ...]:
        """The measures that a prediction needs in the word table."""
        return measures_behind(name for name, row in self.coefficients.items() if any(row))

    def lacking(self, words: pd.DataFrame) -> list[str]:
        """The measures that a prediction cannot do without, and that a word table lacks."""
        return [name for name in self.measures if name not in (*words, REFERENTIAL_COST)]

    def effect_range(self, effect: float) -> tuple[float, float]:
        """Where people's effect should lie four times in five, given the predicted one.

        Both are in ms, summed over a critical region. Without a track record, the ends are NaN.
        """
        if self.track is None or self.track.margin is None:
            return math.nan, math.nan
        margin = self.track.margin[0] + self.track.margin[1] * abs(effect)
        return effect - margin, effect + margin

    def predict(self, words: pd.DataFrame) -> pd.Series:
        """Each word's time in milliseconds; empty where a measure that it needs is empty."""
        if REFERENTIAL_COST not in words:
            words = words.assign(**{REFERENTIAL_COST: 0.0})
        names = [name for name, row in self.coefficients.items() if any(row)]
        weights = np.array([value for name in names for value in self.coefficients[name]])
        design = lagged(words, names)
        if len(words) and (empty := [n for n in self.measures if words[n].isna().all()]):
            warnings.warn(
                f"no times are predicted: the link needs {empty[0]}, which is empty for every word",
                PsyparseWarning,
                stacklevel=2,
            )
        # Summed row by row, so that a word's last digit does not depend on the table's size.
        times = self.intercept + (design[:, weights != 0] * weights[weights != 0]).sum(axis=1)
        return pd.Series(times, index=words.index, name="predicted_rt")

    def save(self, path: str | Path) -> None:
        """Write the link as JSON."""
        save_links({FALLBACK: self}, path)

    @staticmethod
    def load(path: str | Path, strategy: str | None = None) -> "Link":
        """Read a link. From a file with several, take the one for `strategy`, else the fallback."""
        return _choose(load_links(path), strategy, path)

    def _record(self) -> dict[str, Any]:
        return {
            "intercept": self.intercept,
            "coefficients": dict(self.coefficients),
            "fitted_on": self.fitted_on,
            "sources": self.sources,
            "grammar": self.grammar and asdict(self.grammar),
            **({"track": asdict(self.track)} if self.track else {}),
        }


def save_links(links: Mapping[str, Link], path: str | Path) -> None:
    """Write one link for each strategy's name. The name ``"*"`` serves all other strategies."""
    records = {name: link._record() for name, link in links.items()}
    version = 3 if any(link.track for link in links.values()) else 2
    document = {"format": _FORMAT, "version": version, "links": records}
    inputs = [link._inputs for link in links.values()]
    write_atomic(Path(path), json.dumps(document, indent=1, ensure_ascii=False) + "\n", inputs)


def load_links(path: str | Path) -> dict[str, Link]:
    """Read what `save_links` wrote."""
    try:
        document = json.loads(read_text(Path(path)))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not a link file: {error.msg}") from None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise InputError(f"{path}: not a link file; `psyparse compare` writes one as link.json")
    if document.get("version") not in _VERSIONS:
        raise InputError(
            f"{path}: link version {document.get('version')!r}; "
            f"this psyparse reads up to {_VERSIONS[-1]}"
        )
    try:
        return {name: _link(record, path) for name, record in document["links"].items()}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: damaged link file: {error}") from None


def _link(record: dict[str, Any], path: str | Path) -> Link:
    named = record.pop("grammar", None)
    grammar = GrammarRecord(str(named["name"]), str(named["fingerprint"])) if named else None
    past = record.pop("track", None)
    link = Link(**record, grammar=grammar, track=TrackRecord.from_json(past) if past else None)
    return link.made_from([Path(path).absolute()])


def _choose(links: Mapping[str, Link], strategy: str | None, path: str | Path) -> Link:
    names = (
        [strategy, strategy.removesuffix(WITH_MODEL), strategy.partition(":")[0]]
        if strategy
        else []
    )
    for name in [*names, FALLBACK]:
        if name in links:
            return links[name]
    if strategy is None and links:
        return next(iter(links.values()))
    raise InputError(f"{path}: no link for {strategy!r}; it has {', '.join(links) or 'none'}")


def default_link(
    strategy_name: str, grammar: GrammarSource | None = None, task: str = SELF_PACED
) -> Link:
    """The bundled link for a strategy (``beam:width=3`` takes that of ``beam``), grammar and task.

    A grammar that has no links of its own takes those of ``english-1``.
    """
    link = _bundled_link(BUNDLED_LINKS[_owner(grammar)][task_named(task)], strategy_name)
    reads_contexts = strategy_name.partition(":")[0] in ("discourse", "constraint-based")
    return with_reference(link, task, grammar) if reads_contexts else link


def with_reference(link: Link, task: str, grammar: GrammarSource | None) -> Link:
    """A bundled link with the task's price of `referential_cost`. The first release had none."""
    if REFERENTIAL_COST in link.coefficients or (grammar, task) == ("english-1", SELF_PACED):
        return link
    price, track = _bundled_link(REFERENCE_LINKS, task_named(task)), link.track
    if track and price.track:
        track = replace(track, borrowed=(*track.borrowed, *price.track.borrowed))
    return replace(
        link,
        coefficients={**link.coefficients, **price.coefficients},
        fitted_on=f"{link.fitted_on}; {price.fitted_on}",
        sources=(*link.sources, *price.sources),
        track=track,
    )


@cache
def _bundled_link(file: str, strategy_name: str) -> Link:
    return Link.load(Path(__file__).parent / file, strategy_name)


def _owner(grammar: GrammarSource | None) -> str:
    """The bundled grammar whose links serve this one."""
    *particular, general = BUNDLED_LINKS
    if grammar is None:
        return particular[0]
    if isinstance(grammar, str) and grammar in BUNDLED:
        return grammar if grammar in BUNDLED_LINKS else general
    if isinstance(opened := load_grammar(grammar), Grammar):
        return general
    # A copy of a bundled grammar, or one with a changed lexicon, is known by its rules.
    own = GrammarRecord.of(opened)
    return next((x for x in particular if own.has_rules_of(GrammarRecord.of(x))), general)


def resolve_link(
    link: Link | str | Path | None,
    strategy_name: str,
    grammar: GrammarSource | None = None,
    task: str = SELF_PACED,
) -> Link:
    """The link for a strategy, given a link, the path of a link file, or None for the task's.

    With a `grammar`, a given link that records another one is returned with a warning.
    """
    if link is None:
        return default_link(strategy_name, grammar, task)
    if task_named(task) != SELF_PACED:
        raise InputError("a task chooses among the bundled links; give a task or a link, not both")
    chosen = link if isinstance(link, Link) else Link.load(link, strategy_name)
    if grammar is not None and chosen.grammar is not None:
        used = GrammarRecord.of(grammar)
        if used.fingerprint != chosen.grammar.fingerprint:
            other = "another lexicon" if used.has_rules_of(chosen.grammar) else "another grammar"
            warnings.warn(
                f"{'the link' if isinstance(link, Link) else link} was fitted with {other}, "
                f"{chosen.grammar}, and is used with {used}; its milliseconds may not carry over",
                PsyparseWarning,
                stacklevel=2,
            )
    return chosen


def defined_measures(words: pd.DataFrame) -> list[str]:
    """Those of surprisal, reanalysis cost and nodes added that a strategy's rows define."""
    return [name for name in PARSER_MEASURES if name in words and words[name].notna().any()]


def __getattr__(name: str) -> Any:
    """The first release documented ``from psyparse.measures.link import fit_link``."""
    if name == "fit_link":
        return psyparse.fit_link
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
