"""What a replayed trace tells its user: the table of passes, and the same for the reports."""

from tabulate import tabulate

from conformance.traces.conversion import Conversion
from conformance.traces.judging import ReplayedPass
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


def _span(each_pass: ReplayedPass) -> str:
    traced = each_pass.traced
    return f"{traced.first}-{'end' if traced.last is None else traced.last}"


def _mode(each_pass: ReplayedPass) -> str:
    return "feedback" if each_pass.traced.mode == gl.FEEDBACK else "selection"


def _count(count: int | None) -> str:
    return "-" if count is None else "-1 (overflow)" if count == -1 else str(count)


def _verdict(each_pass: ReplayedPass) -> str:
    names = ", ".join(each_pass.names)
    in_part = " in part" * bool(each_pass.traced.own_shader and each_pass.status == PASS)
    return _VERDICTS[each_pass.status] + in_part + (f": {names}" if names else "")


def table_lines(passes: list[ReplayedPass], unit: str) -> list[str]:
    rows = [
        [n, _span(o), _mode(o), _count(o.traced.recorded), _count(o.replayed), _verdict(o)]
        for n, o in enumerate(passes, 1)
    ]
    headers = ["pass", f"{unit}s", "mode", "recorded", "replayed", "verdict"]
    return tabulate(rows, headers, disable_numparse=True).splitlines() if rows else []


def notes(conversion: Conversion, passes: list[ReplayedPass]) -> list[str]:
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
    for n, each_pass in enumerate(passes, 1):
        own, counts = each_pass.traced, (each_pass.traced.recorded, each_pass.replayed)
        if each_pass.status == SKIP:
            lines += [f"Pass {n} is not judged: {each.rstrip('.')}." for each in each_pass.reasons]
        elif own.last is None:
            lines.append(f"The trace ends inside pass {n}, so it was replayed with an end added.")
        if own.own_shader and each_pass.status != SKIP:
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
    if not passes:
        lines.append("The trace has no feedback or selection pass, so no record was judged.")
    return lines


def add_to_results(conversion: Conversion, passes: list[ReplayedPass], results: Results) -> None:
    for n, each_pass in enumerate(passes, 1):
        name = (
            f"pass {n}: {conversion.unit}s {_span(each_pass)}, {_mode(each_pass)}, "
            f"recorded {_count(each_pass.traced.recorded)}, replayed {_count(each_pass.replayed)}"
        )
        reason = "not judged: " + "; ".join(each_pass.reasons) if each_pass.status == SKIP else ""
        results.tests.append(
            TestResult(name, each_pass.status, findings=each_pass.findings, reason=reason)
        )
    results.notes += notes(conversion, passes)
