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

from conformance.bench import Bench, case, holds
from conformance.strategies import Scene, drawing, protocol
from conformance.strategies.scene import SEEDS, TYPES
from reference import gl
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH


class ModeMachine(RuleBasedStateMachine):
    """Any order of the commands about modes, right or wrong. Each step is checked."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench

    @initialize(bulk=SEEDS, bound=st.sampled_from([True, True, False]))
    def start(self, bulk: bytes, bound: bool) -> None:
        bench = self.bench
        self.scene = Scene(random.Random(bulk), bench.capabilities, bench.investigator.avoided)
        if bound:
            protocol.bind(self.scene)
            self.scene.do("SelectBuffer", 64)
            self.scene.do("RenderMode", gl.FEEDBACK)

    @rule(size=st.sampled_from([200, 40, 9, 3, 1, 0, -1]), kind=st.sampled_from([*TYPES, 0]))
    def bind_feedback(self, size: int, kind: int) -> None:
        self.scene.do("FeedbackBuffer", size, kind)
        self.scene.do("GetError")

    @rule(size=st.sampled_from([64, 7, 3, 0, -1]))
    def bind_selection(self, size: int) -> None:
        self.scene.do("SelectBuffer", size)
        self.scene.do("GetError")

    @rule(mode=st.sampled_from([gl.FEEDBACK, gl.RENDER, gl.SELECT] * 3 + [0x1234]))
    def change_mode(self, mode: int) -> None:
        protocol.output(self.scene, cheap=True)
        self.scene.do("RenderMode", mode)
        self.scene.do("GetError")

    @rule(name=st.sampled_from(["PushName", "LoadName", "PopName", "InitNames"]))
    def change_names(self, name: str) -> None:
        self.scene.do(name, *[len(self.scene.calls)] * (name in ("PushName", "LoadName")))
        self.scene.do("GetError")

    @rule()
    def produce(self) -> None:
        protocol.output(self.scene, cheap=True)

    @invariant()
    def gives_what_the_model_permits(self) -> None:
        """An array can be read only when its pass is over, so the steps are run up to here."""
        steps = list(self.scene.calls)
        protocol.query_feedback(self.scene)
        protocol.query_selection(self.scene)
        self.scene.do("RenderMode", gl.RENDER)
        stream, self.scene.calls = self.scene.stream, steps
        self.bench.assert_permitted(stream)


@pytest.mark.clauses("query.mode", "mode.rebind", "mode.reentry", "error.no-effect")
def test_any_sequence_of_mode_commands(bench: Bench) -> None:
    def run(salt: str, chosen: settings) -> None:
        run_state_machine_as_test(seed(salt)(lambda: ModeMachine(bench)), settings=chosen)  # type: ignore[arg-type]

    bench.explore(run, weight=3)


@holds("mode.reentry")
def test_reentry_returns_the_count_and_rewinds(scene: Scene) -> None:
    with scene.feedback(scene.cycle(TYPES)):
        for has_output in (True, True, False, True):
            if has_output:
                protocol.output(scene, 3)
            scene.do("RenderMode", gl.FEEDBACK)
            scene.do("GetIntegerv", gl.RENDER_MODE)
        protocol.output(scene)


@holds("mode.rebind")
def test_a_pass_uses_the_last_array(scene: Scene) -> None:
    for bindings in (1, 0, 2, 1, 0):
        for _ in range(bindings):
            protocol.bind(scene)
        scene.do("RenderMode", gl.FEEDBACK)
        protocol.output(scene, 3)
        scene.do("RenderMode", gl.RENDER)
    with scene.feedback(size=5):
        drawing.primitive(scene, gl.POINTS)
    with scene.feedback():
        drawing.primitive(scene, gl.POINTS)


@holds("mode.outside", weight=0.5)
def test_nothing_is_written_in_other_modes(scene: Scene) -> None:
    protocol.bind(scene)
    scene.do("SelectBuffer", 200)
    for mode in (gl.RENDER, gl.FEEDBACK, gl.RENDER, gl.SELECT, gl.FEEDBACK, gl.SELECT, gl.RENDER):
        scene.do("RenderMode", mode)
        scene.do("PassThrough", scene.real(1, 9))
        drawing.primitive(scene, gl.TRIANGLES, count=3)
        drawing.raster_record(scene, name="Bitmap")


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
def test_query(scene: Scene, name: int) -> None:
    def ask() -> None:
        pointer = name == gl.FEEDBACK_BUFFER_POINTER
        for spelling in ("GetPointerv",) if pointer else (*protocol.QUERY_SPELLINGS, "GetBooleanv"):
            scene.do(spelling, name)

    ask()
    scene.do("SelectBuffer", 33)
    for kind in scene.shuffled(TYPES):
        sizes = (3, scene.integer(40, 9000), 3, 256, 2**16 + scene.integer(1, 99))
        scene.do("FeedbackBuffer", scene.cycle(sizes, kind), kind)
        ask()
        for mode in (gl.FEEDBACK, scene.pick(gl.SELECT, gl.RENDER), gl.RENDER):
            scene.do("RenderMode", mode)
            protocol.RECORDS["marker"](scene)
            protocol.RECORDS["marker"](scene)
            ask()


@pytest.mark.parametrize(
    "mode",
    [
        case("feedback", gl.FEEDBACK, clause="pixels.unchanged"),
        case("selection", gl.SELECT, clause="select.pixels"),
    ],
)
@holds(weight=0.5)
def test_no_pixel_changes(scene: Scene, mode: int) -> None:
    def read() -> None:
        color = gl.COLOR_INDEX if scene.capabilities.color_index else gl.RGBA
        for kind in ((color, gl.UNSIGNED_BYTE), (gl.DEPTH_COMPONENT, gl.FLOAT)):
            scene.do("ReadPixels", 0, 0, WINDOW_WIDTH, WINDOW_HEIGHT, *kind)

    def clear(level: float) -> None:
        scene.do("ClearColor", level, 0, level, 0)
        scene.do("ClearIndex", level * 100)
        scene.do("ClearDepth", 1 - level / 8)
        scene.do("Clear", gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT)

    scene.do("Disable", gl.DITHER)
    scene.enable(gl.DEPTH_TEST)
    clear(0.25)
    read()
    with scene.feedback() if mode == gl.FEEDBACK else scene.selection():
        protocol.every_record(scene)
        drawing.rectangle(scene)
        scene.do("Bitmap", 8, 1, 0, 0, 0, 0, protocol.FOUR_BYTES)
        read()
        clear(0.75)
    read()
