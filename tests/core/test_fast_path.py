"""Comparing primitives as arrays gives the discrepancies that matching each on its own does."""

import random
from unittest import mock

import numpy as np
import pytest
from core_helpers import require_mesa
from hypothesis import given, settings
from hypothesis import strategies as st

from conformance.drivers import DriverOptions, open_driver
from conformance.drivers.software import ReferenceDriver
from conformance.judge import compare, patterns, rendering
from conformance.referee import Referee
from conformance.strategies import StreamBuilder, arrays, coloring, drawing, view
from conformance.strategies.geometry import Place
from conformance.strategies.stream_builder import TYPES
from reference import gl, grammar
from reference.capabilities import Capabilities
from reference.grammar import Block
from reference.machine.interpreter import expect
from reference.permitted import parts
from reference.permitted.bulk import alike
from reference.permitted.expectation import FeedbackPass

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=25)
seeds = st.integers(0, 10**6)
MODES = (gl.POINTS, gl.LINES, gl.TRIANGLES, gl.QUADS, gl.TRIANGLE_STRIP)
CHANGES = (
    *(view.culling, view.polygon_modes, view.viewport, lambda builder: view.user_plane(builder, 1)),
    lambda builder: builder.do("ShadeModel", gl.FLAT),
    lambda builder: (
        coloring.lighting(builder),
        coloring.light(builder),
        coloring.two_sides(builder),
    ),
    lambda builder: builder.attributes.add("edge_flag"),
)


def crowded_stream(seed, capabilities, selecting=False):
    builder = StreamBuilder(random.Random(seed), capabilities, turn=seed)
    builder.selecting = selecting
    view.camera(builder)
    for change in builder.shuffled(CHANGES)[: builder.integer(0, 3)]:
        change(builder)
    with builder.selection() if selecting else builder.feedback(builder.pick(*TYPES), 200_000):
        if builder.chance(0.6):
            arrays.swarm(builder, 250, across=0.5)
        else:
            for mode in [builder.pick(*MODES)] * 270:
                drawing.primitive(builder, mode, builder.pick(Place.INSIDE, Place.SCATTERED), 4)
    return builder.stream


def both_ways(judge):
    fast = judge()
    with mock.patch.object(alike, "FEWEST", 10**9):
        slow = judge()
    assert fast.discrepancies == slow.discrepancies
    assert (fast.primitives, fast.undecided) == (slow.primitives, slow.undecided)
    return fast


def in_triangles(block):
    token, rows = block
    fan = [Block(token, rows[[0, i, i + 1]]) for i in range(1, len(rows) - 1)]
    return fan if token == gl.POLYGON_TOKEN else [block]


def with_column(column, amount):
    return lambda t, rows: [Block(t, rows + amount * (np.arange(rows.shape[1]) == column))]


FAULTS = {
    "none": lambda token, rows: [Block(token, rows)],
    "lost": lambda token, rows: [],
    "twice": lambda token, rows: [Block(token, rows)] * 2,
    "reversed": lambda token, rows: [Block(token, rows[::-1])],
    "from another vertex": lambda token, rows: [Block(token, np.roll(rows, 1, 0))],
    "x": with_column(0, 0.5),
    "z": with_column(2, 0.01),
    "colour": with_column(5, 0.05),
}


class Faulty(ReferenceDriver):
    def __init__(self, capabilities, seed, fault, share):
        super().__init__(capabilities)
        self.rng, self.fault, self.share = random.Random(seed), FAULTS[fault], share

    def output(self, finished):
        if not isinstance(finished, FeedbackPass):
            words, count = super().output(finished)
            words[1::4] += np.uint32(2**24 * (self.rng.random() < 9 * self.share))
            return words, count
        blocks = rendering.blocks_of_pass(finished)
        if self.rng.random() < 0.5:
            blocks = [piece for block in blocks for piece in in_triangles(block)]
        spoiled = (self.fault(*e) if self.rng.random() < self.share else [e] for e in blocks)
        values = grammar.serialize(new for each in spoiled for new in each)
        return values.view(np.uint32), len(values)


@pytest.mark.parametrize("selecting", [False, pytest.param(True, marks=pytest.mark.slow)])
@seeded
@given(seeds, st.sampled_from(list(FAULTS)), st.sampled_from([0.01, 0.05, 1]), st.booleans())
def test_on_right_and_on_faulty_output(selecting, seed, fault, share, is_4_6):
    capabilities = Capabilities(version=(4, 6) if is_4_6 else (4, 5))
    stream = crowded_stream(seed, capabilities, selecting)
    seen = Faulty(capabilities, seed, fault, share * (fault != "none")).run(stream)
    found = both_ways(lambda: compare(stream, expect(stream, capabilities), seen)).discrepancies
    assert fault != "none" or found == []


@pytest.fixture
def mesa_driver():
    require_mesa()
    with open_driver(DriverOptions("egl", expect="llvmpipe")) as driver:
        yield driver


@pytest.mark.slow
@pytest.mark.driver
def test_on_a_driver_with_known_bugs(mesa_driver):
    referee = Referee(mesa_driver)
    for seed in range(16):
        stream = crowded_stream(seed, mesa_driver.capabilities, selecting=seed % 4 == 3)
        seen = mesa_driver.run(stream)
        exact = referee.recognizer.exact
        both_ways(lambda: exact.assess(stream, seen).judgement)  # noqa: B023 (called at once)


@pytest.mark.parametrize("mode", [gl.LINES, gl.TRIANGLES, gl.QUADS])
@pytest.mark.parametrize("polygon_mode", [gl.FILL, gl.LINE])
def test_most_clipped_primitives_take_the_fast_path(mode, polygon_mode):
    builder = StreamBuilder(random.Random(0), Capabilities())
    builder.do("PolygonMode", gl.FRONT_AND_BACK, polygon_mode)
    with builder.feedback(gl.TYPE_3D, 200_000):
        arrays.swarm(builder, 1500, across=1, mode=mode)
    stream, repeat, repeated = builder.stream, patterns.Patterns.repeat, []

    def counting(*args):
        steps, end = repeat(*args)
        repeated.extend(step.count for step in steps if step.primitives.kinds[step.index] < 0)
        return steps, end

    expectation = expect(stream, Capabilities())
    with mock.patch.object(patterns.Patterns, "repeat", counting):
        assert not compare(stream, expectation, ReferenceDriver().run(stream)).discrepancies
    clipped = sum((primitives.kinds < 0).sum() for primitives in expectation.passes[0].by_draw())
    assert sum(repeated) > 0.6 * clipped > 300


@pytest.mark.slow
@settings(seeded, max_examples=10)
@given(seeds, st.sampled_from(list(FAULTS)))
def test_joining_small_draws_changes_no_fault_and_no_call(seed, fault):
    builder = StreamBuilder(random.Random(seed), Capabilities())
    mode = builder.pick(*MODES)
    with builder.feedback(gl.TYPE_3D_COLOR, 200_000):
        for _ in range(300):
            drawing.primitive(builder, mode, builder.pick(Place.INSIDE, Place.SCATTERED), 4)
    stream, seen = builder.stream, Faulty(Capabilities(), seed, fault, 0.01).run(builder.stream)

    def faults():
        found = compare(stream, expect(stream, Capabilities()), seen).discrepancies
        return [(each.kind, each.call, each.message, each.count) for each in found]

    joined = faults()
    with mock.patch.object(parts, "FEWEST_DRAWS", 10**9):
        assert joined == faults()
