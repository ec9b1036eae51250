"""A fault that a new process does not show by the stream alone: what must come before it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from conformance.findings.reduction import Reducer
from conformance.findings.search import MOST_SECONDS, Shown, is_alike
from conformance.judge import Discrepancy
from conformance.referee import Referee, Verdict
from reference.calls_format import Run
from reference.errors import Refused
from reference.stream import Stream

MOST_SAVED_CALLS = 20_000  # of the streams before a fault that will not repeat


def replayed(referee: Referee, history: Sequence[Run]) -> Verdict:
    """The last stream's verdict, in a new process that has run the others. Raise Refused."""
    for run in history:
        referee.check(run.stream)
    referee.logged.restart()
    for run in history[:-1]:
        referee.logged.run(*run)
    return referee.judge(history[-1].stream, fresh=history[-1].fresh)


def latest(history: Sequence[Run]) -> tuple[Run, ...]:
    calls, first = 0, len(history) - 1
    while first > 0 and (calls := calls + len(history[first - 1].stream)) <= MOST_SAVED_CALLS:
        first -= 1
    return tuple(history[first:])


@dataclass
class HistorySearch:
    referee: Referee
    history: list[Run]
    fault: Discrepancy
    is_wanted: Callable[[], bool]
    best: Shown | None = None

    def __post_init__(self) -> None:
        self.deadline = time.monotonic() + 2 * MOST_SECONDS

    def _may_go_on(self) -> bool:
        return time.monotonic() < self.deadline and self.is_wanted()

    def _attempt(self, history: list[Run]) -> bool:
        try:
            verdict = replayed(self.referee, history)
        except Refused:
            return False
        own = (each for each in verdict.judgement.unexplained if each not in verdict.sources)
        if found := next((each for each in own if is_alike(each, self.fault)), None):
            self.history, self.best = history, (replace(verdict, history=tuple(history)), found)
        return found is not None

    def reduce(self) -> Shown | None:
        """None if it does not repeat even after all that came before it."""
        whole, count = self.history, 1
        while not self._attempt(whole[-count:]):
            if count >= len(whole) or not self.is_wanted():
                return None
            count *= 4
        if not self._attempt(self.history):  # once may be luck
            return None
        self._drop_streams()
        for i in reversed(range(len(self.history))):
            self._shrink(i)
        self._drop_streams()
        return self.best

    def _drop_streams(self) -> None:
        size = len(self.history) // 2
        while size:
            start = 0
            while start < len(self.history) - 1 and self._may_go_on():
                end = min(start + size, len(self.history) - 1)
                if not self._attempt(self.history[:start] + self.history[end:]):
                    start = end
            size //= 2

    def _shrink(self, i: int) -> None:
        def still_fails(stream: Stream) -> bool:
            run = self.history[i]._replace(stream=stream)
            return self._attempt([*self.history[:i], run, *self.history[i + 1 :]])

        culprit = self.best[1].call if self.best and i == len(self.history) - 1 else None
        Reducer(self.history[i].stream, still_fails, self._may_go_on, culprit).shrink()
