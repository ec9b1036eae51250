"""Signatures of commands that Mesa carries out in another way."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from conformance.deviations.signature import SignedInterpreter, calls, draws, steps
from reference import gl
from reference.machine.context import Context
from reference.machine.rules import modes
from reference.machine.steps import Step
from reference.permitted.expectation import Binding, Raised, SelectionPass
from reference.pipeline.draw import Origin
from reference.state.variables import State
from reference.state.vertices import Vertices
from reference.stream import Call

Rightly = Callable[[], None]
Drawn = tuple[int, Vertices] | None


def _raise(context: Context, code: int, clause: str = "error.none") -> None:
    context.expectation.events.append(Raised(context.call, frozenset({code}), (clause,)))


@steps("bad-mode-rewinds", ["RenderMode"])
def bad_mode_rewinds(context: Context, step: Step, rightly: Rightly) -> bool:
    old = context.current_pass
    if step.args[0] in modes.MODES or old is None:
        return False
    rightly()
    if isinstance(old, SelectionPass):
        context.names = ()
        group = context.hit_group_type(context.call, (), context.primitives_type)
        context.current_pass = replace(old, groups=[group])
    else:
        context.current_pass = replace(old, items=[])
    passes = context.expectation.passes
    if passes and passes[-1] is old:
        passes[-1] = context.current_pass
    return True


@steps("failed-entry-switches-mode", ["RenderMode"])
def failed_entry_switches_mode(context: Context, step: Step, rightly: Rightly) -> bool:
    (asked,) = step.args
    if asked not in (gl.FEEDBACK, gl.SELECT) or asked in context.bindings:
        return False
    context.expectation.needs_new_context = True
    clause = "error.no-buffer" if asked == gl.FEEDBACK else "select.buffer-errors"
    _raise(context, gl.INVALID_OPERATION, clause)
    context.bindings[asked] = Binding(context.call, 0)  # as if an empty array had been given
    modes.change_mode(context, asked)
    del context.bindings[asked]
    context.expectation.passes.pop()  # it is no pass to the specification, so any result is right
    return True


@steps("size-zero", ["RenderMode"])
def size_zero(context: Context, step: Step, rightly: Rightly) -> bool:
    binding = context.bindings.get(step.args[0])
    if not binding or binding.size:
        return False
    _raise(context, gl.INVALID_OPERATION)
    rightly()
    return True


@steps("empty-copy-pixels", ["CopyPixels"])
def empty_copy_pixels(context: Context, step: Step, rightly: Rightly) -> bool:
    return context.mode == gl.FEEDBACK and min(step.args[2:4]) == 0


@calls("list-empty-bitmap", "glBitmap")
def list_empty_bitmap(context: Context, call: Call) -> bool:
    if context.lists.open is None or min(call.args[:2]) > 0:
        return False
    _raise(context, gl.OUT_OF_MEMORY)
    return True


@steps("mesh-initial-grid", ["EvalMesh1", "EvalMesh2"])
def mesh_initial_grid(context: Context, step: Step, rightly: Rightly) -> bool:
    """Until glMapGrid is called, a mesh's step is zero."""
    name = f"grid{step.rule[-1]}"
    initial = getattr(State, name)
    if getattr(context.state, name) is not initial:
        return False
    setattr(context.state, name, ((1, 0.0, 0.0),) * len(initial))
    rightly()
    setattr(context.state, name, initial)
    return True


@draws("mesh-of-triangles")
def mesh_of_triangles(context: SignedInterpreter, mode: int, vertices: Vertices) -> Drawn:
    fills_a_mesh = context.rule == "EvalMesh2" and mode == gl.QUAD_STRIP
    return (gl.TRIANGLE_STRIP, vertices) if fills_a_mesh else None


@draws("auto-normal-normalized")
def auto_normal_normalized(context: Context, mode: int, vertices: Vertices) -> Drawn:
    state = context.state
    if not (
        state.shader and gl.AUTO_NORMAL in state.enabled and Origin.EVALUATOR in context.origin
    ):
        return None
    unit = vertices["normal"].unit()
    table = np.column_stack([unit.value, unit.error.max(1)])
    return mode, replace(vertices, tables={**vertices.tables, "normal": table})


@draws("rect-as-quad")
def rect_as_quad(context: Context, mode: int, vertices: Vertices) -> Drawn:
    state = context.state
    colors_vary = gl.LIGHTING in state.enabled or state.shader
    shows = state.shade_model == gl.FLAT and colors_vary and context.mode == gl.FEEDBACK
    return (gl.QUADS, vertices) if shows and Origin.RECTANGLE in context.origin else None


@steps("failed-name-writes-hit", ["PopName", "PushName"])
def failed_name_writes_hit(context: Context, step: Step, rightly: Rightly) -> bool:
    current, names = context.current_pass, context.names
    limit = 0 if step.rule == "PopName" else context.capabilities.max_name_depth
    if len(names) != limit or not isinstance(current, SelectionPass):
        return False
    rightly()
    current.groups.append(context.hit_group_type(context.call, names, context.primitives_type))
    return True
