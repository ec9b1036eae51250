"""The model, run as a software driver."""

from collections.abc import Callable

import numpy as np

from conformance.drivers.arrays import OutputArrays
from conformance.drivers.base import Driver, Identity
from conformance.judge import rendering
from conformance.observation import Observation, Pixels, Words
from reference import gl, grammar
from reference.bounds.outputs import Record, Ring
from reference.capabilities import Capabilities
from reference.machine.interpreter import Interpreter
from reference.permitted.expectation import (
    ErrorQuery,
    Expectation,
    FeedbackPass,
    Raised,
    Returns,
    SelectionPass,
)
from reference.permitted.selection import DEPTH_SCALE
from reference.stream import Stream, address_kept_from


class ReferenceDriver(Driver):
    def __init__(
        self, capabilities: Capabilities | None = None, model: type[Interpreter] = Interpreter
    ) -> None:
        self.capabilities = capabilities or Capabilities()
        self.model = model
        version = ".".join(map(str, self.capabilities.version))
        self.identity = Identity(
            "reference", "glfeedback", "reference model", version, self.capabilities.color_index
        )

    def run(
        self, stream: Stream, *, fresh: bool = True, meanwhile: Callable[[], object] | None = None
    ) -> Observation:
        expectation = self.model(self.capabilities).run(stream)
        observation = Observation()
        arrays = OutputArrays(observation)
        ends = {each.end: each for each in expectation.passes}
        for number, call in enumerate(stream):
            if call.name in ("glFeedbackBuffer", "glSelectBuffer"):
                arrays.allocate(number, call.args[0], address_kept_from(stream, number))
            elif call.name == "glRenderMode":
                observation.returned[number] = 0
                arrays.checked = number - 1
                if finished := ends.get(number):
                    with np.errstate(all="ignore"):
                        words, result = self.output(finished)
                    array = arrays.arrays[finished.array].words[: min(len(words), finished.size)]
                    array[:] = words[: len(array)]
                    observation.returned[number] = result if len(words) <= finished.size else -1
                arrays.record(number)
        self._answer(expectation, observation)
        return observation

    def choose_error(self, codes: frozenset[int]) -> int:
        return min(codes)

    def output(self, finished: FeedbackPass | SelectionPass) -> tuple[Words, int]:
        """All the values of a pass, and what glRenderMode returns if they fit."""
        with np.errstate(all="ignore"):
            if isinstance(finished, FeedbackPass):
                values = grammar.serialize(rendering.blocks_of_pass(finished))
                return values.view(np.uint32), len(values)
            records = hit_records(finished)
        return np.array([word for record in records for word in record], np.uint32), len(records)

    def _answer(self, expectation: Expectation, observation: Observation) -> None:
        flag = gl.NO_ERROR
        for event in expectation.events:
            if isinstance(event, Raised):
                if not flag and not event.optional:
                    flag = self.choose_error(event.codes)
            elif isinstance(event, ErrorQuery):
                observation.returned[event.call], flag = flag, gl.NO_ERROR
            elif isinstance(event, Returns):
                observation.returned[event.call] = event.value
            else:
                observation.returned[event.call] = Pixels(str(event.picture), uniform=True)
        observation.final_errors = [flag] if flag else []


def hit_records(selection: SelectionPass) -> list[list[int]]:
    records = []
    for group in selection.groups:
        first = (outputs[0] for outputs in group.outputs)
        hits = [output.vertices[:, 2] for output in first if isinstance(output, Record | Ring)]
        if hits or group.window_depths:
            depths = np.concatenate([z.value for z in hits + group.window_depths])
            scaled = np.round(np.nan_to_num(depths).clip(0, 1) * DEPTH_SCALE)
            records.append([len(group.names), int(scaled.min()), int(scaled.max()), *group.names])
    return records
