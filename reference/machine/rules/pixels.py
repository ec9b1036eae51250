"""The raster position (2.13), bitmaps and pixel rectangles (3.6, 3.7), and the framebuffer."""

from dataclasses import replace

import numpy as np

from reference import gl
from reference.bounds.numbers import PRECISION, either, exact, given, joined
from reference.bounds.outputs import Columns, Nothing, Output, Reading, Record, Region
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules import inert
from reference.machine.rules.immediate import padded, with_current_values
from reference.machine.rules.registry import check, dereferencing, finite, modelled, rule
from reference.machine.steps import Step, Values
from reference.permitted import aspects
from reference.permitted.expectation import FeedbackPass, PixelRead, SelectionPass, Single
from reference.pipeline import lighting, transform
from reference.state import vertices
from reference.state.variables import Raster
from reference.stream import DATA_TYPES, Call, Data

COMPONENTS = {
    gl.COLOR_INDEX: 1,
    gl.DEPTH_COMPONENT: 1,
    gl.RED: 1,
    gl.ALPHA: 1,
    gl.LUMINANCE: 1,
    gl.RGB: 3,
    gl.RGBA: 4,
}
MAX_READ_SIDE = 4096
# The byte and bit orders may be anything; row lengths and skips only 0.
_ALSO_STORED = {
    alignment - i: i > 3
    for alignment in (gl.UNPACK_ALIGNMENT, gl.PACK_ALIGNMENT)
    for i in range(1, 6)
}
_CLEARABLE = gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT | gl.ACCUM_BUFFER_BIT
_ASPECTS = (
    aspects.POSITION,
    aspects.DEPTH,
    aspects.W,
    aspects.COLOR,
    aspects.TEXTURE,
)


@rule("RasterPos")
def raster_pos(context: Context, values: Values) -> None:
    """The coordinates go through the pipeline as a point would."""
    point = vertices.from_commands([with_current_values(context, padded(values.numbers))])
    draw = context.make_draw(gl.POINTS, point, context.call, sets_raster_position=True)
    primitives = context.primitives_type(draw)
    outputs = primitives.outputs(0)
    if isinstance(outputs[0], Region):
        outputs = [Record((), outputs[0].vertices), Nothing()]
    own = dict.fromkeys(_ASPECTS[:3], "raster.position")
    clauses = {a: (own.get(a, "raster.attributes"), *primitives.clauses[a]) for a in _ASPECTS}
    context.state.raster = Raster(outputs, primitives.columns, clauses, primitives)
    context.select(gl.POINTS, point, context.call, raster=True)
    context.note_selection("select.raster")


@rule("WindowPos")
def window_pos(context: Context, values: Values) -> None:
    """No transformation, lighting, texture generation or clipping."""
    state, capabilities = context.state, context.capabilities
    x, y, z, _, _ = padded(values.numbers)
    near, far = state.depth_range
    position = given([[x, y, near + min(max(z, 0), 1) * (far - near), 1]])
    position.error[0, :3] += transform.grid_steps(capabilities)
    position.error[0, 2] += PRECISION * max(near, far)
    current = vertices.from_commands([with_current_values(context, padded(()))])
    color = current["index" if capabilities.color_index else "color"]
    finished = lighting.finished(state, capabilities, color)
    # The text neither masks an index here nor excuses a colour from clamping.
    literal = color if capabilities.color_index else color.clamped(0, 1)
    finished = either(finished, literal)
    vertex = joined([position, finished, current["texcoord"] * exact(1)])
    columns = Columns((Reading(4),), (Reading(4 + capabilities.color_size),))
    state.raster = Raster(
        [Record((), vertex)], columns, dict.fromkeys(_ASPECTS, ("raster.window-pos",))
    )
    if isinstance(context.current_pass, SelectionPass):
        context.current_pass.groups[-1].window_depths.append(position[:, 2])
        context.current_pass.groups[-1].call = context.call
        context.note_selection("select.raster")


