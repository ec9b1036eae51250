"""Evaluators (5.1)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reference import gl
from reference.bounds.numbers import PRECISION, Bounded, Floats
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules import immediate
from reference.machine.rules.registry import check, dereferencing, finite, rule
from reference.machine.steps import Step, Values
from reference.pipeline.draw import Origin
from reference.state.client import require_bytes
from reference.state.variables import Attribute

# The targets from GL_MAPn_COLOR_4 on: the attribute and its initial value. Of two enabled maps
# for one attribute, the later wins.
TARGETS = (
    ("color", (1, 1, 1, 1)),
    ("index", (1,)),
    ("normal", (0, 0, 1)),
    *(("texcoord", (0, 0, 0, 1)[:size]) for size in (1, 2, 3, 4)),
    *(("position", (0, 0, 0, 1)[:size]) for size in (3, 4)),
)
FIRST_TARGET = {1: gl.MAP1_COLOR_4, 2: gl.MAP2_COLOR_4}
MAX_MESH_POINTS = 100_000


@dataclass(frozen=True)
class Map:
    points: Floats  # an axis for each dimension of the domain, then the components
    domain: tuple[tuple[float, float], ...]

    def at(self, coordinates: Sequence[float], derivative: int | None = None) -> Bounded:
        """The value, or its derivative along one axis of the unit square."""
        points, size, steps = self.points, abs(self.points).max(), 0.0
        for axis, (u, (low, high)) in enumerate(zip(coordinates, self.domain, strict=True)):
            # Unlike a Python float, a numpy one overflows to infinity when raised to a power.
            t, degree = np.float64(u - low) / (high - low), len(points) - 1
            size *= (abs(t) + abs(1 - t)) ** degree
            steps += 1 + degree * (2 + 2 * (abs(u) + abs(low)) / abs(high - low))
            if axis == derivative:
                points = np.diff(points, axis=0) * degree if degree else 0 * points
                size *= 2 * degree
            n = len(points) - 1
            bernstein = [math.comb(n, i) * t**i * (1 - t) ** (n - i) for i in range(n + 1)]
            points = np.tensordot(bernstein, points, 1)
        return Bounded(points, np.full(points.shape, PRECISION * steps * size))


def _components(target: int, dimensions: int) -> int:
    """Zero for what is not a target."""
    number = target - FIRST_TARGET[dimensions]
    return len(TARGETS[number][1]) if 0 <= number < len(TARGETS) else 0


@dereferencing("Map1")
@dereferencing("Map2")
def read_control_points(context: Context, target: int, *args: Any) -> list[Step]:
    """A list copies the points when it is compiled, before any argument is checked."""
    axes = [args[start + 2 : start + 4] for start in range(0, len(args) - 1, 4)]
    size = _components(target, len(axes))
    if context.lists.open is not None and size:
        if min(min(axis) for axis in axes) < 0:
            raise Refused("a list cannot copy control points by a negative stride or order")
        last = sum(stride * max(order - 1, 0) for stride, order in axes)
        require_bytes(4 * len(args[-1]), 4 * (last + size), "control points")
    return [Step(f"Map{len(axes)}", (target, *args))]


def _define(context: Context, target: int, points: Sequence[float], *axes: Sequence[float]) -> None:
    size = _components(target, len(axes))
    finite(*(end for axis in axes for end in axis[:2]))
    has_orders = all(
        order >= 1 and context.is_within("max_eval_order", order - 1) for *_, order in axes
    )
    check(
        enum=size > 0,
        value=has_orders and all(a != b and stride >= size for a, b, stride, _ in axes),
        operation=context.state.active_texture == 0,
    )
    offsets = np.arange(size)
    for _, _, stride, order in reversed(axes):
        offsets = np.add.outer(np.arange(int(order)) * int(stride), offsets)
    require_bytes(4 * len(points), 4 * (int(offsets.max()) + 1), "control points")
    domain = tuple((low, high) for low, high, _, _ in axes)
    context.objects["map", target] = Map(np.array(points)[offsets], domain)


@rule("Map1")
def map1(context: Context, target: int, *args: Any) -> None:
    _define(context, target, args[-1], args[:4])


@rule("Map2")
def map2(context: Context, target: int, *args: Any) -> None:
    _define(context, target, args[-1], args[:4], args[4:8])


@rule("MapGrid1")
def grid1(context: Context, steps: int, low: float, high: float) -> None:
    check(value=steps > 0)
    context.state.grid1 = ((steps, low, high),)


@rule("MapGrid2")
def grid2(
    context: Context, u_steps: int, u1: float, u2: float, v_steps: int, v1: float, v2: float
) -> None:
    check(value=u_steps > 0 and v_steps > 0)
    context.state.grid2 = ((u_steps, u1, u2), (v_steps, v1, v2))


def _enabled_maps(context: Context, dimensions: int) -> dict[str, Map]:
    maps = {}
    for target, (name, initial) in enumerate(TARGETS, FIRST_TARGET[dimensions]):
        if target in context.state.enabled:
            if ("map", target) not in context.objects:
                context.expectation.needs_new_context = True  # maps cannot be pushed or reset
            constant = Map(np.array(initial, float, ndmin=dimensions + 1), ((0, 1),) * dimensions)
            maps[name] = context.objects.get(("map", target), constant)
    return maps


def _surface_normal(surface: Map, coordinates: Sequence[float], normalize: bool) -> Bounded:
    du, dv = (surface.at(coordinates, axis) for axis in (0, 1))
    if len(du) == 4:
        p = surface.at(coordinates)
        du, dv = ((d[:3] * p[3:] - d[3:] * p[:3]) / (p[3:] * p[3:]) for d in (du, dv))
    after, before = [1, 2, 0], [2, 0, 1]
    normal = du[after] * dv[before] - du[before] * dv[after]
    return normal.unit() if normalize else normal


def evaluate(context: Context, coordinates: Sequence[float]) -> None:
    """Evaluated values stand in for the current ones, and do not replace them."""
    maps = _enabled_maps(context, len(coordinates))
    if "position" not in maps:
        return
    state = context.state
    values = {name: each.at(coordinates) for name, each in maps.items()}
    if len(coordinates) == 2 and gl.AUTO_NORMAL in state.enabled:
        values["normal"] = _surface_normal(maps["position"], coordinates, not state.shader)

    def attribute(name: str) -> Attribute:
        if name not in values:
            current: Attribute = getattr(state, name)
            return current
        numbers, error = values[name].value.tolist(), float(values[name].error.max())
        return (
            (*numbers, error) if name in ("index", "normal") else immediate.padded(numbers, error)
        )

    context.origin |= Origin.EVALUATOR
    context.route["newer.evaluators"] = None
    current = (attribute("color"), attribute("index"), attribute("normal"), attribute("texcoord"))
    immediate.emit(context, (attribute("position"), *current, state.edge_flag, state.materials))


@rule("EvalCoord")
def eval_coord(context: Context, values: Values) -> None:
    evaluate(context, values.numbers)


@rule("EvalPoint1")
@rule("EvalPoint2")
def eval_point(context: Context, *steps: int) -> None:
    grid = context.state.grid1 if len(steps) == 1 else context.state.grid2
    axes = zip(steps, grid, strict=True)
    evaluate(context, [low + i * (high - low) / count for i, (count, low, high) in axes])


def _primitive(context: Context, mode: int, points: Iterable[tuple[int, ...]]) -> None:
    immediate.begin(context, mode)
    for point in points:
        eval_point(context, *point)
    immediate.end(context)


def _check_mesh_size(count: int) -> None:
    if count > MAX_MESH_POINTS:
        raise Refused(f"the mesh has more than {MAX_MESH_POINTS:,} points")


@rule("EvalMesh1")
def eval_mesh1(context: Context, mode: int, first: int, last: int) -> None:
    check(enum=mode in (gl.POINT, gl.LINE))
    _check_mesh_size(last - first)
    points = ((i,) for i in range(first, last + 1))
    _primitive(context, gl.POINTS if mode == gl.POINT else gl.LINE_STRIP, points)


@rule("EvalMesh2")
def eval_mesh2(context: Context, mode: int, u1: int, u2: int, v1: int, v2: int) -> None:
    check(enum=mode in (gl.POINT, gl.LINE, gl.FILL))
    us, vs = range(u1, u2 + 1), range(v1, v2 + 1)
    _check_mesh_size((len(us) + 1) * (len(vs) + 1))
    if mode == gl.POINT:
        _primitive(context, gl.POINTS, ((u, v) for v in vs for u in us))
    elif mode == gl.LINE:
        for v in vs:
            _primitive(context, gl.LINE_STRIP, ((u, v) for u in us))
        for u in us:
            _primitive(context, gl.LINE_STRIP, ((u, v) for v in vs))
    else:
        for v in vs[:-1]:
            _primitive(context, gl.QUAD_STRIP, ((u, v + up) for u in us for up in (0, 1)))
