"""Baselines in TOML: the file, and what the commands do with it."""

import tomllib

import pytest
from core_helpers import glfeedback
from hypothesis import given, settings
from hypothesis import strategies as st

from conformance.findings.baseline import Baseline, format_baseline, read_baseline
from reference.errors import InputError
from reports.results import BASELINED, NEW, DriverInfo, Finding, Results
from reports.storage import load_results
from reports.text.escaping import printable

PASS = (
    "glFeedbackBuffer(9, GL_2D, buffer)\nglRenderMode(GL_FEEDBACK)\n{}\nglRenderMode(GL_RENDER)\n"
)
STREAM = PASS.format("glPassThrough(3)")
SUITE = ["run", "--gl-profile", "quick", "-k", "bit_for_bit or test_query"]


def text_of(summary="A marker is wrong.", renderer="r", essentials=("glPassThrough",)):
    finding = Finding("marker-1", NEW, "marker.value", "marker", summary, "", STREAM, 2, case="1")
    finding.essentials = list(essentials)
    results = Results(DriverInfo("egl", "v", renderer, "1.1"), findings=[finding])
    return format_baseline(results, Baseline(), [])


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.text(min_size=1), st.text(), st.lists(st.text(), max_size=3))
def test_any_text_of_a_driver_stays_text(summary, renderer, essentials):
    (entry,) = tomllib.loads(text_of(summary, renderer, essentials))["finding"]
    assert entry["case"][0]["stream"] == STREAM
    assert printable(entry["summary"]) == printable(summary)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path_factory, data):
    text, path = text_of(), tmp_path_factory.getbasetemp() / "damaged.toml"
    start = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.sampled_from(["", "\n", "[", '"', " = 1\n", "[[finding]]\n", "x = [{}]"]))
    path.write_text(text[:start] + patch + text[start + data.draw(st.integers(0, 30)) :], "utf-8")
    try:
        assert all(each.status == BASELINED for each in read_baseline(path).findings)
    except InputError as error:
        assert str(error).startswith(f"{path}:")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_alike_however_it_is_saved(encoding, tmp_path):
    (tmp_path / "a.toml").write_text(text_of(), "utf-8")
    (tmp_path / "b.toml").write_bytes(text_of().replace("\n", "  \r\n").encode(encoding))
    assert (
        read_baseline(tmp_path / "a.toml").findings == read_baseline(tmp_path / "b.toml").findings
    )


def test_a_note_in_a_code_page_is_refused_rather_than_spoiled(tmp_path):
    (tmp_path / "a.toml").write_bytes(text_of(summary="Grüße").encode("cp1252"))
    with pytest.raises(InputError, match=r"a\.toml:\d+: .*UTF-8"):
        read_baseline(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("clause =", "link =", "no key 'link'"),
        ('kind = "marker"', "kind = 3", "kind"),
        ('kind = "marker"', "kind = marker", "not valid TOML"),
        ("glPassThrough(3)", "glPassThru(3)", "glPassThru"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, cause, tmp_path):
    text = text_of().replace(old, new)
    (tmp_path / "a.toml").write_text(text, "utf-8")
    line = text[: text.index(new)].count("\n") + 1
    with pytest.raises(InputError, match=f"a.toml:{line}: .*{cause}"):
        read_baseline(tmp_path / "a.toml")


@pytest.mark.slow
@pytest.mark.driver
def test_it_excuses_its_findings_in_every_command_and_keeps_what_people_add(faulty, tmp_path):
    def run(*words, fault="marker"):
        return glfeedback(*words, *faulty, "--gl-baseline", "b.toml", cwd=tmp_path, FAULT=fault)

    path, note = (
        tmp_path / "b.toml",
        '# seen since May\n[[finding]]\nurl = "https://bugs.example/7"',
    )
    first = glfeedback(*SUITE, *faulty, "--gl-write-baseline", path, cwd=tmp_path, FAULT="marker")
    assert first.returncode == 1
    path.write_text(path.read_text("utf-8").replace("[[finding]]", note), "utf-8")
    assert run(*SUITE, "--gl-seed", 7, "--gl-write-baseline", path).returncode == 0
    assert note in path.read_text("utf-8")
    (finding,) = load_results(tmp_path / "gl-report").with_status(BASELINED)
    assert "https://bugs.example/7" in finding.remark

    (tmp_path / "own.calls").write_text(PASS.format("glPassThrough(1)\nglPassThrough(3)"))
    replayed = run("replay", "own.calls")
    assert replayed.returncode == 0 and "1 in the baseline" in replayed.stdout
    assert run("replay", "own.calls", fault="after").returncode == 1
    assert run("fuzz", "--time", "8s").returncode == 0
    repaired = run(*SUITE, fault="none")
    assert repaired.returncode == 0 and "Stale baseline entry" in repaired.stdout
