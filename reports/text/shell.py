"""Commands as the shell of the machine that made a run would take them."""

import re
import shlex
from collections.abc import Iterable, Mapping

WINDOWS = "Windows"  # its commands are for PowerShell, where, unlike in cmd, quotes keep all text
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_PLAIN_IN_POWERSHELL = re.compile(r"--[\w-]+|-\w+|[A-Za-z_.][\w./\\:-]*|\d+", re.ASCII)
_QUOTES = re.compile("['\u2018-\u201b]")  # PowerShell takes each of these for the plain one


def _in_powershell(text: str) -> str:
    return "'" + _QUOTES.sub(r"\g<0>\g<0>", text) + "'"


def joined(words: Iterable[str], system: str) -> str:
    if system != WINDOWS:
        return shlex.join(words)
    return " ".join(w if _PLAIN_IN_POWERSHELL.fullmatch(w) else _in_powershell(w) for w in words)


def settings(environment: Mapping[str, str], system: str) -> list[str]:
    """What goes before a command to give it these variables."""
    variables = sorted(environment.items())
    if system == WINDOWS:
        return [
            f"$env:{name}={_in_powershell(value)};"
            if _NAME.fullmatch(name)
            else f"Set-Item -LiteralPath {_in_powershell('env:' + name)} {_in_powershell(value)};"
            for name, value in variables
        ]
    if all(_NAME.fullmatch(name) for name, _ in variables):
        return [f"{name}={shlex.quote(value)}" for name, value in variables]
    return ["env", "--", *(shlex.quote(f"{name}={value}") for name, value in variables)]


def split(text: str, system: str) -> list[str]:
    """Raise ValueError if a quote is not closed. On Windows a backslash is part of a path."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if system == WINDOWS else lexer.escape
    return list(lexer)
