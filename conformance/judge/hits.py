"""Judging one selection pass."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from conformance.judge.discrepancy import ARRAY, HIT, NOT_COUNTED, Discrepancy, Judgement
from conformance.observation import UNTOUCHED, Observation
from reference.bounds.outputs import is_undecided
from reference.permitted.expectation import SelectionPass
from reference.permitted.selection import Hit, HitGroup
from reports.text import progress

NEW, KNOWN = 1000, 1
HEADER = 3  # the name count and the two depths


class Taken(NamedTuple):
    """A group, what the array holds for it, and what is wrong with that."""

    group: HitGroup
    words: tuple[int, ...]
    problem: str | None = None
    excuses: frozenset[str] = frozenset()


@dataclass(frozen=True)
class _Path:
    cost: int = 0
    taken: Taken | None = None
    before: "_Path | None" = None


def returned_hits(
    selection: SelectionPass, observation: Observation
) -> tuple[int, list[tuple[int, ...]]]:
    """What glRenderMode returned, and its records. After an overflow the last may be cut."""
    assert selection.end is not None
    result = observation.returned[selection.end]
    assert isinstance(result, int)
    written = len(observation.contents.get(selection.end, {}).get(selection.array, ()))
    words = observation.array(
        selection.end, selection.array, min(selection.size, written + 1)
    ).tolist()
    records: list[tuple[int, ...]] = []
    offset = 0
    while offset < len(words) and (result < 0 or len(records) < result):
        records.append(tuple(words[offset : offset + HEADER + words[offset]]))
        offset += HEADER + words[offset]
    return result, records


def _is_whole(record: tuple[int, ...]) -> bool:
    return len(record) == HEADER + record[0]


def _depths_fit(hit: Hit, record: tuple[int, ...]) -> bool:
    pairs = zip(record[1:HEADER], (hit.least, hit.greatest), strict=False)
    return hit.possible and all(low <= word <= high for word, (low, high) in pairs)


def _names_fit(group: HitGroup, record: tuple[int, ...]) -> bool:
    names = record[HEADER:]
    return record[0] == len(group.names) and names == group.names[: len(names)]


def _likeliest(permitted: list[Hit]) -> Hit:
    """Where a hit may come or not, a record with wrong depths is that hit, and no extra one."""
    return next((hit for hit in permitted if hit.possible and not hit.excuses), permitted[0])


def align_hits(
    selection: SelectionPass, records: list[tuple[int, ...]], overflowed: bool
) -> tuple[list[Taken], int]:
    """The cheapest reading of the records as the groups, and how many records it uses.

    Place ``len(records) + 1`` stands for "a record did not fit", which an overflow must reach.
    """
    total, beyond = len(records), len(records) + 1
    paths = {0: _Path()}
    selection.join_small_draws()
    for group in progress.counted(selection.groups, "Judging", "names", len(selection.groups)):
        permitted = group.permitted()
        reached: dict[int, _Path] = {}
        for place, path in paths.items():
            record = records[place] if place < total else ()
            after = place + 1 if record and _is_whole(record) else beyond
            moves: list[tuple[int, int, Taken]] = []
            for hit in permitted:
                cost, quiet = KNOWN * len(hit.excuses), Taken(group, (), None, hit.excuses)
                if not hit.certain or place == beyond:
                    moves.append((place, cost, quiet))
                if place == total and overflowed and hit.possible:
                    moves.append((beyond, cost, quiet))
                if record and _names_fit(group, record) and _depths_fit(hit, record):
                    moves.append((after, cost, quiet._replace(words=record)))
            moves.append((place, NEW + 1, Taken(group, (), "missing")))
            if record:
                named, legal = _names_fit(group, record), _likeliest(permitted)
                problem = "extra" if not legal.possible else "depth" if named else "names"
                unrelated = not named and not _depths_fit(legal, record)
                moves.append((after, NEW + NEW // 2 * unrelated, Taken(group, record, problem)))
            for end, cost, taken in moves:
                if end not in reached or path.cost + cost < reached[end].cost:
                    reached[end] = _Path(path.cost + cost, taken, path)
        cheapest = min(path.cost for path in reached.values())
        paths = {place: path for place, path in reached.items() if path.cost < cheapest + 3 * NEW}
    goal = beyond if overflowed else total
    place = min(paths, key=lambda place: paths[place].cost + (NEW + 2) * abs(goal - place))
    steps, last = [], paths[place]
    while last.taken and last.before:
        steps.append(last.taken)
        last = last.before
    return steps[::-1], place


def judge_selection(
    selection: SelectionPass, observation: Observation, judgement: Judgement
) -> None:
    before = len(judgement.discrepancies)
    _judge_records(selection, observation, judgement)
    is_wrong = any(not each.deviation for each in judgement.discrepancies[before:])
    if is_wrong and observation.returned[selection.end or 0] != -1:
        judgement.discrepancies[before:] = (
            _if_overflow_is_unreported(selection, observation) or judgement.discrepancies[before:]
        )


def _if_overflow_is_unreported(
    selection: SelectionPass, observation: Observation
) -> list[Discrepancy]:
    """One fault in the place of many, if the array is right and only the result is not."""
    end, again = selection.end or 0, Judgement()
    _judge_records(selection, replace(observation, returned={end: -1}), again)
    if again.unexplained:
        return []
    result = observation.returned[end]
    message = f"glRenderMode returned {result}, but the array overflowed, so it must be -1."
    clauses = ("select.overflow", "select.count", *selection.clauses)
    again.report("count", clauses, end, message, pass_end=end, record=ARRAY, manner=NOT_COUNTED)
    return again.discrepancies


def _judge_records(
    selection: SelectionPass, observation: Observation, judgement: Judgement
) -> None:
    result, records = returned_hits(selection, observation)
    end, overflowed = selection.end or 0, result < 0
    context = selection.clauses
    used = sum(len(record) for record in records)
    tight = overflowed or used == selection.size
    judgement.count((*context, "select.count", "select.bounds", *("select.overflow",) * tight))

    def report(kind: str, clauses: tuple[str, ...], message: str, call: int, **rest: Any) -> None:
        record = HIT if kind.startswith("hit") else ARRAY
        judgement.report(
            kind, clauses + context, call, message, pass_end=end, record=record, **rest
        )

    unwritten = any(UNTOUCHED in (record[0], *record[HEADER:]) for record in records)
    unwritten &= not any(UNTOUCHED in group.names for group in selection.groups)
    incomplete = len(records) < result or not all(_is_whole(record) for record in records)
    if result < -1 or unwritten or (incomplete and not overflowed):
        message = f"glRenderMode returned {result}, which the array's contents do not bear out."
        clauses = ("select.overflow",) * tight + ("select.count", "select.hit")
        report("count", clauses, message, end, manner="impossible count")
        judgement.unjudged.append(range(selection.start, end))
        return
    steps, place = align_hits(selection, records, overflowed)
    for group, words, problem, excuses in steps:
        legal = group.permitted()[0]
        judgement.primitives += sum(each.primitives for each in group.samples)
        judgement.undecided += sum(e.primitives for e in group.samples if is_undecided(e.outputs))
        if legal.certain == legal.possible and (group.draws or group.context):
            judgement.count(group.clauses)
        for excuse in excuses:
            report("hit", group.clauses, _describe(group, words), group.call, deviation=excuse)
        if problem:
            own = {"names": ("select.names",), "depth": ()}.get(
                problem, ("select.overflow",) * tight
            )
            clauses = own + group.clauses + ("select.count",)
            is_reversed = problem == "names" and words[HEADER:] == group.names[::-1]
            details = {"manner": "reversed" * is_reversed, "values": words[1:HEADER]}
            report(f"hit {problem}", clauses, _describe(group, words), group.call, **details)
    if place < len(records):
        message = f"The hit record {list(records[place][:8])} should not be there."
        groups = tuple(clause for group in selection.groups for clause in group.clauses)
        report(
            "hit extra",
            ("select.when-written", *groups, "select.count"),
            message,
            end,
            manner="duplicated" * (records[place] in records[:place]),
        )
    elif overflowed and place == len(records):
        message = "glRenderMode returned -1, but every record fits."
        report("overflow", ("select.overflow",), message, end, manner="overflow reported wrongly")


def _describe(group: HitGroup, words: tuple[int, ...]) -> str:
    legal = _likeliest(group.permitted())
    least, greatest = legal.typical
    wanted = f"names {list(group.names[:8])} and depths near {least} and {greatest}"
    if not words:
        return f"No hit record came back for {wanted}."
    got = f"A hit record has names {list(words[HEADER:][:8])} and depths {list(words[1:HEADER])}"
    return f"{got}; it must have {wanted}." if legal.possible else f"{got}, where nothing is hit."
