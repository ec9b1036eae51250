"""Changing modes, rebinding, re-entry, the queries, and the framebuffer."""

import random

import pytest
from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from conformance.harness.checker import Checker, case, holds
from conformance.strategies import StreamBuilder, drawing, protocol
from conformance.strategies.stream_builder import SEEDS, TYPES
from reference import gl
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH


class ModeMachine(RuleBasedStateMachine):
    """Any order of the commands about modes, right or wrong. Each step is checked."""

    def __init__(self, checker: Checker) -> None:
        super().__init__()
        self.checker = checker

    @initialize(bulk=SEEDS, bound=st.sampled_from([True, True, False]))
    def start(self, bulk: bytes, bound: bool) -> None:
        checker = self.checker
        self.builder = StreamBuilder(
            random.Random(bulk), checker.capabilities, checker.triage.avoided
        )
        if bound:
            protocol.bind(self.builder)
            self.builder.do("SelectBuffer", 64)
            self.builder.do("RenderMode", gl.FEEDBACK)

    @rule(size=st.sampled_from([200, 40, 9, 3, 1, 0, -1]), kind=st.sampled_from([*TYPES, 0]))
    def bind_feedback(self, size: int, kind: int) -> None:
        self.builder.do("FeedbackBuffer", size, kind)
        self.builder.do("GetError")

    @rule(size=st.sampled_from([64, 7, 3, 0, -1]))
    def bind_selection(self, size: int) -> None:
        self.builder.do("SelectBuffer", size)
        self.builder.do("GetError")

    @rule(mode=st.sampled_from([gl.FEEDBACK, gl.RENDER, gl.SELECT] * 3 + [0x1234]))
    def change_mode(self, mode: int) -> None:
        protocol.output(self.builder, cheap=True)
        self.builder.do("RenderMode", mode)
        self.builder.do("GetError")

    @rule(name=st.sampled_from(["PushName", "LoadName", "PopName", "InitNames"]))
    def change_names(self, name: str) -> None:
        self.builder.do(name, *[len(self.builder.calls)] * (name in ("PushName", "LoadName")))
        self.builder.do("GetError")

    @rule()
    def produce(self) -> None:
        protocol.output(self.builder, cheap=True)

    @invariant()
    def gives_what_the_model_permits(self) -> None:
        """An array can be read only when its pass is over, so the steps are run up to here."""
        steps = list(self.builder.calls)
        protocol.query_feedback(self.builder)
        protocol.query_selection(self.builder)
        self.builder.do("RenderMode", gl.RENDER)
        stream, self.builder.calls = self.builder.stream, steps
        self.checker.assert_permitted(stream)


@pytest.mark.clauses("query.mode", "mode.rebind", "mode.reentry", "error.no-effect")
def test_any_sequence_of_mode_commands(checker: Checker) -> None:
    def run(salt: str, chosen: settings) -> None:
        run_state_machine_as_test(seed(salt)(lambda: ModeMachine(checker)), settings=chosen)  # type: ignore[arg-type]

    checker.explore(run, weight=3)


@holds("mode.reentry")
def test_reentry_returns_the_count_and_rewinds(builder: StreamBuilder) -> None:
    with builder.feedback(builder.cycle(TYPES)):
        for has_output in (True, True, False, True):
            if has_output:
                protocol.output(builder, 3)
            builder.do("RenderMode", gl.FEEDBACK)
            builder.do("GetIntegerv", gl.RENDER_MODE)
        protocol.output(builder)


@holds("mode.rebind")
def test_a_pass_uses_the_last_array(builder: StreamBuilder) -> None:
    for bindings in (1, 0, 2, 1, 0):
        for _ in range(bindings):
            protocol.bind(builder)
        builder.do("RenderMode", gl.FEEDBACK)
        protocol.output(builder, 3)
        builder.do("RenderMode", gl.RENDER)
    with builder.feedback(size=5):
        drawing.primitive(builder, gl.POINTS)
    with builder.feedback():
        drawing.primitive(builder, gl.POINTS)


@holds("mode.outside", weight=0.5)
def test_nothing_is_written_in_other_modes(builder: StreamBuilder) -> None:
    protocol.bind(builder)
    builder.do("SelectBuffer", 200)
    for mode in (gl.RENDER, gl.FEEDBACK, gl.RENDER, gl.SELECT, gl.FEEDBACK, gl.SELECT, gl.RENDER):
        builder.do("RenderMode", mode)
        builder.do("PassThrough", builder.real(1, 9))
        drawing.primitive(builder, gl.TRIANGLES, count=3)
        drawing.raster_record(builder, name="Bitmap")


@pytest.mark.parametrize(
    "name",
    [
        case("mode", gl.RENDER_MODE, clause="query.mode"),
        case("pointer", gl.FEEDBACK_BUFFER_POINTER, clause="query.pointer"),
        case("size", gl.FEEDBACK_BUFFER_SIZE, clause="query.size"),
        case("type", gl.FEEDBACK_BUFFER_TYPE, clause="query.type"),
    ],
)
@holds()
def test_query(builder: StreamBuilder, name: int) -> None:
    def ask() -> None:
        pointer = name == gl.FEEDBACK_BUFFER_POINTER
        for spelling in ("GetPointerv",) if pointer else (*protocol.QUERY_SPELLINGS, "GetBooleanv"):
            builder.do(spelling, name)

    ask()
    builder.do("SelectBuffer", 33)
    for kind in builder.shuffled(TYPES):
        sizes = (3, builder.integer(40, 9000), 3, 256, 2**16 + builder.integer(1, 99))
        builder.do("FeedbackBuffer", builder.cycle(sizes, kind), kind)
        ask()
        for mode in (gl.FEEDBACK, builder.pick(gl.SELECT, gl.RENDER), gl.RENDER):
            builder.do("RenderMode", mode)
            protocol.RECORDS["marker"](builder)
            protocol.RECORDS["marker"](builder)
            ask()


@pytest.mark.parametrize(
    "mode",
    [
        case("feedback", gl.FEEDBACK, clause="pixels.unchanged"),
        case("selection", gl.SELECT, clause="select.pixels"),
    ],
)
@holds(weight=0.5)
def test_no_pixel_changes(builder: StreamBuilder, mode: int) -> None:
    def read() -> None:
        color = gl.COLOR_INDEX if builder.capabilities.color_index else gl.RGBA
        for kind in ((color, gl.UNSIGNED_BYTE), (gl.DEPTH_COMPONENT, gl.FLOAT)):
            builder.do("ReadPixels", 0, 0, WINDOW_WIDTH, WINDOW_HEIGHT, *kind)

    def clear(level: float) -> None:
        builder.do("ClearColor", level, 0, level, 0)
        builder.do("ClearIndex", level * 100)
        builder.do("ClearDepth", 1 - level / 8)
        builder.do("Clear", gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT)

    builder.do("Disable", gl.DITHER)
    builder.enable(gl.DEPTH_TEST)
    clear(0.25)
    read()
    with builder.feedback() if mode == gl.FEEDBACK else builder.selection():
        protocol.every_record(builder)
        drawing.rectangle(builder)
        builder.do("Bitmap", 8, 1, 0, 0, 0, 0, protocol.FOUR_BYTES)
        read()
        clear(0.75)
    read()
