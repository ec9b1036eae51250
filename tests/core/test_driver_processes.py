"""Real drivers in their worker processes: choosing one, and surviving what it does."""

import os
import shutil
import signal
import subprocess

import psutil
import pytest
from core_helpers import (
    COMMAND,
    ENVIRONMENT,
    ROOT,
    glfeedback,
    require,
    require_mesa,
    start,
    wait_until,
)

from conformance.drivers import DriverOptions, open_driver
from conformance.referee import Referee
from conformance.strategies.mixed import mixed_stream
from reports.storage import load_results

pytestmark = pytest.mark.driver
MARKERS = ["run", "--gl-profile", "quick", "-k", "bit_for_bit or test_query"]


def test_drivers_says_what_opens_and_why_not(tmp_path):
    require_mesa()
    done = glfeedback("drivers", cwd=tmp_path, DISPLAY="", WAYLAND_DISPLAY="")
    rows = {line.split("  ")[0]: line for line in done.stdout.splitlines()}
    assert done.returncode == 0
    assert "yes" in rows["egl"] and "yes" in rows["egl device 0"]
    assert " no " in rows["glfw"] and "GLFW" in rows["glfw"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--gl-driver", "glfw"], "glfw: "),
        (["--gl-library", "missing.so"], "cannot load"),
        (["--gl-device", "99"], "there is no device 99"),
        (["--gl-color-index"], "Colour index (k = 1) is not tested"),
        (["--gl-expect", "hardware:llvmpipe"], "not 'hardware:llvmpipe'"),
    ],
)
def test_a_named_driver_never_falls_back(options, reason, tmp_path):
    require_mesa()
    done = glfeedback("run", *options, cwd=tmp_path, DISPLAY="", WAYLAND_DISPLAY="")
    assert done.returncode >= 2
    assert reason in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "gl-report").exists()


def test_without_a_driver_the_run_names_the_packages(tmp_path):
    done = glfeedback(
        "run", "--gl-driver", "egl", cwd=tmp_path, __EGL_VENDOR_LIBRARY_FILENAMES="none"
    )
    assert done.returncode >= 2
    assert "apt-get install libegl1" in done.stderr


@pytest.mark.slow
def test_glfw_opens_a_hidden_window(tmp_path):
    require(shutil.which("xvfb-run"), "xvfb-run")
    command = ["xvfb-run", "-a", *COMMAND, *MARKERS, "--gl-driver", "glfw"]
    assert (
        subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True).returncode == 0
    )
    results = load_results(tmp_path / "gl-report")
    assert results.driver.context == "glfw" and results.decided["marker.value"]


@pytest.mark.slow
def test_a_reused_context_is_as_good_as_a_new_one():
    require_mesa()
    with open_driver(DriverOptions("egl")) as driver:
        referee = Referee(driver)
        for seed in range(12):
            stream = mixed_stream(str(seed), driver.capabilities, referee.expected, ["feedback"])
            assert referee.judge(stream, fresh=False).new == []


@pytest.mark.slow
@pytest.mark.parametrize(("fault", "status"), [("crash", "Crash"), ("hang", "Timeout")])
def test_a_crash_or_a_hang_is_a_reduced_result(fault, status, faulty, tmp_path):
    done = glfeedback(*MARKERS, *faulty, "--gl-timeout", 3, cwd=tmp_path, FAULT=fault)
    results = load_results(tmp_path / "gl-report")
    assert done.returncode == 1 and results.complete
    assert [test.status for test in results.tests] == [status] + ["Pass"] * 4
    assert results.findings[0].stream.splitlines()[results.findings[0].call] == "glPassThrough(3)"
    assert len(results.findings[0].stream.splitlines()) <= 4


@pytest.mark.slow
@pytest.mark.parametrize(("fault", "offset"), [("before", "Value -1 "), ("after", "Value 256 ")])
def test_guards_catch_a_stray_write(fault, offset, faulty, tmp_path):
    assert glfeedback(*MARKERS, "-x", *faulty, cwd=tmp_path, FAULT=fault).returncode == 1
    (finding,) = load_results(tmp_path / "gl-report").findings
    assert finding.clause == "overflow.bounds" and offset in finding.detail


@pytest.mark.slow
def test_a_known_bug_keeps_its_name_beside_a_fault_of_every_pass(faulty, tmp_path):
    stream = ROOT / "conformance/deviations/mesa/streams/flat-clipped-color.calls"
    glfeedback("replay", stream, *faulty, "--gl-out", "out", cwd=tmp_path, FAULT="before")
    results = load_results(tmp_path / "out")
    assert [each.clause for each in results.with_status("new")] == ["overflow.bounds"]
    assert "flat-clipped-color" in [each.id for each in results.with_status("known")]


@pytest.mark.slow
def test_microsofts_error_code_is_named(faulty, tmp_path):
    done = glfeedback("run", "-k", "test_negative_size", *faulty, cwd=tmp_path, FAULT="microsoft")
    assert done.returncode == 1 and "Microsoft" in done.stdout


@pytest.mark.slow
def test_what_a_driver_prints_does_no_harm(faulty, tmp_path):
    assert glfeedback(*MARKERS, *faulty, cwd=tmp_path, FAULT="noisy").returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_no_worker_outlives_the_run_and_results_stay_readable(how, faulty, tmp_path):
    tests = "test_calls_in_order or bit_for_bit"
    with start("run", "-k", tests, *faulty, "--gl-timeout", 999, cwd=tmp_path, FAULT="hang") as run:
        wait_until((tmp_path / "hanging").exists)
        wait_until(lambda: load_results(tmp_path / "gl-report").tests)
        workers = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, signal.SIGINT) if how == "ctrl-c" else run.kill()
        run.communicate(timeout=60)

    def is_gone(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert workers and run.returncode not in (0, 1)
    wait_until(lambda: all(is_gone(worker) for worker in workers), 20)
    results = load_results(tmp_path / "gl-report")
    assert not results.complete and len(results.tests) == 1
