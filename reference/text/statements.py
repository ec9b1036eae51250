"""Cutting pasted text into statements, with or without their semicolons."""

import re
from collections.abc import Iterator
from typing import NamedTuple

MAX_NESTING = 32  # of brackets
MAX_STATEMENT = 4 << 20  # characters

_TOKEN = re.compile(r"""/\*|//|#|"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|[^][(){};#/"']++|.""")
_CONTROL = re.compile(r"\s*(?:else\s+)?(for|while|if|switch)\b")
_GOES_ON = re.compile(r"\s*(?:[-+*|&?:,.;=<>%^({]|/[^/*])")
_STARTS_A_CALL = re.compile(r"\s*(?:GLU?\.)?gl\w+\s*\(")
_CLOSERS = {")": "(", "]": "[", "}": "{"}


class Statement(NamedTuple):
    line: int
    text: str
    end: str = ""  # a semicolon, the brace of a block, or nothing
    problem: str = ""


class Splitter:
    def __init__(self) -> None:
        self.comment_line = 0  # of the /* that is open
        self._start()

    def _start(self) -> None:
        self.parts: list[str] = []
        self.brackets: list[str] = []
        self.line = self.length = 0
        self.last = ""  # character
        self.problem = ""

    @property
    def is_idle(self) -> bool:
        return not (self.line or self.comment_line)

    def _taken(self, end: str = "", problem: str = "") -> Iterator[Statement]:
        if self.line:
            yield Statement(self.line, "".join(self.parts), end, self.problem or problem)
        self._start()

    def _unclosed(self) -> str:
        return f"a {self.brackets[-1]!r} is not closed" if self.brackets else ""

    def before(self, line: str) -> Iterator[Statement]:
        """The statement that has no semicolon, if this line is not more of it."""
        is_open = self.comment_line or self.last in ",(=[{+-*/|&<>?%^\\"
        if is_open or not line.strip() or line.lstrip().startswith(("//", "#", "/*")):
            return
        if _STARTS_A_CALL.match(line) or not (self.brackets or _GOES_ON.match(line)):
            yield from self._taken(problem=self._unclosed())

    def finish(self) -> Iterator[Statement]:
        yield from self._taken(problem=self._unclosed())
        if self.comment_line:
            yield Statement(self.comment_line, "", problem="a comment is not closed")
        self.comment_line = 0

    def feed(self, number: int, line: str) -> Iterator[Statement]:
        position = 0
        while position < len(line):
            if self.comment_line:
                position = line.find("*/", position) + 2
                if position == 1:
                    break
                self.comment_line = 0
                continue
            match = _TOKEN.match(line, position)
            if not match or match[0] in ("//", "#"):
                break
            position = match.end()
            if match[0] == "/*":
                self.comment_line = number
            yield from self._token(number, " " if self.comment_line else match[0])
        self.parts += ["\n"] * (bool(self.line) and not self.problem)

    def _token(self, number: int, token: str) -> Iterator[Statement]:
        brackets = self.brackets
        is_control = bool(self.parts and _CONTROL.match(self.parts[0]))
        if token == ";" and not (brackets and is_control):
            yield from self._taken(token, self._unclosed())
        elif not brackets and (token == "}" or (token == "{" and self.last != "=")):
            yield from self._taken(token)
        elif self.line or token.strip():
            self._add(number, token)
            if token == ")" and is_control and not brackets:
                yield from self._taken()

    def _add(self, number: int, token: str) -> None:
        self.line, self.last = self.line or number, token.rstrip()[-1:] or self.last
        self.length += len(token)
        if token in ("(", "[", "{"):
            self.brackets.append(token)
        elif token in _CLOSERS and (not self.brackets or self.brackets.pop() != _CLOSERS[token]):
            self.problem = self.problem or f"a {token!r} closes nothing"
        if len(self.brackets) > MAX_NESTING:
            self.problem = f"brackets are nested more than {MAX_NESTING} deep"
        elif self.length > MAX_STATEMENT:
            self.problem = f"the statement is over {MAX_STATEMENT:,} characters"
        self.parts += [token] * (not self.problem)
