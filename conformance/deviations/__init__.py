"""The catalogue of known driver bugs: data, a minimal stream each, and a signature."""

import importlib

from conformance.deviations.catalogue import DEVIATIONS, Deviation, expected_on

# A layer sees what those of earlier modules have added, so the order matters.
for _module in (
    "state_machine",
    "lists",
    "paths",
    "midway",
    "attributes",
    "current_values",
    "raster",
    "renderers",
    "geometry",
    "classic_commands",
    "classic_lighting",
    "classic_colors",
    "classic_polygons",
    "classic_splitting",
    "classic_texture",
    "selection",
):
    importlib.import_module(f"{__name__}.{_module}")

__all__ = ["DEVIATIONS", "Deviation", "expected_on"]
