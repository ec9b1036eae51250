"""Where to look for a check that shows a discrepancy, and under which readings of the stream."""

import contextlib
import zlib
from collections.abc import Iterator

import numpy as np

from conformance.deviations import DEVIATIONS
from conformance.deviations.signature import model_with
from conformance.findings.checks import calls
from conformance.findings.checks.feedback import FeedbackChecks
from conformance.findings.checks.hits import hit_checks
from conformance.judge import Discrepancy
from conformance.referee import Verdict
from reference.capabilities import Capabilities
from reference.errors import Refused
from reference.machine.interpreter import expect
from reference.permitted.expectation import Expectation, FeedbackPass, SelectionPass
from reports.c.checks import Check, NotTheRecordedErrors, NotTheRecordedOutput, Survives

MOST_PASSES = 16  # to search when a discrepancy names none


def find_checks(
    verdict: Verdict, discrepancy: Discrepancy, capabilities: Capabilities
) -> list[Check]:
    """The checks for a reproducer; none if nothing tells the observation from a right one."""
    if verdict.observation.failure:
        return [Survives(len(verdict.stream))]
    with np.errstate(all="ignore"):
        courses = _courses(verdict, discrepancy, capabilities)
        own = frozenset({discrepancy.deviation or ""})
        attempts = [(courses, own)]
        if discrepancy.deviation:
            # Another bug's signature may cover this output too. Allow only for those that show.
            shown = {each.deviation for each in verdict.judgement.discrepancies}
            attempts.append((courses, frozenset(DEVIATIONS) - shown | own))
        if discrepancy.kind == "state":
            attempts.append((courses[:1], own))
        every = (
            found for each in attempts for found in _failing_checks(verdict, discrepancy, *each)
        )
        return next(every, None) or _recorded(verdict, discrepancy)


def _courses(
    verdict: Verdict, discrepancy: Discrepancy, capabilities: Capabilities
) -> list[Expectation]:
    """The courses that the state machine may take without this bug: the right one comes first.

    A check must hold in all of them, since the driver's other bugs may be fixed or not.
    """
    if not verdict.triggers:
        return [verdict.expectation]
    courses = [] if discrepancy.kind == "state" else [verdict.expectation]
    with contextlib.suppress(Refused):
        courses.insert(0, expect(verdict.stream, capabilities))
        if discrepancy.kind == "state":
            others = verdict.signatures - {discrepancy.deviation or ""}
            courses.append(model_with(others)(capabilities).run(verdict.stream))
    return courses


def _failing_checks(
    verdict: Verdict, discrepancy: Discrepancy, courses: list[Expectation], bugs: frozenset[str]
) -> Iterator[list[Check]]:
    """The output of any catalogued bug that is not one of ``bugs`` counts as permitted."""
    if not courses:
        return
    stream, observation, kind = verdict.stream, verdict.observation, discrepancy.kind
    searches = {
        "error": calls.errors,
        "result": calls.values,
        "stray write": calls.writes,
        "pixels": calls.pixels,
    }
    for name, search in searches.items():
        if kind in (name, "state"):
            failing = search(stream, courses, observation)
            nearest = sorted(failing, key=lambda check: check.after < discrepancy.call)
            yield from ([check] for check in nearest)
    if kind == "state":
        later = [p.end for p in courses[0].passes if p.end and p.end >= discrepancy.call]
        ends = later[:MOST_PASSES]
    else:
        ends = [] if discrepancy.pass_end is None else [discrepancy.pass_end]
    for end in ends:
        passes = [each for course in courses for each in course.passes if each.end == end]
        if len(passes) < len(courses) or len({each.array for each in passes}) > 1:
            continue
        if feedback := [each for each in passes if isinstance(each, FeedbackPass)]:
            yield from FeedbackChecks(feedback, observation, discrepancy, bugs).search()
        else:
            selection = [each for each in passes if isinstance(each, SelectionPass)]
            yield from hit_checks(selection, observation, bugs)
    if kind == "overflow":
        yield from ([check] for check in calls.twins(stream, courses, observation))


def _recorded(verdict: Verdict, discrepancy: Discrepancy) -> list[Check]:
    observation = verdict.observation
    for each in verdict.expectation.passes:
        if each.end is not None and each.end == discrepancy.pass_end:
            result = observation.returned[each.end]
            assert isinstance(result, int)
            written = observation.contents.get(each.end, {}).get(each.array, ())
            counts_values = isinstance(each, FeedbackPass) and 0 <= result <= each.size
            words = observation.array(
                each.end, each.array, result if counts_values else len(written)
            )
            checksum = zlib.crc32(words.astype("<u4").tobytes())
            return [NotTheRecordedOutput(each.end, each.array, result, len(words), checksum)]
    if discrepancy.kind == "error":
        codes = tuple(code for _, code in calls.errors_read(verdict.stream, observation))
        return [NotTheRecordedErrors(len(verdict.stream), codes)]
    return []
