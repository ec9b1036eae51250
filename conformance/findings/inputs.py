"""What a context could be given, and which of it a stream was."""

from conformance.drivers.entry_points import core_of
from conformance.referee import Verdict
from conformance.strategies.settings import SETTINGS
from reference.capabilities import Capabilities
from reference.permitted.expectation import Raised
from reports.results import Inputs


def called_in_passes(verdict: Verdict) -> set[str]:
    """A call that must fail does not count: its arguments show nothing."""
    if verdict.observation.failure:
        return set()
    events, stream = verdict.expectation.events, verdict.stream
    failing = {each.call for each in events if isinstance(each, Raised) and not each.optional}
    during = (
        range(each.start, (each.end or each.start) + 1) for each in verdict.expectation.passes
    )
    if not failing:
        return {name for calls in during for name, _ in stream[calls.start : calls.stop]}
    return {stream[i].name for calls in during for i in calls if i not in failing}


def possible_on(capabilities: Capabilities, avoided: frozenset[str]) -> Inputs:
    due = sorted(core_of(capabilities.version))
    left_out = dict.fromkeys(sorted(capabilities.missing.intersection(due)), "the library lacks it")
    for setting, values in SETTINGS.items():
        reasons = ((each.name, each.obstacle(capabilities, avoided)) for each in values)
        left_out |= {f"{setting}: {name}": reason for name, reason in reasons if reason}
    settings = {setting: [each.name for each in values] for setting, values in SETTINGS.items()}
    return Inputs(due, settings, left_out)
