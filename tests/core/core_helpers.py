"""Running the real command, and finding out what this machine can do."""

import os
import shutil
import signal
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import pytest

from conformance.drivers import DriverOptions, DriverUnavailable, open_driver

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "examples" / "cases"
COMMAND = [sys.executable, "-P", "-m", "conformance"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT), "COLUMNS": "200"}


def require(available, what):
    if not available:
        required = os.environ.get("GLFEEDBACK_REQUIRE_ALL") == "1"
        (pytest.fail if required else pytest.skip)(f"this machine has no {what}")


@cache
def _identity(options):
    try:
        with open_driver(options) as driver:
            return driver.identity
    except DriverUnavailable:
        return None


def require_mesa(context="egl"):
    identity = _identity(DriverOptions(context, expect="llvmpipe"))
    require(identity, f"llvmpipe through {context}")
    return identity


def glfeedback(*words, cwd, **variables):
    command = [*COMMAND, *map(str, words)]
    environment = ENVIRONMENT | variables
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


def start(*words, cwd, **variables):
    return subprocess.Popen(
        [*COMMAND, *map(str, words)],
        cwd=cwd,
        env=ENVIRONMENT | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A background job inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def faulty_library(folder):
    """A real library in front of OSMesa, with the fault that the variable FAULT names."""
    require_mesa("osmesa")
    require(shutil.which("cc"), "C compiler")
    library = folder / "libfaulty.so"
    source = Path(__file__).with_name("faulty_osmesa.c")
    build = [
        "cc",
        "-shared",
        "-fPIC",
        "-o",
        library,
        source,
        "-Wl,--no-as-needed",
        "-lOSMesa",
        "-ldl",
    ]
    subprocess.run(build, check=True)
    return library
