"""The values of pasted C: numbers, and pointers into the arrays that it declares."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reference.stream import convert_scalar

MAX_INPUT_VALUES = 1 << 22  # of a declared array that a call reads


class Follows(Exception):
    """This problem only follows from one that has been reported."""


@dataclass(frozen=True)
class Unknown:
    """What only running the program would tell. Without a reason, that has been reported."""

    reason: str = ""


@dataclass
class Memory:
    name: str
    dtype: str | None  # none for a list in braces, and for memory that was only allocated
    length: int  # in values; in bytes, while allocated memory has no type
    rest: Any = None  # what the cells that were not set hold, if anything
    cells: dict[int, Any] = field(default_factory=dict)
    is_lent: bool = False  # GL has kept a pointer to it

    def at(self, index: int) -> Any:
        value = self.cells.get(self.checked(index), self.rest)
        if value is None:
            raise ValueError(f"'{self.name}' has not been given a value")
        return value

    def checked(self, index: int) -> int:
        if not 0 <= index < self.length:
            raise ValueError(f"element {index} is outside '{self.name}'")
        return index


@dataclass(frozen=True)
class Pointer:
    memory: Memory
    offset: int = 0
    shape: tuple[int, ...] = ()  # of the array, if this is one and no mere pointer

    @property
    def room(self) -> int:
        return self.memory.length - self.offset

    def moved(self, count: int) -> "Pointer":
        return replace(self, offset=self.offset + count * math.prod(self.shape[1:]))

    def values(self) -> list[Any]:
        """From here on, as far as they have been set."""
        memory = self.memory
        end = memory.length if memory.rest is not None else max(memory.cells, default=-1) + 1
        if end - self.offset > MAX_INPUT_VALUES:
            raise ValueError(f"'{memory.name}' has more than {MAX_INPUT_VALUES:,} values")
        return [number(memory.at(i)) for i in range(self.offset, max(end, self.offset + 1))]


def listed(values: list[Any], dtype: str | None = None) -> Pointer:
    cells = {i: converted(each, dtype) for i, each in enumerate(values)}
    return Pointer(Memory("the array", dtype, len(cells), 0, cells), shape=(len(cells),))


def known(value: Any) -> Any:
    if isinstance(value, Unknown):
        raise ValueError(value.reason) if value.reason else Follows
    return value


def number(value: Any) -> Any:
    if isinstance(known(value), Pointer):
        raise ValueError("expected a number, not an array")
    return value


def whole(value: Any) -> int:
    if not isinstance(number(value), int):
        raise ValueError(f"expected an integer, not {value}")
    return int(value)


def size_of(dtype: str | None) -> int:
    return np.dtype(dtype or "uint8").itemsize


def converted(value: Any, dtype: str | None) -> Any:
    """As an assignment or a cast converts it."""
    if dtype is None or isinstance(value, Unknown):
        return value
    if "float" in dtype:
        return convert_scalar(number(value), dtype)
    if not math.isfinite(number(value)):
        raise ValueError(f"{value} does not fit in {dtype}")
    least, span = int(np.iinfo(dtype).min), 256 ** size_of(dtype)
    return (int(value) - least) % span + least


def _shift(shift: Callable[[int, int], int]) -> Callable[[Any, Any], int]:
    def shifted(value: Any, count: Any) -> int:
        if not 0 <= whole(count) < 64:
            raise ValueError(f"C cannot shift by {count}")
        return shift(whole(value), count)

    return shifted


_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": lambda a, b: whole(a) - whole(b) * _quotient(a, b),
    "|": lambda a, b: whole(a) | whole(b),
    "&": lambda a, b: whole(a) & whole(b),
    "^": lambda a, b: whole(a) ^ whole(b),
    "<<": _shift(operator.lshift),
    ">>": _shift(operator.rshift),
}


def _quotient(dividend: int, divisor: int) -> int:
    return abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1)


def combined(symbol: str, left: Any, right: Any, language: str) -> Any:
    """``language`` is "C", "Python", or empty where the statement does not show which."""
    if symbol not in _OPERATORS:
        raise ValueError(f"'{symbol}' is a condition, and only constant arithmetic is read")
    if isinstance(left, Pointer) and symbol in ("+", "-"):
        return left.moved(whole(right) * (1 if symbol == "+" else -1))
    left, right = number(left), number(right)
    if symbol in ("/", "%") and right == 0:
        raise ValueError("this divides by zero")
    if symbol == "/" and isinstance(left, int) and isinstance(right, int):
        if left % right and not language:
            raise ValueError(f"C and Python differ on {left} / {right}; write {left}.0 / {right}")
        if language != "Python":
            return _quotient(left, right)
    result = _OPERATORS[symbol](left, right)
    if isinstance(result, int) and abs(result) >= 2**64:
        raise ValueError("the result does not fit in 64 bits")
    return result
