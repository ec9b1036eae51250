"""Where two drivers' answers to one stream differ, and who is to blame."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from conformance.judge import hits
from conformance.judge.array import returned_records
from conformance.observation import Pixels
from conformance.referee import Verdict
from reference.capabilities import Capabilities
from reference.permitted.expectation import FeedbackPass

ROUNDING = 1e-5  # differences below this are not worth listing


class Difference(NamedTuple):
    call: int | None  # None if it is not in what one call gave
    what: str
    first_breaks: tuple[str, ...]  # deviations or clauses; none for either means both are legal
    second_breaks: tuple[str, ...]


def shared_capabilities(first: Capabilities, second: Capabilities) -> Capabilities:
    """What streams for both drivers may use."""
    limits = {
        name: min(value, getattr(second, name))
        for name, value in vars(first).items()
        if name.startswith("max_") or name == "version"
    }
    lacks = {
        name: getattr(first, name) | getattr(second, name) for name in ("missing", "unanswered")
    }
    return replace(first, extensions=first.extensions & second.extensions, **lacks, **limits)


def differences(first: Verdict, second: Verdict) -> Iterator[Difference]:
    for call, what in _places(first, second):
        breaks = [_breaks(verdict, call) for verdict in (first, second)]
        # A bug that both have in the same primitives is not why they differ.
        own = [breaks[0] - breaks[1], breaks[1] - breaks[0]]
        if not any(own):
            own = [{each for each in broken if each[1] == "uncatalogued"} for broken in breaks]
        yield Difference(call, what, *(tuple(sorted({each[0] for each in side})) for side in own))


def _breaks(verdict: Verdict, call: int | None) -> set[tuple[str, str, int]]:
    return {
        (each.deviation or each.clause, "known" if each.deviation else "uncatalogued", each.call)
        for each in verdict.judgement.discrepancies
        if call is None or each.pass_end in (call, None)
    }


def _places(first: Verdict, second: Verdict) -> Iterator[tuple[int | None, str]]:
    a, b = first.observation, second.observation
    if a.failure or b.failure:
        kinds = [each.failure.kind if each.failure else "finished" for each in (a, b)]
        if kinds[0] != kinds[1]:
            yield None, " against ".join(kinds)
        return
    for call, value in a.returned.items():
        other = b.returned.get(call)
        if value != other and not isinstance(value, Pixels):
            yield call, f"{first.stream[call].name} gave {value} against {other}"
        elif not _same_output(first, second, call):
            yield call, "other values in the array"
    if a.final_errors != b.final_errors:
        yield None, f"errors {a.final_errors} against {b.final_errors} at the end"
    stray = [
        any(each.kind == "stray write" for each in v.judgement.discrepancies)
        for v in (first, second)
    ]
    if stray[0] != stray[1]:
        yield None, "a stray write"


def _same_output(first: Verdict, second: Verdict, call: int) -> bool:
    ended = next((each for each in first.expectation.passes if each.end == call), None)
    if ended is None:
        return True
    observations = (first.observation, second.observation)
    if isinstance(ended, FeedbackPass):
        a, b = (returned_records(ended, each)[1].values for each in observations)
        return bool(np.allclose(a, b, ROUNDING, 10 * ROUNDING, equal_nan=True))
    one, other = (hits.returned_hits(ended, each)[1] for each in observations)
    return len(one) == len(other) and all(
        (x[0], x[hits.HEADER :]) == (y[0], y[hits.HEADER :])
        and np.allclose(x[: hits.HEADER], y[: hits.HEADER], 0, ROUNDING * 2**32)
        for x, y in zip(one, other, strict=True)
    )
