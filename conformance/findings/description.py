"""A finding's words. They say what was seen and what it takes, and guess at no cause."""

import hashlib
import math
import re
from collections.abc import Sequence
from dataclasses import replace

from conformance.deviations import Deviation
from conformance.deviations.distortions import Law
from conformance.deviations.features import facts_of
from conformance.deviations.suspects import FATAL
from conformance.findings.clauses import clauses_of, is_plain
from conformance.findings.comparison import comparison_of
from conformance.findings.reproducer import c_program
from conformance.judge import Discrepancy
from conformance.referee import Referee, Verdict
from reference.calls_format import Run, format_calls
from reports.analysis.coverage import counted
from reports.analysis.essentials import CLIPPED, FAILING, MID_PASS, by_rarity, rarity
from reports.results import NEW, Finding

MOST_NAMED = 4  # essentials in a summary
_SUBJECTS = {
    "point": "point",
    "line": "segment",
    "polygon": "polygon",
    "raster": "raster record",
    "marker": "marker",
    "hit": "hit record",
}
# True, but no news beside the other essentials.
_IMPLIED = re.compile(
    r"gl(Enable|Light)\(GL_LIGHTi\)|glBitmap\(\w+ = 0\)|more than three corners"
    r"|glEnableClientState(\(GL_VERTEX_ARRAY\))?|glTexGen\(GL_(\w|\w+_MODE)\)|glGet|glMap\d.*"
)
_PARTS = {"line": "polygon's outline", "point": "polygon's corner"}
_FIELDS = {"depth": "z", "w": "w", "color": "colour", "texture": "texture coordinate"}
_PREDICATES = {
    "missing": "is missing",
    "extra": "comes back that should not",
    "position": "is in the wrong place",
    "records": "comes back as other records",
    "order": "comes back out of order",
    "direction": "comes back reversed",
    "winding": "comes back with its winding reversed",
    "marker": "has another value",
    "hit missing": "is missing",
    "hit extra": "comes back that should not",
    "hit depth": "has a wrong depth",
    "hit names": "has wrong names",
}
_MANNERS = {
    "duplicated": "is duplicated",
    "unclipped": "comes back unclipped",
    "not culled": "is not culled",
}


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _symptom(found: Discrepancy, is_clipped: bool) -> str:
    if found.record not in _SUBJECTS:
        return found.message.removesuffix(".")
    is_cut = is_clipped and found.kind not in ("extra", "hit extra") and found.manner != "unclipped"
    subject = "A " + "clipped " * (is_cut and found.record != "hit") + _SUBJECTS[found.record]
    if "polygon.mode" in found.clauses and found.record in _PARTS:
        subject = subject.replace(_SUBJECTS[found.record], _PARTS[found.record])
    if found.kind == "token":
        return f"{subject} has {found.manner} where it must have the other line token"
    if found.kind == "hit names" and found.manner:
        return f"{subject} has its names reversed"
    if found.kind not in _FIELDS:
        return f"{subject} {_MANNERS.get(found.manner) or _PREDICATES[found.kind]}"
    field = "colour index" if found.components == ("index",) else _FIELDS[found.kind]
    is_by_chance = found.manner == "not interpolated" and not is_clipped
    manner = "wrong" if is_by_chance else found.manner or "wrong"
    some = found.kind in ("color", "texture") and found.components != ("index",)
    if some and len(found.components) == 1:
        how = f"{manner} ({found.components[0]})"
        return f"{subject} has one component of its {field} {how}"
    parts = f" ({', '.join(found.components)})" * some
    return f"{subject}'s {field}{parts} is {manner}"


def _telling(essentials: Sequence[str], suspected: Sequence[str]) -> list[str]:
    """The rarest, without those that a longer one implies."""
    unusual = [
        each
        for each in by_rarity(essentials, suspected)
        if rarity(each) and not _IMPLIED.fullmatch(each)
    ]
    longer = r"\W|\d?u?[bsifd]v?$"  # with an argument, or in one spelling
    return [
        e for e in unusual if not any(re.match(f"{re.escape(e)}({longer})", o) for o in unusual)
    ]


def _is_said(essential: str, symptom: str) -> bool:
    failing = FAILING.fullmatch(essential)
    is_its_error = failing and symptom.startswith(failing[1]) and "must raise" in symptom
    return essential in symptom or bool(is_its_error)


def _summary(found: Discrepancy, essentials: Sequence[str], ignored: Sequence[str]) -> str:
    symptom = _symptom(found, CLIPPED in essentials)
    named = [each for each in _telling(essentials, ignored) if not _is_said(each, symptom)]
    named = named[:MOST_NAMED]
    if found.record == "hit" and "glRasterPos" in essentials:  # only there is it like a draw
        named = ["glRasterPos", *(each for each in named if each != MID_PASS)][:MOST_NAMED]
    return symptom + (f", with {_listed(named)}." if named else ".")


