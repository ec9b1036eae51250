"""The catalogue of known driver bugs: data, a minimal stream each, and a signature."""

from conformance.deviations import attributes, geometry, state_machine
from conformance.deviations.catalogue import DEVIATIONS, Deviation, expected_on

__all__ = ["DEVIATIONS", "Deviation", "attributes", "expected_on", "geometry", "state_machine"]
