"""Judging a stream on a driver, with the bugs that were met before told apart from new ones."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from conformance.deviations import expected_on
from conformance.deviations.exact import Exact, law_label
from conformance.deviations.experiments import Modelled, Recognizer
from conformance.deviations.lookalikes import BesideItsLike, Lookalike, Lost
from conformance.deviations.probing import Foresee, Probes
from conformance.deviations.signature import has_signature
from conformance.deviations.suspects import Pattern, Suspect
from conformance.deviations.verdict import Verdict
from conformance.drivers import Driver
from conformance.drivers.fitting import MODES, missing_for
from conformance.drivers.logged import LoggedDriver
from conformance.judge.discrepancy import ENTRY_POINTS
from conformance.observation import Observation
from reference.calls_format import parse_calls
from reference.errors import Refused
from reference.stream import Stream
from reports.results import Finding

__all__ = ["Referee", "Verdict"]

TRIES = 3  # for a baseline's stream: a bug that reads stale memory does not show every time
MANY_BUGS = 3  # new ones, each with a rare essential of its own


class Referee:
    """The first stream that fails makes it run the catalogue's streams, and the baseline's."""

    def __init__(
        self, driver: Driver, baseline: Sequence[Finding] = (), modes: Sequence[str] = MODES
    ) -> None:
        self.driver, self.baseline, self.modes = driver, baseline, modes
        self.capabilities = driver.capabilities
        self.expected = expected_on(driver.identity)
        self.logged = LoggedDriver(driver)
        self.foresee: Foresee = lambda *_: None
        self.is_thorough = True  # about each bug, even where there are many
        self._learned: list[Suspect] = []
        self._lookalikes: list[Lookalike] = []
        self._excused: set[str] = set()

    def judge(self, stream: Stream, *, fresh: bool = True, naming: bool = True) -> Verdict:
        """Run a stream and judge it. Raise Refused, and run nothing, if the model refuses it.

        ``naming`` is still accepted; a bug that the driver shows has its name either way.
        """
        if "probes" in vars(self):
            return self._with_laws(self.recognizer.judge(stream, fresh))
        verdict = self._plain.judge(stream, fresh)
        return self.again(verdict) if verdict.judgement.discrepancies else verdict

    def modelled(self, stream: Stream) -> Modelled:
        return stream, self.probes.recognizer.exact.model(stream)

    def assess(self, stream: Stream, observation: Observation) -> Verdict:
        """Judge what the driver made of a stream earlier."""
        return self.explained(self.recognizer.exact.assess(stream, observation))

    def explained(self, verdict: Verdict) -> Verdict:
        """With each fault put down to its bug, where an experiment shows that."""
        return self._with_laws(self.recognizer.explained(verdict, verdict.was_fresh))

    def _with_laws(self, verdict: Verdict) -> Verdict:
        """A value that is wrong in every record is so in spoiled ones, which cannot show it."""
        found, exact = verdict.judgement.discrepancies, self.probes.recognizer.exact
        is_spoiled = any(each.deviation and not has_signature(each.deviation) for each in found)
        if not (exact.laws and is_spoiled and "feedback" in self.modes):
            return verdict
        plain = exact.assess(*self.probes.calibration)
        labels = {each.cause for each in found} | {None}
        lacking = {e.cause: e for e in plain.judgement.discrepancies if e.cause not in labels}
        sources = {replace(e, call=0, pass_end=None): (plain, e) for e in lacking.values()}
        return replace(verdict.having([*found, *sources]), sources={**verdict.sources, **sources})

    def again(self, verdict: Verdict) -> Verdict:
        """The same answer, in the light of what has been learned since."""
        anew = self.recognizer.exact.reassessed(verdict)
        return self.explained(replace(anew, history=verdict.history, reruns=verdict.reruns))

    def assess_plainly(self, stream: Stream, observation: Observation) -> Verdict:
        """Judge by the specification alone, as if there were no catalogue."""
        return self._plain.exact.assess(stream, observation)

    def check(self, stream: Stream) -> None:
        """Raise Refused if the model refuses the stream."""
        self._plain.exact.model(stream)

    def learn(self, finding: Finding, *, listed: bool = False) -> None:
        """From now on, put failures like this one down to it."""
        self._learned.append(Pattern(finding))
        self.logged.saves_spare_work = True  # each such failure takes an experiment
        self._excused |= {finding.case} if listed else set()
        if not listed and (lookalike := Lookalike.of(finding)):
            self._lookalikes.append(lookalike)

    @property
    def is_hurried(self) -> bool:
        """Among many new bugs, reducing each for every part that it spoils takes most of a run."""
        return not self.is_thorough and len({e.key for e in self._lookalikes}) >= MANY_BUGS

    def pattern_of(self, case: str | None) -> Finding | None:
        patterns = (each for each in self.recognizer.suspects if isinstance(each, Pattern))
        return next((each.finding for each in patterns if each.finding.case == case), None)

    @property
    def _plain(self) -> Recognizer:
        return Recognizer(self.logged, Exact(self.capabilities), expected=self.expected)

    @cached_property
    def probes(self) -> Probes:
        probes = Probes(self._plain, self.foresee)
        if probes.shown:
            self.logged.restart()  # some of those streams corrupt memory
        return probes

    @cached_property
    def listed(self) -> list[Finding]:
        """The baseline's findings that this driver still has."""
        with self.logged.remembering(does=False):  # each try must be a run of its own
            return [finding for finding in self.baseline if self._shows(finding)]

    def listed_as(self, *labels: str) -> Finding | None:
        return next((each for each in self.listed if each.case in labels), None)

    @property
    def recognizer(self) -> Recognizer:
        catalogued = self.probes.recognizer
        patterns = [Pattern(each) for each in self.listed if each.is_a_pattern]
        labels = {each.deviation or each.case for each in self.listed} | self._excused
        lookalikes = self._lookalikes * self.is_hurried
        likely = [kind(e.finding, e.key) for kind in (Lost, BesideItsLike) for e in lookalikes]
        suspects = [*catalogued.suspects, *patterns, *likely, *self._learned, *lookalikes]
        return replace(catalogued, suspects=suspects, listed=frozenset(labels))

    def _shows(self, finding: Finding) -> bool:
        if finding.kind == ENTRY_POINTS:
            missing = missing_for(self.capabilities, self.modes)
            return bool(missing) and set(missing) <= set(finding.components)
        recognizer = self.probes.recognizer
        if finding.deviation:
            return finding.deviation in self.probes.shown
        if finding.laws:
            laws = {
                str(law) for law in recognizer.exact.laws if law_label(law.field) == finding.case
            }
            return bool(laws) and laws <= set(finding.laws)
        if not finding.is_a_pattern:
            return True  # one that needs a history, or luck, cannot be asked for
        stream, pattern = parse_calls(finding.stream), Pattern(finding)
        with contextlib.suppress(Refused), self.logged.for_short_streams():
            for _ in range(TRIES):
                for found in recognizer.judge(stream, fresh=True).judgement.unexplained:
                    # Another wrong value is another bug. None is recorded for one that varies.
                    is_same = not finding.values or found.has_values(finding.values)
                    if is_same and pattern.is_like(found):
                        return True
        return False
