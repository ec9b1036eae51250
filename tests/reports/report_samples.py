"""Results for the tests of the reports: a stored run of llvmpipe, and made-up edge cases."""

from dataclasses import fields, replace
from pathlib import Path

from hypothesis import settings

from reports.results import (
    NEW,
    Comparison,
    DriverInfo,
    Finding,
    Fixed,
    RecordView,
    Results,
    Row,
    TestResult,
)
from reports.storage import load_results

STORED = Path(__file__).parents[1] / "data" / "results-format-1.json"
HOSTILE = (
    "</title></script></pre></svg><script>window.hacked=1</script><img src=x onerror=hacked=1>"
    "\"'`$(echo x) {{ 7*7 }} | [a](b) ``` \x1b[2J\u202e\udc80\r\nglEnd()"
)
QUICK = settings(max_examples=60, derandomize=True, database=None, deadline=None)


def stored():
    return load_results(STORED)


def finding(name="wrong-colour", status=NEW, clause="vertex.color", **changes):
    made = Finding(name, status, clause, "color", "It is wrong.", "Red, not blue.", "glEnd()\n", 0)
    return replace(made, **changes)


def results(renderer="testpipe", context="egl", **changes):
    driver = DriverInfo(context, "Test", renderer, "2.1 (Compatibility Profile) Test 1.0")
    return replace(Results(driver, seeds=[0], complete=True), **changes)


def comparison(expected, returned, columns="xy"):
    return Comparison(list(columns), [Row(0, expected, returned, agrees=False)], 1)


def hits():
    expected = RecordView("hit", [["1", "0", "2147483648", "7"]])
    returned = RecordView("hit", [["1", "0", "4294967295", "7"]], [[False, False, True, False]])
    return comparison([expected], [returned], ["names", "least z", "greatest z", "stack"])


def hostile():
    """Results with hostile text in every field that takes any text."""
    point = RecordView("GL_POINT_TOKEN", [["1", "2", HOSTILE]], [[False, False, True]])
    marker = RecordView("GL_PASS_THROUGH_TOKEN", [[HOSTILE]])
    records = [point, marker, RecordView(HOSTILE, [[HOSTILE]], token_wrong=True)]
    wrong = _filled(finding(), but="status")
    wrong.comparison = comparison(records, records, ["x", "y", HOSTILE])
    driver = DriverInfo(*[HOSTILE] * 4, library=HOSTILE, environment={HOSTILE: HOSTILE})
    return Results(
        driver,
        kind=HOSTILE,
        seeds=[1],
        profile=HOSTILE,
        tests=[TestResult(HOSTILE, "Fail", findings=[HOSTILE], reason=HOSTILE)],
        findings=[wrong],
        fixed=[Fixed(HOSTILE, HOSTILE, HOSTILE)],
        notes=[HOSTILE],
    )


def _filled(record, but):
    names = [f.name for f in fields(record) if isinstance(getattr(record, f.name), str)]
    return replace(record, **{name: HOSTILE for name in names if name != but})
