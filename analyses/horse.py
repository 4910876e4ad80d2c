"""Does a context with two horses remove the garden path of "The horse raced past the barn fell"?"""

from pathlib import Path

import pandas as pd

import psyparse

classics = psyparse.read_stimuli(Path(__file__).parents[1] / "stimuli" / "classics.csv")
contexts = {
    "none": "",
    "two horses": classics.set_index("condition").loc["two_horses_ambiguous", "context"],
    "one horse": "A horse was being raced down on the farm.",
    "two dogs": "A horse and two dogs were being raced down on the farm.",
}
stimuli = pd.DataFrame(
    {
        "item": "horse",
        "condition": list(contexts),
        "context": list(contexts.values()),
        "sentence": "The horse raced past the barn fell.",
    }
)
words = psyparse.simulate(stimuli, grammar="textbook", strategy=["minimal-attachment", "discourse"])

fell = words[words["word"] == "fell."].rename(columns={"predicted_rt": "simulated_ms"})
table = fell.set_index(["strategy", "condition"]).rename_axis(["strategy", "context"])
table = table[["reanalysis", "reanalysis_cost", "surprisal", "simulated_ms"]]
saved = table.loc["discourse", "simulated_ms"].pipe(lambda ms: ms["none"] - ms["two horses"])

print('The horse raced past the barn fell. At "fell":\n')
print(table.reset_index().to_string(index=False, float_format="{:.0f}".format))
print(f"""
Minimal attachment ignores the context, and always takes "raced" for the main verb. For the
discourse reader, "the horse" fails to pick out one of two horses, so it takes "raced" for a
modifier, and reads "fell" {saved:.0f} simulated ms faster.
One horse, or two dogs, give it no such reason.""")
