"""Which clauses a feedback pass has put to a test that could have failed, and how often."""

from collections import Counter

from conformance.judge import values
from conformance.judge.array import count_clauses
from conformance.judge.misplaced import is_clipped
from conformance.judge.steps import Source
from reference import gl
from reference.bounds.outputs import Nothing, Output, Record, Ring
from reference.grammar import Parsed
from reference.permitted import aspects
from reference.permitted.expectation import FeedbackPass

SHARP = 0.05  # a colour or texture coordinate known less well than this tests no clause
SHARP_INDEX = 1.0  # an index may always be rounded to a whole number


class Tally:
    def __init__(self, feedback: FeedbackPass) -> None:
        self.feedback = feedback
        self.times: Counter[tuple[str, ...]] = Counter()
        self.source: Source | None = None  # of the last primitive
        self.source_clauses: tuple[str, ...] = ()

    def count_array(self, result: int, parsed: Parsed, context: tuple[str, ...]) -> None:
        self.times[(*context, "overflow.bounds", "count.returned", "grammar.parses")] += 1
        if (parsed.tokens != gl.PASS_THROUGH_TOKEN).any():
            self.times[count_clauses(self.feedback)] += 1
        if result < 0:
            self.times["overflow.result", "overflow.prefix"] += 1
        elif result == self.feedback.size > 0:
            self.times["overflow.exact-fit",] += 1

    def count_primitive(self, primitives: Source, output: Output, times: int) -> None:
        if isinstance(output, Nothing):
            self.times[output.clauses + primitives.clauses[aspects.RECORD]] += times
            return
        if primitives is not self.source:
            self.source, self.source_clauses = primitives, primitives.clauses[aspects.RECORD]
            if isinstance(output, Record | Ring):
                for channel in values.channels(self.feedback.layout, primitives.columns):
                    error = channel.expected(output.vertices, channel.readings[0]).error.min()
                    is_index = channel.aspect == aspects.COLOR and self.feedback.layout.color == 1
                    sharp = SHARP_INDEX if is_index else SHARP
                    if channel.aspect not in (aspects.COLOR, aspects.TEXTURE) or error < sharp:
                        self.source_clauses += primitives.clauses[channel.aspect]
        interpolated = ("clip.attributes",) * bool(
            is_clipped(output) and self.feedback.layout.color
        )
        directed = ("line.direction",) * (isinstance(output, Record) and len(output.vertices) == 2)
        self.times[output.clauses + interpolated + directed + self.source_clauses] += times
