"""Replaying the recordings of a trace on a driver, and giving each pass its verdict."""

import bisect
from dataclasses import dataclass, field

from conformance.explaining.account import Explainer
from conformance.findings.triage import Triage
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
class ReplayedPass:
    traced: TracedPass
    status: str = SKIP  # as for a test; a skipped pass is not judged
    replayed: int | None = None
    findings: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # of those findings
    reasons: list[str] = field(default_factory=list)  # why it is not judged, or where it is wrong


def judge_passes(conversion: Conversion, triage: Triage, results: Results) -> list[ReplayedPass]:
    """Every pass, in the order of the trace. Findings go into the results."""
    replayed_passes = [
        replayed_pass
        for recording in conversion.recordings
        for replayed_pass in _judge_context(recording, conversion.unit, triage, results)
    ]
    return sorted(replayed_passes, key=lambda replayed_pass: replayed_pass.traced.first)


def _judge_context(
    recording: Recording, unit: str, triage: Triage, results: Results
) -> list[ReplayedPass]:
    if recording.core_profile is not None:
        results.account.errors += _in_a_core_profile(recording, unit)
        return []
    replayed_passes = [ReplayedPass(each) for each in recording.passes]
    for replayed_pass in replayed_passes:
        replayed_pass.reasons = [gap.describe(unit) for gap in replayed_pass.traced.gaps]
    judged = [
        replayed_pass for replayed_pass in replayed_passes if replayed_pass.traced.can_be_judged
    ]
    last = [replayed_pass.traced.arrivals[1] for replayed_pass in judged[-1:]]
    last += [recording.failed_entry] if recording.failed_entry is not None else []
    if not last:
        return replayed_passes
    stream, numbers, arrivals = recording.kept.through(max(last))
    try:
        verdict = triage.referee.judge(stream)
    except Refused as refusal:
        for replayed_pass in judged:
            replayed_pass.reasons = [f"{unit} {numbers[refusal.call or 0]}, {refusal.reason}"]
        return replayed_passes
    shaded = (
        replayed_pass.traced.arrivals[1]
        for replayed_pass in judged
        if replayed_pass.traced.own_shader
    )
    stood_in = {bisect.bisect_left(arrivals, each) for each in shaded}
    unjudged = (each.arrivals[1] for each in recording.passes if not each.can_be_judged)
    verdict = _without_values(verdict, stood_in)
    findings = triage.record(verdict, results)
    explainer = Explainer(
        triage.referee, verdict, lambda i: f"{unit} {numbers[i]}", results.account
    )
    explainer.explain(
        findings, stood_in | {bisect.bisect_left(arrivals, each) for each in unjudged}
    )
    for replayed_pass in judged:
        start, end = (
            bisect.bisect_left(arrivals, arrival) for arrival in replayed_pass.traced.arrivals
        )
        own = [
            each
            for each in verdict.judgement.discrepancies
            if (start < each.call <= end if each.pass_end is None else each.pass_end == end)
        ]
        _settle(replayed_pass, own, verdict, findings, results.strict)
        wrong = own if replayed_pass.status != SKIP else verdict.judgement.discrepancies
        first = {each.deviation or each.kind: each for each in reversed(wrong)}
        replayed_pass.reasons = [
            f"{unit} {numbers[each.call]}, {stream[each.call].name}: {each.message}"
            for each in sorted(first.values(), key=lambda each: each.call)
        ]
        if isinstance(returned := verdict.observation.returned.get(end), int):
            replayed_pass.replayed = returned
    return replayed_passes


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
    replayed_pass: ReplayedPass,
    own: list[Discrepancy],
    verdict: Verdict,
    found: list[Finding],
    strict: bool,
) -> None:
    labels = {each.deviation or each.cause for each in own}
    kinds = {each.family for each in own if not each.is_explained}
    findings = [
        each
        for each in found
        if each.case in labels or (not each.deviation and family_of(each.kind) in kinds)
    ]
    replayed_pass.findings = [finding.id for finding in findings]
    replayed_pass.names = list(dict.fromkeys(finding.name for finding in findings))
    if failure := verdict.observation.failure:
        # Nothing comes back from a driver that dies, so its other passes stay unjudged.
        if own:
            replayed_pass.status = CRASH if failure.kind == "crash" else TIMEOUT
    elif not own:
        replayed_pass.status = PASS
    elif any(each.status == NEW or (strict and each.status == KNOWN) for each in findings):
        replayed_pass.status = FAIL
    else:
        replayed_pass.status = EXPECTED_FAIL
