"""What the quick profile leaves out, and other ways to choose tests."""

import pytest
from core_helpers import ROOT, glfeedback

from conformance.harness import sweeps
from reports.storage import load_results

SWEEP = "conformance/suite/test_spellings.py::test_normals"
OTHER = "conformance/suite/test_lighting.py::test_spotlight"


def collected(folder, *words):
    done = glfeedback("run", "--collect-only", "-q", *words, cwd=folder)
    assert done.returncode == 0
    return {line for line in done.stdout.splitlines() if "::" in line}


@pytest.mark.slow
def test_it_leaves_out_the_sweeps_and_no_released_test(tmp_path):
    quick, default = (collected(tmp_path, f"--gl-profile={name}") for name in ("quick", "default"))
    assert {each.partition("::")[0].split("/")[-1] for each in default - quick} == sweeps.FILES
    assert set((ROOT / "tests/data/test-ids.txt").read_text().splitlines()) <= quick


@pytest.mark.slow
@pytest.mark.parametrize("choice", [[SWEEP], ["-k", "test_normals"], ["-m", "clauses"]])
def test_a_sweep_that_is_chosen_is_run(choice, tmp_path):
    assert SWEEP in collected(tmp_path, "--gl-profile=quick", *choice)


@pytest.mark.slow
def test_the_results_say_so_and_a_listed_sweep_is_not_stale(tmp_path):
    (tmp_path / "fails.txt").write_text(f"{SWEEP},Fail\n{OTHER}_of_old,Fail\n")
    options = ("--gl-driver=reference", "--gl-profile=quick", "--gl-baseline=fails.txt")
    assert glfeedback("run", *options, cwd=tmp_path).returncode == 0
    notes = load_results(tmp_path / "gl-report").notes
    assert sweeps.NOTE in notes
    assert [each for each in notes if "Stale" in each] == [
        f"Stale baseline entry: there is no test {OTHER}_of_old."
    ]


@pytest.mark.slow
@pytest.mark.parametrize("option", [("--deselect", OTHER), ("--ignore", OTHER.partition("::")[0])])
def test_an_id_after_an_option_that_excludes_it(option, tmp_path):
    ids = collected(tmp_path, *option)
    assert SWEEP in ids and OTHER not in ids
