"""Streams that do what another does, or nearly, by other means. They show what a failure needs."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from conformance.deviations import features, rewrites
from conformance.deviations.features import features_of
from conformance.deviations.rewrites import Edits
from conformance.deviations.trail import Trail
from reference import gl, grammar
from reference.api.commands import KEEP_ADDRESS
from reference.machine import spellings
from reference.machine.steps import Step
from reference.state.vertices import normalized
from reference.stream import DATA_TYPES, Call, Data, Stream, call
from reports.analysis.essentials import MID_PASS

MOST_SPELLED_OUT, MOST_PIXELS = 300, 4096  # vertices, and pixels of one image
_PLACING = ("Vertex", "RasterPos")
_OF_FRAMEBUFFERS = re.compile("Framebuffer|Renderbuffer")  # none of these calls can go alone
_NUMBERED = (
    range(gl.LIGHT0, gl.LIGHT7 + 1),
    range(gl.CLIP_PLANE0, gl.CLIP_DISTANCE7 + 1),
    range(gl.TEXTURE0 + 1, gl.TEXTURE0 + 32),
)
# Enumerants that can stand for each other, by command; the plainest first.
_FACES = (gl.FRONT_AND_BACK, gl.FRONT, gl.BACK)
_COLORS = (gl.DIFFUSE, gl.AMBIENT, gl.EMISSION, gl.SPECULAR, gl.AMBIENT_AND_DIFFUSE)
_CHOICES: tuple[tuple[str, Sequence[int]], ...] = (
    *((name, _FACES) for name in ("Material", "PolygonMode", "ColorMaterial")),
    *((name, _COLORS) for name in ("Material", "Light", "ColorMaterial")),
    ("CullFace", (gl.BACK, gl.FRONT, gl.FRONT_AND_BACK)),
    ("PolygonMode", (gl.LINE, gl.POINT)),
    ("NewList", (gl.COMPILE, gl.COMPILE_AND_EXECUTE)),
    ("TexGen", (gl.OBJECT_LINEAR, gl.EYE_LINEAR, gl.SPHERE_MAP, gl.NORMAL_MAP, gl.REFLECTION_MAP)),
    ("BufferData", (gl.STATIC_DRAW, gl.DYNAMIC_DRAW, gl.STREAM_DRAW)),
    ("UseProgram", (1, 2, 3)),
    ("Begin", (gl.LINES, gl.LINE_STRIP, gl.LINE_LOOP)),
    ("Begin", (gl.TRIANGLES, gl.TRIANGLE_FAN, gl.TRIANGLE_STRIP, gl.POLYGON, gl.QUADS)),
    ("Begin", (gl.POLYGON, gl.QUADS, gl.QUAD_STRIP)),
)
_A_POINT = (call("glBegin", gl.POINTS), call("glVertex2f", 0, 0), call("glEnd"))
_FILLERS = (call("glVertex2f", 0.5, -0.25), call("glVertex2f", -0.25, 0.5))
_PIXELS = ("glDrawPixels", "glCopyPixels", "glBitmap")
_A_BITMAP = call("glBitmap", 1, 1, 0, 0, 0, 0, Data([0] * 4, "uint8"))


def equivalents(trail: Trail) -> Iterator[Edits]:
    """Each draws the same by plainer means."""
    stream, found = trail.stream, features_of(trail.stream)
    can_call = trail.capabilities.can_call
    yield {i: [features.with_room(each)] for i, each in enumerate(stream)}
    yield _framed_outside_lists(stream)
    yield rewrites.inlined(trail)
    if trail.vertex_total <= MOST_SPELLED_OUT:
        routed = (
            m.call for m in trail.moments if m.step.rule.startswith(("Dra", "Re", "El", "Ev"))
        )
        yield rewrites.spelled_out(trail, routed)
    yield _hoisted(stream, found.get(MID_PASS, []))
    yield _placed(trail, with_matrices=False)
    yield _placed(trail, with_matrices=True)
    for name in dict.fromkeys(e.name for e in stream if not features.is_plainly_spelled(e)):
        yield {
            i: [spellings.plainest(each, can_call) or each]
            for i, each in enumerate(stream)
            if each.name == name
        }
    for i, each in enumerate(stream):
        if (widened := _widened(each)) != each:
            yield {i: [widened]}


def plainer(trail: Trail) -> Iterator[Edits]:
    """Each leaves out something that the failure may not need."""
    stream = trail.stream
    yield from equivalents(trail)
    yield _brought_in(stream)
    yield _made_valid(stream)
    yield {i: [_A_BITMAP] for i, each in enumerate(stream) if each.name in _PIXELS[:2]}
    yield _with_plain_pixels(stream)
    yield {i: [_without_indices(each)] for i, each in enumerate(stream)}
    yield _drawn_directly(trail)
    yield {i: () for i, each in enumerate(stream) if _OF_FRAMEBUFFERS.search(each.name)}
    yield from _substitutions(stream, to_plainer=True)
    yield {i: [_shortened(each)] for i, each in enumerate(stream)}


def alternatives(trail: Trail) -> Iterator[Edits]:
    """Each has something else in the place of a plain choice."""
    stream = trail.stream
    yield from _substitutions(stream, to_plainer=False)
    for kind in reversed(grammar.TYPES):
        bound = (i for i, each in enumerate(stream) if each.name == "glFeedbackBuffer")
        yield {i: [Call("glFeedbackBuffer", (stream[i].args[0], kind))] for i in bound}
    yield _as_plain_matrices(trail)
    yield _in_a_pass(stream)
    yield _w_from_a_matrix(stream)
    outputs = [i for i, each in enumerate(stream) if features.OUTPUT.match(each.name)]
    drawing = [i for i in outputs if not stream[i].name.endswith(("Name", "List", "Lists"))]
    for other in ([call("glPassThrough", 1)], _A_POINT, [_A_BITMAP]):
        emptied = {each: () for i in drawing for each in features.unit_of(stream, i)}
        yield emptied | dict.fromkeys(drawing, other)
    for mode in (gl.POINTS, gl.LINES, gl.TRIANGLES, None):
        yield _drawn_as(stream, mode)


def asking_for_errors(trail: Trail) -> Edits:
    """glGetError after each call where it is allowed, but for the last."""
    stream = trail.stream
    inside = {m.call - 1 for m in trail.moments if m.primitive is not None and not m.listed}
    return {
        i: [made, call("glGetError")]
        for i, (made, following) in enumerate(pairwise(stream))
        if i not in inside and made.name != KEEP_ADDRESS
        if "glGetError" not in (made.name, following.name)
    }


def askew(stream: Stream) -> Edits:
    """Each vertex moved a little, in a direction of its own; one in the view stays there."""
    return {
        i: [call(e.name, *(0.9 * np.array(e.args) + 0.05 * np.sin(3 * i + np.arange(len(e.args)))))]
        for i, e in enumerate(stream)
        if e.name in ("glVertex2f", "glVertex3f")
    }


def _drawn_as(stream: Stream, mode: int | None) -> Edits:
    """The same vertices in another kind of record; None stands for raster records."""
    opening = [] if mode is None else [call("glBegin", mode)]
    filling = {gl.LINES: 1, gl.TRIANGLES: 2}.get(mode or 0, 0)
    closing = [] if mode is None else [*_FILLERS[:filling], call("glEnd")]
    edits: dict[int, Sequence[Call]] = {}
    for i, made in enumerate(stream):
        if made.name in ("glBegin", "glEnd"):
            edits[i] = opening if made.name == "glBegin" else closing
        elif made.command.rule == "Vertex" and mode is None:
            edits[i] = [Call(made.name.replace("Vertex", "RasterPos"), made.args), _A_BITMAP]
        elif made.command.rule == "RasterPos" and mode is not None:
            vertex = Call(made.name.replace("RasterPos", "Vertex"), made.args)
            edits[i] = [*opening, vertex, *closing]
        elif made.name in _PIXELS and mode is not None:
            edits[i] = ()
    frame = [i for i, each in enumerate(stream) if each.name in features.FRAME][:2]
    if edits and mode is not None and frame and min(edits) < frame[-1]:
        first = min(*edits, *frame)
        edits |= dict.fromkeys(frame, ())
        edits[first] = [*(stream[i] for i in frame), *edits[first]]
    return edits


def _in_a_pass(stream: Stream) -> Edits:
    if any(each.name in features.FRAME for each in stream):
        return {}
    start = [
        call("glFeedbackBuffer", features.ROOMY, gl.TYPE_2D),
        call("glRenderMode", gl.FEEDBACK),
    ]
    whole = [*start, *stream, call("glRenderMode", gl.RENDER)]
    return dict.fromkeys(range(len(stream)), ()) | {0: whole}


def _brought_in(stream: Stream) -> Edits:
    """Vertices drawn towards the origin, so that none is clipped."""
    places = {
        i: np.array(made.args)
        for i, made in enumerate(stream)
        if made.name in ("glVertex2f", "glVertex3f")
    }
    reach = max((abs(place).max() for place in places.values()), default=0)
    if not 1 < reach < 1e30:
        return {}
    scale = 2.0 ** -np.ceil(np.log2(reach))
    return {i: [call(stream[i].name, *(place * scale))] for i, place in places.items()}


def _with_plain_pixels(stream: Stream) -> Edits:
    """Images of the same size, as RGBA bytes in client memory."""
    edits: dict[int, list[Call]] = {}
    for i, made in enumerate(stream):
        if made.name == "glDrawPixels" and 0 < (area := made.args[0] * made.args[1]) <= MOST_PIXELS:
            image = Data([255] * 4 * area, "uint8")
            edits[i] = [call(made.name, *made.args[:2], gl.RGBA, gl.UNSIGNED_BYTE, image)]
        elif "Buffer" in made.name and made.args[:1] == (gl.PIXEL_UNPACK_BUFFER,):
            edits[i] = []
    return edits


def _made_valid(stream: Stream) -> Edits:
    """Raster positions, in any spelling, moved into the view."""
    edits = {}
    for i, made in enumerate(stream):
        if made.command.rule == "RasterPos":
            values = Step.of(made).args[0]
            inside = [min(abs(value), 1) for value in values.numbers]
            edits[i] = [call(made.name, *([inside] if values.is_array else inside))]
    return edits


def _w_from_a_matrix(stream: Stream) -> Edits:
    """A clip w like the first, from vertices whose own w is 1."""
    given = {i: e for i, e in enumerate(stream) if e.name in ("glVertex4f", "glRasterPos4f")}
    w = max((abs(each.args[3]) for each in given.values()), default=0)
    if not 1e-3 < w < 1e3:
        return {}
    edits = {
        i: [call(e.name[:-2] + "3f", *np.clip(e.args[:3], -w, w) / w)] for i, e in given.items()
    }
    return edits | {0: [call("glMultMatrixf", np.eye(4).ravel() * w), *edits.get(0, stream[:1])]}


def _hoisted(stream: Stream, changes: list[int]) -> Edits:
    """Changes of state before the first pass, not in it."""
    first = next((i for i, each in enumerate(stream) if each.name == "glRenderMode"), None)
    if first is None:
        return {}
    return dict.fromkeys(changes, ()) | {first: [*(stream[i] for i in changes), stream[first]]}


def _framed_outside_lists(stream: Stream) -> Edits:
    """A pass that starts or ends while a list is open does so before or after that instead."""
    edits: dict[int, list[Call]] = {}
    for start in (i for i, each in enumerate(stream) if each.name == "glNewList"):
        ends = (i for i in range(start, len(stream)) if stream[i].name == "glEndList")
        end = next(ends, start)
        for i in (i for i in range(start, end) if stream[i].name in features.FRAME):
            edits[i] = []
            if stream[i].args == (gl.RENDER,):
                edits.setdefault(end, [stream[end]]).append(stream[i])
            else:
                edits.setdefault(start, [stream[start]]).insert(-1, stream[i])
    return edits


def _placed(trail: Trail, with_matrices: bool) -> Edits:
    """Vertices where they end up, with a w of 1: without the matrices that took them there."""
    edits: dict[int, list[Call]] = {}
    for moment in trail.moments:
        state, rule = moment.state, moment.step.rule
        if rule in _PLACING:
            numbers = moment.step.args[0].numbers
            point = np.array([*numbers, *(0, 0, 0, 1)[len(numbers) :]], float)
            point = (
                point if with_matrices else state.projection.value @ state.modelview.value @ point
            )
            point = point / point[3] if with_matrices and point[3] > 0 else point
            if (abs(point) < 1e30).all() and (len(numbers) == 4 or not with_matrices):
                edits[moment.source] = [_shortened(call(f"gl{rule}4f", *point))]
        elif rule in (*features.MATRIX_RULES, "LoadIdentity") and not with_matrices:
            edits[moment.source] = [trail.stream[moment.source]] * (state.matrix_mode == gl.TEXTURE)
    return edits


def _as_plain_matrices(trail: Trail) -> Edits:
    names = {gl.MODELVIEW: "modelview", gl.PROJECTION: "projection", gl.TEXTURE: "texture_matrix"}
    edits = {}
    for moment in trail.moments:
        if moment.step.rule in features.MATRIX_RULES and not moment.state.active_texture:
            matrix = getattr(moment.state, names[moment.state.matrix_mode]).value.T.ravel()
            name = "glMultMatrixf" if moment.step.rule == "LoadMatrix" else "glLoadMatrixf"
            if (abs(matrix) < 1e30).all():
                edits[moment.source] = [call("glLoadIdentity"), call(name, matrix)]
    return edits


def _shortened(made: Call) -> Call:
    """A position without the components that it has by default."""
    if made.name[:-2] not in ("glVertex", "glRasterPos") or made.name[-1] != "f":
        return made
    args = made.args
    while len(args) > 2 and args[-1] == (0, 0, 0, 1)[len(args) - 1]:
        args = args[:-1]
    return Call(f"{made.name[:-2]}{len(args)}f", args)


def _widened(made: Call) -> Call:
    """With an array of floats, or with indices of 32 bits."""
    given = dict(zip((each.name for each in made.command.parameters), made.args, strict=False))
    key = "pointer" if "pointer" in given else "indices"
    data = given.get(key)
    if not isinstance(data, Data) or data.dtype != DATA_TYPES.get(given.get("type", 0)):
        return made
    if key == "indices":
        given |= {"type": gl.UNSIGNED_INT, key: Data(data.values, "uint32")}
    else:
        is_scaled = made.name in ("glColorPointer", "glNormalPointer")
        values = normalized(data.values)[0] if is_scaled else data.values.astype(float)
        stride = given["stride"] // data.values.itemsize * 4
        given |= {"type": gl.FLOAT, "stride": stride, key: Data(values.clip(-1e30, 1e30), "f")}
    return call(made.name, *given.values())


def _substitutions(stream: Stream, to_plainer: bool) -> Iterator[Edits]:
    """One enumerant changes places with a plainer one; or else with either of the next two."""
    for rule, family in (*(("", each) for each in _NUMBERED), *_CHOICES):
        used = {value for made in stream for _, value in _enumerants(made, rule) if value in family}
        for old in sorted(used):
            place = family.index(old)
            for new in (
                family[:place][:2] if to_plainer else [*family[place + 1 :], *family[:place]][:2]
            ):
                edits = {i: [_swapped(made, rule, old, new)] for i, made in enumerate(stream)}
                yield edits | {0: [*_defaults_kept(old, new), *edits[0]]}
    for old in range(4):  # a texture coordinate is named in two ways
        new = 0 if to_plainer else (old + 1) % 4
        enables = (_swapped(e, "", gl.TEXTURE_GEN_S + old, gl.TEXTURE_GEN_S + new) for e in stream)
        yield {i: [_swapped(e, "TexGen", gl.S + old, gl.S + new)] for i, e in enumerate(enables)}


def _defaults_kept(old: int, new: int) -> list[Call]:
    """Light 0 starts out white, and the others black."""
    color = [float(old == gl.LIGHT0)] * 3 + [1]
    parts = (gl.DIFFUSE, gl.SPECULAR) * (gl.LIGHT0 in (old, new))
    return [call("glLightfv", new, part, color) for part in parts]


def _is_a_draw(made: Call) -> bool:
    return made.name != "glBegin" and any(e.type == "primitive" for e in made.command.parameters)


def _without_indices(made: Call) -> Call:
    given = dict(zip((each.name for each in made.command.parameters), made.args, strict=False))
    has_own = isinstance(given.get("indices"), Data)
    return call("glDrawArrays", given["mode"], 0, given["count"]) if has_own else made


def _drawn_directly(trail: Trail) -> Edits:
    """glDrawArrays of the same elements, in place of draws that find them in an object."""
    edits = {}
    for i, elements in trail.elements.items():
        made = trail.stream[i]
        is_routed = any(e.name in ("indices", "indirect", "id") for e in made.command.parameters)
        if is_routed and not any(isinstance(each, Data) for each in made.args):
            edits[i] = [call("glDrawArrays", made.args[0], elements.start, len(elements))]
    return edits


def _enumerants(made: Call, rule: str) -> Iterator[tuple[int, int]]:
    if rule in ("", made.command.rule) or (rule == "Begin" and _is_a_draw(made)):
        for i, (parameter, value) in enumerate(
            zip(made.command.parameters, made.args, strict=False)
        ):
            if parameter.type in ("enum", "primitive", "program") or parameter.name == "param":
                yield i, value


def _swapped(made: Call, rule: str, a: int, b: int) -> Call:
    others = {i: b if v == a else a for i, v in _enumerants(made, rule) if v in (a, b)}
    args = (others.get(i, value) for i, value in enumerate(made.args))
    return call(made.name, *args) if others else made
