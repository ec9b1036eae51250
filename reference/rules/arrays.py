"""Drawing from vertex arrays and buffer objects (2.8, 2.9; 4.6 10.3, 10.4)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reference import gl, vertices
from reference.bounded import Floats, Ints
from reference.client import ARRAYS, Pointer, require_bytes
from reference.errors import Refused
from reference.rules import immediate
from reference.rules.registry import Step, check, dereferencing, modelled, rule
from reference.stream import DATA_TYPES, Data

if TYPE_CHECKING:
    from reference.context import Context

Source = Data | int | None

MAX_BUFFER_BYTES = 1 << 28
PORTABLE_STRIDE = 2048  # from 4.4 on, a greater one may be an error that keeps the old pointer
INDEX_TYPES = (gl.UNSIGNED_BYTE, gl.UNSIGNED_SHORT, gl.UNSIGNED_INT)
_WIDE = (gl.SHORT, gl.INT, gl.FLOAT, gl.DOUBLE, gl.HALF_FLOAT)
FORMATS = {  # the sizes and the types that each array takes
    gl.VERTEX_ARRAY: ((2, 3, 4), _WIDE),
    gl.COLOR_ARRAY: ((3, 4), tuple(DATA_TYPES)),
    gl.TEXTURE_COORD_ARRAY: ((1, 2, 3, 4), _WIDE),
    gl.NORMAL_ARRAY: ((3,), (gl.BYTE, *_WIDE)),
    gl.INDEX_ARRAY: ((1,), (gl.UNSIGNED_BYTE, *_WIDE[:-1])),
    gl.EDGE_FLAG_ARRAY: ((1,), (gl.UNSIGNED_BYTE,)),
}
_TARGETS = (gl.ARRAY_BUFFER, gl.ELEMENT_ARRAY_BUFFER, gl.DRAW_INDIRECT_BUFFER)


def _point(context: Context, array: int, size: int, kind: int, stride: int, source: Source) -> None:
    sizes, types = FORMATS[array]
    modelled(size, range(-4, 16), "the array size")
    modelled(kind, types, "for this array the type")
    if kind == gl.HALF_FLOAT:
        context.require("half floats")
    if stride > PORTABLE_STRIDE and context.capabilities.version >= (4, 4):
        raise Refused(f"a stride of more than {PORTABLE_STRIDE} may or may not be an error")
    check(value=size in sizes and stride >= 0)
    arrays = context.client.arrays
    buffer = arrays.bindings.get(gl.ARRAY_BUFFER, 0)
    arrays.pointers[arrays.key(array)] = Pointer(size, DATA_TYPES[kind], stride, source, buffer)


def _register_pointer(name: str, array: int, *implied: int) -> None:
    rule(name)(lambda context, *args: _point(context, array, *implied, *args))


_register_pointer("VertexPointer", gl.VERTEX_ARRAY)
_register_pointer("ColorPointer", gl.COLOR_ARRAY)
_register_pointer("TexCoordPointer", gl.TEXTURE_COORD_ARRAY)
_register_pointer("NormalPointer", gl.NORMAL_ARRAY, 3)
_register_pointer("IndexPointer", gl.INDEX_ARRAY, 1)
_register_pointer("EdgeFlagPointer", gl.EDGE_FLAG_ARRAY, 1, gl.UNSIGNED_BYTE)


@rule("EnableClientState")
def enable_array(context: Context, array: int) -> None:
    modelled(array, ARRAYS, "the array")
    context.client.arrays.enabled.add(context.client.arrays.key(array))


@rule("DisableClientState")
def disable_array(context: Context, array: int) -> None:
    modelled(array, ARRAYS, "the array")
    context.client.arrays.enabled.discard(context.client.arrays.key(array))


@rule("ClientActiveTexture")
def client_active_texture(context: Context, unit: int) -> None:
    context.client.arrays.active_texture = immediate.texture_unit(context, unit)


@rule("PrimitiveRestartIndex")
def restart_index(context: Context, index: int) -> None:
    context.client.arrays.restart_index = index


@rule("BindBuffer")
def bind_buffer(context: Context, target: int, name: int) -> None:
    modelled(target, _TARGETS, "the buffer target")
    if target == gl.DRAW_INDIRECT_BUFFER:
        context.require("indirect draws")
    context.client.arrays.bindings[target] = name


def _bound_buffer(context: Context, target: int) -> int:
    modelled(target, _TARGETS, "the buffer target")
    return context.client.arrays.bindings.get(target, 0)


@rule("BufferData")
def buffer_data(context: Context, target: int, size: int, data: Source, usage: int) -> None:
    name = _bound_buffer(context, target)
    modelled(usage, (gl.STREAM_DRAW, gl.STATIC_DRAW, gl.DYNAMIC_DRAW), "the usage")
    if size > MAX_BUFFER_BYTES:
        raise Refused(f"the buffer object is larger than {MAX_BUFFER_BYTES >> 20} MiB")
    given = None if data is None else context.client.read(data, 0, "uint8", max(size, 0), "data")
    check(value=size >= 0, operation=name != 0)
    context.client.buffers[name] = bytes(size) if given is None else given.tobytes()
    context.client.undefined[name] = [(0, size)] if given is None else []


@rule("BufferSubData")
def buffer_sub_data(context: Context, target: int, offset: int, size: int, data: Source) -> None:
    name, client = _bound_buffer(context, target), context.client
    given = client.read(data, 0, "uint8", max(size, 0), "data")
    old, end = client.buffers.get(name, b""), offset + size
    check(value=offset >= 0 and size >= 0 and end <= len(old), operation=name != 0)
    client.buffers[name] = old[:offset] + given.tobytes() + old[end:]
    gaps = client.undefined.get(name, [])
    halves = [half for a, b in gaps for half in ((a, min(b, offset)), (max(a, end), b))]
    client.undefined[name] = [(a, b) for a, b in halves if a < b]


@dereferencing("ArrayElement")
def read_element(context: Context, index: int) -> list[Step]:
    if context.state.enabled & {gl.PRIMITIVE_RESTART, gl.PRIMITIVE_RESTART_FIXED_INDEX}:
        raise Refused("the model lacks primitive restart for single elements")
    tables = context.client.fetch(np.array([index]))
    attributes = {name: tuple(table[0].tolist()) for name, table in tables.items()}
    return [Step("Element", (attributes,), per_vertex=True)]


@rule("Element")
def element(context: Context, attributes: dict[str, tuple[float, ...]]) -> None:
    """As if each enabled array's command were called, the vertex last."""
    for name in vertices.CURRENT:
        if name in attributes:
            setattr(context.state, name, attributes[name])
    if "position" in attributes:
        context.route["path.array-element"] = None
        immediate.emit(context, immediate.with_current_values(context, attributes["position"]))


