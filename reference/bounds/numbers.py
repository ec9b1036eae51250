"""Numbers that carry an error bound through a computation, by the precision rule of 2.1.1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]

PRECISION = 1e-5  # the relative error allowed to one operation
UNKNOWN = 1e30  # an error this large, or not a number, permits any value
LARGEST = 2.0**32  # no greater magnitude need be representable
LARGEST_COLOR = 2.0**10
MANY = 128  # rows. More are stored column by column: numpy is slow along a short last axis
UNDERFLOW = 2.0**-126  # single precision may flush anything smaller to zero


class Bounded:
    """An array of values, each within ``error`` of what a correct implementation computes."""

    __slots__ = ("error", "value")

    def __init__(self, value: Floats, error: Floats) -> None:
        self.value = value
        self.error = error

    @property
    def low(self) -> Floats:
        return self.value - self.error

    @property
    def high(self) -> Floats:
        return self.value + self.error

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, index: Any) -> Bounded:
        return Bounded(self.value[index], self.error[index])

    def take(self, rows: Ints) -> Bounded:
        return Bounded(taken(self.value, rows), taken(self.error, rows))

    def reshape(self, *shape: int) -> Bounded:
        return Bounded(self.value.reshape(shape), self.error.reshape(shape))

    def broadcast(self, *shape: int) -> Bounded:
        return Bounded(_spread(self.value, shape), _spread(self.error, shape))

    @property
    def transposed(self) -> Bounded:
        return Bounded(self.value.T, self.error.T)

    def widened(self, margin: Floats | float | list[float]) -> Bounded:
        return Bounded(self.value, self.error + margin)

    def __neg__(self) -> Bounded:
        return Bounded(-self.value, self.error)

    def __add__(self, other: Bounded | float) -> Bounded:
        other = _bounded(other)
        return rounded(self.value + other.value, self.error + other.error)

    def __sub__(self, other: Bounded | float) -> Bounded:
        return self + -other

    def __mul__(self, other: Bounded | float) -> Bounded:
        other = _bounded(other)
        error = (abs(self.value) + self.error) * other.error + abs(other.value) * self.error
        return rounded(self.value * other.value, error)

    def __truediv__(self, other: Bounded) -> Bounded:
        quotient = self.value / other.value
        least_divisor = np.maximum(abs(other.value) - other.error, 0)
        return rounded(quotient, (self.error + abs(quotient) * other.error) / least_divisor)

    def __matmul__(self, other: Bounded) -> Bounded:
        """Each product is rounded, and so is their sum, in whatever order it is taken."""
        size = abs(other.value)
        error = times(abs(self.value), other.error + PRECISION * size)
        error += times(self.error, size + other.error)
        return rounded(times(self.value, other.value), error)

    def dot(self, other: Bounded) -> Bounded:
        """The scalar product along the last axis, which stays, with length one."""
        terms = self * other
        return rounded(terms.value.sum(-1, keepdims=True), terms.error.sum(-1, keepdims=True))

    def length(self) -> Bounded:
        value = np.sqrt((self.value**2).sum(-1, keepdims=True))
        error = np.sqrt((self.error**2).sum(-1, keepdims=True)) + PRECISION * value
        return within(LARGEST**0.5, rounded(value, error))  # its square must be representable

    def unit(self) -> Bounded:
        return self / self.length()

    def power(self, exponent: Floats | float) -> Bounded:
        """For values that are not negative. Zero to the power of zero is one (2.1.1)."""
        low, high = np.maximum(self.low, 0) ** exponent, self.high**exponent
        return _spanning(self.value**exponent, low, high).widened(PRECISION * high)

    def clamped(self, low: float, high: float = np.inf) -> Bounded:
        if len(self) > MANY:
            slack = self.error.max()
            if low <= self.value.min() - slack and self.value.max() + slack <= high:
                return self
        least = np.fmin(np.fmax(self.low, low), high)
        most = np.fmax(np.fmin(self.high, high), low)
        return _spanning(np.fmin(np.fmax(self.value, low), high), least, most)

    def hull(self, axis: int = 0) -> Bounded:
        """One row whose bounds contain every row."""
        return between(self.low.min(axis, keepdims=True), self.high.max(axis, keepdims=True))

    def contains(self, returned: NDArray[Any]) -> Bools:
        inside: Bools = abs(returned - self.value) <= self.error + UNDERFLOW
        return inside if always(inside) else inside | ~(self.error < UNKNOWN)


def always(mask: Bools) -> bool:
    """``mask.all()``. Most arrays are so short that numpy's reductions cost more than the rest."""
    return 0 not in mask.tobytes("A")


