"""The results of one run: what ``results.json`` holds, and what every report is made from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Annotated

from msgspec import Meta

from reference.clauses import CLAUSES

FORMAT_VERSION = 1

# What a stored file is checked against.
Count = Annotated[int, Meta(ge=0, le=2**63 - 1)]
Signed = Annotated[int, Meta(ge=-(2**63), le=2**63 - 1)]
Seed = Annotated[int, Meta(ge=0)]
Seconds = Annotated[float, Meta(ge=0, le=1e20)]

# The status of a test, in the words of deqp-runner.
PASS, FAIL, CRASH, TIMEOUT = "Pass", "Fail", "Crash", "Timeout"
SKIP, EXPECTED_FAIL = "Skip", "ExpectedFail"
KNOWN_FLAKE, UNEXPECTED_PASS = "KnownFlake", "UnexpectedImprovement(Pass)"
# The status of a finding (the first three) or of a clause.
NEW, KNOWN, BASELINED = "new", "known", "baselined"
FLAKY = "flaky"  # only in ``Results.flaky``
INVOLVED, FIXED, PASSED, NOT_TESTED = "involved", "fixed", "passed", "not tested"


@dataclass
class DriverInfo:
    context: str  # as --gl-driver names it; "reference" is no real driver
    vendor: str
    renderer: str
    version: str
    color_index: bool = False
    library: str | None = None
    device: Count | None = None
    environment: dict[str, str] = field(default_factory=dict)  # variables that choose a driver
    libraries: list[str] = field(default_factory=list)  # the files that were really loaded
    system: str = ""  # Linux, Windows or Darwin

    @property
    def is_real(self) -> bool:
        return self.context != "reference"


@dataclass
class RecordView:
    """A feedback or hit record. Values are text, so that NaN and infinity survive in JSON."""

    token: str
    vertices: list[list[str]]
    wrong: list[list[bool]] = field(default_factory=list)  # like vertices; empty if none is
    token_wrong: bool = False  # the record should not be there, is missing, or has another token


@dataclass
class Row:
    """One primitive: what the model would report, beside what came back."""

    call: Signed  # from 0
    expected: list[RecordView]
    returned: list[RecordView]
    agrees: bool


@dataclass
class Comparison:
    """One pass. Its columns start with x and y only in feedback mode."""

    columns: list[str]
    rows: list[Row]
    result: Signed  # what glRenderMode returned
    omitted: Count = 0  # rows left out, to keep a long pass short


@dataclass
class Finding:
    """One deviation, with a minimal stream. Its id is safe as a file name and as an anchor."""

    id: str
    status: str
    clause: str
    kind: str
    summary: str  # one plain sentence on what is wrong
    detail: str  # the judge's words, with the values
    stream: str  # in the .calls format, one call a line
    call: Signed  # the call that caused it, from 0
    deviation: str | None = None  # its entry in the catalogue, whichever drivers that names
    comparison: Comparison | None = None
    program: str = ""  # the standalone C reproducer
    occurrences: Count = 1
    # What recognises it: the wrong part of the answer, and what its stream cannot lose.
    case: str = ""  # tells it from other cases with the same clause and kind
    record: str = ""
    manner: str = ""
    components: list[str] = field(default_factory=list)
    values: list[float] = field(default_factory=list)  # wrong ones, if they are always the same
    essentials: list[str] = field(default_factory=list)
    as_if_ignored: list[str] = field(default_factory=list)  # without these, the answer is right
    laws: list[str] = field(default_factory=list)  # for a value that is wrong in every record
    history: str = ""  # in the .calls format: what its process must run before the stream
    is_flaky: bool = False  # it did not repeat
    is_unreduced: bool = False  # so most of its essentials are there by accident
    # How it stands to other findings and to the clauses.
    kin: list[str] = field(default_factory=list)  # cases that its stream turned into
    disguises: list[str] = field(default_factory=list)  # the symptoms of streams very like its own
    harm: str = ""  # the kind that its stream has to a judge that knows no catalogue
    others: list["Finding"] = field(default_factory=list)  # further cases with its essentials
    same_cause: str = ""  # a catalogued deviation that it is shown under
    depends_on: list[str] = field(default_factory=list)  # clauses, beside its own
    topics: list[str] = field(default_factory=list)  # those that it needs, the narrowest first
    remark: str = ""  # from the catalogue or the baseline
    source: str = ""  # the file and function at fault, in the release that it names
    workaround: str = ""
    rewritten: str = ""  # its stream with the workaround, which this driver gets right

    @property
    def cases(self) -> list["Finding"]:
        return [self, *self.others]

    @property
    def name(self) -> str:
        return self.id.removesuffix(f"-{self.case}")

    @property
    def symptom(self) -> str:
        return f"{self.harm or self.kind} {self.record}"

    @property
    def full_id(self) -> str:
        return self.id if self.deviation or not self.case else f"{self.name}-{self.case}"

    @property
    def is_a_pattern(self) -> bool:
        """Whether its stream alone shows it, and nothing more exact is known of it."""
        return bool(self.stream) and not (
            self.deviation or self.laws or self.history or self.is_flaky
        )


@dataclass
class TestResult:
    __test__ = False

    name: str
    status: str
    seconds: Seconds = 0.0
    clauses: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    reason: str = ""  # why it was skipped


@dataclass
class Fixed:
    """A deviation that the catalogue expects of this driver, and that it does not show."""

    deviation: str
    clause: str
    summary: str


@dataclass
class Inputs:
    """What the driver could be given, and what it was."""

    entry_points: list[str] = field(default_factory=list)  # of its version
    settings: dict[str, list[str]] = field(default_factory=dict)  # each with its values
    left_out: dict[str, str] = field(default_factory=dict)  # an entry point, or "setting: value"
    called: list[str] = field(default_factory=list)  # during a pass
    rows: list[list[Count]] = field(
        default_factory=list
    )  # the value of each setting, by its number

    def note_called(self, names: Iterable[str]) -> None:
        self.called = sorted({*self.called, *names})

    def add(self, other: "Inputs") -> None:
        self.note_called(other.called)
        if not self.settings:
            self.entry_points, self.settings = other.entry_points, other.settings
            self.left_out = other.left_out
        if other.settings in ({}, self.settings):
            self.rows = sorted(self.rows + [row for row in other.rows if row not in self.rows])


@dataclass
class PassAccount:
    title: str
    result: str  # a sentence on what glRenderMode returned
    records: list[str] = field(default_factory=list)
    omitted: Count = 0  # further records
    remarks: list[str] = field(default_factory=list)  # why something gave no record


@dataclass
class Account:
    """What a replayed program's calls did, by its own line or call numbers."""

    passes: list[PassAccount] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)  # the program's mistakes
    bugs: list[str] = field(default_factory=list)  # the driver's


