"""What a stream has in it, in the words that a finding's essentials are given in."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from conformance.deviations import rewrites
from conformance.deviations.rewrites import Edits
from conformance.deviations.trail import Trail
from conformance.judge import Discrepancy
from reference import gl
from reference.api import enums
from reference.calls_format import format_argument
from reference.permitted.expectation import Expectation, Raised
from reference.pipeline import assembly
from reference.stream import Call, Stream, call
from reports.analysis.essentials import (
    BEHIND,
    BETWEEN_DRAWS,
    CLIPPED,
    HOMOGENEOUS,
    LARGE,
    MANY_SIDED,
    MATRIX,
    MID_PASS,
    TIGHT,
)

Features = dict[str, list[int]]  # each with the calls that have it

ROOMY, USUAL_SIZE = 4096, 256  # values in an array; a reduced case has one of these if it can
_FACTS = {  # of one discrepancy, by the clauses that apply to it
    CLIPPED: {"clip.point", "clip.line", "clip.polygon", "select.clip"},
    BEHIND: {"clip.behind-eye"},
    LARGE: {"state.large-pass"},
}
MATRIX_RULES = (
    *("Translate", "Scale", "Rotate", "Ortho", "Frustum", "LoadMatrix", "MultMatrix"),
    *("LoadTransposeMatrix", "MultTransposeMatrix"),
)
FRAME = ("glFeedbackBuffer", "glSelectBuffer", "glRenderMode")
OUTPUT = re.compile(
    r"gl(Begin$|Rect|Draw(?!Buffer)|MultiDraw|EvalMesh|Bitmap|CopyPixels|PassThrough|CallList"
    r"|(Push|Pop|Load|Init)Name)"
)
_POINTED = {
    "glVertexPointer": gl.VERTEX_ARRAY,
    "glColorPointer": gl.COLOR_ARRAY,
    "glNormalPointer": gl.NORMAL_ARRAY,
    "glIndexPointer": gl.INDEX_ARRAY,
    "glTexCoordPointer": gl.TEXTURE_COORD_ARRAY,
    "glEdgeFlagPointer": gl.EDGE_FLAG_ARRAY,
}
_SWITCHING_ARRAYS = (
    *("glPopClientAttrib", "glBindVertexArray", "glInterleavedArrays", "glClientActiveTexture"),
)
_NUMBERED = re.compile(r"(GL_LIGHT|GL_CLIP_PLANE|GL_TEXTURE|GL_TEXTURE_GEN_)(\d+|[STRQ])")
_CONSTANTS = {0, 1, *(value for value in enums.USED.values() if value > gl.NEVER)}
_PLAIN_CHOICES = (
    *("GL_MODELVIEW", "GL_PROJECTION", "GL_RENDER", "GL_FLOAT", "GL_UNSIGNED_INT"),
    *("GL_STATIC_DRAW", "GL_FRONT_AND_BACK"),
)
_ENTERED = {gl.FEEDBACK: "feedback", gl.SELECT: "selection"}


def stem_of(made: Call) -> str:
    """The name that all spellings of a command share."""
    rule = made.command.rule
    stem = "gl" + {"Rectv": "Rect", "EdgeFlagv": "EdgeFlag"}.get(rule, rule)
    return stem if made.name.startswith(stem) else made.name


def is_plainly_spelled(made: Call) -> bool:
    command, suffix = made.command, made.name.removeprefix(stem_of(made)).lstrip("1234")
    if command.component and command.leading and command.rule != "MultiTexCoord":
        takes_constants = command.rule not in ("Light", "Material")
        is_constant = suffix == "i" and takes_constants and made.args[-1] in _CONSTANTS
        return suffix in ("f", "fv") or is_constant
    return suffix in ("", "f") or made.name == "glGetIntegerv"


def _of_arguments(made: Call) -> Iterator[str]:
    stem = stem_of(made)
    for i, (parameter, value) in enumerate(zip(made.command.parameters, made.args, strict=False)):
        if parameter.type == "sizei" and value < (parameter.name != "stride"):
            yield f"{stem}({parameter.name} {'<' if value else '='} 0)"
        elif (stem, parameter.name, value) == ("glColorPointer", "size", gl.BGRA):
            yield f"{stem}(GL_BGRA)"
        elif parameter.type == "boolean" and max(value if parameter.is_array else [value]) > 1:
            yield f"{stem}(a true value other than 1)"
        elif parameter.type == "primitive":
            yield name if (name := format_argument(made, i))[:2] != "0x" else f"{stem}(unknown)"
            yield from [MANY_SIDED] * (value in (gl.QUADS, gl.QUAD_STRIP, gl.POLYGON))
        elif parameter.type in ("enum", "program") or parameter.name == "param":
            name = format_argument(made, i).replace("CLIP_DISTANCE", "CLIP_PLANE")
            if numbered := _NUMBERED.fullmatch(name):
                yield from (name, f"{stem}({numbered[1]}i)")
            elif name in _PLAIN_CHOICES:
                continue
            elif name.startswith(("GL_", "SHADER")):
                yield f"{stem}({name})"
            elif parameter.type == "enum":
                yield f"{stem}(unknown)"


@lru_cache(maxsize=4096)
def _of_call(made: Call) -> tuple[str, ...]:
    rule, stem = made.command.rule, stem_of(made)
    found = list(_of_arguments(made))
    if rule not in ("Enable", "Disable", "Vertex", "Begin", "End", "EndList", "MatrixMode"):
        found.append(stem)
    found += ["glDisable"] * (rule == "Disable") + [made.name] * (not is_plainly_spelled(made))
    found += [stem.removesuffix("Pointer")] * (stem in _POINTED and rule != "VertexPointer")
    found += [MATRIX] * (rule in MATRIX_RULES)
    found += [TIGHT] * (made.name in FRAME[:2] and USUAL_SIZE != made.args[0] in range(1, ROOMY))
    if rule in ("Vertex", "RasterPos") and "4" in made.name:
        values = made.args[0] if made.name.endswith("v") else made.args
        found += [HOMOGENEOUS] * (values[3] != 1)
    return (*found, *[HOMOGENEOUS] * (rule == "VertexPointer" and made.args[0] == 4))


def features_of(stream: Stream, expectation: Expectation | None = None) -> Features:
    found: Features = defaultdict(list)
    for event in expectation.events if expectation else ():
        if isinstance(event, Raised) and not event.optional:
            found[f"a {stem_of(stream[event.call])} that must fail"].append(event.call)
    failed = {i for calls in found.values() for i in calls}
    in_primitive = in_list = has_drawn = False
    mode = ""
    for i, made in enumerate(stream):
        command, stem = made.command, stem_of(made)
        own = list(_of_call(made))
        is_output = bool(OUTPUT.match(made.name))
        if in_primitive and (not command.per_vertex or command.rule in ("Material", "CallList")):
            own.append(f"{stem} between glBegin and glEnd")
        elif not command.per_vertex or is_output:
            if in_list:
                is_telling = made.name in FRAME or not (command.immediate or command.client)
                own += [f"{stem} in a list"] * (is_telling and stem not in ("glBegin", "glEndList"))
            elif is_output or made.name in FRAME or made.name.startswith("glGet"):
                leaves = made.args == (gl.RENDER,) or (not mode and not is_output)
                is_usual = leaves or (mode and made.name == "glBegin")
                own += [f"{stem} in {mode or 'GL_RENDER'} mode"] * (not is_usual)
                is_unheeded = stem.endswith(("Name", "Names")) and mode != "selection"
                own += [f"{stem} outside selection mode"] * is_unheeded
            elif mode and not command.client:
                own += [MID_PASS, BETWEEN_DRAWS][: 1 + (has_drawn and "Pos" not in stem)]
        has_drawn = made.name != "glRenderMode" and (has_drawn or is_output)
        for feature in dict.fromkeys(own):
            found[feature].append(i)
        if made.name == "glRenderMode" and made.args[0] in (*_ENTERED, gl.RENDER):
            mode = mode if in_primitive or i in failed else _ENTERED.get(made.args[0], "")
        in_primitive = made.name == "glBegin" or (in_primitive and made.name != "glEnd")
        in_list = made.name == "glNewList" or (in_list and made.name != "glEndList")
    return dict(found)


def facts_of(discrepancy: Discrepancy) -> set[str]:
    return {fact for fact, clauses in _FACTS.items() if clauses.intersection(discrepancy.clauses)}


def unit_of(stream: Stream, first: int) -> range:
    """One call; or from a glBegin to its glEnd."""
    if stream[first].name != "glBegin" or stream[first].args[0] not in assembly.MODES:
        return range(first, first + 1)
    ends = (i for i in range(first, len(stream)) if stream[i].name == "glEnd")
    return range(first, next(ends, len(stream) - 1) + 1)


def with_room(made: Call) -> Call:
    is_tight = TIGHT in _of_call(made) or (made.name in FRAME[:2] and not made.args[0])
    return Call(made.name, (made.args[0] + 4 * ROOMY, *made.args[1:])) if is_tight else made


def without(trail: Trail, calls: Iterable[int]) -> Edits:
    """These calls taken out. A list is inlined instead, and a tight array is given room."""
    stream, chosen = trail.stream, list(calls)
    if any(stream[i].name in rewrites.LIST_CALLS for i in chosen):
        return rewrites.inlined(trail)
    if all(TIGHT in _of_call(stream[i]) for i in chosen):
        return {i: [with_room(stream[i])] for i in chosen}
    edits: dict[int, Sequence[Call]] = {each: () for i in chosen for each in unit_of(stream, i)}
    for name in _POINTED.keys() & {stream[i].name for i in chosen}:
        edits |= _disabled_meanwhile(stream, name, set(chosen))
    return edits


def _disabled_meanwhile(stream: Stream, pointer: str, gone: set[int]) -> dict[int, Sequence[Call]]:
    """An array is off while its pointer is one that is gone. Its other pointers stay in use."""
    enable, disable = (call(f"gl{e}ClientState", _POINTED[pointer]) for e in ("Enable", "Disable"))
    kept = [i for i, each in enumerate(stream) if each.name == pointer and i not in gone]
    if not kept or any(each.name in _SWITCHING_ARRAYS for each in stream):
        return {i: () for i, each in enumerate(stream) if each == enable}
    edits: dict[int, Sequence[Call]] = {}
    is_wanted = is_gone = False
    for i, made in enumerate(stream):
        if made.name == pointer:
            was_gone, is_gone = is_gone, i in gone
            if is_wanted and is_gone != was_gone:
                edits[i] = [disable] if is_gone else [made, enable]
        elif made in (enable, disable):
            is_wanted = made == enable
            edits |= {i: ()} if is_wanted and is_gone else {}
    return edits
