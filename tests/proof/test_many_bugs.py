"""Among many new bugs a run hurries, and still tells them apart."""

from functools import partial
from types import SimpleNamespace

import pytest
from driver_changes import dropping
from wrapper_drivers import Wrapper

from conformance.deviations import experiments
from conformance.deviations.suspects import Pattern
from conformance.drivers.software import ReferenceDriver
from conformance.findings.triage import HURRIED, Triage
from conformance.harness import checker
from reference.calls_format import parse_calls
from reports.results import NEW

LOST = ("Scaled", "Translated", "Rotated", "TexCoord2d", "Color3d", "Color4b")
START = "glFeedbackBuffer(256, GL_3D_COLOR_TEXTURE, buffer); glRenderMode(GL_FEEDBACK)"


def drawn_after(calls, mode="POINTS"):
    vertices = "glVertex2f(0.25, 0); glVertex2f(0, 0.25)"
    text = f"{START}; {calls}; glBegin(GL_{mode}); {vertices}; glEnd(); glRenderMode(GL_RENDER)"
    return parse_calls(text.replace("; ", "\n"))


class Counting(Wrapper):
    """From a glLineWidth on, until its process ends, it also loses glColor4s."""

    runs, is_poisoned = 0, False

    def run(self, stream, *, fresh=True, meanwhile=None):
        self.runs += 1
        seen = (dropping("Color4s")(self.inner) if self.is_poisoned else self.inner).run(stream)
        self.is_poisoned |= any(call.name == "glLineWidth" for call in stream)
        return seen

    def close(self):
        self.is_poisoned = False


def after_many_bugs(is_thorough):
    lost = " ".join((*LOST, "Color3s", "CopyPixels"))
    triage = Triage(Counting(dropping(lost)(ReferenceDriver())))
    triage.referee.is_thorough, results = is_thorough, triage.new_results()
    arguments = ("2, 1, 1", "0.5, 0, 0", "30, 0, 0, 1", "1, 1", "0, 1, 0", "1, 2, 3, 4")
    for name, given in zip(LOST, arguments, strict=True):
        triage.examine(drawn_after(f"gl{name}({given})"), results)
    assert len(results.findings) == len(LOST)
    return triage, results


@pytest.mark.parametrize(("is_thorough", "more"), [(True, 1), (False, 0)])
def test_among_many_bugs_only_a_thorough_run_reduces_one_again(is_thorough, more):
    triage, results = after_many_bugs(is_thorough)
    (finding,) = triage.examine(drawn_after("glScaled(2, 1, 1)", "LINES"), results)
    assert "glScaled" in finding.essentials and finding.status == NEW
    assert len(results.findings) == len(LOST) + more
    assert (HURRIED in results.notes) != is_thorough


def test_a_hurried_run_still_finds_a_bug_beside_one_that_it_knows():
    triage, results = after_many_bugs(is_thorough=False)
    found = triage.examine(drawn_after("glScaled(2, 1, 1); glColor3s(1, 2, 3)", "LINES"), results)
    assert any("glColor3s" in each.essentials for each in found)


def test_a_fault_is_not_called_flaky_because_the_experiments_ran_out(monkeypatch):
    triage, results = after_many_bugs(is_thorough=True)
    stream = drawn_after("glColor3d(0, 1, 0); glColor3s(1, 2, 3)")
    with monkeypatch.context() as patch:
        patch.setattr(experiments, "_Inquiry", partial(experiments._Inquiry, left=0))
        patch.setattr(Pattern, "untested", lambda *_: [])
        verdict = triage.referee.judge(stream)
    found = triage.record(verdict, results)
    assert not results.flaky and any("glColor3s" in each.essentials for each in found)


def runs_to_judge(triage, stream):
    before = triage.driver.runs
    verdict = triage.referee.judge(stream)
    assert verdict.new and not verdict.judgement.unexplained
    return triage.driver.runs - before


def test_a_stream_with_two_bugs_takes_two_experiments_whatever_else_it_calls():
    triage, _ = after_many_bugs(is_thorough=False)
    moves = "glScaled(1, 1, 1); glTranslated(0, 0, 0); glRotated(0, 0, 0, 1)"
    segment = "glBegin(GL_LINES); glVertex2f(0.1, 0); glVertex2f(0, 0.1); glEnd()"
    stream = drawn_after(f"{moves}; glTexCoord2d(1, 1); glColor3d(0, 1, 0); {segment}")
    assert runs_to_judge(triage, stream) == 1 + 2


def test_a_lost_record_takes_no_experiment_and_hides_nothing():
    triage, results = after_many_bugs(is_thorough=False)
    copy = "glCopyPixels(0, 0, 1, 1, GL_COLOR)"
    triage.examine(drawn_after(copy), results)
    assert runs_to_judge(triage, drawn_after(copy, "LINES")) == 1
    found = triage.examine(drawn_after(f"{copy}; glColor3s(1, 2, 3)"), results)
    assert {"glCopyPixels", "glColor3s"} <= {e for each in found for e in each.essentials}


def test_a_hurried_run_does_not_blame_a_stream_for_what_an_earlier_one_left():
    triage, results = after_many_bugs(is_thorough=False)
    triage.examine(parse_calls("glLineWidth(2)"), results)
    (finding,) = triage.examine(drawn_after("glColor4s(1, 2, 3, 4)"), results)
    assert "glLineWidth" in finding.history


@pytest.mark.parametrize("is_thorough", [True, False])
def test_a_hurried_test_goes_on_among_many_bugs_only_while_it_finds_more(is_thorough, monkeypatch):
    triage, _ = after_many_bugs(is_thorough)
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(checker, "time", clock)
    test = checker.Checker(triage, "crowded", (), "default", seed=0)
    for calls in ("glScaled(2, 1, 1)", "glTexCoord2d(1, 1)"):
        test.examine(drawn_after(calls))
        clock.now += 2 * checker.FRUITLESS_SECONDS
    assert test.has_time(), "two bugs are no crowd"
    test.examine(drawn_after("glColor3s(0, 32767, 0)"))
    clock.now += 2 * checker.FRUITLESS_SECONDS
    assert len(test.new_findings) == checker.CROWD and test.has_time(), "the third was a discovery"
    test.examine(drawn_after("glColor3d(0, 1, 0)"))
    clock.now += 2 * checker.FRUITLESS_SECONDS
    assert test.has_time() == is_thorough
    assert any("cut short" in note for note in test.results.notes) != is_thorough
