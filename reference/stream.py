"""A stream, the only input of anything: an immutable sequence of GL calls."""

import contextlib
import math
import struct
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from reference import gl
from reference.api.commands import (
    COMMANDS,
    KEEP_ADDRESS,
    OBJECTS,
    OUTPUTS,
    PLACEHOLDERS,
    SCALARS,
    Command,
    Parameter,
)

DATA_TYPES: dict[int, str] = {
    gl.BYTE: "int8",
    gl.UNSIGNED_BYTE: "uint8",
    gl.SHORT: "int16",
    gl.UNSIGNED_SHORT: "uint16",
    gl.INT: "int32",
    gl.UNSIGNED_INT: "uint32",
    gl.FLOAT: "float32",
    gl.DOUBLE: "float64",
    gl.HALF_FLOAT: "float16",
}
_RANGES = {
    dtype: range(np.iinfo(dtype).min, np.iinfo(dtype).max + 1)
    for dtype in SCALARS.values()
    if "int" in dtype
}
_FLOAT = struct.Struct("f")
_ALL_FLOATS = {
    name: struct.Struct(f"={len(each.parameters)}f")
    for name, each in COMMANDS.items()
    if all(SCALARS.get(p.type) == "float32" and not p.is_array for p in each.parameters)
}


class Data:
    """The memory behind an untyped pointer argument."""

    __slots__ = ("dtype", "raw")

    def __init__(self, values: ArrayLike, dtype: DTypeLike) -> None:
        array = np.asarray(values, dtype)
        self.dtype = array.dtype.name
        self.raw = array.tobytes()

    @property
    def values(self) -> NDArray[Any]:
        return np.frombuffer(self.raw, self.dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Data) and self.raw == other.raw

    def __hash__(self) -> int:
        return hash(self.raw)

    def __repr__(self) -> str:
        return f"Data({self.values!r})"


class Call(NamedTuple):
    """One call. The output parameters, ``buffer`` and ``result``, have no entry in ``args``."""

    name: str
    args: tuple[Any, ...] = ()

    @property
    def command(self) -> Command:
        return COMMANDS[self.name]


Stream = tuple[Call, ...]


def inputs_of(command: Command) -> tuple[Parameter, ...]:
    parameters = command.parameters
    return parameters[:-1] if parameters and parameters[-1].type in OUTPUTS else parameters


def objects_in(made: Call) -> Iterator[tuple[str, int]]:
    """The kind and the name of each object that the harness must make for the call."""
    for parameter, value in zip(made.command.parameters, made.args, strict=False):
        if parameter.type in OBJECTS:
            names = value if parameter.is_array else (value,)
            yield from ((parameter.type, name) for name in names if name)


def address_kept_from(stream: Stream, number: int) -> int | None:
    """The earlier call whose array is at the address that this call gives, if there is one."""
    if not number or stream[number - 1].name != KEEP_ADDRESS:
        return None
    return next(i for i in reversed(range(number)) if stream[i].name == stream[number].name)


def call(name: str, *args: Any) -> Call:
    """Make a call whose arguments are exactly what C would pass; raise ValueError if none can."""
    if floats := _ALL_FLOATS.get(name):  # most calls: they are converted in one go
        with contextlib.suppress(struct.error, OverflowError):
            return Call(name, floats.unpack(floats.pack(*args)))
    parameters = inputs_of(COMMANDS[name])
    if len(args) != len(parameters):
        raise ValueError(f"{name} takes {len(parameters)} input arguments, not {len(args)}")
    converted = []
    for parameter, argument in zip(parameters, args, strict=True):
        try:
            converted.append(_convert(parameter, argument))
        except ValueError as error:
            raise ValueError(f"{name}, argument '{parameter.name}': {error}") from None
    return Call(name, tuple(converted))


def _convert(parameter: Parameter, argument: Any) -> Any:
    if parameter.type in PLACEHOLDERS:
        if argument:
            raise ValueError("expected NULL" if parameter.type == "null" else "expected an output")
        return None
    if parameter.type == "data":
        if argument is None or isinstance(argument, Data):
            return argument
        offset = convert_scalar(argument, "int64")
        if offset < 0:
            raise ValueError(f"the offset {offset} is negative")
        return offset or None
    dtype = SCALARS[parameter.type]
    if not parameter.is_array:
        return convert_scalar(argument, dtype)
    if isinstance(argument, Data):
        argument = argument.values.tolist()
    if not isinstance(argument, Iterable):
        raise ValueError("expected an array in braces")
    values = tuple([convert_scalar(value, dtype) for value in argument])
    if parameter.length and len(values) < parameter.length:
        raise ValueError(f"the driver reads {parameter.length} values; the array has {len(values)}")
    return values[: parameter.length]


def convert_scalar(value: Any, dtype: str) -> Any:
    if not isinstance(value, int | float | np.number):
        raise ValueError("expected a number")
    if dtype not in _RANGES:
        try:
            real = float(value)
            rounded = _FLOAT.unpack(_FLOAT.pack(real))[0] if dtype == "float32" else real
        except OverflowError:
            raise ValueError(f"the number does not fit in {dtype}") from None
        if math.isinf(rounded) and not math.isinf(real):
            raise ValueError(f"{value} does not fit in {dtype}")
        return rounded
    if not isinstance(value, int) and not float(value).is_integer():
        raise ValueError(f"expected an integer, not {value}")
    if int(value) not in _RANGES[dtype]:
        raise ValueError(f"{value} does not fit in {dtype}")
    return int(value)
