"""Does a context decide an ambiguity? Referents, reduced relatives and lead-ins.

    python benchmarks/contexts.py [development | held-out] [MODEL]

The sentences are the model-written sets in stimuli/. With a language model's name, such as
HuggingFaceTB/SmolLM2-135M, it also runs the constraint-based theory, which needs psyparse[lm].
"""

import sys
from pathlib import Path

import pandas as pd

import psyparse
from psyparse.incremental.referents import Discourse

STIMULI = Path(__file__).resolve().parents[1] / "stimuli"


def rows_of(name, split):
    return pd.read_csv(STIMULI / f"{name}.csv", keep_default_na=False).query("split == @split")


def referents(split):
    """For each context, whether the tracker finds none, one or several, as the text has it."""
    rows, right = rows_of("referents", split), []
    for row in rows.itertuples():
        _, *adjectives, noun = row.phrase.split()
        found = Discourse.from_text(row.context).fitting(noun, adjectives)
        right.append(min(found, 2) == min(row.referents, 2))
    return rows.assign(right=right)


def reduced_relatives(split, strategy):
    """For each pair, the revisions at the main verb: right if only one referent brings any."""
    stimuli = rows_of("context-pairs", split)
    words = psyparse.simulate(stimuli, strategy=strategy, measures="reanalysis")
    pairs = words.query("roi == 0").pivot(index="item", columns="condition", values="reanalysis")
    return pairs.assign(right=(pairs["one"] > 0.5) & (pairs["two"] < 0.5))


def lead_ins(split, model):
    """For each phrase, the bits for "is" over "are" after each lead-in, and their difference."""
    words = psyparse.simulate(
        rows_of("lead-ins", split),
        strategy="constraint-based",
        measures="surprisal",
        language_model=model,
    )
    bits = words.query("roi == 0").pivot(index="item", columns="condition", values="surprisal")
    odds = pd.DataFrame({x: bits[f"{x}_are"] - bits[f"{x}_is"] for x in ("plural", "gerund")})
    return odds.assign(moved=odds["gerund"] - odds["plural"])


def main(split="held-out", model=None):
    counted = referents(split)["right"]
    print(f"Contexts whose referents are counted rightly: {counted.sum()} of {len(counted)}")
    for strategy in ["discourse", *["constraint-based"] * bool(model)]:
        pairs = reduced_relatives(split, strategy)
        print(
            f"{strategy} is right in {pairs['right'].sum()} of {len(pairs)} pairs: it is misled in "
            f"{(pairs['one'] > 0.5).sum()} after one referent and {(pairs['two'] > 0.5).sum()} "
            "after two"
        )
    if model:
        moved = lead_ins(split, model)["moved"]
        print(f"Lead-ins that move the verb by a bit: {(moved >= 1).sum()} of {len(moved)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
