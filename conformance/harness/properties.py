"""The ``driver`` fixture: a driver's raw answers, for a test that states its own rule."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from conformance.findings.triage import Triage
from conformance.observation import Observation
from reference import gl
from reference.calls_format import Run
from reference.capabilities import Capabilities
from reference.machine.interpreter import expect
from reference.stream import Call, Stream, call

ROOMY = 4096


@dataclass(frozen=True)
class Answer:
    """Of one stream. The fields about an array are for the last one that the stream gave."""

    returned: list[object]  # by glRenderMode, glGetError and the queries, in order
    errors: list[int]  # that were still to be read at the end
    count: int  # what the last glRenderMode returned
    values: list[float]  # those that it counts; after an overflow, all
    guards_untouched: bool  # whether nothing was written before or after any array


@dataclass
class DriverUnderTest:
    triage: Triage
    runs: list[tuple[Stream, Observation, tuple[Run, ...]]] = field(default_factory=list)

    @property
    def capabilities(self) -> Capabilities:
        return self.triage.driver.capabilities

    def feedback(
        self, drawing: Iterable[Call], feedback_type: int = gl.TYPE_3D, size: int = ROOMY
    ) -> Answer:
        """One pass, in a context that is as good as new."""
        start = (call("glFeedbackBuffer", size, feedback_type), call("glRenderMode", gl.FEEDBACK))
        return self.run((*start, *drawing, call("glRenderMode", gl.RENDER)))

    def run(self, calls: Iterable[Call]) -> Answer:
        """Raise Refused for calls that are undefined, or that this driver lacks."""
        stream, referee = tuple(calls), self.triage.referee
        # The model only says that the stream is safe, and whether it needs a context of its own.
        is_fresh = expect(stream, referee.capabilities).needs_new_context
        seen, history = referee.logged.run(stream, is_fresh)
        self.runs.append((stream, seen, history))
        assert not seen.failure, f"a {seen.failure.kind} of the driver: {seen.failure.detail}"
        ends = [i for i, made in enumerate(stream) if made.name == "glRenderMode"]
        count = seen.returned[ends[-1]] if ends else 0
        assert isinstance(count, int)
        return Answer(
            [seen.returned[number] for number in sorted(seen.returned)],
            seen.final_errors,
            count,
            _values(stream, seen, ends[-1], count) if ends else [],
            all(write.outside is None for write in seen.writes),
        )


def _values(stream: Stream, seen: Observation, end: int, count: int) -> list[float]:
    array = max((i for i in range(end) if stream[i].name == "glFeedbackBuffer"), default=None)
    if array is None:
        return []
    size = max(stream[array].args[0], 0)
    words = seen.array(end, array, count if 0 <= count <= size else size)
    return list(words.view(np.float32).tolist())