def _report(context: Context, token: int, clause: str) -> None:
    raster, current = context.state.raster, context.current_pass
    context.require_buffers()
    if isinstance(current, FeedbackPass):
        outputs = [
            replace(output, tokens=(token,))
            if isinstance(output, Record)
            else replace(output, clauses=("raster.invalid", *output.clauses))
            for output in raster.outputs
        ]
        route = tuple(c for c in context.clauses_in_force() if c.startswith(("list.", "state.a")))
        clauses = {a: (*raster.clauses.get(a, ("raster.position",)), *route) for a in _ASPECTS}
        clauses[aspects.RECORD] = (*route, clause)
        current.items.append(Single(context.call, outputs, raster.columns, clauses, raster.origin))
    elif current is None:
        context.picture += 1
        context.note_output_outside_feedback()
    context.note_selection("select.no-pixel-hits")


def _check_image(context: Context, source: Data | int | None, row: int, rows: int) -> None:
    if row > 0 and rows > 0:
        alignment = context.client.unpack_alignment
        needed = -(-row // alignment) * alignment * (rows - 1) + row
        context.client.read(source, gl.PIXEL_UNPACK_BUFFER, "uint8", needed, "image")


def _pixel_bytes(context: Context, pixel_format: int, pixel_type: int) -> int:
    modelled(pixel_format, COMPONENTS, "the pixel format")
    modelled(pixel_type, range(gl.BYTE, gl.FLOAT + 1), "the pixel type")
    is_index = pixel_format in (gl.COLOR_INDEX, gl.DEPTH_COMPONENT)
    if context.capabilities.color_index and not is_index:
        raise Refused("a colour-index context has no colour components")
    return COMPONENTS[pixel_format] * np.dtype(DATA_TYPES[pixel_type]).itemsize


@dereferencing("Bitmap")
def read_bitmap(
    context: Context, width: int, height: int, *rest: float | Data | None
) -> list[Step]:
    _, _, x_move, y_move, bits = rest
    check(value=width >= 0 and height >= 0)
    _check_image(context, None if isinstance(bits, float) else bits, (width + 7) // 8, height)
    return [Step("Bitmap", (x_move, y_move))]


@rule("Bitmap")
def bitmap(context: Context, x_move: float, y_move: float) -> None:
    """The record holds the position before the move."""
    _report(context, gl.BITMAP_TOKEN, "token.bitmap")
    raster = context.state.raster
    if x_move or y_move:
        before = raster.clauses.get(aspects.POSITION, ("raster.position",))
        clauses = {aspects.POSITION: tuple(dict.fromkeys(("raster.advance", *before)))}
        outputs = [_moved(output, x_move, y_move) for output in raster.outputs]
        context.state.raster = Raster(outputs, raster.columns, {**raster.clauses, **clauses})


def _moved(output: Output, x: float, y: float) -> Output:
    if not isinstance(output, Record):
        return output
    position = output.vertices[:, :2] + given([x, y])
    return replace(output, vertices=joined([position, output.vertices[:, 2:]]))


@dereferencing("DrawPixels")
def read_pixels_to_draw(
    context: Context, width: int, height: int, pixel_format: int, pixel_type: int, data: Data | None
) -> list[Step]:
    size = _pixel_bytes(context, pixel_format, pixel_type)
    check(value=width >= 0 and height >= 0)
    if isinstance(data, int) and data % 4:
        raise Refused("the model has images only at whole words of a buffer object")
    _check_image(context, data, width * size, height)
    return [Step("DrawPixels", (pixel_format,))]


@rule("DrawPixels")
def draw_pixels(context: Context, pixel_format: int) -> None:
    context.require_buffers(depth=pixel_format == gl.DEPTH_COMPONENT)
    _report(context, gl.DRAW_PIXEL_TOKEN, "token.draw-pixel")


@rule("CopyPixels")
def copy_pixels(context: Context, x: int, y: int, width: int, height: int, kind: int) -> None:
    modelled(kind, (gl.COLOR, gl.DEPTH), "copying pixels of kind")
    context.require_buffers(depth=kind == gl.DEPTH)
    check(value=width >= 0 and height >= 0)
    _report(context, gl.COPY_PIXEL_TOKEN, "token.copy-pixel")


@rule("ReadPixels")
def read_pixels(context: Context, *area: int) -> None:
    _, _, width, height, pixel_format, pixel_type = area
    _pixel_bytes(context, pixel_format, pixel_type)
    context.require_buffers(depth=pixel_format == gl.DEPTH_COMPONENT)
    if pixel_format == gl.COLOR_INDEX and not context.capabilities.color_index:
        raise Refused("an RGBA context has no indexes to read")
    check(value=width >= 0 and height >= 0)
    if max(width, height) > MAX_READ_SIDE:
        raise Refused(f"the rectangle is more than {MAX_READ_SIDE} pixels across")
    passes = context.expectation.passes
    if passes and isinstance(passes[-1], SelectionPass):
        clauses: tuple[str, ...] = ("select.pixels",)
    else:
        clauses = ("pixels.unchanged",) * bool(passes)
    where = (*area, context.state.framebuffer)
    context.expectation.events.append(PixelRead(context.call, context.picture, where, clauses))


@rule("Clear")
def clear(context: Context, mask: int) -> None:
    context.require_buffers()
    check(value=not mask & ~_CLEARABLE)
    # Before 2.0 the text stops only fragments in feedback mode, and a clear makes none.
    if context.mode == gl.RENDER or context.capabilities.version < (2, 0):
        context.picture += 1


@rule("PixelStorei")
@rule("PixelStoref")
def pixel_store(context: Context, parameter: int, value: float) -> None:
    finite(value)
    if parameter in _ALSO_STORED and (value == 0 or _ALSO_STORED[parameter]):
        context.picture += 1
        return
    modelled(parameter, (gl.UNPACK_ALIGNMENT, gl.PACK_ALIGNMENT), "the pixel storage parameter")
    value = round(value)
    check(value=value in (1, 2, 4, 8))
    if parameter == gl.UNPACK_ALIGNMENT:
        context.client.unpack_alignment = value
    else:
        context.picture += 1  # reads before and after it are laid out differently


@dereferencing("TexImage2D")
def read_texture(context: Context, target: int, level: int, *rest: int) -> list[Step]:
    internal_format, width, height, border, pixel_format, pixel_type, data = rest
    simple = (target, level, internal_format, border) == (gl.TEXTURE_2D, 0, gl.RGBA, 0)
    simple &= (pixel_format, pixel_type) == (gl.RGBA, gl.UNSIGNED_BYTE)
    if (
        not simple
        or {width, height} - {1, 2, 4, 8, 16, 32, 64}
        or ("other textures", 0) in context.objects
    ):
        return inert.steps_of(context, Call("glTexImage2D", (target, level, *rest)))
    context.require("OpenGL 1.1")  # before that, an internal format is a number of components
    if data is not None or context.client.arrays.bindings.get(gl.PIXEL_UNPACK_BUFFER):
        _check_image(context, data, width * 4, height)
    return [Step("TexImage2D", ())]


@rule("TexImage2D")
def texture_image(context: Context) -> None:
    context.state.has_texture_image = True


@rule("TexParameteri")
def texture_parameter(context: Context, target: int, parameter: int, value: int) -> None:
    is_a_filter = parameter in (gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER)
    if not (target == gl.TEXTURE_2D and is_a_filter and value in (gl.NEAREST, gl.LINEAR)):
        inert.execute(context, Call("glTexParameteri", (target, parameter, value)))
    elif parameter == gl.TEXTURE_MIN_FILTER:
        context.state.uses_mipmaps = False
