"""Curves and surfaces through evaluators."""

import numpy as np

from conformance.strategies import drawing, geometry
from conformance.strategies.geometry import Place
from conformance.strategies.scene import Scene
from reference import gl
from reference.bounded import Floats
from reference.rules.evaluators import FIRST_TARGET, TARGETS

COLOR, INDEX, NORMAL, TEXCOORDS, POSITIONS = 0, 1, 2, (3, 4, 5, 6), (7, 8)


def define(scene: Scene, number: int, points: Floats, domain: list[tuple[float, float]]) -> int:
    target = FIRST_TARGET[len(domain)] + number
    padded = np.concatenate([points, np.full((*points.shape[:-1], scene.pick(0, 1)), 9.0)], -1)
    strides = [stride // padded.itemsize for stride in np.ascontiguousarray(padded).strides]
    axes = [
        value for i, ends in enumerate(domain) for value in (*ends, strides[i], points.shape[i])
    ]
    scene.do(f"Map{len(domain)}{scene.pick('f', 'd')}", target, *axes, padded.ravel())
    scene.enable(target)
    return target


def _control_net(scene: Scene, orders: list[int], place: Place, rational: bool) -> Floats:
    origin, axes = geometry.frame(scene, place)
    local = np.reshape(scene.reals(3 * int(np.prod(orders)), -0.12, 0.12), (*orders, 3))
    for axis, grid in enumerate(
        np.meshgrid(*(np.linspace(-1, 1, n) for n in orders), indexing="ij")
    ):
        local[..., axis] += grid
    points: Floats = origin + local @ axes
    if not rational:
        return points
    w = np.reshape(scene.reals(int(np.prod(orders)), 0.8, 1.25), (*orders, 1))
    return np.concatenate([points * w, w], -1)


def evaluated(scene: Scene, dimensions: int, place: Place = Place.INSIDE) -> None:
    """Define some maps, draw them by mesh, by grid point and by coordinate, and disable them."""
    domain = [scene.pick((0.0, 1.0), (-1.0, 2.0), (3.0, 1.0)) for _ in range(dimensions)]
    orders = [scene.pick(2, 3, 4) for _ in domain]
    position = scene.pick(*POSITIONS)
    net = _control_net(scene, orders, place, rational=position == POSITIONS[1])
    enabled = [define(scene, position, net, domain)]
    color = INDEX if scene.capabilities.color_index else COLOR
    for number in (color, NORMAL, scene.pick(*TEXCOORDS)):
        if scene.cycle((True, False, False)) or scene.chance(0.55):
            shape = (*(scene.pick(1, 2, 3) for _ in domain), len(TARGETS[number][1]))
            points = np.reshape(scene.reals(int(np.prod(shape)), 0.1, 0.9), shape)
            enabled.append(define(scene, number, points * (200 if number == INDEX else 1), domain))
    if dimensions == 2 and scene.chance():
        scene.enable(gl.AUTO_NORMAL)
        enabled.append(gl.AUTO_NORMAL)
    steps = [scene.pick(2, 3) for _ in domain]
    grid = [value for count, ends in zip(steps, domain, strict=True) for value in (count, *ends)]
    scene.do(f"MapGrid{dimensions}f", *grid)
    for mode in (gl.POINT, gl.LINE, gl.FILL)[: dimensions + 1]:
        scene.separate()
        scene.do(
            f"EvalMesh{dimensions}", mode, *(end for n in steps for end in (scene.pick(0, 1), n))
        )
    scene.separate()
    scene.do("Begin", gl.LINE_STRIP)
    scene.do(f"EvalPoint{dimensions}", *[1] * dimensions)
    for _ in range(2):
        scene.do(f"EvalCoord{dimensions}f", *(scene.real(*sorted(ends)) for ends in domain))
    scene.do("End")
    for capability in enabled:
        scene.do("Disable", capability)
    if scene.chance(0.7):  # otherwise what follows shows whether the maps left these alone
        drawing.current_values(scene, geometry.vertex_at(scene, [0, 0, 0]))
