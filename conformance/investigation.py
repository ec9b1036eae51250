"""From a discrepancy to a finding: confirm it, reduce its stream, and gather the evidence."""

import os
import re
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property

from conformance.deviations import DEVIATIONS
from conformance.drivers import Driver
from conformance.evidence import comparison_of
from conformance.judge import Discrepancy
from conformance.reduction import Reducer
from conformance.referee import Referee, Verdict
from conformance.reproducer import c_program
from reference.calls_format import format_calls
from reference.errors import Refused
from reference.expectation import Raised
from reference.stream import Stream
from reports.results import KNOWN, NEW, DriverInfo, Finding, Fixed, Results

MOST_ATTEMPTS = 600  # streams run to reduce one case
MOST_SECONDS = 40
HANG_SECONDS = 1.0  # how long a candidate may take once the stream is known to hang
FULL_REDUCTIONS, FATAL_REDUCTIONS = 6, 2  # of one kind, before more of it are grouped or hurried
HURRIED_ATTEMPTS = 60
FATAL = ("crash", "timeout")
_STRUCTURAL = {"missing", "extra", "records"}
_DRIVER_VARIABLES = re.compile(
    r"GALLIUM_DRIVER|MESA_\w*OVERRIDE|LIBGL_ALWAYS_SOFTWARE|DRI_PRIME|__(EGL|GLX|NV)_.*"
)


def driver_info(driver: Driver) -> DriverInfo:
    given = dict(getattr(getattr(driver, "options", None), "environment", ()))
    inherited = {
        name: value for name, value in os.environ.items() if _DRIVER_VARIABLES.fullmatch(name)
    }
    environment = inherited | given if driver.identity.is_real else {}
    return DriverInfo(**asdict(driver.identity), environment=environment)


def alike(first: Discrepancy, second: Discrepancy) -> bool:
    """Whether two discrepancies could have one cause."""
    if first.deviation or second.deviation:
        return first.deviation == second.deviation
    return first.kind == second.kind or {first.kind, second.kind} <= _STRUCTURAL


def _side_effects(verdict: Verdict) -> set[object]:
    """What a reduction must not bring in, or it could end at a different bug."""
    errors = {e.clauses for e in verdict.expectation.events if isinstance(e, Raised)}
    unfinished = {"unfinished"} if any(p.end is None for p in verdict.expectation.passes) else set()
    return {*errors, *unfinished, *verdict.triggers}


