"""Putting each fault of a verdict down to one finding, which is reduced when it is first met."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from conformance.deviations.exact import law_label
from conformance.drivers.logged import HANG_SECONDS
from conformance.findings import catalogued, description, history
from conformance.findings.clauses import clauses_of
from conformance.findings.ignoring import as_if_ignored
from conformance.findings.relatives import Relatives
from conformance.findings.search import (
    MOST_SECONDS,
    NEARLY_REDUCED,
    Search,
    Shown,
    is_alike,
    reduced,
    reduced_at_once,
)
from conformance.judge import Discrepancy
from conformance.judge.discrepancy import ARRAY, GEOMETRY
from conformance.referee import Referee, Verdict
from reference.calls_format import format_history, parse_calls
from reports.analysis.essentials import is_common
from reports.results import BASELINED, FLAKY, NEW, Finding

MOST_PER_STREAM = 6  # faults of one stream that are reduced, once one of them has proved new
HURRIED_SECONDS = 8.0  # for one reduction


def _plainest_first(found: Discrepancy) -> tuple[bool, bool, int]:
    """A fault of the whole array is often the consequence of one in a record."""
    return found.record == ARRAY, found.family != GEOMETRY, found.call


def _is_it_again(found: Discrepancy, first: Discrepancy) -> bool:
    """In a rewritten stream, a fault is not yet put down to the bug that it was rewritten for."""
    return is_alike(found, first) or (found.kind, found.call) == (first.kind, first.call)


def as_listed(finding: Finding, listed: Finding) -> Finding:
    remark = " ".join(filter(None, (finding.remark, listed.remark)))
    named = finding.id if finding.deviation else listed.id
    return replace(finding, id=named, case=listed.case, status=BASELINED, remark=remark)


class Causes:
    def __init__(self, referee: Referee, may_reduce: Callable[[], bool], own_streams: bool) -> None:
        self.referee, self.may_reduce, self.own_streams = referee, may_reduce, own_streams
        self.findings: dict[str, Finding] = {}  # by the label of their discrepancies
        self.relatives = Relatives()

    def findings_of(self, verdict: Verdict) -> Iterator[Finding]:
        done: list[Discrepancy] = []
        is_new = False
        while not (is_new and (len(done) >= MOST_PER_STREAM or not self.may_reduce())):
            pending = [each for each in verdict.judgement.unexplained if each not in done]
            if not pending:
                break
            first = min(pending, key=_plainest_first)
            if self._reduce_a_relative(*verdict.source_of(first)):
                verdict = self.referee.again(verdict)
                continue
            done.append(first)
            finding = self._confirmed(*verdict.source_of(first))
            is_new |= finding.status == NEW
            yield finding
            if finding.is_a_pattern:
                verdict = self.referee.again(verdict)
            else:
                done += [each for each in pending if is_alike(each, first)]
        for found in verdict.judgement.discrepancies:
            if label := found.deviation or found.cause:
                yield self.finding(label, *verdict.source_of(found))

    def finding(self, label: str, verdict: Verdict, found: Discrepancy) -> Finding:
        if label not in self.findings:
            listed = self.referee.listed_as(label)
            if found.deviation:
                finding = catalogued.finding_of(
                    self.referee,
                    found.deviation,
                    (verdict, found),
                    self.own_streams,
                    self.may_reduce,
                )
            elif listed and listed.is_a_pattern:
                finding = self._from_baseline(listed, (verdict, found))
            else:
                finding = self._of_laws(label, (verdict, found))
            self.findings[label] = as_listed(finding, listed) if listed else finding
        return self.findings[label]

    def _reduce_a_relative(self, verdict: Verdict, found: Discrepancy) -> bool:
        """Says whether there was one. It takes an experiment to put this fault down to it."""
        for short, fault in self.relatives.take(verdict, found) if self.may_reduce() else ():
            is_open = fault in self.referee.again(short).judgement.unexplained
            if is_open and self._in_a_hurry((short, fault)):
                return True
            for shown in self._in_a_new_process(short, fault) if is_open else ():
                if not shown[1].is_explained:
                    self._reduced(shown)
                    return True
        return False

    def _in_a_new_process(self, verdict: Verdict, found: Discrepancy) -> list[Shown]:
        search = Search(self.referee, (verdict, found), self.may_reduce)
        self.referee.logged.restart()
        # With less time, a slow stream that was held up once would be confirmed as a hang.
        return search.alike_in(verdict.stream, True, _is_it_again, patiently=True)

    def _when_rewritten(self, verdict: Verdict, found: Discrepancy) -> list[Shown]:
        """The first experiments may have run out. Further ones then carry the fault on."""
        self.referee.logged.restart()
        anew = self.referee.judge(verdict.stream)
        moved = (e for e in anew.judgement.discrepancies if e in anew.sources)
        return [anew.source_of(each) for each in moved if _is_it_again(each, found)]

    def _confirmed(self, verdict: Verdict, found: Discrepancy) -> Finding:
        """A fault counts as its stream's only if a new process shows it."""
        if finding := self._in_a_hurry((verdict, found)):
            return finding
        again = self._in_a_new_process(verdict, found) or self._when_rewritten(verdict, found)
        if not again:
            return self._with_history(verdict, found)
        if unexplained := [each for each in again if not each[1].is_explained]:
            return self._reduced(unexplained[0], was_reused=not verdict.was_fresh)
        return self.finding(again[0][1].deviation or again[0][1].cause or "", *again[0])

    def _in_a_hurry(self, shown: Shown) -> Finding | None:
        if not self.referee.is_hurried:
            return None
        search = reduced_at_once(self.referee, shown, self.may_reduce, HURRIED_SECONDS)
        return self._learned_from(search, shown[1]) if search else None

    def _reduced(self, shown: Shown, was_reused: bool = False) -> Finding:
        if shown[1].kind == "timeout" and self.referee.logged.hangs > 2:
            self.referee.driver.timeout = min(self.referee.driver.timeout, 2 * HANG_SECONDS)
        seconds = HURRIED_SECONDS if self.referee.is_hurried else MOST_SECONDS
        search = reduced(self.referee, shown, self.may_reduce, seconds, was_reused=was_reused)
        return self._learned_from(search, shown[1])

    def _learned_from(self, search: Search, first: Discrepancy) -> Finding:
        if search.is_reduced and (cause := search.unmasked()):
            label = cause[1].deviation or cause[1].cause
            return self.finding(label, *cause) if label else self._reduced(cause)
        finding = self._described(search)
        if not all(map(is_common, finding.essentials)):
            finding.components += [e for e in first.components if e not in finding.components]
        if listed := self.referee.listed_as(*sorted(search.kin)):
            finding = replace(as_listed(finding, listed), case=finding.case)
            finding.id = f"{listed.name}-{finding.case}"
        self.relatives.keep(finding, search.relatives.values())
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
        if name := search.call_before_error():
            finding.detail += f" Asked after every call, glGetError first gives it after {name}."
        finding.kin = sorted(search.kin)
        finding.disguises = sorted(search.disguises())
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
            if len(verdict.stream) > NEARLY_REDUCED:
                naming = clauses_of(verdict, found, (), is_reduced=False)
                finding = description.under(finding, *naming)
            runs = verdict.history if shown else history.latest(verdict.history)
            finding.history, finding.program = format_history(runs) if runs else "", ""
            finding.is_flaky = not shown
            finding.summary = description.of_history(finding.summary, runs, repeats=bool(shown))
            finding.status = NEW if shown or found.kind == "crash" else FLAKY
            listed = self.referee.listed_as(label)
            self.findings[label] = as_listed(finding, listed) if listed else finding
        return self.findings[label]

    def _of_laws(self, label: str, shown: Shown) -> Finding:
        laws = [law for law in self.referee.recognizer.exact.laws if law_label(law.field) == label]
        plain = self.referee.assess(*self.referee.probes.calibration)
        shown = next(((plain, e) for e in plain.judgement.discrepancies if e.cause == label), shown)
        search = reduced(self.referee, shown, self.may_reduce)
        return description.describe(self.referee, *search.best, search.essentials(), laws=laws)

    def _from_baseline(self, listed: Finding, shown: Shown) -> Finding:
        own = self.referee.judge(parse_calls(listed.stream))
        again = [(own, each) for each in own.judgement.discrepancies if each.cause == listed.case]
        verdict, found = again[0] if again else shown
        finding = description.describe(
            self.referee, *verdict.source_of(found), listed.essentials, listed.as_if_ignored
        )
        return replace(finding, values=listed.values)
