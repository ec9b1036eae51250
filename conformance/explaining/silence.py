"""Why a primitive or an image gives no record, or no hit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from conformance.explaining.errors import Place
from reference import gl
from reference.bounds.numbers import Ints
from reference.bounds.outputs import Nothing, is_undecided
from reference.permitted.classified import ABSENT, IRREGULAR
from reference.permitted.expectation import FeedbackPass, SelectionPass, Single
from reference.permitted.parts import Part, Run, parts_in, runs_of
from reference.permitted.primitives import Primitives
from reference.pipeline import assembly, clipping
from reference.pipeline.draw import Draw

MOST_LINES = 8  # past these, there are counts by reason
_SIDES = ("left", "right", "bottom", "top", "near", "far")
_CULLED = {
    gl.FRONT: "culled as front-facing",
    gl.BACK: "culled as back-facing",
    gl.FRONT_AND_BACK: "culled, as every polygon is",
}
_IMAGES = {"glBitmap": "bitmap", "glDrawPixels": "pixel rectangle", "glCopyPixels": "copy"}
_UNDECIDED = "degenerate, not convex or on the edge of the view, so a driver may leave it out"
NO_POSITIONS = "without positions, since the vertex array is not enabled"


class Silence(NamedTuple):
    call: int  # of the first
    what: str
    reason: str  # it follows "is" or "are"
    many: int = 1
    is_one_call: bool = True


def _noun(primitives: Primitives) -> str:
    if primitives.draw.sets_raster_position:
        return "raster position"
    nouns = {1: "point", 2: "segment", 3: "triangle", 4: "quad"}
    return "polygon" if primitives.draw.mode == gl.POLYGON else nouns[primitives.size]


def _beyond(primitives: Primitives) -> Ints:
    """A bit for each plane that the whole of a primitive is beyond; -1 if it is behind the eye."""
    beyond = np.asarray((primitives.distances.high < 0).all(1))
    bits = beyond @ (1 << np.arange(beyond.shape[1]))
    is_behind = (primitives.by_primitive(primitives.clip).high[..., 3] < 0).all(1)
    return np.where(is_behind & (bits > 0), -1, bits)


def _where(primitives: Primitives, bits: int) -> str:
    if bits < 0:
        return "behind the eye"
    names = [f"the {side} plane" for side in _SIDES[: clipping.view_plane_count(primitives.state)]]
    names += [
        f"GL_CLIP_PLANE{i}" for i in range(8) if gl.CLIP_PLANE0 + i in primitives.state.enabled
    ]
    return "beyond " + " and ".join(name for i, name in enumerate(names) if bits >> i & 1)


def _of_primitive(primitives: Primitives, i: int) -> str:
    outputs = primitives.outputs(i)
    if is_undecided(outputs):
        is_whole = primitives.inside[i] and not primitives.draw.selecting
        return _UNDECIDED if is_whole or isinstance(outputs[0], Nothing) else ""
    if not isinstance(outputs[0], Nothing):
        return ""
    if outputs[0].is_culled:
        return _CULLED[primitives.state.cull_face]
    return "outside the view, though beyond no one plane alone"


def _of_part(part: Part) -> Iterator[tuple[str, Ints]]:
    primitives, rows = part.primitives, np.arange(part.rows.start, part.rows.stop)
    if not primitives.inputs.tables["position"][0, -1] < np.inf:
        yield NO_POSITIONS, rows
        return
    beyond = _beyond(primitives)[rows]
    for bits in np.unique(beyond[beyond != 0]).tolist():
        yield _where(primitives, bits), rows[beyond == bits]
    rows = rows[beyond == 0]
    yield _CULLED[primitives.state.cull_face], rows[primitives.kinds[rows] == ABSENT]
    if primitives.size > 2 and not primitives.is_filled:
        is_outlined = np.array(primitives.state.polygon_mode)[primitives.sides[rows]] != gl.FILL
        is_bare = (
            is_outlined & (primitives.kinds[rows] > 0) & ~primitives.edge_flags.value[rows].any(1)
        )
        yield "without an edge to draw, since every edge flag is false", rows[is_bare]
    rows = rows[primitives.kinds[rows] == IRREGULAR]
    kinds = primitives.alike.kinds[rows] if len(rows) else rows
    kinds = np.where(kinds == IRREGULAR, -rows - 1, kinds)
    for kind in np.unique(kinds).tolist():
        members = rows[kinds == kind]
        yield _of_primitive(primitives, int(members[0])), members


def _of_image(image: Single, name: str, place: Place) -> Iterator[Silence]:
    if (
        image.origin
        and not is_undecided(image.permitted)
        and isinstance(image.permitted[0], Nothing)
    ):
        where = _where(image.origin, int(_beyond(image.origin)[0]))
        cause = f"that of {place(image.origin.call)} lies {where}"
        reason = f"without a valid raster position, since {cause}"
        yield Silence(image.call, _IMAGES.get(name, "image"), reason)


def _leftovers(draw: Draw) -> Silence:
    corners, mode = draw.assembled.corners, assembly.MODES[draw.mode].upper().replace("-", "_")
    count = len(draw.vertices) - (
        int(corners.max()) + 1 if len(corners) > (draw.mode == gl.LINE_LOOP) else 0
    )
    given = "one vertex" if count == 1 else f"{count} vertices"
    return Silence(draw.call, "primitive", f"incomplete: GL_{mode} makes nothing of {given}")


def _silences(
    done: FeedbackPass | SelectionPass, names: list[str], place: Place
) -> Iterator[Silence]:
    own = (
        done.items if isinstance(done, FeedbackPass) else [e for g in done.groups for e in g.draws]
    )
    for item in own:
        if isinstance(item, Single):
            yield from _of_image(item, names[item.call], place)
        elif item.assembled.has_leftovers:
            yield _leftovers(item)
    yield from (Silence(call, "draw", NO_POSITIONS) for call in done.without_positions)
    runs = done.runs if isinstance(done, FeedbackPass) else runs_of(own)
    draws = (Run([e for e in run.items if isinstance(e, Draw)], run.joined) for run in runs)
    for part in parts_in(draws, _Bare):
        for reason, rows in _of_part(part):
            if reason and len(rows):
                first, last = (part.primitives.call_of(int(rows[i])) for i in (0, -1))
                yield Silence(first, _noun(part.primitives), reason, len(rows), first == last)


class _Bare(Primitives):
    """No reason depends on a colour or a texture coordinate."""

    def __init__(self, draw: Draw, part: slice = slice(None)) -> None:
        super().__init__(replace(draw, wants_color=False, wants_texture=False), part)


def silences_of(done: FeedbackPass | SelectionPass, names: list[str], place: Place) -> list[str]:
    """``names`` are those of the stream's calls."""
    with np.errstate(all="ignore"):
        every = sorted(_silences(done, names, place))
    by_call = _added_up(every, by_call=True)
    return [
        _sentence(e, place) for e in (by_call if len(by_call) <= MOST_LINES else _added_up(every))
    ]


def _added_up(every: list[Silence], by_call: bool = False) -> list[Silence]:
    totals: dict[object, Silence] = {}
    for each in every:
        key = (each.what, each.reason, by_call and each.call)
        if first := totals.get(key):
            is_one_call = first.is_one_call and each.is_one_call and first.call == each.call
            each = first._replace(many=first.many + each.many, is_one_call=is_one_call)
        totals[key] = each
    return list(totals.values())


def _sentence(silence: Silence, place: Place) -> str:
    call, what, reason, many, is_one_call = silence
    if many == 1:
        article = "an" if what[0] in "aeiou" else "a"
        return f"{place(call).capitalize()}: {article} {what} is {reason}."
    subject = (
        f"{many:,} {what.replace('copy', 'copie')}s are {reason.replace(' it out', ' them out')}"
    )
    if is_one_call:
        return f"{place(call).capitalize()}: {subject}."
    return f"{subject}; the first is at {place(call)}."
