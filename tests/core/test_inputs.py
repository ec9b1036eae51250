"""The generators leave nothing untried, by lists that are not our own."""

import itertools
import math
import random

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from conformance.drivers.entry_points import core_of
from conformance.findings.inputs import possible_on
from conformance.strategies import StreamBuilder, combinations, drawing, stream_builders
from conformance.strategies.settings import SETTINGS
from reference import gl
from reference.api.commands import COMMANDS
from reference.capabilities import Capabilities
from reference.machine.rules.rasterization import CAPABILITIES
from reports.analysis.input_coverage import NOT_REACHED, coverage_of, met
from reports.results import Inputs

NEWEST = Capabilities(version=(4, 6))
# What these enable is the subject of tests of their own, in every mode that they have.
TESTED_APART = {
    *range(gl.MAP1_COLOR_4, gl.MAP2_VERTEX_4 + 1),
    *range(gl.CLIP_PLANE0 + 6, gl.CLIP_PLANE0 + 8),
    *(gl.PRIMITIVE_RESTART, gl.PRIMITIVE_RESTART_FIXED_INDEX),
}


def test_every_core_entry_point_is_declared():
    assert set(core_of((4, 6))) - set(COMMANDS) == set()


@pytest.mark.parametrize(("strength", "seed"), [(2, 0), (2, 7), (3, 0)])
def test_the_rows_have_every_combination(strength, seed):
    counts = [len(values) for values in SETTINGS.values()]
    every = sum(map(math.prod, itertools.combinations(counts, strength)))
    assert met(Inputs(rows=combinations.rows(strength, seed)), strength) == every


def test_the_settings_have_every_enable():
    enabled = set()
    for number, row in enumerate(combinations.rows(2)):
        builder = StreamBuilder(random.Random(number), NEWEST, turn=number)
        combinations.every_record_under(builder, row)
        enabled |= {each.args[0] for each in builder.calls if each.name == "glEnable"}
    assert set(CAPABILITIES) - enabled - TESTED_APART == {gl.DITHER}  # it starts enabled


def test_what_a_known_bug_costs_is_left_out_with_its_name():
    inputs = possible_on(NEWEST, frozenset({"user-plane-crash"}))
    left_out = coverage_of(inputs).left_out
    assert left_out["the driver has user-plane-crash"] == ["user planes: one", "user planes: three"]
    assert "glVertex2s" in left_out[NOT_REACHED]


def some_primitives(builder):
    with builder.feedback():
        for _ in range(builder.integer(1, 9)):
            drawing.primitive(builder, builder.pick(gl.POINTS, gl.LINES, gl.QUADS))


def test_a_strategy_is_pure():
    strategy = stream_builders(some_primitives, NEWEST)

    def examples():
        drawn = []

        @settings(derandomize=True, database=None, deadline=None, max_examples=5)
        @given(st.data())
        def collect(data):
            drawn.append(data.draw(strategy).stream)

        collect()
        return drawn

    first = examples()
    assert first == examples() and len(set(first)) == 5


def test_hypothesis_shrinks_the_structure_of_a_stream():
    def modes(builder):
        return [each.args[0] for each in builder.calls if each.name == "glBegin"]

    chosen = settings(derandomize=True, database=None, max_examples=300)
    least = find(
        stream_builders(some_primitives, NEWEST), lambda s: gl.QUADS in modes(s), settings=chosen
    )
    assert modes(least) == [gl.QUADS]