def _bare_finding(referee: Referee, verdict: Verdict, found: Discrepancy, summary: str) -> Finding:
    detail, expectation, call = found.message, verdict.expectation, found.pass_end
    if found.kind == "state":
        # The model went the driver's way; show how that differs from the right way.
        plain = referee.assess_plainly(verdict.stream, verdict.observation)
        first = next(iter(plain.judgement.discrepancies), found)
        detail, expectation, call = first.message, plain.expectation, first.pass_end
    driver = referee.driver
    return Finding(
        *("", NEW, found.clause, found.kind, summary, detail, format_calls(verdict.stream)),
        call=found.call,
        comparison=None if call is None else comparison_of(expectation, verdict.observation, call),
        program=c_program(verdict, found, driver.identity, driver.capabilities, summary),
        record=found.record,
        manner=found.manner,
        components=list(found.components),
    )


def describe(
    referee: Referee,
    verdict: Verdict,
    found: Discrepancy,
    essentials: Sequence[str] = (),
    ignored: Sequence[str] = (),
    laws: Sequence[Law] = (),
) -> Finding:
    """For a bug that the catalogue does not have."""
    summary = _of_laws(laws) if laws else _summary(found, essentials, ignored)
    finding = _bare_finding(referee, verdict, found, summary)
    finding.clause, finding.depends_on, finding.topics = clauses_of(verdict, found, essentials)
    finding.essentials, finding.as_if_ignored = list(essentials), list(ignored)
    finding.laws = list(map(str, laws))
    telling = [each for each in _telling(ignored, ignored) if rarity(each) > 1]
    if len(telling) == 1 and telling[0].startswith("gl") and found.kind != "error":
        finding.detail += f" The driver answers as if it ignored {telling[0]}."
    if all(math.isfinite(value) and abs(value) < 1e20 for value in found.values):
        finding.values = [float(f"{value:.7g}") for value in found.values]
    identity = (found.kind, found.record, found.manner, found.components, *essentials)
    finding.case = found.cause or hashlib.sha256(repr(identity).encode()).hexdigest()[:6]
    culprit = f"-{verdict.stream[found.call].name}" * (found.kind in FATAL)
    finding.id = f"{finding.clause}-{found.kind}{culprit}-{finding.case}".replace(" ", "-")
    return finding


def as_unreduced(finding: Finding, verdict: Verdict, found: Discrepancy) -> Finding:
    """Most of what its stream has is there by accident, so none of it is named."""
    facts = sorted(facts_of(found))
    summary = _summary(replace(found, manner=found.manner * (not found.components)), facts, ())
    summary += " Its stream could not be reduced, so what it needs is not known."
    naming = clauses_of(verdict, found, facts, is_reduced=False)
    return under(replace(finding, summary=summary, is_unreduced=True), *naming)


def under(finding: Finding, clause: str, depends_on: list[str], topics: list[str]) -> Finding:
    name = finding.id.replace(finding.clause, clause, 1)
    return replace(finding, id=name, clause=clause, depends_on=depends_on, topics=topics)


def _of_laws(laws: Sequence[Law]) -> str:
    records: dict[str, list[str]] = {}
    for law in laws:
        records.setdefault(law.formula, []).append(_SUBJECTS[law.record] + "s")
    formulas: dict[str, list[str]] = {}
    for formula, subjects in records.items():
        formulas.setdefault(_listed(subjects), []).append(formula)
    return " ".join(f"In plain {where}, {_listed(what)}." for where, what in formulas.items())


def without_catalogue(
    referee: Referee, verdict: Verdict, found: Discrepancy
) -> tuple[Verdict, Discrepancy]:
    """A catalogued fault as the specification alone describes it."""
    plain = referee.assess_plainly(verdict.stream, verdict.observation)
    every = plain.judgement.discrepancies
    own = min(every, key=lambda e: (e.call != found.call, e.record != found.record), default=None)
    return (plain, own) if own else (verdict, found)


def describe_catalogued(
    referee: Referee, verdict: Verdict, found: Discrepancy, entry: Deviation, essentials: list[str]
) -> Finding:
    """Its summary was written for one family of drivers. On another, only the likeness is known."""
    summary, remark = entry.summary, entry.remark
    _, own = without_catalogue(referee, verdict, found)
    if entry.family.release_of(referee.driver.identity) is None:
        summary = _summary(own, [*set(essentials) - {"GL_LIGHT0"}], ())
        remark = f"This stream fails in the same way on {entry.family.name}, where: {entry.summary}"
    finding = _bare_finding(referee, verdict, found, summary)
    finding.id = finding.case = finding.deviation = entry.id
    finding.clause, finding.essentials = entry.clause, essentials
    finding.remark, finding.same_cause, finding.harm = remark, entry.same_cause, own.kind
    return finding


def dependencies(
    shown: tuple[Verdict, Discrepancy], entry: Deviation, essentials: list[str]
) -> tuple[list[str], list[str]]:
    """The other clauses that an entry's own stream depends on, and its topics."""
    naming = clauses_of(*shown, [each for each in essentials if each != "GL_LIGHT0"])
    others = [
        e for e in (naming.clause, *naming.depends_on) if e != entry.clause and not is_plain(e)
    ]
    return others, naming.topics


def of_history(summary: str, history: Sequence[Run], repeats: bool) -> str:
    if not repeats:
        return f"Flaky, seen once and not again: {summary}"
    earlier = len(history) - 1
    where = "the same context" if not any(run.fresh for run in history) else "the same process"
    return f"{summary} It takes {counted(earlier, 'earlier stream')} in {where}."
