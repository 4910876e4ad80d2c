"""A random experiment, written awkwardly, is read rightly or refused with advice that works."""

import os
import random
import re

import pandas as pd
import pytest
from lab_files import experiment

import psyparse

pytestmark = pytest.mark.filterwarnings("ignore::psyparse.PsyparseWarning")

# A longer run: PSYPARSE_ROUNDS=30 pytest tests/data/test_any_table.py
ROUNDS = int(os.environ.get("PSYPARSE_ROUNDS", "1"))
HEADERS = {
    "subject": ["subject", "Participant", "vp", "who"],
    "item": ["item", "ItemID", "material", "nr"],
    "condition": ["condition", "cond", "manipulation"],
    "position": ["position", "word_number", "parameter", "k", "step"],
    "word": ["word", "token", "value", "shown"],
    "rt": ["rt", "reading_time", "latency", "lesezeit", "key_resp.rt", "dv1"],
}
#: Columns that could pass for another, by what they hold and what they may be called.
DECOYS = {
    "question's time": ["rt", "response_time", "question.rt", "duration"],
    "flag": ["time", "first_pass", "ms"],
    "clock": ["time", "onset", "timestamp"],
    "place of the trial": ["position", "pos", "order", "trial"],
    "place on the screen": ["pos", "x_pixel"],
    "frequency": ["freq", "count"],
    "row": ["index", "event"],
}


def awkward(seed):
    """The table, the true header of each column, and the true times."""
    rng, trials = random.Random(seed), experiment(seed, subjects=3, items=5)
    own = {name: rng.choice(headers) for name, headers in HEADERS.items()}
    decoys = {}
    for kind in rng.sample(list(DECOYS), rng.randint(0, 4)):
        if (header := rng.choice(DECOYS[kind])) not in (*own.values(), *decoys.values()):
            decoys[kind] = header
    practice, question = (
        rng.choice(["", "no item", "labelled"]),
        rng.choice(["", "labelled", "no position", "numbered"]),
    )
    start, rows, seen = rng.choice([0, 1]), [], set()

    def add(trial, item, words, times, phase, number):
        screens = [
            *zip(words, times, strict=True),
            *[("Was it the man?", rng.randint(900, 3000))] * bool(question),
        ]
        asked, clock = (
            screens[-1][1] if question else rng.randint(900, 3000),
            rng.randint(10**6, 10**7),
        )
        for at, (word, rt) in enumerate(screens):
            asks = at == len(words)
            position = "" if asks and question == "no position" else at + start
            values = (f"s{trial.subject}", item, trial.condition, position, word, rt)
            fake = {
                "question's time": asked,
                "flag": rng.randint(0, 1),
                "clock": clock,
                "row": len(rows),
                "place of the trial": number,
                "place on the screen": 100 + 63 * at,
                "frequency": 90 * len(word),
            }
            rows.append(
                dict(zip(own.values(), values, strict=True))
                | {x: fake[k] for k, x in decoys.items()}
            )
            rows[-1] |= (
                {"screen": "question" if asks else "reading"} if question == "labelled" else {}
            )
            rows[-1] |= {"phase": phase} if practice == "labelled" else {}
            clock += rt

    for number, trial in enumerate(trials):
        if practice and trial.subject not in seen:
            times = [rng.randint(150, 1500) for _ in range(4)]
            add(
                trial,
                "" if practice == "no item" else 1,
                ["Try", "this", "one", "now."],
                times,
                "practice",
                0,
            )
        seen.add(trial.subject)
        add(trial, trial.item, trial.words, trial.times, "main", number % 5 + 1)
    order = rng.choice(["as read", "shuffled", "reversed"])
    rows = (
        rng.sample(rows, len(rows))
        if order == "shuffled"
        else rows[::-1]
        if order == "reversed"
        else rows
    )
    table = pd.DataFrame(rows, dtype=object)
    table = table[rng.sample(list(table), table.shape[1])]
    truth = {(f"s{t.subject}", str(t.item)): t.times for t in trials}
    return table.to_csv(index=False, sep=rng.choice(",;\t")), own, truth


def following_advice(path, own):
    """Read as a user would, who knows the file and gives whatever option a refusal names."""
    columns, where = {}, []
    for _ in range(8):
        try:
            return psyparse.read_results(path, columns, where=where)
        except psyparse.InputError as error:
            if asked := re.search(r'--column "?(\w+)=([^ "]+)', str(error)):
                offered = re.findall(rf'--column "?{asked[1]}=([^ "]+)', str(error))
                assert asked[1] not in columns and {own[asked[1]], "HEADER"} & set(offered), error
                columns[asked[1]] = own[asked[1]]
            else:
                asked = re.search(r'--where "([^"]+)"', str(error))
                assert asked and asked[1] not in where, error
                where.append(asked[1])
    raise AssertionError("the advice never ends")


@pytest.mark.parametrize("batch", range(4 * ROUNDS))
def test_it_never_gives_other_times(save, batch):
    for seed in range(25 * batch, 25 * batch + 25):
        text, own, truth = awkward(seed)
        read = following_advice(path := save(text), own)
        trials = read.times.sort_values("position").groupby(["subject", "item"])["rt"]
        assert trials.agg(list).to_dict() == truth, seed
        assert sorted(read.ledger["row"]) == list(range(2, text.count("\n") + 1)), seed
        pd.testing.assert_frame_equal(psyparse.read_times(path, recipe=read.recipe), read.times)
