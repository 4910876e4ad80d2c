"""The table is the same wherever, and in whatever order, its sentences are read."""

import os
from itertools import product

import joblib
import pandas as pd
import pytest
from small_grammars import german_model

import psyparse
from psyparse.grammar.load import BUNDLED
from psyparse.workers import run_batches

OWN = """
from dataclasses import dataclass
from psyparse import Strategy

@dataclass(frozen=True, kw_only=True)
class Thrifty(Strategy):
    price: float = 1.0

    def preference(self, option):
        return option.bits + self.price * option.nodes_added
"""
ENGLISH = (
    ["The horse", "They know the horse", "The dog"],
    ["raced past the barn fell.", "raced past the barn.", "chased the cat."],
    ["", "There were two horses."],
)
GERMAN = (
    ["sie sieht die Katze", "sie sieht den alten Hund", "die Katze"],
    ["schläft", "schläft im Garten", "im Garten bellt"],
    ["", "der Hund bellt"],
)


def stimuli_of(starts, ends, contexts):
    rows = [(f"{a} {b}", context) for a, b, context in product(starts, ends, contexts)]
    table = pd.DataFrame(rows, columns=["sentence", "context"])
    return table.assign(item=[f"i{number:02}" for number in table.index])


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """A user's strategy file and grammar file, over more sentences than one batch holds."""
    (path := tmp_path_factory.mktemp("own") / "own.py").write_text(OWN)
    settings = {
        "stimuli": stimuli_of(*ENGLISH),
        "grammar": BUNDLED["textbook"],
        "strategy": [f"{path}:Thrifty:price=2", "discourse", "readers:size=5"],
        "seed": 3,
    }
    return settings, psyparse.simulate(**settings)


def test_two_processes_give_the_table_of_one(job):
    settings, expected = job
    reports = []
    table = psyparse.simulate(**settings, jobs=2, progress=lambda *done: reports.append(done))
    pd.testing.assert_frame_equal(table, expected, check_exact=True)
    assert len(reports) > 1 and reports[-1] == (18, 18)


def test_a_dask_cluster_gives_the_same_table(job):
    distributed = pytest.importorskip("distributed")
    settings, expected = job
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config(backend="dask"):
        table = psyparse.simulate(**settings, jobs=-1)
        ran = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(ran.values()) > 0
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


@pytest.mark.parametrize("refined", [False, True], ids=["plain", "refined"])
def test_shared_prefixes_leave_no_trace_of_the_order_of_sentences(refined):
    stimuli = stimuli_of(*(GERMAN if refined else ENGLISH))
    settings = {
        "grammar": german_model() if refined else "textbook",
        "strategy": ["discourse", "beam", "readers:size=5"],
        "measures": "all",
    }
    forwards, shuffled = (
        psyparse.simulate(table, **settings).sort_values(
            ["strategy", "item", "position"], ignore_index=True
        )
        for table in (stimuli, stimuli.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(forwards, shuffled, check_exact=True)


def test_a_dead_worker_is_reported_plainly():
    with pytest.raises(ChildProcessError, match="a worker died"):
        run_batches(lambda batch: os._exit(1), [[1], [2]], jobs=2)
