"""The render modes, their arrays, markers, names and queries (5.2, 5.3)."""

from dataclasses import replace

from reference import gl, grammar
from reference.api import enums
from reference.bounds.outputs import Columns, Marker
from reference.errors import GLError, Refused
from reference.machine.context import Context
from reference.machine.rules import inert
from reference.machine.rules.registry import modelled, rule
from reference.permitted import applicable, aspects
from reference.permitted.expectation import (
    Binding,
    ErrorQuery,
    FeedbackPass,
    Returns,
    SelectionPass,
    Single,
)

MAX_ARRAY_VALUES = 1 << 27  # of all the output arrays of one stream together
MAX_ARRAYS = 512
MODES = (gl.RENDER, gl.FEEDBACK, gl.SELECT)
# Their answers are not judged. Lists of formats are left out: they may have any length.
_OTHER_QUERIES = {
    value for name, value in enums.VALUES.items() if not name.endswith(("_FORMATS", "_EXTENSIONS"))
} - {gl.RENDER_MODE, gl.NAME_STACK_DEPTH}


def _fail_on(*errors: tuple[bool, int, str]) -> None:
    if applicable := [(code, clause) for applies, code, clause in errors if applies]:
        raise GLError(*(code for code, _ in applicable), clause=applicable[0][1])


def _while_compiling(context: Context, mode: int) -> tuple[str, ...]:
    clause = "select.lists" if mode == gl.SELECT else "list.immediate"
    return (clause,) * (context.lists.open is not None)


def _bind(context: Context, mode: int, size: int, feedback_type: int = gl.TYPE_2D) -> None:
    clauses = _while_compiling(context, mode)
    if mode in context.bindings and mode == gl.FEEDBACK:
        clauses += ("mode.rebind",)
    if size == 0:
        clauses += ("overflow.size-zero" if mode == gl.FEEDBACK else "select.size-zero",)
    context.bindings[mode] = Binding(context.call, size, feedback_type, clauses)


@rule("KeepAddress")
def keep_address(context: Context) -> None:
    context.keeps_address_for = context.call + 1


def _reserve(context: Context, mode: int, size: int, is_right: bool) -> None:
    is_kept = context.keeps_address_for == context.call
    if is_kept and not (is_right and 0 <= size <= context.array_room.get(mode, -1)):
        raise Refused(
            "an address is kept only by a call that succeeds, with a size that fits there"
        )
    if not is_kept:
        context.array_room = context.array_room | {mode: max(size, 0)}
    context.array_total += max(size, 0)
    context.array_count += 1
    if context.array_count > MAX_ARRAYS:
        raise Refused(f"the stream gives more than {MAX_ARRAYS} output arrays")
    if context.array_total > MAX_ARRAY_VALUES:
        raise Refused(f"the output arrays hold more than {MAX_ARRAY_VALUES:,} values in all")


@rule("FeedbackBuffer")
def feedback_buffer(context: Context, size: int, feedback_type: int) -> None:
    is_right = feedback_type in grammar.TYPES and context.mode != gl.FEEDBACK
    _reserve(context, gl.FEEDBACK, size, is_right)
    _fail_on(
        (feedback_type not in grammar.TYPES, gl.INVALID_ENUM, "error.bad-type"),
        (size < 0, gl.INVALID_VALUE, "error.negative-size"),
        (context.mode == gl.FEEDBACK, gl.INVALID_OPERATION, "error.rebind"),
    )
    _bind(context, gl.FEEDBACK, size, feedback_type)


@rule("SelectBuffer")
def select_buffer(context: Context, size: int) -> None:
    _reserve(context, gl.SELECT, size, context.mode != gl.SELECT)
    _fail_on(
        (size < 0, gl.INVALID_VALUE, "select.buffer-errors"),
        (context.mode == gl.SELECT, gl.INVALID_OPERATION, "select.buffer-errors"),
    )
    _bind(context, gl.SELECT, size)


@rule("RenderMode")
def render_mode(context: Context, mode: int) -> None:
    unbound = mode in MODES and mode != gl.RENDER and mode not in context.bindings
    no_buffer = "error.no-buffer" if mode == gl.FEEDBACK else "select.buffer-errors"
    _fail_on(
        (mode not in MODES, gl.INVALID_ENUM, "error.bad-mode"),
        (unbound, gl.INVALID_OPERATION, no_buffer),
    )
    change_mode(context, mode)


def change_mode(context: Context, mode: int) -> None:
    previous = context.mode

    def transition(of: int) -> tuple[str, ...]:
        again = ("mode.reentry" if of == gl.FEEDBACK else "select.reentry",) * (previous == mode)
        switch = ("select.switch",) * ({previous, mode} == {gl.FEEDBACK, gl.SELECT})
        return _while_compiling(context, of) + switch + again

    if finished := context.current_pass:
        finished.end = context.call
        during = [*context.pass_history, *context.history]
        if isinstance(finished, SelectionPass):
            own = [clause for clause in during if clause.startswith("select.")]
            during = own + list(applicable.in_selection(during))
        else:
            during = [clause for clause in during if not clause.startswith("select.")]
        finished.clauses = tuple(dict.fromkeys((*transition(previous), *finished.clauses, *during)))
    if context.names:
        context.history["select.stack-cleared"] = None
    context.mode, context.names, context.current_pass, context.pass_history = mode, (), None, {}
    binding = context.bindings.get(mode)
    if binding is None:
        return
    start = (context.call, binding.call, binding.size, None, transition(mode) + binding.clauses)
    if mode == gl.FEEDBACK:
        layout = grammar.Layout.of(binding.type, context.capabilities.color_size)
        context.current_pass = FeedbackPass(
            *start,
            type=binding.type,
            layout=layout,
            primitives_type=context.primitives_type,
            may_split=context.capabilities.may_skip_xy_clipping,
        )
        if "mode.rebind" not in binding.clauses:  # the next pass may use the same array again
            context.bindings[mode] = replace(binding, clauses=(*binding.clauses, "mode.rebind"))
    else:
        context.current_pass = SelectionPass(*start)
        _set_names(context, ())
    context.expectation.passes.append(context.current_pass)


