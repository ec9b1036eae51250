"""Whether a driver answers just as the model would if some calls had no effect."""

import contextlib

from conformance.deviations import features
from conformance.judge import Discrepancy, compare
from conformance.referee import Referee, Verdict
from reference.errors import Refused
from reference.machine.interpreter import Interpreter
from reference.stream import Call

MOST_IGNORED = 100  # calls or primitives in a stream whose calls are still left out one by one
_ASKING = (*features.FRAME, "glGet", "glReadPixels")


class _Ignoring(Interpreter):
    ignored: frozenset[int]

    def issue(self, made: Call) -> None:
        if self.call not in self.ignored:
            super().issue(made)


def _what(found: Discrepancy) -> tuple[str, int]:
    return found.kind, found.call


def as_if_ignored(referee: Referee, verdict: Verdict, essentials: list[str]) -> list[str]:
    """The essentials without whose calls the driver's answer would have been right."""
    stream, found = verdict.stream, []
    if verdict.observation.failure or max(len(stream), verdict.judgement.primitives) > MOST_IGNORED:
        return []
    # Many drivers have a known wrong line token in every pass.
    known = {_what(e) for e in verdict.judgement.discrepancies if e.deviation and e.kind == "token"}
    for name, calls in features.features_of(stream).items():
        is_asking = any(stream[i].name.startswith(_ASKING) for i in calls)
        if name in essentials and not is_asking:
            model = _Ignoring(referee.capabilities)
            model.ignored = frozenset(calls)
            with contextlib.suppress(Refused, KeyError):
                judgement = compare(stream, model.run(stream), verdict.observation)
                wrong = [each for each in judgement.discrepancies if _what(each) not in known]
                found += [name] * bool(judgement.decided and not (wrong or judgement.undecided))
    return sorted(found)
