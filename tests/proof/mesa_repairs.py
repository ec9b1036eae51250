"""Changes to Mesa's output that need to know what was drawn."""

from functools import partial

import numpy as np
from driver_changes import LINE_TOKENS
from wrapper_drivers import Editing

from reference import gl
from reference.grammar import Block
from reference.permitted.primitives import Primitives

LOOKAHEAD = 64  # primitives that may have given no record


def _unclipped(output, wanted):
    """The ``Primitives`` and number of each one of a pass that is reported as it was drawn."""
    by_draw = (b for b in output.source.by_draw() if isinstance(b, Primitives) and wanted(b))
    return [(primitives, i) for primitives in by_draw for i in np.flatnonzero(primitives.kinds > 0)]


def _with_reset_tokens(output):
    if not output.is_feedback:
        return output.records
    segments, place, blocks = _unclipped(output, lambda primitives: primitives.size == 2), 0, []
    for block in output.records:
        ahead = segments[place : place + LOOKAHEAD] if block.token in LINE_TOKENS else ()
        for skipped, (primitives, i) in enumerate(ahead, 1):
            if primitives.window[i, :, :2].contains(block.vertices[:, :2]).all():
                place += skipped
                block = Block(LINE_TOKENS[int(primitives.resets[i])], block.vertices)
                break
        blocks.append(block)
    return blocks


def _merged(blocks, corners):
    """One polygon, if the blocks are triangles with just these corners."""
    if len(blocks) != len(corners) - 2 or any(b.token != gl.POLYGON_TOKEN for b in blocks):
        return None
    rows = np.concatenate([block.vertices for block in blocks])
    at = corners.contains(rows[:, None, :2]).all(-1)
    return (
        Block(gl.POLYGON_TOKEN, rows[at.argmax(0)]) if at.any(0).all() and at.any(1).all() else None
    )


def _with_whole_polygons(output):
    if not (output.is_feedback and output.source.is_small):
        return output.records
    blocks, place = list(output.records), 0
    for primitives, i in _unclipped(
        output, lambda primitives: primitives.size > 3 and primitives.is_filled
    ):
        for start in range(place, len(blocks)):
            span = slice(start, start + primitives.size - 2)
            if whole := _merged(blocks[span], primitives.window[i, :, :2]):
                blocks[span], place = [whole], start + 1
                break
    return blocks


with_reset_tokens = partial(Editing, edit=_with_reset_tokens)
with_whole_polygons = partial(Editing, edit=_with_whole_polygons)
