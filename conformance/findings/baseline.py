"""Baselines of findings: a TOML file that a person can review, and annotate."""

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from reference.calls_format import parse_file
from reference.errors import InputError
from reference.text.files import check_size, read_lines
from reports.decoding import decode
from reports.results import BASELINED, KNOWN, Finding, Results
from reports.text.escaping import printable

FORMAT = 1
MAX_FILE_BYTES = 16 << 20
MAX_LINE = 4 << 20
_HEADER = re.compile(r"\[\[\s*finding\s*(\.\s*case\s*)?\]\]\s*(#.*)?")
_INTRODUCTION = """\
# The findings that glfeedback expects of one driver. Delete one, and it fails the run again.
# Add a url, a note or comments to any: they stay when the file is written again.
"""


@dataclass
class Case:
    """What recognises one case. The keys are those of a finding in ``results.json``."""

    case: str
    kind: str
    record: str = ""
    manner: str = ""
    components: list[str] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    essentials: list[str] = field(default_factory=list)
    as_if_ignored: list[str] = field(default_factory=list)
    laws: list[str] = field(default_factory=list)
    is_flaky: bool = False
    needs_history: bool = False
    stream: str = ""


@dataclass
class Entry:
    id: str
    summary: str = ""
    clause: str = ""
    url: str = ""
    note: str = ""
    deviation: str = ""
    case: list[Case] = field(default_factory=list)

    def findings(self) -> Iterator[Finding]:
        remark = " ".join(filter(None, (self.note, self.url)))
        plain = Finding(self.id, BASELINED, self.clause, "", self.summary, "", "", 0, remark=remark)
        if self.deviation:
            yield replace(plain, deviation=self.deviation, case=self.deviation)
        for case in self.case:
            keys = {name: value for name, value in vars(case).items() if name != "needs_history"}
            history = "new context\n" * case.needs_history
            yield replace(plain, id=f"{self.id}-{case.case}", history=history, **keys)


@dataclass
class Baseline:
    entries: list[tuple[Entry, str]] = field(default_factory=list)  # each with its own text
    head: str = ""

    @property
    def findings(self) -> list[Finding]:
        return [finding for entry, _ in self.entries for finding in entry.findings()]


