"""The default profile really decides every clause, and leaves few primitives in doubt."""

import pytest
from suite_runner import suite_tests
from trials import generated_tests_of, run_suite

from conformance.drivers.software import ReferenceDriver
from reference.capabilities import Capabilities
from reference.clauses import CLAUSES


def test_every_clause_has_a_test_and_every_test_a_clause():
    assert [clause for clause in CLAUSES if not generated_tests_of(clause)] == []
    assert [test.name for test in suite_tests() if not test.clauses] == []


@pytest.mark.slow
def test_the_default_profile_decides_every_clause_and_most_primitives():
    results, accusations = run_suite(ReferenceDriver(), "default")
    assert accusations == []
    assert results.undecided < 0.05 * results.primitives
    left = [clause for clause in CLAUSES if not results.decided.get(clause)]
    tests = [test for clause in left for test in generated_tests_of(clause)]
    indexed, accusations = run_suite(
        ReferenceDriver(Capabilities(color_index=True)), "default", tests
    )
    assert accusations == []
    assert [clause for clause in left if not indexed.decided.get(clause)] == []