@rule("PassThrough")
def pass_through(context: Context, token: float) -> None:
    if not isinstance(context.current_pass, FeedbackPass):
        context.note_output_outside_feedback()
        return
    route = tuple(c for c in context.clauses_in_force() if c.startswith("list."))
    clauses = {aspects.RECORD: (*route, "token.pass-through", "marker.order", "marker.value")}
    context.current_pass.items.append(Single(context.call, [Marker(token)], Columns(), clauses))


def _set_names(context: Context, names: tuple[int, ...], clause: str = "select.names") -> None:
    """Changing the stack ends a group of hits, and so writes their record."""
    context.names = names
    if isinstance(context.current_pass, SelectionPass):
        context.note_selection("select.when-written")
        group = context.hit_group_type(context.call, names, context.primitives_type)
        group.context = (clause,) * bool(names)
        context.current_pass.groups.append(group)


def _selecting(context: Context) -> bool:
    if context.mode != gl.SELECT:
        context.history["select.outside"] = None
    return context.mode == gl.SELECT


@rule("InitNames")
def init_names(context: Context) -> None:
    if _selecting(context):
        _set_names(context, ())


@rule("PushName")
def push_name(context: Context, name: int) -> None:
    if _selecting(context):
        depth = len(context.names)
        full = not context.is_within("max_name_depth", depth)
        _fail_on((full, gl.STACK_OVERFLOW, "select.stack-errors"))
        clause = "select.stack-depth" if depth >= 63 else "select.names"
        _set_names(context, (*context.names, name), clause)


@rule("PopName")
def pop_name(context: Context) -> None:
    if _selecting(context):
        _fail_on((not context.names, gl.STACK_UNDERFLOW, "select.stack-errors"))
        _set_names(context, context.names[:-1])


@rule("LoadName")
def load_name(context: Context, name: int) -> None:
    if _selecting(context):
        _fail_on((not context.names, gl.INVALID_OPERATION, "select.stack-errors"))
        _set_names(context, (*context.names[:-1], name))


def _in_force(context: Context) -> tuple[str, ...]:
    """The clauses that apply to any query."""
    selecting = context.mode == gl.SELECT
    history = [c for c in context.history if c.startswith(("error.", "select."))]
    return (*_while_compiling(context, gl.SELECT if selecting else gl.FEEDBACK), *history)


@rule("GetError")
def get_error(context: Context) -> None:
    bindings = context.bindings.values()
    empty = tuple(c for binding in bindings for c in binding.clauses if c.endswith("size-zero"))
    context.expectation.events.append(ErrorQuery(context.call, (*empty, *_in_force(context))))


def _binding(context: Context, mode: int) -> Binding | None:
    if mode not in context.bindings:
        context.expectation.needs_new_context = True
    return context.bindings.get(mode)


@rule("Get")
def get(context: Context, name: int, as_boolean: bool = False) -> None:
    if name in (gl.SELECTION_BUFFER_SIZE, gl.FEEDBACK_BUFFER_SIZE, gl.FEEDBACK_BUFFER_TYPE):
        context.require("OpenGL 1.1")
    elif name in _OTHER_QUERIES:
        inert.may_fail(context)
        return
    if name == gl.RENDER_MODE:
        value, clause = context.mode, "query.mode"
    elif name == gl.NAME_STACK_DEPTH:
        value, clause = len(context.names), "select.queries"
    elif name == gl.SELECTION_BUFFER_SIZE:
        value, clause = (_binding(context, gl.SELECT) or Binding(0, 0)).size, "select.queries"
    else:
        modelled(name, (gl.FEEDBACK_BUFFER_SIZE, gl.FEEDBACK_BUFFER_TYPE), "the query")
        binding = _binding(context, gl.FEEDBACK) or Binding(0, 0)
        is_size = name == gl.FEEDBACK_BUFFER_SIZE
        value, clause = (binding.size, "query.size") if is_size else (binding.type, "query.type")
    value = int(bool(value)) if as_boolean else value
    context.expectation.events.append(Returns(context.call, value, (clause, *_in_force(context))))


@rule("GetBooleanv")
def get_boolean(context: Context, name: int) -> None:
    get(context, name, as_boolean=True)


@rule("GetPointerv")
def get_pointer(context: Context, name: int) -> None:
    modelled(name, (gl.FEEDBACK_BUFFER_POINTER, gl.SELECTION_BUFFER_POINTER), "the query")
    feedback = name == gl.FEEDBACK_BUFFER_POINTER
    binding = _binding(context, gl.FEEDBACK if feedback else gl.SELECT)
    clauses = ("query.pointer" if feedback else "select.queries", *_in_force(context))
    context.expectation.events.append(
        Returns(context.call, binding.call if binding else None, clauses)
    )


@rule("NoEffect")
def no_effect(context: Context, *args: object) -> None:
    """For commands that never fail and change nothing that feedback reports."""


@rule("Raise")
def raise_error(context: Context, error: GLError) -> None:
    raise error
