"""``glfeedback fuzz``."""

import argparse
import multiprocessing
import multiprocessing.connection
import re
import signal
import sys
import time
from dataclasses import replace
from typing import Any

from conformance.drivers import open_driver
from conformance.findings.baseline_options import Baselines
from conformance.findings.triage import Triage
from conformance.harness import campaign, options
from reports.analysis.grouping import grouped, ungrouped
from reports.files import report_folder
from reports.results import KNOWN, NEW, Results
from reports.text.terminal import format_finding, format_summary, printable

MOST_JOBS = 256
MOST_NOTES = 50
SECONDS_BETWEEN_SAVES = 5
SECONDS_BETWEEN_LOG_LINES = 30  # when the output is no terminal
_UNITS = {"": 1, "s": 1, "m": 60, "h": 3600}


def _duration(text: str) -> float:
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)([smh]?)", text.strip())
    if not match or not float(match[1]):
        raise argparse.ArgumentTypeError(f"expected a time such as 90s, 10m or 2h, not {text!r}")
    return float(match[1]) * _UNITS[match[2]]


def _job_count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,3}", text) or not 1 <= int(text) <= MOST_JOBS:
        raise argparse.ArgumentTypeError(f"expected a number from 1 to {MOST_JOBS}, not {text!r}")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time", type=_duration, default="10m", help="such as 90s, 10m or 2h")
    parser.add_argument("-j", "--jobs", type=_job_count, default=1, help="drivers to run at once")
    names = (*options.DRIVER, "seed", "mode", "strict", "out", *options.BASELINES)
    options.add_options(parser.add_argument, *names, out="gl-fuzz")


def run(arguments: argparse.Namespace) -> int:
    chosen, baselines = options.driver_options(arguments), Baselines(arguments)
    modes = options.chosen_modes(arguments)
    with open_driver(chosen) as driver:
        triage = Triage(driver, baseline=baselines.findings, modes=modes)
        still_shown = triage.referee.listed
        if chosen.driver == "auto" or driver.identity.device is not None:
            chosen = replace(chosen, driver=driver.identity.context, device=driver.identity.device)
        results = triage.new_results("fuzz")
        triage.check_entry_points(results)
        baselines.note_stale(triage.stale, results)
    results.seeds, results.strict = [arguments.gl_seed], arguments.gl_strict
    results = grouped(results)
    report_folder.prepare(arguments.gl_out)
    report_folder.write_progress(results, arguments.gl_out)
    print(printable(f"Fuzzing {results.driver.renderer}, {results.driver.version}"), flush=True)
    spawn = multiprocessing.get_context("spawn")
    stop, pipes, processes = spawn.Event(), [], []
    monitor = Monitor(results, arguments)
    before = {
        number: signal.signal(number, monitor.interrupt)
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        for number in range(arguments.jobs):
            receiver, sender = spawn.Pipe(duplex=False)
            job = (
                chosen,
                f"{arguments.gl_seed} {number}",
                results.modes,
                baselines.findings,
                stop,
                sender,
            )
            processes.append(spawn.Process(target=campaign.job, args=job, daemon=True))
            processes[-1].start()
            sender.close()
            pipes.append(receiver)
        monitor.follow(list(pipes), stop)
    finally:
        for process in processes:
            process.kill()
            process.join()
        for number, handler in before.items():
            signal.signal(number, handler)
    status = monitor.finish()
    if not monitor.failures:
        baselines.write(monitor.results, still_shown)
    return status


class Monitor:
    """Gathers what the jobs find, shows it, and saves it as it comes."""

    def __init__(self, results: Results, arguments: argparse.Namespace) -> None:
        self.results, self.directory, self.limit = results, arguments.gl_out, arguments.time
        self.started = self.saved = self.logged = time.monotonic()
        self.interruptions = 0
        self.failures: list[str] = []

    def interrupt(self, *signal_arguments: object) -> None:
        self.interruptions += 1

    def follow(self, pipes: list[Any], stop: Any) -> None:
        """Until every job has handed in its last results, or Ctrl-C comes a second time."""
        while pipes and self.interruptions < 2:
            self.results.seconds = time.monotonic() - self.started
            if self.interruptions or self.failures or self.results.seconds >= self.limit:
                stop.set()
            ready: list[Any] = multiprocessing.connection.wait(pipes, timeout=0.25)
            for pipe in ready:
                try:
                    self._take(pipe.recv())
                except EOFError:
                    pipes.remove(pipe)
                    if not stop.is_set() and not self.interruptions:
                        self.failures.append("a job ended early")
            self._show_rate()

    def _take(self, part: Results | str) -> None:
        if isinstance(part, str):
            self.failures.append(part)
            return
        earlier = self.results
        before = {each.id: [case.stream for case in each.cases] for each in earlier.findings}
        results = ungrouped(earlier)
        results.add(part)
        results = self.results = grouped(results, earlier)
        del results.notes[MOST_NOTES:]
        changed = [
            each
            for each in results.findings
            if before.get(each.id) != [case.stream for case in each.cases]
        ]
        if changed:
            report_folder.write_reports(results, self.directory)
        elif time.monotonic() - self.saved > SECONDS_BETWEEN_SAVES:
            report_folder.write_progress(results, self.directory)
            self.saved = time.monotonic()
        for finding in changed:
            if finding.status == NEW and finding.id not in before:
                print(f"\n{format_finding(finding, results, self.directory)}\n", flush=True)

    def _show_rate(self) -> None:
        results, live = self.results, sys.stdout.isatty()
        if live or time.monotonic() - self.logged > SECONDS_BETWEEN_LOG_LINES:
            self.logged = time.monotonic()
            line = (
                f"{results.seconds:.0f} of {self.limit:.0f} s, {results.streams:,} streams, "
                f"{results.primitives / max(results.seconds, 1):,.0f} primitives/s, "
                f"{len(results.with_status(KNOWN))} known, {len(results.with_status(NEW))} new"
            )
            print(f"\r{line}  " if live else line, end="" if live else "\n", flush=True)

    def finish(self) -> int:
        results = self.results
        results.complete = not self.interruptions and not self.failures
        results.notes += [f"The campaign stopped: {failure}" for failure in self.failures[:1]]
        report_folder.write_reports(results, self.directory)
        print(f"\n{format_summary(results, in_full=False)}")
        print(f"Report: {self.directory / 'index.html'}")
        return 1 if results.is_failure else 2 if self.failures else 0
