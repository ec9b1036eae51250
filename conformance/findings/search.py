"""Finding the smallest, plainest stream that shows a fault, and what that stream cannot lose."""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from conformance.deviations import features, rewrites
from conformance.deviations.rewrites import Edits
from conformance.deviations.signature import has_signature
from conformance.deviations.suspects import FATAL
from conformance.deviations.trail import Trail
from conformance.findings import oddities, variations
from conformance.findings.reduction import Reducer
from conformance.judge import Discrepancy
from conformance.judge.calls import NO_ERROR, WITHOUT_CAUSE
from conformance.judge.discrepancy import ARRAY, GEOMETRY
from conformance.referee import Referee, Verdict
from reference.errors import Refused
from reference.permitted.expectation import Expectation, FeedbackPass, Raised
from reference.stream import Stream, call
from reports.text import progress

MOST_ATTEMPTS = 2500  # streams run to reduce one case
MOST_SECONDS, QUICK_RUN = 40.0, 0.05
FEWEST_ATTEMPTS, SLOW_DRIVER = 150, 4  # a driver that needs it gets this many times the seconds
TINY = 8  # calls: so few have no room for any that are there by accident
MOST_COMMANDS = 20  # different ones in a stream that counts as reduced
NEARLY_REDUCED = 20  # calls

Shown = tuple[Verdict, Discrepancy]
Likeness = Callable[[Discrepancy, Discrepancy], bool]


def is_alike(found: Discrepancy, first: Discrepancy) -> bool:
    """Whether a smaller stream's fault may still be the first one."""
    if found.deviation or first.deviation:
        return found.deviation == first.deviation
    if found.family == first.family == GEOMETRY:
        return found.record != ARRAY or first.record == ARRAY
    same_way = bool(first.components) or found.manner == first.manner
    return found.kind == first.kind and found.record == first.record and same_way


def _is_the_same(found: Discrepancy, first: Discrepancy) -> bool:
    """Whether a variation that fails does so by the first fault, in whatever kind of record."""
    if found.cause == first.cause and is_alike(found, first):
        return True
    same_way = (found.kind, found.deviation) == (first.kind, first.deviation)
    if first.values and found.values:
        return same_way and found.has_values(first.values)
    return same_way and found.manner == first.manner


def _side_effects(verdict: Verdict) -> set[object]:
    """What a reduction must not bring in, or it could end at a different bug."""
    failure, stream = verdict.observation.failure, verdict.stream
    at_the_end = {"dies as its context goes"} if failure and failure.call == len(stream) else set()
    return {*_foreseen(stream, verdict.expectation), *at_the_end, *verdict.triggers}


def _foreseen(stream: Stream, expectation: Expectation) -> set[object]:
    """The side effects that need no run to tell. Most would need a new context, which is slow."""
    errors = {e.clauses for e in expectation.events if isinstance(e, Raised)}
    unfinished = {"unfinished"} if any(p.end is None for p in expectation.passes) else set()
    names = [each.name for each in stream]
    unfinished |= {"open list"} if names.count("glNewList") > names.count("glEndList") else set()
    return {*errors, *unfinished}


def _is_less_plain(new: Shown, old: Shown, is_rounding: bool) -> bool:
    """Rounder numbers may put a vertex on a clip plane, or make wrong components right."""
    in_doubt = new[0].judgement.undecided > old[0].judgement.undecided
    same = set(new[1].clauses) <= set(old[1].clauses)
    return is_rounding and (in_doubt or not same or len(new[1].components) < len(old[1].components))


def _misplaced_beside(verdict: Verdict, found: Discrepancy) -> set[str]:
    """A fault that needs a second record, and then has that one out of place."""
    if verdict.judgement.primitives < 2 and len(verdict.expectation.passes) < 2:
        return set()
    own = (each for each in verdict.judgement.discrepancies if not each.deviation)
    return {each.symptom for each in own if each.family == GEOMETRY} - {found.symptom}


