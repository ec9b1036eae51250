"""An array that is too small holds the start of the output, and nothing past it is touched."""

import pytest

from conformance.bench import holds
from conformance.judge.feedback import COUNT_CLAUSES
from conformance.strategies import Scene, drawing, protocol
from conformance.strategies.geometry import Place
from conformance.strategies.scene import TYPES
from reference import gl
from reference.grammar import Layout

# For each kind: its records' other values and its vertices, if polygons come as triangles.
LENGTHS = {"marker": (2, 0), "triangle": (2, 3), "line-strip": (2, 4), "quad": (4, 6)}


@pytest.mark.parametrize(
    "feedback_type", TYPES, ids=[clause.removeprefix("count.") for clause in COUNT_CLAUSES.values()]
)
@holds("overflow.prefix", "overflow.bounds", "overflow.result", "overflow.exact-fit")
def test_every_size(scene: Scene, feedback_type: int) -> None:
    kinds = [
        scene.cycle(tuple(protocol.RECORDS), scene.turn + 2 * feedback_type + i) for i in (0, 1)
    ]
    for kind in scene.shuffled(kinds):
        protocol.RECORDS[kind](scene)
    content, scene.calls = scene.calls, []
    markers = sum(each.name == "glPassThrough" for each in content)
    vertex = Layout.of(feedback_type, scene.capabilities.color_size).size
    lengths = (LENGTHS.get(kind, (1, 1)) for kind in kinds if kind != "marker")
    most = 2 * markers + sum(others + vertices * vertex for others, vertices in lengths)
    for size in (most + 50, *range(1, most + 3)):
        with scene.feedback(feedback_type, size):
            scene.calls += content


@holds("overflow.prefix", "overflow.bounds", "overflow.result")
def test_long_output_in_a_short_array(scene: Scene) -> None:
    protocol.every_record(scene)
    drawing.sample(scene, [Place.ACROSS])
    content, scene.calls = scene.calls, []
    feedback_type = scene.cycle(TYPES)
    for size in (5000, *(scene.integer(1, most) for most in (10, 60, 60, 250))):
        with scene.feedback(feedback_type, size):
            scene.calls += content


@holds("overflow.next-pass", weight=2)
def test_the_next_pass_starts_clean(scene: Scene) -> None:
    scene.do("FeedbackBuffer", scene.pick(6, 7, 8), scene.pick(*TYPES))
    scene.do("RenderMode", gl.FEEDBACK)
    for markers in (9, 1, 5, 0, 5, 3):
        for _ in range(markers):
            protocol.RECORDS["marker"](scene)
        if scene.cycle((True, False), markers // 2):
            scene.do("RenderMode", gl.RENDER)
        scene.do("RenderMode", gl.FEEDBACK)
        scene.do("GetError")
    scene.do("RenderMode", gl.RENDER)


@holds("overflow.size-zero")
def test_size_zero(scene: Scene) -> None:
    scene.do("FeedbackBuffer", 0, scene.cycle(TYPES))
    scene.do("GetError")
    for has_output in scene.shuffled((False, True, False)):
        scene.do("RenderMode", gl.FEEDBACK)
        protocol.drain_errors(scene)
        if has_output:
            protocol.output(scene, cheap=True)
        scene.do("RenderMode", gl.RENDER)
    protocol.query_feedback(scene)