def _fetch(context: Context, elements: Ints) -> dict[str, Floats]:
    tables = context.client.fetch(elements)
    if "position" not in tables and context.capabilities.version >= (4, 3):
        # Up to 4.2 a draw is its elements, and without this array they are no vertices (2.8).
        # Later versions only say that it transfers vertices, so any may come of it, or none.
        tables["position"] = np.tile([0, 0, 0, 1, np.inf], (len(elements), 1))
    return tables


def _draws(
    context: Context, mode: int, runs: Sequence[Ints], route: Sequence[str], instances: int = 1
) -> list[Step]:
    """One draw for each run of elements of each instance."""
    context.count_vertices(sum(len(run) + 16 for run in runs) * instances)
    route = [*route] + ["newer.vertex-buffer"] * context.client.uses_buffer_objects()
    route.sort(key=lambda clause: clause.startswith("path."))
    fetched = [_fetch(context, run) for run in runs if len(run)]
    steps = [Step("Draw", (mode, tables, route, n)) for n in range(instances) for tables in fetched]
    return steps or [Step("NoEffect", ())]


@rule("Draw")
def draw(
    context: Context, mode: int, tables: dict[str, Floats], route: list[str], instance: int
) -> None:
    if "position" in tables:
        if context.lists.depth:
            context.count_vertices(len(tables["position"]))
        context.route = dict.fromkeys(route)
        context.draw(mode, vertices.from_arrays(tables, context.state, instance), context.call)
        context.route = {}
    for name in tables.keys() & vertices.CURRENT:  # these current values are now indeterminate
        setattr(context.state, name, (*getattr(context.state, name)[:-1], np.inf))


