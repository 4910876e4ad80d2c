"""`psyparse convert`: experiment software's output to the reading-time table."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from psyparse.cli.common import check_recipe_out, emit_table
from psyparse.cli.options import FileFlags, RecipeOut
from psyparse.errors import InputError
from psyparse.options import spread


@spread(without=["region_mark", "language"])
def convert(
    raw: Annotated[
        list[Path],
        typer.Argument(help="Results files of experiment software, tables, or a folder."),
    ],
    out: Annotated[
        Path | None, typer.Option(help="The table to write (.csv, .tsv, .xlsx).")
    ] = None,
    stimuli_out: Annotated[
        Path | None,
        typer.Option(
            help="Also write the sentences that the results hold, as stimuli. Add critical and "
            "control yourself."
        ),
    ] = None,
    *,
    files: FileFlags,
    recipe_out: RecipeOut = None,
    ledger_out: Annotated[
        Path | None, typer.Option(help="Also write what became of each row of the files.")
    ] = None,
) -> None:
    """Turn experiment software's output into the reading-time table."""
    from psyparse.data.recovery import recover_stimuli
    from psyparse.data.sample import in_whole_ms, sample_trial, tally
    from psyparse.data.stimuli import read_stimuli
    from psyparse.data.times import ItemsFileError, read_results
    from psyparse.files import files_in, refuse_overwriting

    inputs = [
        *(path for path in files_in(raw) if path in raw or path.suffix != ".toml"),
        files.recipe,
    ]
    outputs = [path for path in (out, stimuli_out, ledger_out) if path]
    for path in outputs:
        refuse_overwriting(path, inputs)
    check_recipe_out(recipe_out, inputs)
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError(
            f"{outputs[-1]}: --out, --stimuli-out and --ledger-out need different files"
        )
    try:
        read = read_results(raw, **files.keywords())
    except ItemsFileError:
        if len(raw) > 1:
            raise
        stimuli = read_stimuli(raw[0], files.keywords()["columns"], files.encoding)
        emit_table(stimuli, stimuli_out or out, inputs)
        print(f"{raw[0]} holds items: wrote its stimuli, and no times", file=sys.stderr)
        return
    times = read.times
    if recipe_out:
        read.recipe.save(recipe_out, inputs)
    if ledger_out:
        emit_table(read.ledger, ledger_out, inputs)
    if stimuli_out:
        emit_table(recover_stimuli(times), stimuli_out, inputs)
    emit_table(in_whole_ms(times), out, inputs)
    if times["position"].min() == 0:
        print("Positions start at 0 and are kept so; compare checks them", file=sys.stderr)
    lost = [f"{x.dropped:,} {x.step}" for x in read.book.steps().itertuples() if x.dropped]
    end = f"; rows left out: {', '.join(lost)}\n" if lost else "\n"
    print(tally(times), end=end, file=sys.stderr)
    print(sample_trial(times), file=sys.stderr)


def register(app: typer.Typer) -> None:
    app.command()(convert)
