"""SGI's Sample Implementation."""

from conformance.deviations.sgi import signatures, triggers

__all__ = ["signatures", "triggers"]
