"""Comparing the values of returned vertices with the permitted readings of them."""

from functools import cache
from typing import NamedTuple

import numpy as np

from conformance.observation import MASKED, UNTOUCHED
from reference.bounds.numbers import MANY, Bools, Bounded, Floats, Ints, always, ever
from reference.bounds.outputs import Columns, Reading
from reference.grammar import Layout, Values
from reference.permitted import aspects

_WORDS = {UNTOUCHED: "unwritten", MASKED: "(left out)"}


class Channel(NamedTuple):
    aspect: str
    returned: slice
    readings: tuple[Reading, ...]

    def expected(self, rows: Bounded, reading: Reading) -> Bounded:
        return rows[..., reading.start : reading.start + self.returned.stop - self.returned.start]


class Mismatch(NamedTuple):
    channel: Channel
    excuse: str | None
    vertices: Bools


@cache
def channels(layout: Layout, columns: Columns) -> list[Channel]:
    color, texture = layout.coordinates, layout.coordinates + layout.color
    every = [
        Channel(aspects.POSITION, slice(0, 2), (Reading(0),)),
        Channel(aspects.DEPTH, slice(2, min(3, color)), (Reading(2),)),
        Channel(aspects.W, slice(3, color), (Reading(3),)),
        Channel(aspects.COLOR, slice(color, texture), columns.color),
        Channel(aspects.TEXTURE, slice(texture, layout.size), columns.texture),
    ]
    return [channel for channel in every if channel.returned.start < channel.returned.stop]


@cache
def first_readings(layout: Layout, columns: Columns) -> Ints:
    """The columns of an output's vertices that make up the model's own report."""
    spans = [
        range(c.readings[0].start, c.readings[0].start + c.returned.stop - c.returned.start)
        for c in channels(layout, columns)
    ]
    return np.array([column for span in spans for column in span])


def nominal(rows: Bounded, layout: Layout, columns: Columns) -> Bounded:
    chosen = first_readings(layout, columns)
    if chosen[-1] == len(chosen) - 1:
        return rows[..., : len(chosen)]
    return Bounded(rows.value.take(chosen, -1), rows.error.take(chosen, -1))


def fitting(returned: Values, expected: Bounded) -> Bools:
    inside = expected.contains(returned)
    return inside if always(inside) else inside | (returned.view(np.uint32) == MASKED)


def mismatches(returned: Values, rows: Bounded, layout: Layout, columns: Columns) -> list[Mismatch]:
    """The vertices that fit no legal reading, by channel and by the excuse that they do fit."""
    if len(returned) > MANY and all(  # without gathering the columns
        fitting(returned[..., each.returned], each.expected(rows, each.readings[0])).all()
        for each in channels(layout, columns)
    ):
        return []
    fits = fitting(returned, nominal(rows, layout, columns))
    if always(fits):
        return []
    found = []
    for channel in channels(layout, columns):
        wrong: Bools = np.asarray(~fits[..., channel.returned].all(-1))
        for reading in channel.readings[1:]:
            if not ever(wrong):
                break
            matched = fitting(returned[..., channel.returned], channel.expected(rows, reading))
            explained: Bools = wrong & matched.all(-1)
            if reading.excuse and ever(explained):
                found.append(Mismatch(channel, reading.excuse, explained))
            wrong &= ~explained
        if ever(wrong):
            found.append(Mismatch(channel, None, wrong))
    return found


def furthest(returned: Values, rows: Bounded, channel: Channel) -> float:
    """How far the worst of these vertices lies outside the reading that is nearest to it."""

    def outside(expected: Bounded) -> Floats:
        distance = np.nan_to_num(abs(returned - expected.value) - expected.error, nan=np.inf)
        worst: Floats = np.where(fitting(returned, expected), 0, distance).max(-1)
        return worst

    return float(np.min([outside(channel.expected(rows, e)) for e in channel.readings], 0).max())


def format_values(values: Values | Floats) -> str:
    bits = np.ascontiguousarray(values, np.float32).view(np.uint32).tolist()
    pairs = zip(values.tolist(), bits, strict=True)
    return " ".join(_WORDS.get(word) or f"{value:.6g}" for value, word in pairs)
