"""A user's own property, as the manual shows it, and the examples that a run keeps."""

import re

import pytest
from core_helpers import ROOT, glfeedback

from conformance.harness.exploring import KEPT
from reports.results import NEW
from reports.storage import load_results

pytestmark = pytest.mark.driver

PAGE = (ROOT / "docs" / "properties.md").read_text("utf-8")
(EXAMPLE,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
(COMMAND,) = re.findall(r"^    glfeedback (.*)$", PAGE, re.MULTILINE)


def run_example(folder, *options, text=EXAMPLE, **variables):
    (folder / COMMAND.split()[-1]).write_text(text, "utf-8")
    return glfeedback(*COMMAND.split(), *options, cwd=folder, **variables)


@pytest.mark.slow
def test_the_example_passes_and_finds_a_wrong_marker(faulty, tmp_path):
    assert len([line for line in EXAMPLE.splitlines() if line]) <= 10
    assert run_example(tmp_path, *faulty, FAULT="none").returncode == 0
    done = run_example(tmp_path, *faulty, FAULT="marker")
    (finding,) = load_results(tmp_path / "gl-report").with_status(NEW)
    assert (done.returncode, finding.clause) == (1, "marker.value")
    assert len(finding.stream.splitlines()) == 4


def test_a_rule_that_is_not_the_specifications_accuses_no_driver(tmp_path):
    done = run_example(tmp_path, "--gl-driver=reference", text=EXAMPLE.replace(" == ", " != "))
    assert done.returncode == 1 and "With these calls" in done.stdout
    assert load_results(tmp_path / "gl-report").findings == []


ONE_IN_MANY = """
from hypothesis import given, strategies as st
from reference.stream import call

@given(value=st.integers(0, 40))
def test_marker(driver, value):
    assert driver.feedback([call("glPassThrough", value)]).values[1] == value
"""


@pytest.mark.slow
def test_a_kept_example_is_tried_again_and_decides_nothing(faulty, tmp_path):
    def run(profile, fault):
        options = (*faulty, f"--gl-profile={profile}")
        done = run_example(tmp_path, *options, text=ONE_IN_MANY, FAULT=fault)
        return done.returncode, "kept from" in " ".join(load_results(tmp_path / "gl-report").notes)

    assert run("deep", "marker") == (1, False)
    assert any((tmp_path / "gl-report" / KEPT).iterdir())
    assert run("quick", "marker") == (0, True)  # whose own examples do not have the value
    assert run("quick", "none") == (0, False)
