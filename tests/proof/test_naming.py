"""A driver with one fault gets one finding, which says what happened and names the right clause."""

import re

import pytest
from all_faults import EVERY_FAULT, FAULTS, SAMPLE, faulty_driver
from driver_changes import dropping, together
from suite_runner import suite_tests
from trials import clause_of, generated_tests_of
from wrapper_drivers import Wrapper

from conformance.drivers.software import ReferenceDriver
from conformance.findings.triage import Triage
from reference.calls_format import parse_calls
from reference.stream import call
from reports.analysis.grouping import grouped
from reports.results import NEW, PASSED, Finding

LEAST_SHARE = 0.85  # docs/measurements.md has the share in whole reports


def report_on(driver, *clauses):
    triage = Triage(driver)
    results = triage.new_results()
    for test in (each for clause in clauses for each in generated_tests_of(clause)[:3]):
        results.add(test.run(triage))
    return grouped(results)


@pytest.mark.slow
def test_most_faults_are_one_finding_under_their_clause():
    faults = SAMPLE if EVERY_FAULT else SAMPLE[::2]
    reports = {fault: report_on(faulty_driver(fault), clause_of(fault)) for fault in faults}
    caught = {fault: each for fault, each in reports.items() if each.findings}
    named = [f for f, each in caught.items() if [e.clause for e in each.findings] == [clause_of(f)]]
    assert len(named) >= LEAST_SHARE * len(caught) > 0, sorted(set(caught) - set(named))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (
            "line.direction: the ends of a clipped segment are swapped",
            "clipped segment comes back reversed",
        ),
        ("token.point: given twice in GL_3D", "point is duplicated"),
        ("marker.order: a marker overtakes a point", "out of order"),
        ("clip.user-planes: plane 0 is ignored", "comes back unclipped"),
        ("vertex.color: alpha is 1 for segments", "one component of its colour wrong (A)"),
        ("count.returned: a last marker is not counted", "but the array has 2 right values"),
        ("vertex.window: points snap to 1/16 pixel, not 1/256", "is in the wrong place"),
        ("shading.clamp: not after lighting", "not clamped"),
        ("overflow.size-zero: never overflows", "the array overflowed, so it must be -1"),
    ],
)
def test_it_says_what_happened(fault, words):
    (finding,) = report_on(faulty_driver(fault), clause_of(fault)).findings
    assert words in finding.summary


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "modules"),
    [
        ("transform.matrices: glRotated turns 0.1 degrees too far", "transformation|differential"),
        ("vertex.window: y counts from the top in GL_2D", "transformation|overflow"),
        ("clip.polygon: lost if every vertex is outside", "clipping|selection"),
    ],
)
def test_a_fault_that_shows_in_many_guises_is_one_finding(fault, modules):
    triage = Triage(faulty_driver(fault))
    results = triage.new_results()
    for test in (each for each in suite_tests() if re.search(f"/test_({modules})", each.name)):
        results.add(test.run(triage, "quick"))
    (finding,) = grouped(results).findings
    assert finding.clause == clause_of(fault) and finding.others


@pytest.mark.slow
def test_a_mirrored_segment_is_not_a_second_finding_for_looking_reversed():
    triage = Triage(faulty_driver("vertex.window: y counts from the top in GL_2D"))
    results = triage.new_results()
    for mode, ys in (("POINTS", [0.3]), ("LINES", [0.3, 0.6]), ("LINES", [0.5, -0.5])):
        vertices = "".join(f"glVertex2f(0, {y})\n" for y in ys)
        start = "glFeedbackBuffer(256, GL_2D, buffer)\nglRenderMode(GL_FEEDBACK)\n"
        calls = f"{start}glBegin(GL_{mode})\n{vertices}glEnd()\nglRenderMode(GL_RENDER)"
        triage.examine(parse_calls(calls), results)
    (finding,) = grouped(results).findings
    assert finding.kind == "position" and "direction" in [each.kind for each in finding.others]


@pytest.mark.slow
def test_a_clause_that_a_finding_depends_on_has_not_passed():
    fault = "lighting.two-sided: not under flat shading"
    results = report_on(faulty_driver(fault), "lighting.two-sided", "shading.flat")
    assert results.decided["shading.flat"]
    assert PASSED not in map(results.clause_status, ("lighting.two-sided", "shading.flat"))


def test_a_frequent_fault_hides_no_rarer_one_in_the_same_test():
    both = ("vertex.color: alpha is 1 for segments", "line.continue: the closing segment resets")
    driver = together(*(FAULTS[fault] for fault in both[::-1]))(ReferenceDriver())
    results = report_on(driver, "primitive.line-loop")
    assert {each.clause for each in results.findings} == set(map(clause_of, both))


def findings_of(driver, *streams):
    triage = Triage(driver)
    results = triage.new_results()
    for calls in streams:
        triage.examine(parse_calls(calls.replace("; ", "\n")), results)
    return grouped(results).findings


def test_a_wrong_code_is_put_down_to_the_call_that_set_it():
    driver = faulty_driver("select.outside: popping underflows")
    (finding,) = findings_of(driver, "glPopName(); glSelectBuffer(-1, buffer)")
    assert finding.clause == "select.outside" and "glSelectBuffer" not in finding.stream


def test_an_error_without_cause_names_the_call_that_it_follows():
    class Fussy(Wrapper):
        def run(self, stream, *, fresh=True, meanwhile=None):
            wrong = call("glMatrixMode", 0)
            return self.inner.run(tuple(wrong if e.name == "glInitNames" else e for e in stream))

    (finding,) = findings_of(Fussy(ReferenceDriver()), "glFlush(); glInitNames(); glFinish()")
    assert finding.detail.endswith("first gives it after glInitNames.")


