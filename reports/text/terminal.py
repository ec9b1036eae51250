"""Results as text for a terminal or a CI log."""

import itertools
from collections import Counter
from pathlib import Path

from tabulate import tabulate

from reports.analysis import coverage, ranking
from reports.analysis.input_coverage import coverage_of
from reports.results import (
    BASELINED,
    FIXED,
    FLAKY,
    INVOLVED,
    KNOWN,
    NEW,
    NOT_TESTED,
    PASSED,
    DriverInfo,
    Finding,
    Results,
)
from reports.text import shell
from reports.text.escaping import printable, printable_lines, safe_name, wrapped
from reports.text.records import format_comparison

__all__ = ["format_finding", "format_summary", "printable", "replay_command"]

REPRODUCERS = "reproducers"
MOST_CALLS = 24
MOST_NOTES, FEW_NOTES = 20, 3
FEW_NEW, FEW_OTHERS = 10, 5
MOST_IN_FULL = 3  # findings that a run prints with their streams and records
MOST_OTHERS = 4
_LISTS = {
    KNOWN: "Known deviations",
    BASELINED: "In the baseline",
    FLAKY: "Flaky",
    NEW: "New deviations",
}


def reproducer_path(finding: Finding, directory: Path, suffix: str) -> Path:
    return directory / REPRODUCERS / (safe_name(finding.id) + suffix)


def environment_words(driver: DriverInfo) -> list[str]:
    """What goes before a shell command to choose the same driver again."""
    return shell.settings(driver.environment, driver.system)


def replay_command(finding: Finding, driver: DriverInfo, directory: Path) -> str:
    path = _not_an_option(reproducer_path(finding, directory, ".calls").as_posix())
    words = ["glfeedback", "replay", path, "--gl-driver", driver.context]
    if driver.library:
        words += ["--gl-library", _not_an_option(driver.library)]
    if driver.device is not None:
        words += ["--gl-device", str(driver.device)]
    if driver.color_index:
        words.append("--gl-color-index")
    return printable(" ".join([*environment_words(driver), shell.joined(words, driver.system)]))


def _not_an_option(path: str) -> str:
    return f"./{path}" if path.startswith("-") else path


def describe_context(driver: DriverInfo) -> str:
    parts = [driver.context, "colour index" if driver.color_index else "RGBA"]
    if driver.device is not None:
        parts.append(f"device {driver.device}")
    if driver.library:
        parts.append(driver.library)
    return ", ".join([*parts, *(f"{k}={v}" for k, v in sorted(driver.environment.items()))])


def format_summary(results: Results, *, in_full: bool = True) -> str:
    """Unless ``in_full``, a screen of it: the few findings that matter most, and the verdicts."""
    sections = [_identity(results), *(_area_tables(results) if in_full else ())]
    findings = ranking.ranked([*results.by_cause, *results.flaky])
    for status, title in _LISTS.items():
        own = [each for each in findings if each.status == status]
        few = FEW_NEW if status == NEW else 0 if results.with_status(NEW) else FEW_OTHERS
        most = len(own) if in_full else few
        sections.append(_findings(title, own, most))
    sections.append(_list("Unexpected passes", _first(results.unexpected_passes, in_full)))
    fixed = [_entry(each.deviation, each.clause, each.summary) for each in results.fixed]
    sections.append(_list("Fixed: expected of this driver, but not shown", _first(fixed, in_full)))
    notes = sorted(results.notes, key=lambda note: note.startswith("Not generated"))
    sections.append(_list("Notes", coverage.caveats(results) + _first(notes, in_full)))
    sections.append(_verdicts(results))
    return "\n\n".join(section for section in sections if section)


def _first(entries: list[str], in_full: bool) -> list[str]:
    most = MOST_NOTES if in_full else FEW_NOTES
    more = len(entries) - most
    return entries[:most] + [f"And {more:,} more, in the report."] * (more > 0)


def _findings(title: str, findings: list[Finding], most: int) -> str:
    lines = [f"{title}:"] * bool(findings)
    for harm, group in itertools.groupby(findings[:most], ranking.harm_of):
        lines.append(f"  {harm.capitalize()}")
        lines += [wrapped(_entry(f.id, f.clause, f.summary + _also(f)), "  - ") for f in group]
    if rest := Counter(map(ranking.harm_of, findings[most:])):
        counts = "; ".join(f"{harm}, {count}" for harm, count in rest.items())
        lead = f"And {rest.total()} more," if most else f"{rest.total()}"
        lines.append(wrapped(f"{lead} in the report: {counts}.", "  "))
    return "\n".join(lines)


