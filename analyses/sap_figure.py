"""People's garden-path effects on SAP beside held-out predictions: the README's figure.

    python analyses/sap_figure.py docs/garden-paths.png

It needs `psyparse data get sap`.
"""

import sys
import warnings

import pandas as pd
import seaborn as sns

import psyparse

MODELS = {
    "surprisal + reanalysis_cost": "psyparse (simulated)",
    "gpt2": "GPT-2 surprisal (simulated)",
}
CONSTRUCTIONS = {
    "MVRR_AMB": "Reduced relative (MV/RR)",
    "NPS_AMB": "Object or clause (NP/S)",
    "NPZ_AMB": "Object or none (NP/Z)",
}
PEOPLE = "People (Huang et al. 2024)"


def held_out_effects() -> pd.DataFrame:
    """Mean effects in ms by source, construction and word, with each item number held out."""
    words = psyparse.simulate(psyparse.load_data("sap")["ClassicGP/stimuli"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", psyparse.PsyparseWarning)  # SAP's other subsets are absent.
        effects = psyparse.benchmark("sap", words=words).effects
    effects = effects[(effects["held_out"] == "item") & effects["measures"].isin(list(MODELS))]
    people = effects.drop_duplicates(["condition", "roi"])
    return pd.concat(
        [
            people.assign(source=PEOPLE, ms=people["observed"]),
            effects.assign(source=effects["measures"].map(MODELS), ms=effects["predicted"]),
        ]
    )


def main(path: str) -> None:
    effects = held_out_effects()
    sns.set_theme(style="ticks", font_scale=0.9)
    grid = sns.catplot(
        effects.assign(construction=effects["condition"].map(CONSTRUCTIONS)),
        kind="bar",
        x="roi",
        y="ms",
        hue="source",
        col="construction",
        palette=["0.25", *sns.color_palette("colorblind", 2)],
        height=2.6,
        aspect=1.25,
    )
    grid.set_titles("{col_name}").set_axis_labels("", "Garden-path effect (ms)")
    grid.set_xticklabels(["critical word", "+1", "+2"])
    sns.move_legend(grid, "lower center", bbox_to_anchor=(0.43, 1), ncol=3, title=None)
    grid.savefig(path, dpi=130)
    sums = effects.pivot_table("ms", "source", "condition", aggfunc="sum", sort=False)
    print(sums.round().to_string())


if __name__ == "__main__":
    main(sys.argv[1])
