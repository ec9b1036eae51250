"""Judging a stream on a driver, with the known deviations told apart from new ones."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from conformance.deviations import DEVIATIONS, expected_on
from conformance.deviations.signature import LayeredContext, Trigger, model_with
from conformance.drivers import Driver
from conformance.judge import Discrepancy, Judgement, compare
from conformance.observation import Observation
from reference.errors import Refused
from reference.expectation import Expectation, FeedbackPass
from reference.stream import Stream


@dataclass(frozen=True)
class Verdict:
    stream: Stream
    observation: Observation
    expectation: Expectation  # with the signatures' labelled shapes in it
    judgement: Judgement
    expected: frozenset[str]  # the deviations that the catalogue expects of this driver
    triggers: frozenset[str]  # those of them that the stream sets off, whatever came of it

    @property
    def new(self) -> list[Discrepancy]:
        return [
            each for each in self.judgement.discrepancies if each.deviation not in self.expected
        ]

    @property
    def known(self) -> list[Discrepancy]:
        return [each for each in self.judgement.discrepancies if each.deviation in self.expected]


class Referee:
    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.capabilities = driver.capabilities
        self.expected = expected_on(driver.identity)

    def judge(self, stream: Stream, *, fresh: bool = True, naming: bool = True) -> Verdict:
        """Run a stream and judge it. Raise Refused, and run nothing, if the model refuses it.

        ``naming`` looks for what is new among the bugs of other drivers, which takes a while.
        """
        context = self._model(stream, self.expected)
        expectation = context.expectation
        ruinous = any(trigger.ruins for trigger in context.triggers)
        fresh = fresh or expectation.needs_new_context or ruinous
        observation = self.driver.run(stream, fresh=fresh, meanwhile=lambda: _work_out(expectation))
        verdict = self._explain(stream, observation, self.expected, context)
        return self.named(verdict) if naming else verdict

    def assess(self, stream: Stream, observation: Observation) -> Verdict:
        """Judge what the driver made of a stream earlier."""
        return self.named(self._explain(stream, observation, self.expected))

    def assess_plainly(self, stream: Stream, observation: Observation) -> Verdict:
        """Judge by the specification alone, as if there were no catalogue."""
        return self._verdict(stream, observation, self._model(stream, frozenset()))

    def check(self, stream: Stream) -> set[str]:
        """Raise Refused if the model refuses the stream. Return the known bugs that ruin it."""
        triggers = self._model(stream, self.expected).triggers
        return {trigger.deviation for trigger in triggers if trigger.ruins}

    def _model(self, stream: Stream, deviations: frozenset[str]) -> LayeredContext:
        context = model_with(deviations)(self.capabilities)
        context.run(stream)
        return context

    def named(self, verdict: Verdict) -> Verdict:
        """A catalogued bug on a driver that its entry does not name fails, but by its name."""
        if not verdict.judgement.unexplained or verdict.observation.failure:
            return verdict
        try:
            named = self._explain(verdict.stream, verdict.observation, frozenset(DEVIATIONS))
        except Refused:
            return verdict
        return named if named.new and not named.judgement.unexplained else verdict

    def _explain(
        self,
        stream: Stream,
        observation: Observation,
        deviations: frozenset[str],
        context: LayeredContext | None = None,
    ) -> Verdict:
        """Judge with the fewest departures from the state machine that explain the most."""
        context = context or self._model(stream, deviations)
        departures: set[str] = set()
        model = context
        # Without one departure, the stream may reach another.
        while more := {trigger.deviation for trigger in model.triggers if not trigger.ruins}:
            departures |= more
            model = self._model(stream, deviations - departures)
        models = {0: model, len(departures): context}
        best: Verdict | None = None
        for count in range(len(departures) + 1):
            for taken in itertools.combinations(sorted(departures), count):
                left_out = departures.difference(taken)
                model = models.get(count) or self._model(stream, deviations - left_out)
                verdict = self._verdict(stream, observation, model)
                if not verdict.judgement.unexplained:
                    return verdict
                if best is None or len(verdict.judgement.unexplained) < len(
                    best.judgement.unexplained
                ):
                    best = verdict
        assert best is not None
        return best

    def _verdict(self, stream: Stream, observation: Observation, model: LayeredContext) -> Verdict:
        judgement = compare(stream, model.expectation, observation)
        for deviation, call, ruins in model.triggers:
            entry = DEVIATIONS[deviation]
            if not ruins:
                judgement.report("state", [entry.clause], call, entry.summary, deviation=deviation)
                continue
            if deviation in self.expected:
                _excuse_ruin(judgement, model.expectation, Trigger(deviation, call, ruins))
        triggers = frozenset(trigger.deviation for trigger in model.triggers)
        return Verdict(stream, observation, model.expectation, judgement, self.expected, triggers)


def _excuse_ruin(judgement: Judgement, expectation: Expectation, trigger: Trigger) -> None:
    """Only in the pass that has the trigger. A ruined stream is a test of nothing."""
    call = trigger.call
    ends = [each.end for each in expectation.passes if each.start < call <= (each.end or call)]
    for i, each in enumerate(judgement.discrepancies):
        if not each.deviation and each.kind in trigger.ruins and each.pass_end in (None, *ends):
            judgement.discrepancies[i] = replace(each, deviation=trigger.deviation)
            judgement.decided.clear()


def _work_out(expectation: Expectation) -> None:
    """Fill the model's caches while the driver is busy."""
    with np.errstate(all="ignore"):
        for each in expectation.passes:
            if not isinstance(each, FeedbackPass):
                for group in each.groups:
                    group.permitted()
            elif each.is_small:
                for batch in each.batches():
                    for i in np.flatnonzero(batch.kinds < 0).tolist():
                        batch.shapes(i)
