"""A workaround is offered only where it has cured the bug on this driver."""

import pytest

from conformance.deviations import DEVIATIONS
from conformance.deviations.suspects import WORKAROUNDS
from conformance.findings.triage import Triage
from conformance.referee import Referee
from reference.calls_format import parse_calls

pytestmark = pytest.mark.driver


@pytest.mark.slow
def test_the_calls_of_each_workaround_no_longer_show_the_bug(mesa):
    triage = Triage(mesa)
    names = [name for name, entry in DEVIATIONS.items() if entry.workaround]
    found = (triage.probe(name) for name in names if triage.can_probe(name))
    cured = [each for each in found if each and each.workaround]
    assert len(cured) >= 15
    referee = Referee(mesa)
    for finding in cured:
        left = referee.judge(parse_calls(finding.rewritten)).judgement.discrepancies
        assert finding.case not in {each.deviation for each in left}


@pytest.mark.slow
def test_a_workaround_that_changes_nothing_is_not_offered(mesa, monkeypatch):
    assert Triage(mesa).probe("polygon-offset").workaround
    monkeypatch.setitem(WORKAROUNDS, "polygon-offset", lambda trail: {})
    assert not Triage(mesa).probe("polygon-offset").workaround
