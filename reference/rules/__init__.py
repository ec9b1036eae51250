"""What each command does to a context. Importing the modules fills the two tables."""

from reference.rules import (
    arrays,
    attribute_stack,
    attributes,
    buffers,
    coloring,
    evaluators,
    framebuffers,
    immediate,
    inert,
    lists,
    modes,
    pixels,
    rasterization,
    transformation,
    vertex_arrays,
)
from reference.rules.registry import DEREFERENCING, RULES, Step

__all__ = [
    "DEREFERENCING",
    "RULES",
    "Step",
    "arrays",
    "attribute_stack",
    "attributes",
    "buffers",
    "coloring",
    "evaluators",
    "framebuffers",
    "immediate",
    "inert",
    "lists",
    "modes",
    "pixels",
    "rasterization",
    "transformation",
    "vertex_arrays",
]
