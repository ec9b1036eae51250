"""What the model lets a context of each version do, against the registry as PyOpenGL has it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from conformance.drivers.entry_points import VERSIONS, names_of
from conformance.drivers.fitting import fitted
from conformance.strategies.mixed import mixed_stream
from reference import gl
from reference.api.commands import COMMANDS, KEEP_ADDRESS
from reference.api.enums import VALUES
from reference.capabilities import FEATURES, Capabilities
from reference.errors import Refused
from reference.machine import spellings
from reference.machine.interpreter import expect
from reference.machine.rules.rasterization import CAPABILITIES
from reference.permitted.expectation import FeedbackPass, SelectionPass
from reference.stream import Data, call

# A stream can give its index arrays only as offsets into a buffer object.
LATER_THAN_THE_REGISTRY = {"glMultiDrawElements": (1, 5)}


def since(*names):
    return next(v for v in VERSIONS if any(hasattr(names_of(v), name) for name in names))


def since_value(value):
    return since(*(name for name, each in VALUES.items() if each == value))


def first_accepted(*calls):
    for version in VERSIONS:
        try:
            expect(calls, Capabilities(version, frozenset()))
        except Refused:
            continue
        return version
    return None


def test_commands():
    commands = {name: each for name, each in COMMANDS.items() if name != KEEP_ADDRESS}
    gates = {n: FEATURES[c.feature][0] if c.feature else (1, 0) for n, c in commands.items()}
    assert gates == {name: since(name) for name in commands} | LATER_THAN_THE_REGISTRY


def test_enables():
    by_a_limit = (gl.CLIP_DISTANCE6, gl.CLIP_DISTANCE7)
    renamed = {gl.INDEX_LOGIC_OP: (1, 0)}  # it was GL_LOGIC_OP
    gates = {e: first_accepted(call("glEnable", e)) for e in CAPABILITIES.difference(by_a_limit)}
    assert gates == {each: since_value(each) for each in gates} | renamed


@pytest.mark.parametrize(
    ("value", "name", "before", "after"),
    [
        *((each, "glGetIntegerv", (), ()) for each in (gl.RENDER_MODE, gl.NAME_STACK_DEPTH)),
        (gl.FEEDBACK_BUFFER_SIZE, "glGetIntegerv", (), ()),
        (gl.FEEDBACK_BUFFER_TYPE, "glGetFloatv", (), ()),
        (gl.SELECTION_BUFFER_SIZE, "glGetBooleanv", (), ()),
        *(
            (each, "glTexGeni", (gl.S, gl.TEXTURE_GEN_MODE), ())
            for each in (gl.OBJECT_LINEAR, gl.SPHERE_MAP, gl.NORMAL_MAP, gl.REFLECTION_MAP)
        ),
        (gl.LIGHT_MODEL_COLOR_CONTROL, "glLightModeli", (), (gl.SINGLE_COLOR,)),
        (gl.DRAW_INDIRECT_BUFFER, "glBindBuffer", (), (0,)),
    ],
)
def test_other_enumerants(value, name, before, after):
    assert first_accepted(call(name, *before, value, *after)) == since_value(value)


def test_half_floats():
    """PyOpenGL has the constants of all types in every version. The registry has this in 3.0."""
    pointer = call("glVertexPointer", 2, gl.HALF_FLOAT, 0, Data([0, 0], "float16"))
    assert first_accepted(pointer) == (3, 0)


FAMILIES = sorted({spellings.family_of(each) for each in COMMANDS.values()})


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.integers(0, 10**6),
    st.sampled_from(VERSIONS),
    st.sets(st.sampled_from(sorted(COMMANDS)), max_size=150),
    st.sets(st.sampled_from(FAMILIES), max_size=8),
)
def test_the_model_accepts_any_stream_that_is_fitted(seed, version, names, families):
    names |= {n for n, each in COMMANDS.items() if spellings.family_of(each) in families}
    capabilities = Capabilities(version, frozenset(), missing=frozenset(names))
    stream = mixed_stream(str(seed), capabilities, frozenset(), ["feedback", "selection"])
    own = fitted(stream, capabilities)
    expect(own, capabilities)
    assert own and names.isdisjoint(each.name for each in own)


def test_one_missing_spelling_costs_no_call():
    stream = mixed_stream("1", Capabilities(), frozenset(), ["feedback"])
    own = fitted(stream, Capabilities(missing=frozenset({"glVertex3f", "glColor4f"})))
    assert len(own) == len(stream) and own != stream


@pytest.mark.parametrize(
    ("mode", "kind"), [("feedback", FeedbackPass), ("selection", SelectionPass)]
)
def test_one_mode_alone_has_no_pass_of_the_other(mode, kind):
    both = [mixed_stream("1", Capabilities(), frozenset(), [m]) for m in ("feedback", "selection")]
    for stream in both:
        passes = expect(fitted(stream, Capabilities(), [mode]), Capabilities()).passes
        assert all(isinstance(each, kind) for each in passes)
    assert any(fitted(stream, Capabilities(), [mode]) == stream for stream in both)
