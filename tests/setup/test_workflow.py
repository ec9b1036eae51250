"""The GitHub Actions workflow, and its agreement with tox.ini and .ci/run."""

import configparser
import sys

import pytest
from ruamel.yaml import YAML
from setup_helpers import ROOT, run

from conformance.drivers import Identity

WORKFLOW = ROOT / ".github/workflows/conformance.yml"
JOBS = YAML(typ="safe").load(WORKFLOW)["jobs"]
TOX = configparser.ConfigParser(interpolation=None)
TOX.read(ROOT / "tox.ini")
MESA = TOX["tox"]["labels"].partition("=")[2].replace(",", " ").split()
CHECK = (sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows")


def test_it_fits_the_schema(tmp_path):
    run(*CHECK, WORKFLOW, cwd=tmp_path)
    broken = tmp_path / "broken.yml"
    broken.write_text(WORKFLOW.read_text().replace("runs-on:", "runs_on:", 1))
    assert "runs_on" in run(*CHECK, broken, cwd=tmp_path, status=1)


def test_every_mesa_environment_runs_on_two_releases_and_in_the_script():
    matrix = JOBS["mesa"]["strategy"]["matrix"]
    assert matrix == {"debian": [12, 13], "environment": MESA}
    assert all(name in (ROOT / ".ci/run").read_text() for name in MESA)


def test_sid_runs_in_both():
    assert any(".ci/sid" in step.get("run", "") for step in JOBS["sid"]["steps"])
    assert ".ci/sid" in (ROOT / ".ci/run").read_text()


def test_the_last_job_merges_all_drivers():
    *_, last = JOBS.values()
    assert last["needs"] == ["mesa", "sid", "systems", "nvidia", "amd"]
    assert any(step.get("run", "").startswith("glfeedback matrix") for step in last["steps"])


DRIVERS = {
    "nvidia": ("NVIDIA Corporation", "NVIDIA GeForce RTX 3080/PCIe/SSE2"),
    "amd": ("ATI Technologies Inc.", "AMD Radeon RX 6800"),
    "intel": ("Intel", "Mesa Intel(R) UHD Graphics 620"),
    "software": ("AMD NVIDIA", "llvmpipe (LLVM 15.0.6, 256 bits)"),
}


@pytest.mark.parametrize("vendor", ["nvidia", "amd"])
def test_a_vendor_job_is_switched_on_by_a_variable_and_takes_only_its_own_driver(vendor):
    job = JOBS[vendor]
    assert job["if"].startswith(f"vars.{vendor.upper()}_RUNNER == 'true'")
    assert {"self-hosted", vendor} <= set(job["runs-on"])
    (section,) = (TOX[name] for name in TOX if vendor in name)
    (words,) = (
        line.split() for line in section["commands"].splitlines() if line.startswith(vendor)
    )
    expected = words[words.index("--gl-expect") + 1]
    taken = [name for name, texts in DRIVERS.items() if Identity("egl", *texts, "").meets(expected)]
    assert taken == [vendor]
