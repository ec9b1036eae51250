"""Making one finding of the cases that have the same essentials."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from reports.essentials import rarity
from reports.results import BASELINED, NEW, Finding, Results, TestResult

_FIELDS = {"hit depth": "depth", "hit missing": "missing", "hit extra": "extra"}
_OF_RECORDS = {
    *("missing", "extra", "records", "position", "order", "count", "grammar", "overflow"),
    *("hit missing", "hit extra", "hit depth", "hit names", "marker", "direction", "winding"),
}


def _rare(case: Finding, least: int) -> set[str]:
    return {each for each in case.essentials if rarity(each) >= least}


def _is_alike(a: Finding, b: Finding) -> bool:
    """Whether the same part is wrong in the same way, in whatever kind of record."""
    if _FIELDS.get(a.kind, a.kind) != _FIELDS.get(b.kind, b.kind):
        return False
    if a.components and b.components:
        return not set(a.components).isdisjoint(b.components)
    return a.manner == b.manner or a.kind == "error"


def _may_be_one(a: Finding, b: Finding) -> bool:
    """Whether one fault in which records come back could show as both."""
    return _is_alike(a, b) or {a.kind, b.kind} <= _OF_RECORDS


def are_kin(a: Finding, b: Finding) -> bool:
    if a.status != b.status or not (a.case and b.case) or (a.deviation and b.deviation):
        return False
    if a.history or b.history or a.is_flaky or b.is_flaky:
        return False  # their essentials are not known
    if a.case in b.kin or b.case in a.kin or (a.status == BASELINED and a.name == b.name):
        return True
    rare = _rare(a, 2), _rare(b, 2)
    if rare[0] and rare[0] == rare[1]:
        return True
    if a.topics and a.topics[:1] == b.topics[:1]:
        return _may_be_one(a, b) or not (all(rare) and rare[0].isdisjoint(rare[1]))
    if not (a.topics or b.topics):
        return _may_be_one(a, b) and (_is_alike(a, b) or not any(rare))
    return _is_within(a, b) or _is_within(b, a)


def _is_within(broad: Finding, narrow: Finding) -> bool:
    """A small error may show only with the help of more than it needs."""
    is_needed = set(broad.topics[:1]) <= set(narrow.topics) and _rare(broad, 2) <= _rare(narrow, 2)
    return is_needed and (_may_be_one if broad.topics else _is_alike)(broad, narrow)


def _simplest_first(case: Finding) -> tuple[object, ...]:
    """A catalogued bug that is one of several cases is only a part of what is wrong."""
    is_selection = case.clause.startswith("select.")
    needs = len(case.topics), len(_rare(case, 2)), len(_rare(case, 1))
    place = case.kind != "error", case.record == "array", case.record == "raster"
    return bool(case.deviation), is_selection, place, needs, len(case.stream), case.id


def _groups(cases: list[Finding]) -> Iterator[list[Finding]]:
    left = list(cases)
    while left:
        group = [left.pop(0)]
        for member in group:
            group += (kin := [each for each in left if are_kin(member, each)])
            left = [each for each in left if each not in kin]
        yield group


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
    groups = [
        sorted(group, key=lambda case: (case.case not in leading, _simplest_first(case)))
        for group in _groups(flat.findings)
    ]
    groups.sort(key=lambda group: (group[0].case not in leading, _simplest_first(group[0])))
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
