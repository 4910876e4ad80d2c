"""The models on a scoreboard, and the terms that each may use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psyparse.benchmarks.evidence import Evidence, Tables, evidence_from
from psyparse.benchmarks.model import Model
from psyparse.benchmarks.people import OUTSIDE
from psyparse.errors import InputError
from psyparse.measures.link_terms import BASELINE, REFERENTIAL_COST, measures_behind, values_of
from psyparse.stats.prices import Term

# The priors' widths for a text link's terms.
_ROUTINE = {"surprisal": 5.0}
_OPTIONAL = {"memory_strain": 2.0, "garden_path": 30.0, "reanalysis_cost": 30.0}
_MODEL_IN_TEXT, _MODEL_IN_EXPERIMENTS = 8.0, 30.0
# The general signal of trouble where there is no language model to give it.
_MISFIT = Term("misfit", 30)
_PRICED = (
    _MISFIT,
    Term("memory_strain", 20, memory=True),
    Term("garden_path", 80, mishap=True),
    Term("reanalysis_cost", 150),
    Term("filled_gap", 80, mishap=True),
    Term("agreement_error", 80, mishap=True),
    Term(REFERENTIAL_COST, 80),
    # Only a reader that weighs rival analyses has this, which grows with the wrong one's support.
    Term("reweighing", 30),
)
_OF_STRATEGIES = (*_ROUTINE, *(term.name for term in _PRICED))
# The prior's width for an outside predictor, in ms for each of its standard deviations.
_OUTSIDE_MS = 50


@dataclass(frozen=True, eq=False)
class Rival:
    """A row of the scoreboard. It may rest on a `strategy`, on a language model's term, or both."""

    name: str
    model: Model
    strategy: str | None = None
    lm_term: str | None = None


def evidence_of(strategy: str, tables: Tables, models: Sequence[str] = ()) -> Evidence:
    """With every term that varies. The plain cost serves only where a revision has no depth.

    `models` are the columns that hold a language model's surprisal.
    """
    words = pd.concat([table for _, table in tables], ignore_index=True)
    if "subject" in words and words["subject"].notna().any():
        raise InputError(f"{strategy} gives a row for each simulated reader; score their means")
    own = [name for name in _OF_STRATEGIES if _varies(words, name)]
    if "garden_path" in own and "reanalysis_cost" in own:
        own.remove("reanalysis_cost")
    if not own:
        raise InputError(f"{strategy} has no measure to score at any word")
    # A predictor of the user's is a rival if every experiment has it.
    given = [set() if x.outside is None else set(x.outside) for x, _ in tables]
    outside = sorted(name for name in set.intersection(*given) if name.startswith(OUTSIDE))
    others = [name for name in (*models, *outside) if _varies(words, name)]
    in_text = [name for name in own if name in _ROUTINE | _OPTIONAL]
    return evidence_from(tables, [*BASELINE, *own, *others], [*BASELINE, *in_text, *others])


def _varies(words: pd.DataFrame, term: str) -> bool:
    known = all(name in words for name in measures_behind([term]))
    return known and pd.Series(values_of(words, term)).nunique() > 1


def rivals(evidence: Mapping[str, Evidence]) -> list[Rival]:
    """Each strategy, alone and with each language model; and each of those and of the user's alone.

    All get the same fit.
    """
    first = next(iter(evidence.values()))
    models = [x for x in first.terms if x not in (*BASELINE, *_OF_STRATEGIES)]
    outside = [name for name in models if name.startswith(OUTSIDE)]
    models = [name for name in models if name not in outside]
    found = [
        Rival(f"{name} + {term}" if term else name, _of_strategy(own, term), name, term)
        for term in (None, *models)
        for name, own in evidence.items()
    ]
    for term in models:
        priced = [Term(term, _MODEL_IN_EXPERIMENTS)]
        found.append(Rival(term, Model(first, {term: _MODEL_IN_TEXT}, {}, priced), None, term))
    for term in outside:
        width = _OUTSIDE_MS / _spread(first, term)
        found.append(Rival(term, Model(first, {term: width}, {}, [Term(term, width)])))
    if len({rival.name for rival in found}) < len(found):
        raise InputError("two models have the same name; give the strategy another with name=")
    return found


def _of_strategy(evidence: Evidence, lm_term: str | None) -> Model:
    routine = {name: width for name, width in _ROUTINE.items() if name in evidence.terms}
    optional = {name: width for name, width in _OPTIONAL.items() if name in evidence.terms}
    priced: Sequence[Term] = [term for term in _PRICED if term.name in evidence.terms]
    if lm_term:
        routine[lm_term] = _MODEL_IN_TEXT
        priced = [Term(lm_term, _MODEL_IN_EXPERIMENTS), *(x for x in priced if x != _MISFIT)]
    return Model(evidence, routine, optional, priced)


def _spread(evidence: Evidence, term: str) -> float:
    """A usual size for a term: the largest of its contrasts' differences and its texts' spreads."""
    sizes = [abs(x.summed[:, evidence.terms.index(term)]).max() for x in evidence.contrasts]
    sizes += [np.linalg.norm(x.moments.rows([term])[..., 1]) / x.words**0.5 for x in evidence.texts]
    return float(max(sizes, default=0.0)) or 1.0
