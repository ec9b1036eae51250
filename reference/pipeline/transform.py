"""Normals in eye coordinates (2.11.3), and clip coordinates in the window (2.11.1)."""

from functools import lru_cache

import numpy as np

from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import Bounded, Floats, either, given, joined, rounded, unknown
from reference.capabilities import Capabilities
from reference.state.variables import State

FEWEST_DEPTH_BITS = 16  # assumed where there is no depth buffer to ask


def eye_normals(state: State, normals: Bounded) -> list[Bounded]:
    """Each permitted result: rescaling may be by the matrix, or may normalize instead."""
    if not matrices.is_affine(state.modelview):
        return [unknown(1, 3)]  # the two permitted transformations then disagree
    inverse = matrices.inverse(state.modelview)[:3, :3]
    transformed = normals @ inverse
    if gl.NORMALIZE in state.enabled:
        return [transformed.unit()]
    if gl.RESCALE_NORMAL in state.enabled:
        return [transformed / inverse[2:].length(), transformed.unit()]
    return [transformed]


def to_window(state: State, capabilities: Capabilities, clip: Bounded) -> Bounded:
    """Rows of window x, y, z and clip w, with room to round to the subpixel and depth grids."""
    scale, offset = _viewport(
        state.viewport, state.depth_range, state.clip_origin, state.clip_depth
    )
    w = clip[..., 3:]
    window = (clip[..., :3] / w * scale + offset).widened(grid_steps(capabilities))
    return joined([window, rounded(w.value, w.error)])


@lru_cache(maxsize=64)
def _viewport(
    viewport: tuple[int, ...], depth_range: tuple[float, float], origin: int, depth_mode: int
) -> tuple[Bounded, Bounded]:
    (x, y, width, height), (near, far) = viewport, depth_range
    y_scale = -height / 2 if origin == gl.UPPER_LEFT else height / 2
    if depth_mode == gl.ZERO_TO_ONE:
        z_scale, z_offset = far - near, near
    else:
        z_scale, z_offset = (far - near) / 2, (near + far) / 2
    return given([width / 2, y_scale, z_scale]), given([x + width / 2, y + height / 2, z_offset])


def depth_clamped(state: State, window: Bounded, *, surely: bool) -> Bounded:
    """A raster position is clamped. A vertex may be: for primitives the clamp is on fragments."""
    z = window[..., 2:3]
    clamped = z.clamped(*sorted(state.depth_range))
    clamped = Bounded(clamped.value, np.maximum(clamped.error, np.minimum(z.error, 1)))
    return joined([window[..., :2], clamped if surely else either(z, clamped), window[..., 3:]])


def grid_steps(capabilities: Capabilities) -> Floats:
    subpixel = 2.0**-capabilities.subpixel_bits
    depth = 1 / (2.0 ** (capabilities.depth_bits or FEWEST_DEPTH_BITS) - 1)
    return np.array([subpixel, subpixel, depth])
