"""Short streams that failed in another part while a case was reduced.

One bug spoils points, segments and polygons alike, and each kind of record is a case of its own.
Such a stream is a far shorter way to that case than the next long one that fails.
"""

from collections.abc import Iterable, Iterator

from conformance.deviations.features import features_of
from conformance.deviations.suspects import FATAL
from conformance.findings.search import Shown, is_alike
from conformance.judge import Discrepancy
from conformance.referee import Verdict
from reports.analysis.essentials import ODDITIES, is_common
from reports.results import Finding


class Relatives:
    def __init__(self) -> None:
        self.waiting: list[tuple[set[str], Shown]] = []  # each after what its case needs

    def keep(self, finding: Finding, met: Iterable[Shown]) -> None:
        if needs := {e for e in finding.essentials if not (is_common(e) or e in ODDITIES)}:
            self.waiting += [(needs, each) for each in met if each[1].kind not in FATAL]

    def take(self, verdict: Verdict, found: Discrepancy) -> Iterator[Shown]:
        """Those that may be this fault, for they look like it and its stream has their needs."""
        has = features_of(verdict.stream, verdict.expectation).keys()
        for entry in [*self.waiting]:
            needs, (short, other) = entry
            if other.record == found.record and is_alike(other, found) and needs <= has:
                self.waiting = [each for each in self.waiting if each is not entry]
                yield short, other
