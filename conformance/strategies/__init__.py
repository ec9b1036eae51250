"""Making streams.

Hypothesis draws the structure of a stream (commands, modes, sizes, state) and one seed, from which
come its hundreds of coordinates. The plain strategies in plain.py draw everything.
"""

from conformance.strategies.plain import drawings, feedback_types, images, markers, primitives
from conformance.strategies.stream_builder import StreamBuilder, stream_builders

__all__ = [
    "StreamBuilder",
    "drawings",
    "feedback_types",
    "images",
    "markers",
    "primitives",
    "stream_builders",
]
