"""Linear mixed models with crossed random effects, fitted by the mixedlm package."""

import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from psyparse.errors import InputError

# More levels than this in a fixed factor is nearly always an identifier used by mistake.
MAX_LEVELS = 200

_TERM_COLUMNS = {
    "term": "term",
    "estimate": "estimate",
    "std.error": "se",
    "df": "df",
    "conf.low": "lower",
    "conf.high": "upper",
    "p.value": "p",
}


@dataclass(frozen=True, eq=False)
class MixedFit:
    """A fitted mixed model.

    Attributes
    ----------
    formula : str
    terms : DataFrame
        The fixed effects: term, estimate, se, df (Satterthwaite's), lower, upper (95%) and p.
    converged, singular : bool
    notes : tuple of str
        Convergence trouble, a singular fit, rows left out and any fallback, in words.
    model : mixedlm.LmerResult
        The fitted object, with ``summary()``, ``ranef()``, ``VarCorr()`` and the rest.
    """

    formula: str
    terms: pd.DataFrame
    converged: bool
    singular: bool
    notes: tuple[str, ...]
    model: Any


def formula_columns(formula: str) -> list[str]:
    """The columns that a formula names, or an `InputError` if it cannot be read."""
    from mixedlm.formula.parser import parse_formula

    try:
        return sorted(parse_formula(formula).all_variables)
    except ValueError as error:
        raise InputError(
            f"cannot read the formula {formula!r} ({error}). It takes column names and no "
            "functions, as in 'log_rt ~ condition + (1 + condition | subject) + (1 | item)'"
        ) from None


def fit_mixed(formula: str, data: pd.DataFrame) -> MixedFit:
    """Fit a linear mixed model by REML, as lme4's ``lmer`` does.

    Parameters
    ----------
    formula : str
        In lme4's notation, such as ``"rt ~ condition + (1 + condition | subject) + (1 | item)"``.
        It is parsed and never run as code. Text columns are treatment-coded against their first
        level in sorted order (in a categorical column, its first category).
    data : DataFrame
        One row for each observation, such as `Comparison.joined` or a part of it.
    """
    import mixedlm

    rows = _model_rows(formula, data)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            control = mixedlm.lmerControl(check_conv=False, check_singular=False)
            model = mixedlm.lmer(formula, rows, control=control)
            terms = model.tidy(conf_int=True)[list(_TERM_COLUMNS)].rename(columns=_TERM_COLUMNS)
        except (ValueError, RuntimeError, ArithmeticError) as error:
            cause = " ".join(str(error).split())
            raise InputError(f"cannot fit {formula!r}: {cause}") from None

    converged, singular = bool(model.converged), bool(model.isSingular())
    notes = [" ".join(str(w.message).split()).rstrip(".") for w in caught]
    if len(rows) < len(data):
        notes.append(f"{len(data) - len(rows):,} rows with an empty value were left out")
    if not converged:
        notes.append("did not converge")
    if singular:
        notes.append("singular fit")
    terms["term"] = [_name_levels(term, rows) for term in terms["term"]]
    return MixedFit(formula, terms, converged, singular, tuple(dict.fromkeys(notes)), model)


def _model_rows(formula: str, data: pd.DataFrame) -> pd.DataFrame:
    from mixedlm.formula.parser import parse_formula

    names = formula_columns(formula)
    if absent := [name for name in names if name not in data]:
        raise InputError(
            f"the formula names {absent[0]!r}, which is no column; "
            f"there are {', '.join(map(str, data.columns))}"
        )
    rows = data[names].replace([np.inf, -np.inf], np.nan).dropna().reset_index(drop=True)
    if rows.empty:
        raise InputError(f"cannot fit {formula!r}: no row has a value in each of its columns")
    parsed = parse_formula(formula)
    for name in names:
        if pd.api.types.is_numeric_dtype(rows[name]):
            rows[name] = rows[name].astype(float)
            continue
        if name == parsed.response:
            raise InputError(f"cannot fit {formula!r}: {name} does not hold numbers")
        rows[name] = rows[name].astype("category").cat.remove_unused_categories()
        levels = len(rows[name].cat.categories)
        if name in parsed.fixed_variables | parsed.random_variables and levels > MAX_LEVELS:
            raise InputError(
                f"cannot fit {formula!r}: {name} has {levels:,} levels, and a predictor may "
                f"have {MAX_LEVELS}; as a grouping it is written (1 | {name})"
            )
    return rows


def _name_levels(term: str, rows: pd.DataFrame) -> str:
    """mixedlm numbers a factor's contrasts: `condition.1` becomes `condition[unreduced]`."""
    parts = []
    for part in term.split(":"):
        match = re.fullmatch(r"(.+)\.(\d+)", part)
        if match and part not in rows and match[1] in rows:
            levels = list(rows[match[1]].cat.categories)
            if match[2] not in map(str, levels):
                part = f"{match[1]}[{levels[int(match[2])]}]"
        parts.append(part)
    return ":".join(parts)


def fit_maximal(trials: pd.DataFrame, factors: list[str]) -> MixedFit:
    """Fit `y` on one or two factors, with each slope that the design allows.

    Slopes are correlated for one factor and uncorrelated for two. A model that fails gives way to
    a simpler one, and says so. A singular one is kept: dropping slopes understates the error.
    """
    fixed = " * ".join(factors)
    slopes = {}
    for group in ("subject", "item"):
        spread = trials.groupby(group)[factors].nunique()
        slopes[group] = " * ".join(name for name in factors if (spread[name] > 1).mean() >= 0.5)

    def formula(bar: str | None) -> str:
        parts = [
            f"(1 + {within} {bar} {group})" if within and bar else f"(1 | {group})"
            for group, within in slopes.items()
        ]
        return " + ".join([f"y ~ {fixed}", *parts])

    bars = ["|", "||", None] if len(factors) == 1 else ["||", None]
    *richer, simplest = dict.fromkeys(map(formula, bars))
    failures: list[str] = []
    for candidate in richer:
        try:
            fit = fit_mixed(candidate, trials)
        except InputError as error:
            failures.append(f"fallback: {error}")
            continue
        if fit.converged:
            break
        failures.append(f"fallback: {candidate} did not converge")
    else:
        fit = fit_mixed(simplest, trials)
        if richer:
            failures.append("intercepts alone, which may understate the error")
    notes = (*failures, *fit.notes)
    return MixedFit(fit.formula, fit.terms, fit.converged, fit.singular, notes, fit.model)
