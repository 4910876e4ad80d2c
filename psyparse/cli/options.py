"""The flags that several commands take, each declared once, and the groups that they form."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from psyparse.errors import InputError
from psyparse.options import Options, pairs

if TYPE_CHECKING:
    from psyparse.report.figures import FigureStyle

Stimuli = Annotated[Path, Argument(metavar="STIMULI", help="The table of sentences.")]
Context = Annotated[str, Option(metavar="TEXT", help="Text read before the sentence.")]
Grammar = Annotated[
    str, Option(metavar="G", help="english, english-1, textbook or a grammar file.")
]
Lexicon = Annotated[
    Path | None, Option(metavar="TABLE", help="Your own word categories and verb biases.")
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
Checks = Annotated[
    list[str] | None,
    Option(
        "--check",
        metavar="NAME=FACTOR",
        help="Multiply the weight of a check that `psyparse checks` lists; 0 switches it off, and "
        "all=0 every one. Repeat for several.",
    ),
]
LanguageModel = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A causal language model, such as HuggingFaceTB/SmolLM2-135M or gpt2, or its folder; "
        "it gives lm_surprisal. gpt2:correct_spaces=true counts each space with the word before; "
        "start_token, revision and device are set likewise. "
        "Needs psyparse[lm].",
    ),
]
Seed = Annotated[int, Option(metavar="N", help="Seeds whatever is chosen at random.")]
Jobs = Annotated[int, Option(metavar="N", help="Processes to use; -1 for every core.")]
Region = Annotated[
    str | None,
    Option(
        metavar="FIRST:LAST",
        help="The words to test, from the critical one: 0:2 by default, and 0 in the maze.",
    ),
]
Predictors = Annotated[
    Path | None, Option(metavar="FILE", help="Outside predictors by word, to score as rivals.")
]
ByRegion = Annotated[
    str | None, Option(metavar="HOW", help="One row a region: the sum or mean of its words.")
]
RecipeOut = Annotated[
    Path | None,
    Option(metavar="FILE.toml", help="Write every decision about how the times were read."),
]
#: The fields of `FileFlags` that mean nothing where only stimuli are read.
OF_TIMES = ("measure", "headers", "where", "recipe")


@dataclass(frozen=True)
class TheoryFlags(Options):
    """What is simulated, and how the work is done."""

    grammar: Grammar = "english"
    lexicon: Lexicon = None
    strategy: Strategies = None
    check: Checks = None
    language_model: LanguageModel = None
    task: Annotated[
        str | None,
        Option(metavar="NAME", help="self-paced (the default), maze, first-pass or go-past."),
    ] = None
    link: Annotated[
        Path | None, Option(metavar="FILE", help="A link.json from compare, as of a pilot.")
    ] = None
    link_for: Annotated[
        str | None,
        Option(
            metavar="experiments|text",
            help="Which bundled link gives the times. By default experiments if the stimuli name "
            "a critical word, and otherwise text.",
        ),
    ] = None
    seed: Seed = 0
    jobs: Jobs = 1

    @property
    def sources(self) -> tuple[object, ...]:
        """The values that may name files."""
        return self.grammar, self.lexicon, self.strategy, self.link

    def keywords(self) -> dict[str, Any]:
        """Those that were given, as the public functions take them."""
        named = {name: value for name, value in vars(self).items() if value not in (None, [])}
        if named.pop("lexicon", None):
            from psyparse.data.lexicon import override_lexicon

            named["grammar"] = override_lexicon(self.grammar, self.lexicon)
        named["checks"] = check_factors(named.pop("check", None))
        return named


@dataclass(frozen=True)
class FileFlags(Options):
    """How stimuli and times are read."""

    column: Annotated[
        list[str] | None,
        Option(metavar="NAME=HEADER", help="Which header holds a column; A+B joins two."),
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="A code page that is not western, such as cp1251.")
    ] = None
    region_mark: Annotated[
        str | None,
        Option(metavar="CHAR", help="The symbol between regions, if not | or a lone /; or none."),
    ] = None
    language: Annotated[
        str, Option(metavar="CODE", help="The language of the word frequencies, such as de.")
    ] = "en"
    measure: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="For an eye-tracker's report: first-fixation, first-pass (the default), go-past "
            "or total.",
        ),
    ] = None
    headers: Annotated[
        str | None,
        Option(metavar="A,B,C", help="Names for the columns of times that have no header."),
    ] = None
    where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="The rows of times to keep; also with !=. Repeatable."),
    ] = None
    recipe: Annotated[
        Path | None, Option("--recipe", metavar="FILE.toml", help="Read the times by this recipe.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """Those that were given, as the public functions take them."""
        named = {
            name: value for name, value in vars(self).items() if value != getattr(FileFlags, name)
        }
        named["columns"] = pairs(named.pop("column", None))
        return {name: value for name, value in named.items() if value != []}


@dataclass(frozen=True)
class FigureFlags(Options):
    """How figures are printed."""

    figure_width: Annotated[
        str,
        Option(metavar="WIDTH", help="single (85 mm), double (175 mm), or a length like 3.3in."),
    ] = "double"
    font_size: Annotated[
        float, Option(metavar="POINTS", help="The size of the text in figures.")
    ] = 9
    greyscale: Annotated[
        bool, Option("--greyscale", "--grayscale", help="Draw without colour.")
    ] = False

    def style(self) -> "FigureStyle":
        from psyparse.report.figures import FigureStyle

        return FigureStyle(self.figure_width, self.font_size, self.greyscale)


def check_factors(options: list[str] | None) -> dict[str, float]:
    """The factors that repeated ``--check`` options give."""
    found = {}
    for name, factor in pairs(options).items():
        try:
            found[name] = float(factor)
        except ValueError:
            raise InputError(f"--check {name} needs a number, such as 0, not {factor!r}") from None
    return found
