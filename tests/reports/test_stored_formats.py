"""The files in tests/data/format-1 were written by commit f87621f, and must open whole."""

import json
from pathlib import Path

import pytest

from conformance.cli import main
from reference.calls_format import format_calls, read_calls
from reports import storage
from reports.files.baseline import read_baseline

STORED = Path(__file__).parents[1] / "data" / "format-1"
MARKERS = "conformance/suite/test_grammar.py::test_markers_come_back_bit_for_bit"


def is_within(old, new):
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new


def test_results_keep_every_value_when_they_are_saved_again(tmp_path):
    storage.save_results(storage.load_results(STORED / "results.json"), tmp_path / "results.json")
    old, new = (
        json.loads((each / "results.json").read_text("utf-8")) for each in (STORED, tmp_path)
    )
    assert len(old["findings"]) == 2
    assert [key for key in old if not is_within(old[key], new[key])] == []


def test_the_matrix_shows_their_findings_and_gives_the_same_csv(tmp_path):
    assert main(["matrix", str(STORED / "results.json"), "--gl-out", str(tmp_path)]) == 0
    page = (tmp_path / "index.html").read_text("utf-8")
    assert "line-reset-token" in page and "marker.value-marker" in page
    (csv,) = tmp_path.rglob("results.csv")
    assert csv.read_text("utf-8") == (STORED / "results.csv").read_text("utf-8")


@pytest.mark.parametrize("name", ["fails.txt", "results.csv"])
def test_lines_of_tests_are_a_baseline(name):
    assert read_baseline(STORED / name)[MARKERS] == "Fail"


@pytest.mark.parametrize("path", sorted(STORED.glob("*.calls")), ids=lambda path: path.name)
def test_a_reproducer_has_the_same_calls(path):
    written = [line for line in path.read_text("utf-8").splitlines() if line.startswith("gl")]
    assert written and format_calls(read_calls(path).stream).splitlines() == written
