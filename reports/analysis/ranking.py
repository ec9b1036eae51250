"""Findings in the order of what they do to a program."""

import itertools
from collections.abc import Iterable

from reports.analysis import coverage
from reports.results import BASELINED, FLAKY, KNOWN, NEW, Finding, Results

ABSENT, CRASHES = "missing entry points", "crashes, hangs and stray writes"
GEOMETRY = "lost or extra geometry and hits"
VALUES, STATE = "wrong values", "errors and state"
HARMS = (ABSENT, CRASHES, GEOMETRY, VALUES, STATE)  # the worst first
_KINDS = {
    ABSENT: ("entry points",),
    CRASHES: ("crash", "timeout", "stray write"),
    GEOMETRY: (
        *("missing", "extra", "records", "order", "count", "grammar", "overflow"),
        *("hit missing", "hit extra", "hit names"),
    ),
    STATE: ("error", "result", "state", "pixels"),
}
FEW = 8
_STATUSES = (NEW, FLAKY, BASELINED, KNOWN)


def harm_of(finding: Finding) -> str:
    """The worst of its cases."""
    kinds = {case.harm or case.kind for case in finding.cases}
    harms = {next((h for h, own in _KINDS.items() if kind in own), VALUES) for kind in kinds}
    return min(harms, key=HARMS.index)


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """What is new comes first. Within one harm an area stays together, and its commonest lead."""
    areas = list(dict.fromkeys(clause.area for clause in coverage.clauses_of()))

    def rank(finding: Finding) -> tuple[object, ...]:
        area = coverage.clause_named(finding.clause).area
        place = areas.index(area) if area in areas else len(areas)
        harm = HARMS.index(harm_of(finding))
        return _STATUSES.index(finding.status), harm, place, -finding.occurrences, finding.id

    return sorted(findings, key=rank)


def first_few(results: Results) -> tuple[list[Finding], list[Finding]]:
    """Those that a page opens with, and the rest. A known one is not first beside a new one."""
    every = ranked([*results.by_cause, *results.flaky])
    new = sum(each.status == NEW for each in every)
    count = min(new, 2 * FEW) or (len(every) if len(every) <= FEW + 2 else FEW)
    return every[:count], every[count:]


def by_harm(findings: list[Finding]) -> list[tuple[str, list[Finding]]]:
    groups = itertools.groupby(findings, lambda each: (each.status, harm_of(each)))
    return [(harm, list(group)) for (_, harm), group in groups]
