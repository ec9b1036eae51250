"""What each command does to a context. Importing the modules fills the two tables."""

from reference.machine.rules import (
    arrays,
    attribute_stack,
    attributes,
    buffers,
    captures,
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
from reference.machine.rules.registry import DEREFERENCING, RULES

__all__ = [
    "DEREFERENCING",
    "RULES",
    "arrays",
    "attribute_stack",
    "attributes",
    "buffers",
    "captures",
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
