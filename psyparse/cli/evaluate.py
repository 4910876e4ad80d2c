"""psyparse evaluate"""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from psyparse.cli.options import Checks, check_factors
from psyparse.cli.parse import GrammarOption, JsonOption
from psyparse.cli.progress import progress_bar
from psyparse.cli.train import Treebanks


def register(app: typer.Typer) -> None:
    @app.command()
    def evaluate(
        treebanks: Treebanks,
        grammar: GrammarOption = "english",
        max_length: Annotated[
            int | None, typer.Option(help="Score only sentences of up to this many tokens.")
        ] = None,
        jobs: Annotated[int, typer.Option(help="Worker processes; -1 for one a core.")] = 1,
        as_json: JsonOption = False,
        strategy: Annotated[
            str | None,
            typer.Option(metavar="S", help="Score the trees that this reader ends with."),
        ] = None,
        check: Checks = None,
    ) -> None:
        """Score best parses, or a reader's final trees, against a treebank (PARSEVAL)."""
        from psyparse.simulation import evaluation

        with progress_bar("Parsing") as progress:
            scores = evaluation.evaluate(
                treebanks,
                grammar,
                max_length=max_length,
                jobs=jobs,
                progress=progress,
                strategy=strategy,
                checks=check_factors(check),
            )
        if as_json:
            typer.echo(json.dumps(asdict(scores)))
            return
        for name, value in asdict(scores).items():
            figure = f"{value:.2f}" if isinstance(value, float) else str(value)
            typer.echo(f"{name.replace('_', ' '):<17}{figure:>7}")
