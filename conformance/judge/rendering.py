"""The records that the model itself would report: whole polygons, from their first vertex."""

import numpy as np

from conformance.judge import values
from reference import gl
from reference.bounds.outputs import Columns, Marker, Output, Record, Ring
from reference.grammar import Block, Layout
from reference.permitted.expectation import FeedbackPass

MANY = 1000  # primitives, among which those that give no record are passed over unasked


def blocks_of(output: Output, layout: Layout, columns: Columns) -> list[Block]:
    if isinstance(output, Marker):
        return [Block(gl.PASS_THROUGH_TOKEN, np.array([[output.value]], np.float32))]
    if not isinstance(output, Record | Ring):
        return []
    rows = values.nominal(output.vertices, layout, columns).value.astype(np.float32)
    if isinstance(output, Record):
        return [Block(output.tokens[0], rows)]
    corners = [i for i, required in enumerate(output.required) if required]
    if output.mode == gl.FILL:
        return [Block(gl.POLYGON_TOKEN, rows[corners])]
    edges = [
        [a, b]
        for a, b in zip(corners, corners[1:] + corners[:1], strict=True)
        if output.boundary[a]
    ]
    if output.mode == gl.POINT:
        return [Block(gl.POINT_TOKEN, rows[edge[:1]]) for edge in edges]
    return [
        Block(gl.LINE_TOKEN if i else gl.LINE_RESET_TOKEN, rows[edge])
        for i, edge in enumerate(edges)
    ]


def blocks_of_pass(feedback: FeedbackPass) -> list[Block]:
    return [
        block
        for primitives in feedback.by_draw()
        for i in (
            range(primitives.count)
            if primitives.count < MANY
            else primitives.kinds.nonzero()[0].tolist()
        )
        for block in blocks_of(primitives.outputs(i)[0], feedback.layout, primitives.columns)
    ]
