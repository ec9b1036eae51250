"""A baseline of a fault that is in nearly every record holds on any seed, and hides nothing."""

import numpy as np
import pytest
from all_faults import EVERY_FAULT, SAMPLE, faulty_driver
from driver_changes import ignoring, values
from suite_runner import suite_tests
from trials import HastyTriage, clause_of, first_new_finding, generated_tests_of
from wrapper_drivers import Wrapper

from conformance.drivers.software import ReferenceDriver
from conformance.findings.baseline import Baseline, format_baseline, read_baseline
from conformance.findings.triage import Triage
from reference import gl
from reports.analysis.grouping import grouped
from reports.results import BASELINED, NEW

pytestmark = pytest.mark.slow

EVERY_W = values("w", lambda w: 2 * w)
BROAD = {
    "every w is doubled": EVERY_W,
    "every w is noise": values("w", lambda w: 3 + np.sin(w * 977)),
    "light 6 is ignored": ignoring(gl.LIGHT0 + 6),
}


def run(driver, seed, baseline=(), tests=None):
    triage = Triage(driver, baseline=baseline)
    total = triage.new_results()
    for test in tests or suite_tests():
        total.add(test.run(triage, "quick", seed))
    return grouped(total)


@pytest.fixture(scope="module")
def baseline_of(tmp_path_factory):
    made = {}

    def baseline(name):
        if name not in made:
            results = run(BROAD[name](ReferenceDriver()), seed=0)
            assert len(results.findings) == 1
            path = tmp_path_factory.mktemp("baseline") / "driver.toml"
            path.write_text(format_baseline(results, Baseline(), []), "utf-8")
            made[name] = read_baseline(path).findings
        return made[name]

    return baseline


@pytest.mark.parametrize(
    ("name", "seed"),
    [*(("every w is doubled", s) for s in range(1, 6)), *((n, 1) for n in list(BROAD)[1:])],
)
def test_a_baseline_from_one_seed_is_green_on_another(name, seed, baseline_of):
    is_shared_out = name == "every w is doubled" and not EVERY_FAULT  # among its seeds, for time
    tests = suite_tests()[seed % 3 :: 3] if is_shared_out else None
    results = run(BROAD[name](ReferenceDriver()), seed, baseline_of(name), tests)
    assert [each.status for each in results.findings] == [BASELINED]


class Comparing(Wrapper):
    """Notes whether its driver ever answers otherwise than one with the broad fault alone."""

    differs = False

    def run(self, stream, *, fresh=True, meanwhile=None):
        seen = self.inner.run(stream, fresh=fresh)
        alone = EVERY_W(ReferenceDriver(self.capabilities)).run(stream)
        self.differs |= repr(seen) != repr(alone)
        return seen


@pytest.mark.parametrize("fault", SAMPLE)
def test_under_it_a_second_fault_is_red(fault, baseline_of):
    driver = EVERY_W(faulty_driver(fault))
    triage = HastyTriage(driver, baseline_of("every w is doubled"))
    if not first_new_finding(triage, clause_of(fault)):
        # The wrapper writes the array anew, which undoes some faults of counting and overflow.
        comparing = HastyTriage(Comparing(driver), baseline_of("every w is doubled"))
        is_red = any(test.run(comparing, "quick").with_status(NEW) for test in suite_tests())
        assert is_red or not comparing.driver.differs


def test_another_wrong_value_is_not_the_listed_one(baseline_of):
    tests = generated_tests_of("vertex.clip-w")
    driver = values("w", lambda w: 3 * w)(ReferenceDriver())
    assert run(driver, 0, baseline_of("every w is doubled"), tests).with_status(NEW)
