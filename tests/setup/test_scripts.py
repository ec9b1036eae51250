"""scripts/run and scripts/test, and what they do on a machine that lacks something."""

import importlib.util
import json
import os
import sys

import pytest
from setup_helpers import ROOT, copy_of_project, run

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux may lack a GL library")


@pytest.mark.slow
def test_they_set_up_a_fresh_clone_once_and_pass_arguments_on(tmp_path):
    scripts = copy_of_project(tmp_path / "a clone") / "scripts"
    suite = (sys.executable, scripts / "run", "--gl-driver", "reference", "--gl-profile", "quick")
    first = run(*suite, "-k", "known_deviations or grammar", "--gl-out", "here", cwd=tmp_path)
    assert "Installing glfeedback" in first
    assert json.loads((tmp_path / "here" / "results.json").read_text("utf-8"))["profile"] == "quick"
    assert "Installing" not in run(*suite, "--help", cwd=tmp_path)

    tox = (sys.executable, scripts / "test", "-e", "lint", "--notest")
    assert "lint: " in run(*tox, cwd=tmp_path, GLFEEDBACK_NO_INSTALL="1")


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """The scripts' shared module, on a machine without GL whose programs only keep a log."""
    specification = importlib.util.spec_from_file_location("boot", ROOT / "scripts/bootstrap.py")
    bootstrap = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(bootstrap)
    log = tmp_path / "log"
    log.touch()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("GLFEEDBACK_NO_INSTALL", raising=False)
    monkeypatch.setattr(bootstrap.ctypes.util, "find_library", lambda name: None)

    def with_programs(user, **statuses):
        monkeypatch.setattr(os, "geteuid", lambda: user)
        for name, status in statuses.items():
            program = tmp_path / name.replace("_", "-")
            program.write_text(f'#!/bin/sh\necho {program.name} "$@" >> "{log}"\nexit {status}\n')
            program.chmod(0o755)
        return bootstrap, log

    return with_programs


@linux_only
@pytest.mark.parametrize(("user", "prefix"), [(0, "apt-get"), (1000, "sudo -n apt-get")])
def test_mesa_is_installed_where_no_password_is_needed(machine, user, prefix):
    bootstrap, log = machine(user, apt_get=0, sudo=0)
    assert bootstrap.ensure_driver()
    last = log.read_text().splitlines()[-1]
    assert last.startswith(f"{prefix} install")
    assert "libegl-mesa0" in last


@linux_only
@pytest.mark.parametrize(
    ("programs", "advice"),
    [
        ({"apt_get": 0, "sudo": 1}, "sudo apt-get install"),
        ({"dnf": 0}, "sudo dnf install"),
        ({}, "package manager"),
    ],
)
def test_otherwise_one_line_says_how(machine, programs, advice, capsys):
    bootstrap, log = machine(1000, **programs)
    assert not bootstrap.ensure_driver()
    (line,) = capsys.readouterr().err.splitlines()
    assert advice in line
    assert "install" not in log.read_text()


@linux_only
def test_installing_can_be_forbidden(machine, monkeypatch):
    bootstrap, log = machine(0, apt_get=0)
    monkeypatch.setenv("GLFEEDBACK_NO_INSTALL", "1")
    assert not bootstrap.ensure_driver()
    assert not log.read_text()


@linux_only
def test_a_machine_with_a_driver_is_left_alone(machine, monkeypatch):
    bootstrap, log = machine(0, apt_get=0)
    monkeypatch.setattr(bootstrap.ctypes.util, "find_library", {"EGL": "libEGL.so.1"}.get)
    assert bootstrap.ensure_driver()
    assert not log.read_text()


FINISHED = {
    "complete": True,
    "driver": {"context": "egl"},
    "streams": 3,
    "tests": [{"status": "Pass"}, {"status": "Skip"}],
}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "ran"),
        (None, "no readable results.json"),
        ({"complete": False}, "did not finish"),
        ({"driver": {"context": "reference"}}, "no real driver"),
        ({"tests": [{"status": "Skip"}]}, "every test was skipped"),
    ],
)
def test_ci_notices_a_run_that_tested_nothing(change, words, tmp_path):
    if change is not None:
        (tmp_path / "results.json").write_text(json.dumps(FINISHED | change))
    script = ROOT / "scripts/check_runs.py"
    assert words in run(sys.executable, script, ".", cwd=tmp_path, status=int(change != {}))
