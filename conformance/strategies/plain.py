"""Plain Hypothesis strategies for properties. What they draw is in view in a new context."""

from collections.abc import Iterable, Sequence
from itertools import chain

from hypothesis import strategies as st

from reference import gl, grammar
from reference.pipeline import assembly
from reference.stream import Data, Stream, call

_PIXEL = Data([1, 2, 3, 4], "uint8")
_PIXEL_COMMANDS = (
    call("glBitmap", 1, 1, 0, 0, 1, 1, _PIXEL),
    call("glDrawPixels", 1, 1, gl.COLOR_INDEX, gl.UNSIGNED_BYTE, _PIXEL),
    call("glCopyPixels", 0, 0, 1, 1, gl.COLOR),
)
_COORDINATES = st.integers(-60, 60).map(lambda steps: steps / 64)


def _joined(parts: Iterable[Stream]) -> Stream:
    return tuple(chain.from_iterable(parts))


def feedback_types() -> st.SearchStrategy[int]:
    return st.sampled_from(list(grammar.TYPES))


def markers() -> st.SearchStrategy[Stream]:
    """One call of glPassThrough, perhaps with a value that looks like a token."""
    values = _COORDINATES | st.sampled_from([gl.POLYGON_TOKEN, *grammar.VERTEX_COUNTS])
    return values.map(lambda value: (call("glPassThrough", value),))


@st.composite
def _with_values(draw: st.DrawFn, command: str) -> Stream:
    x, y, z = (draw(_COORDINATES) for _ in range(3))
    return (
        call("glColor4f", abs(y), abs(z), abs(x), 0.5),
        call("glTexCoord4f", z, x, y, 2),
        call(command, x, y, z),
    )


@st.composite
def primitives(draw: st.DrawFn, modes: Sequence[int] = tuple(assembly.MODES)) -> Stream:
    """From glBegin to glEnd. It may be incomplete, and a polygon need not be convex."""
    mode = draw(st.sampled_from(modes))
    vertices = [draw(_with_values("glVertex3f")) for _ in range(draw(st.integers(1, 6)))]
    return (call("glBegin", mode), *_joined(vertices), call("glEnd"))


@st.composite
def images(draw: st.DrawFn) -> Stream:
    """A valid raster position, and then a bitmap or a pixel rectangle."""
    return (*draw(_with_values("glRasterPos3f")), draw(st.sampled_from(_PIXEL_COMMANDS)))


def drawings(modes: Sequence[int] = tuple(assembly.MODES)) -> st.SearchStrategy[Stream]:
    """A few markers, primitives and images, which set no state but the current values."""
    return st.lists(markers() | primitives(modes) | images(), min_size=1, max_size=6).map(_joined)
