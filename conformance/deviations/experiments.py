"""Putting each fault of a stream down to its bug, by running the stream without that bug."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from conformance.deviations import rewrites
from conformance.deviations.exact import Exact
from conformance.deviations.rewrites import Rewritten
from conformance.deviations.signature import SignedInterpreter, has_signature
from conformance.deviations.suspects import FATAL, THE_PRIMITIVE, Catalogued, Failing, Suspect
from conformance.deviations.verdict import Reruns, Verdict
from conformance.drivers.logged import Answer, LoggedDriver
from conformance.judge import Discrepancy
from conformance.judge.discrepancy import GEOMETRY
from reference.errors import Refused
from reference.permitted.expectation import MOST_KEPT_PRIMITIVES, Expectation, FeedbackPass
from reference.permitted.parts import Part
from reference.stream import Stream

MOST_RERUNS = 48  # for one stream; what is not explained by then stays unexplained

Modelled = tuple[Stream, SignedInterpreter]


@dataclass
class _Inquiry:
    """Into one verdict. Rewrites in another order lead to the same streams."""

    reruns: Reruns
    left: int = MOST_RERUNS
    explained: dict[tuple[Stream, tuple[int, ...]], Verdict] = field(default_factory=dict)


@dataclass(frozen=True)
class Recognizer:
    driver: LoggedDriver
    exact: Exact
    suspects: Sequence[Suspect] = ()
    expected: frozenset[str] = frozenset()
    listed: frozenset[str] = frozenset()

    def judge(self, stream: Stream, fresh: bool) -> Verdict:
        return self.explained(self.run(stream, fresh), fresh)

    def run(self, stream: Stream, fresh: bool, model: SignedInterpreter | None = None) -> Verdict:
        model = model or self.exact.model(stream)
        fresh = fresh or model.expectation.needs_new_context
        answer = self.driver.run(stream, fresh, lambda: work_out(model.expectation))
        return self.exact.assess_run(stream, answer, model)

    def run_each(self, streams: Iterator[Modelled]) -> Iterator[Verdict]:
        """While the driver runs one stream, the one before is judged and the next is made."""
        ready = list(islice(streams, 1))
        answers: list[tuple[Stream, Answer, SignedInterpreter]] = []
        verdicts: list[Verdict] = []

        def judge() -> None:
            while answers:
                verdicts.append(self.exact.assess_run(*answers.pop()))

        def meanwhile() -> None:
            judge()
            work_out(model.expectation)
            ready.extend(islice(streams, not ready))

        while ready:
            stream, model = ready.pop()
            answer = self.driver.run(stream, model.expectation.needs_new_context, meanwhile)
            meanwhile()  # a driver need not call it
            answers.append((stream, answer, model))
            while verdicts:
                yield verdicts.pop()
        judge()
        yield from verdicts

    def explained(self, verdict: Verdict, fresh: bool, inquiry: _Inquiry | None = None) -> Verdict:
        verdict = replace(verdict, expected=self.expected, listed=self.listed)
        pending = verdict.judgement.unexplained
        if not (pending and self.suspects):
            return verdict
        if inquiry is None:
            inquiry = _Inquiry(verdict.reruns)
            verdict.reruns.answers[verdict.stream] = replace(verdict, reruns=Reruns())
        failing = self._failing(verdict, inquiry)
        settled = [each for each in verdict.judgement.discrepancies if each.is_explained]
        sources = {}
        for suspect in self.suspects:
            if not (claimed := suspect.claims(failing, pending) if pending else []):
                continue
            if experiment := self._experiment(suspect, failing, claimed, fresh, inquiry):
                rewritten, again = experiment
                found = {_moved_back(e, rewritten): e for e in again.judgement.discrepancies}
                if again.observation.failure and not verdict.observation.failure:
                    claimed = suspect.untested(claimed)
                # A fault that is still there is not this bug's, but what it proves to be there.
                here, still = set(map(_place, pending)), set(map(_place, found))
                if all(each.family != GEOMETRY for each in claimed):
                    # Then it cannot have turned one fault of geometry into another.
                    kinds = {(each.kind, each.call) for each in found}
                    others = (e for e in pending if (e.kind, e.call) not in kinds)
                    still -= {_place(each) for each in others if each.family == GEOMETRY}
                # What a signature describes is not the fault that was there, so that went away.
                unsigned = {_place(each) for each in found if not has_signature(each.deviation)}
                replaced = still & unsigned.union(map(_place, claimed))
                claimed = [each for each in claimed if _place(each) not in still]
                if self._is_still_suspect(suspect, again, inquiry):  # rewriting would not end
                    found = {e: own for e, own in found.items() if _place(e) not in here}
                else:
                    # A gross fault may need the trigger too, and leave only a small one behind.
                    gross = [each for each in pending if suspect.is_too_far_off(failing, each)]
                    pending = [e for e in pending if _place(e) not in replaced or e in gross]
                for moved, own in found.items():
                    if _place(moved) in here or own.deviation not in self.expected:
                        sources[moved] = again.source_of(own)
            else:
                claimed = suspect.untested(claimed)
            settled += map(suspect.labelled, claimed)
            pending = [each for each in pending if each not in claimed]
        there = {(*_place(each), each.deviation, each.cause) for each in settled}
        added = [
            each for each in sources if (*_place(each), each.deviation, each.cause) not in there
        ]
        return replace(verdict.having(settled + added + pending), sources=sources)

    def _failing(self, verdict: Verdict, inquiry: _Inquiry) -> Failing:
        failing = Failing(verdict.stream, verdict.observation, self.exact, verdict.expectation)
        kept: Failing = inquiry.reruns.failings.setdefault(verdict.stream, failing)
        return kept

    def _is_still_suspect(self, suspect: Suspect, again: Verdict, inquiry: _Inquiry) -> bool:
        left = again.judgement.unexplained if isinstance(suspect, Catalogued) else []
        return bool(left and suspect.claims(self._failing(again, inquiry), left))

    def _experiment(
        self,
        suspect: Suspect,
        failing: Failing,
        claimed: list[Discrepancy],
        fresh: bool,
        inquiry: _Inquiry,
    ) -> tuple[Rewritten, Verdict] | None:
        """The first rewrite that can be run, and its verdict."""
        # A catalogued rewrite is the whole cure, though the trigger's calls may still be there.
        is_cure = isinstance(suspect, Catalogued) and THE_PRIMITIVE not in suspect.entry.without
        rest = replace(self, suspects=[e for e in self.suspects if e is not suspect or not is_cure])
        for edits in suspect.experiments(failing, claimed):
            rewritten = rewrites.edited(failing.stream, edits)
            if (stream := rewritten.stream) == failing.stream:
                continue
            if (key := (stream, tuple(map(id, rest.suspects)))) in inquiry.explained:
                return rewritten, inquiry.explained[key]
            if not inquiry.left:
                return None
            inquiry.left -= 1
            with contextlib.suppress(Refused):
                answers = inquiry.reruns.answers
                answers[stream] = answer = answers.get(stream) or self.run(stream, fresh)
                inquiry.explained[key] = again = rest.explained(answer, fresh, inquiry)
                return rewritten, again
        return None


def _place(found: Discrepancy) -> tuple[str, int]:
    """Where a driver dies depends on when it gets round to the work."""
    return ("fatal", 0) if found.kind in FATAL else (found.family, found.call)


def _moved_back(found: Discrepancy, rewritten: Rewritten) -> Discrepancy:
    origins = rewritten.origins or [0]
    end = None if found.pass_end is None else origins[found.pass_end]
    return replace(found, call=origins[found.call], pass_end=end)


def work_out(expectation: Expectation) -> None:
    """Fill the model's caches while the driver is busy."""
    with np.errstate(all="ignore"):
        for each in expectation.passes:
            if not isinstance(each, FeedbackPass):
                each.join_small_draws()
                for group in each.groups:
                    group.permitted()
            elif each.primitive_count <= MOST_KEPT_PRIMITIVES:
                for primitives in {
                    part.primitives for part in each.parts() if isinstance(part, Part)
                }:
                    primitives.work_ahead()
            else:
                for joined in (run.joined for run in each.runs if run.joined):
                    list(joined.vertices.tables.values())
