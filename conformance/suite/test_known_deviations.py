"""The minimal stream of each catalogued deviation, on every driver that can run it."""

import pytest

from conformance.deviations import DEVIATIONS
from conformance.findings import catalogued
from conformance.harness.checker import Checker, case


@pytest.mark.parametrize(
    "name", [case(name, name, clause=each.clause) for name, each in DEVIATIONS.items()]
)
def test_deviation(checker: Checker, name: str) -> None:
    triage = checker.triage
    if not triage.can_probe(name):
        pytest.skip("not tested: this context cannot run the stream")
    triage.record(catalogued.probe_verdict(triage.referee, name), checker.results)
    if fixed := catalogued.fixed(triage.referee, name):
        checker.results.fixed.append(fixed)
    assert not checker.new_findings, "; ".join(finding.summary for finding in checker.new_findings)
