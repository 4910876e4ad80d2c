"""Numba, set up so that compiling is announced and works from a read-only install."""

import atexit
import logging
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from numba import config
from numba import njit as njit
from numba.core import event
from numba.misc.appdirs import AppDirs

_Kernel = TypeVar("_Kernel", bound=Callable[..., Any])
#: For what only other kernels call. It compiles much faster without a way in from Python.
helper: Callable[[_Kernel], _Kernel] = njit(  # type: ignore[call-overload]
    fastmath=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
)


class _Announcer(event.Listener):
    """Logs once when a kernel is not in the cache. The command line shows it."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        if not self.announced and started.data["dispatcher"].__module__.startswith("psyparse."):
            self.announced = True
            logging.getLogger(__name__).info("compiling the parser; later runs will be faster")

    def on_end(self, ended: event.Event) -> None:
        pass


def _can_write(folder: Path) -> bool:
    return os.access(next(path for path in (folder, *folder.parents) if path.exists()), os.W_OK)


event.register("numba:compile", _Announcer())

# Numba caches beside the source, or else in the user's cache folder. With neither it would fail.
_places = (Path(__file__).parent / "chart", Path(AppDirs("numba", appauthor=False).user_cache_dir))
if "NUMBA_CACHE_DIR" not in os.environ and not any(map(_can_write, _places)):
    os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp()
    config.reload_config()
    atexit.register(shutil.rmtree, os.environ["NUMBA_CACHE_DIR"], ignore_errors=True)
