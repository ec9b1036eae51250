"""Expected and returned records side by side, for the pass in which a discrepancy was found."""

from collections.abc import Iterator

import numpy as np

from conformance.judge import cut, hits, matching, rendering, values
from conformance.judge.alignment import Aligner
from conformance.judge.array import returned_records
from conformance.judge.steps import Step
from conformance.observation import UNTOUCHED, Observation
from reference import gl
from reference.api.enums import name_of
from reference.bounds.outputs import Columns, Marker, Output, Record, Region, Ring
from reference.grammar import Block, Parsed, Values
from reference.permitted.expectation import Expectation, FeedbackPass, SelectionPass
from reference.permitted.pieces import Pieces
from reports.results import Comparison, RecordView, Row

MOST_ROWS = 40
MOST_IN_FULL = 1000  # primitives


def comparison_of(
    expectation: Expectation, observation: Observation, call: int
) -> Comparison | None:
    """For the pass that ``call`` is in or ends; None if there is none."""
    finished = [each for each in expectation.passes if each.end in observation.returned]
    during = [each for each in finished if each.start < call <= (each.end or 0)]
    if not during or observation.failure:
        return None
    chosen = during[0]
    with np.errstate(all="ignore"):
        if isinstance(chosen, FeedbackPass):
            result, parsed = returned_records(chosen, observation)
            columns, rows = chosen.layout.names, list(_feedback_rows(chosen, parsed, result < 0))
        else:
            result, records = hits.returned_hits(chosen, observation)
            columns = ["names", "least z", "greatest z", "stack"]
            rows = list(_hit_rows(chosen, records, result < 0))
    first = next((i for i, row in enumerate(rows) if not row.agrees), 0)
    start = max(0, first - 3) if len(rows) > MOST_ROWS else 0
    shown = rows[start : start + MOST_ROWS]
    return Comparison(columns, shown, result, len(rows) - len(shown))


def _text(row: Values) -> list[str]:
    untouched = np.ascontiguousarray(row).view(np.uint32) == UNTOUCHED
    return [
        "unwritten" if no else f"{v:.7g}" for v, no in zip(row.tolist(), untouched, strict=True)
    ]


def _view(block: Block, *, token_wrong: bool = False) -> RecordView:
    return RecordView(name_of(block.token), [_text(row) for row in block.vertices], [], token_wrong)


def _feedback_rows(feedback: FeedbackPass, parsed: Parsed, overflowed: bool) -> Iterator[Row]:
    # In a large pass, only the primitives that were matched one by one have a row.
    is_large = not feedback.is_small or feedback.primitive_count > MOST_IN_FULL
    aligner = Aligner(parsed, overflowed, is_large, feedback.may_split)
    call = feedback.end or 0

    def extra(start: int, end: int, call: int) -> Row:
        blocks = parsed.blocks(start, min(end, start + MOST_ROWS))
        return Row(call, [], [_view(block, token_wrong=True) for block in blocks], agrees=False)

    for step in aligner.walk(feedback.parts()):
        if step.skipped:
            yield extra(step.start - step.skipped, step.start, step.call)
        if step.is_cut:
            yield _cut_row(step, parsed)
            return
        if step.is_repeat:
            continue
        row = _row(step, parsed)
        if row.expected or row.returned:
            yield row
    if aligner.place < len(parsed):
        yield extra(aligner.place, len(parsed), call)
    if parsed.end < len(parsed.values):
        rest = parsed.values[parsed.end :][:24]
        wrong = not overflowed or not aligner.was_cut or parsed.malformed is not None
        label = "malformed" if parsed.malformed else "cut off"
        size = parsed.layout.size
        rows = [_text(rest[i : i + size]) for i in range(0, len(rest), size)]
        yield Row(call, [], [RecordView(label, rows, [], wrong)], agrees=not wrong)


