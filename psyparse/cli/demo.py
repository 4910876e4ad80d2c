"""psyparse demo"""

import sys
from pathlib import Path
from typing import Annotated

import typer


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path(
        "psyparse-demo"
    ),
    jobs: Annotated[int, typer.Option(metavar="N", help="Processes to use.")] = 1,
) -> None:
    """Simulate the bundled garden paths and write a report. Works offline."""
    from psyparse import demonstration

    print("Simulating the bundled stimuli; a first run also compiles the parser.", file=sys.stderr)
    print(f"Open {demonstration.demo(out, jobs=jobs)}")


def register(app: typer.Typer) -> None:
    app.command()(demo)