def _sequence(context: Context, first: int, count: int) -> Ints:
    if first < 0:
        raise Refused("a negative first element is undefined")
    context.check_vertex_limit(count)
    return np.arange(first, first + count)


def _indexed(
    context: Context, count: int, kind: int, source: Source, base: int = 0
) -> tuple[list[Ints], list[str]]:
    """The runs of elements between restart indices, and the clauses of this path."""
    client, enabled = context.client, context.state.enabled
    indices = client.read(source, gl.ELEMENT_ARRAY_BUFFER, DATA_TYPES[kind], count, "index array")
    route = ["newer.index-buffer"] * bool(client.arrays.bindings.get(gl.ELEMENT_ARRAY_BUFFER))
    runs = [indices.astype(np.intp)]
    if enabled & {gl.PRIMITIVE_RESTART, gl.PRIMITIVE_RESTART_FIXED_INDEX}:
        fixed = gl.PRIMITIVE_RESTART_FIXED_INDEX in enabled
        restart = np.iinfo(indices.dtype).max if fixed else client.arrays.restart_index
        first, *rest = np.split(runs[0], np.flatnonzero(runs[0] == restart))
        runs = [first, *(run[1:] for run in rest)]
        route.insert(0, "newer.restart")
    return [run + base for run in runs], [*route, "path.draw-elements"]


@dereferencing("DrawArrays")
def draw_arrays(context: Context, mode: int, first: int, count: int) -> list[Step]:
    _check_draw(context, mode, count)
    return _draws(context, mode, [_sequence(context, first, count)], ["path.draw-arrays"])


@dereferencing("DrawElements")
def draw_elements(context: Context, mode: int, count: int, kind: int, source: Source) -> list[Step]:
    _check_draw(context, mode, count, kind=kind)
    return _draws(context, mode, *_indexed(context, count, kind, source))


@dereferencing("DrawRangeElements")
def draw_range(
    context: Context, mode: int, start: int, end: int, count: int, kind: int, source: Source
) -> list[Step]:
    _check_draw(context, mode, count, end - start, kind=kind)
    runs, route = _indexed(context, count, kind, source)
    if any(len(run) and not start <= run.min() <= run.max() <= end for run in runs):
        raise Refused("an index outside the stated range is undefined")
    context.client.fetch(np.array([start, end]))  # a driver may copy the whole range
    return _draws(context, mode, runs, ["newer.range-draw", *route])


@dereferencing("DrawElementsBaseVertex")
def draw_base_vertex(
    context: Context, mode: int, count: int, kind: int, source: Source, base: int
) -> list[Step]:
    _check_draw(context, mode, count, kind=kind)
    runs, route = _indexed(context, count, kind, source, base)
    return _draws(context, mode, runs, ["newer.base-vertex", *route])


def _refuse_negative(counts: Sequence[int]) -> None:
    if min(counts, default=0) < 0:
        raise Refused("a negative count in a multi-draw is skipped by 2.8, but an error by 2.5")


@dereferencing("MultiDrawArrays")
def multi_draw_arrays(
    context: Context, mode: int, firsts: Sequence[int], counts: Sequence[int], draws: int
) -> list[Step]:
    require_bytes(4 * min(len(firsts), len(counts)), 4 * draws, "list of draws")
    _refuse_negative(counts[:draws])
    _check_draw(context, mode, draws)
    context.check_vertex_limit(sum(counts[:draws]))
    runs = [_sequence(context, firsts[i], counts[i]) for i in range(draws)]
    return _draws(context, mode, runs, ["newer.multi-draw"])


