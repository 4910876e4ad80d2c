"""Rival accounts of the size of SAP's garden-path effects, chosen inside the cross-validation.

    python analyses/sap_variants.py [STIMULI TIMES]

It needs `psyparse data get sap`. With another experiment's STIMULI and TIMES, it also predicts
that experiment's effect from SAP alone. The figures are those of docs/results.md.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import psyparse

STRATEGIES = [
    *(f"category-first:tolerance={bits}" for bits in (1, 2, 3, 4)),
    *(f"frequency:tolerance={bits}" for bits in (1, 2, 4)),
    "minimal-attachment",
    "readers",
]
MEASURES = ["surprisal", "reanalysis_cost"]


def other_costs(words: pd.DataFrame) -> pd.DataFrame:
    """The default strategy's revisions, priced in other ways."""
    share, tears = words["reanalysis"], words["reanalysis_kind"].fillna("") != "lowering"
    cost = words["reanalysis_cost"]
    put_off = cost * (words["reanalysis_kind"].fillna("") == "category") / 2
    sentences = [words["item"], words["condition"]]
    prices = {
        "category repairs take two words": cost
        - put_off
        + put_off.groupby(sentences).shift(fill_value=0),
        "flat": share,
        "by kind": share * np.where(tears, 3, 1),
        "by distance": share * words["reanalysis_distance"].fillna(0),
        "belief shift": words["belief_shift"],
    }
    return pd.concat(words.assign(strategy=n, reanalysis_cost=new) for n, new in prices.items())


def transfer(words: pd.DataFrame, effects: pd.DataFrame, stimuli: str) -> float:
    """The three-word effect that the regression on SAP predicts for other sentences, in ms."""
    weights = psyparse.fit_effects(words, effects, MEASURES)
    other = psyparse.simulate(stimuli).dropna(subset="roi")
    signed = other[MEASURES].mul(np.where(other["control"] != "", 1, -1), axis=0)
    differences = signed.groupby(other["roi"]).sum() / other["item"].nunique()
    return sum(
        row.coefficient * differences.loc[row.source_roi, row.measure]
        for row in weights.itertuples()
    )


def main(stimuli: str | None = None, times: str | None = None) -> None:
    sap = psyparse.load_data("sap")
    default = psyparse.simulate(sap["ClassicGP/stimuli"], measures="default,belief_shift")
    words = pd.concat(
        [psyparse.simulate(sap["ClassicGP/stimuli"], strategy=STRATEGIES), other_costs(default)]
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", psyparse.PsyparseWarning)  # SAP's other subsets are absent.
        scores = psyparse.benchmark("sap", words=words).scores
    own = scores["measures"].str.startswith(("surprisal", "one of"))
    shown = ["held_out", "model", "measures", "cell_error", "item_error", "r"]
    print(scores.loc[own, shown].round(2).to_string(index=False))
    if stimuli and times:
        observed = psyparse.compare(stimuli, times, strategy="parallel").effects
        people = observed.loc[observed["roi"].between(0, 2), "observed"].sum()
        predicted = transfer(default, sap["ClassicGP/effects"], stimuli)
        print(f"\nThree-word effect: people {people:.0f} ms, simulated from SAP {predicted:.0f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
