"""What the judge returns."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Discrepancy:
    """One kind of wrong result of one call, however many of its primitives show it."""

    kind: str
    clauses: tuple[str, ...]  # all that bear on it, the most specific first
    call: int
    message: str
    deviation: str | None = None  # the catalogued bug whose exact behaviour this is
    count: int = 1
    pass_end: int | None = None  # the glRenderMode call that ended its pass

    @property
    def clause(self) -> str:
        return self.clauses[0]


@dataclass
class Judgement:
    discrepancies: list[Discrepancy] = field(default_factory=list)
    decided: Counter[str] = field(default_factory=Counter)  # checks that could fail, by clause
    primitives: int = 0
    undecided: int = 0  # primitives for which rounding allowed several outcomes

    def count(self, clauses: Iterable[str], times: int = 1) -> None:
        if times:
            for clause in set(clauses):
                self.decided[clause] += times

    def report(
        self,
        kind: str,
        clauses: Iterable[str],
        call: int,
        message: str,
        *,
        deviation: str | None = None,
        count: int = 1,
        pass_end: int | None = None,
    ) -> None:
        distinct = tuple(dict.fromkeys(clauses))
        found = Discrepancy(kind, distinct, call, message, deviation, count, pass_end)
        self.discrepancies.append(found)

    @property
    def unexplained(self) -> list[Discrepancy]:
        return [found for found in self.discrepancies if found.deviation is None]
