"""The fast path: a driver writes the primitives of one kind alike, so they are compared as arrays.

A pattern comes from a primitive that was matched on its own, and says only what that one showed.
Whatever differs from it is left to be matched on its own too.
"""

from dataclasses import dataclass, field

import numpy as np

from conformance.judge import matching, values
from conformance.judge.matching import Flaw, Match
from conformance.judge.steps import Step
from reference import gl
from reference.batch import Batch
from reference.bounded import Bounded, Ints
from reference.bulk import alike
from reference.bulk.alike import ABSENT, IRREGULAR
from reference.bulk.ragged import leading, ranges, starts_of
from reference.grammar import Parsed, Values
from reference.shapes import Nothing, Record, Region, Ring, Shape

UNKNOWN = -1
LEAST_REACH, MOST_REACH, LONGEST_WAIT = 64, 2**20, 32  # primitives


@dataclass
class Pattern:
    shapes: list[Shape]
    shape: Shape  # the one that the driver chose
    form: tuple[list[int], list[int], list[int]]  # each record's token and count; the corners
    flaws: set[tuple[str, str | None]] = field(default_factory=set)  # with their excuses

    @property
    def is_open(self) -> bool:
        """Whether the record after it could be one more of its own."""
        is_dotted = isinstance(self.shape, Ring) and self.shape.mode == gl.POINT
        return bool(self.form[0]) and bool(self.shape.excuses or is_dotted)