def _identity(results: Results) -> str:
    driver = results.driver
    profile = f" ({results.profile} profile)" if results.profile else ""
    seconds = f", in {results.seconds:.1f} s" if results.seconds else ""
    statuses = Counter(test.status for test in results.tests).most_common()
    facts = {
        "Driver": f"{driver.renderer} ({driver.vendor})",
        "Version": driver.version,
        "Context": describe_context(driver),
        "Seed": ", ".join(map(str, results.seeds)) + profile if results.seeds else "",
        "Tested": coverage.amount_tested(results) + seconds,
        "Inputs": inputs.sentence if (inputs := coverage_of(results.inputs)) else "",
        "Tests": ", ".join(f"{count:,} {status}" for status, count in statuses),
    }
    lines = [f"{name + ':':9}{printable(text)}" for name, text in facts.items() if text]
    return "\n".join([*lines, *(f"Loaded:  {printable(path)}" for path in driver.libraries)])


def _area_tables(results: Results) -> list[str]:
    met = coverage.count_statuses(results, coverage.clauses_of(results))
    every = (PASSED, INVOLVED, KNOWN, BASELINED, FLAKY, NEW, FIXED, NOT_TESTED)
    statuses = [each for each in every if met[each] or each not in (INVOLVED, BASELINED, FLAKY)]
    tables = []
    for mode, areas in coverage.by_area(coverage.clauses_of(results)).items():
        rows = []
        for area, clauses in areas.items():
            for strength, group in coverage.by_strength(clauses).items():
                counts = coverage.count_statuses(results, group)
                # The suite sets out to test everything, so only there is an empty row news.
                is_due = results.kind == "suite" and mode in results.modes
                if is_due or counts[NOT_TESTED] < len(group):
                    rows.append([area, strength, *(counts[each] or "." for each in statuses)])
        if rows:
            headers = [f"{mode.capitalize()} clauses", "strength", *statuses]
            alignment = ["left", "left", *["right"] * len(statuses)]
            tables.append(tabulate(rows, headers, colalign=alignment))
    return tables


def _verdicts(results: Results) -> str:
    lines = [
        f"{f'{part.mode.capitalize()}, {part.strength}:':20}{part.verdict} "
        f"({part.tested} of {part.clauses.total()} clauses tested)"
        for part in coverage.parts_of(results)
    ]
    return "\n".join([*lines, f"Verdict: {results.verdict}"])


def _entry(name: str, clause: str, summary: str) -> str:
    return f"{name} ({clause}, {coverage.clause_named(clause).strength}): {summary}"


def _also(finding: Finding) -> str:
    names = [each.id for each in finding.others if each.deviation]
    return f" With it: {', '.join(names)}." * bool(names)


def _list(title: str, entries: list[str]) -> str:
    return "\n".join([f"{title}:", *(wrapped(each, "  - ") for each in entries)]) if entries else ""


def format_worst(results: Results, directory: Path) -> list[str]:
    failing = (NEW, KNOWN) if results.strict else (NEW,)
    findings = ranking.ranked(each for each in results.findings if each.status in failing)
    return [format_finding(each, results, directory) for each in findings[:MOST_IN_FULL]]


def format_finding(finding: Finding, results: Results, directory: Path | None) -> str:
    """Without a folder, there is no file to replay yet."""
    clause = coverage.clause_named(finding.clause)
    head = [
        printable(f"{finding.id} ({finding.status})"),
        wrapped(finding.summary, "Wrong:    "),
        wrapped(finding.detail if finding.detail != finding.summary else "", "Seen:     "),
        wrapped(finding.remark, "Remark:   "),
        wrapped(
            finding.workaround and f"{finding.workaround} That cures it on this driver.",
            "Avoid it: ",
        ),
        *(wrapped(each.summary, "Also:     ") for each in finding.others[:MOST_OTHERS]),
        wrapped(f"{clause.id} ({clause.strength}): {clause.text}", "Clause:   "),
        wrapped(coverage.citation(clause), "Sections: "),
    ]
    sections = ["\n".join(line for line in head if line), _stream(finding)]
    if finding.comparison:
        sections.append(format_comparison(finding.comparison))
    if finding.stream and directory:
        sections.append(f"Replay it:\n  {replay_command(finding, results.driver, directory)}")
    return "\n\n".join(section for section in sections if section)


def _stream(finding: Finding) -> str:
    """The calls, numbered from 1, with the culprit marked; of a long stream, those around it."""
    calls = printable_lines(finding.stream)
    start = max(0, min(finding.call - MOST_CALLS // 2, len(calls) - MOST_CALLS))
    shown = calls[start : start + MOST_CALLS]
    lines = [
        f"{'>' if index == finding.call else ' '}{index + 1:4}  {call}"
        for index, call in enumerate(shown, start)
    ]
    if len(shown) < len(calls):
        lines.append(f"       ({len(shown)} of {len(calls):,} calls; the .calls file has them all)")
    return "\n".join(lines)