def _is_the_start_of(roomy: Verdict, tight: Verdict) -> bool:
    """Whether the driver cuts its own output rightly."""
    if roomy.observation.failure:
        return False
    for each in (each for each in tight.expectation.passes if each.end is not None):
        seen, end = (roomy.observation, tight.observation), each.end or 0
        whole, cut = (e.contents.get(end, {}).get(each.array, np.empty(0)) for e in seen)
        count, result = (e.returned[end] for e in seen)
        length = count if isinstance(each, FeedbackPass) and isinstance(count, int) else len(whole)
        kept = min(max(length, 0), each.size)
        is_same = np.array_equal(cut[:kept], whole[:kept])
        if not is_same or result != (count if length <= each.size else -1):
            return False
    return True


@dataclass
class Search:
    referee: Referee
    first: Shown
    is_wanted: Callable[[], bool]
    seconds: float = MOST_SECONDS
    fresh: bool = False
    kin: set[str] = field(default_factory=set)  # the earlier cases that its stream turned into
    relatives: dict[tuple[str, str], Shown] = field(default_factory=dict)  # by family and record

    def __post_init__(self) -> None:
        self.best, self.is_rounding, self.is_finished = self.first, False, False
        self.is_steady, self.last_run = True, 0.0
        self.attempts, self.deadline = 0, time.monotonic() + self.seconds

    @property
    def is_reduced(self) -> bool:
        """A fault that depends on stale memory keeps calls that have nothing to do with it."""
        stream = self.best[0].stream
        is_plain = len({each.name for each in stream}) <= MOST_COMMANDS
        return is_plain and self.is_steady and (self.is_finished or len(stream) <= TINY)

    def may_go_on(self) -> bool:
        # A long stream may have used up the time, and left a short one that is quick to run.
        is_near = len(self.best[0].stream) <= NEARLY_REDUCED and self.last_run < QUICK_RUN
        is_slow = (self.attempts < FEWEST_ATTEMPTS or is_near) and self.first[1].kind != "timeout"
        grace = (SLOW_DRIVER - 1) * self.seconds * (is_slow and self.seconds == MOST_SECONDS)
        in_time = time.monotonic() < self.deadline + grace and self.is_wanted()
        return in_time and self.attempts < MOST_ATTEMPTS

    def alike_in(
        self, stream: Stream, fresh: bool, test: Likeness = is_alike, *, patiently: bool = False
    ) -> list[Shown]:
        """The stream's own faults that are like the first, whatever they are put down to."""
        self.attempts += 1
        hanging, started = self.first[1].kind == "timeout" and not patiently, time.monotonic()
        referee, allowed = self.referee, _side_effects(self.first[0])
        try:
            _, model = referee.modelled(stream)
            if not (model.departures or _foreseen(stream, model.expectation) <= allowed):
                return []
            with referee.logged.for_hangs() if hanging else contextlib.nullcontext():
                again = referee.recognizer.run(stream, fresh, model)
                if not self._may_be_alike(again, test):  # which spares the experiments
                    return []
                again = referee.explained(again)
        except Refused:
            return []
        finally:
            self.last_run = time.monotonic() - started
        if not _side_effects(again) <= allowed:
            return []
        own = [each for each in again.judgement.discrepancies if each not in again.sources]
        if len(stream) <= NEARLY_REDUCED:
            self.relatives |= {(e.family, e.record): (again, e) for e in own if not e.is_explained}
        alike = [each for each in own if test(each, self.first[1])]
        return [(again, each) for each in sorted(alike, key=lambda each: each.record == ARRAY)]

    def _may_be_alike(self, unexplained: Verdict, test: Likeness) -> bool:
        first = self.first[1]
        found = unexplained.judgement
        relabelled = (
            replace(e, deviation=first.deviation, cause=first.cause) for e in found.unexplained
        )
        return any(test(each, first) for each in (*found.discrepancies, *relabelled))

    def shown_by(self, stream: Stream, fresh: bool) -> Shown | None:
        alike = self.alike_in(stream, fresh)
        return next((each for each in alike if each[1].cause == self.first[1].cause), None)

    def _still_fails(self, stream: Stream) -> bool:
        shown = self.shown_by(stream, self.fresh)
        if shown is None or _is_less_plain(shown, self.best, self.is_rounding):
            return False
        self.best = shown
        if shown[1].record != ARRAY:
            self.first = (self.first[0], shown[1])
        return True

    def _varied(self, vary: Callable[[Trail], Iterable[Edits]], stream: Stream) -> list[Stream]:
        others = (
            rewrites.edited(stream, e).stream
            for e in vary(Trail(stream, self.referee.capabilities))
        )
        return [each for each in dict.fromkeys(others) if each != stream]

    def reduce(self) -> Shown:
        verdict, found = self.best
        with progress.counter("Reducing a case", "streams") as bar:

            def still_fails(stream: Stream) -> bool:
                bar.update()
                return self._still_fails(stream)

            reducer = Reducer(verdict.stream, still_fails, self.may_go_on, found.call)
            reducer.shrink()
            while any(map(reducer.attempt, self._varied(variations.plainer, reducer.stream))):
                reducer.shrink()
            self.is_rounding, self.is_finished = True, self.may_go_on()
            reducer.round_numbers()
        return self.best

    def confirm(self) -> bool:
        """Whether the best stream fails in a new context too. Its values count if they repeat."""
        verdict, found = self.best
        if confirmed := self.shown_by(verdict.stream, fresh=True):
            repeats = confirmed[1].values == found.values
            self.best = (confirmed[0], replace(confirmed[1], values=found.values * repeats))
        return bool(confirmed)

    def in_other_guise(self) -> str | None:
        """The earlier case that the best stream becomes when it is drawn by plainer means."""
        verdict, found = self.best
        for stream in self._varied(variations.equivalents, verdict.stream):
            for _, other in self.alike_in(stream, self.fresh) if self.is_wanted() else ():
                if other.cause and (other.kind, other.record) == (found.kind, found.record):
                    return other.cause
        return None

    def unmasked(self) -> Shown | None:
        """Another fault, if the best stream's is only how that one looks in it."""
        return self._of_each_call() if self.best[1].kind == "error" else self._with_room()

    def _with_room(self) -> Shown | None:
        """A record too many or too short looks like a fault of the overflow that it brings."""
        verdict, found = self.best
        roomy = tuple(map(features.with_room, verdict.stream))
        if not (found.family == GEOMETRY or found.components) or roomy == verdict.stream:
            return None
        again = self.referee.judge(roomy, fresh=self.fresh)
        left = (e for e in again.judgement.discrepancies if not has_signature(e.deviation))
        other = min(left, key=lambda e: (e.is_explained, e.record == ARRAY), default=None)
        return again.source_of(other) if other and _is_the_start_of(again, verdict) else None

    def _of_each_call(self) -> Shown | None:
        """A wrong code may be an earlier call's. Read after every call, it shows as that one's."""
        verdict, found = self.best
        if found.manner.startswith(NO_ERROR):
            return None
        again, errors = self._asked_after_each_call()
        if again.stream == verdict.stream or not errors or any(is_alike(e, found) for e in errors):
            return None
        return again.source_of(min(errors, key=lambda each: each.is_explained))

    def _asked_after_each_call(self) -> tuple[Verdict, list[Discrepancy]]:
        stream = self.best[0].stream
        asked = variations.asking_for_errors(Trail(stream, self.referee.capabilities))
        again = self.referee.judge(rewrites.edited(stream, asked).stream, fresh=True)
        return again, [each for each in again.judgement.discrepancies if each.kind == "error"]

    def call_before_error(self) -> str | None:
        """For an error without a cause: the command after which glGetError first gives it."""
        if not self.best[1].manner.endswith(WITHOUT_CAUSE):
            return None
        again, errors = self._asked_after_each_call()
        if len(errors) != 1 or errors[0].message != self.best[1].message:
            return None
        names = [each.name for each in again.stream[: errors[0].call + 1]]
        return next((name for name in reversed(names) if name != "glGetError"), None)

    def essentials(self) -> list[str]:
        """What the best stream has in common with all its variations that fail too."""
        verdict, found = self.best
        last = found.pass_end or (len(verdict.stream) if found.kind in FATAL else found.call)
        own = features.features_of(verdict.stream, verdict.expectation)
        common = {name for name, calls in own.items() if calls[0] <= last} | features.facts_of(
            found
        )
        if found.kind in FATAL:  # a mode that it needs is there as a call of glRenderMode
            common = {name for name in common if not name.endswith(" mode")}
        self.deadline, self.attempts = time.monotonic() + self.seconds / 4, 0
        self.first = (self.first[0], found)
        plainer = self._varied(variations.plainer, verdict.stream)
        for stream in (*plainer, *self._varied(variations.alternatives, verdict.stream)):
            if not self.may_go_on():
                break
            for again, other in self.alike_in(stream, self.fresh, _is_the_same)[:1]:
                self.kin |= {other.cause} if other.cause and other.cause != found.cause else set()
                common &= features.features_of(
                    stream, again.expectation
                ).keys() | features.facts_of(other)
        common.update(self._oddities())
        if found.kind not in FATAL and self.may_go_on():
            # Unless it stays through a change that cannot matter, its going proved nothing.
            placebos = (verdict.stream, (call("glFlush"), *verdict.stream))
            self.is_steady &= all(self.alike_in(each, self.fresh) for each in placebos)
        return sorted(common)

    def _oddities(self) -> Iterator[str]:
        verdict, found = self.best
        for name, edits in oddities.made_ordinary(verdict.stream, found):
            with contextlib.suppress(Refused):
                if edits and self.may_go_on():
                    stream = rewrites.edited(verdict.stream, edits).stream
                    left = self.referee.judge(stream, fresh=self.fresh).judgement.discrepancies
                    yield from [name] * (not any(_is_the_same(each, found) for each in left))

    def disguises(self) -> set[str]:
        """The symptoms that it has in place of its own, with one command fewer or askew.

        Records that are out of place can pass for their neighbours with wrong values, and in a
        symmetric shape mirrored looks like reversed.
        """
        verdict, found = self.best
        stream, own = verdict.stream, {each.symptom for each in verdict.judgement.discrepancies}
        beside = _misplaced_beside(verdict, found)
        if found.kind in FATAL or len(stream) > NEARLY_REDUCED:
            return beside
        units = (features.unit_of(stream, i) for i in range(len(stream)))
        symptoms: set[str] = set()
        for edits in (variations.askew(stream), *(dict.fromkeys(each, ()) for each in units)):
            if edits and self.may_go_on():
                other = rewrites.edited(stream, edits).stream
                left = [each for _, each in self.alike_in(other, self.fresh, lambda *_: True)]
                if all(each.symptom != found.symptom for each in left):
                    symptoms |= {each.symptom for each in left if not each.deviation}
        return beside | (symptoms - own)


