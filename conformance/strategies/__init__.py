"""Making streams.

Hypothesis draws the structure of a scene (commands, modes, sizes, state) and one seed, from which
come its hundreds of coordinates. The plain strategies in plain.py draw everything.
"""

from conformance.strategies.plain import drawings, feedback_types, images, markers, primitives
from conformance.strategies.scene import Scene, scenes

__all__ = ["Scene", "drawings", "feedback_types", "images", "markers", "primitives", "scenes"]
