"""`python -m psyparse.building DATA WORDNET OUT` rebuilds the `english` model."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from psyparse.building.english import build_english


def main(
    data: Annotated[Path, typer.Argument(help="Holds gum, ewt, craft and megaacceptability.")],
    wordnet: Annotated[Path, typer.Argument(help="WordNet 3.0's database files.")],
    out: Annotated[Path, typer.Argument(help="The model file to write.")],
) -> None:
    """Rebuild the bundled English grammar from its public sources."""
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("psyparse").setLevel(logging.INFO)
    build_english(data, wordnet).save(out)


if __name__ == "__main__":
    typer.run(main)