class Patterns:
    """Those of one draw. Pattern 0 is that of the primitives that are absent."""

    def __init__(self, parsed: Parsed) -> None:
        self.parsed = parsed
        self.numbers = {ABSENT: 0}  # by kind
        self.known = [Pattern([], Nothing(), ([], [], []))]
        self.tokens, self.counts, self.corners = (np.zeros(0, np.intp) for _ in range(3))
        self.records, self.vertices = np.zeros(1, np.intp), np.zeros(1, np.intp)  # of each
        self.batch: Batch | None = None
        self.of_each = np.zeros(0, np.intp)  # the pattern of each primitive of that batch
        # After a run that soon fails, the next is tried later and is shorter.
        self.reach, self.wait, self.waited = MOST_REACH, 0, 0

    def _turn_to(self, batch: Batch) -> None:
        if batch is not self.batch:
            kinds, places = np.unique(batch.alike.kinds, return_inverse=True)
            numbers = [self.numbers.get(kind, UNKNOWN) for kind in kinds.tolist()]
            self.batch, self.of_each = batch, np.array(numbers)[places]

    def learn(self, batch: Batch, step: Step, match: Match) -> None:
        kind = int(batch.alike.kinds[step.index])
        if kind in (IRREGULAR, ABSENT) or not _is_typical(batch, step, match):
            return
        self._turn_to(batch)
        own = slice(step.start, step.end)
        form = (
            self.parsed.tokens[own].tolist(),
            self.parsed.counts[own].tolist(),
            [*match.corners],
        )
        old = self.known[self.numbers.get(kind, 0)]
        if kind not in self.numbers or (old.form, old.shape.excuses) != (form, match.shape.excuses):
            self.numbers[kind] = self.of_each[batch.alike.kinds == kind] = len(self.known)
            self.known.append(Pattern(step.shapes, match.shape, form))
            self.tokens, self.counts, self.corners, self.records, self.vertices = (
                np.concatenate([table, np.array(more, np.intp)])
                for table, more in zip(
                    (self.tokens, self.counts, self.corners, self.records, self.vertices),
                    (*form, [len(form[0])], [len(form[2])]),
                    strict=True,
                )
            )
        # Of joined draws each has its own discrepancies, unless a known bug accounts for them.
        repeatable = (each for each in match.flaws if each.excuse or batch.draw.calls is None)
        self.known[self.numbers[kind]].flaws |= {(each.kind, each.excuse) for each in repeatable}

    def repeat(self, batch: Batch, rows: range, place: int) -> tuple[list[Step], int]:
        """The steps of the first few ``rows`` that repeat patterns, and the record after them."""
        self._turn_to(batch)
        numbers = self.of_each[rows.start : min(rows.stop, rows.start + self.reach)]
        self.waited += 1
        if self.waited <= self.wait or numbers[0] == UNKNOWN:
            return [], place
        numbers = numbers[: leading(numbers != UNKNOWN)]
        if len(numbers) < alike.FEWEST:
            return [], place
        tried = len(numbers)
        numbers = numbers[: self._with_right_form(numbers, place)]
        returned, expected = self._vertices(batch, rows.start, numbers, place)
        count, flawed = self._with_right_values(batch, numbers, returned, expected)
        self.reach = min(4 * max(self.reach if count == tried else count, LEAST_REACH), MOST_REACH)
        self.wait = 0 if count >= alike.FEWEST else min(2 * self.wait + 1, LONGEST_WAIT)
        self.waited = 0
        written = np.flatnonzero(self.records[numbers[:count]])
        if len(written) and self.known[numbers[written[-1]]].is_open:
            count = int(written[-1])
        numbers = numbers[:count]
        flaws = {each: self._flaws(batch, numbers, each, returned, expected) for each in flawed}
        steps = self._steps(batch, rows.start, numbers, place, flaws)
        return steps, place + int(self.records[numbers].sum())

    def _with_right_form(self, numbers: Ints, place: int) -> int:
        parsed, records = self.parsed, self.records[numbers]
        wanted = ranges(starts_of(self.records)[numbers], records)[: len(parsed) - place]
        there = slice(place, place + len(wanted))
        agree = parsed.tokens[there] == self.tokens[wanted]
        agree &= parsed.counts[there] == self.counts[wanted]
        return int(records.cumsum().searchsorted(leading(agree), "right"))

    def _vertices(
        self, batch: Batch, first: int, numbers: Ints, place: int
    ) -> tuple[Values, Bounded]:
        parsed, counts, size = self.parsed, self.vertices[numbers], self.parsed.layout.size
        corners = self.corners[ranges(starts_of(self.vertices)[numbers], counts)]
        rows = batch.alike.starts[first : first + len(numbers)].repeat(counts) + corners
        there = slice(place, place + int(self.records[numbers].sum()))
        offsets = ranges(parsed.starts[there], parsed.counts[there], size)
        returned = parsed.values.take(offsets + np.arange(size)[:, None]).T
        return returned, batch.alike.rows.take(rows)

    def _with_right_values(
        self, batch: Batch, numbers: Ints, returned: Values, expected: Bounded
    ) -> tuple[int, set[int]]:
        """How many have no flaw that their pattern lacks, and the patterns of those with any."""
        count, flawed = len(numbers), set()
        for channel, excuse, wrong in values.mismatches(
            returned, expected, self.parsed.layout, batch.columns
        ):
            owners = np.arange(len(numbers)).repeat(self.vertices[numbers])[wrong]
            has_it = np.array([(channel.aspect, excuse) in each.flaws for each in self.known])
            count = min([count, *owners[~has_it[numbers[owners]]][:1].tolist()])
            flawed.update(np.unique(numbers[owners]).tolist())
        return count, flawed

    def _flaws(
        self, batch: Batch, numbers: Ints, number: int, returned: Values, expected: Bounded
    ) -> list[Flaw]:
        starts = starts_of(self.vertices[numbers])[numbers == number]
        own = starts[:, None] + np.arange(self.vertices[number])
        return matching.value_flaws(returned[own], expected[own], self.parsed, batch.columns)

    def _steps(
        self, batch: Batch, first: int, numbers: Ints, place: int, flaws: dict[int, list[Flaw]]
    ) -> list[Step]:
        """One for each pattern. Those from the last record on come last, and in order."""
        records = self.records[numbers]
        starts, last = place + starts_of(records), np.flatnonzero(records)[-1:].sum()
        order = numbers[:last].argsort(kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
        rest = numbers[last:]
        groups += [last + np.flatnonzero(rest == each) for each in dict.fromkeys(rest.tolist())]
        steps = []
        for members in filter(len, groups):
            i, number = int(members[0]), int(numbers[members[0]])
            pattern, start = self.known[number], int(starts[i])
            shapes = pattern.shapes if number else batch.shapes(first + i)
            end = start + len(pattern.form[0])
            match = Match(pattern.shape if number else shapes[0], end, flaws.pop(number, ()))
            others = (first + members[1:]).tolist()
            steps.append(
                Step(batch, first + i, shapes, start, end, match, 0, others, is_repeat=True)
            )
        return steps


def _is_typical(batch: Batch, step: Step, match: Match) -> bool:
    """Whether it was matched, in the right form, to just the rows that its kind is compared to."""
    shape = match.shape
    if any(each.kind in matching.OF_FORM for each in match.flaws):
        return False
    if any(isinstance(each, Region) for each in step.shapes):
        return False
    if not isinstance(shape, Record | Ring):
        return isinstance(shape, Nothing)
    start, length = batch.alike.starts[step.index], batch.alike.lengths[step.index]
    own, matched = batch.alike.rows[start : start + length], shape.vertices
    if own.value.shape != matched.value.shape:
        return False
    slack = 1e-6 * own.error
    is_same = (abs(own.value - matched.value) <= slack) & (abs(own.error - matched.error) <= slack)
    return bool((is_same | ~(np.minimum(own.error, matched.error) < np.inf)).all())
