"""Run short streams through the model's software driver, and read what comes back.

The expected values in this folder are worked out from the specification, apart from the model.
"""

import numpy as np

from conformance.drivers.software import ReferenceDriver
from reference import gl, grammar
from reference.calls_format import parse_calls
from reference.capabilities import Capabilities

# With no matrices, window x and y are 50 + 50 * (x, y) / w, and z is (1 + z / w) / 2.
VIEWPORT = "glViewport(0, 0, 100, 100);"
# Window x and y are the eye's, and z is (1 - eye z / 100) / 2.
PIXELS = (
    "glMatrixMode(GL_PROJECTION); glOrtho(0, 100, 0, 100, -100, 100); glMatrixMode(GL_MODELVIEW);"
)
XY, XYZ, XYZW, COLOR, TEXTURE = slice(2), slice(3), slice(4), slice(4, -4), slice(-4, None)


def stream_of(text):
    return parse_calls(text.replace(";", "\n"))


def observe(text, **capabilities):
    return ReferenceDriver(Capabilities(**capabilities)).run(stream_of(text))


def returned(text, **capabilities):
    """What the calls that return something return, in order."""
    return [value for _, value in sorted(observe(text, **capabilities).returned.items())]


def last_pass(text, length=None, **capabilities):
    """What the last call, a glRenderMode, returns, and the words of the first call's array."""
    observation = observe(text, **capabilities)
    last = max(observation.returned)
    assert observation.final_errors == []
    words = observation.contents.get(last, {}).get(0, np.empty(0, np.uint32))
    return observation.returned[last], words[:length]


def records(text, **capabilities):
    count, words = last_pass(
        "glFeedbackBuffer(4096, GL_4D_COLOR_TEXTURE, buffer); glRenderMode(GL_FEEDBACK);"
        f"{VIEWPORT} {text}; glRenderMode(GL_RENDER)",
        **capabilities,
    )
    layout = grammar.Layout.of(gl.TYPE_4D_COLOR_TEXTURE, Capabilities(**capabilities).color_size)
    parsed = grammar.parse(words.view(np.float32), layout)
    assert parsed.end == count
    return parsed.blocks()


def draw(mode, *vertices):
    """A vertex is a tuple of coordinates; a string stands for itself."""
    calls = (v if isinstance(v, str) else f"glVertex{len(v)}f{v}" for v in vertices)
    return f"glBegin(GL_{mode}); {'; '.join(calls)}; glEnd();"


def only_vertex(text, **capabilities):
    (block,) = records(text, **capabilities)
    (vertex,) = block.vertices
    return vertex


def ring(vertices):
    """A polygon may start at any vertex, so start it at the least."""
    start = vertices.index(min(vertices))
    return vertices[start:] + vertices[:start]


def outputs(text, *columns, **capabilities):
    """Each record as a list of tuples, rounded to four places."""
    found = []
    for token, vertices in records(text, **capabilities):
        values = np.hstack([vertices[:, each] for each in columns or [XY]])
        rows = [tuple(row) for row in values.astype(float).round(4).tolist()]
        found.append(ring(rows) if token == gl.POLYGON_TOKEN else rows)
    return found


def tokens(text):
    return [block.token for block in records(text)]
