"""The vertices of one draw, as they enter the pipeline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reference.bounded import LARGEST, LARGEST_COLOR, Bounded, Floats, Ints, within
from reference.state import Attribute, Materials, State

CURRENT = ("color", "index", "normal", "texcoord", "edge_flag")

# The position, the current values in the order above, and the materials.
Vertex = tuple[Attribute, Attribute, Attribute, Attribute, Attribute, Attribute, Materials]


@dataclass(frozen=True)
class Vertices:
    """Each table has a row for each vertex, or one row for all; its last column is the error."""

    tables: dict[str, Floats]
    materials: Sequence[Materials]
    material_numbers: Ints
    instance: int = 0
    has_exact_w: bool = False  # a map of three coordinates has no error in the fourth

    def __len__(self) -> int:
        return len(self.tables["position"])

    def __getitem__(self, name: str) -> Bounded:
        rows = bounded_rows(self.tables[name])
        if self.has_exact_w and name == "position":
            rows.error[:, 3] = 0
        return within(LARGEST_COLOR if name == "color" else LARGEST, rows)

    def take(self, rows: Ints) -> Vertices:
        def taken(table: NDArray[Any]) -> NDArray[Any]:
            return table if len(table) == 1 else table.take(rows, 0)

        tables = {name: taken(table) for name, table in self.tables.items()}
        tables["position"] = self.tables["position"].take(rows, 0)
        return replace(self, tables=tables, material_numbers=taken(self.material_numbers))

    def material(self, side: int, name: str) -> Bounded:
        table = np.array([getattr(materials[side], name) for materials in self.materials])
        largest = LARGEST if name == "indexes" else LARGEST_COLOR
        return within(largest, bounded_rows(table[self.material_numbers]))


def bounded_rows(table: Floats) -> Bounded:
    values = np.ascontiguousarray(table[:, :-1])
    return Bounded(values, table[:, -1:].repeat(values.shape[1], 1))


def from_commands(vertices: Sequence[Vertex]) -> Vertices:
    *attributes, materials = zip(*vertices, strict=True)
    names = ("position", *CURRENT)
    tables = {name: np.array(rows, float) for name, rows in zip(names, attributes, strict=True)}
    distinct = {id(pair): pair for pair in materials}
    numbers = {key: number for number, key in enumerate(distinct)}
    return Vertices(tables, list(distinct.values()), np.array([numbers[id(m)] for m in materials]))


def from_arrays(tables: dict[str, Floats], state: State, instance: int = 0) -> Vertices:
    """An attribute without an array takes its current value."""
    current = {name: np.array([getattr(state, name)], float) for name in CURRENT}
    return Vertices(current | tables, [state.materials], np.zeros(1, np.intp), instance)


def normalized(values: NDArray[Any]) -> tuple[Floats, float]:
    """Convert colour or normal components (table 2.9); also return the error of the conversion.

    Version 4.2 changed the formula for signed types, so both results are permitted.
    """
    if values.dtype.kind == "f":
        return values.astype(np.float64), 0.0
    steps = 2.0 ** (8 * values.dtype.itemsize) - 1
    if values.dtype.kind == "u":
        return values / steps, 0.0
    return (2.0 * values + 1) / steps, 2 / steps
