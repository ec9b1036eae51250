"""What one driver shows of a catalogued deviation: a finding, a workaround, or that it is fixed."""

import contextlib
from collections.abc import Callable

from conformance.deviations import DEVIATIONS, features, rewrites
from conformance.deviations.signature import has_signature
from conformance.deviations.suspects import WORKAROUNDS
from conformance.deviations.trail import Trail
from conformance.drivers.fitting import fitted
from conformance.findings import description, oddities
from conformance.findings.clauses import clauses_of
from conformance.findings.search import Shown, reduced
from conformance.judge import Discrepancy
from conformance.referee import Referee, Verdict
from reference.calls_format import format_calls
from reference.errors import Refused
from reference.stream import Stream
from reports.analysis.essentials import UNTEXTURED
from reports.results import KNOWN, NEW, Finding, Fixed

SHORT_STREAM = 60  # calls: a user's stream of no more is shown as it is
LONG_STREAM = 400  # calls: one that does not reduce to these gives way to the catalogue's
SECONDS_FOR_KNOWN = 4.0


def finding_of(
    referee: Referee, name: str, shown: Shown, own_streams: bool, may_reduce: Callable[[], bool]
) -> Finding:
    """With ``own_streams`` it shows the stream of ``shown``, and not the catalogue's."""
    entry, probes = DEVIATIONS[name], referee.probes
    plain = description.without_catalogue(referee, *probes.shown[name])
    essentials = _all_that_it_has(*plain)
    is_of_other_mode = (
        fitted(entry.stream, referee.capabilities, referee.modes) != entry.stream
        and len(referee.modes) == 1
    )
    wants_own = own_streams or is_of_other_mode
    if wants_own and len(shown[0].stream) > SHORT_STREAM:
        shown = reduced(referee, shown, may_reduce, SECONDS_FOR_KNOWN).best
    is_own = wants_own and len(shown[0].stream) <= LONG_STREAM
    verdict, found = shown if is_own else probes.shown[name]
    finding = description.describe_catalogued(referee, verdict, found, entry, essentials)
    finding.status = KNOWN if name in referee.expected else NEW
    finding.source = entry.source * bool(entry.family.release_of(referee.driver.identity))
    finding.depends_on, finding.topics = description.dependencies(plain, entry, essentials)
    if entry.mode not in referee.modes and not entry.clause.startswith("driver."):
        finding.clause = clauses_of(verdict, found, essentials).clause
    if own_streams and not is_own:
        finding.detail += " (This is the catalogue's stream: yours stayed too long to show.)"
    if entry.workaround and (rewritten := _worked_around(referee, name, verdict.stream)):
        finding.workaround, finding.rewritten = entry.workaround, format_calls(rewritten)
    return finding


def _all_that_it_has(verdict: Verdict, found: Discrepancy) -> list[str]:
    """An entry's stream is reduced already."""
    odd = (name for name, edits in oddities.made_ordinary(verdict.stream, found) if edits)
    own = features.features_of(verdict.stream, verdict.expectation)
    return sorted({*own, *features.facts_of(found), *odd} - {UNTEXTURED})


def _worked_around(referee: Referee, name: str, stream: Stream) -> Stream | None:
    """Only if this driver then shows no bug but others whose output is known exactly."""
    with contextlib.suppress(Refused), referee.logged.remembering():
        if name in WORKAROUNDS:
            edits = WORKAROUNDS[name](Trail(stream, referee.capabilities))
            rewritten = rewrites.edited(stream, edits).stream
        else:
            rewritten = referee.probes.without_trigger(DEVIATIONS[name], stream)
        left = {each.deviation for each in referee.judge(rewritten).judgement.discrepancies}
        if name not in left and all(map(has_signature, left)):
            return rewritten
    return None


def probe_verdict(referee: Referee, name: str) -> Verdict:
    probes = referee.probes
    answer = probes.answers[name]
    if (stream := fitted(answer.stream, referee.capabilities, referee.modes)) != answer.stream:
        return referee.judge(stream)
    with referee.logged.remembering():
        verdict = referee.again(answer)
    if name not in probes.shown or any(e.deviation == name for e in verdict.known + verdict.new):
        return verdict
    return verdict.having([*verdict.judgement.discrepancies, probes.shown[name][1]])


def fixed(referee: Referee, name: str) -> Fixed | None:
    """Only if nothing at all is wrong with its stream: another bug could mask it."""
    entry, probes = DEVIATIONS[name], referee.probes
    was_due = name in referee.expected and entry.was_there_before(referee.driver.identity)
    is_clear = name in probes.answers and not probes.answers[name].judgement.discrepancies
    return Fixed(name, entry.clause, entry.summary) if was_due and is_clear else None
