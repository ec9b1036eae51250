"""What lining up a pass gives: the records that each primitive took."""

from collections.abc import Sequence
from dataclasses import dataclass

from conformance.judge.matching import Match
from reference.bounds.outputs import Output
from reference.permitted.expectation import Single
from reference.permitted.primitives import Primitives

Source = Primitives | Single


@dataclass(frozen=True)
class Step:
    """Primitive ``index`` took the records from ``start`` to ``end``."""

    primitives: Source
    index: int
    outputs: list[Output]  # that it may have
    start: int
    end: int
    match: Match | None  # None if the records are not this primitive
    skipped: int = 0  # records before ``start`` that are nobody's
    others: Sequence[int] = ()  # later primitives of its kind, which took theirs in the same way
    is_repeat: bool = False  # of a pattern, whose outputs it has in place of its own
    is_cut: bool = False  # by the end of the array; only one with a wrong value gets a step

    @property
    def count(self) -> int:
        return 1 + len(self.others)

    @property
    def call(self) -> int:
        return self.primitives.call_of(self.index)
