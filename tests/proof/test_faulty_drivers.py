"""Every clause has a faulty driver, and a test of that clause catches it."""

import pytest
from all_faults import FAULTS, faulty_driver
from trials import HastyTriage, clause_of, first_new_finding, mostly_slow

from conformance.deviations import probing
from conformance.findings.triage import Triage
from reference.clauses import CLAUSES


def test_every_clause_has_a_fault():
    assert {clause_of(fault) for fault in FAULTS} == set(CLAUSES)


@pytest.mark.parametrize("fault", mostly_slow(FAULTS, 40))
def test_a_test_of_its_clause_catches_the_fault(fault, monkeypatch):
    # Or a fault that looks catalogued would be steered around. It also halves the time.
    monkeypatch.setattr(probing, "DEVIATIONS", {})
    assert first_new_finding(HastyTriage(faulty_driver(fault)), clause_of(fault))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "most_calls"),
    [
        ("marker.value: minus zero loses its sign", 4),
        ("overflow.exact-fit: counts as overflow", 10),
        ("line.continue: the closing segment resets", 9),
        ("clip.user-planes: plane 4 is ignored", 12),
        ("lighting.all-lights: light 6 is ignored", 12),
        ("select.names: top first", 8),
        ("driver.survives: a hang in glCallList", 2),
    ],
)
def test_the_finding_is_short_and_names_the_clause(fault, most_calls):
    finding = first_new_finding(Triage(faulty_driver(fault)), clause_of(fault))
    assert finding.clause == clause_of(fault)
    assert 0 < len(finding.stream.splitlines()) <= most_calls
    assert "int main" in finding.program
