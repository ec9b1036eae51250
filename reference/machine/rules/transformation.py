"""Matrices, the viewport and clip planes (2.11, 2.12)."""

from collections.abc import Callable, Sequence

from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import Bounded, given
from reference.errors import GLError, Refused
from reference.machine.context import Context
from reference.machine.rules.registry import check, finite, modelled, rule
from reference.state.client import require_bytes

_FIELDS = {gl.MODELVIEW: "modelview", gl.PROJECTION: "projection", gl.TEXTURE: "texture_matrix"}
_VIEWPORTS = 16  # that every implementation of 4.1 has
_PORTABLE_VIEWPORT = 16384  # an origin beyond this may be clamped (4.6, 13.8.1)


def _stack_key(context: Context) -> tuple[int, int]:
    state = context.state
    return state.matrix_mode, state.active_texture if state.matrix_mode == gl.TEXTURE else 0


def _top(context: Context) -> Bounded:
    top: Bounded = getattr(context.state, _FIELDS[context.state.matrix_mode])
    return top


def _load(context: Context, matrix: Bounded) -> None:
    mode, unit = _stack_key(context)
    if unit == 0:  # the matrices of other texture units never reach feedback
        setattr(context.state, _FIELDS[mode], matrix)


def _multiply(context: Context, matrix: Bounded) -> None:
    _load(context, matrices.product(_top(context), matrix))


def _register(
    name: str, apply: Callable[[Context, Bounded], None], make: Callable[..., Bounded]
) -> None:
    rule(name)(lambda context, *args: apply(context, make(*args)))


_register("LoadIdentity", _load, lambda: matrices.IDENTITY)
_register("LoadMatrix", _load, matrices.from_columns)
_register("MultMatrix", _multiply, matrices.from_columns)
_register("LoadTransposeMatrix", _load, lambda m: matrices.from_columns(m).transposed)
_register("MultTransposeMatrix", _multiply, lambda m: matrices.from_columns(m).transposed)
_register("Translate", _multiply, matrices.translation)
_register("Scale", _multiply, matrices.scaling)
_register("Rotate", _multiply, matrices.rotation)


@rule("Ortho")
def ortho(context: Context, *planes: float) -> None:
    left, right, bottom, top, near, far = planes
    check(value=left != right and bottom != top and near != far)
    _multiply(context, matrices.ortho(*planes))


@rule("Frustum")
def frustum(context: Context, *planes: float) -> None:
    left, right, bottom, top, near, far = planes
    finite(*planes)
    check(value=left != right and bottom != top and near != far and near > 0 and far > 0)
    _multiply(context, matrices.frustum(*planes))


@rule("MatrixMode")
def matrix_mode(context: Context, mode: int) -> None:
    if mode == gl.COLOR:
        raise Refused("the model lacks the colour matrix")
    check(enum=mode in _FIELDS)
    context.state.matrix_mode = mode


@rule("PushMatrix")
def push_matrix(context: Context) -> None:
    limit = {
        gl.MODELVIEW: "max_modelview_depth",
        gl.PROJECTION: "max_projection_depth",
        gl.TEXTURE: "max_texture_depth",
    }[context.state.matrix_mode]
    stack = context.stacks.setdefault(_stack_key(context), [])
    if not context.is_within(limit, len(stack) + 1):
        raise GLError(gl.STACK_OVERFLOW)
    stack.append(_top(context))
    context.history["transform.stack"] = None


@rule("PopMatrix")
def pop_matrix(context: Context) -> None:
    stack = context.stacks.get(_stack_key(context))
    if not stack:
        raise GLError(gl.STACK_UNDERFLOW)
    _load(context, stack.pop())


@rule("Viewport")
def viewport(context: Context, x: int, y: int, width: int, height: int) -> None:
    check(value=width >= 0 and height >= 0)
    if max(abs(x), abs(y)) > _PORTABLE_VIEWPORT:
        raise Refused("the origin is beyond the range that every implementation keeps")
    most_width, most_height = context.capabilities.max_viewport
    if "max_viewport" in context.capabilities.unanswered and max(width, height) > most_height:
        raise Refused("the driver does not say how large a viewport may be")
    context.state.viewport = (x, y, min(width, most_width), min(height, most_height))


@rule("DepthRange")
def depth_range(context: Context, near: float, far: float) -> None:
    context.state.depth_range = (min(max(near, 0), 1), min(max(far, 0), 1))


rule("DepthRangef")(depth_range)


def _is_the_first(context: Context, first: int, count: int = 1) -> bool:
    """Without a geometry shader, only viewport 0 is used (4.6, 13.8.1)."""
    modelled(count, range(_VIEWPORTS + 1), "the count")
    modelled(first, range(_VIEWPORTS + 1 - count), "the viewport")
    context.expectation.needs_new_context = True
    return first == 0 and count > 0


@rule("DepthRangeIndexed")
def depth_range_indexed(context: Context, index: int, near: float, far: float) -> None:
    if _is_the_first(context, index):
        depth_range(context, near, far)


@rule("DepthRangeArrayv")
def depth_ranges(context: Context, first: int, count: int, values: Sequence[float]) -> None:
    require_bytes(8 * len(values), 16 * count, "array")
    if _is_the_first(context, first, count):
        depth_range(context, *values[:2])


@rule("ViewportArrayv")
def viewports(context: Context, first: int, count: int, values: tuple[float, ...]) -> None:
    require_bytes(4 * len(values), 16 * count, "array")
    is_the_first, used = _is_the_first(context, first, count), values[: 4 * count]
    if not all(value.is_integer() for value in used) or min(used[2::4] + used[3::4], default=0) < 0:
        raise Refused("the model has viewports of whole pixels, and of sizes that are not negative")
    if is_the_first:
        viewport(context, *map(int, used[:4]))


rule("ViewportIndexedf")(lambda context, index, *values: viewports(context, index, 1, values))
rule("ViewportIndexedfv")(lambda context, index, values: viewports(context, index, 1, values))


def plane_in_eye_coordinates(context: Context, equation: Bounded) -> Bounded:
    """By the model-view matrix in force now, not when a vertex comes."""
    return matrices.product(equation, matrices.inverse(context.state.modelview))


@rule("ClipPlane")
def clip_plane(context: Context, plane: int, equation: tuple[float, ...]) -> None:
    number = plane - gl.CLIP_PLANE0
    check(enum=number >= 0 and context.is_within("max_clip_planes", number))
    planes = list(context.state.clip_planes)
    modelled(number, range(len(planes)), "clip plane")
    planes[number] = plane_in_eye_coordinates(context, given([equation]))
    context.state.clip_planes = tuple(planes)


@rule("ClipControl")
def clip_control(context: Context, origin: int, depth: int) -> None:
    check(enum=origin in (gl.LOWER_LEFT, gl.UPPER_LEFT))
    check(enum=depth in (gl.NEGATIVE_ONE_TO_ONE, gl.ZERO_TO_ONE))
    context.state.clip_origin, context.state.clip_depth = origin, depth
