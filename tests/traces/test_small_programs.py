"""The cases of examples/apps/passes.c, built, traced and replayed."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from trace_helpers import replay

pytestmark = [pytest.mark.apps, pytest.mark.compiler, pytest.mark.driver, pytest.mark.slow]

SOURCE = Path(__file__).resolve().parents[2] / "examples" / "apps" / "passes.c"
CASES = re.findall(r'CASE\("([\w-]+)"\) .*(?:Right|crashes)', SOURCE.read_text())


@pytest.fixture(scope="module")
def traces(tmp_path_factory):
    folder = tmp_path_factory.mktemp("passes")
    lacking = [each for each in ("cc", "apitrace", "xvfb-run") if not shutil.which(each)]
    build = ["cc", SOURCE, "-o", "passes", "-lglut", "-lGL"]
    if lacking or subprocess.run(build, cwd=folder).returncode:
        stop = pytest.fail if os.environ.get("GLFEEDBACK_REQUIRE_ALL") == "1" else pytest.skip
        stop(f"{', '.join(lacking) or 'GLUT'} is not installed")
    each = 'for case; do apitrace trace -o "$case.trace" ./passes "$case"; done'
    server = "-screen 0 640x480x24 -noreset"  # or a case could meet it while it starts afresh
    command = ["xvfb-run", "-a", "-s", server, "sh", "-c", each, "sh", *CASES]
    subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    return folder


@pytest.fixture
def run(traces, tmp_path, capsys):
    def run(case):
        status, results = replay(traces / f"{case}.trace", tmp_path, driver="auto")
        return status, re.sub(r"\s+", " ", "".join(capsys.readouterr())), results

    return run


@pytest.mark.parametrize(
    ("case", "counts"),
    [
        ("count-256", [256, 3]),
        ("unused-attribute", [3]),
        ("buffer-element", [8]),
        ("array-object", [8]),
        ("mapped-buffer", [8]),
    ],
)
def test_its_passes_pass(run, case, counts):
    status, said, results = run(case)
    assert (status, [each["status"] for each in results["tests"]]) == (0, ["Pass"] * len(counts))
    assert all(f"feedback {count} {count} passed" in said for count in counts)


def test_what_was_written_through_a_mapping_is_drawn(run):
    assert "(64 48) (112 48) (64 72)" in run("mapped-buffer")[1]


def test_a_core_profile_does_not_pass(run):
    _, said, results = run("core-profile")
    assert "a core profile has no selection" in said
    assert not results["tests"] and "no deviation found" not in said


def test_a_mode_that_was_not_entered_is_given_its_reason(run):
    status, said, _ = run("mode-before-array")
    assert "glRenderMode raised GL_INVALID_OPERATION, because no array has been given" in said
    assert status == 0


def test_a_pass_under_the_programs_shader_is_judged_in_part(run):
    status, said, _ = run("own-shader")
    assert status == 0 and "passed in part" in said and "Left out: " in said


def test_a_pass_in_which_the_program_died_is_replayed(run):
    _, said, results = run("dies-in-pass")
    assert len(results["tests"]) == 1 and results["tests"][0]["status"] != "Skip"
    if "Mesa 22.3" in results["driver"]["version"]:  # the others need not crash
        assert "The trace ends inside pass 1" in said and "CRASHED: list-crash" in said
        assert re.search(r"Call \d+, glCallList: the driver's bug list-crash", said)
        assert "Workaround, tested on this driver: Draw without the display list" in said
