"""Libraries that are partial, that leak, or that have none of the usual interfaces."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import stand_ins
from core_helpers import ENVIRONMENT, ROOT, glfeedback, require, require_mesa

from conformance.drivers import DriverOptions, open_driver
from conformance.drivers.platforms.window import GLFW
from conformance.referee import Referee
from reference.calls_format import parse_calls

STAND_INS = Path(stand_ins.__file__)
MARKER = """glFeedbackBuffer(8, GL_2D, buffer)
glRenderMode(GL_FEEDBACK)
glPassThrough(1)
glRenderMode(GL_RENDER)
"""


def stand_in(name):
    require_mesa()
    return f"{STAND_INS}:{name}"


def results_in(folder, name="gl-report"):
    return json.loads((folder / name / "results.json").read_text())


def new_in(results):
    return [each for each in results["findings"] if each["status"] == "new"]


@pytest.mark.driver
@pytest.mark.slow
def test_a_dozen_missing_families_are_one_finding_and_most_tests_still_run(tmp_path):
    assert len(stand_ins.REMOVED) >= 12
    done = glfeedback("run", "--gl-driver", stand_in("Partial"), "--gl-profile=quick", cwd=tmp_path)
    results = results_in(tmp_path)
    assert (done.returncode, done.stderr) == (1, "")
    assert "Verdict: not conformant" in done.stdout and len(done.stdout.splitlines()) < 200
    (finding,) = new_in(results)
    assert {"glVertex2s", "glAccum", "glEvalMesh1", "glPopAttrib"} <= set(finding["components"])
    assert "glVertex2f" not in finding["components"]
    judged = [test for test in results["tests"] if test["status"] != "Skip"]
    assert len(judged) >= 0.6 * len(results["tests"])
    assert results["clauses"]["path.rect"] == "not tested"


@pytest.mark.slow
@pytest.mark.driver
def test_a_baseline_excuses_the_listed_entry_points_and_no_others(tmp_path):
    run = ("run", "--gl-driver", stand_in("Partial"), "-k", "entry_point or test_every_spelling")
    glfeedback(*run, "--gl-write-baseline=b.toml", cwd=tmp_path, REMOVED="Vertex2s|Accum")
    statuses = [
        glfeedback(*run, "--gl-baseline=b.toml", cwd=tmp_path, REMOVED=removed).returncode
        for removed in ("Vertex2s", "Vertex2s|Vertex3f")
    ]
    assert statuses == [0, 1]
    assert results_in(tmp_path)["decided"]["vertex.conversion"]


@pytest.mark.driver
def test_a_file_that_needs_a_missing_call_is_refused_with_its_line(tmp_path):
    (tmp_path / "a.calls").write_text("glFlush()\nglRectf(0, 0, 1, 1)\n")
    done = glfeedback("replay", "a.calls", "--gl-driver", stand_in("Partial"), cwd=tmp_path)
    assert done.returncode == 2 and "a.calls:2: glRectf: the library has no glRectf" in done.stderr


def judged(name, text):
    with open_driver(DriverOptions(stand_in(name))) as driver:
        return Referee(driver).judge(parse_calls(text)).new


@pytest.mark.slow
@pytest.mark.driver
def test_a_query_that_writes_nothing_is_reported_as_that():
    (found,) = judged("Mute", "glGetDoublev(GL_RENDER_MODE, result)")
    assert found.message == "glGetDoublev(GL_RENDER_MODE) wrote nothing; it must give GL_RENDER."


@pytest.mark.driver
@pytest.mark.parametrize(("name", "remedy"), [("Leaky", "process"), ("Forgetful", "context")])
def test_state_that_leaks_accuses_no_later_stream(name, remedy):
    point = MARKER.replace("glPassThrough(1)", "glBegin(GL_POINTS)\nglVertex2f(0, 0)\nglEnd()")
    with open_driver(DriverOptions(stand_in(name))) as driver:
        referee = Referee(driver)
        for text in ("glViewport(9, 9, 9, 9)\nglDepthRange(0, 0)", point.replace("2D", "3D")):
            assert referee.judge(parse_calls(text), fresh=False).new == []
        assert driver.notes[0].startswith(f"Each stream had a new {remedy}")
    with open_driver(DriverOptions("egl")) as driver:
        assert not driver.notes


@pytest.mark.slow
@pytest.mark.driver
def test_an_access_violation_that_ctypes_catches_is_the_drivers_crash():
    (found,) = judged("Faulting", MARKER)
    assert found.message == "The driver crashed in glPassThrough: access violation."


@pytest.mark.driver
def test_no_thread_waits_on_the_standard_input_of_a_drivers_process():
    assert judged("Curious", MARKER) == []


@pytest.mark.driver
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Broken", r"Broken failed: line \d+: KeyError: 'no such key'"),
        ("Absent", "cannot load .*Absent: AttributeError"),
        ("FORMATS", "is not a subclass of Platform or of Driver"),
    ],
)
def test_a_mistake_in_a_users_class_is_named(name, words, tmp_path):
    done = glfeedback("drivers", "--gl-driver", stand_in(name), cwd=tmp_path)
    assert done.returncode == 2 and re.search(words, done.stderr) and "Traceback" not in done.stderr


def test_a_driver_in_python_is_named_by_its_module(tmp_path):
    path = os.pathsep.join([str(ROOT), str(STAND_INS.parent)])
    run = ("run", "--gl-driver", "stand_ins:Model", "-k", "test_token")
    assert glfeedback(*run, cwd=tmp_path, PYTHONPATH=path).returncode == 0
    driver = results_in(tmp_path)["driver"]
    assert (driver["context"], driver["renderer"]) == ("stand_ins:Model", "A driver in Python")


@pytest.mark.driver
def test_wgl_runs_streams_and_knows_the_ways_of_saying_no_address():
    assert judged("WGL", MARKER) == []
    with open_driver(DriverOptions(stand_in("GDI"))) as driver:
        assert driver.capabilities.missing == {"glAccum"}


@pytest.mark.driver
@pytest.mark.parametrize(
    ("kind", "index", "number"),
    [(stand_ins.WGL, False, 5), (stand_ins.GDI, False, 3), (stand_ins.WGL, True, 4)],
)
def test_wgl_takes_the_cards_format_unless_microsofts_is_wanted(kind, index, number):
    require_mesa()
    assert kind(DriverOptions(color_index=index))._choose(1)[0] == number


@pytest.mark.skipif(sys.platform == "win32", reason="it is there")
def test_wgl_says_where_it_is(tmp_path):
    assert "only on Windows" in glfeedback("drivers", "--gl-driver=gdi", cwd=tmp_path).stderr


@pytest.mark.compiler
@pytest.mark.slow
def test_the_adapter_page_leads_to_a_verdict(tmp_path):
    require(shutil.which("cc") and sys.platform == "linux", "C compiler")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/adapter.md").read_text(), re.DOTALL)
    script = "".join(text for language, text in blocks if language == "sh")
    (shown,) = (text for language, text in blocks if language == "text")
    define = f'glfeedback() {{ "{sys.executable}" -P -m conformance "$@"; }}\n'
    done = subprocess.run(
        ["bash", "-c", define + script], cwd=tmp_path, env=ENVIRONMENT, capture_output=True
    )
    output = done.stdout.decode()
    assert done.stderr == b"" and [line for line in shown.splitlines() if line not in output] == []
    assert re.findall("^Verdict: (.*)", output, re.MULTILINE) == [
        "not conformant: 0 known, 1 new",
        "not conformant: 0 known, 0 new, 1 in the baseline",
    ]
    assert str(tmp_path / "examples/adapter/libtoygl.so") in output


@pytest.mark.slow
@pytest.mark.driver
def test_the_report_shows_the_files_of_a_build_that_is_not_the_systems(tmp_path):
    (system,) = (path for path in require_mesa().libraries if "libEGL_mesa" in path)
    own = shutil.copy(system, tmp_path / "libEGL_mesa.so.0")
    (tmp_path / "mesa.json").write_text(
        json.dumps({"file_format_version": "1.0.0", "ICD": {"library_path": str(own)}})
    )
    chosen = {"__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "mesa.json")}
    done = glfeedback("run", "--gl-driver=egl", "-k", "test_token", cwd=tmp_path, **chosen)
    results = results_in(tmp_path)
    assert str(own) in results["driver"]["libraries"] and system not in done.stdout
    assert f"Loaded:  {own}" in done.stdout
    assert str(own) in (tmp_path / "gl-report/index.html").read_text()
    assert results["driver"]["environment"].items() >= chosen.items()
    assert {"hypothesis", "numpy", "python", "glfeedback"} == results["versions"].keys()


@pytest.mark.slow
@pytest.mark.driver
@pytest.mark.compiler
def test_cgl_draws_on_a_framebuffer_object_and_its_reproducers_in_a_window(tmp_path):
    require_mesa()
    require(shutil.which("cc"), "C compiler")
    library, source = tmp_path / "libOpenGL_stand_in.so", STAND_INS.with_name("cgl_over_egl.c")
    linked = ("-Wl,--no-as-needed", "-lEGL", "-lGL")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, *linked], check=True)
    tests = "test_framebuffer_object or no_pixel_changes or bad-mode-rewinds"
    done = glfeedback("run", "--gl-driver=cgl", "--gl-library", library, "-k", tests, cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert results_in(tmp_path)["decided"]["pixels.unchanged"]
    require(shutil.which("xvfb-run"), "xvfb-run")
    (tmp_path / "GLUT").mkdir()
    shutil.copy(STAND_INS.with_name("glut_over_freeglut.h"), tmp_path / "GLUT/glut.h")
    program = "gl-report/reproducers/bad-mode-rewinds.c"
    build = ["cc", "-D__APPLE__", "-D_GNU_SOURCE", "-I.", program, "-lglut", "-lGL"]
    subprocess.run(build, cwd=tmp_path, check=True)
    done = subprocess.run(["xvfb-run", "-a", tmp_path / "a.out"], capture_output=True, text=True)
    assert "returned 1, expected 2" in done.stdout


def test_an_x_server_that_is_starting_afresh_is_tried_again(monkeypatch):
    answers = iter([False, True])
    glfw = SimpleNamespace(init=lambda: next(answers), window_hint=print, VISIBLE=1, FALSE=0)
    monkeypatch.setitem(sys.modules, "glfw", glfw)
    monkeypatch.setenv("DISPLAY", ":0")
    GLFW(DriverOptions("glfw"))
    assert list(answers) == []
