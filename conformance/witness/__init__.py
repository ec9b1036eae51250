"""A witness: a condition that every correct driver meets, and that an observation breaks.

The judge's matching is too long for a reproducer. So simple consequences of what the model permits
are tried on the observation, the most telling first, and the first that fails is the witness.
"""

from conformance.witness.search import find_witness

__all__ = ["find_witness"]
