"""Triggers of the bugs of Mesa's old software pipeline that a list of features cannot describe."""

from conformance.deviations.mesa.triggers import (
    Moments,
    as_mode,
    draws,
    gathered,
    inlined,
    is_outlined,
    late_loops,
    midway,
    spelled_out,
)
from conformance.deviations.mesa_classic.signatures import is_directional, spots
from conformance.deviations.suspects import trigger
from conformance.deviations.trail import Drawn, Moment, Trail
from reference import gl
from reference.bounds import matrices

_MOST_VERTICES = 3000  # that the pipeline takes at once; a longer draw is split


@trigger("long-fan-repeats", as_mode(gl.TRIANGLE_STRIP))
def long_fans(trail: Trail) -> Moments:
    fans = (gl.TRIANGLE_FAN, gl.POLYGON)
    return draws(trail, lambda _, d: d.mode in fans and len(d.vertices) > _MOST_VERTICES)


trigger("long-loop-chord", as_mode(gl.LINE_STRIP))(late_loops)

midway(
    "new-attribute-restarts",
    spelled_out,
    lambda m: (
        m.vertices_so_far > 1
        and (
            m.primitive in (gl.LINE_LOOP, gl.LINE_STRIP)
            or (m.primitive == gl.POLYGON and is_outlined(m.state))
        )
    ),
)


@trigger("list-leaves-primitive-open", inlined)
def after_gathering_while_executing(trail: Trail) -> Moments:
    """What was gathered before a split has been executed, up to the middle of a primitive."""
    seconds = (run[1][0] for run in gathered(trail) if run[1:])
    first = next((each.call for each in seconds if each.call == each.source), len(trail.stream))
    return (moment for moment in trail.moments if moment.call >= first)


@trigger("directional-spot-stale")
def directional_spots(trail: Trail) -> Moments:
    lit = (i for i, m in enumerate(trail.moments) if any(map(is_directional, spots(m.state))))
    return iter(trail.moments[next(lit, len(trail.moments)) :])


@trigger("lighting-reads-unset-z", spelled_out)
def lit_in_a_plane(trail: Trail) -> Moments:
    """A matrix that leaves z alone makes eye coordinates of only x and y from such vertices."""

    def is_lit_there(moment: Moment, drawn: Drawn) -> object:
        matrix, identity = moment.state.modelview.value, matrices.IDENTITY.value
        is_plane = (matrix[2:] == identity[2:]).all() and (matrix[:, 2] == identity[2]).all()
        in_plane = (drawn.vertices["position"].value[:, 2:] == (0, 1)).all()
        moved = (matrix != identity).any()
        return gl.LIGHTING in moment.state.enabled and is_plane and in_plane and moved

    return draws(trail, is_lit_there)
