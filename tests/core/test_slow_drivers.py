"""A driver that is slow, on a machine that stalls, has not hung."""

import pytest

from conformance.drivers.software import ReferenceDriver
from conformance.findings.triage import Triage
from conformance.observation import Failure, Observation
from reference.calls_format import parse_calls
from reference.stream import call
from reports.results import FLAKY, NEW

STREAM = parse_calls("""
    glFeedbackBuffer(8, GL_2D, buffer)
    glRenderMode(GL_FEEDBACK)
    glPassThrough(77)
    glRenderMode(GL_RENDER)
""")


@pytest.mark.parametrize(("seconds", "status"), [(3, FLAKY), (60, NEW)])
def test_a_hang_counts_only_if_it_repeats_with_the_whole_timeout(seconds, status):
    class Slow(ReferenceDriver):
        timeout, stall = 20, 30

        def run(self, stream, **options):
            if call("glPassThrough", 77) in stream:
                needed, self.stall = seconds + self.stall, 0
                if needed > self.timeout:
                    return Observation(failure=Failure("timeout", "no answer"))
            return super().run(stream, **options)

    triage = Triage(Slow())
    (finding,) = triage.examine(STREAM, triage.new_results())
    assert (finding.kind, finding.status) == ("timeout", status)
