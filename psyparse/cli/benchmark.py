"""psyparse benchmark"""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from psyparse.cli.common import (
    EyeMeasure,
    Headers,
    Language,
    RecipeIn,
    RegionMark,
    Where,
    emit_table,
    pairs,
)
from psyparse.cli.compare import Column, Encoding, Grammar, Jobs, Seed
from psyparse.cli.options import Checks, check_factors
from psyparse.cli.printing import Task
from psyparse.cli.progress import progress_bar


def benchmark(
    data: Annotated[
        str,
        Argument(
            metavar="DATA",
            help="A folder of experiments, sap, natural-stories, or a table of stimuli.",
        ),
    ],
    times: Annotated[
        list[Path] | None,
        Option(
            metavar="PATH", help="Reading times for your stimuli: a file or folder; repeatable."
        ),
    ] = None,
    effects: Annotated[
        Path | None, Option(metavar="FILE", help="Or effects: item, condition, roi, effect.")
    ] = None,
    predictors: Annotated[
        Path | None, Option(metavar="FILE", help="Outside predictors by word, to score too.")
    ] = None,
    grammar: Grammar = "english",
    strategy: Annotated[
        list[str] | None,
        Option(
            metavar="S",
            help="Repeat for several. Without it: every bundled strategy; on natural-stories, "
            "the default one and parallel; on a folder, those and minimal-attachment.",
        ),
    ] = None,
    local: Annotated[
        Path | None,
        Option(metavar="DIR", help="A local copy of the public data (default: $PSYPARSE_DATA)."),
    ] = None,
    column: Column = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    seed: Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Also write tables, a figure and a report.")
    ] = None,
    region_mark: RegionMark = None,
    language: Language = "en",
    measure: EyeMeasure = None,
    include: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Add sap or natural-stories to a folder; repeatable."),
    ] = None,
    language_model: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A causal language model, or its folder, to score alone and with each strategy. "
            "Repeatable with a folder of experiments. Needs psyparse[lm].",
        ),
    ] = None,
    check: Checks = None,
    task: Task = None,
    headers: Headers = None,
    where: Where = None,
    recipe: RecipeIn = None,
) -> None:
    """Score strategies on held-out human data."""
    from psyparse.benchmarks import run as benchmarking
    from psyparse.benchmarks import scoreboard
    from psyparse.experiments.inputs import check_outputs, input_files

    if out is not None:
        inputs = input_files(data, effects, predictors, grammar, strategy, times=times)
        board = not times and effects is None and benchmarking.is_collection(data)
        check_outputs(out, scoreboard.OUTPUTS if board else benchmarking.OUTPUTS, inputs)
    with progress_bar("Reading") as progress:
        result = benchmarking.benchmark(
            data,
            times=times or None,
            effects=effects,
            predictors=predictors,
            grammar=grammar,
            strategy=strategy,
            local=local,
            columns=pairs(column),
            encoding=encoding,
            jobs=jobs,
            seed=seed,
            region_mark=region_mark,
            language=language,
            measure=measure,
            language_model=language_model,
            checks=check_factors(check),
            task=task or "self-paced",
            include=include or (),
            headers=headers,
            where=where or (),
            recipe=recipe,
            progress=progress,
        )
    if sys.stdout.isatty():
        print(result)
    else:
        emit_table(result.scores, None)
    if out is not None:
        print(f"Open {result.save(out)}", file=sys.stderr)


def register(app: typer.Typer) -> None:
    app.command()(benchmark)
