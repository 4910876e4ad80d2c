#!/usr/bin/env python3
"""Run psyparse from a checkout, in an environment of its own. Needs only Python 3.11 or later.

    python3 run.py demo     run the demo; any other psyparse command works too
    python3 run.py app      open the workbench in your browser
    python3 run.py test     run the tests; further arguments go to pytest

The first run creates .venv beside this file and installs the project, which needs the network.
Set PSYPARSE_VENV to keep the environment somewhere else. Language models need the lm extra, which
is large, so it is left to you: .venv/bin/python -m pip install --prefer-binary --editable ".[lm]"
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("PSYPARSE_VENV") or ROOT / ".venv").resolve()
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def succeeds(*command: object) -> bool:
    """Run a step of the setup. It talks on standard error, since tables go to standard output."""
    return subprocess.call([str(part) for part in command], stdout=sys.stderr) == 0


def has_pip() -> bool:
    command = [str(PYTHON), "-m", "pip", "--version"]
    return PYTHON.exists() and subprocess.run(command, capture_output=True).returncode == 0


def install(extra: str) -> None:
    """Set up the environment, unless it already has this checkout's current dependencies."""
    recipe = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    digest = hashlib.sha256(recipe).hexdigest()
    receipt = ENVIRONMENT / "psyparse-installed.txt"
    installed = receipt.read_text().split() if receipt.exists() and PYTHON.exists() else []
    extras = {*installed} - {digest} if digest in installed else set()
    if digest in installed and (not extra or extra in extras):
        return
    print(f"Installing psyparse in {ENVIRONMENT}; this takes a minute or two.", file=sys.stderr)
    if not has_pip() and not succeeds(sys.executable, "-m", "venv", ENVIRONMENT):
        sys.exit("Could not create the environment. On Debian or Ubuntu, install python3-venv.")
    target = f"{ROOT}[{extra}]" if extra else ROOT
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    # The newest release of a library may have no wheel for this machine, and need a compiler.
    if not succeeds(*pip, "--prefer-binary", "--editable", target):
        sys.exit("Could not install psyparse. Deal with pip's message above, then run this again.")
    receipt.write_text(" ".join([digest, *sorted({*extras, extra})]) + "\n")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"psyparse needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments:
        print(__doc__)
        return 0
    if arguments[0] == "test":
        install("test")
        return subprocess.call([str(PYTHON), "-m", "pytest", "-n", "2", *arguments[1:]], cwd=ROOT)
    install("app" if arguments[0] == "app" else "")
    # -P keeps files in the user's folder from hiding installed modules of the same name.
    command = [str(PYTHON), "-P", "-m", "psyparse", *arguments]
    # The command answers Ctrl+C itself, since it may have files to delete.
    if os.name == "posix":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
