"""The installed command, in a clean environment and in somebody else's project."""

import json
import os
import shutil
import sys
import zipfile

import pytest
from setup_helpers import FOLDERS, copy_of_project, missing, run

from conformance.drivers import DriverOptions, DriverUnavailable, open_driver

pytestmark = pytest.mark.slow

TRAP = "raise SystemExit('a file of the current folder was imported')\n"
CHOICE = ("--gl-profile", "quick", "-k", "known_deviations")


def from_wheel(source, tmp_path):
    run(
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--outdir",
        tmp_path / "dist",
        source,
        cwd=tmp_path,
    )
    (wheel,) = (tmp_path / "dist").iterdir()
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
        (entry_points,) = (name for name in names if name.endswith("entry_points.txt"))
        assert "pytest11" not in archive.read(entry_points).decode()
    packages = [source / name for name in FOLDERS if name != "scripts"]
    files = [path for package in packages for path in package.rglob("*") if path.is_file()]
    assert {path.relative_to(source).as_posix() for path in files} <= names
    return wheel


def from_git(source, tmp_path):
    if not shutil.which("git"):
        missing("git")
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *author, "-c", "commit.gpgsign=false", "commit", "-m", "Test", cwd=source)
    return f"git+{source.as_uri()}"


def foreign_project(folder):
    for package in ("reports", "reference", "conformance"):
        (folder / package).mkdir(parents=True)
        (folder / package / "__init__.py").write_text(TRAP)
    (folder / "conftest.py").write_text(TRAP)
    (folder / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option\n")
    return folder


@pytest.mark.driver
@pytest.mark.parametrize("requirement_of", [from_wheel, from_git])
def test_the_installed_command_runs_the_suite(requirement_of, tmp_path):
    try:
        open_driver(DriverOptions()).close()
    except DriverUnavailable:
        missing("OpenGL driver")
    source = copy_of_project(tmp_path / "source")
    programs = tmp_path / "environment" / ("Scripts" if os.name == "nt" else "bin")
    run(sys.executable, "-m", "venv", programs.parent, cwd=tmp_path)
    run(programs / "pip", "install", requirement_of(source, tmp_path), cwd=tmp_path)
    source.rename(tmp_path / "gone")
    folder = foreign_project(tmp_path / "project")

    outcomes = []
    for out, options in (("gl-report", ()), ("two", ("-n", "2", "--gl-out", "two"))):
        done = run(programs / "glfeedback", "run", *CHOICE, *options, cwd=folder)
        results = json.loads((folder / out / "results.json").read_text("utf-8"))
        assert results["complete"]
        assert results["streams"] > 0
        assert results["driver"]["renderer"] in done
        assert "<html" in (folder / out / "index.html").read_text("utf-8")
        programs_written = [path.read_text("utf-8") for path in (folder / out).rglob("*.c")]
        assert len(programs_written) == len(results["findings"])
        assert all("int main(" in text for text in programs_written)
        outcomes.append(sorted((test["name"], test["status"]) for test in results["tests"]))
    assert outcomes[0] == outcomes[1]

    # The plugin is loaded by name, so it must stay out of anybody else's pytest.
    assert "--gl-driver" not in run(programs / "pytest", "--help", cwd=programs)
