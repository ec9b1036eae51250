"""The five properties catch faults with no help from the model of the pipeline."""

from unittest import mock

import pytest
from all_faults import FAULTS, faulty_driver
from suite_runner import suite_tests
from trials import HastyTriage, clause_of

from conformance.deviations import exact
from conformance.judge import Judgement
from reports.results import NEW

PROPERTIES = [test for test in suite_tests() if "/test_properties.py" in test.name]


def is_broken(test, fault):
    triage = HastyTriage(faulty_driver(fault))
    with mock.patch.object(exact, "compare", lambda *_: Judgement()):  # the judge sees nothing
        return test.run(triage).with_status(NEW)


@pytest.mark.parametrize("test", PROPERTIES, ids=lambda test: test.name.partition("::")[2])
def test_it_gives_a_finding_though_the_judge_is_blind(test):
    faults = (fault for fault in FAULTS if clause_of(fault) in test.clauses)
    (finding,) = next(found for fault in faults if (found := is_broken(test, fault)))
    assert finding.clause in test.clauses and finding.stream
