"""`psyparse simulate`."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from psyparse.cli.common import emit_table
from psyparse.cli.options import OF_TIMES, ByRegion, Context, FigureFlags, FileFlags, TheoryFlags
from psyparse.cli.progress import progress_bar
from psyparse.errors import InputError
from psyparse.options import spread

if TYPE_CHECKING:
    import pandas as pd

# The least of each measure that counts as trouble.
_TROUBLE = {"reanalysis_depth": 2, "filled_gap": 1, "agreement_error": 1, "referential_cost": 1}


def _is_sentence(argument: str) -> bool:
    """Several words that name no file, and do not look like the name of a missing one."""
    if os.path.lexists(argument) or len(argument.split()) < 2:
        return not argument.strip()
    ending = re.search(r"\S\.[A-Za-z][A-Za-z\d]{1,4}$", argument)
    folder = re.match(r"[.~]*[/\\]|[A-Za-z]:[/\\]", argument) or os.path.isdir(
        os.path.dirname(argument)
    )
    return not ending and not folder


def _has_unpriced_trouble(words: "pd.DataFrame") -> bool:
    """Whether the link for text made the times of a sentence in which a reader had trouble."""
    is_text = {"predicted_rt", "reanalysis_depth"} <= set(words) and words["roi"].isna().all()
    trouble = words.reindex(columns=list(_TROUBLE)).astype(float) >= list(_TROUBLE.values())
    return is_text and bool(trouble.any(axis=None))


@spread(without=OF_TIMES)
def simulate(
    stimuli: Annotated[
        str | None, Argument(help="A file of stimuli, or one sentence in quotes.")
    ] = None,
    *,
    sentence: Annotated[str | None, Option(metavar="TEXT", help="One stimulus.")] = None,
    context: Context = "",
    out: Annotated[Path | None, Option(metavar="FILE", help="CSV, TSV or xlsx.")] = None,
    measures: Annotated[
        str | None, Option(metavar="A,B", help="Compute only these; or all.")
    ] = None,
    by_region: ByRegion = None,
    theories: TheoryFlags,
    exact: Annotated[bool, Option("--exact", help="Do not prune the chart.")] = False,
    files: FileFlags,
    plot: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Check the stimuli and draw the predictions: a page (.html), "
            "or the figure alone (.png, .svg, .pdf).",
        ),
    ] = None,
    figures: FigureFlags,
) -> None:
    """Predict each word's parsing work and simulated reading time."""
    if (stimuli is None) == (sentence is None):
        raise InputError("give either a file of stimuli or --sentence")
    if stimuli is not None and _is_sentence(stimuli):
        stimuli, sentence = None, stimuli
    if stimuli and context:
        raise InputError("--context goes with --sentence; in a file, use a context column")
    import pandas as pd

    from psyparse.comparison.outlook import outlook
    from psyparse.data import regions
    from psyparse.experiments.inputs import input_files
    from psyparse.measures.tasks import UNPRICED
    from psyparse.report.glance import paragraph
    from psyparse.simulation import run as simulation
    from psyparse.simulation.effects import effects_if_any
    from psyparse.simulation.vocabulary import is_foreign

    inputs = input_files(stimuli, *theories.sources)
    _check_outputs(out, plot, inputs)
    style, keywords = figures.style() if plot else None, theories.keywords()
    with progress_bar("Reading") as progress:
        words = simulation.simulate(
            stimuli or pd.DataFrame({"sentence": [sentence], "context": [context]}),
            measures=measures,
            exact=exact,
            progress=progress,
            **keywords,
            **files.keywords(),
        )
    table = regions.by_region(words, how=by_region) if by_region else words
    effects = effects_if_any(words, keywords)
    remarks = [str(outlook(effects))]
    if plot:
        from psyparse.comparison.checking import check_stimuli

        checked = check_stimuli(words)
        checked.save(plot, style, by_region=by_region, effects=effects, inputs=inputs)
        # A figure has no room for the check, so it is printed.
        listed = map(paragraph, checked.findings if plot.suffix.lower() != ".html" else ())
        remarks = [str(checked.glance(effects)), *listed]
    if (
        effects is None
        and not (theories.link or theories.link_for)
        and _has_unpriced_trouble(words)
        and not is_foreign(words, keywords["grammar"])
    ):
        remarks.append(paragraph(UNPRICED))
    emit_table(table, out, inputs)
    if remarks := [*filter(None, remarks), *[f"Open {plot}"] * bool(plot)]:
        print("\n\n".join(remarks), file=sys.stderr)


def _check_outputs(out: Path | None, plot: Path | None, inputs: Sequence[Path]) -> None:
    from psyparse.files import refuse_overwriting

    for path in filter(None, (out, plot)):
        refuse_overwriting(path, inputs)
    if plot:
        from psyparse.comparison.preview import format_of

        format_of(plot)
        if out and out.resolve() == plot.resolve():
            raise InputError(f"{plot}: the table and the plot each need a file of their own")


def register(app: Typer) -> None:
    app.command()(simulate)
