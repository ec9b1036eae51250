"""Checks that fail, on errors, queries, pixels and memory."""

from collections.abc import Iterator

import numpy as np

from conformance.judge import rendering
from conformance.judge.array import returned_records
from conformance.judge.calls import is_the_value
from conformance.observation import Observation, Pixels
from reference import gl, grammar
from reference.machine.rules.pixels import COMPONENTS
from reference.permitted.expectation import (
    ErrorQuery,
    Expectation,
    FeedbackPass,
    PixelRead,
    Raised,
    Returns,
)
from reference.stream import DATA_TYPES, Stream
from reports.c.checks import (
    Check,
    ErrorComes,
    ErrorIs,
    GuardsIntact,
    SamePixels,
    SameStart,
    Unchanged,
    ValueIs,
)


def errors_read(stream: Stream, observation: Observation) -> list[tuple[int, int]]:
    """Each result of glGetError with its call. Those after the stream are numbered on from it."""
    during = [
        (number, code)
        for number, code in sorted(observation.returned.items())
        if stream[number].name == "glGetError" and isinstance(code, int)
    ]
    return during + list(enumerate([*observation.final_errors, gl.NO_ERROR], len(stream)))


def _error_rules(
    course: Expectation, final: range
) -> tuple[dict[int, set[int]], dict[int, frozenset[int]]]:
    """What each query may return, and the errors that are sure to be kept, by their calls."""
    last = [ErrorQuery(number, ()) for number in final if course.shows_last_errors]
    permitted, kept = {}, {}
    possible: set[int] = set()
    flags, certain = 0, False  # how many flags may be set, and whether one must be
    for event in [*course.events, *last]:
        if isinstance(event, Raised):
            if not flags and not event.optional and last:
                kept[event.call] = event.codes
            possible |= event.codes
            flags, certain = min(flags + 1, len(possible)), certain or not event.optional
        elif isinstance(event, ErrorQuery):
            permitted[event.call] = possible | (set() if certain else {gl.NO_ERROR})
            flags, certain = max(flags - 1, 0), False
            possible = possible if flags else set()
    return permitted, kept


def errors(stream: Stream, courses: list[Expectation], observation: Observation) -> Iterator[Check]:
    read, end = errors_read(stream, observation), len(stream)
    rules = [_error_rules(course, range(end, read[-1][0] + 1)) for course in courses]
    for number, code in read:
        if all(number in permitted for permitted, _ in rules):
            codes = {each for permitted, _ in rules for each in permitted[number]}
            if code not in codes:
                yield ErrorIs(min(number, end), tuple(sorted(codes)), max(number - end, 0))
    last_read = {code: number for number, code in read}
    for raised in rules[0][1]:
        if all(raised in kept for _, kept in rules):
            codes = {each for _, kept in rules for each in kept[raised]}
            if all(last_read.get(code, -1) <= raised for code in codes):
                yield ErrorComes(end, raised, tuple(sorted(codes)))


def values(stream: Stream, courses: list[Expectation], observation: Observation) -> Iterator[Check]:
    answers = [{e.call: e.value for e in c.events if isinstance(e, Returns)} for c in courses]
    for number in answers[0]:
        if all(number in each for each in answers):
            permitted = tuple(dict.fromkeys(each[number] for each in answers))
            returned = observation.returned.get(number)
            if not any(is_the_value(stream[number], each, returned) for each in permitted):
                yield ValueIs(number, permitted)


def pixels(stream: Stream, courses: list[Expectation], observation: Observation) -> Iterator[Check]:
    def pairs(course: Expectation) -> Iterator[tuple[int, int]]:
        firsts: dict[object, int] = {}
        for read in course.events:
            if isinstance(read, PixelRead):
                first = firsts.setdefault((read.picture, read.area), read.call)
                if read.clauses:
                    yield first, read.call

    for first, second in sorted(set.intersection(*(set(pairs(course)) for course in courses))):
        before = observation.returned.get(first)
        if isinstance(before, Pixels) and before.uniform and before != observation.returned[second]:
            _, _, width, height, pixel_format, pixel_type = stream[first].args
            size = COMPONENTS[pixel_format] * np.dtype(DATA_TYPES[pixel_type]).itemsize
            yield SamePixels(second, first, width * height, size)


def writes(stream: Stream, courses: list[Expectation], observation: Observation) -> Iterator[Check]:
    passes = [each for course in courses for each in course.passes]
    for array, after, until, outside in observation.writes:
        if outside is not None:
            yield GuardsIntact(until, array)
        elif until != array and not any(
            each.array == array and each.start <= until and (each.end is None or after < each.end)
            for each in passes
        ):
            yield Unchanged(until, array, max(after, array))


def twins(stream: Stream, courses: list[Expectation], observation: Observation) -> Iterator[Check]:
    """Passes with the same calls and the same expected output, of which one overflowed."""
    ends = set.intersection(*({each.end for each in course.passes} for course in courses))
    wholes: dict[object, tuple[FeedbackPass, grammar.Values]] = {}
    shorts = []
    for each in courses[0].passes:
        if isinstance(each, FeedbackPass) and each.end and each.end in ends and each.is_small:
            result, parsed = returned_records(each, observation)
            output = grammar.serialize(rendering.blocks_of_pass(each)).tobytes()
            key = (each.type, stream[each.start + 1 : each.end], output)
            if result < 0:
                shorts.append((key, each, parsed.values))
            else:
                wholes[key] = (each, parsed.values)
    for key, short, start in shorts:
        if key in wholes:
            whole, full = wholes[key]
            if (
                len(full) <= short.size
                or (abs(start - full[: short.size]) > 1e-5 * abs(full[: short.size])).any()
            ):
                first, second = short.end or 0, whole.end or 0
                yield SameStart(max(first, second), first, short.array, second, whole.array)
