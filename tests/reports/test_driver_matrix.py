import re
from dataclasses import replace

import pytest
import report_samples as samples

from conformance.cli import main
from reports.files.matrix import build_matrix, format_markdown
from reports.files.merging import merge_by_driver
from reports.files.report_folder import write_reports
from reports.results import Fixed, TestResult
from reports.storage import load_results


def shard(*names, **changes):
    tests = [TestResult(name, "Pass") for name in names]
    counts = {"streams": 10 * len(names), "decided": dict.fromkeys(names, 5)}
    return samples.results(tests=tests, **counts | changes)


def fuzz(seed, streams=100, **changes):
    return samples.results(kind="fuzz", seeds=[seed], streams=streams, **changes)


def merged(*runs):
    (only,) = merge_by_driver(runs)
    return only


def test_shards_add_up_to_the_whole_run():
    assert merged(shard("a"), shard("b")) == shard("a", "b")


def test_an_incomplete_shard_makes_the_column_incomplete_unless_it_was_run_again():
    stopped = shard("b", complete=False)
    assert not merged(shard("a"), stopped).complete
    assert merged(shard("a"), stopped, shard("b", "c")).complete


@pytest.mark.parametrize(
    "run", [shard("a"), fuzz(1, findings=[samples.finding()]), samples.stored()]
)
def test_a_run_given_twice_or_repeated_counts_once(run):
    assert merged(run, run, replace(run, seconds=99)) == run


def test_fuzzing_seeds_add_up_and_keep_the_shortest_stream():
    long = samples.finding(stream="glEnd()\n" * 3)
    both = merged(fuzz(2, findings=[long]), fuzz(1, findings=[samples.finding()]), fuzz(2, 30))
    assert (both.seeds, both.streams) == ([1, 2], 200)
    assert both.findings == [samples.finding(occurrences=2)]


def test_a_merged_run_with_its_own_parts_counts_once():
    parts = shard("a"), fuzz(1), fuzz(2)
    assert merged(merged(*parts), *parts).streams == 210


def test_overlapping_shards_lose_no_finding_and_say_that_counts_are_low():
    failing = shard("c", "d", findings=[samples.finding()])
    failing.tests[0].status = "Fail"
    both = merged(shard("a", "b", "c"), failing)
    assert both.decided == dict.fromkeys("abcd", 5)
    assert [test.status for test in both.tests] == ["Pass", "Pass", "Fail", "Pass"]
    assert both.findings == [samples.finding()]
    assert "lower bounds" in both.notes[0]


def test_a_deviation_that_any_run_shows_is_not_fixed():
    fixed = shard("a", fixed=[Fixed("bug", "clip.line", "")])
    assert not merged(fixed, shard("b", findings=[samples.finding(deviation="bug")])).fixed


def test_two_builds_with_one_name_have_columns_of_their_own():
    patched = shard("a")
    patched.driver.library = "patched/libOSMesa.so"
    first, second = build_matrix([shard("a"), patched]).columns
    assert first.label != second.label and first.folder != second.folder


@pytest.mark.parametrize(
    ("renderer", "short"),
    [
        ("zink Vulkan 1.3(llvmpipe (LLVM 15.0.6, 256 bits))", "zink Vulkan 1.3"),
        ("Test(R) Graphics 2 (rev 3)", "Test(R) Graphics 2"),
        ("Test 3000/PCIe/SSE2", "Test 3000"),
    ],
)
def test_a_column_has_a_short_name(renderer, short):
    assert build_matrix([samples.results(renderer)]).columns[0].label == f"{short}, Test 1.0 (egl)"


def test_every_driver_means_several_real_ones_that_tested_the_clause():
    def everywhere(*runs):
        return [clause.id for clause in build_matrix(runs).failing_everywhere]

    a, b = (samples.results(name, findings=[samples.finding()]) for name in "ab")
    passing = samples.results("c", decided={"vertex.color": 1})
    model = samples.results("model", "reference", decided={"vertex.color": 1})
    assert everywhere(a, b, model, samples.results("untested")) == ["vertex.color"]
    assert everywhere(a, b, passing) == everywhere(a, model) == []


def test_hostile_text_cannot_break_the_markdown_table():
    text = format_markdown(build_matrix([samples.results("a|b\n<img>"), samples.hostile()]))
    rows = [line for line in text.splitlines() if line.startswith("|")]
    assert {len(re.findall(r"(?<!\\)\|", row)) for row in rows} == {6}
    assert not any(re.search(r"(?<!\\)<", row) for row in rows)


@pytest.fixture
def runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    one = samples.results("one", decided={"clip.line": 1}, findings=[samples.finding()])
    write_reports(one, tmp_path / "runs" / "one")
    write_reports(samples.results("two", findings=[samples.finding()]), tmp_path / "runs" / "two")
    return tmp_path


def test_the_command_writes_the_page_the_table_and_each_columns_report(runs, capsys):
    assert main(["matrix", "runs", "runs/one/results.json", "--differences-only"]) == 0
    assert "Failed by every driver that tested it: vertex.color" in capsys.readouterr().out
    text = (runs / "gl-matrix" / "matrix.md").read_text("utf-8")
    rows = [line for line in text.splitlines() if line.startswith("|")]
    assert rows[2:] == ["| clip.line | feedback | stated | passed | not tested |"]
    assert "```c\nglEnd()\n```" in text
    folders = sorted((runs / "gl-matrix" / "drivers").iterdir())
    assert list(map(load_results, folders)) == [
        load_results(runs / "runs" / n) for n in ("one", "two")
    ]


def test_a_second_matrix_drops_old_columns_but_not_a_users_run(runs):
    write_reports(samples.results("mine"), runs / "gl-matrix" / "drivers" / "mine")
    assert main(["matrix", "."]) == main(["matrix", "runs/two"]) == 0
    folders = sorted((runs / "gl-matrix" / "drivers").iterdir())
    assert [load_results(folder).driver.renderer for folder in folders] == ["two", "mine"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.json"], "absent.json: No such file"),
        (["runs/one/reproducers"], "there is no results.json"),
        (["runs/one/results.csv"], "results.csv:1: this is not valid JSON"),
        (["runs", "--gl-out", "runs/one"], "holds the report of a run"),
        (["gl-matrix/drivers/1-old"], "would overwrite this"),
    ],
)
def test_the_command_refuses_wrong_input(words, message, runs, capsys):
    (runs / "runs" / "one" / "results.csv").write_text("a,Pass\n")
    assert main(["matrix", *words]) == 2
    assert message in capsys.readouterr().err
    assert load_results(runs / "runs" / "one").driver.renderer == "one"
