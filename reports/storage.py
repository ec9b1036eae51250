"""``results.json``: written whole or not at all, and checked field by field when it is read."""

import json
import os
import secrets
from contextlib import suppress
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Any

from reference.errors import InputError
from reference.text.files import check_size, read_lines
from reports.analysis.coverage import clauses_of
from reports.decoding import decode, shown, whole_if_it_can
from reports.results import (
    BASELINED,
    CRASH,
    EXPECTED_FAIL,
    FAIL,
    FLAKY,
    FORMAT_VERSION,
    KNOWN,
    KNOWN_FLAKE,
    NEW,
    NOT_TESTED,
    PASS,
    SKIP,
    TIMEOUT,
    UNEXPECTED_PASS,
    Results,
)

RESULTS_FILE = "results.json"
GENERATOR = "glfeedback"
MAX_FILE_BYTES = 64 << 20
TEST_STATUSES = (PASS, FAIL, CRASH, TIMEOUT, SKIP, EXPECTED_FAIL, KNOWN_FLAKE, UNEXPECTED_PASS)
FINDING_STATUSES = (NEW, KNOWN, BASELINED, FLAKY)


@dataclass
class _Header:
    format: int


def encoded(text: str) -> bytes:
    """UTF-8. A driver's strings can hold lone surrogates, which become escapes."""
    return text.encode("utf-8", "backslashreplace")


def write_text(path: Path, text: str) -> None:
    """Replace a file in one step, so that a killed run never leaves half of it."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(encoded(text))  # a pipe or a device must not be renamed over
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        # Not tempfile, whose files only their owner can read.
        draft = target.with_name(f".{GENERATOR}-{secrets.token_hex(8)}.tmp")
        try:
            draft.write_bytes(encoded(text))
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror or error}") from None


def to_json(results: Results) -> dict[str, Any]:
    return dict(json.loads(_format(results)))


def to_plain(results: Results) -> dict[str, Any]:
    """What ``from_json`` needs, without what is costly to work out and follows from the rest."""
    return {"format": FORMAT_VERSION, **json.loads(json.dumps(results, default=_plain))}


def save_results(results: Results, path: Path) -> None:
    write_text(path, _format(results))


def _format(results: Results) -> str:
    """One test or finding a line: good for grep and diff, and far faster than ``indent``."""
    statuses = results.clause_statuses()
    document = {
        "format": FORMAT_VERSION,
        "generator": GENERATOR,
        "verdict": results.verdict,
        **vars(results),
        "clauses": {each.id: statuses.get(each.id, NOT_TESTED) for each in clauses_of(results)},
    }
    encode = json.JSONEncoder(default=_plain).encode
    members = []
    for key, value in document.items():
        if (
            key in ("tests", "findings", "fixed", "notes", "flaky")
            and isinstance(value, list)
            and value
        ):
            text = "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        else:
            text = encode(value)
        members.append(f' "{key}": {text}')
    return "{\n" + ",\n".join(members) + "\n}\n"


def _plain(value: Any) -> object:
    return vars(value) if is_dataclass(value) else value.item()  # else one of numpy's scalars


def load_results(path: Path) -> Results:
    """Read a results file, or the one in a report folder."""
    if path.is_dir():
        path /= RESULTS_FILE
    check_size(path, MAX_FILE_BYTES)
    lines, size = [], 0
    for number, line in read_lines(path, MAX_FILE_BYTES):
        if "\ufffd" in line:  # we write only ASCII, so an editor chose some code page
            raise InputError(f"{path}:{number}: this is not valid text; save the file as UTF-8")
        size += len(line) + 1
        if size > MAX_FILE_BYTES:  # a pipe has no size to check beforehand
            raise InputError(f"{path}: the file is over the limit of {MAX_FILE_BYTES >> 20} MiB")
        lines.append(line)
    if not any(lines):
        raise InputError(f"{path}: the file is empty")
    try:
        data = json.loads("\n".join(lines), parse_float=whole_if_it_can)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}:{error.lineno}: this is not valid JSON ({error.msg}); "
            f"expected the {RESULTS_FILE} of a run"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply to be a results file") from None
    except ValueError:
        raise InputError(f"{path}: a number has too many digits") from None
    return from_json(data, str(path))


def from_json(data: object, origin: str = "") -> Results:
    """Unknown keys are ignored, and so are "verdict" and "clauses", which follow from the rest."""
    prefix = f"{origin}: " if origin else ""
    if not isinstance(data, dict) or "format" not in data:
        raise InputError(f'{prefix}these are not glfeedback results: there is no "format" key')
    try:
        version = decode(data, _Header).format
        if version > FORMAT_VERSION:
            raise InputError(
                f"the results are in format {version}, and this glfeedback reads formats up to "
                f"{FORMAT_VERSION}; upgrade glfeedback"
            )
        if version < 1:
            raise InputError(f"format: there is no format {version}")
        results = decode(data, Results)
        _check_names(results)
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
    return results


def _check_names(results: Results) -> None:
    for key in ("tests", "findings", "flaky"):
        choices = TEST_STATUSES if key == "tests" else FINDING_STATUSES
        for index, each in enumerate(getattr(results, key)):
            for case in [each] if key == "tests" else each.cases:
                if case.status not in choices:
                    wanted = f"expected one of {', '.join(choices)}"
                    raise InputError(f"{key}[{index}].status: {wanted}, not {shown(case.status)}")
    firsts: dict[str, int] = {}
    for index, finding in enumerate(results.findings):
        if firsts.setdefault(finding.id, index) != index:
            raise InputError(f"findings[{index}].id: {shown(finding.id)} is there twice")
