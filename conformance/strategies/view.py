"""Random transformation, clipping and polygon state."""

import numpy as np

from conformance.strategies import geometry
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.state.variables import FACES

POLYGON_MODES = (gl.LINE, gl.POINT, gl.FILL)
MATRIX_STEPS = ("Translate", "Rotate", "Scale", "MultMatrix", "MultTransposeMatrix", "LoadMatrix")


def matrix_step(builder: StreamBuilder, name: str | None = None, *, affine: bool = True) -> None:
    """One well-conditioned change of the current matrix."""
    name = name or builder.pick(*MATRIX_STEPS[:4])
    suffix = builder.pick("f", "d")
    if name == "Translate":
        builder.do(name + suffix, *builder.reals(3, -1, 1))
    elif name == "Rotate":
        axis = builder.pick(
            builder.direction() * builder.real(0.5, 3),
            np.eye(3)[builder.pick(0, 1, 2)] * builder.pick(1, -2),
        )
        builder.do(name + suffix, builder.real(-200, 200), *axis)
    elif name == "Scale":
        builder.do(
            name + suffix, *(builder.real(0.6, 1.6) * builder.pick(1, 1, -1) for _ in range(3))
        )
    else:
        matrix = np.eye(4)
        matrix[:3] += np.reshape(builder.reals(12, -0.25, 0.25), (3, 4))
        if not affine:
            matrix[3] += builder.reals(4, 0.03, 0.15)
        transposed = "Transpose" in name and builder.has("OpenGL 1.3")
        name = name if transposed else name.replace("Transpose", "")
        builder.do(name + suffix, (matrix if transposed else matrix.T).ravel())


def modelview(builder: StreamBuilder, steps: int = 2) -> None:
    builder.do("MatrixMode", gl.MODELVIEW)
    builder.do("LoadIdentity")
    for name in builder.shuffled(MATRIX_STEPS[:4])[:steps]:
        matrix_step(builder, name)


def projection(
    builder: StreamBuilder, *, perspective: bool, size: float = 1.0, pick: bool = False
) -> None:
    builder.do("MatrixMode", gl.PROJECTION)
    builder.do("LoadIdentity")
    if pick:  # what gluPickMatrix makes of a region a few pixels across
        zoom_x, zoom_y = builder.reals(2, 5, 25)
        builder.do(
            "Translatef", builder.real(-0.7, 0.7) * zoom_x, builder.real(-0.7, 0.7) * zoom_y, 0
        )
        builder.do("Scalef", zoom_x, zoom_y, 1)
    left, right, bottom, top, near, depth = (value * size for value in builder.reals(6, 0.8, 2))
    if perspective:
        builder.do("Frustum", -left, right, -bottom, top, near, near + 3 * depth)
    else:
        flip = builder.pick(1, 1, -1)
        builder.do("Ortho", -left, right, -bottom * flip, top * flip, -near, depth)
    builder.do("MatrixMode", gl.MODELVIEW)


def camera(builder: StreamBuilder) -> None:
    """Plain, orthographic or perspective, in turn. A plain one leaves the least room for error."""
    kind = builder.cycle(("perspective", "plain", "orthographic", "perspective"))
    if kind != "plain":
        projection(builder, perspective=kind == "perspective")
        modelview(builder)


def viewport(builder: StreamBuilder) -> None:
    x, y = (builder.pick(1, -1) * builder.integer(1, 90) for _ in range(2))
    most = builder.pick(120, 120, 1500)
    builder.do("Viewport", x, y, builder.integer(33, most), builder.integer(33, most))


def depth_range(builder: StreamBuilder, kind: int | None = None) -> None:
    low, high = builder.real(0.05, 0.4), builder.real(0.6, 0.95)
    ranges = [
        (high, low),
        (low, high),
        (1, 0),
        (-low, high),
        (low, 1 + low),
        (1 + low, -low),
        (low, low),
    ]
    builder.do(
        "DepthRange", *(builder.pick(*ranges) if kind is None else ranges[kind % len(ranges)])
    )


def user_plane(
    builder: StreamBuilder, number: int, *, enabled: bool = True, margin: float = 0.0
) -> None:
    """A plane through the view volume, ``margin`` from its middle, with the middle inside."""
    toward = builder.direction()
    middle = geometry.object_point(builder, [0, 0, 0])
    normal = middle - geometry.object_point(builder, toward * 0.5)
    point = middle - normal * 2 * (margin + builder.real(0, 0.3))
    equation = np.append(normal, -normal @ point) * builder.real(0.5, 3) / np.linalg.norm(normal)
    builder.do("ClipPlane", gl.CLIP_PLANE0 + number, equation)
    if enabled:
        builder.enable(gl.CLIP_PLANE0 + number)


def culling(builder: StreamBuilder, face: int | None = None) -> None:
    builder.enable(gl.CULL_FACE)
    builder.do("CullFace", face or builder.pick(gl.FRONT, gl.BACK))


def polygon_modes(
    builder: StreamBuilder, front: int | None = None, back: int | None = None
) -> None:
    front, back = front or builder.pick(*POLYGON_MODES), back or builder.pick(*POLYGON_MODES)
    if front == back:
        builder.do("PolygonMode", gl.FRONT_AND_BACK, front)
    else:
        for face, mode in builder.shuffled(list(zip(FACES, (front, back), strict=False))):
            builder.do("PolygonMode", face, mode)


def polygon_offset(builder: StreamBuilder) -> None:
    builder.enable(gl.POLYGON_OFFSET_FILL, gl.POLYGON_OFFSET_LINE, gl.POLYGON_OFFSET_POINT)
    builder.do(
        "PolygonOffset",
        builder.pick(0, builder.real(-3, 3)),
        builder.pick(1, -1) * builder.real(2e4, 2e5),
    )


def clip_control(builder: StreamBuilder, offset: int = 0) -> None:
    upper, zero = (gl.UPPER_LEFT, gl.ZERO_TO_ONE)
    controls = [(upper, zero), (upper, gl.NEGATIVE_ONE_TO_ONE), (gl.LOWER_LEFT, zero)]
    builder.do("ClipControl", *builder.cycle(controls, offset))


def framebuffer(builder: StreamBuilder) -> None:
    width, height = builder.pick((40, 30), (300, 200), (17, 333))
    builder.do("BindFramebuffer", gl.FRAMEBUFFER, 1)
    attachments = [(gl.COLOR_ATTACHMENT0, gl.RGBA8), (gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24)]
    for name, (point, kind) in enumerate(attachments[: builder.pick(1, 2)], 1):
        builder.do("BindRenderbuffer", gl.RENDERBUFFER, name)
        builder.do("RenderbufferStorage", gl.RENDERBUFFER, kind, width, height)
        builder.do("FramebufferRenderbuffer", gl.FRAMEBUFFER, point, gl.RENDERBUFFER, name)
    if builder.chance():
        builder.do("Viewport", 0, 0, width, height)
