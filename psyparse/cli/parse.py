"""psyparse parse"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psyparse.cli.options import Checks, check_factors

if TYPE_CHECKING:
    from psyparse.fullparse.run import Parses

GrammarOption = Annotated[str, typer.Option(help="english, textbook or a grammar file.")]
StartOption = Annotated[str | None, typer.Option(help="Another start symbol.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def register(app: typer.Typer) -> None:
    @app.command()
    def parse(
        text: Annotated[str, typer.Argument(help="The sentence.")],
        grammar: GrammarOption = "english",
        algorithm: Annotated[
            str,
            typer.Option(help="cyk (or cky), earley, bottom-up-chart, top-down or shift-reduce."),
        ] = "cyk",
        best: Annotated[int, typer.Option(help="How many parses to give.")] = 10,
        chart: Annotated[bool, typer.Option("--chart", help="Draw the chart.")] = False,
        trace: Annotated[bool, typer.Option("--trace", help="List the steps.")] = False,
        as_json: JsonOption = False,
        out: Annotated[
            Path | None, typer.Option(help="Save the best tree as .svg, .pdf or .png.")
        ] = None,
        start: StartOption = None,
        max_steps: Annotated[
            int, typer.Option(help="Where a naive search gives up, with exit status 2.")
        ] = 500_000,
        check: Checks = None,
    ) -> None:
        """Give a sentence's full parses, best first."""
        from psyparse.files import refuse_overwriting
        from psyparse.fullparse import run as parsing
        from psyparse.grammar.drawing import picture_format
        from psyparse.grammar.load import load_grammar

        if out:
            picture_format(out)
            refuse_overwriting(out, [grammar])
        try:
            loaded = load_grammar(grammar, start=start)
            parses = parsing.parse(
                text, loaded, algorithm, max_steps=max_steps, checks=check_factors(check)
            )
        except parsing.StepLimitError as error:
            if trace and not as_json:
                show(error.trace)
            raise
        shown = {"trace": parses.trace()} if trace else {}
        shown |= {"chart": parses.chart()} if chart else {}
        if as_json:
            printed = json.dumps(parses.to_dict(best) | shown, allow_nan=False)
        else:
            printed = "\n\n".join([*shown.values(), *_described(parses, best)])
        if out and parses:
            parses.best()[0].tree.save(out)
        elif out:
            typer.echo(f"psyparse: warning: no parse, so {out} was not written", err=True)
        show(printed)


def show(text: str, end: str = "\n") -> None:
    """Print as UTF-8 whatever the locale, since drawings are made of box characters."""
    typer.echo((text + end).encode(errors="replace"), nl=False)


def _described(parses: "Parses", best: int) -> list[str]:
    from psyparse.fullparse.captions import caption, summary
    from psyparse.grammar.drawing import printable

    found = parses.best(best)
    blocks = [summary(parses, len(found))]
    for rank, each in enumerate(found, 1):
        blocks += [f"{caption(parses, rank, each)}\n{printable(str(each.tree))}", each.tree.draw()]
    return blocks
