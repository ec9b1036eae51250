"""The triggers that essentials cannot describe."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from conformance.deviations import features
from conformance.deviations.rewrites import Edits
from conformance.deviations.suspects import trigger
from conformance.deviations.trail import Drawn, Moment, Trail
from reference import gl
from reference.bounds.matrices import IDENTITY, applied, inverse
from reference.bounds.numbers import Bounded
from reference.pipeline import clipping, texgen
from reference.pipeline.transform import eye_normals
from reference.state.variables import Materials, State
from reference.state.vertices import bounded_rows

CACHED = 36  # vertices
SLIGHTLY_MORE = 1.01  # than the table of powers ends at; powers-rounded accounts for that much


def _undrawn(trail: Trail, spoiled: list[Moment]) -> Edits:
    return features.without(trail, {m.source for m in spoiled if not m.step.per_vertex})


def _long(trail: Trail, mode: int) -> Iterator[list[Moment]]:
    for unit in trail.units():
        is_outlined = gl.LINE in unit[-1].state.polygon_mode
        if any(each.mode == mode and len(each.vertices) > CACHED for each in unit[-1].drawn):
            yield from [unit] * (mode != gl.POLYGON or is_outlined)


@trigger("long-strip-restarts", _undrawn)
def longer_than_the_cache(trail: Trail) -> Iterator[Moment]:
    for unit in (*_long(trail, gl.LINE_STRIP), *_long(trail, gl.POLYGON)):
        yield from unit


@trigger("long-loop-open", _undrawn)
def closed_and_longer_than_the_cache(trail: Trail) -> Iterator[Moment]:
    from_arrays = (unit for unit in _long(trail, gl.POLYGON) if unit[0].step.rule == "Draw")
    for unit in (*_long(trail, gl.LINE_LOOP), *from_arrays):
        yield from unit


@trigger("rescale-stale")
def rescaling_by_an_older_matrix(trail: Trail) -> Iterator[Moment]:
    """Only a matrix that was set with rescaling on, and has had it on since, is safe."""
    before, is_safe = trail.initial, False
    for unit in trail.units():
        state = unit[-1].state
        is_on = gl.RESCALE_NORMAL in state.enabled
        if state.modelview is not before.modelview:
            is_safe = unit[0].step.rule in features.MATRIX_RULES
        before, is_safe = state, is_safe and is_on
        yield from unit if is_on and not is_safe else ()


def _units(trail: Trail, is_bad: Callable[[list[Moment]], object]) -> Iterator[Moment]:
    """An image reports a raster position that may have been set at any time."""
    was_bad = False
    for unit in trail.units():
        is_image = unit[0].step.rule in ("Bitmap", "DrawPixels", "CopyPixels")
        was_bad |= (now := bool(is_bad(unit)))
        yield from unit if (was_bad if is_image else now) else ()


def _under(trail: Trail, is_bad: Callable[[State], object]) -> Iterator[Moment]:
    return _units(trail, lambda unit: is_bad(unit[-1].state))


@trigger("rescale-by-column")
def rescaling_where_row_and_column_differ(trail: Trail) -> Iterator[Moment]:
    def is_bad(state: State) -> bool:
        if state.enabled & {gl.RESCALE_NORMAL, gl.NORMALIZE} != {gl.RESCALE_NORMAL}:
            return False
        upper = inverse(state.modelview).value[:3, :3]
        return not np.isclose(np.linalg.norm(upper[2]), np.linalg.norm(upper[:, 2]))

    return _under(trail, is_bad)


def _has_other_w(unit: list[Moment]) -> bool:
    """Whether a vertex or the raster position has a w other than 1 in eye coordinates."""
    last = unit[-1]
    given = [w for each in last.drawn for w in each.vertices["position"].value[:, 3]]
    given += last.step.args[0].numbers[3:] if last.step.rule == "RasterPos" else ()
    return bool(set(given) - {1}) or last.state.modelview.value[3].tolist() != [0, 0, 0, 1]


@trigger("attenuation-w")
def fading_with_another_w(trail: Trail) -> Iterator[Moment]:
    def is_bad(unit: list[Moment]) -> bool:
        state = unit[-1].state
        lights = state.enabled_lights if gl.LIGHTING in state.enabled else ()
        ws = {each.position.value[0, 3] for each in lights if each.linear or each.quadratic} - {0}
        return bool(ws) and (ws != {1} or _has_other_w(unit))

    return _units(trail, is_bad)


@trigger("powers-off-the-table")
def long_normal_or_steep_power(trail: Trail) -> Iterator[Moment]:
    def is_off(state: State, normals: Bounded, materials: Sequence[Materials]) -> bool:
        powers = {side.shininess[0] for pair in materials for side in pair} - {0}
        longest = max(each.length().high.max() for each in eye_normals(state, normals))
        return any(each < 1 or not longest < SLIGHTLY_MORE ** (1 / each) for each in powers)

    def is_bad(unit: list[Moment]) -> bool:
        state, drawn = unit[-1].state, [each.vertices for each in unit[-1].drawn]
        if gl.LIGHTING not in state.enabled:
            return False
        lit = [(each["normal"], each.materials) for each in drawn if len(each)]
        if unit[-1].step.rule == "RasterPos":
            lit.append((bounded_rows(np.array([state.normal])), [state.materials]))
        return any(is_off(state, *each) for each in lit)

    return _units(trail, is_bad)


@trigger("clip-edge-flag")
def clipped_with_an_edge_that_is_no_boundary(trail: Trail) -> Iterator[Moment]:
    """The diagonals along which it splits a polygon are such edges."""

    def is_bad(drawn: Drawn, state: State) -> bool:
        is_split = drawn.mode in (gl.QUADS, gl.QUAD_STRIP, gl.POLYGON)
        is_flagged = drawn.mode == gl.TRIANGLES and not drawn.vertices["edge_flag"].value.all()
        if not (is_split or is_flagged):
            return False
        eye = applied(state.modelview, drawn.vertices["position"])
        return not (clipping.distances(state, eye, applied(state.projection, eye)).low >= 0).all()

    for unit in trail.units():
        state, drawn = unit[-1].state, [each for each in unit[-1].drawn if len(each.vertices)]
        is_filled = set(state.polygon_mode) == {gl.FILL}
        yield from unit if not is_filled and any(is_bad(each, state) for each in drawn) else ()


def _is_untextured(trail: Trail, state: State) -> bool:
    return not state.textured or trail.capabilities.color_index


@trigger("untextured-in-part")
def without_texturing(trail: Trail) -> Iterator[Moment]:
    def is_bad(state: State) -> object:
        is_changed = state.texture_matrix is not IDENTITY or texgen.enabled_modes(state)
        return is_changed and _is_untextured(trail, state)

    return _under(trail, is_bad)


@trigger("clipped-texture")
def while_texturing_is_off(trail: Trail) -> Iterator[Moment]:
    return _under(trail, lambda state: _is_untextured(trail, state))


@trigger("texgen-adds-r")
def generating_just_s_and_t(trail: Trail) -> Iterator[Moment]:
    both = [{0: mode, 1: mode} for mode in (gl.OBJECT_LINEAR, gl.EYE_LINEAR)]
    return _under(trail, lambda state: texgen.enabled_modes(state) in both)


@trigger("texgen-stale-eye")
def only_r_or_q_from_the_eye(trail: Trail) -> Iterator[Moment]:
    def is_bad(state: State) -> bool:
        modes = texgen.enabled_modes(state)
        return min((i for i in modes if modes[i] != gl.OBJECT_LINEAR), default=0) > 1

    return _under(trail, is_bad)
