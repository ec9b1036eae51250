"""The lines of one stream, and all the problems in them."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from reference.errors import InputError
from reference.text import plain
from reference.text.library import Transcript
from reference.text.statements import MAX_STATEMENT, Splitter, Statement
from reference.text.words import TRACE_IT

if TYPE_CHECKING:
    from reference.text.program import Program

MOST_PROBLEMS = 50
_DEFINE = re.compile(r"#\s*define\s+([A-Za-z_]\w*)(?![\w(])(.*)")
_COMMENT = re.compile(r"/\*.*?(\*/|$)|//.*")


def code_of(line: str) -> str:
    return line.partition("#")[0].partition("//")[0].strip()


class Reader:
    def __init__(self, origin: str) -> None:
        self.origin, self.transcript, self.splitter = origin, Transcript(), Splitter()
        self.problems: list[tuple[int, str]] = []
        self.macros: dict[str, str] = {}
        self.conditions: list[int] = []  # lines of #if, which is a comment unless #endif follows
        self.is_plain = True

    @cached_property
    def program(self) -> "Program":
        from reference.text.program import Program  # most files never need the C parser

        return Program(self.transcript, self.macros)

    def take(self, number: int, line: str) -> None:
        splitter = self.splitter
        if not splitter.is_idle:
            self._run(splitter.before(line))
        if splitter.is_idle and self.is_plain and (code := code_of(line)):
            try:
                self.transcript.calls.append(plain.call_in(code))
                self.transcript.lines.append(number)
                return
            except ValueError as error:
                if len(code) > MAX_STATEMENT:
                    self._report(number, str(error))
                    return
        if not splitter.comment_line and line.lstrip().startswith("#"):
            self._directive(number, line.strip())
        elif line:
            self._run(splitter.feed(number, line))

    def _directive(self, number: int, line: str) -> None:
        if defined := _DEFINE.match(line):
            self.macros[defined[1]] = _COMMENT.sub(" ", defined[2])
            if line[1] == "d" and line.rfind("/*") > line.rfind("*/"):
                self.splitter.comment_line = number
        elif re.match(r"#if(n?def)?\b", line):
            self.conditions.append(number)
        elif re.match(r"#endif\b", line) and self.conditions:
            self._report(self.conditions.pop(), f"a condition ('#if') is not followed: {TRACE_IT}")

    def _run(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            try:
                self.program.take(statement)
            except ValueError as error:
                self._report(statement.line, str(error))
            self.is_plain = not self.program.has_returned

    def _report(self, number: int, problem: str) -> None:
        if (number, problem) not in self.problems:
            self.problems.append((number, problem))
        if len(self.problems) == MOST_PROBLEMS:
            raise self._error(
                f"{self.origin}:{number}: that is {MOST_PROBLEMS} problems; the rest was not read"
            )

    def _error(self, *last: str) -> InputError:
        lines = [f"{self.origin}:{number}: {problem}" for number, problem in sorted(self.problems)]
        return InputError("\n".join([*lines, *last]))

    def finish(self) -> Transcript:
        """Raise InputError with the line and the cause of every problem."""
        self._run(self.splitter.finish())
        if self.problems:
            raise self._error()
        return self.transcript
