"""Why do readers of "If they know the student will fail the exam" slow down after "will"?"""

from pathlib import Path

import psyparse

stimuli = psyparse.read_stimuli(Path(__file__).parents[1] / "stimuli" / "classics.csv")
words = psyparse.simulate(
    stimuli[stimuli["item"] == "know"], grammar="textbook", strategy="minimal-attachment"
)

# `roi` counts from "will", so it lines the sentence up with its control, which has "that".
region = words[words["roi"].between(-2, 3)].set_index(["condition", "roi"])
ambiguous, control = region.loc["know_ambiguous"], region.loc["know_control"]
table = ambiguous[["word", "nodes_added", "reanalysis"]].assign(
    simulated_ms=ambiguous["predicted_rt"],
    with_that=control["predicted_rt"],
    slowdown=ambiguous["predicted_rt"] - control["predicted_rt"],
)
worst = table.loc[table["slowdown"].idxmax()]

print("If they know (that) the student will fail the exam they cry.\n")
print(table.to_string(index=False, float_format="{:.0f}".format))
print(f"""
Minimal attachment takes "the student" for the object of "know". At "will" the reader has to
lower it into a clause, which takes {table.loc[0, "nodes_added"]} new nodes.
The reader does that work at "will"; the link to milliseconds spills it onto the next two words.
The simulated slowdown is greatest at "{worst["word"]}": {worst["slowdown"]:.0f} ms.""")