def _row(step: Step, parsed: Parsed) -> Row:
    match, columns, layout = step.match, step.primitives.columns, parsed.layout
    legal = (
        match is not None
        and not match.output.excuses
        and not isinstance(match.output, Region | Pieces)
    )
    output = match.output if match and legal else step.outputs[0]
    returned = parsed.blocks(step.start, step.end)
    expected = rendering.blocks_of(output, layout, columns)
    kinds = {flaw.kind for flaw in match.flaws} if match else set()
    if match and legal and isinstance(output, Ring) and returned and matching.WINDING not in kinds:
        # Show the polygon in the pieces that the driver chose, so that the rows line up.
        rows = values.nominal(output.vertices, layout, columns).value.astype(np.float32)
        pieces = np.split(
            np.array(match.corners), np.cumsum([len(b.vertices) for b in returned])[:-1]
        )
        later = {gl.FILL: gl.POLYGON_TOKEN, gl.LINE: gl.LINE_TOKEN, gl.POINT: gl.POINT_TOKEN}[
            output.mode
        ]
        expected = [Block(later if i else expected[0].token, rows[p]) for i, p in enumerate(pieces)]
    agrees = match is not None and not match.flaws and not match.output.excuses
    views = [_view(block) for block in returned]
    if not agrees:
        for i, (view, block) in enumerate(zip(views, returned, strict=True)):
            view.wrong = _wrong_values(block, output, parsed, columns)
            free = legal and not kinds & set(matching.OF_FORM)
            surplus = i >= len(expected) and not isinstance(output, Ring)
            other = i < len(expected) and block.token != expected[i].token
            view.token_wrong = not free and (
                surplus or other or not expected or matching.WINDING in kinds
            )
    wanted = [
        _view(b, token_wrong=not agrees and not _came_back(b, returned, expected)) for b in expected
    ]
    return Row(step.call, wanted, views, agrees)


def _cut_row(step: Step, parsed: Parsed) -> Row:
    assert step.match
    output, columns, size = step.match.output, step.primitives.columns, parsed.layout.size
    views = []
    for block in parsed.blocks(step.start):
        views.append(_view(block))
        views[-1].wrong = _wrong_values(block, output, parsed, columns)
    if rest := cut.vertices(parsed, len(parsed)):
        whole = Block(0, np.concatenate([cut.padded(each, size) for each in rest]))
        wrong = _wrong_values(whole, output, parsed, columns)
        marks = [own[: len(each)] for own, each in zip(wrong, rest, strict=False)]
        views.append(RecordView("cut off", list(map(_text, rest)), marks, False))
    expected = rendering.blocks_of(output, parsed.layout, columns)
    return Row(step.call, list(map(_view, expected)), views, agrees=False)


def _came_back(block: Block, returned: list[Block], expected: list[Block]) -> bool:
    if len(returned) >= len(expected):
        return True
    places = [np.sort(each.vertices[:, :2], 0) for each in (block, *returned)]
    return any(
        p.shape == places[0].shape and np.allclose(p, places[0], atol=0.1) for p in places[1:]
    )


def _wrong_values(
    block: Block, output: Output, parsed: Parsed, columns: Columns
) -> list[list[bool]]:
    """Each returned vertex is held against the nearest that the primitive may have."""
    is_marker = block.token == gl.PASS_THROUGH_TOKEN
    if isinstance(output, Marker) and is_marker:
        return [[block.vertices.tobytes() != np.float32(output.value).tobytes()]]
    if is_marker or not isinstance(output, Record | Ring):
        return []
    distance = abs(block.vertices[:, None, :2] - output.vertices.value[:, :2]).sum(-1)
    in_order = isinstance(output, Record) and len(output.vertices) == len(block.vertices)
    rows = output.vertices if in_order else output.vertices[distance.argmin(1)]
    wrong = np.zeros(block.vertices.shape, bool)
    for channel, _, vertices in values.mismatches(block.vertices, rows, parsed.layout, columns):
        fits = channel.expected(rows, channel.readings[0]).contains(
            block.vertices[:, channel.returned]
        )
        wrong[:, channel.returned] |= ~fits & vertices[:, None]
    return list(wrong.tolist())


def _hit_rows(
    selection: SelectionPass, records: list[tuple[int, ...]], overflowed: bool
) -> Iterator[Row]:
    def view(words: tuple[int, ...], token_wrong: bool) -> RecordView:
        stack = " ".join(map(str, words[hits.HEADER :]))
        return RecordView("hit", [[*map(str, words[: hits.HEADER]), stack]], [], token_wrong)

    steps, place = hits.align_hits(selection, records, overflowed)
    for group, words, problem, excuses in steps:
        legal, agrees = group.permitted()[0], not problem and not excuses
        depths = legal.typical
        wanted = (len(group.names), *depths, *group.names)
        expected = [view(wanted, not agrees and not words)] * (
            legal.certain or (legal.possible and bool(words))
        )
        returned = [view(words, not legal.possible)] if words else []
        if returned and not agrees and len(words) >= hits.HEADER:
            bounds = zip(words[1:], (legal.least, legal.greatest), strict=False)
            depth = [not low <= word <= high for word, (low, high) in bounds]
            returned[0].wrong = [
                [words[0] != wanted[0], *depth, words[hits.HEADER :] != group.names]
            ]
        if expected or returned:
            yield Row(group.call, expected, returned, agrees)
    for record in records[place:][:MOST_ROWS]:
        yield Row(selection.end or 0, [], [view(record, True)], agrees=False)
