"""A value that is wrong in every record. It is found first, so that it hides nothing else.

A few plain records show whether a column is off by a simple law. If so, the law is undone in all
later answers; if it is wrong by none, the column is left out. The rest is then judged as usual.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from conformance.judge import values
from conformance.judge.array import returned_records
from conformance.judge.discrepancy import LINE, POINT, POLYGON, RASTER, RECORDS
from conformance.observation import MASKED, Observation
from reference import gl
from reference.bounds.numbers import Bounded, Floats, Ints, joined
from reference.bounds.outputs import Record, Ring
from reference.capabilities import Capabilities
from reference.grammar import Parsed, Values
from reference.machine.interpreter import expect
from reference.permitted import aspects
from reference.permitted.expectation import Expectation, FeedbackPass
from reference.stream import Call, Stream, call

_MODES = {POINT: gl.POINTS, LINE: gl.LINES, POLYGON: gl.TRIANGLES, RASTER: None}
_VERTICES = 12


@dataclass(frozen=True)
class Law:
    """What comes back for a value v: ``scale * v + offset``, or that with 1 / v."""

    record: str
    column: str
    field: str
    scale: float | None  # None if it follows no law
    offset: float = 0.0
    reciprocal: bool = False

    @property
    def formula(self) -> str:
        name = self.column
        if self.scale is None:
            return f"{name} is wrong by no simple law"
        if self.scale == 0:
            return f"{name} is always {self.offset:g}"
        factor = {1.0: "", -1.0: "-"}.get(self.scale, f"{self.scale:g} * ")
        term = f"{self.scale:g} / {name}" if self.reciprocal else factor + name
        shift = f" {'-' if self.offset < 0 else '+'} {abs(self.offset):g}" * bool(self.offset)
        return f"{name} comes back as {term}{shift}"

    def __str__(self) -> str:
        return f"{self.record}: {self.formula}"

    def undone(self, returned: Floats | Values) -> Floats:
        if not self.scale:
            is_it = self.scale is None or np.isclose(returned, self.offset, 1e-5)
            return np.where(is_it, np.uint32(MASKED).view(np.float32), returned.astype(np.float32))
        value = (returned.astype(np.float64) - self.offset) / self.scale
        return 1 / value if self.reciprocal else value


@cache
def calibration(color_index: bool) -> Stream:
    """One pass for each kind of record, with no state set, and no two values alike."""
    made: list[Call] = []
    rng = np.random.default_rng(0)
    for mode in _MODES.values():
        made += [call("glFeedbackBuffer", 256, gl.TYPE_4D_COLOR_TEXTURE)]
        made += [call("glRenderMode", gl.FEEDBACK)]
        made += [] if mode is None else [call("glBegin", mode)]
        for i in range(_VERTICES):
            x, y, z, *color = rng.uniform(0.05, 0.95, 7).round(3)
            w, angle = rng.uniform(0.5, 3), 2.1 * i
            place = np.array(
                [np.cos(angle) * (x + 1) / 2, np.sin(angle) * (y + 1) / 2, 2 * z - 1, 1]
            )
            index = call("glIndexf", round(100 * color[0]))
            made += [index if color_index else call("glColor4f", *color)]
            made += [call("glTexCoord4f", *rng.uniform(-3, 3, 4).round(3))]
            made += [call("glRasterPos4f" if mode is None else "glVertex4f", *(place * w).round(3))]
            made += [call("glBitmap", 0, 0, 0, 0, 0, 0, None)] * (mode is None)
        made += [call("glEnd")] * (mode is not None) + [call("glRenderMode", gl.RENDER)]
    return tuple(made)


def laws_of(stream: Stream, observation: Observation, capabilities: Capabilities) -> list[Law]:
    """From the driver's answer to the calibration stream."""
    if observation.failure:
        return []
    passes = expect(stream, capabilities).passes
    with np.errstate(all="ignore"):
        return [
            law
            for record, each in zip(_MODES, passes, strict=False)
            if isinstance(each, FeedbackPass)
            for law in _laws_of_pass(record, each, returned_records(each, observation)[1])
        ]


