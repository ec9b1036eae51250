"""Runs the suite's own test functions on any Driver object, without a pytest session."""

import contextlib
import importlib
import itertools
import pkgutil
from dataclasses import dataclass
from functools import cache

import pytest

import conformance.suite
from conformance.bench import Bench
from conformance.harness.properties import DriverUnderTest
from conformance.harness.proving import prove


@dataclass(frozen=True)
class SuiteTest:
    name: str
    function: object
    arguments: dict
    clauses: tuple

    def run(self, investigator, profile="default", seed=0):
        """The results of this test, with the streams that pytest would give it."""
        bench = Bench(investigator, self.name, self.clauses, profile, seed)
        try:
            with contextlib.suppress(pytest.skip.Exception):
                if hasattr(self.function, "hypothesis"):
                    prove(bench, self.function, DriverUnderTest(investigator), **self.arguments)
                else:
                    self.function(bench, **self.arguments)
        except AssertionError:
            if not bench.new_findings:
                raise
        return bench.results


def _clauses(marks):
    return [clause for mark in marks if mark.name == "clauses" for clause in mark.args]


def _cases(mark):
    names, values = mark.args
    names = [names] if isinstance(names, str) else names
    for value, name in zip(values, mark.kwargs.get("ids") or itertools.repeat(None), strict=False):
        if hasattr(value, "marks"):
            yield value.id, dict(zip(names, value.values, strict=True)), _clauses(value.marks)
        else:
            yield name or str(value), {names[0]: value}, []


@cache
def suite_tests():
    tests = []
    for module in pkgutil.iter_modules(conformance.suite.__path__):
        functions = vars(importlib.import_module(f"conformance.suite.{module.name}"))
        for name, function in functions.items():
            if not name.startswith("test_"):
                continue
            marks = getattr(function, "pytestmark", [])
            axes = [list(_cases(mark)) for mark in marks if mark.name == "parametrize"]
            for chosen in itertools.product(*axes):
                suffix = f"[{'-'.join(case[0] for case in chosen)}]" if chosen else ""
                arguments = {key: value for case in chosen for key, value in case[1].items()}
                clauses = _clauses(marks) + [clause for case in chosen for clause in case[2]]
                test_id = f"conformance/suite/{module.name}.py::{name}{suffix}"
                tests.append(SuiteTest(test_id, function, arguments, tuple(dict.fromkeys(clauses))))
    return tests
