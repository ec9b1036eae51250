"""Making streams.

Hypothesis draws the seed of each scene and its small, sharp choices. The bulk (hundreds of floats
under one state) is expanded from that seed, which is many times faster than drawing each.
"""

from conformance.strategies.scene import Scene, scenes

__all__ = ["Scene", "scenes"]
