"""After "landing planes", does the context favour "are" (an adjective) or "is" (a gerund)?"""

from pathlib import Path

import pandas as pd

import psyparse

grammar = psyparse.load_grammar(Path(__file__).with_name("planes.cfg"))
RUNWAY = "If you walk too near the runway, landing planes"
PILOT = "If you've been trained as a pilot, landing planes"

# The label, the context, the words before the probe, and any sense that is primed explicitly.
cases = [
    ("no context", "", "Landing planes", ""),
    ("adjective used", "Landing helicopters are noisy.", "Landing planes", ""),
    ("gerund used", "Landing helicopters is difficult.", "Landing planes", ""),
    ("runway", "", RUNWAY, ""),
    ("pilot", "", PILOT, ""),
    ("runway, primed", "", RUNWAY, "landing/Adjective"),
    ("pilot, primed", "", PILOT, "landing/Gerund"),
]
rows = {}
for label, context, text, primes in cases:
    strategy = psyparse.make_strategy("discourse", primes=primes)
    probes = psyparse.explain(
        text, context=context, grammar=grammar, strategy=strategy, probes=["is", "are"]
    ).probes.set_index("probe")
    favoured = "".join(probes.index[probes["favoured"]]) or "neither"
    rows[label] = {"primes": primes or "-", **probes["probability"], "favoured": favoured}
table = pd.DataFrame.from_dict(rows, orient="index")

print('The probability of each verb after "landing planes":\n')
print(table.to_string(float_format="{:.2f}".format))
print(f"""
The grammar is written so that the two readings start level; in a grammar that leans one way, a
prime shifts the odds and need not reverse them.

A context that uses a sense ("{cases[1][1]}") primes it by itself.

The classic lead-ins only suggest a sense:
  runway: {RUNWAY} ...
  pilot:  {PILOT} ...
Getting from a runway or a pilot to a sense takes world knowledge, which `discourse` does not have,
so alone they favour neither verb. In the last two rows this script supplies the sense through
`primes`. They show what follows from a suggestion, not that psyparse found it. The
constraint-based theory finds it with a language model: see meaning.py.""")
