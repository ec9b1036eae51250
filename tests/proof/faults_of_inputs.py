"""Narrow faults, which only a rare spelling, setting, size or history sets off."""

import numpy as np
from driver_changes import arguments, dropping, following, replacing
from model_changes import losing, patched, pieces

from reference import gl
from reference.api.enums import VALUES
from reference.grammar import Block
from reference.machine.rules import attributes


def with_enabled(*capabilities):
    return lambda primitives, _: primitives.state.enabled.issuperset(capabilities)


def drawing_a_quad(command):
    """As a driver does that copies pixels by drawing, and forgets the render mode."""
    modes = (gl.PROJECTION, gl.MODELVIEW)
    saving = [e for m in modes for e in (("MatrixMode", m), ("PushMatrix",), ("LoadIdentity",))]
    restoring = [e for m in modes for e in (("MatrixMode", m), ("PopMatrix",))]
    quads = [("Rectf", -1, -1, 1, 1), ("Rectf", 1, -1, -1, 1)]
    return following(command, lambda c, *_: c.current_pass and [*saving, *quads, *restoring])


def unsigned(usual, kind, *rest):
    return usual(gl.UNSIGNED_INT_2_10_10_10_REV, *rest)


def as_colour(context, index, *values):
    return index == 3 and [("Color4f", *values)]


def with_a_corner_repeated(blocks):
    rows = blocks[0].vertices
    return [Block(blocks[0].token, np.repeat(rows, 6, axis=0)), *blocks[1:]]


IN_BOTH_MODES = {
    "newer.captured: the stream is ignored": arguments(
        "DrawTransformFeedbackStream", lambda _, mode, name, stream: (mode, name, 0)
    ),
    "newer.captured: the count is that of the last capture": arguments(
        "DrawTransformFeedback", lambda c, mode, _: (mode, c.objects.get(("bound capture", 0), 0))
    ),
    "newer.vertex-array: a relative offset is ignored": arguments(
        "VertexAttribFormat", lambda _, *args: (*args[:-1], 0)
    ),
}

FAULTS = {
    **IN_BOTH_MODES,
    **{f"select.{name}": fault for name, fault in IN_BOTH_MODES.items()},
    "vertex.generic: attribute 3 is the colour": replacing("VertexAttrib4f", as_colour),
    "vertex.generic: glVertexAttrib3sv is lost": dropping("VertexAttrib3sv"),
    "vertex.packed: fields have no sign": patched(attributes, "unpacked", unsigned),
    "path.interleaved: one format has normals for its colours": arguments(
        "InterleavedArrays",
        lambda _, layout, stride, data: (
            layout == VALUES["GL_T2F_C3F_V3F"] and (VALUES["GL_T2F_N3F_V3F"], stride, data)
        ),
    ),
    "hidden.commands: glCopyTexSubImage2D draws": drawing_a_quad("CopyTexSubImage2D"),
    "hidden.commands: glGenerateMipmap resets the depth range": following(
        "GenerateMipmap", lambda *_: [("DepthRange", 0, 1)]
    ),
    "hidden.commands: nothing with a scissor box and a logical operation": losing(
        with_enabled(gl.SCISSOR_TEST, gl.COLOR_LOGIC_OP)
    ),
    "select.hidden: glBlitFramebuffer hits": drawing_a_quad("BlitFramebuffer"),
    "select.hidden: nothing with a cube map and a stencil test": losing(
        with_enabled(gl.TEXTURE_CUBE_MAP, gl.STENCIL_TEST)
    ),
    "vertex.conversion: glColor3usv has one bit less": arguments(
        "Color3usv", lambda _, values: ([each // 2 for each in values],)
    ),
    "lighting.spot: glLighti ignores the cutoff": dropping(
        "Lighti", lambda _, light, name, value: name == gl.SPOT_CUTOFF
    ),
    "count.returned: the first element has 16 bits": arguments(
        "DrawArrays", lambda _, mode, first, count: (mode, first & 0xFFFF, count)
    ),
    "token.polygon: each corner is given six times": pieces(with_a_corner_repeated),
}
