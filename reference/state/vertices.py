"""The vertices of one draw, as they enter the pipeline."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from operator import is_, itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reference.bounds.numbers import (
    LARGEST,
    LARGEST_COLOR,
    MANY,
    Bounded,
    Floats,
    Ints,
    taken,
    within,
)
from reference.state.variables import Attribute, Materials, State

CURRENT = ("color", "index", "normal", "texcoord", "edge_flag")
_PLACES = {name: place for place, name in enumerate(("position", *CURRENT))}
_THE_FIRST = np.zeros(1, np.intp)

# The position, the current values in the order above, and the materials.
Vertex = tuple[Attribute, Attribute, Attribute, Attribute, Attribute, Attribute, Materials]


class Given(Mapping[str, Floats]):
    """The tables of vertices that came one by one. Small draws are joined before any is made."""

    def __init__(self, vertices: Sequence[Vertex]) -> None:
        self.vertices = vertices
        self.made: dict[str, Floats] = {}

    def __getitem__(self, name: str) -> Floats:
        if name not in self.made:
            rows = list(map(itemgetter(_PLACES[name]), self.vertices))
            is_constant = all(map(is_, rows, repeat(rows[0])))
            numbers = np.fromiter(chain.from_iterable(rows[:1] if is_constant else rows), float)
            table = numbers.reshape(-1, len(rows[0]))
            self.made[name] = table.repeat(len(rows), 0) if is_constant else table
        return self.made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_PLACES)

    def __len__(self) -> int:
        return len(_PLACES)


@dataclass(slots=True)
class Vertices:
    """Each table has a row for each vertex, or one row for all; its last column is the error."""

    tables: Mapping[str, Floats]
    materials: Sequence[Materials]
    material_numbers: Ints
    instance: int = 0
    has_exact_w: bool = False  # a map of three coordinates has no error in the fourth

    def __len__(self) -> int:
        tables = self.tables
        return len(tables.vertices if isinstance(tables, Given) else tables["position"])

    def __getitem__(self, name: str) -> Bounded:
        rows = bounded_rows(self.tables[name])
        if self.has_exact_w and name == "position":
            rows.error[:, 3] = 0
        return within(LARGEST_COLOR if name == "color" else LARGEST, rows)

    def take(self, rows: Ints) -> Vertices:
        if len(rows) == len(self) <= MANY and rows.tolist() == list(range(len(rows))):
            return self

        def some(table: NDArray[Any]) -> NDArray[Any]:
            return table if len(table) == 1 else taken(table, rows)

        tables = {name: some(table) for name, table in self.tables.items()}
        tables["position"] = taken(self.tables["position"], rows)
        return replace(self, tables=tables, material_numbers=some(self.material_numbers))

    def material(self, side: int, name: str) -> Bounded:
        table = np.array([getattr(materials[side], name) for materials in self.materials])
        largest = LARGEST if name == "indexes" else LARGEST_COLOR
        return within(largest, bounded_rows(table[self.material_numbers]))


def bounded_rows(table: Floats) -> Bounded:
    if len(table) > MANY:
        values = table[:, :-1] if table.strides[0] < table.strides[1] else table.T[:-1].copy().T
        return Bounded(values, table[None, :, -1].repeat(values.shape[1], 0).T)
    return Bounded(table[:, :-1].copy(), table[:, -1:].repeat(table.shape[1] - 1, 1))


def from_commands(vertices: Sequence[Vertex]) -> Vertices:
    distinct = {id(each[-1]): each[-1] for each in vertices}
    if len(distinct) == 1:
        return Vertices(Given(vertices), [vertices[0][-1]], _THE_FIRST)
    numbers = {key: number for number, key in enumerate(distinct)}
    chosen = np.array([numbers[id(each[-1])] for each in vertices])
    return Vertices(Given(vertices), list(distinct.values()), chosen)


def from_arrays(tables: dict[str, Floats], state: State, instance: int = 0) -> Vertices:
    """An attribute without an array takes its current value."""
    current = {name: np.array([getattr(state, name)], float) for name in CURRENT}
    return Vertices(current | tables, [state.materials], _THE_FIRST, instance)


def normalized(values: NDArray[Any]) -> tuple[NDArray[Any], float]:
    """Convert colour or normal components (table 2.9); also return the error of the conversion.

    Version 4.2 changed the formula for signed types, so both results are permitted.
    """
    if values.dtype.kind == "f":
        return values, 0.0
    steps = 2.0 ** (8 * values.dtype.itemsize) - 1
    if values.dtype.kind == "u":
        return values / steps, 0.0
    return (2.0 * values + 1) / steps, 2 / steps
