"""Faults in the grammar, errors, overflow, modes, queries and display lists."""

from dataclasses import replace

import numpy as np
from driver_changes import (
    LINE_TOKENS,
    RASTER_TOKENS,
    answering,
    arguments,
    delivering,
    dropping,
    each_record,
    failing,
    following,
    markers,
    of_type,
    records,
    result,
    retokened,
    tampering,
    together,
    writing_between_passes,
    writing_outside,
)
from model_changes import (
    after,
    by_route,
    context_method,
    disabled,
    keeping,
    on_error,
    raising,
    rule,
    secretly,
)

from conformance.observation import FOREIGN_POINTER
from reference import gl, grammar
from reference.errors import GLError
from reference.machine.rules import modes
from reference.machine.steps import Step
from reference.permitted.expectation import FeedbackPass, Raised
from reference.stream import Data

FEEDBACK, MARKER, POLYGON = gl.FEEDBACK, gl.PASS_THROUGH_TOKEN, gl.POLYGON_TOKEN
VERTEX_TOKENS = (gl.POINT_TOKEN, POLYGON, *LINE_TOKENS, *RASTER_TOKENS)


def widened(tokens, feedback_type, extra):
    """These records have more values for each vertex, or fewer, in one feedback type."""

    def resized(block):
        rows = np.pad(block.vertices, ((0, 0), (0, max(extra, 0))))
        return [block._replace(vertices=rows[:, : block.vertices.shape[1] + extra])]

    return each_record(tokens, resized, of_type(feedback_type))


def tokens_as_integers(_, words, count):
    values = words.view(np.float32)
    copy = (values == gl.COPY_PIXEL_TOKEN) & (np.append(0, values[:-1])[: len(values)] != MARKER)
    return np.where(copy, gl.COPY_PIXEL_TOKEN, words).astype(np.uint32), count


def marker_overtakes_a_point(blocks):
    for i in range(len(blocks) - 1):
        if (blocks[i].token, blocks[i + 1].token) == (gl.POINT_TOKEN, MARKER):
            return [*blocks[:i], blocks[i + 1], blocks[i], *blocks[i + 2 :]]
    return blocks


def without_repeated_markers(blocks):
    return [
        block
        for before, block in zip([None, *blocks], blocks, strict=False)
        if not (before and before.token == block.token == MARKER and before[1] == block[1])
    ]


def whole_records_only(output, words, count):
    return words[: grammar.parse(words.view(np.float32), output.source.layout).end], count


def cut_polygon_counts_what_fits(output, words, count):
    parsed = grammar.parse(words.view(np.float32), output.source.layout)
    tail = parsed.values[parsed.end :]
    if len(tail) > 1 and tail[0] == POLYGON:
        words = words.copy()
        words.view(np.float32)[parsed.end + 1] = (len(tail) - 2) // parsed.layout.size
    return words, count


def last_value_overwritten(output, words, count):
    return count < 0 and (np.append(words[:-1], output.words()[-1]), count)


def rebound(**changes):
    def action(context, *args):
        if old := context.bindings.get(FEEDBACK):
            new = {name: args[position] for name, position in changes.items()}
            context.bindings[FEEDBACK] = replace(old, **new)

    return action


def rewound(context, *_):
    if context.mode == FEEDBACK and context.current_pass:
        context.current_pass.items.clear()


def spurious(code, when):
    def action(context, *args):
        if when(context, *args):
            context.expectation.events.append(Raised(context.call, frozenset({code}), ()))

    return action


def needlessly_failing(name, code, when):
    def execute(usual, context, step, *rest):
        usual(step, *rest)
        if step.rule == name and context.primitive is None:
            spurious(code, when)(context)

    return context_method("execute", execute)


def last_error_wins(usual, context, *args):
    events = context.expectation.events
    while events and isinstance(events[-1], Raised):
        events.pop()
    usual(*args)


def allowed_in_primitive(name):
    def execute(usual, _, step, *rest):
        usual(step._replace(per_vertex=step.per_vertex or step.rule == name), *rest)

    return context_method("execute", execute)


