"""The model's k = 1 against arrays that a colour-index context of Mesa 7.0.4 returned.

Current drivers have no such contexts, so the arrays are kept as data: for each stream, what its
last glRenderMode returned and the values in its array.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from recordings import Recorded

from conformance.drivers import Driver
from conformance.drivers.base import Identity
from conformance.observation import Observation
from conformance.referee import Referee
from reference import gl, grammar
from reference.calls_format import parse_calls
from reference.capabilities import Capabilities

DATA = Path(__file__).parents[1] / "data" / "color-index"
NAMES = sorted(path.stem for path in DATA.glob("*.calls"))
DEVIATING = {"masking": {"index-unmasked"}, "flat-filled": {"flat-index"}}
REFEREE = Referee(Recorded("7.0.4-index"))  # it has that release's answers to the catalogue


class Recording(Driver):
    """Answers with one recorded array, which a test may change first."""

    def __init__(self, name):
        context = json.loads((DATA / "context.json").read_text("utf-8"))
        limits = {
            key: tuple(value) if isinstance(value, list) else value
            for key, value in context["capabilities"].items()
        }
        self.identity = Identity(**context["identity"])
        self.capabilities = Capabilities(**limits | {"extensions": frozenset(limits["extensions"])})
        self.stream = parse_calls((DATA / f"{name}.calls").read_text("utf-8"), name)
        recorded = json.loads((DATA / f"{name}.json").read_text("utf-8"))
        self.result, self.values = recorded["result"], np.array(recorded["values"], np.float32)
        self.binding = [call.name for call in self.stream].index("glFeedbackBuffer")

    def run(self, stream, *, fresh=True, meanwhile=None):
        last = len(stream) - 1
        contents = {last: {self.binding: self.values.view(np.uint32)}}
        return Observation({self.binding + 1: 0, last: self.result}, contents)

    def verdict(self):
        return REFEREE.assess(self.stream, self.run(self.stream))

    def index_offsets(self):
        layout = grammar.Layout.of(self.stream[self.binding].args[1], 1)
        parsed = grammar.parse(self.values, layout)
        return [
            start + vertex * layout.size + layout.coordinates
            for token, start, count in zip(parsed.tokens, parsed.starts, parsed.counts, strict=True)
            if token != gl.PASS_THROUGH_TOKEN
            for vertex in range(count)
        ]


@pytest.mark.parametrize("name", NAMES)
def test_the_model_permits_the_recording_but_for_its_known_bugs(name):
    judgement = Recording(name).verdict().judgement
    assert {each.deviation for each in judgement.discrepancies} == DEVIATING.get(name, set())
    assert judgement.primitives > 0
    assert judgement.undecided == 0


def test_the_recordings_decide_the_clauses_of_indexes():
    decided = {clause for name in NAMES for clause in Recording(name).verdict().judgement.decided}
    assert decided >= {
        *("count.color-index", "vertex.index", "lighting.index", "lighting.two-sided"),
        *("count.3d-color", "count.3d-color-texture", "count.4d-color-texture"),
        *("clip.attributes", "shading.flat", "raster.attributes"),
    }


@pytest.mark.parametrize("change", [-3, 3])
@pytest.mark.parametrize("name", [n for n in NAMES if n != "flat-filled"])  # its bug spoils any
def test_each_index_is_checked(name, change):
    offsets = Recording(name).index_offsets()
    assert offsets
    for offset in offsets:
        recording = Recording(name)
        recording.values[offset] += change
        verdict = REFEREE.recognizer.exact.assess(recording.stream, recording.run(recording.stream))
        assert [each.kind for each in verdict.judgement.unexplained] == ["color"], offset


@pytest.mark.parametrize("name", NAMES)
def test_an_rgba_context_could_not_have_returned_it(name):
    recording = Recording(name)
    recording.capabilities = replace(recording.capabilities, color_index=False)
    answer = recording.run(recording.stream)
    assert Referee(recording).assess_plainly(recording.stream, answer).new
