"""One stream on one driver: what came back, what is wrong with it, and which bug each fault is."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from conformance.judge import Discrepancy, Judgement
from conformance.observation import Observation
from reference.calls_format import Run
from reference.permitted.expectation import Expectation
from reference.stream import Stream


@dataclass
class Reruns:
    """About a stream and its rewrites: what is needed again after each new finding."""

    answers: dict[Stream, "Verdict"] = field(default_factory=dict)
    failings: dict[Stream, Any] = field(default_factory=dict)  # suspects.Failing builds on this


@dataclass(frozen=True)
class Verdict:
    stream: Stream
    observation: Observation
    expectation: Expectation  # with the signatures' labelled outputs in it
    judgement: Judgement
    expected: frozenset[str] = frozenset()  # the deviations that are expected of this driver
    triggers: frozenset[str] = frozenset()  # those whose course the state machine took
    signatures: frozenset[str] = frozenset()  # those that took part
    listed: frozenset[str] = frozenset()  # the deviations and causes of the user's baseline
    history: tuple[Run, ...] = ()  # what the driver's process has run, ending with this stream
    # For a fault that showed in a rewritten stream: that stream's verdict, and the fault in it.
    sources: Mapping[Discrepancy, tuple["Verdict", Discrepancy]] = field(default_factory=dict)
    reruns: Reruns = field(default_factory=Reruns, compare=False, repr=False)

    @property
    def was_fresh(self) -> bool:
        """Whether it had a new context."""
        return not self.history or self.history[-1].fresh

    def is_listed(self, found: Discrepancy) -> bool:
        return (found.deviation or found.cause) in self.listed

    @property
    def new(self) -> list[Discrepancy]:
        every = self.judgement.discrepancies
        return [e for e in every if e.deviation not in self.expected and not self.is_listed(e)]

    @property
    def known(self) -> list[Discrepancy]:
        return [each for each in self.judgement.discrepancies if each.deviation in self.expected]

    @property
    def baselined(self) -> list[Discrepancy]:
        return [each for each in self.judgement.discrepancies if self.is_listed(each)]

    def source_of(self, found: Discrepancy) -> tuple["Verdict", Discrepancy]:
        return self.sources.get(found, (self, found))

    def having(self, discrepancies: list[Discrepancy]) -> "Verdict":
        return replace(self, judgement=replace(self.judgement, discrepancies=discrepancies))
