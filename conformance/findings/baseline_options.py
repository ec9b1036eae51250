"""``--gl-baseline`` and ``--gl-write-baseline``, as every command takes them."""

import argparse
from pathlib import Path

from conformance.findings.baseline import Baseline, format_baseline, is_of_findings, read_baseline
from reference.errors import InputError
from reports import storage
from reports.files import baseline as of_tests
from reports.files.name_lists import NameList
from reports.results import Finding, Results


class Baselines:
    """A .toml file lists findings. Any other lists tests, which only the suite has."""

    def __init__(self, arguments: argparse.Namespace, has_tests: bool = False) -> None:
        given: Path | None = arguments.gl_baseline
        self.target: Path | None = arguments.gl_write_baseline
        self.passes_fail: bool = arguments.gl_fail_unexpected_pass
        self.flakes = NameList(arguments.gl_flakes or () if has_tests else ())
        self.skips = NameList(arguments.gl_skips or () if has_tests else ())
        for path in (given, self.target):
            if path and not has_tests and not is_of_findings(path):
                raise InputError(
                    f"{path}: name,Status lines are for the tests of 'glfeedback run'; "
                    "give a baseline of findings, whose name ends in .toml"
                )
        self.tests = of_tests.read_baseline(given) if given and not is_of_findings(given) else {}
        self.earlier = read_baseline(given) if given and is_of_findings(given) else Baseline()
        self.findings = self.earlier.findings
        if self.target and is_of_findings(self.target) and self.target.is_file():
            self.earlier = read_baseline(self.target)  # for what people have added to it

    def note_stale(self, names: list[str], results: Results) -> None:
        notes = (f"Stale baseline entry: {name} no longer shows as it is listed." for name in names)
        results.notes += notes
        results.unexpected_passes += names * self.passes_fail

    def write(self, results: Results, still_shown: list[Finding]) -> None:
        if self.target and is_of_findings(self.target):
            storage.write_text(self.target, format_baseline(results, self.earlier, still_shown))
        elif self.target:
            storage.write_text(self.target, of_tests.format_baseline(results))
