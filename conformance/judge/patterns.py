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
from reference.bounds.numbers import Bounded, Ints
from reference.bounds.outputs import Nothing, Output, Record, Region, Ring
from reference.grammar import Parsed, Values
from reference.permitted.bulk import alike
from reference.permitted.bulk.ragged import leading, ranges, starts_of
from reference.permitted.classified import ABSENT, IRREGULAR
from reference.permitted.primitives import Primitives

UNKNOWN = -1
LEAST_REACH, MOST_REACH, LONGEST_WAIT = 64, 2**20, 32  # primitives


@dataclass
class Pattern:
    outputs: list[Output]
    output: Output  # the one that the driver chose
    form: tuple[list[int], list[int], list[int]]  # each record's token and count; the corners
    flaws: set[tuple[str, str | None]] = field(default_factory=set)  # with their excuses

    @property
    def is_open(self) -> bool:
        """Whether the record after it could be one more of its own."""
        is_dotted = isinstance(self.output, Ring) and self.output.mode == gl.POINT
        return bool(self.form[0]) and bool(self.output.excuses or is_dotted)


class Patterns:
    """Those of one draw. Pattern 0 is that of the primitives that are absent."""

    def __init__(self, parsed: Parsed) -> None:
        self.parsed = parsed
        self.numbers = {ABSENT: 0}  # by kind
        self.known = [Pattern([], Nothing(), ([], [], []))]
        self.tokens, self.counts, self.corners = (np.zeros(0, np.intp) for _ in range(3))
        self.records, self.vertices = np.zeros(1, np.intp), np.zeros(1, np.intp)  # of each
        self.primitives: Primitives | None = None
        self.of_each = np.zeros(0, np.intp)  # the pattern of each of those
        # After a run that soon fails, the next is tried later and is shorter.
        self.reach, self.wait, self.waited = MOST_REACH, 0, 0

    def _turn_to(self, primitives: Primitives) -> None:
        if primitives is not self.primitives:
            kinds, places = np.unique(primitives.alike.kinds, return_inverse=True)
            numbers = [self.numbers.get(kind, UNKNOWN) for kind in kinds.tolist()]
            self.primitives, self.of_each = primitives, np.array(numbers)[places]

    def learn(self, primitives: Primitives, step: Step, match: Match) -> None:
        kind = int(primitives.alike.kinds[step.index])
        if kind in (IRREGULAR, ABSENT) or not _is_typical(primitives, step, match):
            return
        self._turn_to(primitives)
        own = slice(step.start, step.end)
        form = (
            self.parsed.tokens[own].tolist(),
            self.parsed.counts[own].tolist(),
            [*match.corners],
        )
        old = self.known[self.numbers.get(kind, 0)]
        if kind not in self.numbers or (old.form, old.output.excuses) != (
            form,
            match.output.excuses,
        ):
            self.numbers[kind] = self.of_each[primitives.alike.kinds == kind] = len(self.known)
            self.known.append(Pattern(step.outputs, match.output, form))
            self.tokens, self.counts, self.corners, self.records, self.vertices = (
                np.concatenate([table, np.array(more, np.intp)])
                for table, more in zip(
                    (self.tokens, self.counts, self.corners, self.records, self.vertices),
                    (*form, [len(form[0])], [len(form[2])]),
                    strict=True,
                )
            )
        # Of joined draws each has its own discrepancies, unless a known bug accounts for them.
        repeatable = (each for each in match.flaws if each.excuse or primitives.draw.calls is None)
        self.known[self.numbers[kind]].flaws |= {(each.kind, each.excuse) for each in repeatable}

    def repeat(self, primitives: Primitives, rows: range, place: int) -> tuple[list[Step], int]:
        """The steps of the first few ``rows`` that repeat patterns, and the record after them."""
        self._turn_to(primitives)
        numbers = self.of_each[rows.start : min(rows.stop, rows.start + self.reach)]
        self.waited += 1
        if self.waited <= self.wait or numbers[0] == UNKNOWN:
            return [], place
        numbers = numbers[: leading(numbers != UNKNOWN)]
        if len(numbers) < alike.FEWEST:
            return [], place
        tried = len(numbers)
        numbers = numbers[: self._with_right_form(numbers, place)]
        returned, expected = self._vertices(primitives, rows.start, numbers, place)
        count, flawed = self._with_right_values(primitives, numbers, returned, expected)
        self.reach = min(4 * max(self.reach if count == tried else count, LEAST_REACH), MOST_REACH)
        self.wait = 0 if count >= alike.FEWEST else min(2 * self.wait + 1, LONGEST_WAIT)
        self.waited = 0
        written = np.flatnonzero(self.records[numbers[:count]])
        if len(written) and self.known[numbers[written[-1]]].is_open:
            count = int(written[-1])
        numbers = numbers[:count]
        flaws = {
            each: self._flaws(primitives, numbers, each, returned, expected) for each in flawed
        }
        steps = self._steps(primitives, rows.start, numbers, place, flaws)
        return steps, place + int(self.records[numbers].sum())

    def _with_right_form(self, numbers: Ints, place: int) -> int:
        parsed, records = self.parsed, self.records[numbers]
        wanted = ranges(starts_of(self.records)[numbers], records)[: len(parsed) - place]
        there = slice(place, place + len(wanted))
        agree = parsed.tokens[there] == self.tokens[wanted]
        agree &= parsed.counts[there] == self.counts[wanted]
        return int(records.cumsum().searchsorted(leading(agree), "right"))

    def _vertices(
        self, primitives: Primitives, first: int, numbers: Ints, place: int
    ) -> tuple[Values, Bounded]:
        parsed, counts, size = self.parsed, self.vertices[numbers], self.parsed.layout.size
        corners = self.corners[ranges(starts_of(self.vertices)[numbers], counts)]
        rows = primitives.alike.starts[first : first + len(numbers)].repeat(counts) + corners
        there = slice(place, place + int(self.records[numbers].sum()))
        offsets = ranges(parsed.starts[there], parsed.counts[there], size)
        columns = np.empty((size, len(offsets)), np.float32)
        for i, column in enumerate(columns):
            parsed.values[i:].take(offsets, out=column, mode="clip")  # unchecked is unbuffered
        return columns.T, primitives.alike.rows.take(rows)

    def _with_right_values(
        self, primitives: Primitives, numbers: Ints, returned: Values, expected: Bounded
    ) -> tuple[int, set[int]]:
        """How many have no flaw that their pattern lacks, and the patterns of those with any."""
        count, flawed = len(numbers), set()
        for channel, excuse, wrong in values.mismatches(
            returned, expected, self.parsed.layout, primitives.columns
        ):
            owners = np.arange(len(numbers)).repeat(self.vertices[numbers])[wrong]
            has_it = np.array([(channel.aspect, excuse) in each.flaws for each in self.known])
            count = min([count, *owners[~has_it[numbers[owners]]][:1].tolist()])
            flawed.update(np.unique(numbers[owners]).tolist())
        return count, flawed

    def _flaws(
        self,
        primitives: Primitives,
        numbers: Ints,
        number: int,
        returned: Values,
        expected: Bounded,
    ) -> list[Flaw]:
        starts = starts_of(self.vertices[numbers])[numbers == number]
        own = starts[:, None] + np.arange(self.vertices[number])
        return matching.value_flaws(returned[own], expected[own], self.parsed, primitives.columns)

    def _steps(
        self,
        primitives: Primitives,
        first: int,
        numbers: Ints,
        place: int,
        flaws: dict[int, list[Flaw]],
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
            outputs = pattern.outputs if number else primitives.outputs(first + i)
            end = start + len(pattern.form[0])
            match = Match(pattern.output if number else outputs[0], end, flaws.pop(number, ()))
            others = (first + members[1:]).tolist()
            steps.append(
                Step(primitives, first + i, outputs, start, end, match, 0, others, is_repeat=True)
            )
        return steps


def _is_typical(primitives: Primitives, step: Step, match: Match) -> bool:
    """Whether it was matched, in the right form, to just the rows that its kind is compared to."""
    output = match.output
    if any(each.kind in matching.OF_FORM for each in match.flaws):
        return False
    if any(isinstance(each, Region) for each in step.outputs):
        return False
    if not isinstance(output, Record | Ring):
        return isinstance(output, Nothing)
    start, length = primitives.alike.starts[step.index], primitives.alike.lengths[step.index]
    own, matched = primitives.alike.rows[start : start + length], output.vertices
    if own.value.shape != matched.value.shape:
        return False
    slack = 1e-6 * own.error
    is_same = (abs(own.value - matched.value) <= slack) & (abs(own.error - matched.error) <= slack)
    return bool((is_same | ~(np.minimum(own.error, matched.error) < np.inf)).all())
