"""deqp-runner's flakes and skips files: one regular expression for test names on each line."""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path

from reference.errors import InputError
from reference.text.files import check_size, read_lines
from reports.files.baseline import MAX_FILE_BYTES, MAX_LINE

_WITH_A_STATUS = re.compile(r".*,\s*(Fail|Crash|Timeout|Skip|Missing)", re.IGNORECASE)


class NameList:
    """A line matches anywhere in a name. An id matches as it is too, brackets and all."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self.patterns: dict[str, re.Pattern[str] | None] = {}
        for path in paths:
            check_size(path, MAX_FILE_BYTES)
            for number, line in read_lines(path, MAX_LINE):
                if line and not line.startswith("#"):
                    self.patterns[line] = _compiled(line, f"{path}:{number}")

    def __contains__(self, name: str) -> bool:
        found = (pattern.search(name) for pattern in self.patterns.values() if pattern)
        return name in self.patterns or any(found)


def _compiled(line: str, place: str) -> re.Pattern[str] | None:
    if "\N{REPLACEMENT CHARACTER}" in line:
        raise InputError(f"{place}: this is not valid text; save the file as UTF-8")
    if _WITH_A_STATUS.fullmatch(line):
        raise InputError(f"{place}: this is a line of a baseline; give the test's name alone")
    if re.fullmatch(r"conformance/suite/\w+\.py::\w+\[[\w.-]+\]", line):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            return re.compile(line)
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"{place}: this is not a regular expression: {error}") from None