@dereferencing("MultiDrawElements")
def multi_draw_elements(
    context: Context,
    mode: int,
    counts: Sequence[int],
    kind: int,
    offsets: Sequence[int],
    draws: int,
) -> list[Step]:
    require_bytes(4 * min(len(offsets), len(counts)), 4 * draws, "list of draws")
    if min(offsets, default=0) < 0:
        raise Refused("an offset is negative")
    _refuse_negative(counts[:draws])
    _check_draw(context, mode, draws, kind=kind)
    context.check_vertex_limit(sum(counts[:draws]))
    parts = [_indexed(context, counts[i], kind, offsets[i]) for i in range(draws)]
    route = ["newer.multi-draw", *(parts[0][1] if parts else ())]
    return _draws(context, mode, [run for runs, _ in parts for run in runs], route)


@dereferencing("DrawArraysInstanced")
def draw_arrays_instanced(
    context: Context, mode: int, first: int, count: int, instances: int
) -> list[Step]:
    _check_draw(context, mode, count, instances, compilable=False)
    return _draws(context, mode, [_sequence(context, first, count)], ["newer.instanced"], instances)


@dereferencing("DrawElementsInstanced")
def draw_elements_instanced(
    context: Context, mode: int, count: int, kind: int, source: Source, instances: int
) -> list[Step]:
    _check_draw(context, mode, count, instances, kind=kind, compilable=False)
    runs, route = _indexed(context, count, kind, source)
    return _draws(context, mode, runs, ["newer.instanced", *route], instances)


def _indirect(context: Context, source: Source, words: int) -> list[int]:
    """The parameters of an indirect draw, without the base instance, which must be zero."""
    bindings, arrays = context.client.arrays.bindings, context.client.arrays
    in_memory = any(
        not arrays.pointers[key].buffer for key in arrays.enabled & arrays.pointers.keys()
    )
    if in_memory or not bindings.get(gl.DRAW_INDIRECT_BUFFER):
        raise Refused("the model has indirect draws from buffer objects only")
    check(value=not isinstance(source, int) or source % 4 == 0)
    values = context.client.read(
        source, gl.DRAW_INDIRECT_BUFFER, "int32", words, "command"
    ).tolist()
    if values[-1] or min(values[:3]) < 0:
        raise Refused("the model lacks base instances and counts of 2^31 or more")
    return list(values[:-1])


@dereferencing("DrawArraysIndirect")
def draw_arrays_indirect(context: Context, mode: int, source: Source) -> list[Step]:
    _check_draw(context, mode, compilable=False)
    count, instances, first = _indirect(context, source, 4)
    return _draws(context, mode, [_sequence(context, first, count)], ["newer.indirect"], instances)


@dereferencing("DrawElementsIndirect")
def draw_elements_indirect(context: Context, mode: int, kind: int, source: Source) -> list[Step]:
    _check_draw(context, mode, kind=kind, compilable=False)
    count, instances, first, base = _indirect(context, source, 5)
    if not context.client.arrays.bindings.get(gl.ELEMENT_ARRAY_BUFFER):
        raise Refused("the model has indirect draws from buffer objects only")
    offset = first * np.dtype(DATA_TYPES[kind]).itemsize
    runs, route = _indexed(context, count, kind, offset, base)
    return _draws(context, mode, runs, ["newer.indirect", *route], instances)


@dereferencing("MultiDrawArraysIndirect")
def multi_draw_indirect(
    context: Context, mode: int, source: Source, draws: int, stride: int
) -> list[Step]:
    _check_draw(context, mode, draws, stride, -(stride % 4), compilable=False)
    if isinstance(source, Data):
        raise Refused("the model has indirect draws from buffer objects only")
    if draws == 0:
        raise Refused("the model lacks the error for a count of zero draws (4.6, 10.4)")
    offsets = ((source or 0) + i * (stride or 16) for i in range(draws))
    return [step for offset in offsets for step in draw_arrays_indirect(context, mode, offset)]


def _check_draw(
    context: Context, mode: int, *counts: int, kind: int = gl.UNSIGNED_INT, compilable: bool = True
) -> None:
    if not compilable and context.lists.open is not None:
        raise Refused("the model lacks this draw inside a display list")
    known = immediate.is_mode(mode) and kind in INDEX_TYPES
    check(enum=known, value=min(counts, default=0) >= 0)
