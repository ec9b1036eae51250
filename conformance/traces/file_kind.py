"""Telling a ``.calls`` file, a dump and a binary trace apart by what they hold."""

import enum
import re
from pathlib import Path

from conformance.traces.dump import COLOR_CODE
from reference.errors import InputError
from reference.text.files import decoded, plain

_SAMPLE = 1 << 16
_COMPRESSED = (b"\x1f\x8b", b"\x28\xb5\x2f\xfd")  # zlib and Zstandard
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19\ufffd]")
_DUMP_LINE = re.compile(
    r"""//\s*process\.\w+\s*= | (apitrace|warning):
    | (\d+\s+)?@\w+\s | \d+\s+\w+\(   # a thread or a call number
    | (glX|wgl|egl|CGL)[A-Z]          # the window system
    | \w+\(\w+\ =\                    # the name of an argument
    """,
    re.VERBOSE,
)


class FileKind(enum.Enum):
    CALLS = enum.auto()
    DUMP = enum.auto()
    TRACE = enum.auto()


def kind_of(path: Path) -> FileKind:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not a regular file")
    try:
        with path.open("rb") as raw:
            start = raw.peek(4)[:4]
            text = decoded(raw).read(_SAMPLE)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    # Snappy's mark is two letters, and Brotli has none, so those go by not being text.
    odd = len(_BINARY.findall(text))
    if start.startswith(_COMPRESSED) or (start.startswith(b"at") and odd):
        return FileKind.TRACE
    if odd > len(text) / 3 and not text.lstrip().startswith(("#", "//")):
        return FileKind.TRACE
    for line in map(plain, COLOR_CODE.sub("", text).splitlines()):
        if not line.startswith("#") and _DUMP_LINE.match(line[:200]):
            return FileKind.DUMP
        if line and not line.startswith(("#", "//")):
            break
    return FileKind.CALLS
