"""`psyparse app`."""

import importlib.util
import sys
import threading
import webbrowser
from typing import Annotated

from typer import Option, Typer

from psyparse.errors import InputError


def workbench(
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="The port; by default, any free one.")
    ] = 0,
    browser: Annotated[bool, Option(help="Open the page in your browser.")] = True,
    strategy: Annotated[
        list[str] | None,
        Option(
            metavar="S", help="Also offer this strategy, such as beam:width=3 or file.py:Class."
        ),
    ] = None,
    language_model: Annotated[
        list[str] | None, Option(metavar="NAME", help="Also offer this language model or folder.")
    ] = None,
) -> None:
    """Open a workbench in the browser, for sentences, stimuli and results.

    Needs psyparse[app]. It runs on this computer alone, until you press Ctrl+C.
    """
    if not importlib.util.find_spec("shiny"):
        raise InputError(
            'the workbench needs the extra psyparse[app]: run pip install ".[app]" in the psyparse '
            "folder, or start it with python3 run.py app"
        )
    from psyparse.app.offer import Offer
    from psyparse.app.serving import serve

    def ready(address: str) -> None:
        print(f"The workbench is at {address}", flush=True)
        print("Press Ctrl+C to end it and delete what was uploaded.", file=sys.stderr)
        if browser:  # Some systems wait here until the browser is closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(port, Offer.including(strategy or (), language_model or ()), ready)


def register(app: Typer) -> None:
    app.command("app")(workbench)
