"""Numbers, constants and types, as text spells them."""

import difflib
import math
import re
from collections.abc import Iterable
from typing import Any

from reference.api import enums
from reference.api.commands import SCALARS, Command
from reference.pipeline import shaders
from reference.stream import DATA_TYPES, convert_scalar

TRACE_IT = "record the program with 'apitrace trace', and replay the trace"
C_TYPES = {
    f"GL{name}": SCALARS[name]
    for name in ("byte", "ubyte", "short", "ushort", "int", "uint", "float", "double")
}
CONSTANTS: dict[str, float] = {
    **enums.VALUES,
    **{shader.name: number for number, shader in shaders.SHADERS.items()},
    "INFINITY": math.inf,
    "NAN": math.nan,
}
_INTEGER = re.compile(r"(0[xX][0-9a-fA-F]{1,16}|\d{1,20})[uUlL]*", re.ASCII)
_REAL = re.compile(r"((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)[fFlL]?", re.ASCII)


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word[:60], list(known), n=1, cutoff=0.8)
    return f"; did you mean {close[0]}?" if close else ""


def implied_type(command: Command, args: Iterable[Any]) -> str | None:
    """The element type that the other arguments give to an untyped array."""
    if re.search("Buffer(Data|SubData|Storage)|Indirect|Interleaved", command.rule):
        return None
    named = {p.name: value for p, value in zip(command.parameters, args, strict=False)}
    return DATA_TYPES.get(named.get("type", 0), "uint8")


def parse_number(word: str) -> float:
    if "|" in word:
        mask = 0
        for part in word.split("|"):
            mask |= convert_scalar(parse_number(part.strip()), "uint32")
        return mask
    sign = -1 if word.startswith("-") else 1
    digits = word[1:].strip() if word.startswith(("-", "+")) else word
    if digits in CONSTANTS:
        return sign * CONSTANTS[digits]
    if match := _INTEGER.fullmatch(digits):
        if re.fullmatch(r"0\d+", match[1]):
            raise ValueError(f"C reads {word} as octal; remove the leading zero")
        return sign * int(match[1], 0)
    if match := _REAL.fullmatch(digits):
        if math.isinf(float(match[1])):
            raise ValueError(f"{excerpt(word)} is too large")
        return sign * float(match[1])
    if digits[:1].isalpha():
        raise ValueError(f"unknown constant {excerpt(word)}{suggestion(word, CONSTANTS)}")
    raise ValueError(f"expected a number or a constant, not {excerpt(word)}")
