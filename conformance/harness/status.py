"""The status of one test, from its findings, the strictness and the user's baseline."""

from dataclasses import replace

from reports import results as statuses
from reports.files.baseline import MISSING
from reports.results import BASELINED, KNOWN, NEW, Finding, Results

_FAILING = (statuses.FAIL, statuses.CRASH, statuses.TIMEOUT, MISSING)


def failure_status(findings: list[Finding]) -> str:
    kinds = {finding.kind for finding in findings}
    if "crash" in kinds:
        return statuses.CRASH
    return statuses.TIMEOUT if "timeout" in kinds else statuses.FAIL


def status_of(
    results: Results,
    clauses: tuple[str, ...],
    listed: str | None,
    skip_reason: str,
    is_a_flake: bool = False,
) -> tuple[str, list[Finding]]:
    """The status, and the findings that it is due to. Those that the baseline lists are marked.

    A known deviation counts against the tests of its own clause, not every test that meets it.
    """
    new = results.with_status(NEW)
    known = [finding for finding in results.with_status(KNOWN) if finding.clause in clauses]
    failing = new or (known if results.strict else [])
    if failing:
        # A results.csv may serve as a baseline. Its ExpectedFail may stand for a known deviation,
        # and must not then cover a new one.
        expected = listed == statuses.EXPECTED_FAIL and not (known and new)
        is_listed = listed == failure_status(failing) or expected
        if not (is_listed or is_a_flake):
            return failure_status(failing), failing
        results.findings = [
            replace(finding, status=BASELINED) if finding in new else finding
            for finding in results.findings
        ]
        return statuses.EXPECTED_FAIL if is_listed else statuses.KNOWN_FLAKE, failing
    listed_findings = [
        each
        for each in results.with_status(BASELINED)
        if not each.deviation or each.clause in clauses
    ]
    if known or listed_findings:
        return statuses.EXPECTED_FAIL, known + listed_findings
    return statuses.SKIP if skip_reason else statuses.PASS, []


def is_unexpected_pass(results: Results, status: str, listed: str | None) -> bool:
    """Whether a test that the baseline lists as failing has nothing for that line to excuse."""
    if listed == statuses.EXPECTED_FAIL or results.strict:
        return status == statuses.PASS and listed in (*_FAILING, statuses.EXPECTED_FAIL)
    only_known = status == statuses.EXPECTED_FAIL and not results.with_status(BASELINED)
    return listed in _FAILING and (status == statuses.PASS or only_known)
