"""Drawing and modelling the tests' streams while the catalogue is still being tried."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import pytest

from conformance.deviations.exact import Exact
from conformance.deviations.experiments import work_out
from conformance.harness.checker import Checker, Draft, Example

MOST_DRAWN, MOST_MODELLED = 400_000, 100_000  # calls, which bounds the memory


@dataclass
class _Start:
    """Of one test's streams, in their order."""

    checker: Checker
    rest: Iterator[Example]
    drafts: deque[Draft] = field(default_factory=deque)
    drawn: deque[Example] = field(default_factory=deque)


def examples_of(
    item: pytest.Function, checker: Checker, avoided: frozenset[str]
) -> Iterator[Example]:
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    return checker.drawn(item.obj.plan(checker, **parameters), avoided)


class Early:
    """It goes by a guess of the bugs that are to be avoided. A wrong one only wastes the work."""

    def __init__(
        self, items: Sequence[pytest.Function], checker_of: Callable[[pytest.Item], Checker]
    ) -> None:
        self.items, self.checker_of = items, checker_of
        self.avoided: frozenset[str] | None = None
        self.exact: Exact | None = None
        self.starts: dict[pytest.Function, _Start] = {}
        self.steps: Iterator[bool] = iter(())

    def foresee(self, avoided: frozenset[str], exact: Exact | None) -> None:
        self.exact = exact
        if avoided != self.avoided:
            self.avoided, self.starts = avoided, {}
            self.steps = chain(self._draw(avoided), self._model())

    def step(self) -> bool:
        """Do a little. Says whether there was anything to do."""
        return next(self.steps, False)

    def drafts(self, item: pytest.Function) -> Iterator[Draft]:
        """All of a test's, once the catalogue has been tried."""
        start = self.starts.pop(item, None)
        checker = start.checker if start else self.checker_of(item)
        if not start or self.avoided != checker.triage.avoided:
            start = _Start(checker, examples_of(item, checker, checker.triage.avoided))
        return chain(start.drafts, map(checker.draft_of, chain(start.drawn, start.rest)))

    def _draw(self, avoided: frozenset[str]) -> Iterator[bool]:
        calls = 0
        for item in self.items:
            try:
                checker = self.checker_of(item)
                start = self.starts[item] = _Start(checker, examples_of(item, checker, avoided))
                for example in start.rest:
                    start.drawn.append(example)
                    calls += len(example.stream)
                    if calls > MOST_DRAWN:
                        return
                    yield True
            except (Exception, pytest.skip.Exception):  # it comes again in the test's turn
                self.starts.pop(item, None)

    def _model(self) -> Iterator[bool]:
        while not self.exact:
            yield False
        calls = 0
        for start in self.starts.values():
            while start.drawn and calls <= MOST_MODELLED:
                try:
                    draft = start.checker.draft_of(start.drawn[0], self.exact)
                    work_out(draft.modelled[1].expectation)
                except Exception:  # likewise
                    break
                start.drafts.append(draft)
                calls += len(start.drawn.popleft().stream)
                yield True
