"""Triggers of the bugs whose output is garbage, each with a rewrite that steps around it."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

from conformance.deviations import features, rewrites
from conformance.deviations.rewrites import Edits
from conformance.deviations.suspects import Rewrite, trigger
from conformance.deviations.trail import Drawn, Moment, Trail
from reference import gl
from reference.machine.rules import captures
from reference.machine.rules.evaluators import FIRST_TARGET, TARGETS
from reference.machine.rules.inert import attenuates_points
from reference.machine.steps import Values
from reference.pipeline import assembly, texgen
from reference.state.variables import State
from reference.stream import call

_FEWEST_STORED = 800  # vertices that can fill the store for those from glBegin and glEnd
Moments = Iterator[Moment]
Unit = list[Moment]  # one drawing command, or all from glBegin to glEnd

_FLUSH = call("glTranslatef", 0, 0, 0)  # compiled like any command, and without effect
_MANY_SIDED = (gl.QUADS, gl.QUAD_STRIP, gl.POLYGON)
_STRIPS = (gl.TRIANGLE_STRIP, gl.TRIANGLE_FAN, gl.QUAD_STRIP)
_CURRENT = ("color", "normal", "texcoord")


def inlined(trail: Trail, spoiled: list[Moment]) -> Edits:
    return rewrites.inlined(trail)


def spelled_out(trail: Trail, spoiled: list[Moment]) -> Edits:
    return rewrites.spelled_out(trail, [moment.call for moment in spoiled])


def is_outlined(state: State) -> bool:
    return state.polygon_mode != (gl.FILL, gl.FILL)


def draws(trail: Trail, having: Callable[[Moment, Drawn], object]) -> Moments:
    """Every moment of the draws that meet a condition."""
    units = trail.units()
    return (m for unit in units for m in unit if any(having(unit[-1], d) for d in unit[-1].drawn))


def _mode(unit: Unit) -> int | None:
    rule, args = unit[0].step.rule, unit[0].step.args
    return args[0] if rule in ("Begin", "Draw") else gl.POLYGON if rule[:4] == "Rect" else None


def gathered(trail: Trail) -> Iterator[list[Unit]]:
    """Draws in a list with no other command between them, which Mesa compiles into one."""

    def joins(unit: Unit) -> bool:
        first = unit[0]
        drawing = _mode(unit) is not None or first.step.per_vertex
        return first.listed and drawing and not first.step.rule.startswith("CallList")

    for is_joined, run in itertools.groupby(trail.units(), joins):
        if is_joined:
            yield [unit for unit in run if _mode(unit) is not None]


def _runs(trail: Trail, meets: Callable[[Unit, Unit], object]) -> Moments:
    for run in gathered(trail):
        if any(itertools.starmap(meets, itertools.pairwise(run))):
            yield from itertools.chain(*run)


def _primitives(unit: Unit) -> int:
    return sum(len(assembly.assemble(d.mode, len(d.vertices)).corners) for d in unit[-1].drawn)


@trigger("list-crash", inlined)
@trigger("list-loses-primitives", inlined)
def mixed_modes(trail: Trail) -> Moments:
    """A strip or fan of a single primitive is compiled as a separate one, which is another mode."""

    def differ(a: Unit, b: Unit) -> bool:
        lone = _mode(a) not in assembly.SEPARATE and min(_primitives(a), _primitives(b)) <= 1
        return _mode(a) != _mode(b) or lone

    return _runs(trail, differ)


@trigger("list-joins-strips", inlined)
def strip_after_strip(trail: Trail) -> Moments:
    return _runs(trail, lambda a, b: _mode(a) == _mode(b) == gl.TRIANGLE_STRIP)


@trigger("list-line-loop", inlined)
def loop_after_another_or_empty(trail: Trail) -> Moments:
    """Mesa closes the last loop of a vertex store, even one whose vertices are yet to come."""
    for run in gathered(trail):
        if any(_mode(u) == gl.LINE_LOOP and (i or not u[-1].drawn) for i, u in enumerate(run)):
            yield from itertools.chain(*run)


@trigger("list-loses-first-edge", inlined)
def loop_after_another(trail: Trail) -> Moments:
    later = (unit for run in gathered(trail) for unit in run[1:])
    return itertools.chain(*(u for u in later if u[0].step.args[:1] == (gl.LINE_LOOP,)))


@trigger("list-completes-primitives", inlined)
def incomplete_in_a_list(trail: Trail) -> Moments:
    for run in gathered(trail):
        drawn = (each for unit in run for each in unit[-1].drawn)
        if any(assembly.assemble(d.mode, len(d.vertices)).has_leftovers for d in drawn):
            yield from itertools.chain(*run)


@trigger("list-rect-twice", spelled_out)
def rectangle_executed_and_compiled(trail: Trail) -> Moments:
    rectangles = [m for m in trail.moments if m.listed and m.step.rule.startswith("Rect")]
    executed = {moment.source for moment in rectangles if moment.source == moment.call}
    return (moment for moment in rectangles if moment.source in executed)


@trigger("list-triangulates", inlined)
def outlined_in_a_list(trail: Trail) -> Moments:
    return draws(trail, lambda m, d: m.listed and d.mode in _MANY_SIDED and is_outlined(m.state))


def _flushed(trail: Trail, spoiled: list[Moment]) -> Edits:
    return {m.call: [_FLUSH, trail.stream[m.call]] for m in spoiled if m.step.rule == "RenderMode"}


@trigger("list-draws-late", _flushed)
def mode_changes_while_draws_wait(trail: Trail) -> Moments:
    """Under GL_COMPILE_AND_EXECUTE, primitives wait for the next other command that is compiled."""
    waiting: list[Moment] = []
    for unit in trail.units():
        first = unit[0]
        is_immediate = trail.stream[first.call].command.immediate and first.step.rule != "EndList"
        if (
            first.call in trail.compiled and first.call == first.source and _mode(unit) is not None
        ) or (waiting and (is_immediate or first.step.per_vertex)):
            waiting += unit
        else:
            if any(each.step.rule == "RenderMode" for each in waiting):
                yield from waiting
            waiting = []
    yield from waiting * any(each.step.rule == "RenderMode" for each in waiting)


def late_attributes(unit: Unit) -> Moments:
    """A new kind of attribute in the middle of a primitive makes Mesa start a new vertex store."""
    given = set()
    for moment in unit[1:]:
        step = moment.step
        sizes = tuple(len(arg.numbers) for arg in step.args if isinstance(arg, Values))
        kind = (step.rule, sizes, step.args[:2] if step.rule == "Material" else None)
        if step.per_vertex and step.rule != "End" and moment.vertices_so_far and kind not in given:
            yield moment
        given.add(kind)


def midway(deviation: str, rewrite: Rewrite, spoils: Callable[[Moment], object]) -> None:
    @trigger(deviation, rewrite)
    def primitives(trail: Trail) -> Moments:
        return (m for u in trail.units() if any(map(spoils, late_attributes(u))) for m in u)


def _is_short(moment: Moment) -> bool:
    return moment.step.rule in ("Color", "TexCoord") and len(moment.step.args[0].numbers) < 4


midway("loop-loses-its-start", spelled_out, lambda m: m.primitive == gl.LINE_LOOP)
midway("earlier-vertices-truncated", spelled_out, _is_short)
midway("list-attribute-midway", inlined, lambda m: m.listed)
midway("list-strip-midway", inlined, lambda m: m.listed and m.primitive == gl.TRIANGLE_STRIP)
midway("list-polygon-crash", inlined, lambda m: m.listed and m.primitive in _MANY_SIDED)
midway(
    "polygon-split-midway",
    spelled_out,
    lambda m: m.primitive == gl.POLYGON and is_outlined(m.state) and m.vertices_so_far >= 3,
)


def _is_replayed_call_by_call(unit: Unit) -> bool:
    """One such primitive changes how all of its list is drawn, and the lists that it calls."""
    inner = (m for m in unit[1:] if m.listed)
    calls_out = any(m.step.rule.startswith(("Eval", "CallList")) for m in inner)
    return calls_out or any(each.listed for each in late_attributes(unit))


@trigger("list-loop-misses-start", inlined)
def loop_in_a_replayed_list(trail: Trail) -> Moments:
    calls = {unit[0].call for unit in trail.units() if _is_replayed_call_by_call(unit)}
    return draws(trail, lambda m, d: m.listed and d.mode == gl.LINE_LOOP and m.call in calls)


@trigger("list-callee-crash", inlined)
def undefined_callee_in_a_primitive(trail: Trail) -> Moments:
    defined, ends, name, is_inside, is_bad = set(), set(), None, False, False
    for i, made in enumerate(trail.stream):
        if made.name == "glNewList":
            name, is_bad = made.args[0], False
        elif made.name == "glEndList":
            defined.add(name)
            ends |= {i} if is_bad else set()
        elif made.name in ("glBegin", "glEnd"):
            is_inside = made.name == "glBegin"
        elif made.name == "glCallList" and is_inside and i in trail.compiled:
            is_bad |= made.args[0] not in defined
    return (moment for moment in trail.moments if moment.call in ends)


def _read_one_by_one(array_type: str, trail: Trail) -> Moments:
    """Compiling a draw into a list reads its arrays element by element too."""
    for unit in trail.units():
        read = (m.source for m in unit if m.step.rule == "Element" or (m.listed and m.drawn))
        pointers = (each for source in read for each in trail.pointers.get(source, ()))
        if any(array_type == ("bgra" if each.is_bgra else each.dtype) for each in pointers):
            yield from unit


trigger("half-float-element", spelled_out)(partial(_read_one_by_one, "float16"))
trigger("bgra-element", spelled_out)(partial(_read_one_by_one, "bgra"))


@trigger("captured-by-stride", spelled_out)
def captured_with_another_stride(trail: Trail) -> Moments:
    for moment in trail.moments:
        if moment.drawn and trail.stream[moment.call].name.startswith("glDrawTransformFeedback"):
            for first in trail.pointers[moment.call][:1]:
                yield from [moment] * (first.step != captures.VERTEX_BYTES)


def _taken_out(trail: Trail, spoiled: list[Moment]) -> Edits:
    return features.without(trail, {moment.source for moment in spoiled})


@trigger("draws-without-positions", _taken_out)
def without_positions(trail: Trail) -> Moments:
    return (m for m in trail.moments if m.step.rule == "Draw" and "position" not in m.step.args[1])


@trigger("fixed-function-crash")
def more_than_position(trail: Trail) -> Moments:
    attenuations = (i for i, each in enumerate(trail.stream) if attenuates_points(each))
    first_attenuation = next(attenuations, len(trail.stream))

    def computes(moment: Moment, drawn: Drawn) -> object:
        state = moment.state
        generates = state.textured and texgen.enabled_modes(state)
        attenuates = moment.call > first_attenuation
        in_pass = moment.render_mode != gl.RENDER and not state.shader
        return in_pass and (generates or attenuates or {gl.LIGHTING, gl.FOG} & state.enabled)

    return draws(trail, computes)


@trigger("edge-flag-strips")
def flags_in_outlined_strips(trail: Trail) -> Moments:
    def hides_edges(moment: Moment, drawn: Drawn) -> bool:
        flagged = not drawn.vertices.tables["edge_flag"][:, 0].all()
        return flagged and drawn.mode in _STRIPS and is_outlined(moment.state)

    return draws(trail, hides_edges)


@trigger("back-material-varies")
def back_material_alone(trail: Trail) -> Moments:
    was_set = False
    for unit in trail.units():
        state, first = unit[-1].state, unit[0].step
        was_set &= first.rule != "RenderMode"
        was_set |= any(m.step.rule == "Material" and m.step.args[0] == gl.BACK for m in unit)
        face, tracked = state.color_material
        tracks = gl.COLOR_MATERIAL in state.enabled and face == gl.BACK and tracked != gl.EMISSION
        if (tracks or was_set) and state.two_side:
            yield from unit


def spoils_current(
    deviation: str, causes: Callable[[Trail], Iterator[tuple[int, set[str]]]]
) -> None:
    """``causes`` gives the number of each moment after which these values are not to be trusted."""

    def set_again(trail: Trail, spoiled: list[Moment]) -> Edits:
        found = [(trail.moments[number], names) for number, names in causes(trail)]
        if any(moment.listed for moment, _ in found):
            return rewrites.inlined(trail)
        return {
            m.call: [trail.stream[m.call], *rewrites.current_values(m.state, sorted(names))]
            for m, names in found
        }

    @trigger(deviation, set_again)
    def until_set_again(trail: Trail) -> Moments:
        starts, number = dict(causes(trail)), 0
        spoiled: dict[str, object] = {}  # the state's objects at the time
        for unit in trail.units():
            is_spoiled = bool(spoiled)
            for moment in unit:
                names = starts.get(number, set())
                if (
                    spoiled.keys() - {"raster"} and moment.step.rule in ("RasterPos", "WindowPos")
                ) or ("raster" in spoiled and moment.step.rule == "Bitmap"):
                    names = {"raster"}
                state = vars(moment.state)
                spoiled = {name: old for name, old in spoiled.items() if state[name] is old}
                spoiled |= {name: state[name] for name in names}
                is_spoiled, number = is_spoiled or bool(spoiled), number + 1
            yield from unit * is_spoiled


def _evaluated(trail: Trail) -> Iterator[tuple[int, set[str]]]:
    for number, moment in enumerate(trail.moments):
        if moment.step.rule.startswith("Eval"):
            maps = (e for first in FIRST_TARGET.values() for e in enumerate(TARGETS, first))
            mapped = {name for target, (name, _) in maps if target in moment.state.enabled}
            yield number, mapped - {"position"}


def _popped(trail: Trail) -> Iterator[tuple[int, set[str]]]:
    for number, (before, moment) in enumerate(itertools.pairwise(trail.moments), 1):
        if moment.step.rule == "PopAttrib":
            old, new = vars(before.state), vars(moment.state)
            yield number, {name for name in _CURRENT if old[name] != new[name]}


def _left_by_a_list(trail: Trail) -> Iterator[tuple[int, set[str]]]:
    set_between = False
    for number, moment in enumerate(trail.moments):
        rule = moment.step.rule
        if not moment.listed:
            set_between = False
        elif rule == "Draw" or (moment.primitive is None and rule.lower() in _CURRENT):
            set_between = True
        elif rule == "End" and (set_between or not moment.vertices_so_far):
            yield number, set(_CURRENT)


spoils_current("evaluator-spoils-current", _evaluated)
spoils_current("pop-keeps-current", _popped)
spoils_current("list-spoils-current", _left_by_a_list)


def _inner_pushes(trail: Trail) -> Iterator[tuple[Moment, Moment, int]]:
    """Each push and pop inside a push of more groups, and the number of the outer one's pop."""
    stack: list[tuple[Moment, list[tuple[Moment, Moment]]]] = []
    for number, moment in enumerate(trail.moments):
        if moment.step.rule == "PushAttrib":
            stack.append((moment, []))
        elif moment.step.rule == "PopAttrib" and stack:
            push, inner = stack.pop()
            for pair in inner:
                if push.step.args[0] & ~pair[0].step.args[0]:
                    yield *pair, number
            for _, outer in stack:
                outer.append((push, moment))


