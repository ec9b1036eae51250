import re

import pytest
import report_samples as samples
from hypothesis import given
from hypothesis import strategies as st

from reference.errors import InputError
from reports.files.baseline import csv_name, format_baseline, format_results_csv, read_baseline
from reports.results import BASELINED, KNOWN, TestResult
from reports.storage import TEST_STATUSES


def read(folder, content):
    path = folder / "fails.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_baseline(path)


@pytest.mark.parametrize(
    "content",
    [
        "a[x y],Fail\nb,Crash\n",
        "# why\n\na[x y],Fail,0.25\nb,Crash,1e-3 # bug 12, still open",
        " a[x y] , fail \rb,CRASH,,\r,,\r",
        'Name,Status\n"a[x y]","Fail"\n"# note, quoted"\nb,Crash\nb,Crash\n',
        "sep=;\na[x y];Fail;0,25\n;;\nb;Crash\n",
        "a[x y]\tFail\nb\tCrash\n",
        "a[x y],Fail\r\nb,Crash\r\n".encode("utf-16"),
        "a[x y],Fail\r\nb,Crash\r\n".encode("utf-8-sig"),
        "# café\na[x y],Fail\nb,Crash\n".encode("cp1252"),
    ],
)
def test_baselines_as_people_save_them(content, tmp_path):
    assert read(tmp_path, content) == {"a[x y]": "Fail", "b": "Crash"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("b", "expected name,Status, not 'b'"),
        (
            "b,Failed",
            "expected one of Pass, Fail, Crash, Timeout, Skip, ExpectedFail, not 'Failed'",
        ),
        ("b[1,2],Fail", "a name has no commas"),
        (",Fail", "name is empty"),
        ("b,Fail,soon", "the third column is seconds"),
        ("b,Fail,1,2", "not 4 columns"),
        ("a,Crash", "'a' is Crash here, but Fail on line 1"),
        ("é,Fail", "save the file as UTF-8"),
        pytest.param("b" * 5000, "the line is over", id="long"),
    ],
)
def test_a_wrong_line_gets_its_number_and_cause(line, message, tmp_path):
    with pytest.raises(InputError, match=rf"fails\.txt:2: .*{re.escape(message)}"):
        read(tmp_path, f"a,Fail\n{line}\n".encode("cp1252"))


def test_a_baseline_has_the_failures_that_the_catalogue_does_not_excuse(tmp_path):
    findings = [samples.finding(kind, BASELINED, kind=kind) for kind in ("crash", "timeout", "x")]
    tests = [TestResult(status, status) for status in TEST_STATUSES]
    tests += [
        TestResult("+".join(names), "ExpectedFail", findings=names)
        for names in (["x", "crash"], ["timeout"], ["known", "x"], ["known"])
    ]
    findings.append(samples.finding("known", KNOWN, kind="crash"))
    run = samples.results("a\nb,Fail", tests=tests, findings=findings)
    assert read(tmp_path, format_baseline(run)) == {
        "Fail": "Fail",
        "Crash": "Crash",
        "Timeout": "Timeout",
        "x+crash": "Crash",
        "timeout": "Timeout",
        "known+x": "Fail",
    }


def test_results_csv_is_sorted_and_says_when_it_is_incomplete():
    tests = [TestResult("b", "Pass", 1.5), TestResult("=a(1,2)", "Skip")]
    lines = "_=a(1_2),Skip,0.000\nb,Pass,1.500\n"
    assert format_results_csv(samples.results(tests=tests)) == lines
    stopped = samples.results(tests=tests, complete=False)
    assert format_results_csv(stopped) == "# incomplete run\n" + lines


NAMES = st.text(st.characters(exclude_characters="\ufffd"), max_size=30) | st.text(
    'a #,;"\t=\u00a0', max_size=8
)


@samples.QUICK
@given(NAMES, st.sampled_from(TEST_STATUSES), st.floats(0, 1e6))
def test_results_csv_reads_back_as_a_baseline(tmp_path_factory, name, status, seconds):
    text = format_results_csv(samples.results(tests=[TestResult(name, status, abs(seconds))]))
    assert read(tmp_path_factory.getbasetemp(), text) == {csv_name(name): status}


PIECES = st.sampled_from([b"a", b"Fail", b",", b";", b'"', b"\n", b"\r", b"#", b" ", b"1"])


@samples.QUICK
@given(st.lists(PIECES | st.binary(max_size=3)).map(b"".join))
def test_any_bytes_give_a_baseline_or_a_line_number(tmp_path_factory, content):
    try:
        assert set(read(tmp_path_factory.getbasetemp(), content).values()) <= set(TEST_STATUSES)
    except InputError as error:
        assert re.search(r"fails\.txt:\d+: ", str(error))
