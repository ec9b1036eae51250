"""The ``.calls`` format: a stream as a C programmer types it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reference import gl
from reference.api import enums
from reference.api.commands import INERT, OUTPUTS, PLACEHOLDERS, SCALARS
from reference.pipeline import shaders
from reference.stream import Call, Data, Stream
from reference.text.files import check_size, read_lines
from reference.text.reader import Reader, code_of
from reference.text.words import C_TYPES, implied_type

MAX_FILE_BYTES = 256 << 20
MAX_LINE = 64 << 20

_C_NAMES = {dtype: name for name, dtype in C_TYPES.items()}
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
    remarks: tuple[tuple[int, str], ...] = ()  # mistakes that only the text shows, by line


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
    earlier: list[CallsFile] = []
    reader, fresh = Reader(origin), True

    def finished() -> CallsFile:
        own = reader.finish()
        return CallsFile(tuple(own.calls), tuple(own.lines), fresh, (), tuple(own.remarks))

    for number, line in lines:
        if "context" in line and (words := " ".join(code_of(line).split())) in _CONTEXTS:
            earlier += [file for file in [finished()] if file.stream]
            reader, fresh = Reader(origin), _CONTEXTS[words]
        else:
            reader.take(number, line)
    return replace(finished(), earlier=tuple(earlier))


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
    if parameter.type == "primitive" or parameter.name == "primitiveMode":
        return enums.primitive_name(value)
    if parameter.type == "enum" and command.rule == INERT and value in (0, 1):
        return "GL_ONE" if value else "GL_NONE" if "Buffer" in made.name else "GL_ZERO"
    if parameter.type in ("enum", "boolean") and value in (0, 1):
        return "GL_TRUE" if value else "GL_FALSE"
    if parameter.type == "enum" or (names_a_constant and value in enums.VALUES.values()):
        return enums.name_of(int(value))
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
