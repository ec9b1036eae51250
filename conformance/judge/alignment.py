"""Lining up the primitives of a pass with the records that came back.

An undecided primitive may take any number of records, so every place that the walk could have
reached is kept, with the cheapest way there, until later primitives rule all but one out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from conformance.judge import matching, pieces, rendering
from conformance.judge.matching import Flaw, Match
from reference import gl
from reference.batch import ABSENT, IRREGULAR, Batch
from reference.bounded import Ints
from reference.expectation import Single
from reference.grammar import Parsed
from reference.permitted.pieces import Pieces
from reference.shapes import Garbage, Marker, Record, Ring, Shape

LOOK_AHEAD = 16  # records to search for a primitive that is not where it should be
MOST_MISSES = 12  # in a row, after which the place is lost for good
MOST_PATHS = 48
SHORTEST_RUN = 6  # of regular primitives that are worth comparing as arrays
NEW, KNOWN = 10**9, 1  # the costs of a discrepancy
STRAY = NEW + NEW // 2  # a record that is nobody's is less likely than one with wrong values

Source = Batch | Single


@dataclass(frozen=True)
class Step:
    """``count`` primitives from ``index`` on took the records from ``start`` to ``end``."""

    batch: Source
    index: int
    start: int
    end: int
    match: Match | None  # None if the records are not this primitive
    skipped: int = 0  # records before ``start`` that are nobody's
    count: int = 1


class Path(NamedTuple):
    cost: int
    last: Step | None = None
    before: Path | None = None

    def steps(self) -> list[Step]:
        steps, path = [], self
        while path.last and path.before:
            steps.append(path.last)
            path = path.before
        return steps[::-1]


class Pattern(NamedTuple):
    """How the driver wrote one regular primitive; it probably writes others of that kind alike."""

    tokens: Ints
    counts: Ints
    corners: Ints
    shape: Shape
    faults: frozenset[str]  # the kinds of value that were wrong in it


@dataclass
class Aligner:
    parsed: Parsed
    overflowed: bool
    repeat_patterns: bool = True
    in_pieces: bool = False  # whether to try the splitting that 4.6 permits, which is slow
    paths: dict[int, Path] = field(default_factory=lambda: {0: Path(0)})
    misses: int = 0
    lost: bool = False
    # If the array was full: the cheapest way to a primitive that its end could have cut off.
    cut: tuple[Path, Source, int, int] | None = None

    def walk(self, batches: Iterator[Source]) -> Iterator[Step]:
        """Yield steps as they become certain, and in the end those of the cheapest path."""
        for batch in batches:
            patterns: dict[int, Pattern] = {}
            i = 0
            while i < batch.count and self.paths and not self.lost:
                if isinstance(batch, Batch) and (run := self._repeat(batch, i, patterns)):
                    i += run
                else:
                    self._advance(batch, i, patterns)
                    i += 1
                if len(self.paths) == 1 and self.cut is None:
                    ((place, path),) = self.paths.items()
                    yield from path.steps()
                    self.paths = {place: Path(0)}
            if self.lost or not self.paths:
                break
        yield from self._best()[1].steps()

    @property
    def place(self) -> int:
        """The number of records that the primitives account for."""
        return self._best()[0]

    @property
    def was_cut(self) -> bool:
        return self.cut is not None and self._best()[1] is self.cut[0]

    def _best(self) -> tuple[int, Path]:
        total = len(self.parsed)
        ends = [
            (path.cost + STRAY * (place < total), -place, path)
            for place, path in self.paths.items()
        ]
        if self.cut:
            # The driver says that it overflowed, so of two equal readings take the one that agrees.
            ends.append((self.cut[0].cost, -total - 1, self.cut[0]))
        _, place, path = min(ends, key=lambda end: end[:2])
        return min(-place, total), path

    def _advance(self, batch: Source, i: int, patterns: dict[int, Pattern]) -> None:
        shapes = batch.shapes(i) + (batch.in_pieces(i) if self.in_pieces else [])
        reached: dict[int, Path] = {}

        def offer(before: Path, step: Step, cost: int) -> None:
            cost += before.cost + (_cost(step.match) if step.match else 0)
            if step.end not in reached or cost < reached[step.end].cost:
                reached[step.end] = Path(cost, step, before)

        cut_here = False
        for place, path in self.paths.items():
            for match in self._matches(shapes, place, batch):
                offer(path, Step(batch, i, place, match.end, match), 0)
            if self.overflowed and self._could_be_cut(shapes, place, batch):
                cut_here = True
                if self.cut is None or path.cost < self.cut[0].cost:
                    self.cut = (path, batch, i, place)
        if reached:
            self.misses *= batch.kinds[i] == ABSENT
            if len(reached) == 1 and batch.kinds[i] > 0:
                self._learn(next(iter(reached.values())).last, patterns)
        is_cut = cut_here or (self.cut and self.cut[0].cost < NEW)
        # Any marker matches any other, so one with another value may also be a neighbour.
        doubted = isinstance(shapes[0], Marker) and all(
            path.last and path.last.match and path.last.match.flaws for path in reached.values()
        )
        if not is_cut and (doubted or not reached):
            self.misses += not reached
            self.lost = self.misses > MOST_MISSES
            place, path = min(self.paths.items(), key=lambda item: (item[1].cost, -item[0]))
            for step, cost in self._recoveries(batch, i, place):
                offer(path, step, cost)
        narrows = len(reached) <= len(self.paths) or isinstance(shapes[0], Garbage)
        self.paths = reached if narrows else _likeliest(reached)

    def _matches(self, shapes: Sequence[Shape], place: int, batch: Source) -> list[Match]:
        found: list[Match] = []
        for shape in shapes:
            if shape.excuses and any(_is_right(match) for match in found):
                continue  # a right answer needs no excuse
            if isinstance(shape, Pieces):
                found += pieces.matches(shape, self.parsed, place, batch.columns)
            else:
                found += matching.matches(shape, self.parsed, place, batch.columns)
        if any(match.corners and not match.shape.excuses and _cost(match) < NEW for match in found):
            return [match for match in found if match.end > place or not match.shape.excuses]
        return found

    def _recoveries(self, batch: Source, i: int, place: int) -> Iterator[tuple[Step, int]]:
        """The primitive comes later, or some records stand in its place, or it is missing."""
        shapes, parsed = batch.shapes(i), self.parsed
        usual = len(rendering.blocks_of(shapes[0], parsed.layout, batch.columns))
        if isinstance(batch, Batch) and not batch.inside[i]:
            for match in matching.matches(batch.as_drawn(i), parsed, place, batch.columns):
                yield Step(batch, i, place, match.end, None), NEW + NEW // 8
        for later in range(place, min(place + LOOK_AHEAD, len(parsed)) + 1):
            cost = NEW + NEW // 4 * (later > place) + 2 + 2 * abs(later - place - usual)
            yield Step(batch, i, place, later, None), cost
            for match in self._matches(shapes, later, batch) if later > place else ():
                is_wrong = _cost(match) >= NEW
                if match.end > later and not (is_wrong and isinstance(match.shape, Marker)):
                    step = Step(batch, i, later, match.end, match, skipped=later - place)
                    yield step, NEW // 8 if is_wrong else NEW

    def _could_be_cut(self, shapes: Sequence[Shape], place: int, batch: Source) -> bool:
        rest = (self.parsed, place, batch.columns)
        return any(
            pieces.starts(each, *rest) if isinstance(each, Pieces) else matching.starts(each, *rest)
            for each in shapes
        )

    def _learn(self, step: Step | None, patterns: dict[int, Pattern]) -> None:
        if not self.repeat_patterns or step is None or step.match is None:
            return
        match, batch = step.match, step.batch
        structural = any(flaw.kind in matching.OF_FORM for flaw in match.flaws)
        if isinstance(batch, Batch) and isinstance(match.shape, Record | Ring) and not structural:
            own = batch.vertices[step.index].value
            if np.array_equal(match.shape.vertices.value, own):
                records = slice(step.start, step.end)
                tokens, counts = self.parsed.tokens[records], self.parsed.counts[records]
                corners = np.array(match.corners, np.intp)
                faults = frozenset(flaw.kind for flaw in match.flaws if not flaw.excuse)
                patterns[int(batch.kinds[step.index])] = Pattern(
                    tokens, counts, corners, match.shape, faults
                )

    def _repeat(self, batch: Batch, i: int, patterns: dict[int, Pattern]) -> int:
        """Take as many primitives as repeat a pattern that was seen, and say how many."""
        if len(self.paths) != 1 or not patterns:
            return 0
        kinds = batch.kinds[i:]
        if len(kinds) < SHORTEST_RUN or IRREGULAR in kinds[:SHORTEST_RUN].tolist():
            return 0
        ((place, path),) = self.paths.items()
        lengths = np.full(max(int(kinds.max()), *patterns) + 2, -1)  # the last is for IRREGULAR
        lengths[ABSENT] = 0
        for kind, pattern in patterns.items():
            lengths[kind] = len(pattern.tokens)
        ends = place + lengths[kinds].cumsum()
        usable = (lengths[kinds] >= 0) & (ends <= len(self.parsed))
        run = len(kinds) if usable.all() else int(usable.argmin())
        if run < SHORTEST_RUN:
            return 0
        steps = self._compare_run(batch, i, kinds[:run], ends[:run], patterns)
        if steps is None:
            patterns.clear()
            return 0
        for step in steps:
            path = Path(path.cost + (_cost(step.match) if step.match else 0), step, path)
        self.paths, self.misses = {int(ends[run - 1]): path}, 0
        return run

    def _compare_run(
        self, batch: Batch, i: int, kinds: Ints, ends: Ints, patterns: dict[int, Pattern]
    ) -> list[Step] | None:
        parsed, steps = self.parsed, []
        size = parsed.layout.size
        for kind in np.unique(kinds).tolist():
            rows = np.flatnonzero(kinds == kind)
            first, end = i + int(rows[0]), int(ends[rows[-1]])
            if kind == ABSENT:
                gone = Match(batch.shapes(first)[0], end)
                steps.append(Step(batch, first, end, end, gone, count=len(rows)))
                continue
            tokens, counts, corners, shape, faults = patterns[kind]
            records = ends[rows, None] + np.arange(-len(tokens), 0)
            if (parsed.tokens[records] != tokens).any() or (parsed.counts[records] != counts).any():
                return None
            flaws: list[Flaw] = []
            if len(tokens):
                model = parsed.starts[records[0]]
                within = [
                    s - model[0] + np.arange(n * size) for s, n in zip(model, counts, strict=True)
                ]
                offsets = parsed.starts[records[:, :1]] + np.concatenate(within)
                returned = parsed.values.take(offsets).reshape(len(rows), -1, size)
                expected = batch.vertices_of(i + rows, corners)
                flaws = matching.value_flaws(returned, expected, parsed, batch.columns)
            if any(not flaw.excuse and flaw.kind not in faults for flaw in flaws):
                self.repeat_patterns = False  # one at a time, each is matched to its best shape
                return None
            after = int(ends[rows[0]])  # the records shown are those of the first
            match = Match(shape, after, flaws)
            steps.append(Step(batch, first, after - len(tokens), after, match, count=len(rows)))
        return steps


def _cost(match: Match) -> int:
    wrong = min(sum(not flaw.excuse for flaw in match.flaws), 100)
    return (
        NEW * bool(wrong)
        + NEW // 1000 * wrong
        + KNOWN * (len(match.flaws) + len(match.shape.excuses))
    )


def _is_right(match: Match) -> bool:
    """An outline's last record could be the next primitive's first, so it does not count."""
    shape = match.shape
    whole = isinstance(shape, Record) or (isinstance(shape, Ring) and shape.mode == gl.FILL)
    return whole and not _cost(match)


def _likeliest(paths: dict[int, Path]) -> dict[int, Path]:
    """Keep the walk linear. A path gets ahead only by matching records, so the right one is near
    the front of those without a new discrepancy."""
    if len(paths) <= MOST_PATHS:
        return paths
    furthest = sorted(paths, key=lambda place: (paths[place].cost // NEW, -place))[:MOST_PATHS]
    cheapest = min(paths, key=lambda place: paths[place].cost)
    return {place: paths[place] for place in (*furthest, cheapest)}
