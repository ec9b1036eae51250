"""Recognising bugs that have been met before, by experiment on the driver at hand.

Any bug has a *pattern*: its wrong part, and what a stream needs to show it. A catalogued one may
add a *trigger* with a rewrite that steps around it, or a *signature* of its exact output.
"""

from conformance.deviations import mesa, mesa_classic, sgi
from conformance.deviations.catalogue import DEVIATIONS, Deviation, expected_on

__all__ = ["DEVIATIONS", "Deviation", "expected_on", "mesa", "mesa_classic", "sgi"]
