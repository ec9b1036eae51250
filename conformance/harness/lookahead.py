"""Making the streams of later tests ahead of their turn, for a second process of the driver."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import hypothesis
import pytest

from conformance.deviations.experiments import work_out
from conformance.drivers.queued import RunQueue, Ticket
from conformance.harness.checker import Draft
from conformance.referee import Referee, Verdict
from reference.calls_format import Run

MOST_AHEAD = 150_000  # calls, which bounds the memory
MADE_FOR_EACH_TAKEN = 3  # so that the driver is soon ahead, and the first tests still get on


@dataclass(eq=False)
class _Job:
    draft: Draft
    ticket: Ticket
    verdict: Verdict | None = None


@dataclass(eq=False)
class _Test:
    item: pytest.Function
    jobs: deque[_Job] = field(default_factory=deque)
    rest: Iterator[Draft] | None = None
    error: BaseException | None = None  # in making its streams, to be raised in its turn


class Lookahead:
    """Only for tests with a ``plan``: they are pure, so nothing but the time can change."""

    def __init__(
        self,
        items: Sequence[pytest.Function],
        drafts_of: Callable[[pytest.Function], Iterator[Draft]],
        referee: Referee,
        queue: RunQueue,
    ) -> None:
        self.drafts_of, self.referee, self.queue = drafts_of, referee, queue
        self.tests = {item: _Test(item) for item in items}
        self.unmade = deque(self.tests.values())
        self.unjudged: deque[_Job] = deque()
        self.unprepared: deque[_Job] = deque()
        self.calls = 0

    def answers(self, item: pytest.Function) -> Iterator[tuple[Draft, Verdict]]:
        """For the test whose turn it is: each draft, with its answer judged but not explained."""
        test = self.tests[item]
        while True:
            while not test.jobs and test in self.unmade:
                self._make()
            if not test.jobs:
                break
            for _ in range(MADE_FOR_EACH_TAKEN):
                self._make_ahead()
            job = test.jobs[0]
            self.queue.wait_for(job.ticket, self.step)
            verdict = self._verdict(job)
            self._drop(test.jobs.popleft())
            yield job.draft, verdict
        if test.error:
            raise test.error

    def forget(self, item: pytest.Function) -> None:
        """A test may end before its streams do."""
        test = self.tests.pop(item)
        if test in self.unmade:
            self.unmade.remove(test)
        for job in test.jobs:
            self._drop(job)

    def step(self) -> bool:
        """Do a little of the work that is to come. Says whether there was any."""
        self.queue.poll()
        if self._make_ahead():
            return True
        if self.unjudged and self.unjudged[0].ticket.answer:
            self._verdict(self.unjudged.popleft())
            return True
        if self.unprepared:
            work_out(self.unprepared.popleft().draft.modelled[1].expectation)
            return True
        return False

    def _make_ahead(self) -> bool:
        has_room = self.calls < MOST_AHEAD and self.queue.is_open
        if may := bool(self.unmade) and has_room and not hypothesis.currently_in_test_context():
            self._make()
        return may

    def _make(self) -> None:
        test = self.unmade[0]
        try:
            test.rest = test.rest or self.drafts_of(test.item)
            draft = next(test.rest, None)
        except (Exception, pytest.skip.Exception) as error:
            draft, test.error = None, error
        if not draft:
            self.unmade.popleft()
            return
        stream, model = draft.modelled
        job = _Job(draft, self.queue.put(Run(stream, model.expectation.needs_new_context)))
        for jobs in (test.jobs, self.unjudged, self.unprepared):
            jobs.append(job)
        self.calls += len(stream)

    def _verdict(self, job: _Job) -> Verdict:
        if not job.verdict:
            (stream, model), referee = job.draft.modelled, self.referee
            answer = job.ticket.answer or referee.logged.run(*job.ticket.run)
            job.verdict = referee.probes.recognizer.exact.assess_run(stream, answer, model)
        return job.verdict

    def _drop(self, job: _Job) -> None:
        self.calls -= len(job.ticket.run.stream)
        for jobs in (self.unjudged, self.unprepared):
            if jobs and jobs[0] is job:
                jobs.popleft()