class Investigator:
    """Judges streams on one driver, and adds what it learns to some results."""

    def __init__(self, driver: Driver, may_reduce: Callable[[], bool] = lambda: True) -> None:
        self.driver, self.may_reduce = driver, may_reduce
        self.referee = Referee(driver)
        self.repeats: Counter[str] = Counter()
        self.reductions: Counter[str] = Counter()  # by kind
        self.findings: dict[str, Finding] = {}
        self._verdicts: dict[str, Verdict] = {}
        self._probes: dict[str, Finding | None] = {}

    def new_results(self, kind: str = "suite") -> Results:
        return Results(driver_info(self.driver), kind)

    def examine(
        self, stream: Stream, results: Results, *, focus: tuple[str, ...] = (), fresh: bool = False
    ) -> list[Finding]:
        """Judge a stream and return its findings. Raise Refused if the model refuses it.

        A new finding is put down to a clause of ``focus`` if one still bears on the reduced case.
        """
        verdict = self.referee.judge(stream, fresh=fresh, naming=False)
        if verdict.new and not fresh:
            verdict = self._confirm(verdict, results)
        return self.record(verdict, results, focus)

    def _confirm(self, verdict: Verdict, results: Results) -> Verdict:
        again = self.referee.judge(verdict.stream, naming=False)
        if not again.new:
            self.driver.close()
            first = verdict.new[0]
            results.notes.append(
                f"Not counted, because a new context did not repeat it ({first.clause}): "
                + first.message
            )
        return again

    def record(
        self, verdict: Verdict, results: Results, focus: tuple[str, ...] = ()
    ) -> list[Finding]:
        """Add a verdict from a new context to the results, reducing what is wrong in it."""
        judgement = verdict.judgement
        results.streams += 1
        results.primitives += judgement.primitives
        results.undecided += judgement.undecided
        for clause, count in judgement.decided.items():
            results.decided[clause] = results.decided.get(clause, 0) + count
        distinct: list[Discrepancy] = []
        for each in verdict.new + verdict.known:
            if not any(alike(each, other) for other in distinct):
                distinct.append(each)
        found = {f.id: f for f in (self._finding(verdict, each, focus) for each in distinct)}
        for finding in found.values():
            results.add_finding(finding)
        return list(found.values())

    def _finding(
        self, verdict: Verdict, discrepancy: Discrepancy, focus: tuple[str, ...]
    ) -> Finding:
        if name := discrepancy.deviation:
            if name not in self.findings:
                own = self.probe(name)
                if own is None and name in verdict.expected:
                    verdict, discrepancy = self.reduce(verdict, discrepancy)
                self.findings[name] = own or self.describe(verdict, discrepancy)
            return self.findings[name]
        if same := self._already_explained(discrepancy):
            return same
        self.reductions[discrepancy.kind] += 1
        verdict, discrepancy = self.reduce(verdict, discrepancy)
        if (named := self.referee.named(verdict)) is not verdict:
            same_kind = [each for each in named.new if each.kind == discrepancy.kind]
            others = {each.kind for each in verdict.new} - {discrepancy.kind}
            rest = [each for each in named.new if each.kind not in others]
            verdict, discrepancy = named, (same_kind or rest or named.new)[0]
        finding = self.describe(verdict, discrepancy, focus)
        self.repeats[finding.id] += 1
        self.findings[finding.id] = finding
        return finding

    def _already_explained(self, discrepancy: Discrepancy) -> Finding | None:
        """One bug may fail every test. Once its kind is reduced often, take it for the same."""
        kind = discrepancy.kind
        if self.reductions[kind] < (FATAL_REDUCTIONS if kind in FATAL else FULL_REDUCTIONS):
            return None
        if kind == "timeout":
            self.driver.timeout = min(self.driver.timeout, 2 * HANG_SECONDS)
        same_kind = [
            each for each in self.findings.values() if each.kind == kind and each.status == NEW
        ]
        related = [each for each in same_kind if each.clause in discrepancy.clauses]
        return max(related, key=lambda each: self.repeats[each.id], default=None)

    def reduce(self, verdict: Verdict, discrepancy: Discrepancy) -> tuple[Verdict, Discrepancy]:
        """The smallest stream found that shows a like discrepancy in a new context."""
        best = [(verdict, discrepancy)]
        deadline, attempts = time.monotonic() + MOST_SECONDS, 0
        usual_timeout = self.driver.timeout
        hurried = self.reductions[discrepancy.kind] > FULL_REDUCTIONS
        most_attempts = HURRIED_ATTEMPTS if hurried else MOST_ATTEMPTS

        def shown(stream: Stream, fresh: bool) -> tuple[Verdict, Discrepancy] | None:
            try:
                again = self.referee.judge(stream, fresh=fresh, naming=False)
            except Refused:
                return None
            if not _side_effects(again) <= _side_effects(verdict):
                return None
            return next(
                ((again, d) for d in again.judgement.discrepancies if alike(d, discrepancy)), None
            )

        def still_fails(stream: Stream) -> bool:
            nonlocal attempts
            attempts += 1
            if found := shown(stream, fresh=not reuse):
                best.append(found)
            return found is not None

        def may_go_on() -> bool:
            return attempts < most_attempts and time.monotonic() < deadline and self.may_reduce()

        # A reused context is many times faster, but its result counts only if a new one agrees.
        for reuse in (True, False):
            del best[1:]
            if reuse and (discrepancy.kind in FATAL or not shown(verdict.stream, fresh=False)):
                continue
            attempts = 0
            if discrepancy.kind == "timeout":
                self.driver.timeout = min(usual_timeout, HANG_SECONDS)
            try:
                Reducer(verdict.stream, still_fails, may_go_on, discrepancy.call).reduce()
            finally:
                self.driver.timeout = usual_timeout
            if confirmed := shown(best[-1][0].stream, fresh=True):
                return confirmed
        return verdict, discrepancy

    def describe(
        self, verdict: Verdict, discrepancy: Discrepancy, focus: tuple[str, ...] = ()
    ) -> Finding:
        entry = DEVIATIONS.get(discrepancy.deviation or "")
        if entry:
            name, clause, summary = entry.id, entry.clause, entry.summary
        else:
            clause = next(
                (each for each in discrepancy.clauses if each in focus), discrepancy.clause
            )
            culprit = verdict.stream[discrepancy.call].name
            what = (
                f"{discrepancy.kind}-{culprit}" if discrepancy.kind in FATAL else discrepancy.kind
            )
            name, summary = f"{clause}-{what}".replace(" ", "-"), discrepancy.message
        detail, expectation, call = discrepancy.message, verdict.expectation, discrepancy.pass_end
        if discrepancy.kind == "state":
            # The layered model went the driver's way; show how that differs from the right way.
            plain = self.referee.assess_plainly(verdict.stream, verdict.observation)
            first = next(iter(plain.judgement.discrepancies), discrepancy)
            detail, expectation, call = first.message, plain.expectation, first.pass_end
        driver = self.driver
        return Finding(
            name,
            KNOWN if discrepancy.deviation in verdict.expected else NEW,
            clause,
            discrepancy.kind,
            summary,
            detail,
            format_calls(verdict.stream),
            discrepancy.call,
            discrepancy.deviation,
            None if call is None else comparison_of(expectation, verdict.observation, call),
            c_program(verdict, discrepancy, driver.identity, driver.capabilities, summary),
        )

    def can_probe(self, name: str) -> bool:
        entry = DEVIATIONS[name]
        try:
            ruined_by = self.referee.check(entry.stream)
        except Refused:
            return False
        if not entry.avoids and ruined_by & self.avoided:
            return False
        return entry.colors in ("", "index" if self.driver.capabilities.color_index else "rgba")

    def probe_verdict(self, name: str) -> Verdict:
        if name not in self._verdicts:
            self._verdicts[name] = self.referee.judge(DEVIATIONS[name].stream)
        return self._verdicts[name]

    def probe(self, name: str) -> Finding | None:
        """What a catalogued deviation's own stream shows of it on this driver."""
        if name not in self._probes:
            self._probes[name] = None
            if self.can_probe(name):
                verdict = self.probe_verdict(name)
                shown = [each for each in verdict.judgement.discrepancies if each.deviation == name]
                self._probes[name] = self.describe(verdict, shown[0]) if shown else None
        return self._probes[name]

    def fixed(self, name: str) -> Fixed | None:
        entry = DEVIATIONS[name]
        hidden = name in self.referee.expected and self.can_probe(name) and not self.probe(name)
        if hidden and not self.probe_verdict(name).observation.failure:
            return Fixed(name, entry.clause, entry.summary)
        return None

    @cached_property
    def avoided(self) -> frozenset[str]:
        """The bugs of this driver that ruin the whole output. Generators steer around them."""
        ruinous = [name for name in sorted(self.referee.expected) if DEVIATIONS[name].avoids]
        return frozenset(name for name in ruinous if not self.fixed(name))

    def steering_notes(self) -> list[str]:
        entries = (DEVIATIONS[name] for name in sorted(self.avoided))
        return [f"Not generated on this driver, because of {e.id}: {e.avoids}." for e in entries]
