"""Collecting the results of all tests, in the one process that writes the reports."""

import contextlib
import threading
import time
from typing import Any

import pytest

from conformance.findings import inputs
from conformance.findings.baseline_options import Baselines
from conformance.findings.triage import Triage
from conformance.harness import options, sweeps
from reference.errors import InputError
from reports import storage
from reports.analysis.grouping import grouped
from reports.files import report_folder
from reports.text.terminal import format_finding, format_summary, format_worst, printable

SECONDS_TO_SAVE = 0.5
_FINISHED = (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED)


class Recorder:
    def __init__(self, config: pytest.Config, triage: Triage, baselines: Baselines) -> None:
        self.option, self.baselines, self.baseline = config.option, baselines, baselines.tests
        self.triage = triage
        self.failures: list[pytest.TestReport] = []
        self.directory = config.invocation_params.dir / self.option.gl_out
        self.results = results = triage.new_results()
        results.seeds, results.profile = [self.option.gl_seed], self.option.gl_profile
        results.modes, results.strict = options.chosen_modes(self.option), self.option.gl_strict
        self.started = time.monotonic()
        self.lock = threading.Lock()
        self.saver: threading.Timer | None = None
        self.seconds_to_save = SECONDS_TO_SAVE  # it grows, so that saving takes little of the run
        self.broken: list[str] = []  # tests in which the suite itself failed
        self.has_other_failures = False  # of a user's own tests, which no finding accounts for
        self.whole_suite = not (self.option.keyword or self.option.markexpr or self.option.deselect)
        is_by_folder = all(each.rstrip("/\\").endswith("suite") for each in config.args)
        self.whole_suite &= self.option.gl_mode == "both" and is_by_folder
        self.left_out = sweeps.left_out(self.option)
        names_files = all(".py" in each for each in config.args)
        results.notes += [sweeps.NOTE] * bool(self.left_out and not names_files)
        # An id is shown as results give it, and not as a path from here to the installed package.
        config.cwd_relative_nodeid = lambda nodeid: nodeid  # type: ignore[method-assign]
        if terminal := config.pluginmanager.get_plugin("terminalreporter"):
            terminal.showfspath = False
        report_folder.prepare(self.directory)
        report_folder.write_progress(results, self.directory)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self) -> None:
        triage = self.triage
        self.results.notes += triage.steering_notes()
        self.results.inputs = inputs.possible_on(triage.driver.capabilities, triage.avoided)
        self.baselines.note_stale(self.triage.stale, self.results)

    def pytest_report_header(self) -> str:
        driver = self.results.driver
        name = printable(f"{driver.renderer}, {driver.version}")
        run = f"profile {self.results.profile}, seed {self.option.gl_seed}"
        return f"driver: {name} ({driver.context}); {run}"

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if data := getattr(report, "gl_results", None):
            self.failures += [report] * hasattr(report, "gl_failing")
            with self.lock:
                self.results.add(storage.from_json(data))
                self.results.seconds = time.monotonic() - self.started
                if self.saver is None:
                    self.saver = threading.Timer(self.seconds_to_save, self._save)
                    self.saver.start()
        elif report.failed and report.nodeid.startswith("conformance/suite/"):
            self.broken.append(report.nodeid)
        elif report.failed:
            self.has_other_failures = True

    def _save(self) -> None:
        """From a thread, so that finished tests are saved even while the next one hangs."""
        with self.lock, contextlib.suppress(OSError, InputError):  # the last write reports these
            self.saver, started = None, time.thread_time()
            report_folder.write_progress(grouped(self.results), self.directory)
            self.seconds_to_save = SECONDS_TO_SAVE + 50 * (time.thread_time() - started)

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        if saver := self.saver:
            saver.cancel()
            saver.join()
        with self.lock:
            results = self.results = grouped(self.results)
        self._show_each_failure_once()
        stopped = session.shouldfail or session.shouldstop
        results.complete = exitstatus in _FINISHED and not stopped and not self.broken
        results.seconds = time.monotonic() - self.started
        results.tests.sort(key=lambda test: test.name)
        results.notes += [f"The suite itself failed in {name}." for name in self.broken]
        results.notes += self._stale_entries()
        try:
            report_folder.write_reports(results, self.directory)
            if results.complete:
                self.baselines.write(results, self.triage.referee.listed)
        except (OSError, InputError) as error:
            results.notes.append(f"Could not write the results: {error}")
            session.exitstatus = pytest.ExitCode.USAGE_ERROR
            return
        if self.broken:
            session.exitstatus = pytest.ExitCode.INTERNAL_ERROR
        elif exitstatus == pytest.ExitCode.OK and results.is_failure and not self._excuses_tests:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
        elif exitstatus == pytest.ExitCode.INTERRUPTED and stopped and results.is_failure:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED  # -x, with -n

    @property
    def _excuses_tests(self) -> bool:
        return bool(self.baseline or self.baselines.flakes.patterns)

    def _show_each_failure_once(self) -> None:
        """Only now is it known which cases are one finding, and what its files are called."""
        findings = {case.full_id: each for each in self.results.findings for case in each.cases}
        shown: set[str] = set()
        for report in self.failures:
            own = {findings[name].id: findings[name] for name in getattr(report, "gl_failing", ())}
            report.longrepr = "\n\n".join(
                printable(f"{name} (above): {each.summary}")
                if name in shown
                else format_finding(each, self.results, self.option.gl_out)
                for name, each in own.items()
            )
            shown.update(own)

    def _stale_entries(self) -> list[str]:
        ran = {test.name for test in self.results.tests}
        unasked = tuple(f"conformance/suite/{file}::" for file in self.left_out)
        gone = [name for name in self.baseline if not (name in ran or name.startswith(unasked))]
        is_whole = self.whole_suite and self.results.complete
        return [f"Stale baseline entry: there is no test {name}." for name in gone if is_whole]

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_terminal_summary(self, terminalreporter: Any) -> Any:
        """One bug fails dozens of tests, so without -v it is findings that are shown, not tests."""
        is_brief = self.option.verbose <= 0 and not (self.broken or self.has_other_failures)
        if is_brief:
            self.option.tbstyle = "no"
        if is_brief and self.option.reportchars == "fE":  # pytest's default
            terminalreporter.reportchars = ""
        yield
        for finding in format_worst(self.results, self.option.gl_out) if is_brief else ():
            terminalreporter.write_sep("_")
            terminalreporter.write_line(finding)
        terminalreporter.write_sep("=", "glfeedback")
        terminalreporter.write_line(format_summary(self.results, in_full=self.option.verbose > 0))
        terminalreporter.write_line(f"Report: {self.option.gl_out / 'index.html'}")
