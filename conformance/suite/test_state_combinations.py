"""Every pair of settings meets every kind of record. In the deep profile, every triple does."""

import pytest

from conformance.harness.checker import Checker, Plan, planned
from conformance.strategies import StreamBuilder, combinations

PARTS = 4  # they can run side by side
QUICK_ROWS = 8


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.clauses("hidden.commands", "select.hidden")
@planned
def test_settings_together(checker: Checker, part: int) -> Plan:
    rows = combinations.rows(3 if checker.profile == "deep" else 2, checker.seed)

    def build(builder: StreamBuilder) -> None:
        combinations.every_record_under(builder, rows[builder.turn % len(rows)])

    return Plan(
        build, turns=range(part, QUICK_ROWS if checker.profile == "quick" else len(rows), PARTS)
    )
