"""How much of what a driver could be given it was: entry points, and values in combination."""

import itertools
import math
from dataclasses import dataclass

from reports.results import Inputs

NOT_REACHED = "no test that ran reached it"


@dataclass(frozen=True)
class InputCoverage:
    called: int
    entry_points: int
    pairs_met: int
    pairs: int
    left_out: dict[str, list[str]]  # by the reason

    @property
    def sentence(self) -> str:
        called = f"{self.called:,} of {self.entry_points:,} entry points called during a pass"
        return f"{called}, {self.pairs_met:,} of {self.pairs:,} pairs of settings met"


def coverage_of(inputs: Inputs) -> InputCoverage | None:
    """None for results that do not say. A value that is left out is in no pair."""
    if not inputs.entry_points:
        return None
    called = set(inputs.called).intersection(inputs.entry_points)
    unreached = (name for name in inputs.entry_points if name not in called)
    left_out: dict[str, list[str]] = {}
    for name, reason in (dict.fromkeys(unreached, NOT_REACHED) | inputs.left_out).items():
        left_out.setdefault(reason, []).append(name)
    counts = [len(each) for each in usable_values(inputs)]
    pairs = sum(map(math.prod, itertools.combinations(counts, 2)))
    return InputCoverage(len(called), len(inputs.entry_points), met(inputs, 2), pairs, left_out)


def usable_values(inputs: Inputs) -> list[list[int]]:
    return [
        [i for i, value in enumerate(values) if f"{setting}: {value}" not in inputs.left_out]
        for setting, values in inputs.settings.items()
    ]


def met(inputs: Inputs, strength: int) -> int:
    """How many different combinations of this many values the rows have."""
    columns = list(zip(*inputs.rows, strict=False))
    chosen = itertools.combinations(columns, strength)
    return sum(len(set(zip(*each, strict=True))) for each in chosen)
