"""Judging streams on one driver, and turning each unexplained fault into a finding."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from conformance.deviations import DEVIATIONS, features, rewrites
from conformance.deviations.exact import law_label
from conformance.deviations.signature import has_signature
from conformance.deviations.suspects import FATAL, WORKAROUNDS
from conformance.deviations.trail import Trail
from conformance.drivers import Driver
from conformance.drivers.fitting import MODES, fitted
from conformance.drivers.logged import HANG_SECONDS
from conformance.findings import description, entry_points, history
from conformance.findings.clauses import clauses_of
from conformance.findings.search import MOST_SECONDS, Search, Shown, as_if_ignored, is_alike
from conformance.harness import inputs
from conformance.harness.provenance import driver_info, versions
from conformance.judge import Discrepancy
from conformance.judge.discrepancy import ARRAY, GEOMETRY
from conformance.referee import Referee, Verdict
from reference.calls_format import format_calls, format_history, parse_calls
from reference.clauses import CLAUSES
from reference.errors import Refused
from reference.stream import Stream
from reports.essentials import is_common
from reports.results import BASELINED, FLAKY, KNOWN, NEW, Finding, Fixed, Results

MOST_PER_STREAM = 6  # faults of one stream that are reduced, once one of them has proved new
SHORT_STREAM = 60  # calls: a user's stream of no more is shown as it is
LONG_STREAM = 400  # calls: one that does not reduce to these gives way to the catalogue's
SECONDS_FOR_KNOWN = 4.0


def _plainest_first(found: Discrepancy) -> tuple[bool, bool, int]:
    """A fault of the whole array is often the consequence of one in a record."""
    return found.record == ARRAY, found.family != GEOMETRY, found.call


def _is_it_again(found: Discrepancy, first: Discrepancy) -> bool:
    """In a rewritten stream, a fault is not yet put down to the bug that it was rewritten for."""
    return is_alike(found, first) or (found.kind, found.call) == (first.kind, first.call)


class Investigator:
    """``own_streams`` are a user's, which a finding then shows in the place of the catalogue's."""

    def __init__(
        self,
        driver: Driver,
        may_reduce: Callable[[], bool] = lambda: True,
        baseline: Sequence[Finding] = (),
        own_streams: bool = False,
        modes: Sequence[str] = MODES,
    ) -> None:
        self.driver, self.may_reduce, self.own_streams = driver, may_reduce, own_streams
        self.referee, self.modes = Referee(driver, baseline, modes), modes
        self.findings: dict[str, Finding] = {}  # by the label of their discrepancies

    def new_results(self, kind: str = "suite") -> Results:
        notes = [*self.driver.notes]
        if unanswered := ", ".join(sorted(self.driver.capabilities.unanswered)).replace("_", " "):
            notes.append(
                f"The driver gives no value for these, so no stream passes them: {unanswered}."
            )
        driver, modes = driver_info(self.driver), list(self.modes)
        return Results(driver, kind, modes=modes, notes=notes, versions=versions())

    def fitted(self, stream: Stream) -> Stream:
        """A generated stream, without what this driver lacks or this run leaves out."""
        return fitted(stream, self.driver.capabilities, self.modes)

    def check_entry_points(self, results: Results) -> None:
        results.decided[entry_points.CLAUSE] = 1
        if finding := entry_points.finding_of(self.driver.capabilities, self.modes):
            self.add(finding, results)

    def add(self, finding: Finding, results: Results) -> None:
        """For one that no verdict has."""
        listed = self.referee.listed_as(finding.case)
        results.add_finding(_as_listed(finding, listed) if listed else finding)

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
        found = {finding.id: finding for finding in self._findings_of(verdict)}
        for finding in found.values():
            results.add_finding(finding)
        return list(found.values())

    def _findings_of(self, verdict: Verdict) -> Iterator[Finding]:
        done: list[Discrepancy] = []
        is_new = False
        while not (is_new and (len(done) >= MOST_PER_STREAM or not self.may_reduce())):
            pending = [each for each in verdict.judgement.unexplained if each not in done]
            if not pending:
                break
            done.append(first := min(pending, key=_plainest_first))
            finding = self._investigate(*verdict.source_of(first))
            is_new |= finding.status == NEW
            yield finding
            if finding.is_a_pattern:
                verdict = self.referee.again(verdict)
            else:
                done += [each for each in pending if is_alike(each, first)]
        for found in verdict.judgement.discrepancies:
            if label := found.deviation or found.cause:
                yield self._finding(label, *verdict.source_of(found))

    def _finding(self, label: str, verdict: Verdict, found: Discrepancy) -> Finding:
        if label not in self.findings:
            listed = self.referee.listed_as(label)
            if found.deviation:
                finding = self._catalogued(found.deviation, (verdict, found))
            elif listed and listed.is_a_pattern:
                finding = self._from_baseline(listed, (verdict, found))
            else:
                finding = self._of_laws(label, (verdict, found))
            self.findings[label] = _as_listed(finding, listed) if listed else finding
        return self.findings[label]

    def _investigate(self, verdict: Verdict, found: Discrepancy) -> Finding:
        """A fault counts as its stream's only if a new process shows it."""
        search = Search(self.referee, (verdict, found), self.may_reduce)
        self.referee.logged.restart()
        again = search.alike_in(verdict.stream, True, _is_it_again)
        if not again:
            return self._with_history(verdict, found)
        if unexplained := [each for each in again if not each[1].is_explained]:
            return self._reduced(unexplained[0])
        return self._finding(again[0][1].deviation or again[0][1].cause or "", *again[0])

    def reduce(self, shown: Shown, seconds: float = MOST_SECONDS) -> Search:
        """A reused context is many times faster, but its result counts only if a new one agrees."""
        for fresh in (False, True):
            search = Search(self.referee, shown, self.may_reduce, seconds, fresh)
            if not fresh and (
                shown[1].kind in FATAL or not search.shown_by(shown[0].stream, False)
            ):
                continue
            verdict, found = search.reduce()
            self.referee.logged.restart()
            if confirmed := search.shown_by(verdict.stream, fresh=True):
                repeats = confirmed[1].values == found.values
                search.best = (confirmed[0], replace(confirmed[1], values=found.values * repeats))
                return search
        return Search(self.referee, shown, self.may_reduce, fresh=True)

    def _reduced(self, shown: Shown) -> Finding:
        if shown[1].kind == "timeout" and self.referee.logged.hangs > 2:
            self.driver.timeout = min(self.driver.timeout, 2 * HANG_SECONDS)
        search = self.reduce(shown)
        if search.is_reduced and (cause := search.cut_short()):
            label = cause[1].deviation or cause[1].cause
            if not (cause[1].deviation and has_signature(cause[1].deviation)):
                return self._finding(label, *cause) if label else self._reduced(cause)
        finding = self._described(search)
        if not all(map(is_common, finding.essentials)):
            finding.components += [e for e in shown[1].components if e not in finding.components]
        if listed := self.referee.listed_as(*sorted(search.kin)):
            finding = replace(_as_listed(finding, listed), case=finding.case)
            finding.id = f"{listed.name}-{finding.case}"
        self.referee.learn(finding, listed=listed is not None)
        return self.findings.setdefault(finding.case, finding)

    def _described(self, search: Search) -> Finding:
        essentials = search.essentials()
        if earlier := self.referee.pattern_of(search.in_other_guise()):
            search.kin.add(earlier.case)
            shared = [each for each in essentials if each in earlier.essentials]
            is_whole = all(each in shared or is_common(each) for each in earlier.essentials)
            essentials = shared if is_whole else essentials
        ignored = as_if_ignored(self.referee, search.best[0], essentials)
        finding = description.describe(self.referee, *search.best, essentials, ignored)
        if not search.is_reduced:
            finding = description.as_unreduced(finding, *search.best)
        elif earlier:
            finding = description.under(finding, earlier.clause, finding.depends_on, earlier.topics)
        finding.kin = sorted(search.kin)
        finding.neighbours = sorted(search.neighbours() - search.kin)
        return finding

    def _with_history(self, verdict: Verdict, found: Discrepancy) -> Finding:
        """No fault is dropped: it is reduced with the streams before it, or saved with them."""
        label = f"late-{found.kind}-{found.record}".strip("-").replace(" ", "-")
        if label not in self.findings:
            search = history.HistorySearch(self.referee, [*verdict.history], found, self.may_reduce)
            shown = search.reduce() if verdict.history else None
            if shown and len(shown[0].history) == 1:
                return self._reduced(shown)
            verdict, found = shown or (verdict, found)
            finding = description.describe(self.referee, verdict, replace(found, cause=label))
            runs = verdict.history if shown else history.latest(verdict.history)
            finding.history, finding.program = format_history(runs) if runs else "", ""
            finding.is_flaky = not shown
            finding.summary = description.of_history(finding.summary, runs, repeats=bool(shown))
            finding.status = NEW if shown or found.kind == "crash" else FLAKY
            listed = self.referee.listed_as(label)
            self.findings[label] = _as_listed(finding, listed) if listed else finding
        return self.findings[label]

    def _of_laws(self, label: str, shown: Shown) -> Finding:
        laws = [law for law in self.referee.laboratory.exact.laws if law_label(law.field) == label]
        plain = self.referee.assess(*self.referee.probes.calibration)
        shown = next(((plain, e) for e in plain.judgement.discrepancies if e.cause == label), shown)
        search = self.reduce(shown)
        return description.describe(self.referee, *search.best, search.essentials(), laws=laws)

    def _from_baseline(self, listed: Finding, shown: Shown) -> Finding:
        own = self.referee.judge(parse_calls(listed.stream))
        again = [(own, each) for each in own.judgement.discrepancies if each.cause == listed.case]
        verdict, found = again[0] if again else shown
        finding = description.describe(
            self.referee, *verdict.source_of(found), listed.essentials, listed.as_if_ignored
        )
        return replace(finding, values=listed.values)

    def _catalogued(self, name: str, shown: Shown) -> Finding:
        entry, probes = DEVIATIONS[name], self.referee.probes
        essentials = sorted(features.features_of(entry.stream))
        is_of_other_mode = self.fitted(entry.stream) != entry.stream and len(self.modes) == 1
        wants_own = self.own_streams or is_of_other_mode
        if wants_own and len(shown[0].stream) > SHORT_STREAM:
            shown = self.reduce(shown, SECONDS_FOR_KNOWN).best
        is_own = wants_own and len(shown[0].stream) <= LONG_STREAM
        verdict, found = shown if is_own else probes.shown[name]
        finding = description.describe_catalogued(self.referee, verdict, found, entry, essentials)
        finding.status = KNOWN if name in self.referee.expected else NEW
        finding.source = entry.source * bool(entry.family.release_of(self.driver.identity))
        finding.depends_on, finding.topics = description.dependencies(probes.shown[name], entry)
        if entry.mode not in self.modes and not entry.clause.startswith("driver."):
            finding.clause = clauses_of(verdict, found, essentials).clause
        if self.own_streams and not is_own:
            finding.detail += " (This is the catalogue's stream: yours stayed too long to show.)"
        if entry.workaround and (rewritten := self._worked_around(name, verdict.stream)):
            finding.workaround, finding.rewritten = entry.workaround, format_calls(rewritten)
        return finding

    def _worked_around(self, name: str, stream: Stream) -> Stream | None:
        """Only if this driver then shows no bug but others whose output is known exactly."""
        with contextlib.suppress(Refused):
            if name in WORKAROUNDS:
                edits = WORKAROUNDS[name](Trail(stream, self.driver.capabilities))
                rewritten = rewrites.edited(stream, edits).stream
            else:
                rewritten = self.referee.probes.without_trigger(DEVIATIONS[name], stream)
            left = {
                each.deviation for each in self.referee.judge(rewritten).judgement.discrepancies
            }
            if name not in left and all(each and has_signature(each) for each in left):
                return rewritten
        return None

    def can_probe(self, name: str) -> bool:
        return name in self.referee.probes.answers

    def probe_verdict(self, name: str) -> Verdict:
        probes = self.referee.probes
        answer = probes.answers[name]
        if (stream := self.fitted(answer.stream)) != answer.stream:
            return self.referee.judge(stream)
        verdict = self.referee.again(answer)
        if name not in probes.shown or any(
            e.deviation == name for e in verdict.known + verdict.new
        ):
            return verdict
        return verdict.having([*verdict.judgement.discrepancies, probes.shown[name][1]])

    def probe(self, name: str) -> Finding | None:
        """What a catalogued deviation's own stream shows of it on this driver."""
        shown = self.referee.probes.shown.get(name)
        return shown and self._finding(name, *shown)

    def fixed(self, name: str) -> Fixed | None:
        """Only if nothing at all is wrong with its stream: another bug could mask it."""
        entry, probes = DEVIATIONS[name], self.referee.probes
        was_due = name in self.referee.expected and entry.was_there_before(self.driver.identity)
        is_clear = name in probes.answers and not probes.answers[name].judgement.discrepancies
        return Fixed(name, entry.clause, entry.summary) if was_due and is_clear else None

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


def _as_listed(finding: Finding, listed: Finding) -> Finding:
    remark = " ".join(filter(None, (finding.remark, listed.remark)))
    named = finding.id if finding.deviation else listed.id
    return replace(finding, id=named, case=listed.case, status=BASELINED, remark=remark)
