"""GLU's four matrix functions, as the GL calls that their manual pages describe."""

import math
from collections.abc import Sequence

import numpy as np

from reference.stream import Call, call

PARAMETERS = {
    "gluOrtho2D": "left right bottom top",
    "gluPerspective": "fovy aspect near far",
    "gluLookAt": "eyeX eyeY eyeZ centerX centerY centerZ upX upY upZ",
    "gluPickMatrix": "x y width height viewport",
}


def ortho_2d(left: float, right: float, bottom: float, top: float) -> list[Call]:
    return [call("glOrtho", left, right, bottom, top, -1, 1)]


def perspective(fovy: float, aspect: float, near: float, far: float) -> list[Call]:
    """Unlike glFrustum it takes a near plane at 0. What would divide by zero does nothing."""
    half = math.radians(fovy / 2) if math.isfinite(fovy) else 0
    if not (math.sin(half) and aspect and near != far):
        return []
    zoom, depth = math.cos(half) / math.sin(half), near - far
    matrix = np.diag([zoom / aspect, zoom, (far + near) / depth, 0])
    matrix[2, 3], matrix[3, 2] = 2 * far * near / depth, -1
    return [call("glMultMatrixd", matrix.T.ravel())]


def look_at(*points: float) -> list[Call]:
    def unit(vector: np.ndarray) -> np.ndarray:
        return np.asarray(vector / (np.linalg.norm(vector) or 1))

    eye, centre, up = np.array(points, float).reshape(3, 3)
    ahead = unit(centre - eye)
    side = unit(np.cross(ahead, up))
    matrix = np.eye(4)
    matrix[:3, :3] = side, np.cross(side, ahead), -ahead
    return [call("glMultMatrixf", matrix.T.ravel() + 0.0), call("glTranslated", *(0.0 - eye))]


def pick_matrix(x: float, y: float, width: float, height: float, view: Sequence[int]) -> list[Call]:
    if not (width > 0 and height > 0):
        return []
    left, bottom, across, high = view
    shift = (across - 2 * (x - left)) / width, (high - 2 * (y - bottom)) / height
    return [call("glTranslatef", *shift, 0), call("glScalef", across / width, high / height, 1)]
