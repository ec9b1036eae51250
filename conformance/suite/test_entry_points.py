"""The library has what its version promises."""

import pytest

from conformance.bench import Bench


@pytest.mark.clauses("driver.entry-points")
def test_the_library_has_every_entry_point_of_its_version(bench: Bench) -> None:
    bench.investigator.check_entry_points(bench.results)
    bench.conclude()
