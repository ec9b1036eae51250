"""Random mixtures of everything give what the model permits, value by value."""

import pytest

from conformance.harness.checker import holds
from conformance.strategies import StreamBuilder
from conformance.strategies.mixed import Mixture

with_and_without_newer_features = pytest.mark.parametrize(
    "newer", [False, True], ids=["classic", "newer"]
)


@pytest.mark.parametrize("part", range(3))
@with_and_without_newer_features
@holds("driver.survives", weight=1.25)
def test_feedback(builder: StreamBuilder, newer: bool, part: int) -> None:
    """The parts differ only in their seeds, and can run side by side."""
    Mixture(builder, newer=newer).build(12)


@with_and_without_newer_features
@holds("select.hit", weight=1)
def test_selection(builder: StreamBuilder, newer: bool) -> None:
    Mixture(builder, newer=newer).build(16)
