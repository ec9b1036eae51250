"""Unusual values that a fault may need. Each is made ordinary, to see whether the fault goes."""

from collections.abc import Iterator

import numpy as np

from conformance.deviations.rewrites import Edits
from conformance.judge import Discrepancy
from conformance.judge.discrepancy import GEOMETRY, MARKER, POINT, RASTER
from reference import gl
from reference.stream import Call, Data, Stream, call
from reports.analysis import essentials

_TEXEL = Data([255] * 4, "uint8")
_TEXTURING = (
    call("glTexImage2D", gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, _TEXEL),
    call("glTexParameteri", gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST),
    call("glEnable", gl.TEXTURE_2D),
)
_BETWEEN_PIXELS = call("glRasterPos2f", 0.3, 0.3)
NEAR_THE_PLANE = 0.9


def made_ordinary(stream: Stream, found: Discrepancy) -> Iterator[tuple[str, Edits]]:
    """For each oddity that could account for this kind of fault, the stream without it."""
    if found.record == MARKER and found.kind != "marker":
        markers = _named(stream, "glPassThrough")
        yield essentials.MARKER_VALUE, {i: [call(e.name, 101 + i)] for i, e in markers}
    if found.record == POINT and found.kind == "missing":
        vertices = _named(stream, "glVertex2f", "glVertex3f")
        near = ((i, e) for i, e in vertices if NEAR_THE_PLANE < max(map(abs, e.args)) <= 1)
        yield essentials.NEAR_A_PLANE, {i: [_scaled(e, 0.5)] for i, e in near}
    if found.record == RASTER and found.family == GEOMETRY:
        yield essentials.BITMAP_MOVE, _standing_still(stream)
    if found.kind == "color":
        colors = _named(stream, "glColor3f", "glColor4f")
        beyond = ((i, e) for i, e in colors if not all(0 <= value <= 1 for value in e.args))
        inside = {i: [call(e.name, *np.clip(e.args, 0.25, 0.75))] for i, e in beyond}
        yield essentials.OVERBRIGHT, inside
        lengths = ((i, e, float(np.linalg.norm(e.args))) for i, e in _named(stream, "glNormal3f"))
        unit = {i: [_scaled(e, 1 / n)] for i, e, n in lengths if n and abs(n - 1) > 0.01}
        yield essentials.LONG_NORMAL, unit
    if found.kind == "texture" and "texture.disabled" in found.clauses:
        yield essentials.UNTEXTURED, {0: [*_TEXTURING, stream[0]]}


def _named(stream: Stream, *names: str) -> list[tuple[int, Call]]:
    return [(i, each) for i, each in enumerate(stream) if each.name in names]


def _scaled(made: Call, factor: float) -> Call:
    return call(made.name, *(factor * value for value in made.args))


def _standing_still(stream: Stream) -> Edits:
    """A move may only be the way to a position between pixels, so the stream starts at one."""
    moving = ((i, e) for i, e in _named(stream, "glBitmap") if any(e.args[4:6]))
    edits = {i: [call(e.name, *e.args[:4], 0, 0, e.args[6])] for i, e in moving}
    return edits and edits | {0: [_BETWEEN_PIXELS, *edits.get(0, stream[:1])]}
