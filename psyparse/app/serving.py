"""The server: where it listens, what it serves, and what it removes when it ends."""

import logging
import os
import signal
import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount, Route

from psyparse.app.guard import Guard
from psyparse.app.jobs.sentence import Preparation
from psyparse.app.lanes import Lane
from psyparse.app.offer import Offer
from psyparse.app.shelf import ROUTE, Shelf
from psyparse.app.views.page import shiny_app
from psyparse.app.views.panel import Workbench
from psyparse.errors import InputError

_LOOPBACK = "127.0.0.1"


def serve(port: int, offer: Offer, ready: Callable[[str], None]) -> None:
    """Serve until interrupted. Port 0 is any free one, and `ready` is told the address."""
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        listener = stack.enter_context(_listener(port))
        root = stack.enter_context(_private_folder())
        lanes = {name: Lane(root) for name in ("stimuli", "reading", "report")}
        lanes["sentence"] = Lane(root, Preparation())
        for lane in lanes.values():
            stack.callback(lane.close)
        lanes["sentence"].prepare()
        shelf = Shelf()
        page = shiny_app(Workbench(root, offer, lanes, shelf))
        app = Guard(Starlette(routes=[Route(ROUTE, shelf.serve), Mount("/", page)]))
        # A tab that sleeps answers no pings, and would lose its uploads.
        config = uvicorn.Config(
            app, lifespan="off", log_level=logging.WARNING, ws_ping_interval=None,
            ws_ping_timeout=None, timeout_graceful_shutdown=2,
        )  # fmt: skip
        server = uvicorn.Server(config)
        _stop_on_signals(server)
        ready(f"http://{_LOOPBACK}:{listener.getsockname()[1]}/")
        server.run([listener])


def _listener(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"port {port}: {cause}; choose another, or leave out --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def _private_folder() -> Iterator[Path]:
    """A folder that only this user can read. Shiny's own temporary files go into it too."""
    with tempfile.TemporaryDirectory(prefix="psyparse-", ignore_cleanup_errors=True) as folder:
        usual, tempfile.tempdir = tempfile.tempdir, os.path.realpath(folder)
        try:
            yield Path(tempfile.tempdir)
        finally:
            tempfile.tempdir = usual


def _stop_on_signals(server: uvicorn.Server) -> None:
    """Closing the terminal ends the workbench as cleanly as Ctrl+C does."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):  # nohup
            signal.signal(number, lambda *_: setattr(server, "should_exit", True))
