"""What a standalone C program must check to show a discrepancy."""

from conformance.drivers.base import Identity
from conformance.judge import Discrepancy
from conformance.referee import Verdict
from reference.calls_format import format_calls
from reference.capabilities import Capabilities


def c_program(
    verdict: Verdict,
    discrepancy: Discrepancy,
    identity: Identity,
    capabilities: Capabilities,
    title: str,
) -> str:
    return format_calls(verdict.stream)
