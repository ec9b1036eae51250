"""What a test of the suite works with: a driver, a number of streams, and a place for results."""

import inspect
import itertools
import time
from collections.abc import Callable
from typing import Any

import pytest
from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings

from conformance.investigation import Investigator
from conformance.options import PROFILES
from conformance.strategies import Scene, scenes
from reference.clauses import CLAUSES
from reference.stream import Stream
from reports.results import NEW, Finding

SECONDS_PER_STREAM = 15  # times the profile's number: what a failing test may take


class Bench:
    """Runs the streams of one test. After a new finding it goes on for as long as time allows."""

    def __init__(
        self,
        investigator: Investigator,
        name: str,
        clauses: tuple[str, ...],
        profile: str,
        seed: int,
    ) -> None:
        self.investigator, self.clauses = investigator, clauses
        self.capabilities = investigator.driver.capabilities
        self.profile, self.seed, self.salt = profile, seed, f"{seed} {name}"
        self.results = investigator.new_results()
        self.deadline = time.monotonic() + SECONDS_PER_STREAM * PROFILES[profile]

    @property
    def new_findings(self) -> list[Finding]:
        return self.results.with_status(NEW)

    def require(self, *features: str) -> None:
        for feature in features:
            index = self.capabilities.color_index
            kinds = {"RGBA": not index, "colour index": index}
            if not (kinds[feature] if feature in kinds else self.capabilities.has(feature)):
                pytest.skip(f"not tested: the context lacks {feature}")

    def examine(self, stream: Stream) -> None:
        if self.new_findings and time.monotonic() > self.deadline:
            note = "A test that had failed was cut short, for lack of time."
            self.results.notes += [note] * (note not in self.results.notes)
        else:
            self.investigator.examine(self.investigator.fitted(stream), self.results)

    def settings(self, weight: float) -> settings:
        """Hypothesis only generates. Streams are reduced as streams, which works for any source."""
        return settings(
            max_examples=max(1, round(PROFILES[self.profile] * weight)),
            phases=[Phase.generate],
            database=None,
            deadline=None,
            derandomize=False,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
            stateful_step_count=25,
        )

    def check(self, build: Callable[[Scene], object], weight: float = 1) -> None:
        """The property: every stream that ``build`` makes gives what the model permits."""
        turns = itertools.count(self.seed)
        strategy = scenes(build, self.capabilities, self.investigator.avoided, self.salt, turns)

        @seed(self.salt)
        @self.settings(weight)
        @given(strategy)
        def gives_what_the_model_permits(scene: Scene) -> None:
            self.examine(scene.stream)

        gives_what_the_model_permits()
        self.conclude()

    def conclude(self) -> None:
        assert not self.new_findings, "; ".join(finding.summary for finding in self.new_findings)
        if self.clauses and not any(self.results.decided.get(clause) for clause in self.clauses):
            pytest.skip("not tested: no stream decided its clause")


Test = Callable[..., None]


def holds(
    *clauses: str, needs: str | tuple[str, ...] = (), weight: float = 1
) -> Callable[[Test], Test]:
    """Turn a function that fills a scene into the test that these clauses hold for its streams."""
    features = (needs,) if isinstance(needs, str) else needs

    def decorate(build: Test) -> Test:
        def test(bench: Bench, **parameters: Any) -> None:
            def fill(scene: Scene) -> None:
                scene.selecting = all(
                    CLAUSES[clause].mode == "selection" for clause in bench.clauses
                )
                build(scene, **parameters)

            bench.require(*features)
            bench.check(fill, weight)

        scene, *others = inspect.signature(build).parameters.values()
        test.__signature__ = inspect.Signature([scene.replace(name="bench"), *others])  # type: ignore[attr-defined]
        test.__name__, test.__doc__ = build.__name__, build.__doc__
        test.__dict__.update(build.__dict__)
        marked: Test = pytest.mark.clauses(*clauses)(test)
        return marked

    return decorate


def case(name: str, *values: object, clause: str | tuple[str, ...]) -> Any:
    """One value of a parametrized test, with its id and the clauses that it is a test of."""
    clauses = (clause,) if isinstance(clause, str) else clause
    return pytest.param(*values, id=name, marks=pytest.mark.clauses(*clauses))
