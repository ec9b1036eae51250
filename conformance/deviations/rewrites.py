"""Other ways to write a stream: to step around a bug, or to see what a failure needs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from conformance.deviations.trail import Trail
from reference import gl
from reference.bounds.numbers import Floats
from reference.state.variables import Materials, State
from reference.state.vertices import CURRENT, Vertices
from reference.stream import Call, Stream, call

Edits = Mapping[int, Sequence[Call]]  # what comes in the place of some calls

LIST_CALLS = ("glNewList", "glEndList", "glCallList", "glCallLists")
_SETTERS = {
    "color": "glColor4f",
    "index": "glIndexf",
    "normal": "glNormal3f",
    "texcoord": "glTexCoord4f",
    "edge_flag": "glEdgeFlag",
    "position": "glVertex4f",
}
_MATERIALS = {
    "ambient": gl.AMBIENT,
    "diffuse": gl.DIFFUSE,
    "specular": gl.SPECULAR,
    "emission": gl.EMISSION,
    "shininess": gl.SHININESS,
    "indexes": gl.COLOR_INDEXES,
}


class Rewritten(NamedTuple):
    stream: Stream
    origins: list[int]  # for each call, the one that it stands for


def edited(stream: Stream, edits: Edits) -> Rewritten:
    pairs = [(new, i) for i, old in enumerate(stream) for new in edits.get(i, (old,))]
    return Rewritten(tuple(new for new, _ in pairs), [i for _, i in pairs])


def setting(name: str, row: Iterable[float]) -> Call:
    """The call that gives an attribute. As in the model, the row ends with its error bound."""
    *values, _ = row
    return call(_SETTERS[name], *([values[0] != 0] if name == "edge_flag" else values))


def current_values(state: State, names: Iterable[str]) -> list[Call]:
    return [setting(name, getattr(state, name)) for name in names]


def materials(wanted: Materials, *others: Materials) -> Iterator[Call]:
    """Calls for each property of the wanted materials that any of the others has otherwise."""
    for side, face in enumerate((gl.FRONT, gl.BACK)):
        for name, parameter in _MATERIALS.items():
            value = getattr(wanted[side], name)
            if any(getattr(other[side], name) != value for other in others):
                yield call("glMaterialfv", face, parameter, value[:-1])


def _elements(tables: Mapping[str, Floats], names: Iterable[str], i: int) -> list[Call]:
    return [setting(name, tables[name][i % len(tables[name])].tolist()) for name in names]


def in_full(mode: int, vertices: Vertices, before: State) -> list[Call]:
    """One primitive, call by call. Each vertex has all the attributes that any has, in full."""
    tables = vertices.tables
    given = [name for name in CURRENT if (tables[name][:, :-1] != getattr(before, name)[:-1]).any()]
    made, numbers = [call("glBegin", mode)], vertices.material_numbers
    for i in range(len(vertices)):
        own = vertices.materials[numbers[i % len(numbers)]]
        made += materials(own, before.materials, *vertices.materials)
        made += _elements(tables, [*given, "position"], i)
    return [*made, call("glEnd")]


def inlined(trail: Trail) -> Edits:
    """Without display lists: each command stands where it was executed."""
    stream = trail.stream
    edits: dict[int, list[Call]] = {i: [] for i in trail.compiled}
    edits |= {i: [] for i, each in enumerate(stream) if each.name in LIST_CALLS}
    for moment in trail.moments:
        rule, args = moment.step.rule, moment.step.args
        if not moment.listed or stream[moment.source].name in LIST_CALLS:
            continue
        made = edits[moment.call]
        if rule == "Element":  # the arrays may have changed since it was compiled
            made += [setting(name, args[0][name]) for name in _SETTERS if name in args[0]]
        elif rule == "Draw":
            names = [name for name in _SETTERS if name in args[1]]
            count = len(args[1].get("position", ()))
            elements = [each for i in range(count) for each in _elements(args[1], names, i)]
            made += [call("glBegin", args[0]), *elements, call("glEnd")]
        else:
            made.append(stream[moment.source])
    return edits


def spelled_out(trail: Trail, calls: Iterable[int]) -> Edits:
    """The primitives that these calls are part of, each drawn in full between glBegin and glEnd."""
    wanted, moments = set(calls), trail.moments
    is_listed = any(moment.listed for moment in moments if moment.call in wanted)
    of_lists = dict(inlined(trail)) if is_listed else {}
    edits: dict[int, list[Call]] = defaultdict(list)
    states: dict[int, State] = {}  # before each call
    for before, moment in zip([trail.initial, *(m.state for m in moments)], moments, strict=False):
        states.setdefault(moment.call, before)
        for drawn in moment.drawn:
            own = range(drawn.call, moment.call + 1)
            if not wanted.isdisjoint(own) and of_lists.keys().isdisjoint(own):
                edits.update({i: [] for i in own[1:]})
                edits[drawn.call] += in_full(drawn.mode, drawn.vertices, states[drawn.call])
                edits[drawn.call] += _left_current(moment.state, drawn.vertices)
    return {**of_lists, **edits}


def _left_current(state: State, vertices: Vertices) -> list[Call]:
    """What was set after the last vertex, or was current before an evaluator gave its own."""
    last = {name: tuple(vertices.tables[name][-1, :-1]) for name in CURRENT}
    names = [name for name in CURRENT if last[name] != getattr(state, name)[:-1]]
    own = vertices.materials[vertices.material_numbers[-1]]
    return [*current_values(state, names), *materials(state.materials, own)]
