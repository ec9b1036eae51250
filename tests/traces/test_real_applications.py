"""Gmsh and Octave, traced for real. A trace names its machine's paths, so none is committed."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from trace_helpers import Corrupting, replay

from conformance.cli import replay as command
from conformance.drivers import open_driver
from reference import gl
from reference.stream import call

pytestmark = [pytest.mark.apps, pytest.mark.slow]

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "apps"
PROGRAMS = {"gmsh": ["cube.geo"], "octave": ["--no-gui", "-q", "lit_surface.m"]}


@pytest.fixture(scope="module", params=PROGRAMS)
def trace(request, tmp_path_factory):
    program, words = request.param, PROGRAMS[request.param]
    for needed in (program, "apitrace", "xvfb-run"):
        if not shutil.which(needed):
            stop = pytest.fail if os.environ.get("GLFEEDBACK_REQUIRE_ALL") == "1" else pytest.skip
            stop(f"{needed} is not installed")
    folder = tmp_path_factory.mktemp(program)
    shutil.copy(EXAMPLES / words[-1], folder)
    display = ["xvfb-run", "-a", "-s", "-screen 0 1024x768x24 -noreset"]
    done = subprocess.run(
        [*display, "apitrace", "trace", "-o", "app.trace", program, *words],
        cwd=folder,
        env={**os.environ, "HOME": str(folder)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (folder / "app.trace").exists(), done.stderr
    return folder / "app.trace"


@pytest.mark.driver
def test_every_pass_is_judged_and_gives_the_recorded_count(trace, tmp_path):
    status, results = replay(trace, tmp_path, driver="auto")
    assert results["primitives"] > 100
    assert {test["status"] for test in results["tests"]} <= {"Pass", "ExpectedFail"}
    if "llvmpipe" in results["driver"]["renderer"]:  # which is what draws under Xvfb
        for test in results["tests"]:
            recorded, replayed = (part.split()[1] for part in test["name"].split(", ")[-2:])
            assert recorded == replayed
    assert results["complete"]
    assert status == 0


def test_a_saved_dump_is_judged_like_its_trace(trace, tmp_path):
    options = ["--blobs", "-v", "--color=always", "--thread-ids", "--arg-names=no"]
    with (tmp_path / "dump.txt").open("wb") as dump:
        subprocess.run(["apitrace", "dump", *options, trace], cwd=tmp_path, stdout=dump, check=True)
    status, from_dump = replay(tmp_path / "dump.txt", tmp_path / "a")
    assert status == 0
    assert from_dump["tests"] == replay(trace, tmp_path / "b")[1]["tests"]


@pytest.mark.driver
def test_a_planted_bug_is_reduced_to_a_few_calls(trace, tmp_path, monkeypatch):
    def ignore_lighting(made):
        lights = made == call("glEnable", gl.LIGHTING)
        return call("glDisable", gl.LIGHTING) if lights else made

    monkeypatch.setattr(
        command, "open_driver", lambda options: Corrupting(open_driver(options), ignore_lighting)
    )
    status, results = replay(trace, tmp_path, driver="auto")
    (stream,) = [f["stream"] for f in results["findings"] if f["status"] == "new"]
    assert status == 1 and "GL_LIGHTING" in stream
    assert len(stream.splitlines()) <= 15


def test_a_cut_trace_is_an_error(trace, tmp_path, capsys):
    whole = trace.read_bytes()
    (tmp_path / "cut.trace").write_bytes(whole[: len(whole) // 2])
    assert replay(tmp_path / "cut.trace", tmp_path / "out")[0] == 2
    assert "cut.trace: the trace is cut short" in capsys.readouterr().err
