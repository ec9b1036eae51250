"""Judging one feedback pass: each primitive against the records in its place."""

from dataclasses import replace

from conformance.judge.alignment import Aligner
from conformance.judge.array import count_clauses, fault_of, returned_records
from conformance.judge.discrepancy import (
    ARRAY,
    GEOMETRY,
    NOT_COUNTED,
    RECORDS,
    Discrepancy,
    Judgement,
)
from conformance.judge.flaws import clauses_of, contrast, is_copied
from conformance.judge.matching import Flaw
from conformance.judge.misplaced import Misplaced, record_of
from conformance.judge.steps import Step
from conformance.judge.tally import Tally
from conformance.observation import Observation
from reference.bounds.outputs import is_undecided
from reference.permitted import aspects
from reference.permitted.expectation import FeedbackPass
from reference.permitted.pieces import Pieces
from reference.permitted.primitives import Primitives
from reports.text import progress

UNCLIPPED = (
    "The driver passes primitives that leave the view in x or y without clipping them there, "
    "as OpenGL 4.6 permits (13.7)."
)
IN_PIECES = (
    "The driver splits primitives, or clips them to a guard band outside the view, "
    "as OpenGL 4.6 permits (13.7)."
)


def judge_feedback(
    feedback: FeedbackPass, observation: Observation, judgement: Judgement, after_overflow: bool
) -> None:
    def judged(in_pieces: bool) -> JudgedPass:
        judge = JudgedPass(feedback, observation, after_overflow)
        judge.judge(in_pieces)
        return judge

    best = judged(in_pieces=False)
    if feedback.may_split and any(each.family == GEOMETRY for each in best.faults):
        best = min(best, judged(in_pieces=True), key=lambda judge: len(judge.faults))
    judgement.discrepancies += _if_miscounted(feedback, observation, best) or best.found.values()
    judgement.primitives += best.primitives
    judgement.undecided += best.undecided
    judgement.excuses_a_clipped_polygon |= best.excuses_a_clipped_polygon
    judgement.unjudged += best.unjudged
    judgement.liberties |= set() if best.faults else best.liberties
    for clauses, times in best.tally.times.items():
        judgement.count(clauses, times)


def _if_miscounted(
    feedback: FeedbackPass, observation: Observation, judge: "JudgedPass"
) -> list[Discrepancy]:
    """One fault in the place of many, if the array is right and only the result is not."""
    written = len(observation.contents.get(judge.end, {}).get(feedback.array, ()))
    if not (judge.faults and 0 <= judge.result <= written):
        return []
    for result in [written] * (written != judge.result) + [-1] * (written == feedback.size):
        recounted = replace(observation, returned={judge.end: result})
        again = JudgedPass(feedback, recounted, after_overflow=False)
        again.judge(in_pieces=False)
        if not again.faults:
            truth = f"has {written} right values" if result > 0 else "overflowed, so it must be -1"
            clauses = (*("overflow.result",) * (result < 0), "count.returned", *judge.context)
            message = f"glRenderMode returned {judge.result}, but the array {truth}."
            again.report("count", clauses, message, NOT_COUNTED)
            return list(again.found.values())
    return []


