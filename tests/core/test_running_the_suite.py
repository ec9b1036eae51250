"""``pytest`` and ``glfeedback run``, as a user or a CI system sees them."""

import subprocess
import sys
import xml.etree.ElementTree as ElementTree

import pytest
from core_helpers import ENVIRONMENT, ROOT, glfeedback, require_mesa

from reports.storage import load_results

SOME = ["--gl-profile", "quick", "-k", "bit_for_bit or test_line_tokens or test_token or index"]


def summary(folder):
    results = load_results(folder)
    tests = [(test.name, test.status, test.findings) for test in results.tests]
    return tests, results.decided, [(each.id, each.stream) for each in results.findings]


def test_the_test_ids_are_the_released_ones():
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q"]
    listed = subprocess.run(command, cwd=ROOT, env=ENVIRONMENT, capture_output=True, text=True)
    ids = {line for line in listed.stdout.splitlines() if "::" in line}
    assert set((ROOT / "tests/data/test-ids.txt").read_text().splitlines()) <= ids
    assert not any("," in each or '"' in each for each in ids)


def test_the_reference_driver_is_not_taken_for_a_real_one(tmp_path):
    done = glfeedback("run", "--gl-driver", "reference", *SOME, cwd=tmp_path)
    results = load_results(tmp_path / "gl-report")
    assert done.returncode == 0 and "no real driver was tested" in done.stdout
    assert results.clause_status("count.color-index") == "not tested"
    assert results.clause_status("marker.value") == "passed"
    assert [path.name for path in tmp_path.iterdir()] == ["gl-report"]


@pytest.mark.parametrize("mode", ["feedback", "selection"])
def test_either_mode_alone(mode, tmp_path):
    options = ["--gl-driver", "reference", "--gl-profile", "quick", "--gl-mode", mode]
    glfeedback("run", *options, "-k", "test_base_vertex", cwd=tmp_path)
    assert [test.name[-10:].strip("[]") for test in load_results(tmp_path / "gl-report").tests] == [
        mode
    ]


@pytest.mark.slow
def test_streams_that_are_made_ahead_are_those_that_a_worker_makes(tmp_path):
    options = ["--gl-driver", "egl", "-k", "test_polygons or test_generation or test_all_eight"]
    glfeedback("run", *options, "--gl-out", "alone", cwd=tmp_path)
    glfeedback("run", *options, "--gl-out", "shared", "-n", "2", cwd=tmp_path)
    alone, shared = (load_results(tmp_path / name) for name in ("alone", "shared"))
    assert alone.decided == shared.decided and alone.primitives == shared.primitives > 0


@pytest.mark.slow
def test_the_seed_decides_the_streams(tmp_path):
    for name, seed in (("a", 5), ("b", 5), ("c", 6)):
        options = ["--gl-driver", "reference", "--gl-seed", seed, "--gl-out", name]
        glfeedback("run", *options, "-k", "test_polygons", cwd=tmp_path)
    assert summary(tmp_path / "a") == summary(tmp_path / "b") != summary(tmp_path / "c")


@pytest.mark.slow
@pytest.mark.driver
def test_known_deviations_pass_unless_strict(tmp_path):
    require_mesa()
    done = glfeedback("run", *SOME, cwd=tmp_path)
    assert done.returncode == 0 and " known, 0 new" in done.stdout
    assert (tmp_path / "gl-report/reproducers/line-reset-token.calls").exists()
    strict = glfeedback("run", *SOME, "--gl-strict", cwd=tmp_path)
    assert strict.returncode == 1 and "glfeedback replay" in strict.stdout


@pytest.mark.slow
@pytest.mark.driver
def test_pytest_xdist_and_the_command_give_the_same_results(faulty, tmp_path):
    glfeedback("run", *SOME, *faulty, "--gl-out", "one", cwd=tmp_path, FAULT="marker")
    junit = tmp_path / "junit.xml"
    command = [sys.executable, "-m", "pytest", *SOME, f"--gl-library={faulty[1]}", "-n", "2"]
    command += [f"--gl-out={tmp_path / 'two'}", f"--junitxml={junit}", "-p", "no:cacheprovider"]
    done = subprocess.run(
        command, cwd=ROOT, env=ENVIRONMENT | {"FAULT": "marker"}, capture_output=True
    )
    assert done.returncode == 1
    assert summary(tmp_path / "one") == summary(tmp_path / "two")
    failures = [each.text for each in ElementTree.parse(junit).iter("failure")]
    assert failures and all("glPassThrough(3)" in text for text in failures)


@pytest.mark.slow
@pytest.mark.driver
def test_a_baseline_is_green_until_something_changes(faulty, tmp_path):
    def run(*options, fault):
        words = ["run", "--gl-profile", "quick", "-k", "bit_for_bit or test_query", *faulty]
        return glfeedback(*words, *options, cwd=tmp_path, FAULT=fault)

    assert run("--gl-write-baseline", "fails.txt", fault="marker").returncode == 1
    test = "conformance/suite/test_grammar.py::test_markers_come_back_bit_for_bit"
    assert f"{test},Fail\n" in (tmp_path / "fails.txt").read_text()
    same = run("--gl-baseline", "fails.txt", fault="marker")
    assert same.returncode == 0 and "1 in the baseline" in same.stdout
    assert f"{test},ExpectedFail," in (tmp_path / "gl-report/results.csv").read_text()
    assert run("--gl-baseline", "fails.txt", fault="crash").returncode == 1
    repaired = run("--gl-baseline", "fails.txt", fault="none")
    assert repaired.returncode == 0 and "Stale baseline entry" in repaired.stdout
    (tmp_path / "fails.txt").write_text(f"{test},Skip\n")
    assert run("--gl-baseline", "fails.txt", fault="crash").returncode == 0


def test_a_bad_baseline_stops_the_run(tmp_path):
    (tmp_path / "fails.txt").write_text("# comment\nname,Broken\n")
    done = glfeedback("run", "--gl-driver", "reference", "--gl-baseline", "fails.txt", cwd=tmp_path)
    assert done.returncode >= 2 and "fails.txt:2" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.slow
@pytest.mark.driver
def test_selection_alone_judges_no_feedback(faulty, tmp_path):
    options = ("--gl-mode=selection", "--gl-profile=quick")
    done = glfeedback("run", *faulty, *options, cwd=tmp_path, FAULT="after")
    results = load_results(tmp_path / "gl-report")
    assert done.returncode == 0, done.stdout
    assert {name.partition(".")[0] for name in results.decided} == {"select", "driver"}
    assert [each.id for each in results.findings if "GL_FEEDBACK" in each.stream] == []
    assert "Feedback, derived:  not tested" in done.stdout
