"""A second process of a driver, which works through a queue of streams while we do other things."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from conformance.drivers.base import Driver, DriverUnavailable
from conformance.drivers.isolation import Isolation
from conformance.drivers.logged import STREAMS_PER_PROCESS, Answer
from conformance.drivers.process import ProcessDriver, twin_of
from reference.calls_format import Run

MOST_SENT = 64  # a crash loses them, and they are sent again


@dataclass
class Ticket:
    run: Run
    answer: Answer | None = None


class RunQueue:
    """What a process has run before a stream depends on the queue's order alone, not on timing."""

    def __init__(self, driver: ProcessDriver) -> None:
        self.driver = driver
        self.waiting: deque[Ticket] = deque()
        self.log: list[Run] = []
        self.sent = 0  # of those that wait
        self.is_open = True  # once it is not, the tickets that have no answer get none

    @classmethod
    def beside(cls, driver: Driver) -> Self | None:
        return cls(twin) if (twin := twin_of(driver)) else None

    def put(self, run: Run) -> Ticket:
        ticket = Ticket(run)
        if self.is_open:
            self.waiting.append(ticket)
            self.poll()
        return ticket

    def poll(self) -> None:
        """Take the answers that have come."""
        self._send()
        while self.waiting and not self.driver.is_busy():
            self.wait()

    def wait_for(self, ticket: Ticket, spare_work: Callable[[], bool]) -> None:
        """Until it has its answer, or will get none. ``spare_work`` says whether it did any."""
        self.poll()
        while self.is_open and not ticket.answer:
            if not spare_work() and self.waiting and not ticket.answer:
                self.wait()
            self.poll()

    def wait(self) -> None:
        """For one more answer."""
        ticket = self.waiting.popleft()
        self.sent -= 1
        self.log.append(ticket.run)
        observation = self.driver.receive(ticket.run.stream)
        ticket.answer = (observation, tuple(self.log))
        if observation.failure and observation.failure.kind == "timeout":
            self.close()  # hangs are better left to one who learns to wait less long
        elif observation.failure or len(self.log) == self._streams_per_process:
            self.driver.close()
            self.log, self.sent = [], 0
        self._send()

    @property
    def _streams_per_process(self) -> int:
        return 1 if self.driver.isolation is Isolation.NEW_PROCESS else STREAMS_PER_PROCESS

    def _send(self) -> None:
        most = min(MOST_SENT, len(self.waiting), self._streams_per_process - len(self.log))
        try:
            while self.sent < most:
                self.driver.send(*self.waiting[self.sent].run)
                self.sent += 1
        except DriverUnavailable:  # it may not allow two processes
            self.close()

    def close(self) -> None:
        self.is_open = False
        self.waiting.clear()
        self.driver.close()
