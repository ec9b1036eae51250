"""Clauses by drivers: one HTML page, one Markdown table, and a report for each column."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from reference.clauses import Clause
from reference.errors import InputError
from reports.analysis import coverage
from reports.files import report_folder
from reports.files.merging import merge_by_driver
from reports.html.pages import render
from reports.results import NEW, NOT_TESTED, DriverInfo, Finding, Results
from reports.storage import GENERATOR, RESULTS_FILE, write_text
from reports.text.escaping import code_block, markdown
from reports.text.terminal import describe_context

MARKDOWN_FILE = "matrix.md"
COLUMNS_FOLDER = "drivers"
_RENDERER_DETAILS = re.compile(r"\s*(/|\((?!R\)|TM\))).*")
_COLUMN_MARK = ".column"  # tells our folders from runs that a user keeps among them
_MARKDOWN_MARK = f'<!-- "generator": "{GENERATOR}" -->'


@dataclass(frozen=True)
class Column:
    label: str
    folder: str
    results: Results

    @property
    def page(self) -> str:
        return f"{COLUMNS_FOLDER}/{self.folder}/{report_folder.PAGE_FILE}"


@dataclass(frozen=True)
class Cell:
    status: str
    findings: tuple[str, ...]


@dataclass(frozen=True)
class Line:
    clause: Clause
    cells: list[Cell]
    fails_everywhere: bool  # on every real driver that tested it, of which there are several

    @property
    def differs(self) -> bool:
        return len(set(self.cells)) > 1


@dataclass(frozen=True)
class Sighting:
    """One deviation, with its shortest stream and each column that shows it."""

    finding: Finding
    seen: list[tuple[Column, str]]  # with its status there


@dataclass(frozen=True)
class Matrix:
    columns: list[Column]
    lines: dict[str, Line]  # by clause
    sightings: list[Sighting]

    @property
    def failing_everywhere(self) -> list[Clause]:
        return [line.clause for line in self.lines.values() if line.fails_everywhere]


def build_matrix(runs: Iterable[Results]) -> Matrix:
    merged = merge_by_driver(runs)
    labels = _labels([results.driver for results in merged])
    columns = [
        Column(label, _folder(number, label), results)
        for number, (label, results) in enumerate(zip(labels, merged, strict=True), 1)
    ]
    statuses = [results.clause_statuses() for results in merged]
    lines = {clause.id: _line(clause, merged, statuses) for clause in coverage.clauses_of(*merged)}
    return Matrix(columns, lines, _sightings(columns))


def _labels(drivers: list[DriverInfo]) -> list[str]:
    """The shortest names that tell the columns apart."""
    names = []
    for driver in drivers:
        renderer = _RENDERER_DETAILS.sub("", driver.renderer) or driver.renderer
        release = driver.version.rpartition(")")[2].strip() or driver.version
        kind = driver.context + ", colour index" * driver.color_index
        name = f"{renderer[:60]}, {release[:40]}" if driver.is_real else "no real driver"
        names.append(f"{name} ({kind})")
    counts = Counter(names)
    return [f"{name} #{i}" if counts[name] > 1 else name for i, name in enumerate(names, 1)]


def _folder(number: int, label: str) -> str:
    return "-".join([str(number), *re.findall(r"[a-z0-9]+", label.lower())])[:60]


def _line(clause: Clause, merged: list[Results], statuses: list[dict[str, str]]) -> Line:
    cells = [
        Cell(
            own.get(clause.id, NOT_TESTED),
            tuple(sorted(each.id for each in results.under(clause.id) if each in results.findings)),
        )
        for results, own in zip(merged, statuses, strict=True)
    ]
    tested = [
        cell
        for cell, results in zip(cells, merged, strict=True)
        if results.driver.is_real and cell.status != NOT_TESTED
    ]
    return Line(clause, cells, len(tested) > 1 and all(cell.findings for cell in tested))


def _sightings(columns: list[Column]) -> list[Sighting]:
    found: dict[str, list[tuple[Column, Finding]]] = {}
    for column in columns:
        for finding in column.results.findings:
            found.setdefault(finding.id, []).append((column, finding))
    sightings = [
        Sighting(
            min((finding for _, finding in same), key=lambda f: (not f.stream, len(f.stream))),
            [(column, finding.status) for column, finding in same],
        )
        for same in found.values()
    ]
    return sorted(sightings, key=lambda s: (all(x != NEW for _, x in s.seen), s.finding.id))


def format_page(matrix: Matrix, *, differences_only: bool = False) -> str:
    modes = coverage.by_area(line.clause for line in matrix.lines.values())
    return render("matrix.html", matrix=matrix, modes=modes, differences_only=differences_only)


def format_markdown(matrix: Matrix, *, differences_only: bool = False) -> str:
    blocks = [_MARKDOWN_MARK, "# OpenGL feedback and selection, by driver"]
    blocks.append("\n".join(_markdown_driver(column) for column in matrix.columns))
    if everywhere := ", ".join(markdown(clause.id) for clause in matrix.failing_everywhere):
        blocks.append(f"**Failed by every driver that tested it:** {everywhere}.")
    blocks.append("## Clauses" + " that differ" * differences_only)
    lines = [line for line in matrix.lines.values() if line.differs or not differences_only]
    blocks.append(_markdown_table(matrix.columns, lines) if lines else "No clause differs.")
    blocks += ["## Deviations"] * bool(matrix.sightings)
    for sighting in matrix.sightings:
        finding = sighting.finding
        seen = "; ".join(f"{column.label}: {status}" for column, status in sighting.seen)
        blocks += [
            f"### {markdown(finding.id)}",
            markdown(f"Clause {finding.clause}: {finding.summary}"),
            markdown(f"Seen on {seen}."),
            *([code_block(finding.stream, "c")] if finding.stream else []),
        ]
    return "\n\n".join(blocks) + "\n"


def _markdown_driver(column: Column) -> str:
    results, driver = column.results, column.results.driver
    identity = f"{driver.renderer}, {driver.version}, {describe_context(driver)}"
    facts = f"{results.verdict}. {identity}. {coverage.amount_tested(results)}."
    return f"- **{markdown(column.label.strip())}**: {markdown(facts)}"


def _markdown_table(columns: list[Column], lines: list[Line]) -> str:
    headers = ["clause", "mode", "strength", *(markdown(column.label) for column in columns)]
    rows = [headers, ["---"] * len(headers)]
    for line in lines:
        clause = line.clause
        name = markdown(clause.id) + " (all fail)" * line.fails_everywhere
        cells = [f"**{cell.status}**" if cell.findings else cell.status for cell in line.cells]
        rows.append([name, clause.mode, clause.strength, *cells])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def write_matrix(matrix: Matrix, directory: Path, *, differences_only: bool = False) -> None:
    if (directory / RESULTS_FILE).exists():
        raise InputError(
            f"{directory}: this folder holds the report of a run; choose another with --gl-out"
        )
    report_folder.refuse_foreign(directory / MARKDOWN_FILE)
    report_folder.prepare(directory)
    for earlier in list((directory / COLUMNS_FOLDER).glob(f"*/{RESULTS_FILE}")):
        if report_folder.is_ours(earlier) and (earlier.parent / _COLUMN_MARK).exists():
            report_folder.prepare(earlier.parent)
            (earlier.parent / _COLUMN_MARK).unlink()
            with suppress(OSError):  # it stays if the user keeps something there
                earlier.parent.rmdir()
    for column in matrix.columns:
        folder = directory / COLUMNS_FOLDER / column.folder
        report_folder.prepare(folder)
        write_text(folder / _COLUMN_MARK, "")
        report_folder.write_reports(column.results, folder)
    table = format_markdown(matrix, differences_only=differences_only)
    write_text(directory / MARKDOWN_FILE, table)
    write_text(
        directory / report_folder.PAGE_FILE, format_page(matrix, differences_only=differences_only)
    )
