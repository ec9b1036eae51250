"""Ways in which a correct driver may differ from the reference driver."""

import random
import zlib
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np
from driver_changes import LINE_TOKENS, each_record, tampering, together, values
from faults_of_geometry import counted
from model_changes import (
    capable,
    context_method,
    draws,
    outputs,
    patched,
    pieces,
    primitives_method,
)
from wrapper_drivers import Editing, Patching, deliver_rightly

from conformance.judge import rendering
from conformance.observation import Write
from reference import gl
from reference.bounds import numbers
from reference.bounds.numbers import Bounded
from reference.bounds.outputs import Record, Region, Ring
from reference.grammar import Block
from reference.permitted.expectation import ErrorQuery, Raised
from reference.pipeline import clipping, transform
from reference.state import vertices

RUBBISH = 0x44E04000  # reads as GL_LINE_TOKEN
NOISE = 0.99e-5  # with the last rounding to a float, all that one operation may be off by


def _chooser(rows):
    """Choices depend on the data alone, because a driver repeats itself (appendix A)."""
    return random.Random(zlib.crc32(rows.tobytes()))


def arithmetic(inexact):
    def rounded(value, error):
        return Bounded(inexact(np.asarray(value)), error + numbers.PRECISION * abs(value))

    def patch():
        stack = ExitStack()
        for module in (numbers, clipping):
            stack.enter_context(mock.patch.object(module, "rounded", rounded))
        return stack

    return partial(Patching, patch=patch)


def noisy(value):
    return value * (1 + NOISE * np.sin(np.frexp(value)[0] * 1e6))


def in_triangles(blocks):
    """Cuts off ears at random, and gives the pieces in any order."""
    ((token, rows),) = blocks
    chooser, left, triangles = _chooser(rows), list(range(len(rows))), []
    while len(left) >= 3:
        ear = chooser.randrange(len(left))
        triangles.append(Block(token, rows[[left[ear - 2], left[ear - 1], left[ear]]]))
        del left[ear - 1]
    return chooser.sample(triangles, len(triangles))


