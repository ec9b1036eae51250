"""Judging streams on one driver, and adding what they show to a run's results."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from conformance.deviations import DEVIATIONS
from conformance.drivers import Driver
from conformance.drivers.fitting import MODES, fitted
from conformance.drivers.provenance import driver_info, versions
from conformance.findings import entry_points, inputs
from conformance.findings.causes import Causes, as_listed
from conformance.referee import Referee, Verdict
from reference.clauses import CLAUSES
from reference.stream import Stream
from reports.results import DriverInfo, Finding, Results

HURRIED = (
    "Many failures were new. So a later failure that went away without a finding's rarest "
    "essential was put down to that finding, and not reduced. The deep profile reduces each, and "
    "so does a run that writes a baseline."
)


class Triage:
    """``own_streams`` are a user's, which a finding then shows in the place of the catalogue's."""

    def __init__(
        self,
        driver: Driver,
        may_reduce: Callable[[], bool] = lambda: True,
        baseline: Sequence[Finding] = (),
        own_streams: bool = False,
        modes: Sequence[str] = MODES,
    ) -> None:
        self.driver, self.may_reduce = driver, may_reduce
        self.referee, self.modes = Referee(driver, baseline, modes), modes
        self.causes = Causes(self.referee, may_reduce, own_streams)

    def new_results(self, kind: str = "suite") -> Results:
        notes = [*self.driver.notes]
        if unanswered := ", ".join(sorted(self.driver.capabilities.unanswered)).replace("_", " "):
            notes.append(
                f"The driver gives no value for these, so no stream passes them: {unanswered}."
            )
        driver, modes = replace(self._driver_info), list(self.modes)
        return Results(driver, kind, modes=modes, notes=notes, versions=versions())

    @cached_property
    def _driver_info(self) -> DriverInfo:
        return driver_info(self.driver)

    def fitted(self, stream: Stream) -> Stream:
        """A generated stream, without what this driver lacks or this run leaves out."""
        return fitted(stream, self.driver.capabilities, self.modes)

    def check_entry_points(self, results: Results) -> None:
        results.decided[entry_points.CLAUSE] = 1
        if finding := entry_points.finding_of(self.driver, self.modes):
            self.add(finding, results)

    def add(self, finding: Finding, results: Results) -> None:
        """For one that no verdict has."""
        listed = self.referee.listed_as(finding.case)
        results.add_finding(as_listed(finding, listed) if listed else finding)

    def wants_more(self, results: Results) -> bool:
        """Whether a test with these results should go on."""
        return True

    def examine(self, stream: Stream, results: Results, *, fresh: bool = False) -> list[Finding]:
        """Judge a stream and return its findings. Raise Refused if the model refuses it."""
        return self.record(self.referee.judge(stream, fresh=fresh), results)

    def record(self, verdict: Verdict, results: Results) -> list[Finding]:
        """Add a verdict to the results, with a finding for each bug in it."""
        judgement = verdict.judgement
        results.streams += 1
        results.primitives += judgement.primitives
        results.undecided += judgement.undecided
        results.inputs.note_called(inputs.called_in_passes(verdict))
        for clause, count in judgement.decided.items():
            if CLAUSES[clause].mode in self.modes:
                results.decided[clause] = results.decided.get(clause, 0) + count
        results.notes += sorted(judgement.liberties.difference(results.notes))
        found = {finding.id: finding for finding in self.causes.findings_of(verdict)}
        for finding in found.values():
            results.add_finding(finding)
        results.notes += [HURRIED] * (self.referee.is_hurried and HURRIED not in results.notes)
        return list(found.values())

    def can_probe(self, name: str) -> bool:
        return name in self.referee.probes.answers

    def probe(self, name: str) -> Finding | None:
        """What a catalogued deviation's own stream shows of it on this driver."""
        shown = self.referee.probes.shown.get(name)
        return shown and self.causes.finding(name, *shown)

    @cached_property
    def avoided(self) -> frozenset[str]:
        """The bugs of this driver that ruin the whole output. Generators steer around them."""
        return frozenset(name for name in self.referee.probes.shown if DEVIATIONS[name].avoids)

    def steering_notes(self) -> list[str]:
        entries = (DEVIATIONS[name] for name in sorted(self.avoided))
        return [f"Not generated on this driver, because of {e.id}: {e.avoids}." for e in entries]

    @property
    def stale(self) -> list[str]:
        """The baseline's findings that no longer show as they are listed."""
        listed = {each.name for each in self.referee.listed}
        return list(dict.fromkeys(e.name for e in self.referee.baseline if e.name not in listed))
