"""Text files as people really save them."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path

from reference.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What editors and chat programs put where a plain space or nothing was meant.
_INVISIBLE = str.maketrans({"\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""})


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 2 and (start[0] == 0) != (start[1] == 0):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8"


def decoded(raw: io.BufferedReader) -> io.TextIOWrapper:
    return io.TextIOWrapper(raw, _encoding(raw.peek(4)[:4]), errors="replace")


def plain(line: str) -> str:
    return (line if line.isascii() and "\x1a" not in line else line.translate(_INVISIBLE)).strip()


def read_lines(path: Path, max_line: int) -> Iterator[tuple[int, str]]:
    """Yield numbered lines, stripped, one at a time.

    All of our formats are ASCII outside comments and strings, so a byte of some other code page
    is replaced here, and is an error only where the format cares.
    """
    try:
        with path.open("rb") as raw:
            text = decoded(raw)
            for number, line in enumerate(iter(lambda: text.readline(max_line + 1), ""), 1):
                if len(line) > max_line and not line.endswith("\n"):
                    raise InputError(f"{path}:{number}: the line is over {max_line:,} characters")
                if "\0" in line:
                    raise InputError(f"{path}:{number}: this is not a text file")
                yield number, plain(line)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def check_size(path: Path, limit: int) -> None:
    if path.is_file() and path.stat().st_size > limit:
        raise InputError(f"{path}: the file is over the limit of {limit >> 20} MiB")
