import json
import os
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import report_samples as samples
from hypothesis import given
from hypothesis import strategies as st

from reference.errors import InputError
from reports import storage
from reports.files.matrix import build_matrix, format_markdown
from reports.html.pages import format_report
from reports.results import FORMAT_VERSION
from reports.storage import from_json, load_results, save_results, to_json, write_text
from reports.text.terminal import format_summary


def contains(whole, part):
    """Whether all of ``part`` is in ``whole``, which may have gained keys."""
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole == part


def test_a_stored_file_of_format_1_opens_whole():
    data = json.loads(samples.STORED.read_text("utf-8"))
    assert data.pop("format") == 1
    clauses, now = data.pop("clauses"), to_json(samples.stored())
    assert contains(now, data)
    assert now["clauses"]["shading.flat"] == clauses["shading.flat"] == "known"
    assert now["verdict"] == "not conformant: 4 known, 1 new"


@pytest.mark.parametrize("make", [samples.stored, samples.hostile, samples.results])
def test_what_is_saved_loads_again_from_its_folder(make, tmp_path):
    save_results(make(), tmp_path / "results.json")
    assert load_results(tmp_path) == make()


def test_numpy_numbers_are_saved_as_numbers():
    assert from_json(to_json(samples.results(streams=np.int64(3)))).streams == 3


def test_a_whole_number_may_be_written_with_a_point(tmp_path):
    (tmp_path / "results.json").write_text(
        json.dumps(to_json(samples.results()) | {"streams": 3.0})
    )
    assert repr(load_results(tmp_path).streams) == "3"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_windows_encodings_and_line_ends(encoding, tmp_path):
    path = tmp_path / "saved.json"
    path.write_text(samples.STORED.read_text("utf-8"), encoding, newline="\r\n")
    assert load_results(path) == samples.stored()


def test_an_unknown_clause_survives_and_an_unknown_key_is_ignored():
    data = to_json(samples.results(decided={"later.rule": 3})) | {"later": 1}
    assert to_json(from_json(data))["clauses"]["later.rule"] == "passed"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": FORMAT_VERSION + 1}, "upgrade glfeedback"),
        ({"format": True}, "format: expected a whole number, not true"),
        ({"format": 0}, "there is no format 0"),
        ({"driver": {}}, "driver.context: the key is missing"),
        ({"streams": -1}, "streams: -1 is out of range"),
        ({"seconds": float("nan")}, "seconds: NaN is out of range"),
        ({"decided": {"a": "1"}}, 'decided["a"]: expected a whole number, not "1"'),
        ({"notes": "x"}, "notes: expected a list"),
        ({"tests": [{"name": "a", "status": "ok"}]}, "tests[0].status: expected one of Pass"),
        ({"findings": [vars(samples.finding())] * 2}, 'findings[1].id: "wrong-colour" is there'),
    ],
)
def test_a_wrong_value_gets_its_place_and_cause(change, message):
    with pytest.raises(InputError, match=f"^run.json: .*{re.escape(message)}"):
        from_json(to_json(samples.results()) | change, "run.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", ": the file is empty"),
        (b'{\n"format": 1,\n', ":2: this is not valid JSON"),
        (b"[]", ": these are not glfeedback results"),
        (b"[" * 200_000, ": the JSON is nested too deeply"),
        (b"9" * 5000, ": a number has too many digits"),
        (b"\x89PNG\0\0", ":1: this is not a text file"),
        (b'{\n"caf\xe9": 1}', ":2: this is not valid text; save the file as UTF-8"),
    ],
    ids=["empty", "cut", "other", "deep", "digits", "binary", "code-page"],
)
def test_a_file_that_is_not_results(content, message, tmp_path):
    path = tmp_path / "bad.json"
    path.write_bytes(content)
    with pytest.raises(InputError, match=re.escape(f"{path}{message}")):
        load_results(path)


def test_the_size_limit(monkeypatch):
    monkeypatch.setattr(storage, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        samples.stored()


def places(value):
    members = value.items() if isinstance(value, dict) else enumerate(value)
    for key, member in members:
        yield value, key
        if isinstance(member, dict | list):
            yield from places(member)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=4,
)


@samples.QUICK
@given(st.integers(0, 10**6), JSON)
def test_a_damaged_file_is_refused_or_can_be_reported(index, value):
    data = to_json(samples.stored())
    del data["clauses"], data["decided"]
    choices = list(places(data))
    container, key = choices[index % len(choices)]
    container[key] = value
    try:
        results = from_json(data, "run.json")
    except InputError as error:
        assert str(error).startswith("run.json: ")
        return
    for report in format_report(results), format_summary(results):
        assert results.verdict in report
    assert results.verdict in format_markdown(build_matrix([results]))


@samples.QUICK
@given(st.text(st.characters(exclude_categories=())))
def test_any_renderer_string_survives(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any-renderer.json"
    save_results(samples.results(text), path)
    assert json.dumps(load_results(path).driver.renderer) == json.dumps(text)


def test_a_write_that_is_interrupted_leaves_the_old_file(tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text("ha")
        raise KeyboardInterrupt

    write_text(tmp_path / "file", "old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with suppress(KeyboardInterrupt):
        write_text(tmp_path / "file", "half")
    assert os.listdir(tmp_path) == ["file"]
    assert (tmp_path / "file").read_text() == "old"


def test_a_written_file_is_utf8_with_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    write_text(tmp_path / "ours", "é\udc80\n")
    assert (tmp_path / "ours").read_bytes() == "é\\udc80\n".encode()
    assert (tmp_path / "ours").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_writing_over_a_folder_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot write the file"):
        write_text(tmp_path, "")