def _not_nested(trail: Trail, spoiled: list[Moment]) -> Edits:
    return {m.source: () for push, pop, _ in _inner_pushes(trail) for m in (push, pop)}


@trigger("nested-pop-forgets", _not_nested)
def after_a_nested_pop(trail: Trail) -> Moments:
    first = min((number for _, _, number in _inner_pushes(trail)), default=len(trail.moments))
    return iter(trail.moments[first:])


def _finished(trail: Trail, spoiled: list[Moment]) -> Edits:
    last = len(trail.stream) - 1
    return {last: [trail.stream[last], call("glFinish")]}


@trigger("destroy-with-bitmap", _finished)
def bitmaps_left_undrawn(trail: Trail) -> Moments:
    return (m for m in trail.moments if m.step.rule == "Bitmap" and m.render_mode == gl.RENDER)


@trigger("destroy-with-vertices", _finished)
def vertices_left_undrawn(trail: Trail) -> Moments:
    return (m for m in trail.moments if m.step.rule == "Vertex" and m.render_mode == gl.RENDER)


@trigger("destroy-hangs", _finished)
def rendering_left_unfinished(trail: Trail) -> Moments:
    drawing = (m for m in trail.moments if m.drawn or m.step.rule.endswith(("Pixels", "Bitmap")))
    return (moment for moment in drawing if moment.render_mode == gl.RENDER)


