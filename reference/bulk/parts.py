"""The draws of a pass as batches: a large draw in several, and many small ones in one."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from reference import vertices
from reference.assembly import Primitives
from reference.batch import Batch
from reference.bulk.ragged import starts_of
from reference.draw import Draw

BATCH_VERTICES = 16384  # few enough to stay in the processor's cache
FEWEST_DRAWS = 32  # that are worth joining

Other = TypeVar("Other")


class Part(NamedTuple):
    """Primitives with no marker, image or name command between them."""

    batch: Batch
    rows: range


def batches_of(draw: Draw, batch_type: type[Batch]) -> Iterator[Batch]:
    count, size = draw.primitives.corners.shape
    step = max(1, BATCH_VERTICES // size)
    if count > step:
        np.empty(
            30 << 20, np.uint8
        )  # once it has freed so much, glibc stops returning small arrays
    return (batch_type(draw, slice(start, start + step)) for start in range(0, count, step))


def parts_of(items: Iterable[Draw | Other], batch_type: type[Batch]) -> Iterator[Part | Other]:
    """What is not a draw stays in its place."""
    for run in _runs(items):
        draws = [each for each in run if isinstance(each, Draw)]
        shared = batches_of(_joined(draws), batch_type) if len(draws) >= FEWEST_DRAWS else None
        batch, used = None, 0
        for is_draw, group in itertools.groupby(run, lambda each: isinstance(each, Draw)):
            some: Iterable[Any] = group
            if not is_draw:
                yield from some
            elif not shared:
                yield from (
                    Part(b, range(b.count)) for e in some for b in batches_of(e, batch_type)
                )
            else:
                left = sum(len(each.primitives.corners) for each in some)
                while left:
                    if batch is None or used == batch.count:
                        batch, used = next(shared), 0
                    rows = range(used, min(used + left, batch.count))
                    used, left = rows.stop, left - len(rows)
                    yield Part(batch, rows)


def _likeness(draw: Draw) -> object:
    """Draws between glBegin and glEnd that have the same can be worked out as one."""
    if not isinstance(draw.vertices.tables, vertices.Given) or draw.primitives.has_leftovers:
        return object()
    marks = [each if each is True else id(each) if each else None for each in draw.marks.values()]
    state = vars(draw.state) | _NO_CURRENT_VALUES
    form = (draw.mode, draw.primitives.corners.shape[1], draw.sets_raster_position)
    return form, draw.vertices.has_exact_w, draw.route, marks, state, draw.capabilities


_NO_CURRENT_VALUES = dict.fromkeys((*vertices.CURRENT, "materials", "raster"))


def _runs(items: Iterable[Draw | Other]) -> Iterator[list[Draw | Other]]:
    run: list[Draw | Other] = []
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
    counts = np.array([len(each.primitives.corners) for each in draws])
    firsts = starts_of(np.array([len(each.vertices) for each in given])).repeat(counts)
    corners = np.concatenate([each.primitives.corners for each in draws]) + firsts[:, None]
    resets = np.concatenate([each.primitives.resets for each in draws])
    return replace(
        draws[0],
        vertices=replace(every, has_exact_w=draws[0].vertices.has_exact_w),
        primitives=Primitives(corners, resets, has_leftovers=False),
        calls=np.array([each.call for each in draws]).repeat(counts),
    )
