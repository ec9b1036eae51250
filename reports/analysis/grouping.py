"""Making one finding of the cases that one of them accounts for."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from reports.analysis.kinship import Case, accounts_for, turns_into
from reports.results import NEW, Finding, Results, TestResult


def _simplest_first(case: Case) -> tuple[object, ...]:
    """A catalogued bug that is one of several cases is only a part of what is wrong."""
    own = case.finding
    standing = bool(own.deviation), bool(own.disguises), case.is_selection
    place = own.kind != "error", own.record == "array", own.record == "raster"
    needs = len(case.rare), len(case.topics), len(case.needs)
    return standing, place, needs, len(own.stream), own.id


def _are_equals(first: Case, other: Case) -> bool:
    return other.rare <= first.rare and (other.kind != "error" or first.kind == "error")


def _groups(findings: list[Finding], leading: set[str]) -> Iterator[list[Finding]]:
    """The case that accounts for the most leads them, and so on with the rest."""
    left = sorted(map(Case, findings), key=_simplest_first)
    direct = {a: {b for b in left if a is b or accounts_for(a, b)} for a in left}
    # Likeness would chain them all. So a case also takes only what its equals account for, and
    # what turns into one of its own.
    reach = {
        a: {c for b in direct[a] for c in direct[b] if _are_equals(a, b) or turns_into(c, b)}
        | direct[a]
        for a in left
    }
    while rest := set(left):
        first = max(left, key=lambda e: (e.finding.case in leading, len(reach[e] & rest)))
        yield [first.finding, *(e.finding for e in left if e in reach[first] and e is not first)]
        left = [each for each in left if each not in reach[first]]


def ungrouped(results: Results) -> Results:
    """With each case as a finding of its own, under an id that no other case has."""
    renamed = {each.id: each.full_id for each in results.findings}
    flat = replace(results, findings=[], tests=_renamed(results, renamed))
    for finding in results.findings:
        for case in finding.cases:
            flat.add_finding(replace(case, id=case.full_id, others=[]))
    return flat


def grouped(results: Results, earlier: Results | None = None) -> Results:
    """A case that led its finding in ``earlier`` results goes on leading, so that ids stay."""
    flat = ungrouped(results)
    leading = {each.case for each in earlier.findings} if earlier else set()
    groups = _groups(flat.findings, leading)
    names: Counter[str] = Counter()
    renamed: dict[str, str] = {}
    findings = []
    for first, *others in groups:
        names[first.name] += 1
        name = first.name if names[first.name] == 1 else first.id
        renamed |= {case.id: name for case in (first, *others)}
        findings.append(replace(first, id=name, others=others))
    findings.sort(key=lambda each: (each.status != NEW, each.id))
    return replace(flat, findings=findings, tests=_renamed(flat, renamed))


def _renamed(results: Results, names: dict[str, str]) -> list[TestResult]:
    return [
        replace(test, findings=list(dict.fromkeys(names.get(each, each) for each in test.findings)))
        for test in results.tests
    ]
