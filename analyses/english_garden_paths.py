"""Where `english` is led down the garden path, and where it is not.

    python analyses/english_garden_paths.py STIMULI [FILLERS]

STIMULI has ambiguous sentences with their controls and critical words. Of FILLERS, the sentences
without a critical word are read. The figures are those of docs/english.md.
"""

import sys

import pandas as pd

import psyparse

STRATEGIES = ["frequency", "minimal-attachment", "category-first"]
FINITE = ("VBD", "VBZ", "VBP", "MD")


def surprisal_direction(words: pd.DataFrame) -> pd.Series:
    """For each contrast, whether the ambiguous sentence's critical word is the more surprising."""
    critical = words[(words["roi"] == 0) & (words["strategy"] == STRATEGIES[0])]
    controls = critical[["item", "condition", "surprisal"]].rename(columns={"condition": "control"})
    pairs = critical.merge(controls, on=["item", "control"], suffixes=("", "_control"))
    return pairs["surprisal"] > pairs["surprisal_control"]


def heads_a_clause(sentence: str, critical: int) -> bool:
    """Whether the best parse has the critical word as a finite verb directly in a clause's VP."""
    tree = psyparse.parse(sentence).best(1)[0].tree
    letters_before = len("".join(sentence.split()[: critical - 1]))
    paths, seen = [[tree]], 0
    while paths:
        path = paths.pop()
        if not path[-1].is_preterminal:
            paths += [[*path, child] for child in reversed(path[-1].children)]
        elif seen == letters_before:
            above = [node.label for node in reversed(path[:-1]) if node.label != "VP"]
            return path[-1].label in FINITE and path[-2].label == "VP" and above[0] == "S"
        else:
            seen += len(path[-1].children[0])
    return False


def revisions(words: pd.DataFrame) -> pd.DataFrame:
    """The share of readers who revise at the critical word or the next, and what that costs."""
    region = words[words["roi"].isin([0, 1])].assign(ambiguous=lambda w: w["control"] != "")
    sentences = region.groupby(["strategy", "ambiguous", "condition", "item"], sort=False)
    each = sentences.agg(revised=("reanalysis", "max"), cost=("reanalysis_cost", "sum"))
    return each.reset_index()


def main(path: str, fillers_path: str | None = None) -> None:
    stimuli = psyparse.read_stimuli(path)
    words = psyparse.simulate(stimuli, strategy=STRATEGIES)
    higher = surprisal_direction(words)
    print(f"Surprisal is higher in the ambiguous sentence for {higher.sum()} of {len(higher)}.")
    parsed = [heads_a_clause(row.sentence, row.critical) for row in stimuli.itertuples()]
    print(f"The critical word heads a finite clause in {sum(parsed)} of {len(parsed)} parses.\n")
    each = revisions(words)
    print(each.pivot_table("revised", "strategy", "ambiguous").round(3), end="\n\n")
    print(each.pivot_table(["revised", "cost"], "condition", "strategy").round(2).to_string())
    if fillers_path:
        fillers = psyparse.read_stimuli(fillers_path)
        read = psyparse.simulate(fillers[fillers["critical"].isna()], strategy=STRATEGIES)
        print("\nThe share of filler words with a revision:")
        print(read.groupby("strategy")["reanalysis"].mean().round(3).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
