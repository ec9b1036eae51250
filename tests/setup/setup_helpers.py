"""A copy of the project, as a fresh clone would have it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PARTS = (
    *("pyproject.toml", "constraints.txt", "tox.ini"),
    *("README.md", "LICENSE", ".gitignore", "conftest.py"),
)
FOLDERS = ("reference", "conformance", "reports", "scripts")


def copy_of_project(target):
    for name in FOLDERS:
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in PARTS:
        shutil.copy(ROOT / name, target)
    return target


def run(*command, cwd, status=0, **variables):
    """Nothing of the running tests, such as their module path, reaches the command."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "PYTEST_", "TOX_", "VIRTUAL_ENV"))
    }
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=inherited | variables, capture_output=True, text=True
    )
    assert done.returncode == status, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout + done.stderr


def missing(what):
    if os.environ.get("GLFEEDBACK_REQUIRE_ALL") == "1":
        pytest.fail(f"GLFEEDBACK_REQUIRE_ALL is set, and there is no {what}")
    pytest.skip(f"no {what}")
