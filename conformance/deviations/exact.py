"""Judging an answer with the bugs whose wrong output is known exactly. Nothing is run here."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from conformance.deviations import distortions
from conformance.deviations.catalogue import DEVIATIONS
from conformance.deviations.distortions import Law
from conformance.deviations.signature import SignedInterpreter, model_with
from conformance.deviations.verdict import Reruns, Verdict
from conformance.drivers.logged import Answer
from conformance.judge import Discrepancy, compare
from conformance.judge.discrepancy import family_of
from conformance.observation import Observation
from reference.capabilities import Capabilities
from reference.stream import Stream
from reports.text import progress


def law_label(field: str) -> str:
    return f"every-{field}"


@dataclass(frozen=True)
class Exact:
    capabilities: Capabilities
    signatures: frozenset[str] = frozenset()
    laws: Sequence[Law] = ()
    spoiled: frozenset[int] = frozenset()  # calls whose primitives may be anything

    def model(self, stream: Stream, left_out: frozenset[str] = frozenset()) -> SignedInterpreter:
        context = model_with(self.signatures - left_out)(self.capabilities, self.spoiled)
        context.run(progress.counted(stream, "Modelling", "calls", len(stream)))
        return context

    def assess(
        self, stream: Stream, observation: Observation, model: SignedInterpreter | None = None
    ) -> Verdict:
        model = model or self.model(stream)
        raw = self._with_fewest_departures(stream, observation, model)
        if not (self.laws and raw.judgement.unexplained) or observation.failure:
            return raw
        mended = distortions.undone(self.laws, observation, model.expectation)
        verdict = self._with_fewest_departures(stream, mended, model)
        return replace(verdict, observation=observation).having(self._past_laws(raw, verdict))

    def assess_run(self, stream: Stream, answer: Answer, model: SignedInterpreter) -> Verdict:
        observation, history = answer
        return replace(self.assess(stream, observation, model), history=history)

    def reassessed(self, verdict: Verdict) -> Verdict:
        """The same answer under these signatures. The verdict keeps it, for the next time."""
        stream, kept = verdict.stream, verdict.reruns
        anew = kept.answers.get(stream)
        if not anew or anew.signatures != self.signatures:
            anew = kept.answers[stream] = self.assess(stream, verdict.observation)
            kept.failings.clear()
        return replace(anew, reruns=Reruns())

    def _past_laws(self, raw: Verdict, mended: Verdict) -> list[Discrepancy]:
        """What undoing the laws cures is theirs. Where they do not hold, it makes up faults."""

        def places(verdict: Verdict) -> set[tuple[str, int]]:
            return {(each.family, each.call) for each in verdict.judgement.unexplained}

        before, after = places(raw), places(mended)
        fields = {family_of(law.field): law.field for law in self.laws}
        kept = [
            each
            for each in mended.judgement.discrepancies
            if each.family not in fields
            or each.deviation
            or (each.family, each.call) in before
            or any(each.call in calls for calls in raw.judgement.unjudged)
        ]
        cured = [
            replace(each, cause=law_label(fields[each.family]))
            for each in raw.judgement.unexplained
            if each.family in fields and (each.family, each.call) not in after
        ]
        return cured + kept

    def _with_fewest_departures(
        self, stream: Stream, observation: Observation, context: SignedInterpreter
    ) -> Verdict:
        """Of the courses that the state machine may have taken, the one that explains most."""
        departures: frozenset[str] = frozenset()
        model = context
        # Without one departure, the stream may reach another.
        while more := {name for name, _ in model.departures}:
            departures |= more
            model = self.model(stream, departures)
        models = {0: model, len(departures): context}
        verdicts = []
        for count in range(len(departures) + 1):
            for taken in itertools.combinations(sorted(departures), count):
                model = models.get(count) or self.model(stream, departures.difference(taken))
                verdicts.append(self._verdict(stream, observation, model))
                if not verdicts[-1].judgement.unexplained:
                    return verdicts[-1]
        return min(verdicts, key=lambda verdict: len(verdict.judgement.unexplained))

    def _verdict(
        self, stream: Stream, observation: Observation, model: SignedInterpreter
    ) -> Verdict:
        judgement = compare(stream, model.expectation, observation)
        for name, call in model.departures:
            entry = DEVIATIONS[name]
            judgement.report("state", [entry.clause], call, entry.summary, deviation=name)
        taken = frozenset(name for name, _ in model.departures)
        found = (stream, observation, model.expectation, judgement)
        return Verdict(*found, triggers=taken, signatures=self.signatures)
