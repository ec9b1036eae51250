"""What came back from each pass of a stream, in the words of the program that made it."""

import contextlib
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

from conformance.explaining.errors import Place, errors_of
from conformance.explaining.silence import silences_of
from conformance.judge import values
from conformance.judge.array import returned_records
from conformance.judge.hits import HEADER, returned_hits
from conformance.referee import Referee, Verdict
from reference.api.enums import name_of
from reference.errors import Refused
from reference.machine.interpreter import expect
from reference.permitted.expectation import FeedbackPass, SelectionPass
from reference.permitted.selection import DEPTH_SCALE
from reference.stream import Call
from reports.results import Account, Finding, PassAccount

MOST_RECORDS = 10_000  # of all passes: a page of more cannot be read
MOST_SENTENCES = 200
MOST_NAMES = 64
MOST_ROOM = 1 << 26  # values, in which an overflowed pass is tried again

Pass = FeedbackPass | SelectionPass


@dataclass
class Explainer:
    referee: Referee
    verdict: Verdict
    place: Place
    account: Account

    def explain(self, findings: Sequence[Finding], stood_in: Container[int] = ()) -> None:
        """``stood_in`` are the ends of passes whose values are not those of the program."""
        verdict, account = self.verdict, self.account
        plain = verdict.expectation
        if verdict.triggers:
            with contextlib.suppress(Refused):
                plain = expect(verdict.stream, self.referee.capabilities)
        account.errors += errors_of(verdict, plain, self.place)
        account.bugs += self._bugs(findings)
        del account.errors[MOST_SENTENCES:], account.bugs[MOST_SENTENCES:]
        names = [name for name, _ in verdict.stream]
        for each in verdict.expectation.passes:
            if each.end in verdict.observation.returned and each.end not in stood_in:
                account.passes.append(told := self._returned(each))
                if not verdict.judgement.liberties:  # or what is out of view may have come back
                    told.remarks += silences_of(each, names, self.place)

    def _bugs(self, findings: Sequence[Finding]) -> Iterator[str]:
        verdict, cases = self.verdict, {each.case: each for each in findings}
        if verdict.judgement.unexplained:  # each has become a finding since, and so has a name
            verdict = self.referee.again(verdict)
        found = sorted(verdict.judgement.discrepancies, key=lambda each: each.call)
        for label in dict.fromkeys(each.deviation or each.cause or each.kind for each in found):
            first, *later = (e for e in found if (e.deviation or e.cause or e.kind) == label)
            finding, calls = cases.get(label), {each.call for each in later} - {first.call}
            name = f" {finding.name} ({finding.status})" if finding else ""
            text = f"{self.place(first.call).capitalize()}, {verdict.stream[first.call].name}"
            text += f", and {len(calls):,} more" * bool(calls)
            text += f": the driver's bug{name}. {first.message}"
            if finding and finding.workaround:
                text += f" Workaround, tested on this driver: {finding.workaround}"
            yield text

    def _returned(self, done: Pass) -> PassAccount:
        room = MOST_RECORDS - sum(len(each.records) for each in self.account.passes)
        if isinstance(done, FeedbackPass):
            result, parsed = returned_records(done, self.verdict.observation)
            mode, count = f"feedback, {name_of(done.type)}", len(parsed)
            returned = f"{_counted(result, 'value')} in {_counted(count, 'record')}"
            returned += f", with vertices as ({' '.join(done.layout.names)})" * bool(
                parsed.counts.any()
            )
            records = [
                " ".join([name_of(token), *(f"({values.format_values(row)})" for row in rows)])
                for token, rows in parsed.blocks(0, room)
            ]
        else:
            result, hits = returned_hits(done, self.verdict.observation)
            hits = [each for each in hits if len(each) == HEADER + each[0]]
            mode, count, returned = "selection", len(hits), _counted(result, "hit")
            records = list(map(_hit, hits[:room]))
        title = f"From {self.place(done.start)} to {self.place(done.end or 0)}: {mode}"
        told = PassAccount(
            title, f"glRenderMode returned {returned}.", records, count - len(records)
        )
        if result < 0:
            told.result = self._overflow(done, result)
        return told

    def _overflow(self, done: Pass, result: int) -> str:
        text = f"{self.place(done.end or 0).capitalize()} returned {result}, a negative count"
        given = f"{self.place(done.array)} gave room for {done.size:,}"
        needed = self._needed(done)
        if needed is None or needed <= done.size:
            return f"{text}, which says that the array overflowed; {given} values."
        return f"{text}, because the pass takes {needed:,} values on this driver, and {given}."

    def _needed(self, done: Pass) -> int | None:
        """How a driver cuts polygons up is its own choice, so only it can say."""
        stream, size = list(self.verdict.stream[: (done.end or 0) + 1]), max(done.size, 4096)
        while (size := 16 * size) <= 16 * MOST_ROOM:
            name, (_, *rest) = stream[done.array]
            stream[done.array] = Call(name, (min(size, MOST_ROOM), *rest))
            seen, _ = self.referee.logged.run(tuple(stream), fresh=True)
            result = seen.returned.get(done.end or 0)
            if not isinstance(result, int):
                return None
            if result >= 0 and isinstance(done, FeedbackPass):
                return result
            if result >= 0:
                roomy = SelectionPass(done.start, done.array, size, done.end)
                return sum(map(len, returned_hits(roomy, seen)[1]))
        return None


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _hit(record: tuple[int, ...]) -> str:
    count, least, greatest, *names = record
    listed = ", ".join(map(str, names[:MOST_NAMES])) + ", ..." * (count > MOST_NAMES)
    named = f"name{'s' * (count > 1)} {listed}" if names else "no name"
    depths = f"{least / DEPTH_SCALE:.6g} to {greatest / DEPTH_SCALE:.6g}"
    return f"a hit with {named}, at depths {depths} ({least} to {greatest})"
