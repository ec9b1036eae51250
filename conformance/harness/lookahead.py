"""Making the streams of later tests while the driver is busy with this one's."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import hypothesis
import pytest

from conformance.deviations.experiments import work_out
from conformance.harness.checker import Checker, Draft

MOST_AHEAD = 100_000  # calls, which bounds the memory


@dataclass
class _Ahead:
    item: pytest.Function
    ready: list[Draft] = field(default_factory=list)
    rest: Iterator[Draft] | None = None


class Lookahead:
    """Only for tests under ``holds``: they are pure, so nothing but the time can change."""

    def __init__(
        self, items: Sequence[pytest.Item], checker_of: Callable[[pytest.Item], Checker]
    ) -> None:
        functions = (each for each in items if isinstance(each, pytest.Function))
        self.waiting = deque(_Ahead(each) for each in functions if hasattr(each.obj, "plan"))
        self.begun: dict[pytest.Item, _Ahead] = {}
        self.checker_of, self.calls = checker_of, 0

    def take(self, item: pytest.Item) -> Iterator[Draft] | None:
        """For a test that is about to run: its drafts, if a start was made on them."""
        self.waiting = deque(each for each in self.waiting if each.item is not item)
        ahead = self._forget(item)
        return itertools.chain(ahead.ready, ahead.rest) if ahead and ahead.rest else None

    def _forget(self, item: pytest.Item) -> _Ahead | None:
        ahead = self.begun.pop(item, None)
        self.calls -= sum(len(each.modelled[0]) for each in ahead.ready) if ahead else 0
        return ahead

    def step(self) -> bool:
        """Make one stream. Says whether there was any to make."""
        if not self.waiting or self.calls > MOST_AHEAD or hypothesis.currently_in_test_context():
            return False
        ahead = self.waiting[0]
        self.begun[ahead.item] = ahead
        try:
            ahead.rest = ahead.rest or self._drafts(ahead.item)
            if draft := next(ahead.rest, None):
                ahead.ready.append(draft)
                self.calls += len(draft.modelled[0])
                work_out(draft.modelled[1].expectation)
        except (Exception, pytest.skip.Exception):  # the test will meet that itself
            draft = None
            self._forget(ahead.item)
        if not draft:
            self.waiting.popleft()
        return True

    def _drafts(self, item: pytest.Function) -> Iterator[Draft]:
        checker = self.checker_of(item)
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        return checker.drafts(*item.obj.plan(checker, **parameters))
