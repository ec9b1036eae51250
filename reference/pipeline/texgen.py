"""Texture coordinate generation (2.11.4) and the texture matrix, for unit 0."""

from reference import gl
from reference.bounds import matrices
from reference.bounds.numbers import Bounded, exact, joined
from reference.state.variables import State
from reference.state.vertices import Vertices

NEEDS_NORMAL = (gl.SPHERE_MAP, gl.REFLECTION_MAP, gl.NORMAL_MAP)


def enabled_modes(state: State) -> dict[int, int]:
    """The mode of each generated coordinate, with s, t, r, q as 0 to 3."""
    texgen = enumerate(state.texgen)
    return {i: gen.mode for i, gen in texgen if gl.TEXTURE_GEN_S + i in state.enabled}


def generated(state: State, vertices: Vertices, eye: Bounded, normal: Bounded) -> Bounded:
    current = vertices["texcoord"]
    modes = enabled_modes(state)
    if not modes:
        return current
    columns = [current[:, i : i + 1] for i in range(4)]
    for i, mode in modes.items():
        if mode == gl.OBJECT_LINEAR:
            columns[i] = vertices["position"].dot(state.texgen[i].object_plane)
        elif mode == gl.EYE_LINEAR:
            columns[i] = eye.dot(state.texgen[i].eye_plane)
        elif mode == gl.NORMAL_MAP:
            columns[i] = normal[:, i : i + 1]
        else:
            u = (eye[:, :3] / eye[:, 3:]).unit()
            reflection = u - normal * normal.dot(u) * 2
            columns[i] = reflection[:, i : i + 1]
            if mode == gl.SPHERE_MAP:
                columns[i] = columns[i] / ((reflection + exact([0, 0, 1])).length() * 2) + 0.5
    return joined([column.broadcast(len(vertices), 1) for column in columns])


def transformed(state: State, coordinates: Bounded) -> Bounded:
    """Not divided by q: that belongs to texturing, after feedback."""
    return matrices.applied(state.texture_matrix, coordinates) * exact(1)
