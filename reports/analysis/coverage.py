"""What a run tested, counted by mode, strength and area."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from reference.clauses import CLAUSES, Clause
from reports.results import (
    BASELINED,
    FIXED,
    FLAKY,
    INVOLVED,
    KNOWN,
    NEW,
    NOT_TESTED,
    PASSED,
    Results,
)

MODES = ("feedback", "selection")
STATUSES = (NEW, BASELINED, KNOWN, FLAKY, INVOLVED, FIXED, PASSED, NOT_TESTED)  # worst first
DEVIATING = (NEW, BASELINED, KNOWN)
UNKNOWN = "unknown"


def clause_named(name: str) -> Clause:
    """Results from another version can name clauses that this one lacks."""
    text = "This version of glfeedback does not have this clause."
    return CLAUSES.get(name) or Clause(name, "From another version", text, "", "", UNKNOWN)


def citation(clause: Clause) -> str:
    return "sections unknown" if clause.strength == UNKNOWN else clause.citation


def clauses_of(*runs: Results) -> list[Clause]:
    """Every clause of ours, and then any other that the results name."""
    named: set[str] = set()
    for results in runs:
        named.update(results.decided)
        named.update(case.clause for finding in results.findings for case in finding.cases)
        named.update(fixed.clause for fixed in results.fixed)
    return [*CLAUSES.values(), *map(clause_named, sorted(named - CLAUSES.keys()))]


def by_area(clauses: Iterable[Clause]) -> dict[str, dict[str, list[Clause]]]:
    """Mode, then area, then clauses, in the catalogue's order."""
    modes: dict[str, dict[str, list[Clause]]] = {mode: {} for mode in MODES}
    for clause in clauses:
        modes[clause.mode].setdefault(clause.area, []).append(clause)
    return modes


def by_strength(clauses: Iterable[Clause]) -> dict[str, list[Clause]]:
    groups: dict[str, list[Clause]] = {"stated": [], "derived": [], UNKNOWN: []}
    for clause in clauses:
        groups[clause.strength].append(clause)
    return {strength: group for strength, group in groups.items() if group}


def count_statuses(results: Results, clauses: Iterable[Clause]) -> Counter[str]:
    statuses = results.clause_statuses()
    return Counter(statuses.get(clause.id, NOT_TESTED) for clause in clauses)


@dataclass(frozen=True)
class Part:
    """The clauses of one mode and one strength, which have a verdict of their own."""

    mode: str
    strength: str
    clauses: Counter[str]  # by status
    findings: Counter[str]  # by status

    @property
    def tested(self) -> int:
        return self.clauses.total() - self.clauses[NOT_TESTED]

    @property
    def verdict(self) -> str:
        if not self.findings:
            if any(self.clauses[status] for status in DEVIATING):
                return "broken by findings that are counted elsewhere"
            return "no deviation found" if self.tested else NOT_TESTED
        text = f"{self.findings[KNOWN]} known, {self.findings[NEW]} new"
        return text + f", {self.findings[BASELINED]} in the baseline" * (BASELINED in self.findings)


def parts_of(results: Results) -> list[Part]:
    parts, clauses, tested = [], clauses_of(results), results.clause_statuses()

    def mode_of(clause: Clause) -> str:
        """Errors, lists and survival are filed under feedback, but either mode can break them."""
        is_borrowed = len(results.modes) == 1 and clause.id in tested
        return results.modes[0] if is_borrowed else clause.mode

    for mode in MODES:
        for strength, group in by_strength(c for c in clauses if mode_of(c) == mode).items():
            names = {clause.id for clause in group}
            findings = Counter(each.status for each in results.by_cause if each.clause in names)
            parts.append(Part(mode, strength, count_statuses(results, group), findings))
    return parts


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def amount_tested(results: Results) -> str:
    tests = [counted(len(results.tests), "test")] if results.tests else []
    share = f", {results.undecided / results.primitives:.1%}" if results.primitives else ""
    primitives = (
        f"{counted(results.primitives, 'primitive')} ({results.undecided:,} undecided{share})"
    )
    return ", ".join([*tests, counted(results.streams, "stream"), primitives])


def caveats(results: Results) -> list[str]:
    """What a reader could wrongly take as tested."""
    said = []
    if not results.driver.is_real:
        said.append("No real driver was tested: the reference model was run against itself.")
    if not results.complete:
        said.append("The run is incomplete: these are the results of the part that finished.")
    said += [
        f"{mode.capitalize()} mode was not run." for mode in MODES if mode not in results.modes
    ]
    if results.driver.color_index:
        said.append("RGBA (k = 4) was not tested: this is a colour-index context.")
    elif results.clause_status("count.color-index") == NOT_TESTED:
        said.append(
            "Colour index (k = 1) was not tested: it needs --gl-color-index and a driver "
            "that has such contexts."
        )
    return said
