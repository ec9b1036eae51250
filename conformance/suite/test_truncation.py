"""No count, size, offset or index is cut short at a power of two."""

import pytest

from conformance.harness.checker import case, holds
from conformance.strategies import StreamBuilder
from conformance.strategies.sizes import QUANTITIES


@pytest.mark.parametrize("name", QUANTITIES)
@pytest.mark.parametrize(
    "_mode",
    [
        case("feedback", None, clause="count.returned"),
        case("selection", None, clause="select.count"),
    ],
)
@holds(weight=0.25)
def test_past_each_power_of_two(builder: StreamBuilder, _mode: None, name: str) -> None:
    build, needs = QUANTITIES[name]
    if not builder.has(needs):
        pytest.skip(f"not tested: the context lacks {needs}")
    build(builder)
