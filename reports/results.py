"""The results of one run: what ``results.json`` holds, and what every report is made from."""

from dataclasses import dataclass, field, replace

from reference.clauses import CLAUSES

FORMAT_VERSION = 1

# The status of a test, in the words of deqp-runner.
PASS, FAIL, CRASH, TIMEOUT = "Pass", "Fail", "Crash", "Timeout"
SKIP, EXPECTED_FAIL = "Skip", "ExpectedFail"
# The status of a finding (the first three) or of a clause.
NEW, KNOWN, BASELINED = "new", "known", "baselined"
FIXED, PASSED, NOT_TESTED = "fixed", "passed", "not tested"


@dataclass
class DriverInfo:
    context: str  # egl, glfw, osmesa, or reference, which is no real driver
    vendor: str
    renderer: str
    version: str
    color_index: bool = False
    library: str | None = None
    device: int | None = None
    environment: dict[str, str] = field(default_factory=dict)  # variables that choose a driver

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

    call: int  # from 0
    expected: list[RecordView]
    returned: list[RecordView]
    agrees: bool


@dataclass
class Comparison:
    """One pass. Its columns start with x and y only in feedback mode."""

    columns: list[str]
    rows: list[Row]
    result: int  # what glRenderMode returned
    omitted: int = 0  # rows left out, to keep a long pass short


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
    call: int  # the call that caused it, from 0
    deviation: str | None = None  # its entry in the catalogue, whichever drivers that names
    comparison: Comparison | None = None
    program: str = ""  # the standalone C reproducer
    occurrences: int = 1


@dataclass
class TestResult:
    __test__ = False

    name: str
    status: str
    seconds: float = 0.0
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
class Results:
    driver: DriverInfo
    kind: str = "suite"  # or replay, diff or fuzz
    seeds: list[int] = field(default_factory=list)
    profile: str = ""
    modes: list[str] = field(default_factory=lambda: ["feedback", "selection"])
    complete: bool = False
    strict: bool = False
    seconds: float = 0.0
    streams: int = 0
    primitives: int = 0
    undecided: int = 0
    decided: dict[str, int] = field(default_factory=dict)  # checks that could fail, by clause
    tests: list[TestResult] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    fixed: list[Fixed] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # steering, stale baseline entries, and the like

    def add(self, other: "Results") -> None:
        """Take in another part of the same run: a test, a shard or a fuzzing job."""
        self.seeds += [seed for seed in other.seeds if seed not in self.seeds]
        self.streams += other.streams
        self.primitives += other.primitives
        self.undecided += other.undecided
        for clause, count in other.decided.items():
            self.decided[clause] = self.decided.get(clause, 0) + count
        self.tests += other.tests
        for finding in other.findings:
            self.add_finding(finding)
        self.fixed += [fixed for fixed in other.fixed if fixed not in self.fixed]
        self.notes += [note for note in other.notes if note not in self.notes]

    def add_finding(self, finding: Finding) -> None:
        """Of two with one id the shorter stream stays, whichever came first."""
        same = [each for each in self.findings if each.id == finding.id] + [finding]
        kept = min(same, key=lambda each: (not each.stream, len(each.stream), each.stream))
        status = NEW if any(each.status == NEW for each in same) else kept.status
        merged = replace(kept, status=status, occurrences=sum(each.occurrences for each in same))
        others = [each for each in self.findings if each.id != finding.id]
        self.findings = sorted([*others, merged], key=lambda each: (each.status != NEW, each.id))

    def with_status(self, status: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.status == status]

    def clause_status(self, clause: str) -> str:
        found = {finding.status for finding in self.findings if finding.clause == clause}
        for status in (NEW, BASELINED, KNOWN):
            if status in found:
                return status
        if any(fixed.clause == clause for fixed in self.fixed):
            return FIXED
        return PASSED if self.decided.get(clause) else NOT_TESTED

    @property
    def verdict(self) -> str:
        new, known, baselined = (len(self.with_status(s)) for s in (NEW, KNOWN, BASELINED))
        decided = sum(self.clause_status(clause) != NOT_TESTED for clause in CLAUSES)
        if self.findings:
            text = f"not conformant: {known} known, {new} new"
            text += f", {baselined} in the baseline" * bool(baselined)
        elif decided == len(CLAUSES):
            text = "no deviation found"
        elif decided:
            text = f"no deviation found in {decided} of {len(CLAUSES)} clauses"
        else:
            text = "nothing was tested"
        text += "" if self.driver.is_real else " (reference model: no real driver was tested)"
        return text + ("" if self.complete else " (incomplete run)")

    @property
    def is_failure(self) -> bool:
        """Whether anything unexpected was found, which is exit status 1."""
        return bool(self.with_status(NEW) or (self.strict and self.with_status(KNOWN)))
