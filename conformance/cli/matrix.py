"""``glfeedback matrix``."""

import argparse
from pathlib import Path

from conformance.harness import options
from reference.errors import InputError
from reports.files.matrix import COLUMNS_FOLDER, MARKDOWN_FILE, build_matrix, write_matrix
from reports.files.report_folder import PAGE_FILE
from reports.storage import RESULTS_FILE, load_results
from reports.text.terminal import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "results",
        metavar="RESULTS",
        nargs="+",
        type=Path,
        help=f"a {RESULTS_FILE}, a report folder, or a folder of report folders",
    )
    parser.add_argument(
        "--differences-only",
        action="store_true",
        help="leave out the clauses on which all drivers are alike",
    )
    options.add_options(parser.add_argument, "out", out="gl-matrix")


def run(arguments: argparse.Namespace) -> int:
    """Exit with 0 whatever the drivers did: each run has given its own verdict."""
    directory: Path = arguments.gl_out
    files = [file for path in arguments.results for file in _results_files(path, directory)]
    matrix = build_matrix([load_results(file) for file in files])
    write_matrix(matrix, directory, differences_only=arguments.differences_only)
    for column in matrix.columns:
        print(printable(f"{column.label}: {column.results.verdict}"))
    if len(matrix.columns) > 1:
        differing = sum(line.differs for line in matrix.lines.values())
        print(f"Clauses that differ: {differing} of {len(matrix.lines)}")
    if everywhere := ", ".join(clause.id for clause in matrix.failing_everywhere):
        print(printable(f"Failed by every driver that tested it: {everywhere}"))
    print(printable(f"Wrote {directory / PAGE_FILE} and {directory / MARKDOWN_FILE}"))
    return 0


def _results_files(path: Path, out: Path) -> list[Path]:
    def is_output(file: Path) -> bool:
        return file.resolve().is_relative_to((out / COLUMNS_FOLDER).resolve())

    if is_output(path):
        raise InputError(f"{path}: the matrix would overwrite this; choose another --gl-out")
    if not path.is_dir() or (path / RESULTS_FILE).exists():
        return [path]
    files = [file for file in sorted(path.rglob(RESULTS_FILE)) if not is_output(file)]
    if not files:
        raise InputError(f"{path}: there is no {RESULTS_FILE} in this folder or below it")
    return files
