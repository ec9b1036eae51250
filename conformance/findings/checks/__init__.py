"""The check that a C reproducer makes: a condition that only a wrong driver breaks.

The judge's matching is too long for a reproducer. So simple consequences of what the model permits
are tried on the observation, the most telling first, and the first that fails is taken.
"""

from conformance.findings.checks.search import find_checks

__all__ = ["find_checks"]
