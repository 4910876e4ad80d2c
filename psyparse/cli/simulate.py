"""`psyparse simulate`."""

import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from psyparse.cli.common import ByRegion, Language, RegionMark, emit_table, pairs
from psyparse.cli.options import Checks, LanguageModel, LinkFor, check_factors
from psyparse.cli.printing import FigureWidth, FontSize, Greyscale, Task, paragraph
from psyparse.cli.progress import progress_bar
from psyparse.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_MAX_EFFECTS = 24
# The least of each measure that counts as trouble.
_TROUBLE = {"reanalysis_depth": 2, "filled_gap": 1, "agreement_error": 1, "referential_cost": 1}

Grammar = Annotated[
    str, Option(metavar="G", help="english, english-1, textbook or a grammar file.")
]
Strategies = Annotated[
    list[str] | None,
    Option(
        metavar="S",
        help="category-first (the default), minimal-attachment, late-closure, frequency, "
        "discourse, constraint-based, beam, parallel, readers or "
        "file.py:Class; parameters go as beam:width=3,ratio=8. Repeat for several.",
    ),
]
Lexicon = Annotated[
    Path | None, Option(metavar="TABLE", help="Your own word categories and verb biases.")
]
Context = Annotated[str, Option(metavar="TEXT", help="Text read before the sentence.")]


def _is_sentence(argument: str) -> bool:
    """Several words that name no file, and do not look like the name of a missing one."""
    if os.path.lexists(argument) or len(argument.split()) < 2:
        return not argument.strip()
    ending = re.search(r"\S\.[A-Za-z][A-Za-z\d]{1,4}$", argument)
    folder = re.match(r"[.~]*[/\\]|[A-Za-z]:[/\\]", argument) or os.path.isdir(
        os.path.dirname(argument)
    )
    return not ending and not folder


def _effect_lines(effects: "pd.DataFrame") -> list[str]:
    """Each predicted effect in a sentence, with its range where the link has one."""
    from psyparse.measures.basis import NONE

    lines = []
    for row in effects.head(_MAX_EFFECTS).itertuples():
        places = {"0": "at the critical word", "0 to 2": "over the critical word and the next two"}
        where, ranged = places.get(row.roi, f"over words {row.roi}"), row.lower == row.lower
        contrast = f"“{row.condition}” minus “{row.control}”"
        ends = f"{row.lower:z.0f} to {row.upper:z.0f}"
        if row.basis == NONE:
            lines.append(
                f"{row.strategy} sees no difference {where}, and has no prediction for {contrast}."
                + f" To judge by other experiments, the 80% range for people is {ends} ms." * ranged
            )
        else:
            lines.append(
                f"Simulated under {row.strategy}, {contrast} is {row.effect:z.0f} ms {where}"
                + f" (80% range for people: {ends})" * ranged
                + f". It rests mostly on {row.basis}" * bool(row.basis)
                + "."
            )
    if more := len(effects) - len(lines):
        lines.append(f"There are {more:,} more effects; --plot FILE.html shows them all.")
    return lines


def _has_unpriced_trouble(words: "pd.DataFrame") -> bool:
    """Whether the link for text made the times of a sentence in which a reader had trouble."""
    is_text = {"predicted_rt", "reanalysis_depth"} <= set(words) and words["roi"].isna().all()
    trouble = words.reindex(columns=list(_TROUBLE)).astype(float) >= list(_TROUBLE.values())
    return is_text and bool(trouble.any(axis=None))


