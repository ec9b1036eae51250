"""A driver, with what its process has run since it started."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from conformance.drivers.base import Driver, DriverUnavailable
from conformance.drivers.process import twin_of
from conformance.observation import Observation
from reference.calls_format import Run
from reference.stream import Stream

STREAMS_PER_PROCESS = 1000  # drivers leak, and a failure's history must be short enough to replay
SHORT_SECONDS, HANG_SECONDS = 10.0, 1.0
BRIEF_CALLS = 100  # so few are answered sooner than a step of spare work is done

Answer = tuple[Observation, tuple[Run, ...]]  # with the history that ends with its stream


class LoggedDriver:
    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.log: deque[Run] = deque()
        self.hangs = 0
        self.spare_work: Callable[[], bool] = lambda: False  # does a little, if there is any
        self.saves_spare_work = False  # for long waits, once many of them are to come
        self._remembered: dict[Stream, Answer] = {}
        self._remembers = False

    def run(
        self, stream: Stream, fresh: bool, meanwhile: Callable[[], object] | None = None
    ) -> Answer:
        if fresh and self._remembers and stream in self._remembered:
            return self._remembered[stream]
        if len(self.log) >= STREAMS_PER_PROCESS:
            self.restart()
        self.log.append(Run(stream, fresh))

        def while_waiting() -> None:
            if meanwhile:
                meanwhile()
            is_brief = self.saves_spare_work and not fresh and len(stream) <= BRIEF_CALLS
            while not is_brief and self.driver.is_busy() and self.spare_work():
                pass

        observation = self.driver.run(stream, fresh=fresh, meanwhile=while_waiting)
        history = tuple(self.log)
        if observation.failure:
            self.hangs += observation.failure.kind == "timeout"
            self.restart()
        if fresh and self._remembers:
            self._remembered[stream] = (observation, history)
        return observation, history

    @contextmanager
    def remembering(self, *, does: bool = True) -> Iterator[None]:
        """Of all such blocks, only the first to give a stream to a new context runs it."""
        before, self._remembers = self._remembers, does
        try:
            yield
        finally:
            self._remembers = before

    def restart(self) -> None:
        """The next stream is the first of a new process."""
        if self.log:
            self.driver.close()
        self.log.clear()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Like a restart, but afterwards the old process goes on, with the shaders that it has."""
        usual, log, twin = self.driver, self.log, twin_of(self.driver)
        try:
            is_second = twin and twin.started()
        except DriverUnavailable:  # it may not allow two processes
            is_second = None
        if not (twin and is_second):
            self.restart()
            yield
            return
        self.driver, self.log = twin, deque()
        try:
            yield
        finally:
            self.driver, self.log = usual, log
            twin.close()

    def for_short_streams(self) -> AbstractContextManager[None]:
        """Wait less long, so that a driver that hangs in many of them is soon done with."""
        return self._waiting(HANG_SECONDS if self.hangs > 1 else SHORT_SECONDS)

    def for_hangs(self) -> AbstractContextManager[None]:
        return self._waiting(HANG_SECONDS)

    @contextmanager
    def _waiting(self, seconds: float) -> Iterator[None]:
        usual, self.driver.timeout = self.driver.timeout, min(self.driver.timeout, seconds)
        try:
            yield
        finally:
            self.driver.timeout = usual
