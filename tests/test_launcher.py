"""run.py, which sets up an environment for a checkout."""

import importlib.util
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    """run.py as a module, which lists its steps in `steps` and runs none."""
    monkeypatch.setenv("PSYPARSE_VENV", str(tmp_path))
    spec = importlib.util.spec_from_file_location("launcher", ROOT / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.steps = []
    module.has_pip = lambda: True
    module.succeeds = lambda *command: module.steps.append(list(map(str, command))) or True
    return module


@pytest.mark.parametrize("extra", ["", "test"])
def test_an_older_wheel_is_preferred_to_a_newer_source_release(launcher, extra):
    """Intel Macs have no wheel of the newest llvmlite, and building it needs LLVM."""
    launcher.install(extra)
    [command] = launcher.steps
    assert command[1:4] == ["-m", "pip", "install"]
    assert "--prefer-binary" in command
    assert command[-1] == str(ROOT) + (f"[{extra}]" if extra else "")


def test_each_extra_is_installed_once(launcher):
    launcher.PYTHON.parent.mkdir()
    launcher.PYTHON.touch()
    for extra in ("test", "app", "test", "", "app"):
        launcher.install(extra)
    assert [step[-1].removeprefix(str(ROOT)) for step in launcher.steps] == ["[test]", "[app]"]


def test_the_workbench_brings_its_extra(launcher, monkeypatch):
    for module, name in ((launcher.os, "execv"), (launcher.subprocess, "call")):
        monkeypatch.setattr(module, name, lambda *arguments: sys.exit(arguments[-1]))
    with pytest.raises(SystemExit) as started:
        launcher.main(["app", "--no-browser"])
    assert launcher.steps[0][-1] == f"{ROOT}[app]"
    assert started.value.code[-3:] == ["psyparse", "app", "--no-browser"]
