"""The records that the model itself would report: whole polygons, from their first vertex."""

import numpy as np

from conformance.judge import values
from reference import gl
from reference.expectation import FeedbackPass
from reference.grammar import Block, Layout
from reference.shapes import Columns, Marker, Record, Ring, Shape

MANY = 1000  # primitives, among which those that give no record are passed over unasked


def blocks_of(shape: Shape, layout: Layout, columns: Columns) -> list[Block]:
    if isinstance(shape, Marker):
        return [Block(gl.PASS_THROUGH_TOKEN, np.array([[shape.value]], np.float32))]
    if not isinstance(shape, Record | Ring):
        return []
    rows = values.nominal(shape.vertices, layout, columns).value.astype(np.float32)
    if isinstance(shape, Record):
        return [Block(shape.tokens[0], rows)]
    corners = [i for i, required in enumerate(shape.required) if required]
    if shape.mode == gl.FILL:
        return [Block(gl.POLYGON_TOKEN, rows[corners])]
    edges = [
        [a, b] for a, b in zip(corners, corners[1:] + corners[:1], strict=True) if shape.boundary[a]
    ]
    if shape.mode == gl.POINT:
        return [Block(gl.POINT_TOKEN, rows[edge[:1]]) for edge in edges]
    return [
        Block(gl.LINE_TOKEN if i else gl.LINE_RESET_TOKEN, rows[edge])
        for i, edge in enumerate(edges)
    ]


def blocks_of_pass(feedback: FeedbackPass) -> list[Block]:
    return [
        block
        for batch in feedback.batches()
        for i in (range(batch.count) if batch.count < MANY else batch.kinds.nonzero()[0].tolist())
        for block in blocks_of(batch.shapes(i)[0], feedback.layout, batch.columns)
    ]
