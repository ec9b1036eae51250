"""Curves and surfaces through evaluators."""

import numpy as np

from conformance.strategies import drawing, geometry
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.bounds.numbers import Floats
from reference.machine.rules.evaluators import FIRST_TARGET, TARGETS

COLOR, INDEX, NORMAL, TEXCOORDS, POSITIONS = 0, 1, 2, (3, 4, 5, 6), (7, 8)


def define(
    builder: StreamBuilder, number: int, points: Floats, domain: list[tuple[float, float]]
) -> int:
    target = FIRST_TARGET[len(domain)] + number
    padded = np.concatenate([points, np.full((*points.shape[:-1], builder.pick(0, 1)), 9.0)], -1)
    strides = [stride // padded.itemsize for stride in np.ascontiguousarray(padded).strides]
    axes = [
        value for i, ends in enumerate(domain) for value in (*ends, strides[i], points.shape[i])
    ]
    builder.do(f"Map{len(domain)}{builder.pick('f', 'd')}", target, *axes, padded.ravel())
    builder.enable(target)
    return target


def _control_net(builder: StreamBuilder, orders: list[int], place: Place, rational: bool) -> Floats:
    origin, axes = geometry.frame(builder, place)
    local = np.reshape(builder.reals(3 * int(np.prod(orders)), -0.12, 0.12), (*orders, 3))
    for axis, grid in enumerate(
        np.meshgrid(*(np.linspace(-1, 1, n) for n in orders), indexing="ij")
    ):
        local[..., axis] += grid
    points: Floats = origin + local @ axes
    if not rational:
        return points
    w = np.reshape(builder.reals(int(np.prod(orders)), 0.8, 1.25), (*orders, 1))
    return np.concatenate([points * w, w], -1)


def evaluated(builder: StreamBuilder, dimensions: int, place: Place = Place.INSIDE) -> None:
    """Define some maps, draw them by mesh, by grid point and by coordinate, and disable them."""
    domain = [builder.pick((0.0, 1.0), (-1.0, 2.0), (3.0, 1.0)) for _ in range(dimensions)]
    orders = [builder.pick(2, 3, 4) for _ in domain]
    position = builder.pick(*POSITIONS)
    net = _control_net(builder, orders, place, rational=position == POSITIONS[1])
    enabled = [define(builder, position, net, domain)]
    color = INDEX if builder.capabilities.color_index else COLOR
    for number in (color, NORMAL, builder.pick(*TEXCOORDS)):
        if builder.cycle((True, False, False)) or builder.chance(0.55):
            shape = (*(builder.pick(1, 2, 3) for _ in domain), len(TARGETS[number][1]))
            points = np.reshape(builder.reals(int(np.prod(shape)), 0.1, 0.9), shape)
            enabled.append(
                define(builder, number, points * (200 if number == INDEX else 1), domain)
            )
    if dimensions == 2 and builder.chance():
        builder.enable(gl.AUTO_NORMAL)
        enabled.append(gl.AUTO_NORMAL)
    steps = [builder.pick(2, 3) for _ in domain]
    grid = [value for count, ends in zip(steps, domain, strict=True) for value in (count, *ends)]
    builder.do(f"MapGrid{dimensions}f", *grid)
    for mode in (gl.POINT, gl.LINE, gl.FILL)[: dimensions + 1]:
        builder.separate()
        builder.do(
            f"EvalMesh{dimensions}", mode, *(end for n in steps for end in (builder.pick(0, 1), n))
        )
    builder.separate()
    builder.do("Begin", gl.LINE_STRIP)
    builder.do(f"EvalPoint{dimensions}", *[1] * dimensions)
    for _ in range(2):
        builder.do(f"EvalCoord{dimensions}f", *(builder.real(*sorted(ends)) for ends in domain))
    builder.do("End")
    for capability in enabled:
        builder.do("Disable", capability)
    if builder.chance(0.7):  # otherwise what follows shows whether the maps left these alone
        drawing.current_values(builder, geometry.vertex_at(builder, [0, 0, 0]))