def ever(mask: Bools) -> bool:
    return 1 in mask.tobytes("A")


def _greatest(sizes: Floats) -> float:
    return float(sizes.item(sizes.argmax()) if 0 < sizes.size <= MANY else sizes.max(initial=0))


def _spread(array: Floats, shape: tuple[int, ...]) -> Floats:
    if array.shape == shape:
        return array
    if math.prod(shape) > 16 * MANY:
        return np.broadcast_to(array, shape)
    copies = np.empty(shape)
    copies[...] = array
    return copies


def times(rows: Floats, matrix: Floats) -> Floats:
    is_long = len(rows) > MANY and rows.ndim == matrix.ndim == 2
    return (matrix.T @ rows.T).T if is_long else rows @ matrix


def taken(table: NDArray[Any], rows: Ints) -> NDArray[Any]:
    """``table[rows]``, stored as the table is. It may be a view."""
    if len(rows) > MANY and rows[-1] - rows[0] == len(rows) - 1 and (rows[1:] > rows[:-1]).all():
        return table[rows[0] : rows[-1] + 1]
    is_by_columns = table.ndim == 2 and table.strides[0] < table.strides[1]
    return table.T.take(rows, 1).T if is_by_columns else table.take(rows, 0)


def rounded(value: Floats, error: Floats) -> Bounded:
    """The result of one operation on operands that contributed ``error``."""
    size = abs(value)
    is_representable = _greatest(size) <= LARGEST
    size *= PRECISION  # in place: a new array costs as much as the arithmetic
    if size.shape == error.shape:
        size += error
    else:
        size = size + error
    return Bounded(value, size) if is_representable else within(LARGEST, Bounded(value, size))


def within(largest: float, numbers: Bounded) -> Bounded:
    """Past the magnitude that must be representable, nothing is known of a number."""
    size = abs(numbers.value)
    if _greatest(size) <= largest:
        return numbers
    return Bounded(numbers.value, np.where(size > largest, np.inf, numbers.error))


def exact(value: ArrayLike) -> Bounded:
    array = np.asarray(value, np.float64)
    return Bounded(array, np.zeros(array.shape))


def given(value: ArrayLike) -> Bounded:
    """A command's argument, which the implementation may keep in less precision."""
    array = np.asarray(value, np.float64)
    return rounded(array, np.zeros(array.shape))


def unknown(*shape: int) -> Bounded:
    return Bounded(np.zeros(shape), np.full(shape, np.inf))


def between(low: Floats, high: Floats) -> Bounded:
    return Bounded((low + high) / 2, (high - low) / 2)


def either(first: Bounded, second: Bounded) -> Bounded:
    """The first value, with bounds that contain both."""
    low, high = np.minimum(first.low, second.low), np.maximum(first.high, second.high)
    return _spanning(first.value, low, high)


def where(condition: Bools, chosen: Bounded, otherwise: Bounded) -> Bounded:
    return Bounded(
        np.where(condition, chosen.value, otherwise.value),
        np.where(condition, chosen.error, otherwise.error),
    )


def gated(test: Bounded, value: Bounded) -> Bounded:
    """``value`` where ``test`` is positive, zero where it is not, either where rounding decides."""
    zero = exact(np.zeros(value.value.shape))
    nominal = where(test.value > 0, value, zero)
    is_sure = (test.low > 0) | (test.high <= 0)
    if always(is_sure):
        return nominal
    return where(is_sure, nominal, either(nominal, either(value, zero)))


def joined(parts: Sequence[Bounded], axis: int = -1) -> Bounded:
    return Bounded(
        np.concatenate([part.value for part in parts], axis),
        np.concatenate([part.error for part in parts], axis),
    )


def interpolated(start: Bounded, end: Bounded, t: Bounded) -> Bounded:
    """The point at ``t`` from ``start`` to ``end``. An error in t moves it only along the way."""
    step = end.value - start.value
    error = (1 - t.value + t.error) * start.error + (t.value + t.error) * end.error
    error += t.error * abs(step) + PRECISION * (abs(start.value) + abs(end.value))
    return rounded(start.value + t.value * step, error)


def _spanning(value: Floats, low: Floats, high: Floats) -> Bounded:
    return Bounded(value, np.maximum(value - low, high - value))


def _bounded(operand: Bounded | float) -> Bounded:
    return operand if isinstance(operand, Bounded) else exact(operand)