def _laws_of_pass(record: str, feedback: FeedbackPass, parsed: Parsed) -> list[Law]:
    outputs = [(b.outputs(i)[0], b.columns) for b in feedback.by_draw() for i in range(b.count)]
    right = [
        values.nominal(output.vertices, parsed.layout, columns)
        for output, columns in outputs
        if isinstance(output, Record | Ring)
    ]
    forms = [(RECORDS[block.token], len(block.vertices)) for block in parsed.blocks()]
    if (
        not right
        or forms != [(record, len(rows)) for rows in right]
        or parsed.end < len(parsed.values)
    ):
        return []
    expected, channels = joined(right, 0), values.channels(parsed.layout, outputs[0][1])
    for turn in range(3 if record == POLYGON else 1):  # a triangle may start at any corner
        returned = np.concatenate([np.roll(b.vertices, turn, 0) for b in parsed.blocks()])
        laws = [
            _law(Law(record, parsed.layout.names[i], channel.aspect, None), expected[:, i], got)
            for channel in channels
            for i in range(parsed.layout.size)[channel.returned]
            if (~expected[:, i].contains(got := returned[:, i])).mean() >= 0.5
        ]
        if all(law.scale for law in laws if law.field == aspects.POSITION):
            return laws
    return []


def _law(lawless: Law, expected: Bounded, returned: Values) -> Law:
    """The simplest that fits, in the fewest digits, so that it reads the same on every run."""
    got = returned.astype(np.float64)
    if not np.isfinite(got).all() or not np.ptp(expected.value):
        return lawless
    if not np.ptp(got):
        return replace(lawless, scale=0, offset=float(f"{got[0]:.6g}"))
    for bounds in (Bounded(expected.value, expected.error / 8), expected):
        for law in (e for n in range(1, 8) for e in _candidates(lawless, expected.value, got, n)):
            if law.scale and bounds.contains(law.undone(got)).all():
                return law
    return lawless


def _candidates(lawless: Law, right: Floats, got: Floats, digits: int) -> Iterator[Law]:
    def short(number: float) -> float:
        return float(f"{number:.{digits}g}")

    yield replace(lawless, scale=1, offset=short(float((got - right).mean())))
    for reciprocal in (False, True):
        base = 1 / right if reciprocal else right
        yield replace(
            lawless, scale=short(float(got @ base / (base @ base))), reciprocal=reciprocal
        )
        scale, offset = map(short, np.polyfit(base, got, 1).tolist())
        yield replace(lawless, scale=scale, offset=offset, reciprocal=reciprocal)


def undone(laws: Sequence[Law], observation: Observation, expectation: Expectation) -> Observation:
    contents = dict(observation.contents)
    for each in expectation.passes:
        if isinstance(each, FeedbackPass) and each.end is not None:
            parsed = returned_records(each, observation)[1]
            words = contents.get(each.end, {}).get(each.array, np.empty(0, np.uint32)).copy()
            numbers, names = words.view(np.float32), parsed.layout.names
            for law in (law for law in laws if law.column in names):
                places = _vertex_offsets(parsed, law.record) + names.index(law.column)
                places = places[places < min(len(numbers), len(parsed.values))]
                with np.errstate(all="ignore"):
                    numbers[places] = law.undone(numbers[places])
            contents[each.end] = {**contents.get(each.end, {}), each.array: words}
    return replace(observation, contents=contents)


def _vertex_offsets(parsed: Parsed, record: str) -> Ints:
    """Of each vertex in records of this kind, those of one that the array's end cut off too."""
    tokens, size = [token for token, kind in RECORDS.items() if kind == record], parsed.layout.size
    own = np.isin(parsed.tokens, tokens)
    counts = parsed.counts[own]
    within = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    offsets: Ints = parsed.starts[own].repeat(counts) + within * size
    if parsed.is_cut and parsed.values[parsed.end] in tokens:
        cut = np.arange(parsed.end + 1 + (record == POLYGON), len(parsed.values), size)
        return np.append(offsets, cut)
    return offsets
