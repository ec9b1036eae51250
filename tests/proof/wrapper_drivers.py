"""Drivers that change what goes into another driver, or what comes out of it."""

from copy import deepcopy
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from conformance.deviations import expected_on
from conformance.deviations.signature import model_with
from conformance.drivers import Driver
from conformance.judge.array import returned_records
from conformance.judge.hits import returned_hits
from conformance.observation import FOREIGN_POINTER, Observation, Write
from reference import gl, grammar
from reference.calls_format import format_calls
from reference.capabilities import Capabilities
from reference.machine.interpreter import Interpreter
from reference.permitted.expectation import FeedbackPass, SelectionPass
from reference.stream import Call, Stream

BINDING = ("glFeedbackBuffer", "glSelectBuffer")
SIZE_QUERIES = ((gl.FEEDBACK_BUFFER_SIZE,), (gl.SELECTION_BUFFER_SIZE,))
NO_WORDS = np.empty(0, np.uint32)


class Wrapper(Driver):
    def __init__(self, inner):
        self.inner = inner
        self.identity, self.capabilities = inner.identity, inner.capabilities

    def close(self):
        self.inner.close()

    def follow(self, stream):
        """The passes and errors that the inner driver goes through, known bugs included."""
        return _followed(self.identity, self.capabilities, stream)


@lru_cache(maxsize=1)  # nested wrappers ask about the same stream
def _followed(identity, capabilities, stream):
    return model_with(expected_on(identity))(capabilities).run(stream)


class Remembering(Wrapper):
    """Runs a stream on a new context only once. Each trial would run the whole catalogue again."""

    def __init__(self, inner):
        super().__init__(inner)
        self.answers = {}

    def run(self, stream, *, fresh=True, meanwhile=None):
        if not fresh:
            return self.inner.run(stream, fresh=False)
        text = format_calls(stream)
        if text not in self.answers:
            self.answers[text] = self.inner.run(stream)
        return deepcopy(self.answers[text])


class Rewriting(Wrapper):
    """``rewrite(context, call)`` gives the calls to make in its place.

    The context is the model's, as the original calls before this one have left it.
    """

    def __init__(self, inner, rewrite):
        super().__init__(inner)
        self.rewrite = rewrite

    def run(self, stream, *, fresh=True, meanwhile=None):
        context, calls, origins = Interpreter(self.capabilities), [], []
        with np.errstate(all="ignore"):
            for context.call, call in enumerate(stream):
                made = self.rewrite(context, call)
                calls += made
                origins += [context.call] * len(made)
                context.issue(call)
        # Other calls may leave state behind that the original ones would not.
        seen = self.inner.run(tuple(calls), fresh=fresh or tuple(calls) != stream)
        return _renumbered(seen, stream, calls, [*origins, len(stream)])


def _renumbered(seen, stream, calls, origins):
    if failure := seen.failure:
        call = None if failure.call is None else origins[failure.call]
        return Observation(failure=failure._replace(call=call))
    own = {n: origins[n] for n, call in enumerate(calls) if call.name == stream[origins[n]].name}
    observation = Observation(final_errors=seen.final_errors)
    for number, value in seen.returned.items():
        if number in own:
            is_array = calls[number].name == "glGetPointerv" and value is not None
            observation.returned[own[number]] = (
                own.get(value, FOREIGN_POINTER) if is_array else value
            )
    contents, latest = {origins[n]: arrays for n, arrays in seen.contents.items()}, {}
    for number, call in enumerate(stream):
        latest = contents.get(number, latest)
        if call.name == "glRenderMode":
            observation.returned.setdefault(number, 0)
            observation.contents[number] = {own[a]: latest[a] for a in latest if a in own}
    observation.writes = [
        Write(own[each.array], origins[each.after + 1] - 1, origins[each.until], each.outside)
        for each in seen.writes
        if each.array in own
    ]
    return observation


