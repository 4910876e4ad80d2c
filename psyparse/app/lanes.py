"""Jobs run beside the server, so that the page stays usable and any job can be stopped."""

import asyncio
import multiprocessing
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from psyparse.app.jobs.base import Answer, FieldError, Job
from psyparse.app.worker import work

#: A job that is no longer wanted gets so many seconds to end, since a new process is slow at first.
_GRACE = 2.0
_TICK = 0.2
_STARTING = ("Starting", 0, 0)
_DIED = "the work ended unexpectedly, perhaps for lack of memory"


class Lane:
    """One worker process, and the queue for it. Each new process first runs any `preparation`."""

    def __init__(self, root: Path, preparation: Job | None = None) -> None:
        self._root, self._preparation = root, preparation
        self._queue = ThreadPoolExecutor(1)
        self._process: Any = None
        self._pipe: Any = None
        self._progress = _STARTING
        self._closed = threading.Event()

    def prepare(self) -> None:
        """Start the process now, and not with the first job."""
        self._queue.submit(self._start)

    async def run(self, job: Job, report: Callable[[str, int, int], Awaitable[None]]) -> Answer:
        """Wait for the job's answer. Cancelling the wait stops the job."""
        unwanted = threading.Event()
        future = asyncio.wrap_future(self._queue.submit(self._run, job, unwanted))
        try:
            while not (await asyncio.wait([future], timeout=_TICK))[0]:
                await report(*self._progress)
            return future.result()
        finally:
            unwanted.set()

    def close(self) -> None:
        self._closed.set()
        self._queue.shutdown(cancel_futures=True)
        self._kill()

    def _run(self, job: Job, unwanted: threading.Event) -> Answer:
        self._start()
        return Answer() if unwanted.is_set() else self._ask(job, unwanted)

    def _start(self) -> None:
        if self._process and self._process.is_alive():
            return
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=work, args=(theirs, self._root), daemon=True)
        self._process.start()
        theirs.close()
        if self._preparation:
            self._ask(self._preparation, threading.Event())

    def _ask(self, job: Job, unwanted: threading.Event) -> Answer:
        self._progress, last_wanted = _STARTING, time.monotonic()
        try:
            self._pipe.send(job)
            while time.monotonic() < last_wanted + _GRACE and not self._closed.is_set():
                if self._pipe.poll(_TICK):
                    if isinstance(message := self._pipe.recv(), Answer):
                        return message
                    self._progress = message
                if not unwanted.is_set():
                    last_wanted = time.monotonic()
        except (EOFError, OSError):
            pass
        self._kill()
        return Answer(error=FieldError("", _DIED))

    def _kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
