"""What a replayed trace tells its user: the table of passes, and the same for the reports."""

from tabulate import tabulate

from conformance.traces.conversion import Conversion
from conformance.traces.judging import Outcome
from reference import gl
from reports.results import CRASH, EXPECTED_FAIL, FAIL, PASS, SKIP, TIMEOUT, Results, TestResult

_VERDICTS = {
    PASS: "passed",
    EXPECTED_FAIL: "known deviation",
    FAIL: "FAILED",
    CRASH: "CRASHED",
    TIMEOUT: "HUNG",
    SKIP: "not judged",
}
_MOST_NAMED = 6  # of the skipped calls


def _span(outcome: Outcome) -> str:
    traced = outcome.traced
    return f"{traced.first}-{'end' if traced.last is None else traced.last}"


def _mode(outcome: Outcome) -> str:
    return "feedback" if outcome.traced.mode == gl.FEEDBACK else "selection"


def _count(count: int | None) -> str:
    return "-" if count is None else "-1 (overflow)" if count == -1 else str(count)


def _verdict(outcome: Outcome) -> str:
    names = ", ".join(outcome.names)
    in_part = " in part" * bool(outcome.traced.own_shader and outcome.status == PASS)
    return _VERDICTS[outcome.status] + in_part + (f": {names}" if names else "")


def table_lines(outcomes: list[Outcome], unit: str) -> list[str]:
    rows = [
        [n, _span(o), _mode(o), _count(o.traced.recorded), _count(o.replayed), _verdict(o)]
        for n, o in enumerate(outcomes, 1)
    ]
    headers = ["pass", f"{unit}s", "mode", "recorded", "replayed", "verdict"]
    return tabulate(rows, headers, disable_numparse=True).splitlines() if rows else []


def notes(conversion: Conversion, outcomes: list[Outcome]) -> list[str]:
    skipped = conversion.skipped
    named = [f"{name} {count:,}" for name, count in skipped.most_common(_MOST_NAMED)]
    named += ["others"] * (len(skipped) > _MOST_NAMED)
    lines = [
        f"Of {conversion.calls:,} calls, {conversion.dropped:,} only draw outside any pass and "
        f"{skipped.total():,} were skipped as they cannot affect a result"
        + (f" ({', '.join(named)})." if named else ".")
    ]
    for traced in conversion.incomplete:
        lines.append(f"The program ended inside {conversion.unit} {traced.number}, {traced.name}.")
    for n, outcome in enumerate(outcomes, 1):
        own, counts = outcome.traced, (outcome.traced.recorded, outcome.replayed)
        if outcome.status == SKIP:
            lines += [f"Pass {n} is not judged: {each.rstrip('.')}." for each in outcome.reasons]
        elif own.last is None:
            lines.append(f"The trace ends inside pass {n}, so it was replayed with an end added.")
        if own.own_shader and outcome.status != SKIP:
            lines.append(
                f"Pass {n} is drawn by the program's own shader ({conversion.unit} "
                f"{own.own_shader.call}), for which a plain one stood in. Judged: grammar, "
                "markers, counts, errors and overflow. Left out: which primitives come back, and "
                "their positions, depths, colours and texture coordinates."
            )
        elif None not in counts and counts[0] != counts[1]:
            lines.append(
                f"Pass {n} returned {counts[0]} when it was recorded and {counts[1]} now: "
                "the verdict is about this driver, which may not be the one that was traced."
            )
    if not outcomes:
        lines.append("The trace has no feedback or selection pass, so no record was judged.")
    return lines


def add_to_results(conversion: Conversion, outcomes: list[Outcome], results: Results) -> None:
    for n, outcome in enumerate(outcomes, 1):
        name = (
            f"pass {n}: {conversion.unit}s {_span(outcome)}, {_mode(outcome)}, "
            f"recorded {_count(outcome.traced.recorded)}, replayed {_count(outcome.replayed)}"
        )
        reason = "not judged: " + "; ".join(outcome.reasons) if outcome.status == SKIP else ""
        results.tests.append(
            TestResult(name, outcome.status, findings=outcome.findings, reason=reason)
        )
    results.notes += notes(conversion, outcomes)
