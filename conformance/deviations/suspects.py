"""Bugs without a signature. A failure is put down to one only if it goes away with the trigger."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from conformance.deviations import features
from conformance.deviations.catalogue import Deviation
from conformance.deviations.exact import Exact
from conformance.deviations.features import Features
from conformance.deviations.rewrites import Edits
from conformance.deviations.trail import Moment, Trail
from conformance.judge import Discrepancy
from conformance.judge.discrepancy import ARRAY, GEOMETRY, HIT, MARKER, family_of
from conformance.observation import Observation
from reference import gl
from reference.permitted.expectation import Expectation
from reference.stream import Stream
from reports.analysis.essentials import CLIPPED, ODDITIES, by_rarity, is_common
from reports.results import Finding

Trigger = Callable[[Trail], Iterable[Moment]]  # gives the moments that the bug spoils
Rewrite = Callable[[Trail, list[Moment]], Edits]
Workaround = Callable[[Trail], Edits]

TRIGGERS: dict[str, tuple[Trigger, Rewrite | None]] = {}
WORKAROUNDS: dict[str, Workaround] = {}  # for bugs that have a signature
VALUES = ("depth", "w", "color", "texture", "token", "winding", "direction")
FATAL = ("crash", "timeout")
THE_PRIMITIVE = "the primitive"  # as an entry's ``without``, where no state is the trigger


def trigger(deviation: str, rewrite: Rewrite | None = None) -> Callable[[Trigger], Trigger]:
    """Without a rewrite, what the entry's ``without`` names is taken out."""

    def register(function: Trigger) -> Trigger:
        TRIGGERS[deviation] = (function, rewrite)
        return function

    return register


def workaround(*deviations: str) -> Callable[[Workaround], Workaround]:
    def register(function: Workaround) -> Workaround:
        WORKAROUNDS.update(dict.fromkeys(deviations, function))
        return function

    return register


class Failing:
    """A stream with faults to explain, and what is worked out about it only once."""

    def __init__(
        self,
        stream: Stream,
        observation: Observation,
        exact: Exact,
        expectation: Expectation | None = None,
    ) -> None:
        self.stream, self.observation = stream, observation
        self.exact, self.expectation = exact, expectation
        self._spoiled: dict[Trigger, list[Moment]] = {}
        self._left: dict[frozenset[int], list[Discrepancy]] = {}

    def spoiled_by(self, trigger: Trigger) -> list[Moment]:
        if trigger not in self._spoiled:
            self._spoiled[trigger] = list(trigger(self.trail))
        return self._spoiled[trigger]

    def left_if_spoiled(self, calls: frozenset[int]) -> list[Discrepancy]:
        if calls not in self._left:
            lenient = replace(self.exact, spoiled=calls)
            self._left[calls] = lenient.assess(self.stream, self.observation).judgement.unexplained
        return self._left[calls]

    @cached_property
    def trail(self) -> Trail:
        return Trail(self.stream, self.exact.capabilities)

    @cached_property
    def features(self) -> Features:
        return features.features_of(self.stream, self.expectation)

    def calls_with(self, feature: str) -> list[int]:
        """In the catalogue, a bar parts features of which any one will do."""
        return [i for each in feature.split(" | ") for i in self.features.get(each, ())]

    def has(self, essentials: Iterable[str], found: Discrepancy) -> bool:
        last = found.pass_end or found.call
        facts = features.facts_of(found)
        return all(
            each in facts or min(self.calls_with(each), default=last + 1) <= last
            for each in essentials
        )


class Suspect(ABC):
    @abstractmethod
    def labelled(self, found: Discrepancy) -> Discrepancy: ...

    @abstractmethod
    def claims(self, failing: Failing, found: list[Discrepancy]) -> list[Discrepancy]:
        """Those that it may be the cause of. The first is one that shows it plainly."""

    @abstractmethod
    def experiments(self, failing: Failing, claimed: list[Discrepancy]) -> Iterator[Edits]:
        """Ways to take its trigger out, the best first."""

    def untested(self, claimed: list[Discrepancy]) -> list[Discrepancy]:
        """The claims that stand where no experiment can be made."""
        return []

    def is_too_far_off(self, failing: Failing, found: Discrepancy) -> bool:
        """For this bug to have any part in it."""
        return False


def _with_consequences(shown: list[Discrepancy], found: list[Discrepancy]) -> list[Discrepancy]:
    """One record too many or too few puts its neighbours, the count and the overflow out too."""
    ends = {each.pass_end for each in shown if each.family == GEOMETRY}
    near = (e for e in found if e.family == GEOMETRY and (e.pass_end in ends or e.record == ARRAY))
    return shown + [each for each in near if ends and each not in shown]


def _undrawn(failing: Failing, claimed: list[Discrepancy]) -> Edits:
    """Each command that a fault is put down to, left out. A hit's is the last of its group."""
    trail, calls = failing.trail, {each.call for each in claimed}
    units = [unit for unit in trail.units() if any(moment.call in calls for moment in unit)]
    if any(each.record == HIT for each in claimed):
        units = [
            unit
            for unit in trail.units()
            if unit[0].render_mode == gl.SELECT and unit[0].call <= max(calls)
            if unit[-1].drawn or unit[0].step.rule.endswith("Pos")
        ]
    return {moment.call: () for unit in units for moment in unit}


