"""Random transformation, clipping and polygon state."""

import numpy as np

from conformance.strategies import geometry
from conformance.strategies.scene import Scene
from reference import gl
from reference.state import FACES

POLYGON_MODES = (gl.LINE, gl.POINT, gl.FILL)
MATRIX_STEPS = ("Translate", "Rotate", "Scale", "MultMatrix", "MultTransposeMatrix", "LoadMatrix")


def matrix_step(scene: Scene, name: str | None = None) -> None:
    """One well-conditioned affine change of the current matrix."""
    name = name or scene.pick(*MATRIX_STEPS[:4])
    suffix = scene.pick("f", "d")
    if name == "Translate":
        scene.do(name + suffix, *scene.reals(3, -1, 1))
    elif name == "Rotate":
        axis = scene.pick(
            scene.direction() * scene.real(0.5, 3),
            np.eye(3)[scene.pick(0, 1, 2)] * scene.pick(1, -2),
        )
        scene.do(name + suffix, scene.real(-200, 200), *axis)
    elif name == "Scale":
        scene.do(name + suffix, *(scene.real(0.6, 1.6) * scene.pick(1, 1, -1) for _ in range(3)))
    else:
        matrix = np.eye(4)
        matrix[:3] += np.reshape(scene.reals(12, -0.25, 0.25), (3, 4))
        transposed = "Transpose" in name and scene.has("OpenGL 1.3")
        name = name if transposed else name.replace("Transpose", "")
        scene.do(name + suffix, (matrix if transposed else matrix.T).ravel())


def modelview(scene: Scene, steps: int = 2) -> None:
    scene.do("MatrixMode", gl.MODELVIEW)
    scene.do("LoadIdentity")
    for name in scene.shuffled(MATRIX_STEPS[:4])[:steps]:
        matrix_step(scene, name)


def projection(scene: Scene, *, perspective: bool, size: float = 1.0, pick: bool = False) -> None:
    scene.do("MatrixMode", gl.PROJECTION)
    scene.do("LoadIdentity")
    if pick:  # what gluPickMatrix makes of a region a few pixels across
        zoom_x, zoom_y = scene.reals(2, 5, 25)
        scene.do("Translatef", scene.real(-0.7, 0.7) * zoom_x, scene.real(-0.7, 0.7) * zoom_y, 0)
        scene.do("Scalef", zoom_x, zoom_y, 1)
    left, right, bottom, top, near, depth = (value * size for value in scene.reals(6, 0.8, 2))
    if perspective:
        scene.do("Frustum", -left, right, -bottom, top, near, near + 3 * depth)
    else:
        flip = scene.pick(1, 1, -1)
        scene.do("Ortho", -left, right, -bottom * flip, top * flip, -near, depth)
    scene.do("MatrixMode", gl.MODELVIEW)


def camera(scene: Scene) -> None:
    """Plain, orthographic or perspective, in turn. A plain one leaves the least room for error."""
    kind = scene.cycle(("perspective", "plain", "orthographic", "perspective"))
    if kind != "plain":
        projection(scene, perspective=kind == "perspective")
        modelview(scene)


def viewport(scene: Scene) -> None:
    x, y = (scene.pick(1, -1) * scene.integer(1, 90) for _ in range(2))
    most = scene.pick(120, 120, 1500)
    scene.do("Viewport", x, y, scene.integer(33, most), scene.integer(33, most))


def depth_range(scene: Scene, kind: int | None = None) -> None:
    low, high = scene.real(0.05, 0.4), scene.real(0.6, 0.95)
    ranges = [
        (high, low),
        (low, high),
        (1, 0),
        (-low, high),
        (low, 1 + low),
        (1 + low, -low),
        (low, low),
    ]
    scene.do("DepthRange", *(scene.pick(*ranges) if kind is None else ranges[kind % len(ranges)]))


def user_plane(scene: Scene, number: int, *, enabled: bool = True, margin: float = 0.0) -> None:
    """A plane through the view volume, ``margin`` from its middle, with the middle inside."""
    toward = scene.direction()
    middle = geometry.object_point(scene, [0, 0, 0])
    normal = middle - geometry.object_point(scene, toward * 0.5)
    point = middle - normal * 2 * (margin + scene.real(0, 0.3))
    equation = np.append(normal, -normal @ point) * scene.real(0.5, 3) / np.linalg.norm(normal)
    scene.do("ClipPlane", gl.CLIP_PLANE0 + number, equation)
    if enabled:
        scene.enable(gl.CLIP_PLANE0 + number)


def culling(scene: Scene, face: int | None = None) -> None:
    scene.enable(gl.CULL_FACE)
    scene.do("CullFace", face or scene.pick(gl.FRONT, gl.BACK))


def polygon_modes(scene: Scene, front: int | None = None, back: int | None = None) -> None:
    front, back = front or scene.pick(*POLYGON_MODES), back or scene.pick(*POLYGON_MODES)
    if front == back:
        scene.do("PolygonMode", gl.FRONT_AND_BACK, front)
    else:
        for face, mode in scene.shuffled(list(zip(FACES, (front, back), strict=False))):
            scene.do("PolygonMode", face, mode)


def polygon_offset(scene: Scene) -> None:
    scene.enable(gl.POLYGON_OFFSET_FILL, gl.POLYGON_OFFSET_LINE, gl.POLYGON_OFFSET_POINT)
    scene.do(
        "PolygonOffset", scene.pick(0, scene.real(-3, 3)), scene.pick(1, -1) * scene.real(2e4, 2e5)
    )


def clip_control(scene: Scene, offset: int = 0) -> None:
    upper, zero = (gl.UPPER_LEFT, gl.ZERO_TO_ONE)
    controls = [(upper, zero), (upper, gl.NEGATIVE_ONE_TO_ONE), (gl.LOWER_LEFT, zero)]
    scene.do("ClipControl", *scene.cycle(controls, offset))


def framebuffer(scene: Scene) -> None:
    width, height = scene.pick((40, 30), (300, 200), (17, 333))
    scene.do("BindFramebuffer", gl.FRAMEBUFFER, 1)
    attachments = [(gl.COLOR_ATTACHMENT0, gl.RGBA8), (gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24)]
    for name, (point, kind) in enumerate(attachments[: scene.pick(1, 2)], 1):
        scene.do("BindRenderbuffer", gl.RENDERBUFFER, name)
        scene.do("RenderbufferStorage", gl.RENDERBUFFER, kind, width, height)
        scene.do("FramebufferRenderbuffer", gl.FRAMEBUFFER, point, gl.RENDERBUFFER, name)
    if scene.chance():
        scene.do("Viewport", 0, 0, width, height)
