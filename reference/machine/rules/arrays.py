"""Drawing from vertex arrays and buffer objects (2.8, 2.9; 4.6 10.3, 10.4)."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from reference import gl
from reference.bounds.numbers import Floats, Ints
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules import immediate
from reference.machine.rules.registry import check, dereferencing, modelled, rule
from reference.machine.rules.vertex_arrays import bound_array_buffer
from reference.machine.steps import Step
from reference.pipeline.draw import Origin
from reference.state import vertices
from reference.state.client import ARRAYS, GENERIC, Pointer, require_bytes
from reference.stream import DATA_TYPES, Data

Source = Data | int | None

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
_UNREPORTED = {
    gl.SECONDARY_COLOR_ARRAY: ((3,), tuple(DATA_TYPES)),
    gl.FOG_COORD_ARRAY: ((1,), (gl.FLOAT, gl.DOUBLE)),
}
# Table 2.5: each format's sizes of texture coordinate, colour, normal and position. The colours of
# the two of GL_C4UB and of GL_T2F_C4UB_V3F are bytes, and everything else is floats.
INTERLEAVED = dict(
    enumerate(
        (
            *((0, 0, 0, 2), (0, 0, 0, 3), (0, 4, 0, 2), (0, 4, 0, 3), (0, 3, 0, 3), (0, 0, 3, 3)),
            *((0, 4, 3, 3), (2, 0, 0, 3), (4, 0, 0, 4), (2, 4, 0, 3), (2, 3, 0, 3), (2, 0, 3, 3)),
            *((2, 4, 3, 3), (4, 4, 3, 4)),
        ),
        gl.V2F,
    )
)
INTERLEAVED_ARRAYS = (gl.TEXTURE_COORD_ARRAY, gl.COLOR_ARRAY, gl.NORMAL_ARRAY, gl.VERTEX_ARRAY)


def interleaved_parts(layout: int) -> list[tuple[int, int, int]]:
    """Each array of the format, with its size and type."""
    sizes = INTERLEAVED[layout]
    in_bytes = sizes[1] == 4 and not sizes[2]
    return [
        (array, size, gl.UNSIGNED_BYTE if in_bytes and array == gl.COLOR_ARRAY else gl.FLOAT)
        for array, size in zip(INTERLEAVED_ARRAYS, sizes, strict=True)
        if size
    ]


def _point(
    context: Context, array: int, size: int, kind: int, stride: int, source: Source, skip: int = 0
) -> None:
    sizes, types = FORMATS.get(array) or _UNREPORTED[array]
    if is_bgra := (array, size, kind) == (gl.COLOR_ARRAY, gl.BGRA, gl.UNSIGNED_BYTE):
        context.require("OpenGL 3.2")
        size = 4
    modelled(size, range(-4, 16 if array in FORMATS else 4), "the array size")
    modelled(kind, types, "for this array the type")
    if kind == gl.HALF_FLOAT:
        context.require("half floats")
    if stride > PORTABLE_STRIDE and context.capabilities.version >= (4, 4):
        raise Refused(f"a stride of more than {PORTABLE_STRIDE} may or may not be an error")
    arrays, buffer = context.client.arrays, bound_array_buffer(context, source)
    check(value=size in sizes and stride >= 0)
    layout = (size, DATA_TYPES[kind], stride, source, buffer, skip)
    arrays.pointers[arrays.key(array)] = Pointer(*layout, is_bgra=is_bgra)


@rule("InterleavedArrays")
def interleaved_arrays(context: Context, layout: int, stride: int, source: Source) -> None:
    check(enum=layout in INTERLEAVED, value=stride >= 0)
    parts, arrays = interleaved_parts(layout), context.client.arrays
    widths = [size * np.dtype(DATA_TYPES[kind]).itemsize for _, size, kind in parts]
    arrays.enabled -= {arrays.key(array) for array in ARRAYS}
    for i, (array, size, kind) in enumerate(parts):
        _point(context, array, size, kind, stride or sum(widths), source, sum(widths[:i]))
        enable_array(context, array)
    context.history["path.interleaved"] = None


def _register_pointer(name: str, array: int, *implied: int) -> None:
    rule(name)(lambda context, *args: _point(context, array, *implied, *args))


_register_pointer("VertexPointer", gl.VERTEX_ARRAY)
_register_pointer("ColorPointer", gl.COLOR_ARRAY)
_register_pointer("TexCoordPointer", gl.TEXTURE_COORD_ARRAY)
_register_pointer("NormalPointer", gl.NORMAL_ARRAY, 3)
_register_pointer("IndexPointer", gl.INDEX_ARRAY, 1)
_register_pointer("SecondaryColorPointer", gl.SECONDARY_COLOR_ARRAY)
_register_pointer("FogCoordPointer", gl.FOG_COORD_ARRAY, 1)
_register_pointer("EdgeFlagPointer", gl.EDGE_FLAG_ARRAY, 1, gl.UNSIGNED_BYTE)


def _key(context: Context, array: int) -> tuple[int, int]:
    modelled(array, ARRAYS, "the array")
    if array in _UNREPORTED:
        context.require("OpenGL 1.4")
    return context.client.arrays.key(array)


@rule("EnableClientState")
def enable_array(context: Context, array: int) -> None:
    context.client.arrays.enabled.add(_key(context, array))


@rule("DisableClientState")
def disable_array(context: Context, array: int) -> None:
    context.client.arrays.enabled.discard(_key(context, array))


@rule("ClientActiveTexture")
def client_active_texture(context: Context, unit: int) -> None:
    context.client.arrays.active_texture = immediate.texture_unit(context, unit)


@rule("PrimitiveRestartIndex")
def restart_index(context: Context, index: int) -> None:
    context.client.arrays.restart_index = index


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
        context.origin |= Origin.ARRAYS
        context.route["path.array-element"] = None
        immediate.emit(context, immediate.with_current_values(context, attributes["position"]))


def _fetch(context: Context, elements: Ints) -> dict[str, Floats]:
    tables = context.client.fetch(elements)
    if "position" not in tables and context.capabilities.version >= (4, 3):
        # Up to 4.2 a draw is its elements, and without this array they are no vertices (2.8).
        # Later versions only say that it transfers vertices, so any may come of it, or none.
        tables["position"] = np.tile([0, 0, 0, 1, np.inf], (len(elements), 1))
    return tables


def draws_of(
    context: Context,
    mode: int,
    runs: Sequence[Ints],
    route: Sequence[str],
    instances: int = 1,
    origin: Origin = Origin.ARRAYS,
) -> list[Step]:
    """One draw for each run of elements of each instance."""
    context.count_vertices(sum(len(run) + 16 for run in runs) * instances)
    route = [*route] + ["newer.vertex-buffer"] * context.client.uses_buffer_objects()
    route += ["vertex.generic"] * any(key[0] == GENERIC for key in context.client.arrays.enabled)
    route.sort(key=lambda clause: clause.startswith("path."))
    fetched = [_fetch(context, run) for run in runs if len(run)]
    steps = [
        Step("Draw", (mode, tables, route, instance, origin))
        for instance in range(instances)
        for tables in fetched
    ]
    return steps or [Step("NoEffect", ())]


@rule("Draw")
def draw(
    context: Context,
    mode: int,
    tables: dict[str, Floats],
    route: list[str],
    instance: int,
    origin: Origin,
) -> None:
    if "position" in tables:
        if context.lists.depth:
            context.count_vertices(len(tables["position"]))
        context.origin, context.route = origin, dict.fromkeys(route)
        context.draw(mode, vertices.from_arrays(tables, context.state, instance), context.call)
        context.origin, context.route = Origin.VERTEX_COMMANDS, {}
    elif context.current_pass:
        context.current_pass.without_positions.append(context.call)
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
    route += ["newer.base-vertex"] * bool(base)
    return [run + base for run in runs], [*route, "path.draw-elements"]


@dereferencing("DrawArrays")
def draw_arrays(context: Context, mode: int, first: int, count: int) -> list[Step]:
    _check_draw(context, mode, count)
    return draws_of(context, mode, [_sequence(context, first, count)], ["path.draw-arrays"])


@dereferencing("DrawElements")
def draw_elements(context: Context, mode: int, count: int, kind: int, source: Source) -> list[Step]:
    _check_draw(context, mode, count, kind=kind)
    return draws_of(context, mode, *_indexed(context, count, kind, source))


@dereferencing("DrawRangeElements")
@dereferencing("DrawRangeElementsBaseVertex")
def draw_range(
    context: Context, mode: int, start: int, end: int, count: int, kind: int, *rest: Any
) -> list[Step]:
    """The range is that of the indices before the base vertex is added."""
    _check_draw(context, mode, count, end - start, kind=kind)
    runs, route = _indexed(context, count, kind, *rest)
    start, end = start + sum(rest[1:]), end + sum(rest[1:])
    if any(len(run) and not start <= run.min() <= run.max() <= end for run in runs):
        raise Refused("an index outside the stated range is undefined")
    context.client.fetch(np.array([start, end]))  # a driver may copy the whole range
    return draws_of(context, mode, runs, ["newer.range-draw", *route])


@dereferencing("DrawElementsBaseVertex")
def draw_base_vertex(
    context: Context, mode: int, count: int, kind: int, source: Source, base: int
) -> list[Step]:
    _check_draw(context, mode, count, kind=kind)
    runs, route = _indexed(context, count, kind, source, base)
    return draws_of(context, mode, runs, list(dict.fromkeys(["newer.base-vertex", *route])))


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
    return draws_of(context, mode, runs, ["newer.multi-draw"])


@dereferencing("MultiDrawElements")
@dereferencing("MultiDrawElementsBaseVertex")
def multi_draw_elements(
    context: Context,
    mode: int,
    counts: Sequence[int],
    kind: int,
    offsets: Sequence[int],
    draws: int,
    bases: Sequence[int] | None = None,
) -> list[Step]:
    bases = [0] * len(counts) if bases is None else bases
    require_bytes(4 * min(len(offsets), len(counts), len(bases)), 4 * draws, "list of draws")
    if min(offsets, default=0) < 0:
        raise Refused("an offset is negative")
    _refuse_negative(counts[:draws])
    _check_draw(context, mode, draws, kind=kind)
    context.check_vertex_limit(sum(counts[:draws]))
    parts = [_indexed(context, counts[i], kind, offsets[i], bases[i]) for i in range(draws)]
    route = ["newer.multi-draw", *(parts[0][1] if parts else ())]
    return draws_of(context, mode, [run for runs, _ in parts for run in runs], route)


@dereferencing("DrawArraysInstanced")
@dereferencing("DrawArraysInstancedBaseInstance")
def draw_arrays_instanced(
    context: Context, mode: int, first: int, count: int, instances: int, base_instance: int = 0
) -> list[Step]:
    """A base instance moves only arrays with a divisor, and not gl_InstanceID."""
    _check_draw(context, mode, count, instances, compilable=False)
    return draws_of(
        context, mode, [_sequence(context, first, count)], ["newer.instanced"], instances
    )


@dereferencing("DrawElementsInstanced")
@dereferencing("DrawElementsInstancedBaseVertex")
@dereferencing("DrawElementsInstancedBaseVertexBaseInstance")
def draw_elements_instanced(
    context: Context, mode: int, count: int, kind: int, source: Source, instances: int, *bases: int
) -> list[Step]:
    _check_draw(context, mode, count, instances, kind=kind, compilable=False)
    runs, route = _indexed(context, count, kind, source, *bases[:1])
    return draws_of(context, mode, runs, ["newer.instanced", *route], instances)


@dereferencing("DrawElementsInstancedBaseInstance")
def draw_elements_from_instance(context: Context, *args: Any) -> list[Step]:
    return draw_elements_instanced(context, *args[:-1])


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
    return draws_of(
        context,
        mode,
        [_sequence(context, first, count)],
        ["newer.indirect"],
        instances,
        Origin.INDIRECT,
    )


@dereferencing("DrawElementsIndirect")
def draw_elements_indirect(context: Context, mode: int, kind: int, source: Source) -> list[Step]:
    _check_draw(context, mode, kind=kind, compilable=False)
    count, instances, first, base = _indirect(context, source, 5)
    if not context.client.arrays.bindings.get(gl.ELEMENT_ARRAY_BUFFER):
        raise Refused("the model has indirect draws from buffer objects only")
    offset = first * np.dtype(DATA_TYPES[kind]).itemsize
    runs, route = _indexed(context, count, kind, offset, base)
    return draws_of(context, mode, runs, ["newer.indirect", *route], instances, Origin.INDIRECT)


def _several_indirect(one: Callable[..., list[Step]], size: int, *args: Any) -> list[Step]:
    """``args`` are those of ``one``, and then the number of draws and their stride."""
    context, mode, *kind, source, draws, stride = args
    _check_draw(context, mode, draws, stride, -(stride % 4), compilable=False)
    if isinstance(source, Data):
        raise Refused("the model has indirect draws from buffer objects only")
    if draws == 0:
        raise Refused("the model lacks the error for a count of zero draws (4.6, 10.4)")
    offsets = ((source or 0) + i * (stride or size) for i in range(draws))
    return [step for offset in offsets for step in one(context, mode, *kind, offset)]


def _counted_indirect(one: Callable[..., list[Step]], size: int, *args: Any) -> list[Step]:
    context, *before, source, offset, most, stride = args
    if offset < 0 or offset % 4 or not context.client.arrays.bindings.get(gl.PARAMETER_BUFFER):
        raise Refused("the model has a count only at a whole word of a buffer object")
    (draws,) = context.client.read(offset, gl.PARAMETER_BUFFER, "uint32", 1, "count").tolist()
    _several_indirect(one, size, context, *before, source, most, stride)  # all must be readable
    return _several_indirect(one, size, context, *before, source, min(draws, most), stride)


for _what, _one, _size in (
    ("Arrays", draw_arrays_indirect, 16),
    ("Elements", draw_elements_indirect, 20),
):
    dereferencing(f"MultiDraw{_what}Indirect")(partial(_several_indirect, _one, _size))
    dereferencing(f"MultiDraw{_what}IndirectCount")(partial(_counted_indirect, _one, _size))


def _check_draw(
    context: Context, mode: int, *counts: int, kind: int = gl.UNSIGNED_INT, compilable: bool = True
) -> None:
    if not compilable and context.lists.open is not None:
        raise Refused("the model lacks this draw inside a display list")
    known = immediate.is_mode(mode) and kind in INDEX_TYPES
    check(enum=known, value=min(counts, default=0) >= 0)