@dataclass
class Pattern(Suspect):
    """Any finding, of a baseline or of this run: the same wrong part, with the same essentials."""

    finding: Finding

    @cached_property
    def essentials(self) -> list[str]:
        return [each for each in self.finding.essentials if each not in ODDITIES]

    @cached_property
    def is_broad(self) -> bool:
        """With nothing unusual to take out, only a close likeness tells it from other bugs."""
        return all(map(is_common, self.essentials))

    def labelled(self, found: Discrepancy) -> Discrepancy:
        return replace(found, cause=self.finding.case)

    def is_like(self, found: Discrepancy) -> bool:
        own = self.finding
        if (found.family, found.record) != (family_of(own.kind), own.record):
            return False
        if found.components:
            parts = {"RGB" if each in ("R", "G", "B") else each for each in found.components}
            known = {"RGB" if each in ("R", "G", "B") else each for each in own.components}
            return parts <= known or (found.kind == "texture" and not self.is_broad)
        loose = found.family == GEOMETRY and not self.is_broad
        return loose or (found.kind, found.manner) == (own.kind, own.manner)

    def claims(self, failing: Failing, found: list[Discrepancy]) -> list[Discrepancy]:
        shown = [e for e in found if self.is_like(e) and failing.has(self.essentials, e)]
        return _with_consequences(shown, found)

    def untested(self, claimed: list[Discrepancy]) -> list[Discrepancy]:
        return [each for each in claimed if self.is_like(each)]

    def experiments(self, failing: Failing, claimed: list[Discrepancy]) -> Iterator[Edits]:
        stream, own = failing.stream, self.finding
        spoils_more = claimed[0].family in (GEOMETRY, *FATAL)
        for key in by_rarity(self.essentials, own.as_if_ignored):
            calls = failing.calls_with(key)
            keeps_passes = not is_common(key) or all(
                stream[i].name not in features.FRAME for i in calls
            )
            if calls and keeps_passes and (spoils_more or not is_common(key)):
                yield features.without(failing.trail, calls)
        blamed = [each.call for each in claimed if self.is_like(each) and spoils_more]
        if blamed := [i for i in blamed if features.OUTPUT.match(stream[i].name)]:
            yield {each: () for i in blamed for each in features.unit_of(stream, i)}


@dataclass
class Catalogued(Suspect):
    """An entry with a trigger in code, or with the features that it ``needs``."""

    entry: Deviation

    def labelled(self, found: Discrepancy) -> Discrepancy:
        return replace(found, deviation=self.entry.id)

    def spoiled(self, failing: Failing) -> list[Moment]:
        return failing.spoiled_by(TRIGGERS[self.entry.id][0])

    def is_set_off(self, failing: Failing) -> bool:
        if self.entry.id in TRIGGERS:
            return bool(self.spoiled(failing))
        return all(failing.calls_with(e) or CLIPPED in e for e in self.entry.needs)

    def is_too_far_off(self, failing: Failing, found: Discrepancy) -> bool:
        is_index = found.components == ("index",)
        whole = 2**failing.exact.capabilities.index_bits if is_index else 1
        return bool(found.off_by > self.entry.off_by * whole)

    def _may_spoil(self, found: Discrepancy) -> bool:
        spoils, records = self.entry.spoils, self.entry.records
        kinds: Sequence[str] = (*spoils, *VALUES, GEOMETRY) if "records" in spoils else spoils
        is_its_kind = found.family in kinds or found.kind in kinds
        return is_its_kind and (not records or found.record in records)

    def claims(self, failing: Failing, found: list[Discrepancy]) -> list[Discrepancy]:
        possible = [
            each
            for each in found
            if self._may_spoil(each)
            and not self.is_too_far_off(failing, each)
            and failing.has(self.entry.needs, each)
        ]
        if self.entry.id not in TRIGGERS:
            is_one_value = "hit depth" in self.entry.spoils
            return possible if is_one_value else _with_consequences(possible, found)
        moments = self.spoiled(failing) if possible else []
        if not moments:
            return []
        calls, first = frozenset(m.call for m in moments), min(m.source for m in moments)
        if possible[0].kind in FATAL:
            return possible if possible[0].call >= first else []
        if "records" not in self.entry.spoils:
            return [each for each in possible if each.call in calls]
        left = {(each.kind, each.call) for each in failing.left_if_spoiled(calls)}
        return [
            each
            for each in possible
            if (each.kind, each.call) not in left or (each.call in calls and each.record != MARKER)
        ]

    def experiments(self, failing: Failing, claimed: list[Discrepancy]) -> Iterator[Edits]:
        _, rewrite = TRIGGERS.get(self.entry.id, (None, None))
        if rewrite:
            yield rewrite(failing.trail, self.spoiled(failing))
        elif THE_PRIMITIVE in self.entry.without:
            yield _undrawn(failing, claimed)
        else:
            keys = self.entry.without or self.entry.needs[:1]
            yield features.without(failing.trail, failing.calls_with(" | ".join(keys)))
