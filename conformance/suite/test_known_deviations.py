"""The minimal stream of each catalogued deviation, on every driver that can run it."""

import pytest

from conformance.bench import Bench, case
from conformance.deviations import DEVIATIONS


@pytest.mark.parametrize(
    "name", [case(name, name, clause=each.clause) for name, each in DEVIATIONS.items()]
)
def test_deviation(bench: Bench, name: str) -> None:
    investigator = bench.investigator
    if not investigator.can_probe(name):
        pytest.skip("not tested: this context cannot run the stream")
    investigator.record(investigator.probe_verdict(name), bench.results)
    if fixed := investigator.fixed(name):
        bench.results.fixed.append(fixed)
    assert not bench.new_findings, "; ".join(finding.summary for finding in bench.new_findings)
