"""Checks that fail, on the hit records of one selection pass."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from conformance.findings.checks.pass_limits import hull, result_limits
from conformance.judge.hits import HEADER, returned_hits
from conformance.observation import Observation
from reference.permitted.expectation import SelectionPass
from reports.c.checks import Check, HitRow, HitsAmong, Range, ResultIn

MOST_ROWS = 48


class _Groups:
    """The permitted records of each group that may have one, but for those ``bugs`` excuse."""

    def __init__(self, selection: SelectionPass, bugs: frozenset[str]) -> None:
        self.rows: list[list[HitRow]] = []
        certain = []
        for group in selection.groups:
            hits = [hit for hit in group.permitted() if not bugs & hit.excuses]
            if rows := [HitRow(h.least, h.greatest, group.names) for h in hits if h.possible]:
                self.rows.append(rows)
                certain.append(all(hit.certain for hit in hits))
        self.certain_before = [0, *accumulate(map(int, certain))]
        lengths = [HEADER + len(rows[0].names) for rows in self.rows]
        self.counts: Range = (sum(certain), len(certain))
        self.lengths: Range = (
            sum(length for length, sure in zip(lengths, certain, strict=True) if sure),
            sum(lengths),
        )

    def owners(self, record: int) -> list[list[HitRow]]:
        return self.rows[record : bisect_right(self.certain_before, record)]


def _fits(record: tuple[int, ...], row: HitRow) -> bool:
    depths = zip(record[1:HEADER], (row.least, row.greatest), strict=False)
    names = record[HEADER:]
    return (
        record[0] == len(row.names)
        and names == row.names[: len(names)]
        and all(low <= depth <= high for depth, (low, high) in depths)
    )


def hit_checks(
    passes: list[SelectionPass], observation: Observation, bugs: frozenset[str]
) -> Iterator[list[Check]]:
    """``passes`` is one pass, as it is in each course of the state machine."""
    selection, end = passes[0], passes[0].end or 0
    result, records = returned_hits(selection, observation)
    courses = [_Groups(each, bugs) for each in passes]
    fitting, may_overflow = result_limits(
        hull([each.counts for each in courses]),
        hull([each.lengths for each in courses]),
        selection.size,
    )
    every = tuple(dict.fromkeys(row for each in courses for rows in each.rows for row in rows))
    table = [HitsAmong(end, selection.array, every)] if 0 < len(every) <= MOST_ROWS else []
    if not (fitting and fitting[0] <= result <= fitting[1]) and not (may_overflow and result == -1):
        yield [ResultIn(end, fitting, may_overflow), *table]
    incomplete = len(records) < result or any(len(r) < HEADER + r[0] for r in records)
    if table and (
        (incomplete and result >= 0)
        or not all(any(_fits(record, row) for row in every) for record in records)
    ):
        yield [*table]
    for number, record in enumerate(records):
        owners = [rows for each in courses for rows in each.owners(number)[: MOST_ROWS + 1]]
        own = tuple(dict.fromkeys(row for rows in owners for row in rows))
        if 0 < len(owners) <= MOST_ROWS and not any(_fits(record, row) for row in own):
            yield [HitsAmong(end, selection.array, own, number)]
