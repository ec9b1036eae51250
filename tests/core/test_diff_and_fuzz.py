import os
import signal

import pytest
from core_helpers import CASES, glfeedback, require_mesa, start, wait_until

from reports.storage import load_results

QUAD = """glFeedbackBuffer(64, GL_2D, buffer)
glRenderMode(GL_FEEDBACK)
glRectf(-0.5, -0.5, 0.5, 0.5)
glPassThrough(3)
glRenderMode(GL_RENDER)
"""


@pytest.mark.slow
@pytest.mark.driver
def test_diff_says_who_is_wrong_or_that_both_are_legal(tmp_path):
    require_mesa()
    (tmp_path / "quad.calls").write_text(QUAD)
    done = glfeedback(
        "diff", "reference", "egl", "quad.calls", CASES / "flat-shading.calls", cwd=tmp_path
    )
    rows = {line.split()[0]: line for line in done.stdout.splitlines() if line.strip()}
    assert done.returncode == 0
    assert "both are legal" in rows["quad"]
    assert "second is wrong: flat-shading" in rows["flat-shading"]


@pytest.mark.slow
@pytest.mark.driver
def test_each_driver_of_a_diff_has_its_own_library_and_environment(faulty, tmp_path):
    (tmp_path / "quad.calls").write_text(QUAD)
    library = f"osmesa --gl-library {faulty[1]}"
    done = glfeedback("diff", f"FAULT=marker {library}", library, "quad.calls", cwd=tmp_path)
    assert done.returncode == 1 and "first is wrong: marker.value" in done.stdout
    assert load_results(tmp_path / "gl-diff/second").with_status("new") == []


@pytest.mark.slow
def test_a_driver_does_not_differ_from_itself(tmp_path):
    done = glfeedback("diff", "reference", "reference", "--gl-profile", "quick", cwd=tmp_path)
    assert done.returncode == 0 and "\n0 of " in done.stdout


@pytest.mark.slow
def test_campaigns_with_other_seeds_merge(tmp_path):
    for seed in (1, 2):
        options = ["--gl-driver", "reference", "--gl-seed", seed, "--gl-out", f"run{seed}"]
        assert (
            glfeedback("fuzz", "--time", "4s", "-j", seed, *options, cwd=tmp_path).returncode == 0
        )
    assert glfeedback("matrix", "run1", "run2", cwd=tmp_path).returncode == 0
    (merged,) = (load_results(folder) for folder in (tmp_path / "gl-matrix/drivers").iterdir())
    parts = [load_results(tmp_path / f"run{seed}") for seed in (1, 2)]
    assert merged.seeds == [1, 2] and merged.primitives == sum(part.primitives for part in parts)


@pytest.mark.slow
@pytest.mark.driver
def test_fuzz_saves_a_finding_at_once_and_ctrl_c_loses_nothing(faulty, tmp_path):
    reproducer = tmp_path / "gl-fuzz/reproducers/overflow.bounds-stray-write.calls"
    with start("fuzz", "--time", "10m", *faulty, cwd=tmp_path, FAULT="before") as run:
        wait_until(reproducer.exists, 240)
        os.killpg(run.pid, signal.SIGINT)
        printed = run.communicate()[0]
    results = load_results(tmp_path / "gl-fuzz")
    assert run.returncode == 1 and not results.complete and "Traceback" not in printed
    assert reproducer.stem in [each.id for each in results.with_status("new")]
    assert glfeedback("replay", reproducer, *faulty, cwd=tmp_path, FAULT="before").returncode == 1


@pytest.mark.parametrize(
    "words", [["fuzz", "--time", "soon"], ["fuzz", "-j", "0"], ["diff", "egl", "vulkan"]]
)
def test_a_wrong_option_is_named(words, tmp_path):
    done = glfeedback(*words, cwd=tmp_path)
    assert done.returncode == 2 and words[-1] in done.stderr and "Traceback" not in done.stderr
