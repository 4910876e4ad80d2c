"""What does the comma do in "Since Peter has been jogging(,) a mile seems a short distance"?"""

from pathlib import Path

import psyparse

stimuli = psyparse.read_stimuli(Path(__file__).parents[1] / "stimuli" / "classics.csv")
words = psyparse.simulate(
    stimuli[stimuli["item"] == "jogging"], grammar="textbook", strategy="late-closure"
)
words["comma"] = words["condition"].map({"jogging_ambiguous": "without", "jogging_control": "with"})

# "seems" and the two words onto which its cost spills over.
region = words[words["roi"].between(0, 2)]
table = region.groupby("comma", sort=False).agg(
    revisions=("reanalysis", "sum"),
    kind=("reanalysis_kind", "first"),
    cost=("reanalysis_cost", "sum"),
    surprisal=("surprisal", "sum"),
    simulated_ms=("predicted_rt", "sum"),
)
slowdown = table.loc["without", "simulated_ms"] - table.loc["with", "simulated_ms"]

print("Since Peter has been jogging(,) a mile seems a short distance to him.")
print('Sums over "seems a short":\n')
print(
    table.fillna({"kind": "-"}).reset_index().to_string(index=False, float_format="{:.0f}".format)
)
print(f"""
Without the comma, late closure makes "a mile" the object of "jogging", and "seems" tears it out
of that clause. The comma closes the clause in time. It saves {slowdown:.0f} simulated ms.""")