def is_of_findings(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".toml"


def read_baseline(path: Path) -> Baseline:
    """Raise InputError with the file, line and cause."""
    check_size(path, MAX_FILE_BYTES)
    lines = [line for _, line in read_lines(path, MAX_LINE)]
    for number, line in enumerate(lines, 1):
        if "\N{REPLACEMENT CHARACTER}" in line:  # writing the file again would lose a note
            raise InputError(f"{path}:{number}: this is not valid text; save the file as UTF-8")
    try:
        document = tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        cause = str(error).replace(place[0], "") if place else str(error)
        number = int(place[1]) if place else len(lines)
        raise InputError(f"{path}:{number}: this is not valid TOML: {cause}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: a value is too long, or nested too deeply") from None
    if document.get("format") != FORMAT:
        raise InputError(
            f"{path}:1: expected 'format = {FORMAT}' before the findings, as "
            "--gl-write-baseline writes it; a higher number needs a newer glfeedback"
        )
    starts = [i for i, line in enumerate(lines) if (m := _HEADER.fullmatch(line)) and not m[1]]
    tables = document.get("finding", [])
    unknown = document.keys() - {"format", "driver", "finding"}
    if unknown or not isinstance(tables, list) or len(tables) != len(starts):
        key = min(unknown, default="finding")
        number = next((i for i, line in enumerate(lines, 1) if key in line), 1)
        raise InputError(f"{path}:{number}: expected [[finding]], not this use of {key!r}")
    tops = [_with_comments(lines, start) for start in starts] + [len(lines)]
    baseline = Baseline(head="\n".join(lines[: tops[0]]).strip() + "\n")
    for table, start, top, end in zip(tables, starts, tops, tops[1:], strict=False):
        entry = _entry(table, path, start + 1, lines[start:end])
        if any(entry.id == other.id for other, _ in baseline.entries):
            raise InputError(f"{path}:{start + 1}: the id {entry.id!r} is there twice")
        baseline.entries.append((entry, "\n".join(lines[top:end]).strip() + "\n"))
    return baseline


def _with_comments(lines: list[str], start: int) -> int:
    while start and lines[start - 1].startswith("#"):
        start -= 1
    return start


def _entry(table: dict[str, Any], path: Path, first: int, lines: list[str]) -> Entry:
    def line_of(key: str) -> int:
        return next((i for i, text in enumerate(lines, first) if text.startswith(key)), first)

    try:
        entry = decode(table, Entry)
    except InputError as error:
        key = re.split(r"[.:]", str(error).partition(":")[0])[-1].partition("[")[0]
        raise InputError(f"{path}:{line_of(key)}: finding.{error}") from None
    for keys, record in ((table, Entry), *((each, Case) for each in table.get("case", ()))):
        for key in keys.keys() - {each.name for each in fields(record)}:
            raise InputError(
                f"{path}:{line_of(key)}: there is no key {key!r}; remarks go in 'note'"
            )
    if not (entry.deviation or entry.case):
        raise InputError(f"{path}:{first}: a finding needs a 'deviation' or a [[finding.case]]")
    starts = [i for i, text in enumerate(lines, first + 1) if text.startswith("stream")]
    for case, start in zip([each for each in entry.case if each.stream], starts, strict=False):
        parse_file(case.stream, str(path), start)
    return entry


def _value(value: object) -> str:
    if isinstance(value, list):
        items = list(map(_value, value))
        is_long = sum(map(len, items)) > 70
        return "[\n    " + ",\n    ".join(items) + ",\n]" if is_long else f"[{', '.join(items)}]"
    text = json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)
    return text.replace("\N{REPLACEMENT CHARACTER}", "\\ufffd")


def _table(header: str, keys: dict[str, object]) -> str:
    return f"[[{header}]]\n" + "".join(f"{k} = {_value(v)}\n" for k, v in keys.items() if v)


def _case_text(finding: Finding) -> str:
    keys = {each.name: getattr(finding, each.name, None) for each in fields(Case)}
    keys["needs_history"] = bool(finding.history) and not finding.is_flaky
    has_own = finding.stream and not finding.history
    stream = f"stream = '''\n{finding.stream}'''\n" * bool(has_own)
    return "\n" + _table("finding.case", keys | {"stream": ""}) + stream


def format_baseline(results: Results, earlier: Baseline, still_shown: Sequence[Finding]) -> str:
    """Of an earlier baseline, the entries that still hold keep their text, and gain new cases."""
    cases = [
        c for each in results.findings for c in each.cases if c.status != KNOWN or results.strict
    ]
    alive = {each.case for each in (*cases, *still_shown)}
    texts: dict[str, str] = {}  # by the entry's id
    listed: dict[str, str] = {}  # the id, by the case
    for entry, text in earlier.entries:
        if alive.intersection(own := [each.case for each in entry.findings()]):
            texts[entry.id], listed = text, listed | dict.fromkeys(own, entry.id)
    for finding in results.findings:
        home = next((listed[each.case] for each in finding.cases if each.case in listed), None)
        for case in (each for each in finding.cases if each in cases and each.case not in listed):
            name = case.deviation or home or (case.full_id if finding.id in texts else finding.id)
            if name not in texts:
                keys = {"id": name, "summary": case.summary, "clause": case.clause}
                texts[name] = _table("finding", {**keys, "deviation": case.deviation})
            if not case.deviation:
                texts[home := name] += _case_text(case)
    driver = _value(f"{results.driver.renderer}, {results.driver.version}")
    head = earlier.head or f"{_INTRODUCTION}format = {FORMAT}\ndriver = {driver}\n"
    return "\n".join([head, *(texts[name] for name in sorted(texts))])
