"""On real Mesa, a known bug hides no new one, and a legal change brings no accusation."""

import pytest
from driver_changes import together
from faults_on_mesa import FAULTS
from legal_variations import combined
from mesa_repairs import with_reset_tokens, with_whole_polygons
from trials import HastyTriage, clause_of, first_new_finding, run_suite

from conformance.deviations import DEVIATIONS

pytestmark = pytest.mark.driver

LEGAL = {
    "rounded": combined("any starting vertex", "8-bit colours", "snapping", "late writes"),
    "tidied": together(
        with_whole_polygons,
        combined("no degenerate primitives", "rubbish after the count"),
        combined("any result in GL_RENDER mode"),
    ),
}


def split(fault):
    deviation, _, rest = fault.partition(" / ")
    return deviation, clause_of(rest)


@pytest.fixture(scope="module")
def avoided(mesa):
    return HastyTriage(mesa).avoided


@pytest.mark.slow
def test_every_known_bug_that_shows_has_a_fault_beside_it(mesa):
    triage = HastyTriage(mesa)
    showing = {name for name in triage.referee.expected if triage.probe(name)}
    covered = {split(fault)[0] for fault in FAULTS}
    assert showing - covered == set()
    assert covered <= set(DEVIATIONS)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_beside_a_known_bug_is_new(mesa, avoided, fault):
    triage = HastyTriage(FAULTS[fault](mesa))
    triage.avoided = avoided  # probing again for each fault would take most of the time
    assert first_new_finding(triage, split(fault)[1])


@pytest.mark.slow
@pytest.mark.parametrize("name", LEGAL)
def test_legal_changes_bring_nothing_new(mesa, name):
    results, accusations = run_suite(LEGAL[name](mesa), "quick")
    assert accusations == []
    assert results.primitives > 0


@pytest.mark.slow
def test_a_repaired_bug_shows_as_fixed(mesa):
    results, accusations = run_suite(with_reset_tokens(mesa), "quick")
    assert accusations == []
    assert "line-reset-token" in {each.deviation for each in results.fixed}
    assert "line-reset-token" not in {each.deviation for each in results.findings}