def also_compiled(name):
    def issue(usual, context, call):
        usual(call)
        if call.name == "gl" + name and context.lists.open is not None:
            context.lists.open.append((context.call, Step.of(call)))

    def execute(usual, context, step, compiled_at=None):
        now = context.call
        if compiled_at is not None and step.rule.endswith("Buffer"):
            context.call = compiled_at  # an array goes by the call that gave it
        usual(step, compiled_at)
        context.call = now

    return together(context_method("issue", issue), context_method("execute", execute))


def run_while_compiling(name):
    def issue(usual, context, call):
        usual(call)
        lists = context.lists
        if call.name == "gl" + name and lists.open is not None and lists.mode == gl.COMPILE:
            context.execute(lists.open[-1][1])

    return context_method("issue", issue)


def callees_inlined(usual, context, call):
    lists = context.lists
    if call.name == "glCallList" and lists.open is not None and call.args[0] in lists.stored:
        lists.open += lists.stored[call.args[0]]
    else:
        usual(call)


def list_stops_at_an_error(usual, context, step, compiled_at=None):
    errors = (each for each in context.expectation.events if isinstance(each, Raised))
    has_failed = compiled_at is not None and any(each.call == context.call for each in errors)
    if step.rule == "End" or not has_failed:
        usual(step, compiled_at)


def keeps_first_type(usual, context, size, kind):
    old = context.bindings.get(FEEDBACK)
    usual(context, size, old.type if old and kind in grammar.TYPES else kind)


def reentry_keeps_output(usual, context, mode):
    old = context.current_pass if context.mode == mode == FEEDBACK else None
    usual(context, mode)
    if old:
        context.current_pass.items += old.items


def painting(name, mode):
    def action(context, *_):
        context.picture += context.mode == mode

    return after(name, action)


def refusing_size_zero(usual, context, size, *rest):
    if size == 0:
        raise GLError(gl.INVALID_VALUE)
    usual(context, size, *rest)


def never_overflowing_at_size_zero(kind):
    def tamper(observation, _, expectation):
        for each in expectation.passes:
            if isinstance(each, kind) and each.end and not each.size:
                observation.returned[each.end] = 0

    return tampering(tamper)


def entering_anyway(context, mode):
    context.mode = mode


def marks_overflow(usual, context, mode):
    old = context.current_pass
    usual(context, mode)
    if old and 2 * len(getattr(old, "items", ())) > old.size:
        spurious(gl.STACK_OVERFLOW, lambda _: True)(context)


def lacking(name):
    def change(driver):
        driver.capabilities = replace(driver.capabilities, missing=frozenset({name}))
        return driver

    return change


def little_endian_names(_, count, kind, names):
    pairs = kind == gl.TYPE_2_BYTES
    return pairs and (count, kind, Data(names.values.reshape(-1, 2)[:, ::-1].ravel(), "uint8"))


def unsigned_names(_, count, kind, names):
    return kind == gl.BYTE and (count, gl.UNSIGNED_BYTE, names)


