"""Where each theory revises with `english`, and where it does not.

    python analyses/english_garden_paths.py [--sap STIMULI] [--stories STIMULI] [--strategy S ...]

It reads sets in stimuli/, and the stimuli that `psyparse data get` writes for SAP's classic garden
paths and for Natural Stories. The figures are those of docs/theories.md and docs/english.md.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import psyparse

STIMULI = Path(__file__).resolve().parents[1] / "stimuli"
STRATEGIES = ["category-first", "minimal-attachment", "late-closure", "frequency"]
#: Each construction's file, and the conditions or the cue that pick it out there.
SETS = {
    "goal PP": ("pp-attachment", "condition in ['pp_ambiguous', 'pp_control']"),
    "high reflexive": ("relative-attachment", "cue != 'verb'"),
    "high verb": ("relative-attachment", "cue == 'verb'"),
    "high adverb": ("adverb-attachment", None),
    "filled gap": ("filled-gaps", None),
    "coordination": ("coordination", None),
    "NP/Z with object": ("npz-object", None),
    "reduced, held out": ("reduced-relatives", "split == 'held-out'"),
}
FINITE = ("VBD", "VBZ", "VBP", "MD")


def halves(table):
    """Odd items were read while tuning. Even items of the sets of 24 were not, bar two."""
    number = table["item"].astype(str).str.extract(r"(\d+)$")[0].astype(int)
    return np.where(number % 2, "odd", "even")


def revised(stimuli, strategies):
    """For each sentence, the share of readers who revise at the critical word or the next."""
    words = psyparse.simulate(stimuli, strategy=strategies, measures="reanalysis")
    words = words[words["roi"].isin([0, 1])]
    words = words.assign(version=np.where(words["control"] != "", "test", "control"))
    keys = ["strategy", "version", "item", "condition"]
    each = words.groupby(keys, sort=False)["reanalysis"].max().rename("share").reset_index()
    return each.assign(any=each["share"] > 0, half=halves(each))


def percentages(each, rows, columns):
    """The mean `share` of readers who revise, and how often `any` of them does."""
    table = each.pivot_table(["share", "any"], rows, columns, sort=False)
    return (100 * table.astype(float)).round(1)


def bundled_sets(strategies, names=tuple(SETS)):
    """Each sentence of the named sets, with its revisions."""
    found = []
    for name in names:
        file, condition = SETS[name]
        stimuli = psyparse.read_stimuli(STIMULI / f"{file}.csv")
        stimuli = stimuli.query(condition) if condition else stimuli
        found.append(revised(stimuli, strategies).assign(set=name))
    return pd.concat(found, ignore_index=True)


def flagged(stimuli, strategies):
    """For each sentence, whether a word has a filled gap, an agreement error or a sure revision."""
    measures = ["filled_gap", "agreement_error", "reanalysis_cost"]
    words = psyparse.simulate(stimuli, strategy=strategies, measures=measures)
    flag = (words[measures[:2]] > 0.25).any(axis=1) | (words["reanalysis_cost"] >= 0.75)
    return flag.groupby([words["strategy"], words["split"], words["item"]]).any()


def more_surprising(stimuli):
    """For each contrast, whether the critical word is more surprising than in the control."""
    words = psyparse.simulate(stimuli, strategy="parallel", measures="surprisal").query("roi == 0")
    controls = words[["item", "condition", "surprisal"]].rename(columns={"condition": "control"})
    pairs = words.merge(controls, on=["item", "control"], suffixes=("", "_control"))
    return (pairs["surprisal"] > pairs["surprisal_control"]).groupby(halves(pairs))


def heads_a_clause(sentence, critical):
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


def report_sap(path, strategies):
    stimuli = psyparse.read_stimuli(path)
    each = revised(stimuli, strategies)
    print("\nSAP: % of sentences revised at the critical word or the next")
    print(percentages(each, "strategy", "version").to_string())
    print(percentages(each, "strategy", "condition")["share"].to_string())
    higher, pairs = more_surprising(stimuli).agg(["sum", "size"]).sum()
    print(f"Surprisal is higher in the ambiguous sentence for {higher} of {pairs}.")
    parsed = [heads_a_clause(row.sentence, row.critical) for row in stimuli.itertuples()]
    print(f"The critical word heads a finite clause in {sum(parsed)} of {len(parsed)} parses.")


def report_stories(path, strategies):
    words = psyparse.simulate(path, strategy=strategies, measures="reanalysis")
    words = words.assign(share=words["reanalysis"], any=words["reanalysis"] > 0)
    print("\nNatural Stories: % of words revised")
    print(percentages(words, "strategy", None).to_string())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sap", metavar="STIMULI")
    parser.add_argument("--stories", metavar="STIMULI")
    parser.add_argument("--strategy", action="append", help="Default: the four that run offline.")
    given = parser.parse_args()
    strategies = given.strategy or STRATEGIES

    each = bundled_sets(strategies)
    print("% of sentences revised at the critical word or the next")
    print(percentages(each, ["set", "strategy"], ["version", "half"]).to_string())
    print("\nBoth halves together")
    print(percentages(each, ["set", "strategy"], "version").to_string())
    print("\nPlain sentences that are flagged")
    flags = flagged(STIMULI / "grammatical.csv", strategies).groupby(["strategy", "split"])
    print(flags.agg(flagged="sum", sentences="size").to_string())
    print("\nPairs in which the mismatching reflexive is the more surprising")
    print(more_surprising(STIMULI / "reflexives.csv").agg(higher="sum", pairs="size").to_string())
    print("\n`parse`:", psyparse.parse("The horse raced past the barn fell.").best(1)[0].tree)
    if given.sap:
        report_sap(given.sap, strategies)
    if given.stories:
        report_stories(given.stories, strategies)


if __name__ == "__main__":
    main()
