"""From stimuli and reading times to effects, model comparisons and a report."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from psyparse.comparison.bundled import Bundled
from psyparse.comparison.cautions import cautions
from psyparse.comparison.factorial_tables import crossings_in, factor_names, factorial_tables
from psyparse.comparison.findings import findings
from psyparse.comparison.mean_tables import means_table
from psyparse.comparison.methods import methods_text
from psyparse.comparison.predicting import joined_table, on_segments, predict, word_table
from psyparse.comparison.report import FIGURES, write_report
from psyparse.comparison.results import Results
from psyparse.data.tables.frames import Source, write_table
from psyparse.data.times import RecipeSource
from psyparse.errors import InputError, PsyparseWarning
from psyparse.experiments.inputs import REPORT, name_of, results_folder
from psyparse.experiments.loading import Layout, TimesSource, load_experiment
from psyparse.experiments.theories import Theories
from psyparse.measures.link import save_links
from psyparse.measures.tasks import SELF_PACED, task_named, task_of_measure, usual_region
from psyparse.report.figures import FigureStyle, figure_files
from psyparse.stats import rscript
from psyparse.stats.contrasts import contrasts_of, interactions_of, run_tests
from psyparse.stats.effects import OBSERVED, curves_table, effects_table
from psyparse.stats.joining import SEGMENT, WORD
from psyparse.stats.mixed import MixedFit, fit_mixed, formula_columns
from psyparse.stats.preprocessing import SCALES, Preprocessing

# Effects and curves also cover this many words on each side of the critical region.
MARGIN = 2
MAX_REGION_WORDS = 20


class _UsualRegion(tuple[int, int]):
    """A region that the user did not choose, and that therefore follows the task."""


USUAL_REGION = _UsualRegion((0, 2))
_TABLES = (
    "words", "effects", "models", "tests", "joined", "exclusions", "unmatched", "means",
    "factorial", "factorial_span", "simple_effects", "ledger",
)  # fmt: skip
RECIPE = "recipe.toml"
# refit.csv is what the R script writes, beside itself.
OUTPUTS = (
    *(f"{name}.csv" for name in _TABLES), "link.json", "methods.md", "refit.R", "refit.csv",
    *figure_files(*FIGURES), REPORT,
)  # fmt: skip


@dataclass(frozen=True)
class Analysis:
    """What to test.

    Parameters
    ----------
    region : (int, int)
        The first and last `roi` to test. By default 0 to 2, and in the maze 0 alone.
    interactions : sequence of (str, str)
        Pairs of conditions whose effects, each against its control, are subtracted. By default,
        every pair when there are at most four contrasts.
    mixed : bool
        Whether to fit a mixed model for each test.
    formula : str, optional
        A further mixed model in lme4's notation, over the columns of `Comparison.joined`.
    formula_roi : sequence of int
        Fit `formula` at these values of `roi` only; by default, on every time.
    factors : sequence of str, optional
        Two or three columns of the stimuli or the times, whose main effects and interactions are
        tested. By default, those of the stimuli that plainly cross; ``()`` for none.
    """

    region: tuple[int, int] = USUAL_REGION
    interactions: Sequence[tuple[str, str]] = ()
    mixed: bool = True
    formula: str | None = None
    formula_roi: Sequence[int] = ()
    factors: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.factors, str):
            names = [] if self.factors == "none" else self.factors.split(",")
            object.__setattr__(self, "factors", tuple(name.strip() for name in names))
        if self.factors and not len(set(self.factors)) == len(self.factors) in (2, 3):
            raise InputError(f"give two or three different factors, not {', '.join(self.factors)}")
        first, last = self.region
        if not 0 <= last - first < MAX_REGION_WORDS:
            raise InputError(
                f"a region runs forwards over 1 to {MAX_REGION_WORDS} words; "
                f"{first} to {last} does not"
            )
        if self.formula is not None:
            formula_columns(self.formula)
        elif self.formula_roi:
            raise InputError("words are chosen for a formula, but there is no formula")

    @property
    def rois(self) -> tuple[int, ...]:
        return tuple(range(self.region[0], self.region[1] + 1))


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Results):
    """The result of `compare`: the tables of `Results`, its findings, and a way to save them."""

    @property
    def findings(self) -> list[str]:
        """The main results in plain sentences, as the report opens with them."""
        return findings(self)

    def __repr__(self) -> str:
        return "\n".join(self.findings)

    def save(self, folder: str | os.PathLike[str], style: FigureStyle | None = None) -> Path:
        """Write the tables, figures, methods, R script and report; return the report's path.

        `style` gives the figures a journal's width and font size.
        """
        with results_folder(folder, OUTPUTS, self.inputs) as scratch:
            for name in _TABLES:
                write_table(getattr(self, name), scratch / f"{name}.csv")
            save_links(self.links, scratch / "link.json")
            if self.formula_fit is not None:
                fit = self.formula_fit
                note, coding = "; ".join(fit.notes), "; ".join(fit.coding)
                terms = fit.terms.assign(formula=fit.formula, note=note, coding=coding)
                write_table(terms, scratch / "formula.csv")
            # A recipe that was read from this very place is the user's, and stays as it is.
            if self.recipe and (Path(folder) / RECIPE).resolve() not in {
                Path(str(x)).resolve() for x in self.inputs
            }:
                self.recipe.save(scratch / RECIPE)
            (scratch / "methods.md").write_text(self.methods, encoding="utf-8")
            (scratch / "refit.R").write_text(self.r_script, encoding="utf-8")
            write_report(self, scratch, style or FigureStyle())
        return Path(folder) / REPORT


def compare(
    stimuli: Source,
    times: TimesSource,
    *,
    grammar: Any = "english",
    strategy: Any = None,
    words: pd.DataFrame | None = None,
    predictors: Source | None = None,
    preprocessing: Preprocessing | None = None,
    analysis: Analysis | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    jobs: int = 1,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    region_mark: str | None = None,
    language: str = "en",
    measure: str | None = None,
    task: str | None = None,
    language_model: Any = None,
    example: str | Sequence[str] = (),
    checks: Mapping[str, float] | None = None,
    link_for: str | None = None,
    headers: str | Sequence[str] | None = None,
    where: str | Sequence[str] = (),
    recipe: RecipeSource = None,
) -> Comparison:
    """Compare the simulated reading of some stimuli with people's times for them.

    Parameters
    ----------
    stimuli, times
        Files or DataFrames. The times may be several files or a folder, raw or converted.
    grammar, strategy, jobs, seed, progress, checks, link_for
        As for `simulate`. By default the default strategy, minimal-attachment and parallel run.
    words : DataFrame, optional
        A word table that `simulate` already gave for these stimuli, to use instead of simulating.
    predictors : path or DataFrame, optional
        A table by item, condition and position. Each column of numbers in it, such as a language
        model's surprisal, is fitted and scored like a strategy.
    preprocessing : Preprocessing, optional
        By default, times outside the task's usual limits are dropped.
    analysis : Analysis, optional
        By default, the critical word and the next two are tested.
    columns, encoding
        Headers that are no usual synonym (``{"rt": "Latency"}``), and a code page.
    region_mark, language
        As for `simulate`.
    measure, headers, where, recipe
        As for `read_times`.
    task : {"self-paced", "maze", "first-pass", "go-past"}, optional
        How the times were taken, which chooses the bundled link and the usual limits. By default
        it follows the measure of eye movements, and without one it is self-paced reading.
    language_model : optional
        As for `simulate`. Its surprisal is fitted and scored as a rival to the strategies.
    example : str or sequence of str, optional
        The item whose text stands along the axis of the means, or one for each experiment.

    Returns
    -------
    Comparison
        Its `save` writes the tables, figures and report.
    """
    task = task and task_named(task)
    preprocessing = (preprocessing or Preprocessing()).for_task(task or SELF_PACED)
    theories = Theories(
        grammar,
        strategy,
        words,
        None,
        jobs,
        seed,
        progress,
        task or SELF_PACED,
        language_model,
        checks,
        link_for,
    )
    experiment = load_experiment(
        stimuli,
        times,
        predictors,
        layout=Layout(columns, encoding, region_mark, language, measure, headers, where, recipe),
        preprocessing=preprocessing,
        also=theories.sources,
        task=task or None,
    )
    if (people := experiment.times) is None:
        raise InputError("a comparison needs reading times")
    measure = people.recipe.measure
    assumed = task or task_of_measure(measure)
    preprocessing, analysis = preprocessing.for_task(assumed), analysis or Analysis()
    if isinstance(analysis.region, _UsualRegion):
        analysis = replace(analysis, region=usual_region(assumed))
    theories = replace(theories, task=assumed).for_stimuli(experiment.stimuli)
    contrasts = contrasts_of(experiment.stimuli)
    interactions = interactions_of(contrasts, analysis.interactions)
    factors = analysis.factors and factor_names(analysis.factors, experiment.stimuli, people.kept)
    examples = [str(x) for x in ([example] if isinstance(example, str | int) else example)]
    if untimed := [item for item in examples if not (people.kept["item"] == item).any()]:
        raise InputError(f"the example {untimed[0]!r} is no item that has times")
    models = predict(experiment, people, theories, contrasts, analysis.rois)
    joined = joined_table(experiment, people, models)
    crossings = crossings_in(joined, experiment.stimuli, factors)
    formula_fit = _fit_formula(joined, analysis)
    fit, *terms = factorial_tables(
        joined, crossings, analysis.rois, models.columns(), preprocessing.scale, analysis.mixed
    )
    by_word, spanned, simple = (table.assign(**models.origins()) for table in terms)
    means = means_table(joined, crossings, models.columns(), "rt", people.answers, examples)

    timed = people.segments.merge(people.kept[SEGMENT].drop_duplicates(), on=SEGMENT)
    predicted = {name: on_segments(each.words, timed) for name, each in models.candidates.items()}
    marker = None if models.marker is None else on_segments(models.marker, timed)
    slim = joined[[name for name in ("subject", *WORD, "roi", "rt") if name in joined]]
    window = range(analysis.region[0] - MARGIN, analysis.region[1] + MARGIN + 1)
    effects, short = effects_table(slim, predicted, contrasts, window, marker)
    bundled = Bundled.of(models, theories, experiment.stimuli, timed)
    effects = bundled.appraised(effects, contrasts, analysis.rois)
    seen = set(zip(effects["condition"], effects["control"], strict=True))
    measured = [c for c in contrasts if (c.condition, c.control) in seen]
    designs = [*((contrast,) for contrast in measured), *interactions]
    tests = run_tests(joined, designs, analysis.rois, SCALES[preprocessing.scale], analysis.mixed)

    notes = [*people.notes, *models.refitted.notes, *(() if models.unjudged else short)]
    notes += cautions(joined, people, preprocessing, task or measure)
    notes += [f"{note}." for one in crossings for note in one.notes]
    if not contrasts and not crossings:
        notes.append("The stimuli define no contrast: that needs the columns control and critical.")
    elif untimed := [c.condition for c in contrasts if c not in measured]:
        notes.append(
            f"No effect for {', '.join(untimed)}: no item has times near the critical word in "
            "both the condition and its control."
        )
    for note in notes:
        warnings.warn(note, PsyparseWarning, stacklevel=2)
    settings = {
        "Stimuli": name_of(stimuli, "a DataFrame"),
        "Reading times": name_of(times, "a DataFrame"),
        **theories.settings,
        "Models": ", ".join(predicted),
        "Task": assumed,
        "Bundled link for": str(theories.link_for),
        "Seed": str(seed),
        "Preprocessing": repr(preprocessing),
        "Analysis": repr(analysis),
        "Reading of files": f"as in {RECIPE}",
        "Language": language,
    }
    script = rscript.r_script(
        rscript.factorial_section(fit),
        rscript.contrast_section(tests, contrasts, SCALES[preprocessing.scale][0]),
        rscript.formula_section(formula_fit, joined, analysis.formula_roi) if formula_fit else "",
    )
    result = Comparison(
        words=word_table(models, people),
        effects=effects,
        models=models.refitted.models,
        tests=tests,
        curves=curves_table({OBSERVED: slim, **predicted}, measured, window),
        joined=joined,
        exclusions=people.ledger.steps(),
        ledger=people.ledger.table(),
        recipe=people.recipe,
        unjudged=models.unjudged,
        unmatched=people.unmatched,
        links=models.refitted.links,
        formula_fit=formula_fit,
        region=analysis.rois,
        notes=tuple(notes),
        settings=settings,
        inputs=experiment.inputs,
        fits=models.refitted.fits,
        means=means.assign(**models.origins()),
        factorial=by_word,
        factorial_span=spanned,
        simple_effects=simple,
        factorial_fit=fit if crossings else None,
        r_script=script,
        sources=bundled.sources,
        seen=bundled.seen(timed),
    )
    methods = methods_text(result, preprocessing, measure or task, theories.settings)
    return replace(result, methods=methods)


def _fit_formula(joined: pd.DataFrame, analysis: Analysis) -> MixedFit | None:
    if analysis.formula is None:
        return None
    if analysis.formula_roi:
        joined = joined[joined["roi"].isin(analysis.formula_roi)]
    fit = fit_mixed(analysis.formula, joined)
    for note in fit.notes:
        warnings.warn(f"{fit.formula}: {note}", PsyparseWarning, stacklevel=3)
    return fit