def reduced(
    referee: Referee,
    shown: Shown,
    may_reduce: Callable[[], bool],
    seconds: float = MOST_SECONDS,
    *,
    was_reused: bool = False,
) -> Search:
    """A reused context is many times faster, but its result counts only if a new one agrees.

    ``was_reused`` says that the fault has shown in one already.
    """
    for fresh in (False, True):
        search = Search(referee, shown, may_reduce, seconds, fresh)
        if not fresh and shown[1].kind in FATAL:
            continue
        if not (fresh or was_reused or search.shown_by(shown[0].stream, False)):
            continue
        verdict, found = search.reduce()
        if found.kind not in FATAL and len(verdict.stream) > NEARLY_REDUCED and may_reduce():
            # What the other tries left in memory may be why it got no shorter.
            search.is_steady = bool(search.shown_by(verdict.stream, fresh))
        referee.logged.restart()
        if search.confirm():
            return search
    return Search(referee, shown, may_reduce, fresh=True)


def reduced_at_once(
    referee: Referee, shown: Shown, may_reduce: Callable[[], bool], seconds: float
) -> Search | None:
    """In the process as it is, whose shaders are compiled. Only the result needs a new one."""
    search = Search(referee, shown, may_reduce, seconds)
    if shown[1].kind in FATAL or not search.shown_by(shown[0].stream, fresh=False):
        return None
    if len(search.reduce()[0].stream) > NEARLY_REDUCED or not search.is_reduced:
        return None
    with referee.logged.aside():
        return search if search.confirm() else None
