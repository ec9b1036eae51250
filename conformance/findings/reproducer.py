"""The standalone C program that shows a discrepancy."""

from conformance.drivers.base import Identity
from conformance.drivers.provenance import chosen_by, info_of
from conformance.findings.checks import find_checks
from conformance.judge import Discrepancy
from conformance.judge.discrepancy import ARRAY
from conformance.observation import UNTOUCHED
from conformance.referee import Verdict
from reference.capabilities import Capabilities
from reports.c.program import print_program


def c_program(
    verdict: Verdict,
    discrepancy: Discrepancy,
    identity: Identity,
    capabilities: Capabilities,
    title: str,
) -> str:
    """Empty if no check can tell what the driver did from what a correct one may do."""
    checks = find_checks(verdict, discrepancy, capabilities)
    if not checks:
        return ""
    driver = info_of(identity, _environment(identity) | chosen_by(identity))
    paragraphs = list(dict.fromkeys([title, discrepancy.message]))
    arrays = (words for each in verdict.observation.contents.values() for words in each.values())
    has_gaps = discrepancy.record == ARRAY or any(UNTOUCHED in words for words in arrays)
    has_gaps |= discrepancy.manner == "never written" or UNTOUCHED in discrepancy.values
    return print_program(verdict.stream, checks, driver, paragraphs, has_gaps)


def _environment(identity: Identity) -> dict[str, str]:
    """What makes Mesa pick a renderer that it does not pick by itself."""
    if identity.renderer.startswith("softpipe"):
        return {"LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "softpipe"}
    if identity.renderer.startswith("zink"):
        software = {"LIBGL_ALWAYS_SOFTWARE": "1"} if identity.is_software else {}
        return software | {"MESA_LOADER_DRIVER_OVERRIDE": "zink", "GALLIUM_DRIVER": "zink"}
    return {}
