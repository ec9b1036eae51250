"""Which catalogued bugs a driver has: each is asked for with its own stream."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from conformance.deviations import distortions, rewrites
from conformance.deviations.asking import Questions
from conformance.deviations.catalogue import DEVIATIONS, Deviation
from conformance.deviations.exact import Exact
from conformance.deviations.experiments import Recognizer
from conformance.deviations.signature import has_signature
from conformance.deviations.suspects import Catalogued, Failing
from conformance.deviations.verdict import Verdict
from conformance.drivers.fitting import fitted, respelled
from conformance.judge import Discrepancy
from conformance.observation import Observation
from reference.errors import Refused
from reference.stream import Stream
from reports.text import progress

# Is told which bugs the generators will probably avoid; and the model, once that is sure.
Foresee = Callable[[frozenset[str], Exact | None], object]


def symptom_of(found: Discrepancy) -> list[str]:
    """An entry's ``shows`` is the start of this, joined by commas. Garbage has no fixed values."""
    numbers = " ".join(f"{round(value, 3) + 0.0:.2g}" for value in found.values)
    return list(filter(None, (found.kind, found.record, found.manner, numbers)))


def _labelled(verdict: Verdict, name: str) -> Discrepancy | None:
    return next((each for each in verdict.judgement.discrepancies if each.deviation == name), None)


def _is_fatal(entry: Deviation) -> bool:
    return bool(entry.avoids) and "crash" in entry.shows


def _is_recorded(entry: Deviation, found: Discrepancy) -> bool:
    starts = (each.split(", ") for each in entry.shows)
    return any(symptom_of(found)[: len(start)] == start for start in starts)


