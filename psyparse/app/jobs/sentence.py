"""One sentence: its explain page, what the checks change in it, and its charts."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import psyparse
from psyparse import compiling
from psyparse.app.jobs.base import Answer, Progress, beside
from psyparse.app.jobs.models import load_models
from psyparse.app.repeating import Code, call, command, given
from psyparse.errors import InputError
from psyparse.fullparse.captions import caption, summary
from psyparse.incremental.strategies import DEFAULT_STRATEGY
from psyparse.report.wording import number

#: Those that the view opens with.
FIRST_THEORIES = (DEFAULT_STRATEGY, "minimal-attachment")
_PAGE, _USUAL_PAGE = "explain.html", "every-check.html"
_ALGORITHMS = {"cyk": "CYK", "earley": "Earley"}
_MOST_TREES, _MOST_LINES = 6, 1500
_COMPARED = ["strategy", "position", "word", "predicted_rt", "reanalysis", "status"]


@dataclass(frozen=True)
class Preparation:
    """Loads and compiles the parser, so that the user's first sentence does not wait for it."""

    def run(self, answer: Answer, progress: Progress) -> None:
        progress("Loading the parser", 0, 0)
        compiling.expect(math.inf)
        keywords = {"strategy": [*FIRST_THEORIES], "checks": {"all": 0.5}}
        for text in ("The horse raced past the barn fell.", "Who did they say that we met?"):
            Explaining(text, keywords, charts=False).run(Answer(), lambda *_: None)


@dataclass(frozen=True)
class Explaining:
    """`keywords` are those of `explain`. With `charts`, the grammar is one of written rules."""

    text: str
    keywords: dict[str, Any]
    charts: bool

    def run(self, answer: Answer, progress: Progress) -> None:
        load_models(self.keywords, progress)
        progress("Reading", 0, 0)
        grammar = self.keywords.get("grammar", "english")
        if isinstance(grammar, Path):
            with beside("rules"):
                psyparse.load_grammar(grammar)
            answer.need(grammar)
        with beside("text"):
            if self.charts:
                self._chart(answer, grammar)
            try:
                self._explain(answer, _PAGE, self.keywords)
            except InputError as error:
                if not self.charts:
                    raise
                answer.notes.append(f"This cannot be read word by word: {error}")
            if "checks" in self.keywords:
                self._compare_checks(answer)

    def _explain(self, answer: Answer, page: str, keywords: dict[str, Any]) -> None:
        answer.files[page] = psyparse.explain(self.text, **keywords).html().encode()
        answer.commands.append(command("explain", self.text, **keywords, out=page))
        answer.statements += [
            call("found = psyparse.explain", self.text, **keywords),
            call("found.save", page),
        ]

    def _chart(self, answer: Answer, grammar: str | Path) -> None:
        answer.values["charts"] = []
        for algorithm, title in _ALGORITHMS.items():
            parses = psyparse.parse(self.text, grammar, algorithm)
            answer.values["charts"].append((title, _cut(parses.chart()), _cut(parses.trace())))
            options = {"grammar": grammar, "algorithm": algorithm}
            answer.commands.append(command("parse", self.text, **options, chart=True, trace=True))
            answer.statements += [
                call("parses = psyparse.parse", self.text, **options),
                "print(parses.chart(), parses.trace(), sep='\\n\\n')",
            ]
        best = dict(enumerate(parses.best(_MOST_TREES), 1))
        answer.values["parses"] = summary(parses, len(best))
        answer.values["trees"] = [(caption(parses, k, x), str(x.tree)) for k, x in best.items()]
        answer.files |= {f"tree-{k}.svg": x.tree.to_svg().encode() for k, x in best.items()}

    def _compare_checks(self, answer: Answer) -> None:
        """The page with every check on, and the words whose time, revision or status differs."""
        usual = {name: value for name, value in self.keywords.items() if name != "checks"}
        self._explain(answer, _USUAL_PAGE, usual)
        before = self._words(answer, "checks_on", usual)
        after = self._words(answer, "checks_off", self.keywords)
        answer.values["checks"] = list(self.keywords["checks"])
        answer.values["changes"] = [
            (old.strategy, old.position, old.word, _outcome(old), _outcome(new))
            for old, new in zip(before.itertuples(), after.itertuples(), strict=True)
            if _outcome(old) != _outcome(new)
        ]

    def _words(self, answer: Answer, name: str, keywords: dict[str, Any]) -> pd.DataFrame:
        """The word table, with simulated readers averaged."""
        options = dict(keywords)
        row = given(sentence=self.text, context=options.pop("context", ""))
        answer.commands.append(command("simulate", **row, **options, out=f"{name}.csv"))
        answer.statements += [
            call("sentence = pandas.DataFrame", [row]),
            call(f"{name} = psyparse.simulate", Code("sentence"), **options),
        ]
        words = psyparse.simulate(pd.DataFrame([row]), **options)
        return psyparse.check_stimuli(words).words.reindex(columns=_COMPARED)


def _outcome(word: Any) -> str:
    parts = [f"{number(word.predicted_rt)} ms"] * pd.notna(word.predicted_rt)
    if pd.notna(word.reanalysis) and word.reanalysis:
        parts.append("revised" if word.reanalysis == 1 else f"revised by {word.reanalysis:.0%}")
    return ", ".join([*parts, *[word.status] * (word.status != "ok")])


def _cut(text: str) -> str:
    lines = text.splitlines()
    more = f"\nThe command below prints {len(lines) - _MOST_LINES:,} more lines."
    return "\n".join(lines[:_MOST_LINES]) + more * (len(lines) > _MOST_LINES)