@dataclass
class Output:
    """All that one pass gave, whether or not it fits its array."""

    source: FeedbackPass | SelectionPass  # the model's account of the pass
    records: list  # of Blocks; in selection, of lists of words
    stream: Stream
    capabilities: Capabilities
    after_overflow: bool

    @property
    def is_feedback(self):
        return isinstance(self.source, FeedbackPass)

    @property
    def size(self):
        return self.source.size

    def words(self):
        if self.is_feedback:
            with np.errstate(invalid="ignore"):  # stale memory can be a signalling NaN
                return grammar.serialize(self.records).view(np.uint32)
        return np.array([word for record in self.records for word in record], np.uint32)


def deliver_rightly(output):
    """The words to write, and the result of glRenderMode."""
    words = output.words()
    if len(words) > output.size:
        return words[: output.size], -1
    return words, len(words if output.is_feedback else output.records)


class Editing(Wrapper):
    """``edit(output)`` gives other records, which ``deliver`` then fits into the array.

    The inner driver has arrays with room for everything, so overflow follows the edited records.
    """

    def __init__(self, inner, edit=None, deliver=deliver_rightly):
        self.edits, self.deliver = [edit] if edit else [], deliver
        if isinstance(inner, Editing) and inner.deliver is deliver_rightly:
            inner, self.edits = inner.inner, inner.edits + self.edits  # parse the array only once
        super().__init__(inner)

    def run(self, stream, *, fresh=True, meanwhile=None):
        # An array of size 0 stays as it is, because some drivers treat that size apart.
        passes = [each for each in self.follow(stream).passes if each.end and each.size]
        for room in (1 << 10, 1 << 14, 1 << 20):
            roomy = tuple(_enlarged(call, room) for call in stream)
            seen = self.inner.run(roomy, fresh=fresh)
            if seen.failure:
                return seen
            if all(seen.returned[each.end] >= 0 for each in passes):
                break
        for number, value in seen.returned.items():
            if stream[number].args in SIZE_QUERIES and value > room:
                seen.returned[number] = value - room
        self._refill(seen, stream, {each.end: each for each in passes}, room)
        return seen

    def _refill(self, seen, stream, passes, room):
        arrays, overflowed = {}, False
        for number in sorted(seen.contents):
            if source := passes.get(number):
                records = _records(replace(source, size=source.size + room), seen)
                output = Output(source, records, stream, self.capabilities, overflowed)
                with np.errstate(all="ignore"):
                    for edit in self.edits:
                        output.records = edit(output)
                words, seen.returned[number] = self.deliver(output)
                overflowed = len(words) >= source.size and len(output.words()) > source.size
                if len(words) > source.size:
                    seen.writes.append(Write(source.array, number - 1, number, source.size))
                older = arrays.get(source.array, NO_WORDS)[len(words) :]
                arrays[source.array] = np.concatenate([words[: source.size], older])
            seen.contents[number] = dict(arrays)


def _enlarged(call, room):
    if call.name in BINDING and call.args[0] > 0:
        return Call(call.name, (call.args[0] + room, *call.args[1:]))
    return call


def _records(source, seen):
    if isinstance(source, FeedbackPass):
        return returned_records(source, seen)[1].blocks()
    return [list(record) for record in returned_hits(source, seen)[1]]


class Tampering(Wrapper):
    """``tamper(observation, stream, expectation)`` changes the observation in place."""

    def __init__(self, inner, tamper):
        super().__init__(inner)
        self.tamper = tamper

    def run(self, stream, *, fresh=True, meanwhile=None):
        observation = self.inner.run(stream, fresh=fresh)
        if not observation.failure:
            self.tamper(observation, stream, self.follow(stream))
        return observation


class Patching(Wrapper):
    """Runs a reference driver within ``patch()``, which the referee's own model never sees."""

    def __init__(self, inner, patch):
        super().__init__(inner)
        self.patch = patch

    def run(self, stream, *, fresh=True, meanwhile=None):
        with self.patch():
            return self.inner.run(stream, fresh=fresh)
