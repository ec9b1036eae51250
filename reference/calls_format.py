"""The ``.calls`` format: a stream as a C programmer types it, one call a line."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reference import enums, gl, shaders
from reference.commands import COMMANDS, INERT, OUTPUTS, PLACEHOLDERS, SCALARS, Command, Parameter
from reference.errors import InputError
from reference.stream import DATA_TYPES, Call, Data, Stream, call, convert_scalar, inputs_of
from reference.textfile import check_size, read_lines

MAX_FILE_BYTES = 256 << 20
MAX_LINE = 64 << 20

C_TYPES = {
    f"GL{name}": SCALARS[name]
    for name in ("byte", "ubyte", "short", "ushort", "int", "uint", "float", "double")
}
_C_NAMES = {dtype: name for name, dtype in C_TYPES.items()}
_CONSTANTS: dict[str, float] = {
    **enums.VALUES,
    **{shader.name: number for number, shader in shaders.SHADERS.items()},
    "INFINITY": math.inf,
    "NAN": math.nan,
}
_CALL = re.compile(r"(\w+)\s*\((.*)\)[\s;]*", re.ASCII)
_ARRAY = re.compile(r"\s*(?:\(\s*(?:const\s+)?(\w+)\s*\[\s*\]\s*\)\s*)?\{([^{}]*)\}\s*(,|$)")
_OUTPUT = re.compile(r"&?\s*[a-z_]\w*")
_INTEGER = re.compile(r"(0[xX][0-9a-fA-F]{1,16}|\d{1,20})[uUlL]*", re.ASCII)
_REAL = re.compile(r"((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)[fF]?", re.ASCII)
_ENUM_VALUED = {
    gl.TEXTURE_GEN_MODE,
    gl.LIGHT_MODEL_COLOR_CONTROL,
    gl.FOG_MODE,
    gl.FOG_COORD_SRC,
    gl.TEXTURE_MIN_FILTER,
    gl.TEXTURE_MAG_FILTER,
}


_CONTEXTS = {"new context": True, "reused context": False}


class Run(NamedTuple):
    stream: Stream
    fresh: bool  # in a new context, not in the one that the suite uses again and again


@dataclass(frozen=True)
class CallsFile:
    stream: Stream
    lines: tuple[int, ...]  # the line of each call
    fresh: bool = True
    earlier: tuple["CallsFile", ...] = ()  # streams that the same process runs first


def read_calls(path: Path) -> CallsFile:
    """Read a file; raise InputError with the file, line and cause if it is wrong."""
    check_size(path, MAX_FILE_BYTES)
    return _parse_lines(read_lines(path, MAX_LINE), str(path))


def parse_calls(text: str, origin: str = "<text>") -> Stream:
    """Of a text with several streams, the last."""
    return parse_file(text, origin).stream


def parse_file(text: str, origin: str, first_line: int = 1) -> CallsFile:
    return _parse_lines(enumerate(text.splitlines(), first_line), origin)


def _parse_lines(lines: Iterable[tuple[int, str]], origin: str) -> CallsFile:
    calls: list[Call] = []
    numbers: list[int] = []
    earlier, fresh = [], True
    for number, line in lines:
        code = line.partition("#")[0].partition("//")[0].strip()
        if code.endswith("context") and (words := " ".join(code.split())) in _CONTEXTS:
            earlier += [CallsFile(tuple(calls), tuple(numbers), fresh)] * bool(calls)
            calls, numbers, fresh = [], [], _CONTEXTS[words]
        elif code:
            try:
                calls.append(_parse_call(code))
            except ValueError as error:
                raise InputError(f"{origin}:{number}: {error}") from None
            numbers.append(number)
    return CallsFile(tuple(calls), tuple(numbers), fresh, tuple(earlier))


def _excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def _suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word[:60], list(known), n=1, cutoff=0.8)
    return f"; did you mean {close[0]}?" if close else ""


def _parse_call(code: str) -> Call:
    match = _CALL.fullmatch(code)
    if not match:
        raise ValueError(f"expected one call, such as glVertex2f(1, 2), not {_excerpt(code)}")
    name = match[1]
    if name not in COMMANDS:
        raise ValueError(f"unknown call {_excerpt(name)}{_suggestion(name, COMMANDS)}")
    command = COMMANDS[name]
    words = _split_arguments(match[2], len(command.parameters))
    inputs = inputs_of(command)
    if len(words) == len(command.parameters) > len(inputs):
        _check_output(command.parameters[-1], words.pop())
    elif len(words) != len(command.parameters) and (
        len(words) != len(inputs) or command.parameters[-1].type == "buffer"
    ):
        names = ", ".join(parameter.name for parameter in command.parameters)
        raise ValueError(f"{name} takes {len(command.parameters)} arguments ({names})")
    args: list[Any] = []
    for parameter, word in zip(inputs, words, strict=True):
        try:
            args.append(_argument(command, parameter, word, args))
        except ValueError as error:
            raise ValueError(f"{name}, argument '{parameter.name}': {error}") from None
    return call(name, *args)


def _split_arguments(text: str, most: int) -> list[str | re.Match[str]]:
    words: list[str | re.Match[str]] = []
    position, more = 0, text.strip() not in ("", "void")
    while more and len(words) <= most:
        if array := _ARRAY.match(text, position):
            words.append(array)
            position, more = array.end(), bool(array[3])
        else:
            comma = text.find(",", position)
            word = text[position : comma if comma >= 0 else None].strip()
            if "{" in word or "}" in word:
                raise ValueError("an array is one pair of braces with numbers in it, on one line")
            words.append(word)
            position, more = comma + 1, comma >= 0
    return words


def _check_output(parameter: Parameter, word: str | re.Match[str]) -> None:
    named = isinstance(word, str) and _OUTPUT.fullmatch(word)
    if not named or (parameter.type == "buffer" and word != "buffer"):
        raise ValueError(f"the last argument is the output array: write '{parameter.type}'")


def _argument(
    command: Command, parameter: Parameter, word: str | re.Match[str], earlier: list[Any]
) -> Any:
    if parameter.type == "scratch" and isinstance(word, str) and _OUTPUT.fullmatch(word):
        return None
    if isinstance(word, str):
        return None if word == "NULL" and parameter.type in ("data", "null") else parse_number(word)
    items = word[2].strip().removesuffix(",")
    values = [parse_number(item.strip()) for item in items.split(",")] if items else []
    if parameter.type != "data":
        return values
    if word[1] and word[1] not in C_TYPES:
        raise ValueError(f"unknown array type {_excerpt(word[1])}; use {', '.join(C_TYPES)}")
    dtype = C_TYPES[word[1]] if word[1] else implied_type(command, earlier)
    if dtype is None:
        raise ValueError("give the array a type, as in (GLfloat[]){1, 2}")
    return Data([convert_scalar(value, dtype) for value in values], dtype)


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
    if digits in _CONSTANTS:
        return sign * _CONSTANTS[digits]
    if match := _INTEGER.fullmatch(digits):
        if re.fullmatch(r"0\d+", match[1]):
            raise ValueError(f"C reads {word} as octal; remove the leading zero")
        return sign * int(match[1], 0)
    if match := _REAL.fullmatch(digits):
        if math.isinf(float(match[1])):
            raise ValueError(f"{_excerpt(word)} is too large")
        return sign * float(match[1])
    if digits[:1].isalpha():
        raise ValueError(f"unknown constant {_excerpt(word)}{_suggestion(word, _CONSTANTS)}")
    raise ValueError(f"expected a number or a constant, not {_excerpt(word)}")


def format_number(value: float, dtype: str = "float32") -> str:
    """The shortest text that C and this parser read back as the same value."""
    if isinstance(value, int):
        return str(value)
    if not math.isfinite(value):
        return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"
    text = repr(value) if dtype == "float64" else str(np.float32(value))
    return text if text == "-0.0" else text.removesuffix(".0")


def format_array(values: Iterable[float], dtype: str) -> str:
    return "{" + ", ".join(format_number(value, dtype) for value in values) + "}"


def format_data(data: Data, implied: str | None) -> str:
    if data.dtype not in _C_NAMES or np.isnan(data.values).any():
        data = Data(np.frombuffer(data.raw, "uint8"), "uint8")
    cast = "" if data.dtype == implied else f"({_C_NAMES[data.dtype]}[])"
    return cast + format_array(data.values.tolist(), data.dtype)


def format_argument(made: Call, index: int) -> str:
    command = made.command
    parameter = command.parameters[index]
    if parameter.type in OUTPUTS:
        return parameter.type
    if parameter.type in PLACEHOLDERS:
        return "scratch" if parameter.type == "scratch" else "NULL"
    value = made.args[index]
    if isinstance(value, Data):
        return format_data(value, implied_type(command, made.args))
    if parameter.type == "data":
        return "NULL" if value is None else str(value)
    if parameter.is_array:
        return format_array(value, SCALARS[parameter.type])
    names_a_constant = (
        parameter.name == "internalformat"
        or (parameter.name == "param" and made.args[index - 1] in _ENUM_VALUED)
        or (parameter.name == "size" and value == gl.BGRA and "Pointer" in made.name)
    )
    if parameter.type == "enum" and command.rule == INERT and value in (0, 1):
        return "GL_ONE" if value else "GL_NONE" if "Buffer" in made.name else "GL_ZERO"
    if parameter.type in ("enum", "boolean") and value in (0, 1):
        return "GL_TRUE" if value else "GL_FALSE"
    if parameter.type == "enum" or (names_a_constant and value in enums.VALUES.values()):
        return enums.name_of(int(value))
    if parameter.type == "primitive":
        return enums.primitive_name(value)
    if parameter.type == "bitfield":
        return enums.mask_names(value, client=command.client)
    if parameter.type == "program" and value in shaders.SHADERS:
        return shaders.SHADERS[value].name
    return format_number(value, SCALARS[parameter.type])


def format_call(made: Call) -> str:
    arguments = (format_argument(made, index) for index in range(len(made.command.parameters)))
    return f"{made.name}({', '.join(arguments)})"


def format_calls(stream: Iterable[Call]) -> str:
    return "".join(format_call(made) + "\n" for made in stream)


def format_history(history: Sequence[Run]) -> str:
    """All that stands before the calls of the last stream."""
    words = {fresh: text for text, fresh in _CONTEXTS.items()}
    earlier = (f"{words[fresh]}\n{format_calls(stream)}" for stream, fresh in history[:-1])
    return "".join(earlier) + words[history[-1].fresh] + "\n"
