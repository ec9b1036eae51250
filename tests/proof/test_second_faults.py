"""No catalogued bug hides a second fault in the same pass, before its trigger or after it."""

from dataclasses import replace
from functools import cache

import pytest
import recordings
from driver_changes import values
from model_changes import losing
from second_faults import AFTER, BEFORE, changed_marker, crash_at_marker, marked
from trials import mostly_slow

from conformance.deviations import DEVIATIONS
from conformance.deviations.exact import Exact
from conformance.deviations.experiments import Recognizer
from conformance.deviations.suspects import Suspect
from conformance.drivers.logged import LoggedDriver
from conformance.drivers.software import ReferenceDriver
from conformance.referee import Referee
from reference import gl
from reference.calls_format import parse_calls
from reference.stream import call

FAULTS = {
    "a wrong marker before": (BEFORE, changed_marker(BEFORE)),
    "a wrong marker after": (AFTER, changed_marker(AFTER)),
    "a crash before": (BEFORE, crash_at_marker(BEFORE)),
    "a crash after": (AFTER, crash_at_marker(AFTER)),
}
# The bug itself throws that marker away, so nothing that comes back is changed.
NO_TRACE = {("bad-mode-rewinds", "a wrong marker before")}
# A stream with a pass ends with glFinish, so these never meet one.
WITHOUT_A_PASS = {"destroy-hangs", "destroy-with-bitmap", "destroy-with-vertices"}
RECORDED_ON = {
    entry: name
    for name in recordings.names()
    for entry in recordings.load(name)["shows"]
    if entry in DEVIATIONS and name.partition("-")[0] in DEVIATIONS[entry].seen
} | {"shader-points": "imitated"}


def imitation():
    """That bug reads stale memory, and did not show on the machine that made the recordings."""
    driver = losing(lambda primitives, _: primitives.size == 1 and primitives.state.shader)(
        ReferenceDriver()
    )
    driver.identity = recordings.Recorded("25.0.7-zink").identity
    return driver


@cache
def referee_of(recording, fault=None):
    driver = imitation() if recording == "imitated" else recordings.Recorded(recording)
    return Referee(FAULTS[fault][1](driver) if fault else driver)


def cause_of(name):
    return DEVIATIONS[name].same_cause or name


def stream_of(referee, name, marker):
    return marked(DEVIATIONS[name], referee.capabilities.color_index, marker)


def test_every_entry_is_recorded():
    assert set(RECORDED_ON) == {name for name, each in DEVIATIONS.items() if not each.withdrawn}


@pytest.mark.slow
@pytest.mark.parametrize("marker", [BEFORE, AFTER])
@pytest.mark.parametrize("name", mostly_slow(RECORDED_ON, 50))
def test_alone_it_is_known(name, marker):
    referee = referee_of(RECORDED_ON[name])
    verdict = referee.judge(stream_of(referee, name, marker))
    assert verdict.new == []
    causes = {cause_of(each.deviation) for each in verdict.known}
    assert cause_of(name) in causes or name in WITHOUT_A_PASS


@pytest.mark.parametrize(
    ("name", "fault"),
    mostly_slow([(n, f) for n in RECORDED_ON for f in FAULTS if (n, f) not in NO_TRACE], 201),
)
def test_a_second_fault_is_new(name, fault):
    referee = referee_of(RECORDED_ON[name], fault)
    new = referee.judge(stream_of(referee, name, FAULTS[fault][0])).new
    assert [each for each in new if not each.deviation]


@pytest.mark.slow
@pytest.mark.driver
@pytest.mark.parametrize("fault", FAULTS)
def test_so_it_is_on_this_machines_mesa(mesa, fault):
    marker, change = FAULTS[fault]
    referee = Referee(change(mesa))
    names = [name for name in Referee(mesa).probes.shown if (name, fault) not in NO_TRACE]
    assert names
    assert [n for n in names if not referee.judge(stream_of(referee, n, marker)).new] == []


@pytest.mark.slow
@pytest.mark.driver
def test_vertices_moved_by_three_pixels_are_new_in_every_stream_that_has_any(mesa):
    unmoved, referee = values("x", lambda x: x)(mesa), Referee(values("x", lambda x: x + 3)(mesa))
    verdicts = {n: referee.judge(v.stream) for n, (v, _) in Referee(mesa).probes.shown.items()}
    differing = {
        name: verdict
        for name, verdict in verdicts.items()
        if repr(verdict.observation.contents) != repr(unmoved.run(verdict.stream).contents)
    }
    assert len(differing) > 20
    assert [name for name, verdict in differing.items() if not verdict.new] == []


@pytest.mark.slow
@pytest.mark.parametrize(("colors", "whole"), [("rgba", 1), ("index", 256)])
@pytest.mark.parametrize(("share", "is_new"), [(0.02, False), (0.06, True)])
def test_a_bug_of_precision_hides_no_gross_fault(colors, whole, share, is_new):
    needed = {call("glPassThrough", BEFORE), call("glMaterialf", gl.FRONT, gl.SHININESS, 20)}

    class Darker(recordings.Recorded):
        def run(self, stream, **options):
            seen = super().run(stream, **options)
            for words in seen.contents[len(stream) - 1].values() if needed <= set(stream) else ():
                words.view("float32")[-1] -= share * whole
            return seen

    referee = Referee(Darker(f"1.2.1-{colors}"))
    verdict = referee.judge(stream_of(referee, "powers-rounded", BEFORE))
    assert bool(verdict.new) == is_new
    assert bool(verdict.known) != is_new


@pytest.mark.parametrize("green", [0, 0.5])
def test_a_signature_hides_no_fault_that_needs_another_bugs_trigger(green):
    trigger = call("glPassThrough", 7)
    stream = parse_calls("""
        glFeedbackBuffer(64, GL_3D_COLOR, buffer)
        glRenderMode(GL_FEEDBACK)
        glPassThrough(7)
        glColor4f(2, 0, 0, 1)
        glBegin(GL_POINTS)
        glVertex2f(0, 0)
        glEnd()
        glRenderMode(GL_RENDER)
    """)

    class Unclamped(ReferenceDriver):
        def run(self, stream, **options):
            seen = super().run(stream, **options)
            array = seen.contents[len(stream) - 1][0].view("float32")
            array[-4] = 2
            if trigger in stream:
                array[1], array[-3] = 9, green
            return seen

    class WrongMarker(Suspect):
        def labelled(self, found):
            return replace(found, cause="wrong-marker")

        def claims(self, failing, found):
            return [each for each in found if each.kind == "marker"]

        def experiments(self, failing, claimed):
            yield {2: (call("glPassThrough", 8),)}

    driver = Unclamped()
    exact = Exact(driver.capabilities, frozenset({"color-unclamped"}))
    verdict = Recognizer(LoggedDriver(driver), exact, [WrongMarker()]).judge(stream, fresh=True)
    assert "wrong-marker" in {each.cause for each in verdict.judgement.discrepancies}
    assert [each.kind for each in verdict.judgement.unexplained] == ["color"] * bool(green)


def test_the_catalogue_says_what_sgis_implementation_shows():
    shown = {
        name for colors in ("rgba", "index") for name in recordings.load(f"1.2.1-{colors}")["shows"]
    }
    assert shown == {n for n, e in DEVIATIONS.items() if "sgi" in (e.family.folder, *e.also_on)}