def as_mode(mode: int) -> Rewrite:
    def rewrite(trail: Trail, spoiled: list[Moment]) -> Edits:
        begun = (m for m in spoiled if m.step.rule == "Begin")
        return {m.source: [call("glBegin", mode)] for m in begun} or spelled_out(trail, spoiled)

    return rewrite


@trigger("long-loop-extra", as_mode(gl.LINE_STRIP))
def late_loops(trail: Trail) -> Moments:
    """Where the store is full depends on the draws before, and on their attributes."""
    many = trail.vertex_total >= _FEWEST_STORED
    return draws(trail, lambda _, drawn: many and drawn.mode == gl.LINE_LOOP)


@trigger("long-polygon-split", as_mode(gl.LINE_STRIP))
def late_outlines(trail: Trail) -> Moments:
    def may_be_split(last: Moment, drawn: Drawn) -> bool:
        return drawn.mode == gl.POLYGON and last.step.rule == "End" and is_outlined(last.state)

    return draws(trail, may_be_split) if trail.vertex_total >= _FEWEST_STORED else iter(())


def _parameter_buffers(trail: Trail) -> dict[int, int]:
    """The one that is bound, at each indirect draw that should not read it."""
    bound, found = 0, {}
    for index, each in enumerate(trail.stream):
        if each.name == "glBindBuffer" and each.args[0] == gl.PARAMETER_BUFFER:
            bound = each.args[1]
        elif bound and each.name.endswith("Indirect"):
            found[index] = bound
    return found


def _unbound(trail: Trail, spoiled: list[Moment]) -> Edits:
    bind = partial(call, "glBindBuffer", gl.PARAMETER_BUFFER)
    buffers = _parameter_buffers(trail)
    return {i: (bind(0), trail.stream[i], bind(buffer)) for i, buffer in buffers.items()}


@trigger("parameter-buffer-crash", _unbound)
def beside_a_parameter_buffer(trail: Trail) -> Moments:
    buffers = _parameter_buffers(trail)
    return (moment for moment in trail.moments if moment.call in buffers)