class JudgedPass:
    def __init__(
        self, feedback: FeedbackPass, observation: Observation, after_overflow: bool
    ) -> None:
        self.feedback = feedback
        self.end = feedback.end or 0
        self.result, self.parsed = returned_records(feedback, observation)
        self.overflowed = self.result < 0
        self.context = ("overflow.next-pass",) * after_overflow + feedback.clauses
        self.counts = count_clauses(feedback)
        self.found: dict[tuple[object, ...], Discrepancy] = {}
        self.tally = Tally(feedback)
        self.primitives = self.undecided = 0
        self.unjudged: list[range] = []
        self.liberties: set[str] = set()
        self.excuses_a_clipped_polygon = False

    @property
    def faults(self) -> list[Discrepancy]:
        return [each for each in self.found.values() if not each.deviation]

    def add(self, found: Discrepancy, call: int | None = None) -> None:
        """It is counted with any like it of this call, or of its own."""
        key = (found.kind, found.call if call is None else call, found.record, found.deviation)
        if earlier := self.found.get(key):
            components = tuple(dict.fromkeys(earlier.components + found.components))
            count, off_by = earlier.count + found.count, max(earlier.off_by, found.off_by)
            found = replace(earlier, count=count, components=components, off_by=off_by)
        self.found[key] = found

    def report(self, kind: str, clauses: tuple[str, ...], message: str, manner: str) -> None:
        """A fault of the array as a whole."""
        distinct, end = tuple(dict.fromkeys(clauses)), self.end
        self.add(
            Discrepancy(kind, distinct, end, message, pass_end=end, record=ARRAY, manner=manner)
        )

    def judge(self, in_pieces: bool) -> None:
        self.tally.count_array(self.result, self.parsed, self.context)
        if fault := fault_of(self.feedback, self.result, self.parsed, self.context):
            self.report(*fault)
            self.unjudged.append(range(self.feedback.start, self.end))
        else:
            self._judge_records(in_pieces)

    def _judge_records(self, in_pieces: bool) -> None:
        parsed = self.parsed
        aligner = Aligner(parsed, self.overflowed, in_pieces=in_pieces)
        room = None if self.overflowed else self.feedback.size - self.result
        misplaced = Misplaced(parsed, self.end, self.context + self.counts, room)
        reached = self.feedback.start
        with progress.counter("Judging", "primitives", self.feedback.primitive_count) as bar:
            for step in aligner.walk(self.feedback.parts()):
                self._take(step)
                misplaced.take(step)
                reached = step.call
                bar.update(step.count)
        if aligner.lost:
            self.unjudged.append(range(reached, self.end))
        elif aligner.place < len(parsed):
            misplaced.note_stray(aligner.place, len(parsed), None)
        elif self.overflowed and not aligner.was_cut:
            if parsed.is_cut:
                message = "The record that the array's end cut off is not one that was drawn."
                clauses = ("overflow.prefix", *self.context)
                self.report("overflow", clauses, message, "wrong last values")
            else:
                message = "glRenderMode returned -1, but all of the output fits in the array."
                clauses = ("overflow.exact-fit", "overflow.result", *self.context)
                self.report("overflow", clauses, message, "overflow reported wrongly")
        for found in misplaced.discrepancies(aligner.place if aligner.lost else len(parsed)):
            self.add(found)

    def _take(self, step: Step) -> None:
        primitives, match, outputs = step.primitives, step.match, step.outputs
        self.primitives += step.count
        if is_undecided(outputs):
            self.undecided += step.count
        else:
            is_regular = match and primitives.kinds[step.index] >= 0
            self.tally.count_primitive(
                primitives, match.output if match and is_regular else outputs[0], step.count
            )
        if match is None:
            return
        output = match.output
        if isinstance(output, Pieces):
            self.liberties.add(IN_PIECES)
        elif output.unclipped and not is_undecided(outputs[:1]) and step.end > step.start:
            self.liberties.add(UNCLIPPED)
        if not (output.excuses or match.flaws):
            return
        legal = outputs[0]
        is_there = step.end > step.start
        record = RECORDS[int(self.parsed.tokens[step.start])] if is_there else record_of(legal)
        flaws = [
            Flaw(aspects.RECORD, "", excuse, step.count)
            if (aspects.RECORD, primitives.call, record, excuse) in self.found
            else Flaw(aspects.RECORD, contrast(step, legal, self.parsed), excuse, step.count)
            for excuse in output.excuses
        ]
        for flaw in (*flaws, *match.flaws):
            is_clipped_polygon = (
                isinstance(primitives, Primitives)
                and primitives.size > 2
                and not primitives.inside[step.index]
            )
            self.excuses_a_clipped_polygon |= bool(flaw.excuse) and is_clipped_polygon
            every = clauses_of(flaw.kind, output, primitives, self.context, self.counts)
            clauses = tuple(dict.fromkeys(every))
            may_exceed = any(each.startswith(("shading.clamp", "lighting.")) for each in clauses)
            manner = flaw.manner * (may_exceed or flaw.manner != "not clamped")
            manner = manner or "not interpolated" * is_copied(flaw, step, self.feedback.layout)
            found = (flaw.kind, clauses, step.call, flaw.message, flaw.excuse, flaw.times)
            rest = (self.end, record, manner, flaw.components, flaw.values)
            # A known bug counts once for all the small draws that were joined.
            counted_at = primitives.call if flaw.excuse else None
            self.add(Discrepancy(*found, *rest, off_by=flaw.off_by), counted_at)
