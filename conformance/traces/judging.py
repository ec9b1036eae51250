"""Replaying the recordings of a trace on a driver, and giving each pass its verdict."""

import bisect
from dataclasses import dataclass, field

from conformance.explaining.account import Explainer
from conformance.investigation import Investigator
from conformance.judge import Discrepancy
from conformance.judge.discrepancy import ARRAY, MARKER, family_of
from conformance.referee import Verdict
from conformance.traces.conversion import Conversion
from conformance.traces.recording import Recording, TracedPass
from reference import gl
from reference.errors import Refused
from reports.results import (
    CRASH,
    EXPECTED_FAIL,
    FAIL,
    KNOWN,
    NEW,
    PASS,
    SKIP,
    TIMEOUT,
    Finding,
    Results,
)


@dataclass
class Outcome:
    traced: TracedPass
    status: str = SKIP  # as for a test; a skipped pass is not judged
    replayed: int | None = None
    findings: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # of those findings
    reasons: list[str] = field(default_factory=list)  # why it is not judged, or where it is wrong


def judge_passes(
    conversion: Conversion, investigator: Investigator, results: Results
) -> list[Outcome]:
    """The outcome of every pass, in the order of the trace. Findings go into the results."""
    outcomes = [
        outcome
        for recording in conversion.recordings
        for outcome in _judge_context(recording, conversion.unit, investigator, results)
    ]
    return sorted(outcomes, key=lambda outcome: outcome.traced.first)


def _judge_context(
    recording: Recording, unit: str, investigator: Investigator, results: Results
) -> list[Outcome]:
    if recording.core_profile is not None:
        results.account.errors += _in_a_core_profile(recording, unit)
        return []
    outcomes = [Outcome(each) for each in recording.passes]
    for outcome in outcomes:
        outcome.reasons = [gap.describe(unit) for gap in outcome.traced.gaps]
    judged = [outcome for outcome in outcomes if outcome.traced.can_be_judged]
    last = [outcome.traced.arrivals[1] for outcome in judged[-1:]]
    last += [recording.failed_entry] if recording.failed_entry is not None else []
    if not last:
        return outcomes
    stream, numbers, arrivals = recording.kept.through(max(last))
    try:
        verdict = investigator.referee.judge(stream)
    except Refused as refusal:
        for outcome in judged:
            outcome.reasons = [f"{unit} {numbers[refusal.call or 0]}, {refusal.reason}"]
        return outcomes
    shaded = (outcome.traced.arrivals[1] for outcome in judged if outcome.traced.own_shader)
    stood_in = {bisect.bisect_left(arrivals, each) for each in shaded}
    unjudged = (each.arrivals[1] for each in recording.passes if not each.can_be_judged)
    verdict = _without_values(verdict, stood_in)
    findings = investigator.record(verdict, results)
    explainer = Explainer(
        investigator.referee, verdict, lambda i: f"{unit} {numbers[i]}", results.account
    )
    explainer.explain(
        findings, stood_in | {bisect.bisect_left(arrivals, each) for each in unjudged}
    )
    for outcome in judged:
        start, end = (bisect.bisect_left(arrivals, arrival) for arrival in outcome.traced.arrivals)
        own = [
            each
            for each in verdict.judgement.discrepancies
            if (start < each.call <= end if each.pass_end is None else each.pass_end == end)
        ]
        _settle(outcome, own, verdict, findings, results.strict)
        wrong = own if outcome.status != SKIP else verdict.judgement.discrepancies
        first = {each.deviation or each.kind: each for each in reversed(wrong)}
        outcome.reasons = [
            f"{unit} {numbers[each.call]}, {stream[each.call].name}: {each.message}"
            for each in sorted(first.values(), key=lambda each: each.call)
        ]
        if isinstance(returned := verdict.observation.returned.get(end), int):
            outcome.replayed = returned
    return outcomes


def _in_a_core_profile(recording: Recording, unit: str) -> list[str]:
    stream, numbers, _ = recording.kept.through(recording.kept.added)
    pairs = zip(numbers, stream, strict=True)
    entries = {each.args[0]: n for n, each in pairs if each.name == "glRenderMode"}
    return [
        f"{unit.capitalize()} {entries[mode]}: glRenderMode cannot work, since a core profile "
        f"has no {name} mode. Ask for the other profile at {unit} {recording.core_profile}."
        for mode, name in ((gl.FEEDBACK, "feedback"), (gl.SELECT, "selection"))
        if mode in entries
    ]


def _without_values(verdict: Verdict, ends: set[int]) -> Verdict:
    """Those of a shader that stood in are no concern of the program's."""
    found = verdict.judgement.discrepancies
    kept = [e for e in found if e.pass_end not in ends or e.record in (ARRAY, MARKER)]
    return verdict if len(kept) == len(found) else verdict.having(kept)


def _settle(
    outcome: Outcome, own: list[Discrepancy], verdict: Verdict, found: list[Finding], strict: bool
) -> None:
    labels = {each.deviation or each.cause for each in own}
    kinds = {each.family for each in own if not each.is_explained}
    findings = [
        each
        for each in found
        if each.case in labels or (not each.deviation and family_of(each.kind) in kinds)
    ]
    outcome.findings = [finding.id for finding in findings]
    outcome.names = list(dict.fromkeys(finding.name for finding in findings))
    if failure := verdict.observation.failure:
        # Nothing comes back from a driver that dies, so its other passes stay unjudged.
        if own:
            outcome.status = CRASH if failure.kind == "crash" else TIMEOUT
    elif not own:
        outcome.status = PASS
    elif any(each.status == NEW or (strict and each.status == KNOWN) for each in findings):
        outcome.status = FAIL
    else:
        outcome.status = EXPECTED_FAIL
