import pytest
import report_samples as samples

from reference.calls_format import parse_calls, read_calls
from reference.errors import InputError
from reports.files.report_folder import prepare, write_progress, write_reports
from reports.storage import load_results


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_each_finding_gets_a_stream_a_program_and_a_bug_report(tmp_path):
    run = samples.stored()
    write_reports(run, tmp_path)
    assert load_results(tmp_path) == run
    assert {"index.html", "results.csv"} <= files_in(tmp_path)
    folder = tmp_path / "reproducers"
    for finding in run.findings:
        assert read_calls(folder / f"{finding.id}.calls").stream == parse_calls(finding.stream)
        assert (folder / f"{finding.id}.c").read_text("utf-8") == finding.program
        assert finding.stream in (folder / f"{finding.id}.md").read_text("utf-8")


def test_a_renderer_string_cannot_add_calls_and_no_program_gives_no_file(tmp_path):
    write_reports(samples.results(samples.HOSTILE, findings=[samples.finding()]), tmp_path)
    assert len(read_calls(tmp_path / "reproducers" / "wrong-colour.calls").stream) == 1
    assert not list(tmp_path.rglob("*.c"))


@pytest.mark.parametrize("name", ["../../up", "..\\..\\up", "", "a" * 400], ids=range(4))
def test_an_id_cannot_leave_the_folder(name, tmp_path):
    write_reports(samples.results(findings=[samples.finding(name)]), tmp_path / "a" / "out")
    assert [path.parent for path in tmp_path.rglob("*.calls")] == [tmp_path / "a/out/reproducers"]


def test_progress_is_readable_and_marked_incomplete(tmp_path):
    run = samples.stored()
    write_progress(run, tmp_path)
    assert files_in(tmp_path) == {"results.json", "results.csv"}
    assert load_results(tmp_path).verdict.endswith("(incomplete run)")
    assert load_results(tmp_path).tests == run.tests
    prepare(tmp_path)
    assert not files_in(tmp_path)


def test_prepare_removes_our_files_and_keeps_those_added_or_edited(tmp_path):
    write_reports(samples.stored(), tmp_path)
    users = {"notes.md", "reproducers/mine.calls", "reproducers/flat-shading.c"}
    for name in users:
        (tmp_path / name).write_text("mine")
    prepare(tmp_path)
    assert files_in(tmp_path) == users


@pytest.mark.parametrize("name", ["index.html", "results.json", "results.csv", "reproducers"])
def test_prepare_refuses_a_file_of_the_user_that_is_in_the_way(name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        prepare(tmp_path)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize("name", ["file", "file/below"])
def test_prepare_fails_where_no_folder_can_be_made(name, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot write the reports there"):
        prepare(tmp_path / name)
