"""The library has what its version promises."""

import pytest

from conformance.harness.checker import Checker


@pytest.mark.clauses("driver.entry-points")
def test_the_library_has_every_entry_point_of_its_version(checker: Checker) -> None:
    checker.triage.check_entry_points(checker.results)
    checker.conclude()
