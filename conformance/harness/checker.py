"""What a test of the suite works with: a driver, a number of streams, and a place for results."""

import inspect
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from conformance.deviations.exact import Exact
from conformance.deviations.experiments import Modelled
from conformance.findings.search import is_alike
from conformance.findings.triage import Triage
from conformance.harness.exploring import STEPS, Explorer, Runner, runner_of
from conformance.harness.options import PROFILES
from conformance.referee import Verdict
from conformance.strategies import StreamBuilder, stream_builders
from reference.clauses import CLAUSES
from reference.errors import Refused
from reference.stream import Stream
from reports.results import NEW, Finding

SECONDS_PER_STREAM = 15  # times the profile's number: what a failing test may take
FRUITLESS_SECONDS, CROWD = 0.5, 3  # for a hurried test with that many uncatalogued findings
MOST_SHRUNK = 3  # cases of a run. Hypothesis takes seconds for each; the reducer alone is quicker
Test = Callable[..., None]
Build = Callable[[StreamBuilder], object]


class Plan(NamedTuple):
    build: Build
    weight: float = 1
    turns: range | None = None


class Example(NamedTuple):
    turn: int
    row: Sequence[int]  # the settings that it meets
    stream: Stream


class Draft(NamedTuple):
    turn: int
    row: Sequence[int]
    modelled: Modelled


