"""Looser suspects, for a hurried run: each knows a finding by its rarest essential alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from conformance.deviations import features
from conformance.deviations.rewrites import Edits
from conformance.deviations.suspects import FATAL, Failing, Pattern, Suspect
from conformance.judge import Discrepancy
from conformance.judge.discrepancy import GEOMETRY
from reference.api.commands import COMMANDS
from reports.analysis.essentials import by_rarity, rarity
from reports.results import Finding

_NOT_OUTPUT = (*FATAL, "error")


@dataclass
class Lookalike(Suspect):
    """A finding in any other part of any record."""

    finding: Finding
    key: str

    @staticmethod
    def of(finding: Finding) -> "Lookalike | None":
        """None for one that needs nothing rare, or that ends in a crash or an error."""
        lost = [each for each in finding.as_if_ignored if each in COMMANDS]
        ranked = by_rarity(finding.essentials, lost or finding.as_if_ignored)
        if finding.kind in _NOT_OUTPUT or not ranked or rarity(ranked[0]) <= 1:
            return None
        return Lookalike(finding, ranked[0])

    def labelled(self, found: Discrepancy) -> Discrepancy:
        return replace(found, cause=self.finding.case)

    def claims(self, failing: Failing, found: list[Discrepancy]) -> list[Discrepancy]:
        of_output = (each for each in found if each.kind not in _NOT_OUTPUT)
        return [each for each in of_output if failing.has([self.key], each)]

    def experiments(self, failing: Failing, claimed: list[Discrepancy]) -> Iterator[Edits]:
        yield features.without(failing.trail, failing.calls_with(self.key))


class BesideItsLike(Lookalike):
    """In a stream that has the finding's own fault too, so that one experiment settles them all."""

    def claims(self, failing: Failing, found: list[Discrepancy]) -> list[Discrepancy]:
        return (
            super().claims(failing, found) if Pattern(self.finding).claims(failing, found) else []
        )


class Lost(Lookalike):
    """The command that draws is the essential. Without it, its record could not be missed."""

    def claims(self, failing: Failing, found: list[Discrepancy]) -> list[Discrepancy]:
        geometry = [each for each in found if each.family == GEOMETRY]
        shown = (self.finding.kind, self.finding.record)
        is_alone = all(
            (each.kind, each.record) == shown and each.call in failing.calls_with(self.key)
            for each in geometry
        )
        return geometry if is_alone and self.finding.kind == "missing" else []

    def experiments(self, failing: Failing, claimed: list[Discrepancy]) -> Iterator[Edits]:
        return iter(())

    def untested(self, claimed: list[Discrepancy]) -> list[Discrepancy]:
        return claimed