@dataclass
class Results:
    driver: DriverInfo
    kind: str = "suite"  # or replay, diff or fuzz
    seeds: list[Seed] = field(default_factory=list)
    profile: str = ""
    modes: list[str] = field(default_factory=lambda: ["feedback", "selection"])
    complete: bool = False
    strict: bool = False
    seconds: Seconds = 0.0
    streams: Count = 0
    primitives: Count = 0
    undecided: Count = 0
    decided: dict[str, Count] = field(default_factory=dict)  # checks that could fail, by clause
    tests: list[TestResult] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    fixed: list[Fixed] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # steering, stale baseline entries, and the like
    flaky: list[Finding] = field(default_factory=list)  # what did not repeat, but for crashes
    unexpected_passes: list[str] = field(default_factory=list)  # only if they fail the run
    versions: dict[str, str] = field(default_factory=dict)  # of what decides a seed's streams
    inputs: Inputs = field(default_factory=Inputs)
    account: Account = field(default_factory=Account)

    def add(self, other: "Results") -> None:
        """Take in another part of the same run: a test, a shard or a fuzzing job."""
        self.seeds += [seed for seed in other.seeds if seed not in self.seeds]
        self.streams += other.streams
        self.primitives += other.primitives
        self.undecided += other.undecided
        for clause, count in other.decided.items():
            self.decided[clause] = self.decided.get(clause, 0) + count
        self.tests += other.tests
        self.inputs.add(other.inputs)
        self.unexpected_passes = sorted({*self.unexpected_passes, *other.unexpected_passes})
        self.versions = other.versions | self.versions
        for finding in (*other.findings, *other.flaky):
            self.add_finding(finding)
        self.fixed += [fixed for fixed in other.fixed if fixed not in self.fixed]
        self.notes += [note for note in other.notes if note not in self.notes]

    def add_finding(self, finding: Finding) -> None:
        """Of two with one id the shorter stream stays, whichever came first."""
        findings = self.flaky if finding.status == FLAKY else self.findings
        same = [each for each in findings if each.id == finding.id] + [finding]
        kept = min(same, key=lambda each: (not each.stream, len(each.stream), each.stream))
        status = NEW if any(each.status == NEW for each in same) else kept.status
        merged = replace(kept, status=status, occurrences=sum(each.occurrences for each in same))
        others = [each for each in findings if each.id != finding.id]
        findings[:] = sorted([*others, merged], key=lambda each: (each.status != NEW, each.id))

    def with_status(self, status: str) -> list[Finding]:
        return [finding for finding in (*self.findings, *self.flaky) if finding.status == status]

    @property
    def by_cause(self) -> list[Finding]:
        """The findings as they are shown: a deviation with another's cause is a case of it."""
        causes: dict[tuple[str, str], list[Finding]] = {}
        for each in sorted(self.findings, key=lambda each: bool(each.same_cause)):
            causes.setdefault((each.same_cause or each.id, each.status), []).append(each)
        folded = [replace(first, others=first.others + rest) for first, *rest in causes.values()]
        return sorted(folded, key=lambda each: (each.status != NEW, each.id))

    def under(self, clause: str) -> list[Finding]:
        every = (*self.findings, *self.flaky)
        return [each for each in every if any(case.clause == clause for case in each.cases)]

    def depending_on(self, clause: str) -> list[Finding]:
        every = (*self.findings, *self.flaky)
        return [each for each in every if any(clause in case.depends_on for case in each.cases)]

    def clause_status(self, clause: str) -> str:
        return self.clause_statuses().get(clause, NOT_TESTED)

    def clause_statuses(self) -> dict[str, str]:
        """Of the clauses that were tested. Each line here overrides those before it."""
        cases = [
            (each.status, case) for each in (*self.findings, *self.flaky) for case in each.cases
        ]
        statuses = {clause: PASSED for clause, count in self.decided.items() if count}
        statuses |= {fixed.clause: FIXED for fixed in self.fixed}
        statuses |= {clause: INVOLVED for _, case in cases for clause in case.depends_on}
        for status in (FLAKY, KNOWN, BASELINED, NEW):
            statuses |= {case.clause: status for own, case in cases if own == status}
        return statuses

    @property
    def verdict(self) -> str:
        statuses = [finding.status for finding in self.by_cause]
        new, known, baselined = map(statuses.count, (NEW, KNOWN, BASELINED))
        decided = len(self.clause_statuses().keys() & CLAUSES)
        if self.findings:
            text = f"not conformant: {known} known, {new} new"
            text += f", {baselined} in the baseline" * bool(baselined)
        elif self.flaky:
            text = "no deviation found that repeats"
        elif decided == len(CLAUSES):
            text = "no deviation found"
        elif decided:
            text = f"no deviation found in {decided} of {len(CLAUSES)} clauses"
        else:
            text = "nothing was tested"
        text += f", {len(self.flaky)} flaky" * bool(self.flaky)
        if passes := len(self.unexpected_passes):
            text += f", {passes} unexpected pass{'es' * (passes > 1)}"
        text += "" if self.driver.is_real else " (reference model: no real driver was tested)"
        return text + ("" if self.complete else " (incomplete run)")

    @property
    def is_failure(self) -> bool:
        """Whether anything unexpected was found, which is exit status 1."""
        is_too_strict = self.strict and self.with_status(KNOWN)
        return bool(self.with_status(NEW) or is_too_strict or self.unexpected_passes)
