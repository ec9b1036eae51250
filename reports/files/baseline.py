"""``results.csv`` and baselines, in the format of Mesa's deqp-runner."""

import csv
import re
from pathlib import Path

from reference.errors import InputError
from reference.text.files import check_size, read_lines
from reports.results import (
    BASELINED,
    CRASH,
    EXPECTED_FAIL,
    FAIL,
    SKIP,
    TIMEOUT,
    Results,
    TestResult,
)
from reports.storage import TEST_STATUSES
from reports.text.escaping import printable

MAX_FILE_BYTES = 16 << 20
MAX_LINE = 4096
MISSING = "Missing"
# deqp-runner writes these too. As there, none of them excuses a failure.
_OTHERS = ("Flake", "Warn", MISSING, "UnexpectedPass")
_IMPROVEMENTS = (f"UnexpectedImprovement({each})" for each in (FAIL, CRASH, TIMEOUT, SKIP, "Warn"))
_STATUSES = {status.lower(): status for status in (*TEST_STATUSES, *_OTHERS, *_IMPROVEMENTS)}
_SEPARATORS = ",;\t"  # spreadsheets save with any of these
_HEADINGS = ("status", "result")
_COMMENT = re.compile(r"\s#.*")
_SECONDS = re.compile(r"(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)


def csv_name(name: str) -> str:
    """A test's name as these files spell it. deqp-runner has no quoting."""
    plain = re.sub(r'[,"]|(?<=\s)#', "_", re.sub(r"\s", " ", printable(name)).strip())
    # These would start a comment, or a formula in a spreadsheet.
    return "_" + plain if plain[:1] in "#=+-@;" else plain


def read_baseline(path: Path) -> dict[str, str]:
    """Each test's name and status. Raise InputError with the file, line and cause."""
    check_size(path, MAX_FILE_BYTES)
    statuses: dict[str, str] = {}
    first_lines: dict[str, int] = {}
    for number, line in read_lines(path, MAX_LINE):
        if line.lstrip('"').startswith("#") or line.lower().startswith("sep="):
            continue
        cells = _cells(_COMMENT.sub("", line))
        if not cells or (not statuses and len(cells) > 1 and cells[1].lower() in _HEADINGS):
            continue
        if problem := _problem(cells):
            raise InputError(f"{path}:{number}: {problem}")
        name, status = cells[0], _STATUSES[cells[1].lower()]
        if statuses.setdefault(name, status) != status:
            raise InputError(
                f"{path}:{number}: {name!r} is {status} here, "
                f"but {statuses[name]} on line {first_lines[name]}"
            )
        first_lines.setdefault(name, number)
    return statuses


def _cells(line: str) -> list[str]:
    """Split at whichever separator puts a status second, or else at the one that splits most."""
    readings = []
    for separator in _SEPARATORS:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if not cells or (len(cells) > 1 and cells[1].lower() in _STATUSES):
            return cells
        readings.append(cells)
    return max(readings, key=len)


def _problem(cells: list[str]) -> str | None:
    if len(cells) < 2:
        return f"expected name,Status, not {cells[0][:80]!r}"
    name, status, *rest = cells
    if not name:
        return "the test's name is empty"
    if "\ufffd" in name:
        return "the test's name is not valid text; save the file as UTF-8"
    if status.lower() not in _STATUSES:
        misplaced = any(cell.lower() in _STATUSES for cell in rest)
        hint = "; the status is the second column, and a name has no commas" * misplaced
        return f"expected one of {', '.join(TEST_STATUSES[:6])}, not {status[:80]!r}{hint}"
    if len(rest) > 1:
        return f"expected name,Status or name,Status,seconds, not {len(cells)} columns"
    if rest and not _SECONDS.fullmatch(rest[0]):
        return f"the third column is seconds, not {rest[0][:80]!r}; a comment starts with #"
    return None


def format_baseline(results: Results) -> str:
    """The failures that the catalogue does not excuse, those of an earlier baseline included."""
    driver = results.driver
    lines = [f"# Expected failures of {printable(f'{driver.renderer}, {driver.version}')}"]
    if not results.complete:
        lines.append("# From an incomplete run.")
    kinds = {finding.id: finding.kind for finding in results.with_status(BASELINED)}
    for test in _in_order(results):
        if status := _failure(test, {kinds[name] for name in test.findings if name in kinds}):
            lines.append(f"{csv_name(test.name)},{status}")
    return "".join(line + "\n" for line in lines)


def _failure(test: TestResult, baselined_kinds: set[str]) -> str | None:
    if test.status in (FAIL, CRASH, TIMEOUT):
        return test.status
    if test.status != EXPECTED_FAIL or not baselined_kinds:
        return None
    if "crash" in baselined_kinds:
        return CRASH
    return TIMEOUT if "timeout" in baselined_kinds else FAIL


def format_results_csv(results: Results) -> str:
    lines = [f"{csv_name(t.name)},{t.status},{t.seconds:.3f}\n" for t in _in_order(results)]
    return "".join(lines if results.complete else ["# incomplete run\n", *lines])


def _in_order(results: Results) -> list[TestResult]:
    """By name, so that parallel runs give the same file."""
    return sorted(results.tests, key=lambda test: test.name)
