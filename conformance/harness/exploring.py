"""Running a Hypothesis test: seeded, with its shrinking limited, and its failures kept."""

import contextlib
import hashlib
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, NoReturn, TypeVar
from unittest import SkipTest

import hypothesis
from hypothesis import Phase, Verbosity
from hypothesis.database import DirectoryBasedExampleDatabase
from hypothesis.errors import Flaky, Unsatisfiable

MOST_SHRINKS, MOST_SECONDS = 40, 3.0  # each costs a run on the driver; the reducer does the rest
STEPS = 25  # of a state machine
KEPT = ".examples"  # in the report's folder

Example = TypeVar("Example")
Runner = Callable[[str, hypothesis.settings], object]  # runs a test with this seed and these


class Falsified(AssertionError):
    pass


class _Enough(BaseException):
    """Hypothesis would take an ordinary exception for one more failure."""


def runner_of(test: Callable[..., None], **arguments: Any) -> Runner:
    """For a function under ``@given``."""

    def run(seed: str, settings: hypothesis.settings) -> None:
        hypothesis.seed(seed)(test)
        # The decorator can be applied only once, so do as Hypothesis's own plugin does.
        test._hypothesis_internal_use_settings = settings  # type: ignore[attr-defined]
        test(**arguments)

    return run


@dataclass
class Explorer(Generic[Example]):
    """The test calls ``starting`` before its work, and ``falsified`` if the example fails."""

    name: str
    folder: Path | None = None  # for the failing examples of all tests
    may_shrink: Callable[[], bool] = lambda: True
    failures: list[Example] = field(default_factory=list)  # the first, and each smaller one
    is_retrying: bool = False
    _shrinks: int = 0
    _deadline: float = 0.0

    @property
    def is_counting(self) -> bool:
        """Whether the example is one of the seed's own, and not a shrunk or a kept one."""
        return not (self.failures or self.is_retrying)

    def starting(self) -> None:
        self._shrinks += bool(self.failures)
        is_late = self._shrinks > MOST_SHRINKS or time.monotonic() > self._deadline
        if self.failures and (is_late or self.is_retrying or not self.may_shrink()):
            raise _Enough

    def falsified(self, example: Example) -> NoReturn:
        if not self.failures:
            self._deadline = time.monotonic() + MOST_SECONDS
        self.failures.append(example)
        raise Falsified

    def explore(self, run: Runner, seed: str, examples: int = 1) -> list[Example]:
        return self._failures_of(run, seed, examples, [Phase.generate, Phase.shrink])

    def retry(self, run: Runner) -> list[Example]:
        """The examples that failed in earlier runs, and still do. The others are forgotten."""
        if not (self._own_folder and self._own_folder.exists()):
            return []
        self.is_retrying = True
        try:
            return self._failures_of(run, "", 5, [Phase.reuse])
        except (SkipTest, Unsatisfiable):  # none is left that fits the test
            return []
        finally:
            self.is_retrying = False

    @property
    def _own_folder(self) -> Path | None:
        digest = hashlib.sha256(self.name.encode()).hexdigest()[:12]
        return self.folder and self.folder / KEPT / digest

    def _failures_of(
        self, run: Runner, seed: str, examples: int, phases: list[Phase]
    ) -> list[Example]:
        self.failures, self._shrinks = [], 0
        settings = hypothesis.settings(
            hypothesis.settings.get_profile("default"),  # not the one that it takes in CI
            max_examples=examples,
            phases=phases,
            database=DirectoryBasedExampleDatabase(self._own_folder) if self._own_folder else None,
            deadline=None,  # the driver has a timeout of its own
            report_multiple_bugs=False,
            verbosity=Verbosity.quiet,
            stateful_step_count=STEPS,
        )
        # A fault that does not repeat is flaky to Hypothesis, and to us a finding like any other.
        with contextlib.suppress(Falsified, _Enough, Flaky), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Generating overly large repr")  # it is never shown
            run(seed, settings)
        return self.failures
