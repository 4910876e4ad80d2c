"""psyparse power"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from psyparse.cli.common import emit_table
from psyparse.cli.options import (
    OF_TIMES,
    FigureFlags,
    FileFlags,
    Region,
    Stimuli,
    TheoryFlags,
)
from psyparse.errors import InputError
from psyparse.options import pairs, read_region, spread

_SOURCES = ("subject", "item", "subject_slope", "item_slope", "trial")


@spread(without=OF_TIMES)
def power(
    stimuli: Stimuli,
    *,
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
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the table here.")] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the curve: .png, .svg or .pdf.")
    ] = None,
    theories: TheoryFlags,
    files: FileFlags,
    figures: FigureFlags,
) -> None:
    """Estimate power, by simulating participants."""
    from psyparse.comparison import power_analysis as planning
    from psyparse.comparison.figures import power_figure
    from psyparse.experiments.inputs import input_files
    from psyparse.files import refuse_overwriting, write_atomic
    from psyparse.report.figures import FORMATS
    from psyparse.stats.power import Variation

    inputs, spreads = input_files(stimuli, *theories.sources), pairs(sd)
    style = figures.style()
    if unknown := [name for name in spreads if name not in _SOURCES]:
        raise InputError(f"--sd has no {unknown[0]!r}; choose from {', '.join(_SOURCES)}")
    try:
        sizes = [int(size) for size in participants.split(",")]
        values = {name: float(value) for name, value in spreads.items()}
    except ValueError:
        raise InputError("give numbers, as in --participants 20,40,80 --sd trial=0.3") from None
    if plot and plot.suffix.lower()[1:] not in FORMATS:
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
        **theories.keywords(),
        **files.keywords(),
    )
    emit_table(table, out, inputs)
    if plot:
        write_atomic(plot, power_figure(table, plot.suffix.lower()[1:], style), [*inputs, out])


def register(app: typer.Typer) -> None:
    app.command()(power)
