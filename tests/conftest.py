import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from psyparse.cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference answers beside the checkout."""
    if not (SHARED / "reference").is_dir():
        if os.environ.get("PSYPARSE_REQUIRE_SHARED"):
            pytest.fail("../shared is required here but absent")
        pytest.skip("needs the public data and reference answers in ../shared")
    return SHARED


@pytest.fixture
def cli(capsys):
    """Run a command in this process; the result has `code`, `out` and `err`."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code or 0, out=out, err=err)

    return run
