"""Results as text for a terminal or a CI log."""

import textwrap
from collections import Counter
from pathlib import Path

from tabulate import tabulate

from reports import coverage, shell
from reports.records import format_comparison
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
from reports.text import printable, printable_lines, safe_name

__all__ = ["format_finding", "format_summary", "printable", "replay_command"]

REPRODUCERS = "reproducers"
WIDTH = 100
MOST_CALLS = 60
MOST_NOTES = 20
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


def format_summary(results: Results) -> str:
    sections = [_identity(results), *_area_tables(results)]
    for status, title in _LISTS.items():
        findings = [each for each in (*results.by_cause, *results.flaky) if each.status == status]
        sections.append(
            _list(title, [_entry(f.id, f.clause, f.summary + _also(f)) for f in findings])
        )
    fixed = [_entry(each.deviation, each.clause, each.summary) for each in results.fixed]
    sections.append(_list("Unexpected passes", results.unexpected_passes[:MOST_NOTES]))
    sections.append(_list("Fixed: expected of this driver, but not shown", fixed))
    notes = results.notes[:MOST_NOTES]
    if more := len(results.notes) - len(notes):
        notes.append(f"And {more:,} more, in the report.")
    sections.append(_list("Notes", coverage.caveats(results) + notes))
    sections.append(_verdicts(results))
    return "\n\n".join(section for section in sections if section)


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
    return "\n".join([f"{title}:", *(_wrap(each, "  - ") for each in entries)]) if entries else ""


def _wrap(text: str, lead: str) -> str:
    return textwrap.fill(
        printable(text),
        WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def format_finding(finding: Finding, results: Results, directory: Path | None) -> str:
    """Without a folder, there is no file to replay yet."""
    clause = coverage.clause_named(finding.clause)
    head = [
        printable(f"{finding.id} ({finding.status})"),
        _wrap(finding.summary, "Wrong:    "),
        _wrap(finding.detail if finding.detail != finding.summary else "", "Seen:     "),
        _wrap(finding.remark, "Remark:   "),
        _wrap(
            finding.workaround and f"{finding.workaround} That passes on this driver.", "Avoid it: "
        ),
        *(_wrap(each.summary, "Also:     ") for each in finding.others[:MOST_OTHERS]),
        _wrap(f"{clause.id} ({clause.strength}): {clause.text}", "Clause:   "),
        _wrap(coverage.citation(clause), "Sections: "),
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
