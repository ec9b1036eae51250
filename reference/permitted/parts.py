"""The draws of a pass as arrays: a large draw in several portions, and many small ones in one."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from reference.permitted.bulk.ragged import starts_of
from reference.permitted.primitives import Primitives
from reference.pipeline.assembly import Assembled
from reference.pipeline.draw import Draw
from reference.state import vertices

VERTICES_AT_ONCE = 16384  # few enough to stay in the processor's cache
FEWEST_DRAWS = 32  # that are worth joining

Other = TypeVar("Other")


class Part(NamedTuple):
    """Primitives with no marker, image or name command between them."""

    primitives: Primitives
    rows: range


class Run(NamedTuple):
    """Draws that are alike, with whatever stands between them."""

    items: list[Any]
    joined: Draw | None  # all its draws as one, if they are enough


def primitives_of(draw: Draw, primitives_type: type[Primitives]) -> Iterator[Primitives]:
    count, size = draw.assembled.corners.shape
    step = max(1, VERTICES_AT_ONCE // size)
    if count > step:
        np.empty(
            30 << 20, np.uint8
        )  # once it has freed so much, glibc stops returning small arrays
    return (primitives_type(draw, slice(start, start + step)) for start in range(0, count, step))


def runs_of(items: Iterable[object]) -> Iterator[Run]:
    for run in _alike(items):
        draws = [each for each in run if isinstance(each, Draw)]
        yield Run(run, _joined(draws) if len(draws) >= FEWEST_DRAWS else None)


def parts_of(
    items: Iterable[Draw | Other], primitives_type: type[Primitives]
) -> Iterator[Part | Other]:
    return parts_in(runs_of(items), primitives_type)


def parts_in(runs: Iterable[Run], primitives_type: type[Primitives]) -> Iterator[Any]:
    """What is not a draw stays in its place."""
    for run, joined in runs:
        shared = primitives_of(joined, primitives_type) if joined else None
        primitives, used = None, 0
        for is_draw, group in itertools.groupby(run, lambda each: isinstance(each, Draw)):
            some: Iterable[Any] = group
            if not is_draw:
                yield from some
            elif not shared:
                yield from (
                    Part(b, range(b.count)) for e in some for b in primitives_of(e, primitives_type)
                )
            else:
                left = sum(len(each.assembled.corners) for each in some)
                while left:
                    if primitives is None or used == primitives.count:
                        primitives, used = next(shared), 0
                    rows = range(used, min(used + left, primitives.count))
                    used, left = rows.stop, left - len(rows)
                    yield Part(primitives, rows)


def _likeness(draw: Draw) -> object:
    """Draws between glBegin and glEnd that have the same can be worked out as one."""
    if not isinstance(draw.vertices.tables, vertices.Given) or draw.assembled.has_leftovers:
        return object()
    marks = [each if each is True else id(each) if each else None for each in draw.marks.values()]
    state = vars(draw.state) | _NO_CURRENT_VALUES
    form = (draw.mode, draw.assembled.corners.shape[1], draw.sets_raster_position)
    return form, draw.vertices.has_exact_w, draw.route, marks, state, draw.capabilities


_NO_CURRENT_VALUES = dict.fromkeys((*vertices.CURRENT, "materials", "raster"))


def _alike(items: Iterable[object]) -> Iterator[list[object]]:
    run: list[object] = []
    likeness: object = None
    for item in items:
        if isinstance(item, Draw) and (own := _likeness(item)) != likeness:
            yield run
            run, likeness = [], own
        run.append(item)
    yield run


def _joined(draws: list[Draw]) -> Draw:
    given: list[Any] = [each.vertices.tables for each in draws]
    every = vertices.from_commands([vertex for each in given for vertex in each.vertices])
    counts = np.array([len(each.assembled.corners) for each in draws])
    firsts = starts_of(np.array([len(each.vertices) for each in given])).repeat(counts)
    corners = np.concatenate([each.assembled.corners for each in draws]) + firsts[:, None]
    resets = np.concatenate([each.assembled.resets for each in draws])
    return replace(
        draws[0],
        vertices=replace(every, has_exact_w=draws[0].vertices.has_exact_w),
        assembled=Assembled(corners, resets, has_leftovers=False),
        calls=np.array([each.call for each in draws]).repeat(counts),
    )