def test_two_entry_points_that_fail_apart_are_two_findings():
    driver = dropping("Color4b Color3usv")(ReferenceDriver())
    start = "glFeedbackBuffer(256, GL_3D_COLOR, buffer); glRenderMode(GL_FEEDBACK)"
    point = "glBegin(GL_POINTS); glVertex2f(0, 0); glEnd(); glRenderMode(GL_RENDER)"
    colors = ("glColor4b(1, 2, 3, 4)", "glColor3usv({1, 2, 3})")
    found = findings_of(driver, *(f"{start}; {color}; {point}" for color in colors))
    assert [len(each.cases) for each in found] == [1, 1]


def test_lost_commands_that_only_share_a_type_are_a_finding_each():
    driver = dropping("Scaled TexCoord2d TexCoord2dv Color3d")(ReferenceDriver())
    start = "glFeedbackBuffer(256, GL_3D_COLOR_TEXTURE, buffer); glRenderMode(GL_FEEDBACK)"
    point = "glBegin(GL_POINTS); glVertex2f(0.25, 0); glEnd(); glRenderMode(GL_RENDER)"
    lost = (
        "glScaled(2, 1, 1)",
        "glTexCoord2d(1, 1)",
        "glTexCoord2dv({1, 1})",
        "glColor3d(0, 1, 0)",
    )
    found = findings_of(driver, *(f"{start}; {each}; {point}" for each in lost))
    assert sorted(len(each.cases) for each in found) == [1, 1, 2]


def test_a_marker_between_two_extra_records_is_not_blamed():
    driver = dropping("Translated")(ReferenceDriver())
    point = "glBegin(GL_POINTS); glVertex2f(0, 0); glEnd()"
    start = "glTranslated(5, 0, 0); glFeedbackBuffer(256, GL_2D, buffer); glRenderMode(GL_FEEDBACK)"
    calls = f"{start}; {point}; glPassThrough(1); {point}; glRenderMode(GL_RENDER)"
    verdict = Triage(driver).referee.judge(parse_calls(calls.replace("; ", "\n")))
    assert {(each.kind, each.record) for each in verdict.new} == {("extra", "point")}


def test_a_bugs_second_kind_of_record_is_reduced_from_the_first_case():
    class Counting(Wrapper):
        long_runs = 0

        def run(self, stream, *, fresh=True, meanwhile=None):
            self.long_runs += len(stream) > 40 and stream[0].name == "glScaled"
            return self.inner.run(stream)

    driver = Counting(dropping("Scaled")(ReferenceDriver()))
    start = "glScaled(2, 1, 1); glFeedbackBuffer(4096, GL_2D, buffer); glRenderMode(GL_FEEDBACK)"
    many = "; ".join(f"glVertex2f({n / 200}, {n % 2})" for n in range(1, 61))
    draws = ("glBegin(GL_POINTS); glVertex2f(0.25, 0)", f"glBegin(GL_LINES); {many}")
    streams = (f"{start}; {each}; glEnd(); glRenderMode(GL_RENDER)" for each in draws)
    (finding,) = findings_of(driver, *streams)
    assert {each.record for each in finding.cases} == {"point", "line"}
    assert driver.long_runs == 1


def test_crashes_with_other_last_words_are_other_findings():
    def crash(case, words):
        summary = f"The driver crashed in glEnd: exit status 1, after printing {words!r}."
        return Finding(case, NEW, "driver.survives", "crash", summary, summary, "", 0, case=case)

    results = Triage(ReferenceDriver()).new_results()
    results.findings = [crash("a", "no room"), crash("b", "no room"), crash("c", "bad list")]
    assert sorted(len(each.cases) for each in grouped(results).findings) == [1, 2]


def test_a_lost_command_and_its_lost_error_are_one_finding():
    rect = "glRectsv({0, 0}, {1, 1})"
    start = "glFeedbackBuffer(256, GL_2D, buffer); glRenderMode(GL_FEEDBACK)"
    streams = (f"glBegin(GL_POINTS); {rect}; glEnd()", f"{start}; {rect}; glRenderMode(GL_RENDER)")
    (finding,) = findings_of(faulty_driver("path.rect: glRectsv is lost"), *streams)
    assert [each.clause for each in finding.cases] == ["path.rect", "error.begin-end"]


def test_a_case_that_could_not_be_reduced_leads_no_other():
    def case(name, essentials, **more):
        own = {"case": name, "record": "point", "essentials": essentials, **more}
        return Finding(name, NEW, "transform.matrices", "position", "", "", "x", 0, **own)

    results = Triage(ReferenceDriver()).new_results()
    results.findings = [
        case("long", ["glColor4b", "glScaled"], is_unreduced=True),
        case("scale", ["glScaled"]),
        case("color", ["glColor4b"]),
    ]
    assert sorted(each.case for each in grouped(results).findings) == ["color", "scale"]


def test_a_summary_names_a_spelling_first_and_not_its_command_too():
    start = "glFeedbackBuffer(256, GL_2D, buffer); glRenderMode(GL_FEEDBACK); glScaled(2, 1, 1)"
    stream = f"{start}; glBegin(GL_POINTS); glVertex2f(0.25, 0); glEnd(); glRenderMode(GL_RENDER)"
    (finding,) = findings_of(dropping("Scaled")(ReferenceDriver()), stream)
    assert finding.summary == "A point is in the wrong place, with glScaled."
