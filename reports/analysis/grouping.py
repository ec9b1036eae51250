"""Making one finding of the cases that have the same essentials."""

import re
from collections import Counter
from dataclasses import replace

from reference.api.commands import COMMANDS
from reference.permitted.applicable import in_selection
from reports.analysis.essentials import rarity
from reports.results import BASELINED, NEW, Finding, Results, TestResult

_FIELDS = {"hit depth": "depth", "hit missing": "missing", "hit extra": "extra"}
_OF_RECORDS = {
    *("missing", "extra", "records", "position", "order", "count", "grammar", "overflow"),
    *("hit missing", "hit extra", "hit depth", "hit names", "marker", "token", "winding"),
}
_ROUTE = re.compile(r"gl((Multi)?Draw(Arrays|Elements|Range)|ArrayElement|(Bind|Named)?Buffer).*")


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


def kinship(first: Finding, other: Finding) -> int:
    """How sure it is that a case belongs with the first of a group; 0 if it does not."""
    if first.status != other.status or not (first.case and other.case):
        return 0
    # What a late or flaky case needs is not known, and the catalogue has its own causes.
    if any(each.history or each.is_flaky for each in (first, other)) or first.deviation:
        return 0
    if first.status == BASELINED and first.name == other.name:
        return 4
    if other.deviation and other.clause in first.topics and first.kind == other.kind:
        return 3
    if other.deviation and [other.clause] == first.topics[:1] and other.kind == "state":
        return 1
    rare = _rare(first, 2), _rare(other, 2)
    is_one_topic = first.topics[:1] == other.topics[:1]
    if _is_alike(first, other) and (is_one_topic or _is_within(first, other)):
        return 3 if is_one_topic else 2
    if _is_alike(first, other) and _is_its_twin(first, other):
        return 2
    if _is_alike(first, other) and _differ_in_route(first, other):
        return 1
    if _need_the_same(first, other):
        return 1
    if _may_be_one(first, other) and first.topics:
        return 2 if is_one_topic else int(_is_within(first, other))
    if is_one_topic and first.topics:
        return int(not all(rare) or not rare[0].isdisjoint(rare[1]))
    is_near = first.kind == other.kind or _may_be_one(first, other)
    return int(is_one_topic and is_near and not any(rare))


def _is_within(broad: Finding, narrow: Finding) -> bool:
    """A small error may show only with the help of more than it needs."""
    return set(broad.topics[:1]) <= set(narrow.topics) and _rare(broad, 2) <= _rare(narrow, 2)


def _is_its_twin(first: Finding, other: Finding) -> bool:
    """Feedback and selection share a pipeline, so one fault in it shows in both."""
    is_its_clause = other.clause in in_selection(first.topics)
    return is_its_clause and _rare(first, 2) == _rare(other, 2)


def _differ_in_route(first: Finding, other: Finding) -> bool:
    """A draw from arrays cannot always be reduced to the plainest command that would do."""
    rare = [_rare(each, 2) for each in (first, other)]
    own = [{each for each in needs if not _ROUTE.fullmatch(each)} for needs in rare]
    return bool(own[0]) and own[0] <= own[1] and own[0] != rare[0] and own[1] != rare[1]


def _need_the_same(first: Finding, other: Finding) -> bool:
    """A fault of one entry point, such as glRotated, shows in whatever depends on the call."""
    own, others = _rare(first, 2), _rare(other, 2)
    if own <= others and not own.isdisjoint(COMMANDS):
        return True
    return bool(own) and own == others and _may_be_one(first, other)


def _simplest_first(case: Finding) -> tuple[object, ...]:
    """A catalogued bug that is one of several cases is only a part of what is wrong."""
    is_selection = case.clause.startswith("select.")
    needs = len(_rare(case, 2)), len(case.topics), len(_rare(case, 1))
    place = case.kind != "error", case.record == "array", case.record == "raster"
    return bool(case.deviation), is_selection, place, needs, len(case.stream), case.id


def _groups(cases: list[Finding]) -> list[list[Finding]]:
    """A case is compared with the first of each group alone, or likeness would chain them all."""
    groups: list[list[Finding]] = []
    for case in cases:

        def closeness(group: list[Finding], case: Finding = case) -> int:
            linked = (e for e in group if e.case in case.kin or case.case in e.kin)
            is_linked = any(e.status == case.status for e in linked) and _is_within(group[0], case)
            near = (e for e in group if e.case in case.neighbours or case.case in e.neighbours)
            is_linked |= any(e.status == case.status for e in near)
            return 5 if is_linked else kinship(group[0], case)

        if groups and closeness(closest := max(groups, key=closeness)):
            closest.append(case)
        else:
            groups.append([case])
    return list(map(_led, groups))


def _led(group: list[Finding]) -> list[Finding]:
    """What one case does without is not the cause of them all."""
    first = group[0]
    plainer = (e for e in group if e.deviation and e.clause in first.topics[1:])
    leader, others = next(plainer, first), {each.case: each for each in group}
    # Wrong records beside each other can look like a missing one, which one fewer call shows.
    if not leader.deviation and leader.kind in ("missing", "records"):
        shorter = (others[case] for case in leader.neighbours if case in others)
        leader = next((each for each in shorter if each.kind != leader.kind), leader)
    return [leader, *(each for each in group if each is not leader)]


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
    groups = _groups(
        sorted(flat.findings, key=lambda e: (e.case not in leading, _simplest_first(e)))
    )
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
