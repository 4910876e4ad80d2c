"""psyparse power"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from psyparse.cli.common import Language, RegionMark, emit_table, pairs
from psyparse.cli.compare import Column, Encoding, Grammar, Jobs, Region, Seed, Stimuli, read_region
from psyparse.cli.options import Checks, LanguageModel, LinkFor, check_factors
from psyparse.cli.printing import FigureWidth, FontSize, Greyscale, Task
from psyparse.errors import InputError

_SOURCES = ("subject", "item", "subject_slope", "item_slope", "trial")


def power(
    stimuli: Stimuli,
    participants: Annotated[
        str, Option(metavar="N,N,...", help="The sample sizes to try.")
    ] = "16,24,32,48,64,96,128",
    effect: Annotated[
        float | None,
        Option(metavar="MS", help="The true effect a word; by default, the simulated one."),
    ] = None,
    region: Region = None,
    sd: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help=f"An SD in log ms: {', '.join(_SOURCES)}."),
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Experiments for each sample size.")] = 500,
    grammar: Grammar = "english",
    strategy: Annotated[
        list[str] | None, Option(metavar="S", help="Whose effect to assume; repeatable.")
    ] = None,
    link: Annotated[
        Path | None, Option(metavar="FILE", help="A link.json from compare, as of a pilot.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the table here.")] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the curve: .png, .svg or .pdf.")
    ] = None,
    column: Column = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    seed: Seed = 0,
    region_mark: RegionMark = None,
    language: Language = "en",
    task: Task = None,
    check: Checks = None,
    figure_width: FigureWidth = "double",
    font_size: FontSize = 9,
    greyscale: Greyscale = False,
    language_model: LanguageModel = None,
    link_for: LinkFor = None,
) -> None:
    """Estimate power, by simulating participants."""
    from psyparse.comparison import power_analysis as planning
    from psyparse.comparison.figures import power_figure
    from psyparse.experiments.inputs import input_files
    from psyparse.files import refuse_overwriting, write_atomic
    from psyparse.report import figures
    from psyparse.stats.power import Variation

    inputs, spreads = input_files(stimuli, grammar, link, strategy), pairs(sd)
    style = figures.FigureStyle(figure_width, font_size, greyscale)
    if unknown := [name for name in spreads if name not in _SOURCES]:
        raise InputError(f"--sd has no {unknown[0]!r}; choose from {', '.join(_SOURCES)}")
    try:
        sizes = [int(size) for size in participants.split(",")]
        values = {name: float(value) for name, value in spreads.items()}
    except ValueError:
        raise InputError("give numbers, as in --participants 20,40,80 --sd trial=0.3") from None
    if plot and plot.suffix.lower()[1:] not in figures.FORMATS:
        raise InputError(f"{plot}: a figure is written as .png, .svg or .pdf")
    if out and plot and out.resolve() == plot.resolve():
        raise InputError(f"{plot}: the table and the figure each need a file of their own")
    for path in filter(None, (out, plot)):
        refuse_overwriting(path, inputs)

    table = planning.power(
        stimuli,
        participants=sizes,
        effect=effect,
        region=None if region is None else read_region(region),
        variation=Variation(**values),
        runs=runs,
        grammar=grammar,
        strategy=strategy or None,
        link=link,
        columns=pairs(column),
        encoding=encoding,
        jobs=jobs,
        seed=seed,
        region_mark=region_mark,
        language=language,
        task=task or "self-paced",
        checks=check_factors(check),
        language_model=language_model,
        link_for=link_for,
    )
    emit_table(table, out, inputs)
    if plot:
        write_atomic(plot, power_figure(table, plot.suffix.lower()[1:], style), [*inputs, out])


def register(app: typer.Typer) -> None:
    app.command()(power)