class Checker:
    """Runs the streams of one test. After a new finding it goes on for as long as time allows."""

    def __init__(
        self,
        triage: Triage,
        name: str,
        clauses: tuple[str, ...],
        profile: str,
        seed: int,
        folder: Path | None = None,
    ) -> None:
        self.triage, self.clauses = triage, clauses
        self.capabilities = triage.driver.capabilities
        self.profile, self.seed, self.salt = profile, seed, f"{seed} {name}"
        self.results = triage.new_results()
        self.started = self._last_discovery = time.monotonic()
        self._discoveries = len(triage.causes.findings)  # of the whole run
        self.explorer: Explorer[list[Verdict]] = Explorer(name, folder, self._may_shrink)
        self.kept: list[Verdict] = []  # of examples that failed in an earlier run, and still do
        self.answers: Iterator[tuple[Draft, Verdict]] | None = None  # if they are got elsewhere

    @property
    def new_findings(self) -> list[Finding]:
        return self.results.with_status(NEW)

    def require(self, *features: str) -> None:
        for feature in features:
            index = self.capabilities.color_index
            kinds = {"RGBA": not index, "colour index": index}
            if not (kinds[feature] if feature in kinds else self.capabilities.has(feature)):
                pytest.skip(f"not tested: the context lacks {feature}")

    def count(self, weight: float) -> int:
        return max(1, round(PROFILES[self.profile] * weight))

    def settings(self, weight: float) -> settings:
        """For a test that runs Hypothesis itself, and calls ``examine``."""
        return settings(
            max_examples=self.count(weight), database=None, deadline=None, stateful_step_count=STEPS
        )

    def has_time(self) -> bool:
        new, now = self.new_findings, time.monotonic()
        if (discoveries := len(self.triage.causes.findings)) > self._discoveries:
            self._discoveries, self._last_discovery = discoveries, now
        is_crowded = self.triage.referee.is_hurried and sum(not e.deviation for e in new) >= CROWD
        is_fruitless = is_crowded and now > self._last_discovery + FRUITLESS_SECONDS
        is_late = now > self.started + SECONDS_PER_STREAM * PROFILES[self.profile]
        if new and (is_fruitless or is_late):
            note = "A test that had failed was cut short, for lack of time."
            self.results.notes += [note] * (note not in self.results.notes)
            return False
        return self.triage.wants_more(self.results)

    def _may_shrink(self) -> bool:
        first, triage = self.explorer.failures[0], self.triage
        hangs = (each.observation.failure for each in first)
        is_slow = any(each and each.kind == "timeout" for each in hangs)
        has_many = sum(each.is_a_pattern for each in triage.causes.findings.values()) >= MOST_SHRUNK
        is_left_to_the_reducer = has_many and any(each.judgement.unexplained for each in first)
        return triage.may_reduce() and not (is_slow or is_left_to_the_reducer)

    def examine(self, stream: Stream) -> None:
        if self.has_time():
            self.triage.examine(self.triage.fitted(stream), self.results)

    # Streams that the model judges

    def check(self, build: Build, weight: float = 1, turns: range | None = None) -> None:
        """The property: every stream that ``build`` makes gives what the model permits."""

        def judging(turn: int | None, earlier: Verdict | None = None) -> Runner:
            def assertion(own: StreamBuilder) -> None:
                self.assert_permitted(own.stream, own.settings, earlier)

            return self._property(build, self.triage.avoided, turn, assertion)

        self.retry(lambda *chosen: judging(None)(*chosen))  # seldom run, so not made until then
        drawn = self.drawn(Plan(build, weight, turns), self.triage.avoided)
        for draft, answer in self.answers or self._answered(map(self.draft_of, drawn)):
            verdict = self.triage.referee.explained(answer)
            if verdict.judgement.unexplained and self.has_time():
                self._explore(judging(draft.turn, verdict), draft.turn)
            else:
                self._count(verdict, draft.row)
            if self.answers and not self.has_time():
                break
        self.conclude()

    def _answered(self, drafts: Iterator[Draft]) -> Iterator[tuple[Draft, Verdict]]:
        waiting = deque[Draft]()

        def streams() -> Iterator[Modelled]:
            while self.has_time() and (draft := next(drafts, None)):
                waiting.append(draft)
                yield draft.modelled

        for verdict in self.triage.referee.recognizer.run_each(streams()):
            yield waiting.popleft(), verdict

    def drawn(self, plan: Plan, avoided: frozenset[str]) -> Iterator[Example]:
        """The examples, not yet judged. One that fails is drawn again, for Hypothesis to shrink."""
        builders = list[StreamBuilder]()
        for turn in plan.turns or range(self.seed, self.seed + self.count(plan.weight)):
            self._explore(self._property(plan.build, avoided, turn, builders.append), turn)
            while builders:
                builder = builders.pop(0)
                yield Example(turn, builder.settings, builder.stream)

    def draft_of(self, example: Example, exact: Exact | None = None) -> Draft:
        stream = self.triage.fitted(example.stream)
        modelled = (stream, exact.model(stream)) if exact else self.triage.referee.modelled(stream)
        return Draft(example.turn, example.row, modelled)

    def _property(
        self,
        build: Build,
        avoided: frozenset[str],
        turn: int | None,
        assertion: Callable[[StreamBuilder], object],
    ) -> Runner:
        turns = None if turn is None else [turn]
        strategy = stream_builders(build, self.capabilities, avoided, turns=turns)

        @given(st.data())
        def gives_what_the_model_permits(data: st.DataObject) -> None:
            assertion(data.draw(strategy))

        # Each test has a folder of its own, and Hypothesis would read the source again for a key.
        gives_what_the_model_permits._hypothesis_internal_database_key = b"stream"  # type: ignore[attr-defined]
        return runner_of(gives_what_the_model_permits)

    def explore(self, run: Runner, weight: float) -> None:
        """For another kind of Hypothesis test, which calls ``assert_permitted``."""
        self.retry(run)
        for number in range(self.count(weight)):
            self._explore(run, number)
        self.conclude()

    def assert_permitted(
        self, stream: Stream, row: Sequence[int] = (), earlier: Verdict | None = None
    ) -> None:
        """Fail on a fault that no finding explains yet. ``row`` is the settings that it meets."""
        explorer, triage = self.explorer, self.triage
        explorer.starting()
        stream = triage.fitted(stream)
        try:
            is_known = earlier and earlier.stream == stream
            verdict = earlier if earlier and is_known else triage.referee.judge(stream, fresh=False)
        except Refused:
            if explorer.is_counting:
                raise
            return
        if explorer.is_counting:
            self._note_row(verdict, row)
        faults = verdict.new if explorer.is_retrying else verdict.judgement.unexplained
        if explorer.failures and not explorer.is_retrying:
            first = explorer.failures[0][0].judgement.unexplained
            faults = [each for each in faults if any(is_alike(each, other) for other in first)]
        if faults:
            explorer.falsified([verdict])
        if explorer.is_counting:
            triage.record(verdict, self.results)

    def _note_row(self, verdict: Verdict, row: Sequence[int]) -> None:
        if row and not verdict.observation.failure:
            self.results.inputs.rows.append(list(row))

    def _count(self, verdict: Verdict, row: Sequence[int]) -> None:
        self._note_row(verdict, row)
        self.triage.record(verdict, self.results)

    def _explore(self, run: Runner, number: int) -> None:
        if self.has_time():
            self.record(self.explorer.explore(run, f"{self.salt} {number}"))

    def record(self, failures: list[list[Verdict]]) -> None:
        """The smallest gives the finding. The first is what counts, and may have more faults."""
        triage = self.triage
        for verdict in failures[-1] if failures[1:] else ():
            if verdict.judgement.unexplained and self._repeats(verdict):
                triage.record(verdict, triage.new_results())
        for verdict in failures[0] if failures else ():
            triage.record(triage.referee.again(verdict), self.results)

    def _repeats(self, verdict: Verdict) -> bool:
        """One that needs what ran before it is better reduced from where it first showed."""
        referee = self.triage.referee
        referee.logged.restart()
        return bool(referee.judge(verdict.stream).judgement.unexplained)

    def retry(self, run: Runner) -> None:
        self.kept += [verdict for each in self.explorer.retry(run) for verdict in each]

    def conclude(self) -> None:
        self._note_kept()
        assert not self.new_findings, "; ".join(finding.summary for finding in self.new_findings)
        if self.clauses and not any(self.results.decided.get(clause) for clause in self.clauses):
            pytest.skip("not tested: no stream decided its clause")

    def _note_kept(self) -> None:
        """Counting it would make one seed's verdict depend on which others were run here before."""
        for verdict in self.kept:
            for found in self.triage.referee.again(verdict).judgement.unexplained[:1]:
                note = (
                    "An example that was kept from an earlier run still fails. "
                    f"It is not this seed's, so it does not count: {found.message}"
                )
                self.results.notes += [note] * (note not in self.results.notes)


