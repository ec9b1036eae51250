"""Every pair of settings meets every kind of record. In the deep profile, every triple does."""

import pytest

from conformance.bench import Bench
from conformance.strategies import Scene, combinations

PARTS = 4  # they can run side by side
QUICK_ROWS = 8


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.clauses("hidden.commands", "select.hidden")
def test_settings_together(bench: Bench, part: int) -> None:
    rows = combinations.rows(3 if bench.profile == "deep" else 2, bench.seed)

    def build(scene: Scene) -> None:
        combinations.every_record_under(scene, rows[scene.turn % len(rows)])

    bench.check(
        build, turns=range(part, QUICK_ROWS if bench.profile == "quick" else len(rows), PARTS)
    )
