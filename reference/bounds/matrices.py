"""The matrices of 2.11.2. They act on column vectors."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from reference.bounds.numbers import PRECISION, Bounded, exact, given, unknown

IDENTITY = exact(np.eye(4))


def product(left: Bounded, right: Bounded) -> Bounded:
    """Multiplying by one and adding zero are exact (2.1.1), so the identity costs no precision."""
    return right if left is IDENTITY else left if right is IDENTITY else left @ right


def applied(matrix: Bounded, rows: Bounded) -> Bounded:
    """Transform each row."""
    return rows if matrix is IDENTITY else rows @ matrix.transposed


@lru_cache(maxsize=16)
def inverse(matrix: Bounded) -> Bounded:
    """Undefined for a singular matrix, and as inaccurate as a poorly conditioned one makes it."""
    if matrix is IDENTITY:
        return matrix
    try:
        value = np.linalg.inv(matrix.value).astype(np.float64)
    except np.linalg.LinAlgError:
        return unknown(4, 4)
    growth = abs(value) @ (matrix.error + 2 * PRECISION * abs(matrix.value))
    if not np.diagonal(growth).max() < 0.1:
        return unknown(4, 4)
    return Bounded(value, growth @ abs(value))


def is_affine(matrix: Bounded) -> bool:
    return not any(matrix.value[3, :3].tolist())


def from_columns(values: Sequence[float]) -> Bounded:
    return given(np.reshape(values, (4, 4)).T)


def translation(x: float, y: float, z: float) -> Bounded:
    matrix = np.eye(4)
    matrix[:3, 3] = x, y, z
    return given(matrix)


def scaling(x: float, y: float, z: float) -> Bounded:
    return given(np.diag([x, y, z, 1]))


def rotation(degrees: float, x: float, y: float, z: float) -> Bounded:
    if degrees == 0:
        return IDENTITY
    length = math.hypot(x, y, z)
    if not 0 < length < math.inf or not math.isfinite(degrees):
        return unknown(4, 4)
    x, y, z = axis = np.array([x, y, z]) / length
    along = np.outer(axis, axis)
    across = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    angle = math.radians(degrees)
    matrix = exact(np.eye(4))
    matrix.value[:3, :3] = along + math.cos(angle) * (np.eye(3) - along) + math.sin(angle) * across
    # An error in the angle reaches entries that are zero, so the bound is absolute.
    matrix.error[:3, :3] = PRECISION * (2 + abs(angle))
    return matrix


def ortho(left: float, right: float, bottom: float, top: float, near: float, far: float) -> Bounded:
    width, height, depth = right - left, top - bottom, far - near
    rows: list[list[float]] = [
        [2 / width, 0, 0, -(right + left) / width],
        [0, 2 / height, 0, -(top + bottom) / height],
        [0, 0, -2 / depth, -(far + near) / depth],
        [0, 0, 0, 1],
    ]
    return _from_ranges(rows, (left, right), (bottom, top), (near, far), offsets=(3, 3, 3))


def frustum(
    left: float, right: float, bottom: float, top: float, near: float, far: float
) -> Bounded:
    width, height, depth = right - left, top - bottom, far - near
    rows: list[list[float]] = [
        [2 * near / width, 0, (right + left) / width, 0],
        [0, 2 * near / height, (top + bottom) / height, 0],
        [0, 0, -(far + near) / depth, -2 * far * near / depth],
        [0, 0, -1, 0],
    ]
    return _from_ranges(rows, (left, right), (bottom, top), (near, far), offsets=(2, 2, 2))


def _from_ranges(
    rows: list[list[float]], *ranges: tuple[float, float], offsets: tuple[int, int, int]
) -> Bounded:
    """A narrow range far from zero loses precision when its ends are stored as floats."""
    matrix = given(rows)
    for row, (first, second) in enumerate(ranges):
        stored = np.array([first, second])
        loss = abs(stored - stored.astype(np.float32)).sum() / abs(second - first)
        matrix.error[row] += abs(matrix.value[row]) * (PRECISION + loss)
        matrix.error[row, offsets[row]] += loss
    return matrix
