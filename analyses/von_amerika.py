"""A German garden path: is it "der Entdecker von Amerika", or "von Amerika erfahren"?"""

from pathlib import Path

import psyparse

here = Path(__file__).parent
# No times are simulated: the bundled link to milliseconds knows only English word frequencies.
words = psyparse.simulate(
    here.parent / "stimuli" / "classics-german.csv",
    grammar=here / "german.cfg",
    strategy=["late-closure", "minimal-attachment"],
    measures=["reanalysis", "reanalysis_kind", "reanalysis_cost", "reanalysis_distance"],
)
order = {"amerika_ambiguous": "von Amerika early", "amerika_control": "von Amerika late"}
words["order"] = words["condition"].map(order)

# The subordinate clause, from "dass" on.
clause = words[words["roi"] >= -8]
clause = clause.assign(revised=clause["word"].where(clause["reanalysis"] == 1))
table = clause.groupby(["strategy", "order"], sort=False).agg(
    revises_at=("revised", "first"),
    kind=("reanalysis_kind", "first"),
    cost=("reanalysis_cost", "sum"),
    words_back=("reanalysis_distance", "max"),
)

print("early: ... dass der Entdecker von Amerika schon lange vorher erfahren hatte.")
print("late:  ... dass der Entdecker schon lange vorher von Amerika erfahren hatte.")
print("       (that the discoverer had learned of America long before)\n")
shown = table.reset_index().fillna({"revises_at": "-", "kind": "-"})
print(shown.to_string(index=False, na_rep="-", float_format="{:.0f}".format))
print("""
Late closure attaches "von Amerika" to "Entdecker". So does minimal attachment, since both
attachments take two nodes and late closure breaks the tie. Only the verb, at the end, shows that
it needs the phrase itself. In the late order there is no noun for the phrase to attach to.""")
