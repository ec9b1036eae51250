"""The report folder: what goes into it, and what of an earlier run may be removed."""

import hashlib
import re
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reference.errors import InputError
from reports.files.baseline import format_results_csv
from reports.html.pages import format_report
from reports.results import Finding, Results
from reports.storage import GENERATOR, RESULTS_FILE, encoded, save_results, write_text
from reports.text.bug_report import format_bug_report
from reports.text.escaping import printable
from reports.text.terminal import REPRODUCERS, reproducer_path

PAGE_FILE = "index.html"
CSV_FILE = "results.csv"
# The reproducers' checksums, by which a later run tells them from files added or edited since.
CHECKSUMS_FILE = ".checksums"
_OUR_MARK = re.compile(rf'"generator"(: | content=)"{GENERATOR}"'.encode())


def is_ours(path: Path) -> bool:
    """Whether a page or a results file names us as its generator."""
    with suppress(OSError), path.open("rb") as file:
        return _OUR_MARK.search(file.read(512)) is not None
    return False


def refuse_foreign(path: Path) -> None:
    if path.exists() and not (path.is_file() and is_ours(path)):
        raise InputError(
            f"{path}: glfeedback did not write this, and will not overwrite it; "
            "move it, or choose another folder with --gl-out"
        )


def prepare(directory: Path) -> None:
    """Make the folder ready before any work is done, with nothing left of an earlier run."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
        page, results, table = (directory / name for name in (PAGE_FILE, RESULTS_FILE, CSV_FILE))
        refuse_foreign(page)
        refuse_foreign(results)
        if not results.exists():  # CSV has no place for our mark, so it goes by its neighbour
            refuse_foreign(table)
        _remove_reproducers(directory / REPRODUCERS)
        for path in (table, page, results, *directory.glob(f".{GENERATOR}-*.tmp")):
            path.unlink(missing_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{directory}: cannot write the reports there: {cause}") from None


def _checksum_line(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}"


def _remove_reproducers(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and the reproducers need a folder of its name")
    checksums = folder / CHECKSUMS_FILE
    if not checksums.is_file():
        return
    written = set(checksums.read_text("utf-8", "replace").splitlines())
    names = {line.partition("  ")[2] for line in written}
    for path in list(folder.iterdir()):
        listed = path.name in names and path.is_file()
        if listed and _checksum_line(path.name, path.read_bytes()) in written:
            path.unlink()
    checksums.unlink()
    with suppress(OSError):  # it stays if the user keeps something there
        folder.rmdir()


def write_progress(results: Results, directory: Path) -> None:
    """What a run that is killed now leaves behind."""
    _write_data(replace(results, complete=False), directory)


def _write_data(results: Results, directory: Path) -> None:
    save_results(results, directory / RESULTS_FILE)
    write_text(directory / CSV_FILE, format_results_csv(results))


def write_reports(results: Results, directory: Path) -> None:
    _write_data(results, directory)
    files = {
        reproducer_path(case, directory, suffix): text
        for finding in (*results.findings, *results.flaky)
        for case in finding.cases
        for suffix, text in _reproducers(case, results).items()
        if text
    }
    _remove_reproducers(directory / REPRODUCERS)
    if files:
        lines = [_checksum_line(path.name, encoded(text)) + "\n" for path, text in files.items()]
        write_text(directory / REPRODUCERS / CHECKSUMS_FILE, "".join(lines))
    for path, text in files.items():
        write_text(path, text)
    write_text(directory / PAGE_FILE, format_report(results))


def _reproducers(finding: Finding, results: Results) -> dict[str, str]:
    driver = results.driver
    comments = (
        finding.summary,
        f"Clause {finding.clause}, at call {finding.call + 1}.",
        f"Seen on {driver.renderer}, {driver.version}.",
    )
    header = "".join(f"# {printable(comment)[:500]}\n" for comment in comments)
    return {
        ".calls": header + finding.history + finding.stream if finding.stream else "",
        ".c": finding.program,
        ".md": format_bug_report(finding, results),
    }
