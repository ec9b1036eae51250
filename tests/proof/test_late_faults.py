"""A fault that needs earlier streams, or that will not repeat, is never dropped."""

import pytest
from driver_changes import failing, markers
from wrapper_drivers import Wrapper

from conformance.drivers.software import ReferenceDriver
from conformance.findings.history import replayed
from conformance.findings.triage import Triage
from conformance.referee import Referee
from reference.calls_format import Run, parse_calls, parse_file
from reports.files.report_folder import write_reports

PASS = (
    "glFeedbackBuffer(256, GL_2D, buffer)\nglRenderMode(GL_FEEDBACK)\n{}\nglRenderMode(GL_RENDER)"
)
HARMLESS = parse_calls(PASS.format("glPassThrough(1)"))
POISON = parse_calls("glPointSize(2)\nglLineWidth(3)\nglFrontFace(GL_CW)")
CRASH, WRONG = failing("crash", "PassThrough"), markers(lambda value: value + 1)


class Poisoned(Wrapper):
    """Has the fault from a glLineWidth on, until its process ends."""

    def __init__(self, fault):
        super().__init__(ReferenceDriver())
        self.faulty, self.is_poisoned = fault(self.inner), False

    def run(self, stream, *, fresh=True, meanwhile=None):
        seen = (self.faulty if self.is_poisoned else self.inner).run(stream)
        self.is_poisoned |= any(call.name == "glLineWidth" for call in stream)
        return seen

    def close(self):
        self.is_poisoned = False


class Once(Wrapper):
    """Has the fault in its third stream, and never again."""

    def __init__(self, fault):
        super().__init__(ReferenceDriver())
        self.faulty, self.runs = fault(self.inner), 0

    def run(self, stream, *, fresh=True, meanwhile=None):
        self.runs += 1
        return (self.faulty if self.runs == 3 else self.inner).run(stream)


def examined(driver):
    triage = Triage(driver)
    results = triage.new_results()
    for stream in (HARMLESS, POISON, HARMLESS):
        triage.examine(stream, results)
    return results


@pytest.mark.slow
@pytest.mark.parametrize("fault", [CRASH, WRONG])
def test_it_is_reduced_with_its_history_and_replays(fault, tmp_path):
    results = examined(Poisoned(fault))
    (finding,) = results.findings
    assert results.is_failure and "1 earlier stream" in finding.summary
    write_reports(results, tmp_path)
    (path,) = tmp_path.rglob("*.calls")
    saved = parse_file(path.read_text("utf-8"), path.name)
    assert [call.name for call in saved.earlier[0].stream] == ["glLineWidth"]
    runs = [Run(each.stream, each.fresh) for each in (*saved.earlier, saved)]
    assert replayed(Referee(Poisoned(fault)), runs).new


@pytest.mark.parametrize(("fault", "fails"), [(CRASH, True), (WRONG, False)])
def test_one_that_will_not_repeat_is_flaky_and_only_a_crash_fails(fault, fails, tmp_path):
    results = examined(Once(fault))
    (finding,) = (*results.findings, *results.flaky)
    assert finding.is_flaky and finding.summary.startswith("Flaky")
    assert results.is_failure == fails
    write_reports(results, tmp_path)
    (path,) = tmp_path.rglob("*.calls")
    assert len(parse_file(path.read_text("utf-8"), path.name).earlier) == 2
