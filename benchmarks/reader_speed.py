"""How fast `english` reads, how that scales, and what pruning costs.

    python benchmarks/reader_speed.py STIMULI

Run it on a quiet machine. Rates are in tokens a second of CPU time on one core.
"""

import os
import resource
import subprocess
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import psyparse
from psyparse.grammar.tokens import tokenize


def wall(*arguments: str) -> float:
    """The best of three runs of a command, in seconds."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "psyparse", *arguments], check=True, capture_output=True
        )
        times.append(time.perf_counter() - start)
    return min(times)


def rate(sentences: list[str], **options: object) -> float:
    tokens = sum(len(word) for sentence in sentences for word in tokenize(sentence))
    start = time.process_time()
    psyparse.simulate(sentences, **options)
    return tokens / (time.process_time() - start)


def main(path: str) -> None:
    sentences = list(psyparse.read_stimuli(path)["sentence"])
    psyparse.simulate(sentences[:5])
    print(f"--help: {wall('--help'):.2f} s")
    print(f"one sentence: {wall('simulate', '--sentence', 'The old man the boat.'):.2f} s")
    for strategy in (None, "minimal-attachment", "parallel"):
        print(f"{strategy or 'default'}: {rate(sentences, strategy=strategy):.0f} tokens/s")
    print(f"default, a tenth of the sentences: {rate(sentences[::10]):.0f} tokens/s")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    start = time.perf_counter()
    psyparse.simulate(sentences, jobs=2)
    print(f"default, two processes: {time.perf_counter() - start:.1f} s")
    only = {"strategy": "parallel", "measures": ["surprisal"]}
    pruned, exact = (psyparse.simulate(sentences[::10], exact=e, **only) for e in (False, True))
    error = (pruned["surprisal"] - exact["surprisal"]).abs()
    print(f"pruning: mean error {error.mean():.4f} bits a word, largest {error.max():.2f}")


if __name__ == "__main__":
    main(sys.argv[1])