def planned(plan: Callable[..., Plan]) -> Test:
    """Make a test of a pure function that gives the arguments of ``Checker.check``."""

    def test(checker: Checker, **parameters: Any) -> None:
        checker.check(*plan(checker, **parameters))

    test.__signature__ = inspect.signature(plan)  # type: ignore[attr-defined]
    test.__name__, test.__doc__ = plan.__name__, plan.__doc__
    test.__dict__.update(plan.__dict__, plan=plan)
    return test


def holds(
    *clauses: str, needs: str | tuple[str, ...] = (), weight: float = 1
) -> Callable[[Test], Test]:
    """Make a function that builds streams the test that these clauses hold for them."""
    features = (needs,) if isinstance(needs, str) else needs

    def decorate(build: Test) -> Test:
        @wraps(build)
        def plan(checker: Checker, **parameters: Any) -> Plan:
            def fill(builder: StreamBuilder) -> None:
                builder.selecting = all(
                    CLAUSES[clause].mode == "selection" for clause in checker.clauses
                )
                build(builder, **parameters)

            checker.require(*features)
            return Plan(fill, weight)

        builder, *others = inspect.signature(build).parameters.values()
        plan.__signature__ = inspect.Signature([builder.replace(name="checker"), *others])  # type: ignore[attr-defined]
        marked: Test = pytest.mark.clauses(*clauses)(planned(plan))
        return marked

    return decorate


def case(name: str, *values: object, clause: str | tuple[str, ...]) -> Any:
    """One value of a parametrized test, with its id and the clauses that it is a test of."""
    clauses = (clause,) if isinstance(clause, str) else clause
    return pytest.param(*values, id=name, marks=pytest.mark.clauses(*clauses))
