"""Runs the suite's own tests, as pytest collects them, on any Driver object."""

import contextlib
import io
from dataclasses import dataclass
from functools import cache

import pytest

from conformance.cli.run import PYTEST_OPTIONS
from conformance.harness.checker import Checker
from conformance.harness.plugin import SUITE, clauses_of, name_of
from conformance.harness.properties import DriverUnderTest
from conformance.harness.proving import prove


@dataclass(frozen=True)
class SuiteTest:
    name: str
    function: object
    arguments: dict
    clauses: tuple

    def run(self, triage, profile="default", seed=0):
        """The results of this test, with the streams that pytest would give it."""
        checker = Checker(triage, self.name, self.clauses, profile, seed)
        try:
            with contextlib.suppress(pytest.skip.Exception):
                if hasattr(self.function, "hypothesis"):
                    prove(checker, self.function, DriverUnderTest(triage), **self.arguments)
                else:
                    self.function(checker, **self.arguments)
        except AssertionError:
            if not checker.new_findings:
                raise
        return checker.results


@cache
def suite_tests():
    tests = []

    class Collector:
        def pytest_itemcollected(self, item):
            arguments = item.callspec.params if hasattr(item, "callspec") else {}
            tests.append(SuiteTest(name_of(item), item.obj, arguments, clauses_of(item)))

    words = [str(SUITE), *PYTEST_OPTIONS, "--collect-only", "-s", "-p", "no:faulthandler"]
    with contextlib.redirect_stdout(io.StringIO()) as said:
        status = pytest.main(words, [Collector()])
    assert status == pytest.ExitCode.OK, said.getvalue()
    return tests
