"""The factors of an experiment: those that a user names, and those that plainly cross."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from math import prod

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from psyparse.errors import InputError
from psyparse.stats.joining import SENTENCE

MAX_CELLS = 36
_NOT_FACTORS = {
    "item", "condition", "control", "critical", "sentence", "context", "regions", "region_names",
    "critical_region", "question", "answer", "list",
}  # fmt: skip


@dataclass(frozen=True)
class Factor:
    """A factor and its levels, of which the first is the reference that is subtracted.

    It is the column `name` or `stored_as`, unless `of_condition` gives each condition's level.
    """

    name: str
    levels: tuple[str, ...]
    of_condition: Mapping[str, str] | None = None
    stored_as: str = ""

    @property
    def column(self) -> str:
        return self.stored_as or self.name

    def values(self, table: pd.DataFrame) -> pd.Series:
        if self.of_condition is None:
            return _text(table[self.column])
        return _text(table["condition"]).map(self.of_condition)


@dataclass(frozen=True)
class Crossing:
    """Factors of which every combination occurs among `conditions`.

    `name` tells one experiment of a file from the others, and is empty where there is only one.
    """

    factors: tuple[Factor, ...]
    conditions: tuple[str, ...]
    name: str = ""
    notes: tuple[str, ...] = ()

    @property
    def cells(self) -> list[tuple[str, ...]]:
        """Each combination of levels, with the last factor changing fastest."""
        return list(product(*(factor.levels for factor in self.factors)))

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """Its rows in a table, with `cell` as an index into `cells`."""
        table = table[_text(table["condition"]).isin(self.conditions)]
        codes = np.array([pd.Index(f.levels).get_indexer(f.values(table)) for f in self.factors])
        known, shape = (codes >= 0).all(axis=0), [len(f.levels) for f in self.factors]
        return table[known].assign(cell=np.ravel_multi_index(tuple(codes[:, known]), shape))


def named_crossings(
    table: pd.DataFrame, names: Sequence[str], separate: bool = False
) -> list[Crossing]:
    """The crossings of two or three columns of a joined table, or of the stimuli.

    Rows with no level or no critical word, such as fillers, take no part. Experiments that share
    no reader, item or condition are analysed apart if their levels differ, or if `separate` is set.
    """
    if len(set(names)) != len(names) or len(names) not in (2, 3):
        raise InputError(f"give two or three different factors, not {', '.join(names) or 'none'}")
    if absent := [name for name in names if name not in table]:
        known = ", ".join(str(name) for name in table if 1 < table[name].nunique() <= MAX_CELLS)
        raise InputError(
            f"the factor {absent[0]!r} is no column; those with few values are {known}"
        )
    used = [name for name in ("subject", "item", "condition", "control", *names) if name in table]
    rows = _experimental(table)[list(dict.fromkeys(used))].drop_duplicates()
    rows = rows[rows[list(names)].apply(_text).notna().all(axis=1)]
    if rows.empty:
        raise InputError(f"no sentence with a critical word has a level of {' and '.join(names)}")

    experiments = _experiments(rows)
    whole = [part for part in experiments if not _fault(part, names)]
    if not whole:
        if fault := _fault(rows, names):
            raise InputError(fault)
        return [_crossing(rows, names)]  # A factor lies between the groups of readers and items.
    notes = [
        f"{_name(part)} is left out of the factorial analysis: {fault}"
        for part in experiments
        if (fault := _fault(part, names))
    ]
    alike: dict[object, list[pd.DataFrame]] = {}
    for place, part in enumerate(whole):
        levels = tuple(frozenset(_text(part[name])) for name in names)
        alike.setdefault(place if separate else levels, []).append(part)
    crossings = []
    for parts in alike.values():
        label = " + ".join(map(_name, parts))
        if len(parts) > 1:
            notes.append(f"{label} share no reader or item, and are analysed as one experiment")
        label = label if len(parts) < len(experiments) else ""
        crossings.append(_crossing(pd.concat(parts), names, label, notes))
        notes = []
    return crossings


def find_crossings(stimuli: pd.DataFrame) -> list[Crossing]:
    """The factors that plainly cross, in all of the stimuli or else in each set of items.

    Two or three columns do if each of their combinations is exactly one condition. Failing columns,
    the parts of the conditions' names are tried, as in ``plural_ungrammatical``.
    """
    rows = _experimental(stimuli)
    if rows.empty:
        return []
    if whole := _in_columns(rows, ""):
        return [whole]
    experiments = [(part, _name(part)) for part in _experiments(rows)]
    found = [_in_columns(*experiment) for experiment in experiments]
    if not any(found) and (whole := _in_names(rows, "")):
        return [whole]
    found = [one or _in_names(*part) for one, part in zip(found, experiments, strict=True)]
    return [one for one in found if one]


def condition_sets(table: pd.DataFrame, crossings: Sequence[Crossing]) -> dict[str, list[str]]:
    """The conditions that belong in one figure, by the name of their experiment.

    They are those of a crossing, or else those that share items. Conditions that share items with
    no other go together, unless they have no critical word where others do, as fillers have none.
    """
    sets = {crossing.name: list(crossing.conditions) for crossing in crossings}
    rows = table[~table["condition"].isin([name for own in sets.values() for name in own])]
    aligned = rows["roi"].notna().groupby(rows["condition"]).transform("any")
    for _, alike in rows[SENTENCE].groupby(~aligned):
        parts = _experiments(alike.drop_duplicates())
        lone = [part for part in parts if part["condition"].nunique() == 1]
        shared = [part for part in parts if part["condition"].nunique() > 1]
        for part in shared + ([pd.concat(lone)] if lone else []):
            conditions, name = list(part["condition"].unique()), _name(part)
            sets[", ".join(conditions) if name in sets else name] = conditions
    return sets


def _in_columns(rows: pd.DataFrame, label: str) -> Crossing | None:
    names = _plain(rows, [name for name in rows if name not in _NOT_FACTORS])
    return _crossing(rows, names, label) if names else None


def _in_names(rows: pd.DataFrame, label: str) -> Crossing | None:
    conditions = _text(rows["condition"])
    if conditions.isna().any():
        return None
    split = {name: re.split(r"[\s_./:-]+", name) for name in conditions.unique()}
    if len({len(parts) for parts in split.values()}) > 1:
        return None
    maps: dict[str, dict[str, str]] = {}
    for place, levels in enumerate(zip(*split.values(), strict=True), 1):
        name = "/".join(sorted(set(levels)))
        maps[f"{name} {place}" if name in maps else name] = dict(zip(split, levels, strict=True))
    rows = rows.assign(**{name: conditions.map(levels) for name, levels in maps.items()})
    if not (names := _plain(rows, list(maps))):
        return None
    factors = tuple(Factor(name, _levels(rows, name), maps[name]) for name in names)
    return Crossing(factors, tuple(split), label)


def _plain(rows: pd.DataFrame, columns: list[str]) -> tuple[str, ...]:
    conditions = rows["condition"].nunique()
    sizes = {
        name: values.nunique()
        for name in columns
        if (values := _text(rows[name])).notna().all()
        and values.groupby(rows["condition"], observed=True).nunique().max() == 1
        and values.nunique() > 1
    }
    for names in (*combinations(sizes, 3), *combinations(sizes, 2)):
        if prod(sizes[name] for name in names) == conditions and not _fault(rows, names):
            return names
    return ()


def _crossing(
    rows: pd.DataFrame, names: Sequence[str], label: str = "", notes: Sequence[str] = ()
) -> Crossing:
    factors = tuple(Factor(name, _levels(rows, name)) for name in names)
    return Crossing(factors, tuple(_text(rows["condition"]).unique()), label, tuple(notes))


def _levels(rows: pd.DataFrame, name: str) -> tuple[str, ...]:
    """Sorted, or in a categorical column's order, but with the controls' level first."""
    levels = list(_text(rows[name].drop_duplicates().sort_values()))
    if "control" in rows:
        keys = [_text(rows[column]) for column in ("item", "condition", "control", name)]
        sentences = set(zip(*keys, strict=True))
        level_of = {(item, condition): level for item, condition, _, level in sentences}
        pairs = {(level_of.get((item, to), level), level) for item, _, to, level in sentences}
        controls = {control for control, level in pairs if control != level}
        if len(controls) == 1:
            levels.sort(key=lambda level: level not in controls)
    return tuple(levels)


def _fault(rows: pd.DataFrame, names: Sequence[str]) -> str:
    """Why these columns do not cross in these rows; empty if they do."""
    columns = [_text(rows[name]) for name in names]
    levels = [list(column.unique()) for column in columns]
    for name, own in zip(names, levels, strict=True):
        if len(own) < 2:
            return f"the factor {name} has only the level {own[0]!r}"
    if (cells := prod(map(len, levels))) > MAX_CELLS:
        return f"{' and '.join(names)} make {cells:,} cells, and the most is {MAX_CELLS}"
    present = set(zip(*columns, strict=True))
    for cell in product(*levels):
        if cell not in present:
            missing = " and ".join(f"{a} = {b}" for a, b in zip(names, cell, strict=True))
            return f"the factors do not cross, since nothing has {missing}"
    return ""


def _experimental(table: pd.DataFrame) -> pd.DataFrame:
    marker = "roi" if "roi" in table else "critical"
    return table[table[marker].notna()] if marker in table else table


def _experiments(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """The sets of conditions that are linked by a shared item or reader."""
    condition = pd.factorize(rows["condition"])[0]
    shared = sparse.hstack(
        [
            sparse.csr_array((np.ones(len(rows)), (condition, pd.factorize(rows[unit])[0])))
            for unit in ("item", "subject")
            if unit in rows
        ]
    )
    _, experiment = connected_components(shared @ shared.T, directed=False)
    return [part for _, part in rows.groupby(experiment[condition])]


def _name(rows: pd.DataFrame) -> str:
    """What its conditions' names begin with, or else all of them."""
    conditions = list(rows["condition"].astype(str).unique())
    starts = [conditions[0][: gap.end()] for gap in re.finditer(r"[\s_./:-]", conditions[0])]
    shared = [start for start in starts if all(name.startswith(start) for name in conditions)]
    return shared[-1][:-1] if shared else ", ".join(conditions)


def _text(column: pd.Series) -> pd.Series:
    text = column.astype(str).astype(object)
    return text.where(column.notna() & (text != ""))
