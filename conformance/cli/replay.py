"""``glfeedback replay``."""

import argparse
import time
from pathlib import Path

from conformance.drivers import open_driver
from conformance.explaining.account import Explainer
from conformance.findings.baseline_options import Baselines
from conformance.findings.history import replayed
from conformance.findings.triage import Triage
from conformance.harness import options
from conformance.traces import summary
from conformance.traces.conversion import convert_file
from conformance.traces.file_kind import FileKind, kind_of
from conformance.traces.judging import judge_passes
from reference.calls_format import CallsFile, Run, read_calls
from reference.errors import InputError, Refused
from reference.machine.interpreter import expect
from reports.analysis.grouping import grouped
from reports.analysis.ranking import ranked
from reports.files.report_folder import prepare, write_reports
from reports.results import SKIP, Results, TestResult
from reports.text.account import format_account
from reports.text.terminal import MOST_IN_FULL, REPRODUCERS, format_finding, printable

UNEXPECTED, NOT_JUDGED = 1, 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a .calls file, a .trace, or the text of a dump")
    options.add_options(
        parser.add_argument, *options.DRIVER, "out", "strict", *options.BASELINES, out="gl-replay"
    )


def run(arguments: argparse.Namespace) -> int:
    path, started = arguments.file, time.monotonic()
    kind = kind_of(path)
    calls = _read_some_calls(path) if kind is FileKind.CALLS else None
    directory = _report_folder(arguments.gl_out, path)
    baselines = Baselines(arguments)
    with open_driver(options.driver_options(arguments)) as driver:
        triage = Triage(driver, baseline=baselines.findings, own_streams=True)
        results = triage.new_results("replay")
        results.strict = arguments.gl_strict
        prepare(directory)
        if calls:
            table = _replay_calls(path, calls, triage, results)
        else:
            table = _replay_trace(path, kind, triage, results)
        baselines.note_stale(triage.stale, results)
        results = grouped(results)
        baselines.write(results, triage.referee.listed)
    unjudged = sum(test.status == SKIP for test in results.tests)
    results.complete = not unjudged and bool(results.streams or results.account.errors)
    results.seconds = time.monotonic() - started
    write_reports(results, directory)
    _print(results, table, directory, unjudged)
    return UNEXPECTED if results.is_failure else 0 if results.complete else NOT_JUDGED


def _report_folder(chosen: Path, path: Path) -> Path:
    """Replaying a reproducer must leave it, and the report that it belongs to, as they are."""
    holds_input = path.resolve().parent == (chosen / REPRODUCERS).resolve()
    return chosen / "replay" if holds_input else chosen


def _read_some_calls(path: Path) -> CallsFile:
    calls = read_calls(path)
    if not calls.stream:
        raise InputError(f"{path}: the file has no calls, so there is nothing to judge")
    return calls


def _replay_calls(path: Path, calls: CallsFile, triage: Triage, results: Results) -> list[str]:
    files = (*calls.earlier, calls)
    for file in files:
        try:
            passes = expect(file.stream, triage.driver.capabilities).passes
        except Refused as refusal:
            line = "" if refusal.call is None else f":{file.lines[refusal.call]}"
            raise InputError(f"{path}{line}: {refusal.reason}") from None
    runs = [Run(file.stream, file.fresh) for file in files]
    verdict = replayed(triage.referee, runs)
    findings = triage.record(verdict, results)
    results.account.errors += [f"Line {line}: {remark}" for line, remark in calls.remarks]
    explainer = Explainer(
        triage.referee, verdict, lambda i: f"line {calls.lines[i]}", results.account
    )
    explainer.explain(findings)
    for each in passes:
        if each.end is None:
            name = f"The pass that starts at line {calls.lines[each.start]}"
            reason = "not judged: no call of glRenderMode ends it"
            results.tests.append(TestResult(name, SKIP, reason=reason))
            results.notes.append(f"{name} is {reason}.")
    if not passes:
        results.notes.append("The file has no pass, so only its errors and queries were judged.")
    return []


def _replay_trace(path: Path, kind: FileKind, triage: Triage, results: Results) -> list[str]:
    conversion = convert_file(path, kind, triage.driver.capabilities)
    replayed_passes = judge_passes(conversion, triage, results)
    summary.add_to_results(conversion, replayed_passes, results)
    return summary.table_lines(replayed_passes, conversion.unit)


def _print(results: Results, table: list[str], directory: Path, unjudged: int) -> None:
    for finding in ranked([*results.findings, *results.flaky])[:MOST_IN_FULL]:
        print(format_finding(finding, results, directory), end="\n\n")
    driver = results.driver
    ending = [
        f"Driver:  {driver.renderer}, {driver.version} ({driver.context})",
        *(f"Loaded:  {path}" for path in driver.libraries),
        f"Report:  {directory / 'index.html'}",
        f"Verdict: {results.verdict}" + f"; {unjudged} not judged" * bool(unjudged),
    ]
    notes = map(printable, results.notes)
    sections = ["\n".join(map(printable, table)), format_account(results.account), "\n".join(notes)]
    print("\n\n".join(filter(None, [*sections, "\n".join(map(printable, ending))])))
