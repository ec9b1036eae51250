"""The finding of a property that fails where the model sees nothing wrong."""

from collections.abc import Sequence

from conformance.referee import Verdict
from reference.calls_format import Run, format_calls, format_history
from reports.results import NEW, Finding

KIND = "property"


def finding_of(clause: str, verdicts: Sequence[Verdict], failure: AssertionError) -> Finding:
    """It takes all the example's streams to show, so they are its history."""
    runs = [Run(each.stream, fresh=True) for each in verdicts]
    summary = "The answers break a property of this clause, though the model permits each alone."
    detail = str(failure).partition("\n")[0][:400]
    finding = Finding(
        *(f"{clause}-{KIND}", NEW, clause, KIND, summary, detail, format_calls(runs[-1].stream)),
        call=len(runs[-1].stream) - 1,
        history=format_history(runs),
    )
    finding.case = finding.id
    return finding
