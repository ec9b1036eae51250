"""Flakes, skips and unexpected passes, as Mesa's CI has them."""

import json

import pytest
from core_helpers import glfeedback
from hypothesis import given, settings
from hypothesis import strategies as st

from reference.errors import InputError
from reports.files.baseline import read_baseline
from reports.files.name_lists import NameList

MARKERS = "conformance/suite/test_grammar.py::test_markers_come_back_bit_for_bit"
POINT = "conformance/suite/test_grammar.py::test_token[point]"
RUN = ("run", MARKERS, POINT, "--gl-profile=quick")
WRITTEN = (
    *("Pass", "Fail", "Crash", "Skip", "Flake", "KnownFlake", "Warn", "Missing", "ExpectedFail"),
    *("Timeout", "UnexpectedPass"),
    *(f"UnexpectedImprovement({each})" for each in ("Pass", "Fail", "Skip", "Warn")),
)


def statuses(folder):
    lines = (folder / "gl-report/results.csv").read_text().splitlines()
    return [line.split(",")[1] for line in lines]


def test_every_status_is_read(tmp_path):
    (path := tmp_path / "results.csv").write_text("".join(f"{s},{s},0.5\n" for s in WRITTEN))
    assert read_baseline(path) == {each: each for each in WRITTEN}


@pytest.mark.slow
@pytest.mark.driver
def test_a_known_flake_may_fail_and_a_skip_is_not_run(faulty, tmp_path):
    (tmp_path / "flakes.txt").write_text("# why\r\n\r\ntest_markers_.*bit \r\n", "utf-16")
    (tmp_path / "skips.txt").write_text(POINT + "\n", "utf-8-sig")
    (tmp_path / "flake.csv").write_text(f"{MARKERS},Flake\n")
    lists = ("--gl-flakes=flakes.txt", "--gl-skips=skips.txt")
    assert glfeedback(*RUN, *faulty, *lists, cwd=tmp_path, FAULT="marker").returncode == 0
    assert statuses(tmp_path) == ["KnownFlake", "Skip"]
    done = glfeedback(*RUN, *faulty, "--gl-baseline=flake.csv", cwd=tmp_path, FAULT="marker")
    assert (done.returncode, statuses(tmp_path)[0]) == (1, "Fail")


@pytest.mark.slow
def test_an_unexpected_pass_fails_on_request(tmp_path):
    (tmp_path / "fails.txt").write_text(f"{POINT},Fail\n")
    run = (*RUN, "--gl-driver=reference", "--gl-baseline=fails.txt")
    assert glfeedback(*run, cwd=tmp_path).returncode == 0
    assert glfeedback(*run, "--gl-fail-unexpected-pass", cwd=tmp_path).returncode == 1
    assert statuses(tmp_path) == ["Pass", "UnexpectedImprovement(Pass)"]
    assert glfeedback("matrix", "gl-report", cwd=tmp_path).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("command", [RUN, ("replay", "a.calls"), ("fuzz", "--time=1s")])
def test_so_does_a_stale_finding(command, tmp_path):
    (tmp_path / "a.calls").write_text("glFlush()\n")
    (tmp_path / "b.toml").write_text('format = 1\n[[finding]]\nid = "a"\ndeviation = "size-zero"\n')
    options = ("--gl-driver=reference", "--gl-baseline=b.toml", "--gl-out=out")
    assert glfeedback(*command, *options, "--gl-fail-unexpected-pass", cwd=tmp_path).returncode == 1
    assert json.loads((tmp_path / "out/results.json").read_text())["unexpected_passes"] == ["a"]


@pytest.mark.parametrize(
    ("line", "words"), [("a(", "not a regular expression"), ("a,Fail", "a line of a baseline")]
)
def test_a_bad_line_is_named(line, words, tmp_path):
    (path := tmp_path / "skips.txt").write_text(f"fine\n{line}\n")
    with pytest.raises(InputError, match=f"skips.txt:2: .*{words}"):
        NameList([path])


@settings(derandomize=True, deadline=None)
@given(st.text(st.sampled_from("a(){}[]\\*+?|^$,#9 \n"), max_size=20))
def test_any_text_is_a_list_or_a_clear_error(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "list.txt").write_text(text)
    try:
        names = NameList([path])
    except InputError as error:
        assert str(error).startswith(f"{path}:")
    else:
        assert all(line in names for line in names.patterns)
