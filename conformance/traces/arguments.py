"""The arguments of a traced call: their text, and the values that it stands for."""

import math
import re
from pathlib import Path

import numpy as np

from conformance.traces import constants, limits
from reference.api import enums
from reference.stream import Data

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}(),]', re.DOTALL)
_NAME = re.compile(r"\A\s*(?:\w+\s*=\s*)?")
_BLOB = re.compile(r'blob\((?:(\d+)|"(.*)")\)')
_VENDOR = re.compile(r"_(ARB|EXT|SGIS|OES|NV)$")
_INTEGER = re.compile(r"-?(0x[0-9a-fA-F]{1,16}|\d{1,20})", re.ASCII)
_REAL = re.compile(r"-?(\d+(\.\d*)?(e[-+]?\d+)?|inf)", re.ASCII | re.IGNORECASE)
_NOT_A_NUMBER = re.compile(r"-?(nan(\(\w*\))?|1\.#(IND|[QS]NAN)0*)", re.IGNORECASE)
_CONSTANT = re.compile(r"[A-Z][A-Za-z0-9]*_\w+", re.ASCII)
# apitrace has one name for each value, whatever the argument means.
_CONSTANTS = {**enums.VALUES, "GL_ZERO": 0, "GL_NONE": 0, "GL_ONE": 1, "NULL": 0}


class Lacking(Exception):
    """The call is well formed, but the model or the dump lacks something that it needs."""


class MissingBytes(Lacking):
    pass


def split_arguments(text: str) -> list[str]:
    """The arguments of a call, or the items of an array, without their names."""
    if "{" not in text and "(" not in text and '"' not in text:
        return [word.rpartition("=")[2].strip() for word in text.split(",")] if text.strip() else []
    words, start, depth = [], 0, 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "{(") - (token[0] in "})")
        if token[0] == "," and depth == 0:
            words.append(text[start : token.start()])
            start = token.end()
    return [_NAME.sub("", word).strip() for word in (*words, text[start:])]


def constant_name(word: str) -> str:
    return _VENDOR.sub("", word)


def number(word: str) -> float:
    """Raise ValueError for what apitrace never prints, and Lacking for an unknown constant."""
    if word in _CONSTANTS:
        return _CONSTANTS[word]
    if word != "-0" and _INTEGER.fullmatch(word):
        return int(word, 16 if "x" in word else 10)
    if _REAL.fullmatch(word):
        return float(word)
    if "|" in word:
        mask = 0
        for part in word.split("|"):
            mask |= integer(part.strip())
        return mask
    if _NOT_A_NUMBER.fullmatch(word):
        return math.nan
    if word.lstrip("-") == "1.#INF":
        return -math.inf if word.startswith("-") else math.inf
    if constant_name(word) in _CONSTANTS:
        return _CONSTANTS[constant_name(word)]
    if _CONSTANT.fullmatch(word):
        known = constants.of_extensions()
        if (value := known.get(word, known.get(constant_name(word)))) is not None:
            return value
        raise Lacking(f"the model lacks {word[:60]}")
    if word == "?":
        raise Lacking("the trace lacks an argument")
    raise ValueError(f"expected a number or a constant, not {word[:40]!r}")


def integer(word: str) -> int:
    value = number(word)
    if not isinstance(value, int):
        raise ValueError(f"expected an integer, not {word[:40]!r}")
    return value


def items(word: str) -> list[str]:
    """The items of an array. One of a single item is printed as a pointer to it."""
    if word.startswith("{") and word.endswith("}"):
        return split_arguments(word[1:-1])
    if word.startswith("&"):
        return [word[1:]]
    number(word)
    raise Lacking("the trace lacks the values of an array")


def pointer(word: str, folder: Path, dtype: str) -> Data | int | None:
    """The bytes of a blob, whose file is in ``folder``, or an offset into a buffer object."""
    blob = _BLOB.fullmatch(word)
    if not blob:
        return integer(word) or None
    if blob[1]:
        _check_length(int(blob[1]))
        raise MissingBytes(
            "the dump lacks the bytes of an array; replay the .trace, or use --blobs"
        )
    if not re.fullmatch(r"\w[\w.-]{0,99}", blob[2]):
        raise ValueError(f"a blob must be a file beside the dump, not {blob[2][:60]!r}")
    path = folder / blob[2]
    if not path.is_file():
        raise MissingBytes(f"{blob[2]} is not beside the dump")
    _check_length(path.stat().st_size)
    raw = path.read_bytes()
    dtype = "uint8" if len(raw) % np.dtype(dtype).itemsize else dtype
    return Data(np.frombuffer(raw, dtype), dtype)


def _check_length(length: int) -> None:
    if length > limits.MAX_ARRAY_BYTES:
        raise ValueError(f"the array is over the limit of {limits.MAX_ARRAY_BYTES >> 20} MiB")