def register(app: Typer) -> None:
    @app.command()
    def simulate(
        stimuli: Annotated[
            str | None, Argument(help="A file of stimuli, or one sentence in quotes.")
        ] = None,
        sentence: Annotated[str | None, Option(metavar="TEXT", help="One stimulus.")] = None,
        context: Context = "",
        grammar: Grammar = "english",
        lexicon: Lexicon = None,
        strategy: Strategies = None,
        measures: Annotated[
            str | None, Option(metavar="A,B", help="Compute only these; or all.")
        ] = None,
        link: Annotated[
            Path | None, Option(metavar="FILE", help="A link.json from compare.")
        ] = None,
        column: Annotated[
            list[str] | None, Option(metavar="NAME=HEADER", help="Name a column of the stimuli.")
        ] = None,
        encoding: Annotated[
            str | None, Option(metavar="NAME", help="For a code page that is not western.")
        ] = None,
        exact: Annotated[bool, Option("--exact", help="Do not prune the chart.")] = False,
        jobs: Annotated[int, Option(metavar="N", help="Processes; -1 for every core.")] = 1,
        seed: Annotated[int, Option(metavar="N", help="Seeds the readers strategy.")] = 0,
        out: Annotated[Path | None, Option(metavar="FILE", help="CSV, TSV or xlsx.")] = None,
        region_mark: RegionMark = None,
        by_region: ByRegion = None,
        language: Language = "en",
        language_model: LanguageModel = None,
        task: Task = None,
        plot: Annotated[
            Path | None,
            Option(
                metavar="FILE",
                help="Check the stimuli and draw the predictions: a page (.html), "
                "or the figure alone (.png, .svg, .pdf).",
            ),
        ] = None,
        figure_width: FigureWidth = "double",
        font_size: FontSize = 9,
        greyscale: Greyscale = False,
        check: Checks = None,
        link_for: LinkFor = None,
    ) -> None:
        """Predict each word's parsing work and simulated reading time."""
        if (stimuli is None) == (sentence is None):
            raise InputError("give either a file of stimuli or --sentence")
        if stimuli is not None and _is_sentence(stimuli):
            stimuli, sentence = None, stimuli
        if stimuli and context:
            raise InputError("--context goes with --sentence; in a file, use a context column")
        import pandas as pd

        from psyparse.data import regions
        from psyparse.data.lexicon import override_lexicon
        from psyparse.files import refuse_overwriting
        from psyparse.measures.tasks import UNPRICED
        from psyparse.simulation import run as simulation
        from psyparse.simulation.effects import predict_effects
        from psyparse.simulation.vocabulary import wrong_language

        inputs = [stimuli, grammar, lexicon, link, *(s.rpartition(":")[0] for s in strategy or ())]
        if out:
            refuse_overwriting(out, inputs)
        if plot:
            from psyparse.comparison.checking import check_stimuli
            from psyparse.comparison.preview import format_of
            from psyparse.report.figures import FigureStyle

            style = FigureStyle(figure_width, font_size, greyscale)
            format_of(plot)
            refuse_overwriting(plot, inputs)
            if out and out.resolve() == plot.resolve():
                raise InputError(f"{plot}: the table and the plot each need a file of their own")
        task, parser = (
            task or "self-paced",
            override_lexicon(grammar, lexicon) if lexicon else grammar,
        )
        with progress_bar("Reading") as progress:
            words = simulation.simulate(
                stimuli or pd.DataFrame({"sentence": [sentence], "context": [context]}),
                grammar=parser,
                strategy=strategy,
                measures=measures,
                link=link,
                columns=pairs(column),
                encoding=encoding,
                exact=exact,
                jobs=jobs,
                seed=seed,
                progress=progress,
                region_mark=region_mark,
                language=language,
                language_model=language_model,
                task=task,
                checks=check_factors(check),
                link_for=link_for,
            )
        table = regions.by_region(words, how=by_region) if by_region else words
        effects, remarks = None, []
        said = (
            words.drop_duplicates(["item", "condition", "position"])
            .groupby(["item", "condition"], sort=False)["word"]
            .agg(" ".join)
        )
        if wrong_language(said, parser):
            pass  # `simulate` has said that its predictions mean nothing.
        elif {"predicted_rt", "control"} <= set(words):
            effects = predict_effects(
                words, grammar=parser, task=task, link=link, link_for=link_for
            )
            remarks = _effect_lines(effects)
        elif link is None and link_for is None and _has_unpriced_trouble(words):
            remarks = [UNPRICED]
        if plot:
            checked = check_stimuli(words)
            checked.save(plot, style, by_region=by_region, effects=effects, inputs=inputs)
            remarks = [*checked.findings, *remarks, f"Open {plot}"]
        emit_table(table, out, inputs)
        if remarks:
            print("\n\n".join(map(paragraph, remarks)), file=sys.stderr)