class Probes:
    def __init__(self, plain: Recognizer, foresee: Foresee = lambda *_: None) -> None:
        foresee(frozenset(name for name in plain.expected if DEVIATIONS[name].avoids), None)
        self.shown: dict[str, tuple[Verdict, Discrepancy]] = {}
        self.answers: dict[str, Verdict] = {}  # to each entry's stream, if it could be run
        capabilities = plain.exact.capabilities
        stream = fitted(distortions.calibration(capabilities.color_index), capabilities)
        with plain.driver.for_short_streams():
            answer, _ = plain.driver.run(stream, fresh=True)
        self.calibration = (stream, answer)
        laws = distortions.laws_of(stream, answer, capabilities)
        self.recognizer = replace(plain, exact=Exact(capabilities, laws=laws))
        self._questions = Questions(self.recognizer)
        counter = progress.counter("Trying known bugs", "streams", len(DEVIATIONS))
        with contextlib.closing(self._questions), counter as self._bar, plain.driver.remembering():
            foresee(likely := self._ask_all(), None)
            signed = [e.id for e in DEVIATIONS.values() if has_signature(e.id) and self._fails(e)]
            self._try_signatures(signed)
            foresee(likely, self.recognizer.exact)
            self._try_rewrites()

    def _ask_all(self) -> frozenset[str]:
        """Crashes first, so that no other stream is run into one. Gives what is likely avoided."""
        for entry in filter(_is_fatal, DEVIATIONS.values()):
            self._ask(entry)
            if self._fails(entry):
                self._try_rewrite(entry)
        expected = self.recognizer.expected  # the answers are wanted in this order
        for entry in sorted(
            DEVIATIONS.values(), key=lambda e: (not has_signature(e.id), e.id not in expected)
        ):
            if not _is_fatal(entry):
                self._ask(entry)
        avoidable = (e.id for e in DEVIATIONS.values() if e.avoids and self._fails(e))
        likely = frozenset(self.shown).union(filter(self._looks_recorded, avoidable))
        if likely:
            self.recognizer.driver.restart()  # some of them corrupt memory
        return likely

    def _try_rewrites(self) -> None:
        entries = [each for each in DEVIATIONS.values() if not has_signature(each.id)]
        for is_expected in (True, False):
            for entry in entries:
                is_its_turn = (entry.id in self.recognizer.expected) == is_expected
                if is_its_turn and self._fails(entry) and self._is_unexplained(entry):
                    self._try_rewrite(entry)
            unsigned = [
                e for n, e in DEVIATIONS.items() if n in self.shown and not has_signature(n)
            ]
            if len(unsigned) > len(self.recognizer.suspects):
                suspects = self._narrowest_first(list(map(Catalogued, unsigned)))
                self.recognizer = replace(self.recognizer, suspects=suspects)

    def _looks_recorded(self, name: str) -> bool:
        faults = self.answers[name].judgement.unexplained
        return any(_is_recorded(DEVIATIONS[name], each) for each in faults)

    def _is_unexplained(self, entry: Deviation) -> bool:
        """A bug that is expected here may spoil the stream of one that is gone."""
        verdict = self.recognizer.explained(self._under(entry.id), fresh=True)
        return bool(verdict.judgement.unexplained)

    def _narrowest_first(self, suspects: list[Catalogued]) -> list[Catalogued]:
        """Where two triggers are in a stream, the one that fewer streams have says more."""
        answers = (self.answers[each.entry.id] for each in suspects)
        streams = [Failing(e.stream, e.observation, self.recognizer.exact) for e in answers]
        return sorted(suspects, key=lambda e: (sum(map(e.is_set_off, streams)), not e.entry.fixed))

    def without_trigger(self, entry: Deviation, stream: Stream) -> Stream:
        failing = Failing(stream, Observation(), self.recognizer.exact)
        return rewrites.edited(stream, next(Catalogued(entry).experiments(failing, []))).stream

    def _ask(self, entry: Deviation) -> None:
        recognizer = self.recognizer
        colors = "index" if recognizer.exact.capabilities.color_index else "rgba"
        stream = respelled(entry.stream_for(colors == "index"), recognizer.exact.capabilities)
        failing = Failing(stream, Observation(), recognizer.exact)
        fatal = [] if entry.avoids else [DEVIATIONS[name] for name in self.shown]
        with contextlib.suppress(Refused):
            is_ruined = any(Catalogued(e).is_set_off(failing) for e in fatal)
            if entry.colors in ("", colors) and not is_ruined:
                self._questions.put(entry.id, stream, ahead=not entry.avoids)

    def _fails(self, entry: Deviation) -> bool:
        """Whether the answer to its stream, which this waits for, has yet to be explained."""
        if entry.id in self._questions.open:
            self.answers[entry.id] = self._questions.answer(entry.id)
            self._bar.update()
        is_open = entry.id in self.answers and entry.id not in self.shown and not entry.withdrawn
        return is_open and bool(self.answers[entry.id].judgement.unexplained)

    def _under(self, name: str, *signatures: str) -> Verdict:
        exact, answer = self.recognizer.exact, self.answers[name]
        exact = replace(exact, signatures=exact.signatures.union(signatures))
        return exact.reassessed(answer)

    def _try_signatures(self, names: list[str]) -> None:
        """One shows if it describes all that is wrong in that part of the answer to its stream."""
        alone = {name: self._under(name, name) for name in names}
        likely = [name for name in names if _labelled(alone[name], name)]
        for name in names:
            together = self._under(name, name, *likely)
            verdict = together if _labelled(together, name) else alone[name]
            wrong = {each.family for each in self.answers[name].judgement.unexplained}
            left = {each.family for each in together.judgement.unexplained}
            own = _labelled(verdict, name)
            cured = wrong - left
            if own and cured and own.family not in left and self._needs_its_trigger(name, cured):
                self.shown[name] = (verdict, own)
        signatures = frozenset(filter(has_signature, self.shown))
        exact = replace(self.recognizer.exact, signatures=signatures)
        self.recognizer = replace(self.recognizer, exact=exact)

    def _needs_its_trigger(self, name: str, families: set[str]) -> bool:
        """For a signature that accepts any value somewhere: that must not be wrong anyway."""
        entry = DEVIATIONS[name]
        if not entry.without:
            return True
        control = self.without_trigger(entry, self.answers[name].stream)
        faults = self.recognizer.run(control, fresh=True).judgement.unexplained
        return not any(each.family in families for each in faults)

    def _try_rewrite(self, entry: Deviation) -> None:
        """One shows if its stream fails in the recorded way, and does not without the trigger."""
        answer = self._under(entry.id)
        faults = answer.judgement.unexplained
        families = {each.family for each in faults if _is_recorded(entry, each)}
        if families and all(_is_recorded(entry, e) for e in faults if e.family in families):
            alone = replace(self.recognizer, suspects=[Catalogued(entry)])
            with alone.driver.for_short_streams():
                verdict = alone.explained(answer, fresh=True)
            if own := _labelled(verdict, entry.id):
                self.shown[entry.id] = (verdict, own)