FAULTS = {
    "grammar.parses: one token is stored as an integer": delivering(FEEDBACK, tokens_as_integers),
    "token.point: given twice in GL_3D": each_record(
        [gl.POINT_TOKEN], lambda block: [block, block], of_type(gl.TYPE_3D)
    ),
    "token.line: the second end is the first again": each_record(
        [gl.LINE_TOKEN], lambda block: [block._replace(vertices=block.vertices[[0, 0]])]
    ),
    "line.direction: the ends of later segments are swapped": each_record(
        [gl.LINE_TOKEN], lambda block: [block._replace(vertices=block.vertices[::-1])]
    ),
    "token.polygon: the first vertex is repeated at the end": each_record(
        [POLYGON], lambda b: [b._replace(vertices=np.vstack([b.vertices, b.vertices[:1]]))]
    ),
    "token.bitmap: nothing for an empty bitmap": dropping("Bitmap", lambda _, w, h, *a: not w * h),
    "token.draw-pixel: nothing for depth pixels": dropping(
        "DrawPixels", lambda _, w, h, kind, *a: kind == gl.DEPTH_COMPONENT
    ),
    "token.draw-pixel: one record for each row": following(
        "DrawPixels", lambda _, w, h, *a: [("DrawPixels", w, 1, *a)] * (h - 1)
    ),
    "token.copy-pixel: has the draw token": retokened(gl.COPY_PIXEL_TOKEN, gl.DRAW_PIXEL_TOKEN),
    "token.copy-pixel: nothing if the source leaves the window": dropping(
        "CopyPixels", lambda _, x, y, width, *a: x + width > 128
    ),
    "token.pass-through: lost in GL_2D": each_record([MARKER], lambda _: [], of_type(gl.TYPE_2D)),
    "marker.value: minus zero loses its sign": markers(lambda value: value + np.float32(0)),
    "marker.value: the last bit is lost": markers(
        lambda v: (v.view("u4") & ~np.uint32(1)).view("f4")
    ),
    "marker.value: denormals are flushed": markers(lambda v: v * (abs(v) > 1e-38)),
    "marker.value: a repeated marker is lost": records(without_repeated_markers),
    "marker.value: one that equals a token is lost": dropping(
        "PassThrough", lambda _, value: value == gl.LINE_RESET_TOKEN
    ),
    "marker.order: a marker overtakes a point": records(marker_overtakes_a_point),
    "count.2d: a bitmap has z as well": widened([gl.BITMAP_TOKEN], gl.TYPE_2D, 1),
    "count.3d: a point has w as well": widened([gl.POINT_TOKEN], gl.TYPE_3D, 1),
    "count.3d-color: no alpha": widened(VERTEX_TOKENS, gl.TYPE_3D_COLOR, -1),
    "count.3d-color-texture: s and t only": widened(LINE_TOKENS, gl.TYPE_3D_COLOR_TEXTURE, -2),
    "count.4d-color-texture: no q": widened([gl.COPY_PIXEL_TOKEN], gl.TYPE_4D_COLOR_TEXTURE, -1),
    "count.color-index: k is 4": widened(RASTER_TOKENS, gl.TYPE_3D_COLOR, 3),
    "count.returned: counts records": result(FEEDBACK, lambda out, _: len(out.records)),
    "count.returned: an empty pass gives -1": result(FEEDBACK, lambda _, count: count or -1),
    "count.returned: a last marker is not counted": result(
        FEEDBACK, lambda out, n: n - 2 * (n > 0 and out.records[-1].token == MARKER)
    ),
    "error.bad-type: is GL_INVALID_VALUE": raising("error.bad-type", gl.INVALID_VALUE),
    "error.bad-type: the next enum passes": arguments(
        "FeedbackBuffer", lambda _, n, kind: kind == gl.TYPE_4D_COLOR_TEXTURE + 1 and (n, kind - 1)
    ),
    "error.bad-type: only 16 bits are looked at": arguments(
        "FeedbackBuffer", lambda _, size, kind: (size, kind & 0xFFFF)
    ),
    "error.first-kept: a later error replaces it": context_method("fail", last_error_wins),
    "error.negative-size: is GL_INVALID_ENUM": raising("error.negative-size", gl.INVALID_ENUM),
    "error.negative-size: the least integer passes": arguments(
        "FeedbackBuffer", lambda _, size, kind: size == -(2**31) and (0, kind)
    ),
    "error.rebind: no error before any output": raising(
        "error.rebind", None, lambda context, _: not context.current_pass.items
    ),
    "error.no-effect: glFeedbackBuffer in a pass sets the size": on_error(
        "error.rebind", rebound(size=0)
    ),
    "error.no-buffer: a selection array will do": raising(
        "error.no-buffer", None, lambda context, _: gl.SELECT in context.bindings
    ),
    "error.no-effect: without an array, the mode changes": on_error(
        "error.no-buffer", entering_anyway
    ),
    "error.bad-mode: zero is GL_RENDER": arguments("RenderMode", lambda _, m: (m or gl.RENDER,)),
    "error.bad-mode: only 16 bits are looked at": arguments(
        "RenderMode", lambda _, mode: (mode & 0xFFFF,)
    ),
    "error.no-effect: an unknown mode rewinds the pass": on_error("error.bad-mode", rewound),
    "error.no-effect: an unknown mode ends the pass": on_error(
        "error.bad-mode", lambda context, _: modes.change_mode(context, gl.RENDER)
    ),
    "error.begin-end: glPassThrough passes": allowed_in_primitive("PassThrough"),
    "error.begin-end: glLoadName passes": allowed_in_primitive("LoadName"),
    "error.begin-end: glPassThrough is silent in GL_RENDER mode": raising(
        "error.begin-end", None, lambda c, step: (step.rule, c.mode) == ("PassThrough", gl.RENDER)
    ),
    "error.other: glBitmap checks nothing in a pass": arguments(
        "Bitmap", lambda c, w, *rest: c.mode == FEEDBACK and (abs(w), *rest)
    ),
    "error.no-effect: a bad type still sets the size": on_error("error.bad-type", rebound(size=0)),
    "error.no-effect: a bad type rewinds the pass": on_error("error.bad-type", rewound),
    "error.no-effect: a misplaced command loses the vertices": on_error(
        "error.begin-end", lambda context, *_: context.vertices.clear()
    ),
    "error.none: a marker in GL_RENDER mode is an error": needlessly_failing(
        "PassThrough", gl.INVALID_OPERATION, lambda c: c.mode == gl.RENDER
    ),
    "error.none: glFeedbackBuffer in selection mode is an error": needlessly_failing(
        "FeedbackBuffer", gl.INVALID_OPERATION, lambda c: c.mode == gl.SELECT
    ),
    "overflow.prefix: only whole records are written": delivering(FEEDBACK, whole_records_only),
    "overflow.prefix: the last value keeps being overwritten": delivering(
        FEEDBACK, last_value_overwritten
    ),
    "overflow.prefix: a cut polygon counts what fits": delivering(
        FEEDBACK, cut_polygon_counts_what_fits
    ),
    "overflow.bounds: one value too many": delivering(
        FEEDBACK, lambda out, _, count: (out.words()[: out.size + 1], count)
    ),
    "overflow.bounds: a write before the array": writing_outside(
        "FeedbackBuffer", lambda _: -1, lambda count: count < 0
    ),
    "overflow.result: is minus the count": result(
        FEEDBACK, lambda out, count: -len(out.words()) if count < 0 else count
    ),
    "overflow.result: one value over goes unnoticed": result(
        FEEDBACK, lambda out, count: out.size if len(out.words()) == out.size + 1 else count
    ),
    "overflow.result: is 0 in both modes": answering("RenderMode", None, lambda n: max(n, 0)),
    "overflow.exact-fit: counts as overflow": result(
        FEEDBACK, lambda out, count: -1 if count == out.size else count
    ),
    "overflow.exact-fit: a last triangle counts as overflow": result(
        FEEDBACK, lambda out, n: -1 if n == out.size and out.records[-1].token == POLYGON else n
    ),
    "overflow.next-pass: the flag stays set": result(
        FEEDBACK, lambda out, count: -1 if out.after_overflow else count
    ),
    "overflow.next-pass: the first record is lost": records(
        lambda blocks: blocks[1:], lambda out: out.after_overflow
    ),
    "error.none: overflow raises an error": rule("RenderMode", marks_overflow),
    "overflow.size-zero: is GL_INVALID_VALUE": rule("FeedbackBuffer", refusing_size_zero),
    "overflow.size-zero: never overflows": never_overflowing_at_size_zero(FeedbackPass),
    "mode.reentry: does not rewind": rule("RenderMode", reentry_keeps_output),
    "mode.reentry: is ignored": dropping("RenderMode", lambda c, mode: c.mode == mode == FEEDBACK),
    "mode.rebind: the first type stays": rule("FeedbackBuffer", keeps_first_type),
    "mode.rebind: an array never shrinks": arguments(
        "FeedbackBuffer",
        lambda c, n, kind: (
            n > 0 and FEEDBACK in c.bindings and (max(n, c.bindings[FEEDBACK].size), kind)
        ),
    ),
    "mode.outside: earlier markers come in the next pass": following(
        "RenderMode",
        lambda c, mode: (
            mode == FEEDBACK
            and "mode.outside" in getattr(c.bindings.get(mode), "clauses", ())
            and [("PassThrough", 1)]
        ),
    ),
    "mode.outside: markers are written in selection mode": writing_between_passes(
        "FeedbackBuffer", "PassThrough", gl.SELECT
    ),
    "query.mode: selection reads as feedback": answering(
        "GetFloatv", gl.RENDER_MODE, lambda mode: min(mode, FEEDBACK)
    ),
    "query.mode: asking rewinds the pass": after("Get", rewound),
    "query.pointer: is not NULL at first": answering(
        "GetPointerv",
        gl.FEEDBACK_BUFFER_POINTER,
        lambda array: FOREIGN_POINTER if array is None else array,
    ),
    "query.size: has 16 bits": answering("Get", gl.FEEDBACK_BUFFER_SIZE, lambda n: n & 0xFFFF),
    "query.size: is false as a boolean": answering(
        "GetBooleanv", gl.FEEDBACK_BUFFER_SIZE, lambda _: 0
    ),
    "query.type: is 0 at first": rule(
        "Get",
        lambda usual, c, name: usual(
            c,
            gl.FEEDBACK_BUFFER_SIZE
            if name == gl.FEEDBACK_BUFFER_TYPE and FEEDBACK not in c.bindings
            else name,
        ),
    ),
    "pixels.unchanged: glClear clears": painting("Clear", FEEDBACK),
    "pixels.unchanged: glBitmap draws": painting("Bitmap", FEEDBACK),
    "pixels.unchanged: reads are noise after a pass": painting("RenderMode", gl.RENDER),
    "driver.entry-points: no glVertex2s": lacking("glVertex2s"),
    "driver.survives: a crash in a quad strip": failing(
        "crash", "Begin", lambda mode: mode == gl.QUAD_STRIP
    ),
    "driver.survives: a hang in glCallList": failing("timeout", "CallList"),
    "list.immediate: glRenderMode is compiled too": also_compiled("RenderMode"),
    "list.immediate: glFeedbackBuffer is compiled too": also_compiled("FeedbackBuffer"),
    "list.immediate: glFeedbackBuffer is lost under GL_COMPILE": dropping(
        "FeedbackBuffer", lambda c, *_: c.lists.open is not None and c.lists.mode == gl.COMPILE
    ),
    "list.compile-only: markers act at once": run_while_compiling("PassThrough"),
    "list.compile-only: glCopyPixels acts at once": run_while_compiling("CopyPixels"),
    "list.replay: glDrawPixels is not kept": dropping(
        "DrawPixels", lambda c, *_: c.lists.open is not None
    ),
    "list.replay: the current colour is put back": keeping("CallList", "color"),
    "list.replay: culling is off in a list": disabled(gl.CULL_FACE, by_route("list.replay")),
    "list.nested: a callee is copied in at compilation": context_method("issue", callees_inlined),
    "list.nested: one level too few": secretly(max_list_nesting=63),
    "list.nested: a deleted list stays": dropping("DeleteLists"),
    "list.call-lists: the base has 8 bits": arguments("ListBase", lambda _, base: (base & 255,)),
    "list.call-lists: GL_2_BYTES is little-endian": arguments("CallLists", little_endian_names),
    "list.call-lists: GL_BYTE is unsigned": arguments("CallLists", unsigned_names),
    "list.errors: none at execution": raising("error.other", None, lambda c, _: c.lists.depth),
    "list.errors: an error ends the list": context_method("execute", list_stops_at_an_error),
}
