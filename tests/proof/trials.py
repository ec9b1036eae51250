"""Putting a driver before the suite, as cheaply as the question allows."""

import pytest
from suite_runner import suite_tests

from conformance.findings.triage import Triage
from reports.analysis.grouping import grouped
from reports.results import NEW


class HastyTriage(Triage):
    """Finds what the real one finds, but neither reduces the stream nor goes on after a finding."""

    def __init__(self, driver, baseline=()):
        super().__init__(driver, may_reduce=lambda: False, baseline=baseline)

    def wants_more(self, results):
        return not results.with_status(NEW)


def generated_tests_of(clause):
    """Without the catalogue's fixed streams, which could catch a fault by mere luck."""
    return [t for t in suite_tests() if clause in t.clauses and "test_deviation[" not in t.name]


def first_new_finding(triage, clause):
    for test in generated_tests_of(clause):
        if found := grouped(test.run(triage)).with_status(NEW):
            return found[0]
    return None


def run_suite(driver, profile, tests=None):
    """The results of all the tests together, and a line for each new finding."""
    triage = HastyTriage(driver)
    total, accusations = triage.new_results(), []
    for test in suite_tests() if tests is None else tests:
        results = test.run(triage, profile)
        accusations += [f"{test.name}: {each.detail}" for each in results.with_status(NEW)]
        total.add(results)
    return total, accusations


def clause_of(fault):
    """A fault's name is its clause, a colon, and what is wrong."""
    return fault.partition(":")[0]


def mostly_slow(cases, step):
    """Parameters, of which only one in so many runs without ``--long``."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=[pytest.mark.slow] * bool(i % step),
        )
        for i, case in enumerate(cases)
    ]
