"""Does meaning shrink a garden path? Minimal attachment against the constraint-based theory.

    python analyses/meaning.py [FIGURE.png]

It needs the extra psyparse[lm]. The sentences are the model-written sets in stimuli/.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import psyparse

STIMULI = Path(__file__).resolve().parents[1] / "stimuli"
STRATEGIES = ["minimal-attachment", "constraint-based"]
#: Each set's version in which meaning points to the right analysis, and the one where it misleads.
SETS = {
    "animacy": ("inanimate", "animate"),
    "plausibility-npz": ("implausible", "plausible"),
    "plausibility-nps": ("implausible", "plausible"),
    "noun-verb": ("helpful", "misleading"),
}
MEASURES = ["reanalysis", "reanalysis_depth", "reweighing", "predicted_rt"]
#: For "landing planes". GPT-2 moves the right way there, but not far enough.
MODEL = "HuggingFaceTB/SmolLM2-135M"
LEAD_INS = {
    "runway": "If you walk too near the runway, landing planes",
    "pilot": "If you've been trained as a pilot, landing planes",
}


def garden_paths(name, items=24):
    """By item and version: ambiguous minus control, summed over the critical word and two more."""
    stimuli = psyparse.read_stimuli(STIMULI / f"{name}.csv").head(4 * items)
    words = psyparse.simulate(stimuli, strategy=STRATEGIES, measures=MEASURES)
    words = words[words["roi"].between(0, 2)]
    version = words["condition"].str.split("_").str[0] == SETS[name][0]
    words = words.assign(version=np.where(version, "helpful", "misleading"))
    sums = words.groupby(["ambiguity", "strategy", "item", "version"])[MEASURES].sum(min_count=1)
    effects = (sums.loc["ambiguous"] - sums.loc["control"]).reset_index()
    # Odd items were read while tuning, and even ones were not.
    half = np.where(effects["item"].str[-2:].astype(int) % 2, "odd", "even")
    return effects.assign(set=name, half=half)


def summary(effects, measure, by=("set", "strategy")):
    """Each version's mean, and in how many items the helpful one is smaller or larger."""
    items = effects.pivot_table(measure, [*by, "item"], "version", sort=False)
    gain = items["misleading"] - items["helpful"]
    least = 10 if measure == "predicted_rt" else 0.01
    items = items.assign(smaller=gain >= least, larger=gain <= -least)
    totals = {"misleading": "mean", "helpful": "mean", "smaller": "sum", "larger": "sum"}
    return items.groupby(list(by), sort=False).agg(totals).round(2)


def attaches_to_verb(sentence, critical, strategy):
    """Whether the critical noun depends on a verb in the reader's final analysis."""
    reader = psyparse.Reader("english", strategy)
    lengths = [len(reader.read(word).steps) for word in sentence.split()]
    final = reader.finish()
    noun = final.dependencies[sum(lengths[: critical - 1])]
    tags = [node.label for node in final.tree.subtrees() if node.is_preterminal]
    return bool(noun.head) and tags[noun.head - 1].startswith("VB")


def pp_attachment():
    """Is "with the candles" slower than "with the knife", and is each attached rightly?"""
    stimuli = psyparse.read_stimuli(STIMULI / "pp-attachment.csv")
    stimuli = stimuli[stimuli["condition"].isin(["pp_noun", "pp_verb"])]
    words = psyparse.simulate(stimuli, strategy=STRATEGIES).query("0 <= roi <= 2")
    rows = {}
    for strategy, own in words.groupby("strategy", sort=False):
        times = own.pivot_table("predicted_rt", "item", "condition", aggfunc="sum")
        slower = (times["pp_noun"] > times["pp_verb"]).sum()
        rows[strategy] = {"items": len(times), "noun_slower": slower}
        for condition, version in stimuli.groupby("condition"):
            on_verb = [
                attaches_to_verb(s.sentence, s.critical, strategy) for s in version.itertuples()
            ]
            rows[strategy][f"{condition}_right"] = on_verb.count(condition == "pp_verb")
    return pd.DataFrame.from_dict(rows, orient="index")


def landing_planes():
    """The probability of each verb after each lead-in, by the constraint-based reader."""
    rows = {}
    for model in ("gpt2", MODEL):
        for lead_in, text in LEAD_INS.items():
            found = psyparse.explain(
                text, strategy="constraint-based", probes=["is", "are"], language_model=model
            )
            rows[model, lead_in] = found.probes.set_index("probe")["probability"]
    return pd.DataFrame(rows).T.round(3)


def draw(effects):
    """A panel for each strategy, with a mean and its standard error for each set and version."""
    figure = Figure(figsize=(8, 3), layout="constrained")
    panels = figure.subplots(1, len(STRATEGIES), sharex=True, sharey=True)
    for panel, strategy in zip(panels, STRATEGIES, strict=True):
        own = effects[effects["strategy"] == strategy].groupby(["set", "version"])[
            "reanalysis_depth"
        ]
        means, errors = (each.unstack().loc[list(SETS)] for each in (own.mean(), own.sem()))
        colours = {"helpful": "0.8", "misleading": "0.35"}
        means.plot.barh(xerr=errors, ax=panel, color=colours, legend=False, title=strategy)
        panel.set(ylabel="")
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].invert_yaxis()
    figure.supxlabel("Depth of the garden path (simulated bits, ± 1 SE)", fontsize="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def main(figure=None):
    effects = pd.concat(map(garden_paths, SETS), ignore_index=True)
    print("The garden path when meaning misleads and when it helps, in 24 items a set")
    for measure in MEASURES:
        print(f"\n{measure}\n{summary(effects, measure).to_string()}")
    apart = summary(effects, "predicted_rt", ["set", "strategy", "half"])
    print(f"\nSimulated ms, in each half\n{apart.to_string()}")
    print(f"\nPP attachment, with simulated times\n{pp_attachment().to_string()}")
    print(f'\n"Landing planes", from the plain text\n{landing_planes().to_string()}')
    if figure:
        draw(effects).savefig(figure, dpi=150)


if __name__ == "__main__":
    main(*sys.argv[1:])
