"""psyparse compare"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from psyparse.cli.common import (
    ByRegion,
    EyeMeasure,
    Headers,
    Language,
    RecipeIn,
    RecipeOut,
    RegionMark,
    Where,
    check_recipe_out,
    pairs,
)
from psyparse.cli.options import Checks, LanguageModel, LinkFor, check_factors
from psyparse.cli.printing import FigureWidth, FontSize, Greyscale, Task, paragraph
from psyparse.cli.progress import progress_bar
from psyparse.cli.simulate import Lexicon
from psyparse.errors import InputError

Stimuli = Annotated[Path, Argument(metavar="STIMULI", help="The table of sentences.")]
Grammar = Annotated[str, Option(metavar="G", help="A grammar file, english or textbook.")]
Region = Annotated[
    str | None,
    Option(
        metavar="FIRST:LAST",
        help="The words to test, from the critical one: 0:2 by default, and 0 in the maze.",
    ),
]
Column = Annotated[
    list[str] | None, Option(metavar="NAME=HEADER", help="Use a column under another header.")
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="A code page, such as cp1251.")]
Jobs = Annotated[int, Option(metavar="N", help="Processes to use.")]
Seed = Annotated[int, Option(metavar="N", help="For anything random.")]


def read_region(text: str) -> tuple[int, int]:
    """``0:2``, or ``1`` for a single word."""
    match = re.fullmatch(r"\s*(-?\d{1,6})(?:\s*:\s*(-?\d{1,6}))?\s*", text)
    if not match:
        raise InputError(f"--region {text!r} should have the form FIRST:LAST, such as 0:2")
    return int(match[1]), int(match[2] or match[1])


def compare(
    stimuli: Stimuli,
    times: Annotated[
        list[Path], Argument(metavar="TIMES...", help="Reading times: files or a folder.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Where to write.")],
    grammar: Grammar = "english",
    lexicon: Lexicon = None,
    strategy: Annotated[
        list[str] | None,
        Option(
            metavar="S",
            help="Repeat to compare several. Without it: the default strategy, "
            "minimal-attachment and parallel.",
        ),
    ] = None,
    predictors: Annotated[
        Path | None, Option(metavar="FILE", help="Outside predictors by word, to compare too.")
    ] = None,
    min_rt: Annotated[
        float | None, Option(metavar="MS", help="Drop shorter times; self-paced, 100 by default.")
    ] = None,
    max_rt: Annotated[
        float | None, Option(metavar="MS", help="Drop longer times; self-paced, 3000 by default.")
    ] = None,
    trim_sd: Annotated[
        float | None, Option(metavar="N", help="Drop times over N SDs from the subject's mean.")
    ] = None,
    min_accuracy: Annotated[
        float | None, Option(metavar="SHARE", help="Drop subjects below this accuracy (0 to 1).")
    ] = None,
    correct_only: Annotated[
        bool, Option("--correct-only", help="Drop trials that were answered wrongly.")
    ] = False,
    scale: Annotated[str, Option(metavar="ms|log|residual", help="The scale of the tests.")] = "ms",
    region: Region = None,
    interaction: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Test the effect of condition A minus that of condition B."),
    ] = None,
    mixed: Annotated[bool, Option(help="Fit a mixed model for each test.")] = True,
    formula: Annotated[
        str | None,
        Option(
            metavar="TEXT",
            help="Your own mixed model, in lme4's notation, with log(), scale() and C(x, Sum).",
        ),
    ] = None,
    formula_roi: Annotated[
        list[int] | None, Option(metavar="N", help="Fit the formula at this roi only; repeatable.")
    ] = None,
    column: Column = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    seed: Seed = 0,
    region_mark: RegionMark = None,
    language: Language = "en",
    measure: EyeMeasure = None,
    by_region: ByRegion = None,
    factors: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="Test these columns' main effects and interactions; or none. "
            "By default, columns that plainly cross.",
        ),
    ] = None,
    task: Task = None,
    language_model: LanguageModel = None,
    check: Checks = None,
    example: Annotated[
        list[str] | None, Option(metavar="ITEM", help="The item whose words label the figure.")
    ] = None,
    figure_width: FigureWidth = "double",
    font_size: FontSize = 9,
    greyscale: Greyscale = False,
    link_for: LinkFor = None,
    headers: Headers = None,
    where: Where = None,
    recipe: RecipeIn = None,
    recipe_out: RecipeOut = None,
) -> None:
    """Test simulated reading against people's times.

    Writes tables, figures, a methods section, an R script and a report.
    """
    from psyparse.comparison import run as comparison
    from psyparse.data.lexicon import override_lexicon
    from psyparse.experiments.inputs import check_outputs, input_files
    from psyparse.report.figures import FigureStyle
    from psyparse.stats.preprocessing import USUAL_MAX, USUAL_MIN, Preprocessing

    inputs = input_files(stimuli, predictors, grammar, lexicon, strategy, recipe, times=times)
    check_recipe_out(recipe_out, inputs)
    check_outputs(out, [*comparison.OUTPUTS, *["formula.csv"] * bool(formula)], inputs)
    named = [(a.strip(), b.strip()) for a, _, b in (x.partition(",") for x in interaction or ())]
    style = FigureStyle(figure_width, font_size, greyscale)
    limits = (USUAL_MIN if min_rt is None else min_rt, USUAL_MAX if max_rt is None else max_rt)
    steps = Preprocessing(*limits, trim_sd, min_accuracy, correct_only, scale, by_region)
    tested = comparison.USUAL_REGION if region is None else read_region(region)
    analysis = comparison.Analysis(tested, named, mixed, formula, formula_roi or [], factors)
    with progress_bar("Reading and fitting") as progress:
        result = comparison.compare(
            stimuli,
            times,
            grammar=override_lexicon(grammar, lexicon) if lexicon else grammar,
            strategy=strategy,
            predictors=predictors,
            preprocessing=steps,
            analysis=analysis,
            columns=pairs(column),
            encoding=encoding,
            jobs=jobs,
            seed=seed,
            region_mark=region_mark,
            language=language,
            measure=measure,
            task=task,
            example=example or (),
            language_model=language_model,
            checks=check_factors(check),
            link_for=link_for,
            headers=headers,
            where=where or (),
            recipe=recipe,
            progress=progress,
        )
    report = replace(result, inputs=(*result.inputs, *inputs)).save(out, style)
    if recipe_out and result.recipe:
        result.recipe.save(recipe_out, inputs)
    for finding in result.findings:
        print(paragraph(finding), end="\n\n")
    print(f"Open {report}")


def register(app: typer.Typer) -> None:
    app.command()(compare)
