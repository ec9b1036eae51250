"""The text of ``apitrace dump``, read one call at a time."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from conformance.traces import limits
from reference.errors import InputError
from reference.text.files import check_size, decoded, plain

CUT_SHORT = "unexpected end of file"  # apitrace's own warning

COLOR_CODE = re.compile(r"\x1b\[[0-9;]*[mK]")
_ESCAPE = re.compile(r"\\.")
_HEAD = re.compile(r"(?:(\d{1,18})\s+)?(?:@(\w+)\s+)?([A-Za-z_][\w:]*)\s*\(", re.ASCII)
_SIMPLE = re.compile(r'(\d{1,18}) (?:@(\w+) )?(gl\w+)\(([^()"]*)\)', re.ASCII)  # nearly every line
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"', re.DOTALL)
_BRACKET = re.compile(r"[()]")
_TAIL = re.compile(r"\s*(?:=\s*(\S.*?))?\s*(?://(.*))?", re.DOTALL)
_KEPT_OF_LONG_LINE = 4096  # characters at each end


class TracedCall(NamedTuple):
    number: int  # apitrace's, or the line where the dump has none
    line: int
    name: str
    arguments: str  # as text, since most calls never need them parsed
    result: str | None = None
    thread: str | None = None
    numbered: bool = True
    incomplete: bool = False  # the program ended inside it
    shortened: bool = False  # the middle of its arguments was passed over


def read_dump(path: Path) -> Iterator[TracedCall]:
    check_size(path, limits.MAX_FILE_BYTES)
    with path.open("rb") as raw:
        yield from parse_dump(decoded(raw), str(path))


def parse_dump(text: TextIO, origin: str) -> Iterator[TracedCall]:
    """Raise InputError at a line that is cut or is no part of a dump."""
    lines = _lines(text, origin)
    in_backtrace = False
    for number, line, shortened in lines:
        if simple := _SIMPLE.fullmatch(line):
            in_backtrace = False
            index, thread, name, arguments = simple.groups()
            fields = (int(index), number, name, arguments, None, thread, True, False, shortened)
            yield tuple.__new__(TracedCall, fields)  # its own constructor is slow
            continue
        if not line or line.startswith(("//", "#")):
            continue
        head = _HEAD.match(line)
        if not head or (in_backtrace and not (head[1] or head[2] or head[3].startswith("gl"))):
            if CUT_SHORT in line:
                raise InputError(f"{origin}:{number}: the trace of this dump was cut short")
            in_backtrace = in_backtrace or line == "Backtrace:"
            if in_backtrace or line.startswith(("warning:", "apitrace:")):
                continue
            raise InputError(
                f"{origin}:{number}: expected a call as apitrace dump prints it, "
                f"not {line[:40]!r}; the file is cut or corrupt"
            )
        in_backtrace = False
        rest = line[head.end() :]
        if _toggles_string(rest):
            rest = _with_rest_of_string(rest, lines, f"{origin}:{number}")
        end = _closing_bracket(rest)
        tail = _TAIL.fullmatch(rest[end + 1 :][:_KEPT_OF_LONG_LINE]) if end >= 0 else None
        if not tail:
            problem = "has no end" if end < 0 else "has other text after it"
            raise InputError(
                f"{origin}:{number}: the call of {head[3][:60]} {problem}; "
                "the file is cut or corrupt"
            )
        yield TracedCall(
            int(head[1] or number),
            number,
            head[3],
            rest[:end],
            tail[1],
            head[2],
            numbered=bool(head[1]),
            incomplete="incomplete" in (tail[2] or ""),
            shortened=shortened,
        )


def _lines(text: TextIO, origin: str) -> Iterator[tuple[int, str, bool]]:
    """Numbered lines without colours, and whether each lost its middle."""
    most = limits.MAX_CALL_TEXT
    for number, line in enumerate(iter(lambda: text.readline(most), ""), 1):
        if "\0" in line:
            raise InputError(f"{origin}:{number}: this is not text; the file is corrupt")
        shortened = len(line) == most and not line.endswith("\n")
        if shortened:
            line = _ends_of_long_line(line, text, f"{origin}:{number}")
        yield number, plain(COLOR_CODE.sub("", line) if "\x1b" in line else line), shortened


def _ends_of_long_line(part: str, text: TextIO, where: str) -> str:
    """apitrace prints the whole array of glFeedbackBuffer, which nothing here needs."""
    start, end, length = part[:_KEPT_OF_LONG_LINE], "", 0
    while part:
        length += len(part)
        if '"' in part or length > limits.MAX_LINE:
            limit = limits.MAX_CALL_TEXT if '"' in part else limits.MAX_LINE
            raise InputError(f"{where}: the line is over the limit of {limit:,} characters")
        end = (end + part[-_KEPT_OF_LONG_LINE:])[-_KEPT_OF_LONG_LINE:]
        part = "" if part.endswith("\n") else text.readline(limits.MAX_CALL_TEXT)
    return start + end


def _toggles_string(text: str) -> bool:
    return '"' in text and _ESCAPE.sub("", text).count('"') % 2 == 1


def _with_rest_of_string(start: str, lines: Iterator[tuple[int, str, bool]], where: str) -> str:
    """Strings such as a shader's source are printed with their line breaks."""
    parts, length = [start], len(start)
    for _, line, _ in lines:
        parts.append(line)
        length += len(line) + 1
        if length > limits.MAX_CALL_TEXT:
            raise InputError(
                f"{where}: the string is over the limit of {limits.MAX_CALL_TEXT:,} characters"
            )
        if _toggles_string(line):
            return "\n".join(parts)
    raise InputError(f"{where}: a string has no end; the file is cut or corrupt")


def _closing_bracket(text: str) -> int:
    if '"' in text:
        text = _STRING.sub(lambda string: "_" * len(string[0]), text)
    depth = 1
    for bracket in _BRACKET.finditer(text):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.start()
    return -1
