"""Running a property that states its own rule. The model is asked only when an example fails."""

from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any

from hypothesis import is_hypothesis_test

from conformance.deviations.signature import has_signature
from conformance.findings import broken_property
from conformance.harness.checker import Checker, Test
from conformance.harness.exploring import Runner, runner_of
from conformance.harness.properties import DriverUnderTest
from conformance.judge import Discrepancy
from conformance.referee import Verdict
from reference.calls_format import format_calls
from reference.errors import Refused

EXAMPLES_PER_STREAM = 8  # of the profile's: they are small
MOST_ROUNDS = 4  # after each finding it starts again, and steps over that


def prove(checker: Checker, test: Test, driver: DriverUnderTest, **arguments: Any) -> None:
    """``test`` takes the ``driver`` fixture, and may be under ``@given``."""
    if not is_hypothesis_test(test):
        proof = _Proof(checker, driver, test)
        proof.run(lambda *_: proof.example(driver=driver, **arguments))
        return
    handle = test.hypothesis  # type: ignore[attr-defined]
    proof = _Proof(checker, driver, handle.inner_test)
    handle.inner_test = wraps(proof.rule)(lambda *args, **named: proof.example(*args, **named))
    try:
        proof.run(runner_of(test, driver=driver, **arguments))
    finally:
        handle.inner_test = proof.rule


@dataclass
class _Proof:
    checker: Checker
    driver: DriverUnderTest
    rule: Test
    broken: list[AssertionError] = field(default_factory=list)

    def run(self, runner: Runner) -> None:
        checker = self.checker
        checker.retry(runner)
        for _ in range(MOST_ROUNDS):
            examples = checker.count(EXAMPLES_PER_STREAM)
            failures = (
                checker.explorer.explore(runner, checker.salt, examples)
                if checker.has_time()
                else []
            )
            if not failures:
                break
            if not any(each.judgement.unexplained for each in failures[-1]):
                self._report(failures[-1])
                break
            checker.record(failures)
        checker.conclude()

    def _report(self, verdicts: list[Verdict]) -> None:
        """The model sees nothing wrong. A user's own rule may not be the specification's."""
        checker = self.checker
        if not checker.clauses:
            for verdict in verdicts:
                self.broken[-1].add_note(f"With these calls:\n{format_calls(verdict.stream)}")
            raise self.broken[-1]
        finding = broken_property.finding_of(checker.clauses[0], verdicts, self.broken[-1])
        checker.triage.add(finding, checker.results)

    def example(self, *args: Any, **named: Any) -> None:
        checker, results = self.checker, self.checker.results
        checker.explorer.starting()
        self.driver.runs.clear()
        try:
            self.rule(*args, **named)
        except AssertionError as failure:
            self._fail_unless_excused(failure)
        except Refused:
            if not checker.capabilities.is_partial:
                raise
        else:
            if checker.explorer.is_counting:
                results.streams += len(self.driver.runs)
                results.decided |= {c: results.decided.get(c, 0) + 1 for c in checker.clauses}

    def _fail_unless_excused(self, failure: AssertionError) -> None:
        checker, referee = self.checker, self.checker.triage.referee
        verdicts = [replace(referee.assess(s, seen), history=h) for s, seen, h in self.driver.runs]
        found = [each for verdict in verdicts for each in verdict.judgement.discrepancies]
        if not (all(each.is_explained for each in found) and any(map(_may_break_a_rule, found))):
            self.broken.append(failure)
            checker.explorer.falsified(verdicts)
        for verdict in verdicts if checker.explorer.is_counting else ():
            checker.triage.record(verdict, checker.results)


def _may_break_a_rule(found: Discrepancy) -> bool:
    """A known wrong line token is in most streams, and must not excuse them all."""
    return not (found.kind == "token" and has_signature(found.deviation))
