"""psyparse compare"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from psyparse.cli.common import check_recipe_out
from psyparse.cli.options import (
    ByRegion,
    FigureFlags,
    FileFlags,
    Predictors,
    RecipeOut,
    Region,
    Stimuli,
    TheoryFlags,
)
from psyparse.cli.progress import progress_bar
from psyparse.options import Options, read_region, spread

if TYPE_CHECKING:
    from psyparse.comparison.analysis import Analysis
    from psyparse.stats.preprocessing import Preprocessing


@dataclass(frozen=True)
class ExclusionFlags(Options):
    """Which times are kept, and the scale that they are tested on."""

    min_rt: Annotated[
        float | None, Option(metavar="MS", help="Drop shorter times; self-paced, 100 by default.")
    ] = None
    max_rt: Annotated[
        float | None, Option(metavar="MS", help="Drop longer times; self-paced, 3000 by default.")
    ] = None
    trim_sd: Annotated[
        float | None, Option(metavar="N", help="Drop times over N SDs from the subject's mean.")
    ] = None
    min_accuracy: Annotated[
        float | None, Option(metavar="SHARE", help="Drop subjects below this accuracy (0 to 1).")
    ] = None
    correct_only: Annotated[
        bool, Option("--correct-only", help="Drop trials that were answered wrongly.")
    ] = False
    scale: Annotated[str, Option(metavar="ms|log|residual", help="The scale of the tests.")] = "ms"
    by_region: ByRegion = None

    def preprocessing(self) -> "Preprocessing":
        from psyparse.stats.preprocessing import Preprocessing

        return Preprocessing(**{name: x for name, x in vars(self).items() if x is not None})


@dataclass(frozen=True)
class AnalysisFlags(Options):
    """What is tested."""

    region: Region = None
    factors: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="Test these columns' main effects and interactions; or none. "
            "By default, columns that plainly cross.",
        ),
    ] = None
    interaction: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Test the effect of condition A minus that of condition B."),
    ] = None
    mixed: Annotated[bool, Option(help="Fit a mixed model for each test.")] = True
    formula: Annotated[
        str | None,
        Option(
            metavar="TEXT",
            help="Your own mixed model, in lme4's notation, with log(), scale() and C(x, Sum).",
        ),
    ] = None
    formula_roi: Annotated[
        list[int] | None, Option(metavar="N", help="Fit the formula at this roi only; repeatable.")
    ] = None

    def analysis(self) -> "Analysis":
        from psyparse.comparison.analysis import USUAL_REGION, Analysis

        parted = (text.partition(",") for text in self.interaction or ())
        return Analysis(
            region=USUAL_REGION if self.region is None else read_region(self.region),
            interactions=[(first.strip(), second.strip()) for first, _, second in parted],
            mixed=self.mixed,
            formula=self.formula,
            formula_roi=self.formula_roi or [],
            factors=self.factors,
        )


@spread(without=["link"])
def compare(
    stimuli: Stimuli,
    times: Annotated[
        list[Path], Argument(metavar="TIMES", help="Reading times: files or a folder.")
    ],
    *,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write.")],
    tests: AnalysisFlags,
    exclusions: ExclusionFlags,
    theories: TheoryFlags,
    predictors: Predictors = None,
    files: FileFlags,
    recipe_out: RecipeOut = None,
    figures: FigureFlags,
    example: Annotated[
        list[str] | None, Option(metavar="ITEM", help="The item whose words label the figure.")
    ] = None,
) -> None:
    """Test simulated reading against people's times.

    Writes tables, figures, a methods section, an R script and a report. Without --strategy, the
    default strategy, minimal-attachment and parallel are compared.
    """
    from psyparse.comparison import run as comparison
    from psyparse.experiments.inputs import check_outputs, input_files

    inputs = input_files(stimuli, predictors, *theories.sources, files.recipe, times=times)
    check_recipe_out(recipe_out, inputs)
    check_outputs(out, [*comparison.OUTPUTS, *["formula.csv"] * bool(tests.formula)], inputs)
    style = figures.style()
    with progress_bar("Reading and fitting") as progress:
        result = comparison.compare(
            stimuli,
            times,
            predictors=predictors,
            preprocessing=exclusions.preprocessing(),
            analysis=tests.analysis(),
            example=example or (),
            progress=progress,
            **theories.keywords(),
            **files.keywords(),
        )
    report = replace(result, inputs=(*result.inputs, *inputs)).save(out, style)
    if recipe_out and result.recipe:
        result.recipe.save(recipe_out, inputs)
    print(f"{result!r}\n\nOpen {report}")


def register(app: typer.Typer) -> None:
    app.command()(compare)
