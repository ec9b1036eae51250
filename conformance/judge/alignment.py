"""Lining up the primitives of a pass with the records that came back.

An undecided primitive may take any number of records, so every place that the walk could have
reached is kept, with the cheapest way there, until later primitives rule all but one out.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from conformance.judge import cut, matching, pieces, rendering
from conformance.judge.matching import Match
from conformance.judge.patterns import Patterns
from conformance.judge.steps import Source, Step
from reference import gl
from reference.bounds.outputs import Garbage, Marker, Output, Record, Ring
from reference.grammar import Parsed
from reference.permitted.bulk import alike
from reference.permitted.classified import ABSENT, IRREGULAR
from reference.permitted.expectation import Single
from reference.permitted.parts import Part
from reference.permitted.pieces import Pieces
from reference.permitted.primitives import Primitives
from reference.pipeline.draw import Draw

LOOK_AHEAD = 16  # records to search for a primitive that is not where it should be
MOST_MISSES = 12  # in a row, after which the place is lost for good
MOST_PATHS = 48
NEW, KNOWN = 10**9, 1  # the costs of a discrepancy
STRAY = NEW + NEW // 2  # a record that is nobody's is less likely than one with wrong values


class Path(NamedTuple):
    cost: int
    last: Step | None = None
    before: Path | None = None
    wrong: frozenset[str] = frozenset()  # the kinds of value that were wrong on the way

    def then(self, step: Step, cost: int = 0) -> Path:
        """A value that was wrong before is likelier to be so again than another is to be at all.

        Otherwise an undecided primitive would swallow its neighbours' records, to save their cost.
        """
        if step.match is None:
            return Path(self.cost + cost, step, self, self.wrong)
        kinds = {flaw.kind for flaw in step.match.flaws if not flaw.excuse}
        cost += _cost(step.match)
        if kinds and not step.skipped:
            cost += NEW * (len(kinds - self.wrong) - 1)
        return Path(self.cost + cost, step, self, self.wrong | (kinds - {matching.MARKER}))

    def steps(self) -> list[Step]:
        steps, path = [], self
        while path.last and path.before:
            steps.append(path.last)
            path = path.before
        return steps[::-1]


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
    cut: Path | None = None
    patterns: tuple[Draw, Patterns] | None = None

    def walk(self, parts: Iterable[Part | Single]) -> Iterator[Step]:
        """Yield steps as they become certain, and in the end those of the cheapest path."""
        for part in parts:
            primitives, rows = part if isinstance(part, Part) else (part, range(1))
            while rows and self.paths and not self.lost:
                taken = self._repeat(primitives, rows)
                if not taken:
                    self._advance(primitives, rows.start)
                rows = rows[taken or 1 :]
                if len(self.paths) == 1 and self.cut is None:
                    ((place, path),) = self.paths.items()
                    yield from path.steps()
                    self.paths = {place: Path(0, wrong=path.wrong)}
            if self.lost or not self.paths:
                break
        yield from self._best()[1].steps()

    @property
    def place(self) -> int:
        """The number of records that the primitives account for."""
        return self._best()[0]

    @property
    def was_cut(self) -> bool:
        return self.cut is not None and self._best()[1] is self.cut

    def _best(self) -> tuple[int, Path]:
        total = len(self.parsed)

        def rest(place: int) -> int:
            """For the records that are left over; or for an overflow that cut nothing off."""
            strays = min(total - place, 2) if self.lost else total - place
            return STRAY * strays if strays > 0 else NEW * self.overflowed

        ends = [(path.cost + rest(place), -place, path) for place, path in self.paths.items()]
        if self.cut:
            # The driver says that it overflowed, so of two equal readings take the one that agrees.
            ends.append((self.cut.cost, -total - 1, self.cut))
        _, place, path = min(ends, key=lambda end: end[:2])
        return min(-place, total), path

    def _advance(self, primitives: Source, i: int) -> None:
        own = primitives.outputs(i)
        outputs = own + (primitives.in_pieces(i) if self.in_pieces else [])
        reached: dict[int, Path] = {}

        def offer(before: Path, step: Step, cost: int) -> None:
            way = before.then(step, cost)
            if step.end not in reached or way.cost < reached[step.end].cost:
                reached[step.end] = way

        cut_here = False
        for place, path in self.paths.items():
            for match in self._matches(outputs, place, primitives):
                offer(path, Step(primitives, i, own, place, match.end, match), 0)
            if self.overflowed and (start := self._cut_match(outputs, place, primitives)):
                cut_here, way = True, path
                if start.flaws:
                    way = path.then(Step(primitives, i, own, place, start.end, start, is_cut=True))
                if self.cut is None or way.cost < self.cut.cost:
                    self.cut = way
        if reached:
            self.misses *= primitives.kinds[i] == ABSENT
            if (
                len(reached) == 1
                and isinstance(primitives, Primitives)
                and self._has_patterns(primitives)
            ):
                step = next(iter(reached.values())).last
                assert step and step.match
                if primitives.kinds[i] != IRREGULAR or not self.in_pieces:
                    self._patterns_of(primitives).learn(primitives, step, step.match)
        is_cut = cut_here or (self.cut and self.cut.cost < NEW)
        # Any marker matches any other, so one with another value may also be a neighbour.
        doubted = isinstance(outputs[0], Marker) and all(
            path.last and path.last.match and path.last.match.flaws for path in reached.values()
        )
        if not is_cut and (doubted or not reached):
            self.misses += not reached
            self.lost = self.misses > MOST_MISSES
            place, path = min(self.paths.items(), key=lambda item: (item[1].cost, -item[0]))
            for step, cost in self._recoveries(primitives, i, place):
                offer(path, step, cost)
            # Of several that are missing in a row, the first must not take a later one's record.
            if (first := min(self.paths)) < place:
                ways = self._recoveries(primitives, i, first)
                offer(self.paths[first], *next(each for each in ways if each[0].end == first))
        narrows = len(reached) <= len(self.paths) or isinstance(outputs[0], Garbage)
        self.paths = reached if narrows else _likeliest(reached)

    def _matches(self, outputs: Sequence[Output], place: int, primitives: Source) -> list[Match]:
        found: list[Match] = []
        for output in outputs:
            if output.excuses and any(_is_right(match) for match in found):
                continue  # a right answer needs no excuse
            if isinstance(output, Pieces):
                found += pieces.matches(output, self.parsed, place, primitives.columns)
            else:
                found += matching.matches(output, self.parsed, place, primitives.columns)
        if any(
            match.corners and not match.output.excuses and _cost(match) < NEW for match in found
        ):
            return [match for match in found if match.end > place or not match.output.excuses]
        return found

    def _recoveries(self, primitives: Source, i: int, place: int) -> Iterator[tuple[Step, int]]:
        """The primitive comes later, or some records stand in its place, or it is missing."""
        outputs, parsed = primitives.outputs(i), self.parsed
        usual = rendering.blocks_of(outputs[0], parsed.layout, primitives.columns)
        tokens = [block.token for block in usual]
        if isinstance(primitives, Primitives) and not primitives.inside[i]:
            for match in matching.matches(
                primitives.as_drawn(i), parsed, place, primitives.columns
            ):
                yield Step(primitives, i, outputs, place, match.end, None), NEW + NEW // 8
        for later in range(place, min(place + LOOK_AHEAD, len(parsed)) + 1):
            # Unless a moved record is as cheap as none, a run of them all goes to the last.
            is_moved = parsed.tokens[place:later].tolist() == tokens != [gl.PASS_THROUGH_TOKEN]
            cost = NEW + NEW // 4 * (later > place and not is_moved)
            cost += 2 + 2 * abs(later - place - len(tokens))
            yield Step(primitives, i, outputs, place, later, None), cost
            for match in self._matches(outputs, later, primitives) if later > place else ():
                is_wrong = _cost(match) >= NEW
                if match.end > later and not (is_wrong and isinstance(match.output, Marker)):
                    step = Step(
                        primitives, i, outputs, later, match.end, match, skipped=later - place
                    )
                    yield step, NEW // 8 if is_wrong else NEW
                    if isinstance(match.output, Marker):
                        return  # it came back, so the records around it are not in its place

    def _cut_match(self, outputs: Sequence[Output], place: int, primitives: Source) -> Match | None:
        rest, found = (self.parsed, place, primitives.columns), []
        for each in outputs:
            if isinstance(each, Pieces):
                found.append(pieces.cut_match(each, *rest))
            else:
                found.append(cut.match(each, *rest))
        return min(filter(None, found), key=lambda e: (bool(e.flaws), _cost(e)), default=None)

    def _has_patterns(self, primitives: Primitives) -> bool:
        return self.repeat_patterns and primitives.count > alike.FEWEST

    def _patterns_of(self, primitives: Primitives) -> Patterns:
        if not self.patterns or self.patterns[0] is not primitives.draw:
            self.patterns = (primitives.draw, Patterns(self.parsed))
        return self.patterns[1]

    def _repeat(self, primitives: Source, rows: range) -> int:
        """Take as many primitives as repeat a pattern that was seen, and say how many."""
        if len(rows) < alike.FEWEST or len(self.paths) != 1:
            return 0
        if not (isinstance(primitives, Primitives) and self._has_patterns(primitives)):
            return 0
        ((place, path),) = self.paths.items()
        steps, end = self._patterns_of(primitives).repeat(primitives, rows, place)
        for step in steps:
            path = path.then(step)
        self.paths, self.misses = {end: path}, self.misses * (end == place)
        return sum(step.count for step in steps)


def _cost(match: Match) -> int:
    wrong = min(sum(not flaw.excuse for flaw in match.flaws), 100)
    return (
        NEW * bool(wrong)
        + NEW // 1000 * wrong
        + KNOWN * (len(match.flaws) + len(match.output.excuses))
    )


def _is_right(match: Match) -> bool:
    """An outline's last record could be the next primitive's first, so it does not count."""
    output = match.output
    whole = isinstance(output, Record) or (isinstance(output, Ring) and output.mode == gl.FILL)
    return whole and not _cost(match)


def _likeliest(paths: dict[int, Path]) -> dict[int, Path]:
    """Keep the walk linear. A path gets ahead only by matching records, so the right one is near
    the front of those without a new discrepancy."""
    if len(paths) <= MOST_PATHS:
        return paths
    furthest = sorted(paths, key=lambda place: (paths[place].cost // NEW, -place))[:MOST_PATHS]
    cheapest = min(paths, key=lambda place: paths[place].cost)
    return {place: paths[place] for place in (*furthest, cheapest)}
