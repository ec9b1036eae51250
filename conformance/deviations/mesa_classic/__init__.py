"""Bugs of Mesa's old software pipeline: the signatures and triggers of those that have one."""

from conformance.deviations.mesa_classic import signatures, triggers

__all__ = ["signatures", "triggers"]
