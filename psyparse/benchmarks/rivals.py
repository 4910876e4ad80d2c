"""The models on a scoreboard, and the terms that each may use."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from psyparse.benchmarks.evidence import Model
from psyparse.benchmarks.people import Readings
from psyparse.benchmarks.sentences import words_of
from psyparse.errors import InputError
from psyparse.measures.link_terms import BASELINE, REFERENTIAL_COST, measures_behind, values_of
from psyparse.stats.joining import WORD
from psyparse.stats.joint import MEMORY, ROUTINE, TROUBLE, Term

NEEDS_MODEL = "constraint-based"
PARSER_TERMS = (
    Term("surprisal", ROUTINE, 5),
    Term("integration_cost", MEMORY, 10),
    Term("garden_path", TROUBLE, 40, pooled=True),
    Term("reanalysis_cost", TROUBLE, 100),
    Term("filled_gap", TROUBLE, 40, pooled=True),
    Term("agreement_error", TROUBLE, 40, pooled=True),
    Term(REFERENTIAL_COST, TROUBLE, 40),
)
# In that theory, difficulty keeps growing with the support for the wrong analysis.
_GRADED = (Term("reanalysis_depth", TROUBLE, 20),)
LANGUAGE_MODEL_TERMS = (Term("lm_surprisal", ROUTINE, 5), Term("lm_misfit", TROUBLE, 30))
#: The columns that `simulate` is asked for. The first release's links need `nodes_added`.
MEASURES = (*measures_behind([*BASELINE[:2], *(x.name for x in PARSER_TERMS)]), "nodes_added")
Tables = list[tuple[Readings, pd.DataFrame]]
# The prior's width for an outside predictor, in ms for each of its standard deviations.
_OUTSIDE_MS = 25


@dataclass(frozen=True, eq=False)
class Rival:
    """A row of the scoreboard. It may rest on a `strategy`, alone or `with_model`."""

    name: str
    terms: Sequence[Term]
    tables: Tables
    strategy: str | None = None
    with_model: bool = False

    @cached_property
    def model(self) -> Model:
        return Model(self.terms, self.tables)


def defined(terms: Sequence[Term], words: pd.DataFrame) -> list[Term]:
    """The terms that vary in a word table. The plain cost serves only where depth is lacking."""
    present = (x for x in terms if all(name in words for name in measures_behind([x.name])))
    varying = {x.name: x for x in present if pd.Series(values_of(words, x.name)).nunique() > 1}
    if "garden_path" in varying:
        varying.pop("reanalysis_cost", None)
    return list(varying.values())


def rivals(
    collection: Sequence[Readings],
    sentences: pd.DataFrame,
    words: pd.DataFrame,
    language_model: str,
) -> list[Rival]:
    """Each strategy, the language model, and each outside predictor.

    The language model also joins the first strategy, and the one that rests on such a model.
    """
    words = words.astype({"item": str, "condition": str, "strategy": str})
    found = []
    for name, own in words.groupby("strategy", sort=False):
        if "subject" in own and own["subject"].notna().any():
            raise InputError(f"{name} gives a row for each simulated reader; score their means")
        graded = _GRADED if name == NEEDS_MODEL else ()
        if not (terms := defined([*PARSER_TERMS, *graded], own)):
            raise InputError(f"{name} has no measure to score at any word")
        tables = [(each, words_of(each, sentences, own)) for each in collection]
        found.append(Rival(str(name), terms, tables, str(name)))
    tables = found[0].tables
    if more := defined(LANGUAGE_MODEL_TERMS, words):
        found += [
            Rival(f"{x.name} + {language_model}", [*x.terms, *more], x.tables, x.name, True)
            for x in found
            if x.name in (found[0].name, NEEDS_MODEL)
        ]
        found.append(Rival(language_model, more, tables))
    # A predictor of the user's is a rival if every experiment has it.
    given = [set() if x.outside is None else set(x.outside) - set(WORD) for x in collection]
    for name in sorted(set.intersection(*given)):
        spread = pd.concat([table[name] for _, table in tables]).std()
        if spread > 0:
            found.append(Rival(name, [Term(name, ROUTINE, _OUTSIDE_MS / spread)], tables))
    if len({rival.name for rival in found}) < len(found):
        raise InputError("two models have the same name; give the strategy another with name=")
    return found