def in_two_parts(blocks):
    ((token, rows),) = blocks
    halves = (rows[len(rows) // 2 :], rows[:1]), (rows[: len(rows) // 2 + 1],)
    return [Block(token, np.vstack(half)) for half in halves] if len(rows) > 3 else blocks


def triangulated_first(draw):
    """Before clipping and culling, as a fan about the last vertex."""
    table = draw.assembled.corners
    fan = [[i, i + 1, -1] for i in range(table.shape[1] - 2)]
    triangles = table[:, fan].reshape(-1, 3)
    resets = np.ones(len(triangles), bool)
    return replace(draw, assembled=replace(draw.assembled, corners=triangles, resets=resets))


def is_smooth_and_filled(draw):
    plain = (draw.state.shade_model, draw.state.polygon_mode) == (gl.SMOOTH, (gl.FILL, gl.FILL))
    return plain and draw.assembled.corners.shape[1] > 3


def from_another_vertex(block):
    rows = block.vertices
    return [Block(block.token, np.roll(rows, _chooser(rows).randrange(len(rows)), 0))]


def edges_in_any_order(blocks):
    chooser = _chooser(blocks[0].vertices)
    edges = [block.vertices[:: chooser.choice((1, -1))] for block in blocks]
    chooser.shuffle(edges)
    return [Block(block.token, edge) for block, edge in zip(blocks, edges, strict=True)]


def snapped(output):
    capabilities = output.capabilities
    offscreen = any(call.name == "glBindFramebuffer" for call in output.stream)
    depth_steps = 2.0 ** (24 if offscreen else capabilities.depth_bits) - 1
    if not output.is_feedback:
        step = (2**32 - 1) / depth_steps
        return [
            [n, *(int(round(z / step) * step) for z in (low, high)), *names]
            for n, low, high, *names in output.records
        ]
    steps = np.array([2.0**capabilities.subpixel_bits] * 2 + [depth_steps])
    steps = steps[: output.source.layout.coordinates]
    for token, rows in (blocks := [Block(b.token, b.vertices.copy()) for b in output.records]):
        if token != gl.PASS_THROUGH_TOKEN:
            rows[:, : len(steps)] = np.round(rows[:, : len(steps)] * steps) / steps
    return blocks


def with_rubbish(output):
    words, count = deliver_rightly(output)
    return np.pad(words, (0, output.size - len(words)), constant_values=RUBBISH), count


def written(late):
    def tamper(observation, _, expectation):
        finished = [each for each in expectation.passes if each.end and each.size]
        observation.writes = [
            Write(each.array, *((each.end - 1, each.end) if late else (each.start, each.end - 1)))
            for each in finished
        ]

    return tampering(tamper)


def error_flags(*, most, at_compilation=False):
    """Up to ``most`` flags, the newest drained first; of several errors, the greatest."""

    def tamper(observation, _, expectation):
        flags = []
        for event in expectation.events:
            if isinstance(event, ErrorQuery):
                observation.returned[event.call] = flags.pop() if flags else gl.NO_ERROR
            elif isinstance(event, Raised) and (at_compilation or not event.optional):
                flags += [max(event.codes)] * (len(flags) < most and max(event.codes) not in flags)
        observation.final_errors = flags[::-1]

    return tampering(tamper)


def anything_from_render_mode(observation, stream, expectation):
    """The result is specified only when a pass ends, and when the call fails."""
    specified = {each.end for each in expectation.passes} | {e.call for e in expectation.events}
    for number, call in enumerate(stream):
        if call.name == "glRenderMode" and number not in specified:
            observation.returned[number] = (-1, 77)[number % 2]


def guard_band(usual, primitives):
    # Without a near plane, only the x and y planes keep what is behind the eye out.
    if primitives.may_skip_xy and gl.DEPTH_CLAMP not in primitives.state.enabled:
        distances = primitives.distances.value.copy()
        distances[..., : clipping.XY_PLANES] = np.inf
        primitives.distances = Bounded(np.minimum(distances, 1e9), primitives.distances.error)
    return usual()


def clipped_further_out(factor):
    """A larger viewport about the same centre, and a projection that makes up for it."""

    def change(draw):
        state, (x, y, width, height) = draw.state, draw.state.viewport
        more = (factor - 1) // 2
        viewport = (x - more * width, y - more * height, factor * width, factor * height)
        projection = numbers.exact(np.diag([1 / factor, 1 / factor, 1, 1])) @ state.projection
        return replace(draw, state=replace(state, viewport=viewport, projection=projection))

    def make_draw(usual, context, *args):
        draw = usual(*args)
        is_filled = draw.state.polygon_mode == (gl.FILL, gl.FILL)
        is_plain = not (draw.sets_raster_position or draw.state.shader)
        return change(draw) if context.mode == gl.FEEDBACK and is_filled and is_plain else draw

    return context_method("make_draw", make_draw)


def middle_of(rows):
    """In the window. Attributes are linear in clip space, so each corner counts by 1 / w."""
    shares = 1 / rows[:, 3] / (1 / rows[:, 3]).sum()
    return np.append(rows[:, :3].mean(0), shares @ rows[:, 3:])


def split_in_the_middle(usual, output, *rest):
    is_segment = isinstance(output, Record) and len(output.vertices) == 2
    is_triangle = isinstance(output, Ring) and output.mode == gl.FILL and len(output.vertices) == 3
    if not (is_segment or is_triangle):
        return usual(output, *rest)
    rows = output.vertices.value
    table = numbers.exact(np.vstack([rows, middle_of(rows)]))
    if is_segment:
        second = replace(output, vertices=table[[2, 1]], tokens=(gl.LINE_TOKEN,))
        return usual(replace(output, vertices=table[[0, 2]]), *rest) + usual(second, *rest)
    parts = (replace(output, vertices=table[[i, (i + 1) % 3, 3]]) for i in range(3))
    return [block for part in parts for block in usual(part, *rest)]


def unless_degenerate(block):
    x, y = block.vertices[:, :2].astype(np.float64).T
    if block.token == gl.POLYGON_TOKEN:
        return [block] * bool(x @ np.roll(y, 1) - y @ np.roll(x, 1))
    return [block] * bool(np.ptp(x) or np.ptp(y))


def doubts_decided_the_other_way(usual, _, i):
    return [output for output in usual(i) if not isinstance(output, Region)][::-1] or usual(i)


def newer_signed_conversion(usual, numbers):
    """Version 4.2 maps zero to zero."""
    converted, error = usual(numbers)
    if numbers.dtype.kind == "i":
        converted = np.maximum(numbers / np.iinfo(numbers.dtype).max, -1)
    return converted, error


# These take a plain reference driver, and come first in a combination.
OF_THE_MODEL = {
    "colour index": capable(color_index=True),
    "OpenGL 1.1": capable(version=(1, 1), extensions=frozenset(), max_texture_units=1),
    "deeper stacks": capable(max_name_depth=200, max_list_nesting=80),
    "coarse grids": capable(subpixel_bits=4, depth_bits=16, quads_follow_provoking_vertex=False),
    "4.6 without x and y clipping": together(
        capable(version=(4, 6)), primitives_method("classify", guard_band)
    ),
    "4.6 with a guard band": together(capable(version=(4, 6)), clipped_further_out(3)),
    "4.6 with split primitives": together(
        capable(version=(4, 6)), patched(rendering, "blocks_of", split_in_the_middle)
    ),
    "a segment for a loop of one vertex": counted(gl.LINE_LOOP, lambda n: n + (n == 1)),
    "triangles before clipping": draws(triangulated_first, is_smooth_and_filled),
    "doubts decided the other way": primitives_method("permitted", doubts_decided_the_other_way),
    "either token on a clipped segment": outputs(
        lambda line: replace(line, tokens=line.tokens[::-1]),
        lambda _, output: "clip.line" in output.clauses,
    ),
    "float32 arithmetic": arithmetic(lambda value: value.astype(np.float32).astype(np.float64)),
    "noise in each operation": arithmetic(noisy),
    "each operation too large": arithmetic(lambda value: value * (1 + NOISE)),
    "normalizing for rescaling": patched(transform, "eye_normals", lambda f, *a: f(*a)[::-1]),
    "newer signed conversion": patched(vertices, "normalized", newer_signed_conversion),
    "any triangulation": pieces(in_triangles),
    "polygons in two parts": pieces(in_two_parts),
    "outlines in any order": together(
        pieces(edges_in_any_order, gl.LINE), pieces(lambda blocks: blocks[::-1], gl.POINT)
    ),
    "several error flags": error_flags(most=8),
    "errors at compilation too": error_flags(most=1, at_compilation=True),
}

# These take any driver.
OF_THE_OUTPUT = {
    "any starting vertex": each_record([gl.POLYGON_TOKEN], from_another_vertex),
    "8-bit colours": values("R G B A", lambda color: np.round(color * 255) / 255),
    "truncated colours": values("R G B A", lambda color: np.floor(color * 255) / 255),
    "snapping": partial(Editing, edit=snapped),
    "no degenerate primitives": each_record([gl.POLYGON_TOKEN, *LINE_TOKENS], unless_degenerate),
    "rubbish after the count": partial(Editing, deliver=with_rubbish),
    "late writes": written(late=True),
    "early writes": written(late=False),
    "any result in GL_RENDER mode": tampering(anything_from_render_mode),
}

VARIATIONS = OF_THE_MODEL | OF_THE_OUTPUT


def combined(*names):
    return together(*(VARIATIONS[name] for name in names))


COMPOSITES = {
    "sloppy": combined(
        *("coarse grids", "noise in each operation", "normalizing for rescaling"),
        *("any triangulation", "outlines in any order"),
        *("any starting vertex", "8-bit colours", "snapping", "late writes", "several error flags"),
    ),
    "modern": combined(
        *("4.6 without x and y clipping", "deeper stacks", "triangles before clipping"),
        *("float32 arithmetic", "newer signed conversion", "no degenerate primitives"),
        *("rubbish after the count", "errors at compilation too", "any result in GL_RENDER mode"),
    ),
    "antique": combined(
        *("colour index", "OpenGL 1.1", "doubts decided the other way"),
        *("either token on a clipped segment", "each operation too large"),
        *("polygons in two parts", "early writes"),
    ),
}
