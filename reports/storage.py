"""``results.json``: written whole or not at all, and checked field by field when it is read."""

import json
import os
import secrets
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from reference.errors import InputError
from reference.textfile import check_size, read_lines
from reports.coverage import clauses_of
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
    PASS,
    SKIP,
    TIMEOUT,
    UNEXPECTED_PASS,
    Finding,
    Results,
    TestResult,
)

RESULTS_FILE = "results.json"
GENERATOR = "glfeedback"
MAX_FILE_BYTES = 64 << 20
MAX_NUMBER = 10**20
TEST_STATUSES = (PASS, FAIL, CRASH, TIMEOUT, SKIP, EXPECTED_FAIL, KNOWN_FLAKE, UNEXPECTED_PASS)
_CHOICES = {
    (Finding, "status"): (NEW, KNOWN, BASELINED, FLAKY),
    (TestResult, "status"): TEST_STATUSES,
}
_SIGNED = ("result", "call", ".values")
_TYPE_NAMES = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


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
    document = {
        "format": FORMAT_VERSION,
        "generator": GENERATOR,
        "verdict": results.verdict,
        **vars(results),
        "clauses": {each.id: results.clause_status(each.id) for each in clauses_of(results)},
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
        data = json.loads("\n".join(lines))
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
        version = decode(data["format"], int, "format")
        if version > FORMAT_VERSION:
            raise InputError(
                f"the results are in format {version}, and this glfeedback reads formats up to "
                f"{FORMAT_VERSION}; upgrade glfeedback"
            )
        if version < 1:
            raise InputError(f"format: there is no format {version}")
        results: Results = decode(data, Results, "")
        seen = set()
        for index, finding in enumerate(results.findings):
            if finding.id in seen:
                raise InputError(f"findings[{index}].id: {_shown(finding.id)} is there twice")
            seen.add(finding.id)
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
    return results


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return _TYPE_NAMES[list if isinstance(value, list) else dict]
    text = json.dumps(value, default=repr)
    return text if len(text) <= 60 else text[:57] + "..."


def decode(value: Any, wanted: Any, place: str) -> Any:
    """Follow the dataclasses' own annotations, so that a new field needs no code here."""
    container, arguments = get_origin(wanted), get_args(wanted)
    if container is UnionType:
        return None if value is None else decode(value, arguments[0], place)
    plain = dict if is_dataclass(wanted) else container or wanted
    if plain is int and isinstance(value, float) and value.is_integer():
        value = int(value)  # JSON has one kind of number, and some tools write 1 as 1.0
    found = type(value)  # not isinstance, to which true is a whole number
    if found is not plain and (found, plain) != (int, float):
        raise InputError(f"{place}: expected {_TYPE_NAMES[plain]}, not {_shown(value)}")
    if container is list:
        return [decode(each, arguments[0], f"{place}[{i}]") for i, each in enumerate(value)]
    if container is dict:
        return {k: decode(v, arguments[1], f"{place}[{_shown(k)}]") for k, v in value.items()}
    if plain is dict:
        return _decode_record(value, wanted, place)
    if plain in (int, float):
        least = -MAX_NUMBER if place.rstrip("[0123456789]").endswith(_SIGNED) else 0
        if not least <= value <= MAX_NUMBER:
            raise InputError(f"{place}: {_shown(value)} is out of range")
    return plain(value)


@cache
def _members(record: Any) -> list[tuple[str, Any, bool]]:
    """Each field's name and type, and whether it is required."""
    types = get_type_hints(record)
    return [
        (each.name, types[each.name], each.default is MISSING and each.default_factory is MISSING)
        for each in fields(record)
    ]


def _decode_record(value: dict[str, Any], record: Any, place: str) -> Any:
    given = {}
    for name, wanted, required in _members(record):
        inner = f"{place}.{name}" if place else name
        if name not in value:
            if required:
                raise InputError(f"{inner}: the key is missing")
            continue
        given[name] = decode(value[name], wanted, inner)
        choices = _CHOICES.get((record, name))
        if choices and given[name] not in choices:
            raise InputError(
                f"{inner}: expected one of {', '.join(choices)}, not {_shown(given[name])}"
            )
    return record(**given)
