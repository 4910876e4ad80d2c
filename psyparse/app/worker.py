"""The process that runs a view's jobs, one after another."""

import gc
import logging
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import traceback
import warnings
from multiprocessing.connection import Connection
from pathlib import Path

from psyparse.app.jobs.base import Answer, FieldError, Job, Progress
from psyparse.app.uploads import without_folders
from psyparse.errors import InputError

_FAULT = "psyparse itself failed here, and the terminal has the details"


class _Compiling(logging.Handler):
    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress = progress

    def emit(self, record: logging.LogRecord) -> None:
        if found := getattr(record, "progress", None):
            self._progress(f"Compiling {found[0]}, which is needed only once", *found[1:])


def work(pipe: Connection, root: Path) -> None:
    """Answer each job that comes down the pipe, after any number of reports of progress."""

    def progress(doing: str, done: int, total: int) -> None:
        pipe.send((doing, done, total))

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server stops its workers itself.
    threading.Thread(target=_end_with_server, args=[root], daemon=True).start()
    gc.set_threshold(500_000)
    tempfile.tempdir = str(root)
    notices = logging.getLogger("psyparse")
    notices.setLevel(logging.DEBUG)
    notices.addHandler(_Compiling(progress))
    try:
        while True:
            pipe.send(answer_to(pipe.recv(), progress, root))
    except (EOFError, OSError):
        _end_with_server(root)


def _end_with_server(root: Path) -> None:
    """Delete the uploads even if the server is killed outright."""
    if server := multiprocessing.parent_process():
        server.join()
        shutil.rmtree(root, ignore_errors=True)
        os._exit(0)


def answer_to(job: Job, progress: Progress, root: Path) -> Answer:
    """Run a job, and keep the warnings and the error that the command line would print."""
    answer, field, message = Answer(), "", ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            job.run(answer, progress)
        except FieldError as error:
            field, message = error.field, error.message
        except (InputError, OSError) as error:
            message = str(error)
        except Exception as error:
            traceback.print_exc()
            message = f"{_FAULT} ({type(error).__name__}: {error})"
    notes = [*answer.notes, *(str(each.message) for each in caught)]
    answer.notes = [without_folders(note, root) for note in dict.fromkeys(notes)]
    answer.error = FieldError(field, without_folders(message, root)) if message else None
    return answer
