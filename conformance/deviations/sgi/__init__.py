"""SGI's Sample Implementation."""

from conformance.deviations.sgi import triggers

__all__ = ["triggers"]
