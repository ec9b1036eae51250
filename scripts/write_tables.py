"""Write docs/clauses.md and docs/findings.md from the catalogues; with --check, only compare."""

import itertools
import re
import sys
from pathlib import Path

from conformance.deviations import DEVIATIONS, Deviation
from conformance.deviations.catalogue import FAMILIES
from reference.capabilities import Capabilities
from reference.clauses import CLAUSES
from reference.errors import Refused
from reference.machine.interpreter import expect

DOCS = Path(__file__).resolve().parents[1] / "docs"
GENERATED = "<!-- Written by scripts/write_tables.py. Edit the catalogue, and run that. -->"


def table(headers: list[str], rows: list[list[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def clauses_page() -> str:
    stated = sum(clause.strength == "stated" for clause in CLAUSES.values())
    parts = [
        f"# Clauses\n\n{GENERATED}",
        f"A clause is one testable rule. Of these {len(CLAUSES)}, {stated} are *stated* by one\n"
        "passage of the specification; the others are *derived* from several. Sections are those\n"
        "of OpenGL 2.1 and of the 4.6 compatibility profile; B.n is corollary n of appendix B.",
    ]
    for area, clauses in itertools.groupby(CLAUSES.values(), lambda clause: clause.area):
        rows = [[f"`{c.id}`", c.text, c.sections_21, c.sections_46, c.strength] for c in clauses]
        parts += [f"## {area}", table(["id", "rule", "2.1", "4.6", "strength"], rows)]
    return "\n\n".join(parts) + "\n"


def _row(entry: Deviation) -> list[str]:
    path = f"../conformance/deviations/{entry.family.folder}/streams/{entry.id}.calls"
    clause = f"`{entry.clause}`" + " (derived)" * (CLAUSES[entry.clause].strength == "derived")
    same = f"Same cause as `{entry.same_cause}`." * bool(entry.same_cause)
    words = " ".join(filter(None, (entry.summary, entry.remark, same)))
    seen = ", ".join(entry.seen) + f" ({', '.join(entry.renderers)})" * bool(entry.renderers)
    of_mesa = [seen, entry.fixed, _on_sgi(entry)] * (entry.family is not FAMILIES["sgi"])
    return [f"[{entry.id}]({path})", words, clause, *of_mesa]


def _on_sgi(entry: Deviation) -> str:
    try:
        expect(entry.stream, Capabilities((1, 2), frozenset(), entry.colors == "index"))
    except Refused:
        return "too new"
    return "yes" if "sgi" in entry.also_on else "no"


def findings_page() -> str:
    entries = sorted(DEVIATIONS.values(), key=lambda entry: (entry.family.folder, entry.id))
    standing = [entry for entry in entries if not entry.withdrawn]
    parts = [
        f"# Findings\n\n{GENERATED}",
        f"The catalogue has {len(standing)} deviations. Each links to its minimal stream, which\n"
        "`glfeedback replay` turns into a report and a C program. NVIDIA and AMD: not yet run.",
        "For Mesa, *seen* names the releases that showed it, of those that were\n"
        "[run](measurements.md), and *fixed* the first later one that did not. An entry is\n"
        "expected on every Mesa before that. *SGI* says whether SGI's Sample Implementation\n"
        "fails on the same stream in the same way; *too new* streams need more than its\n"
        "OpenGL 1.2.1.",
    ]
    for family, group in itertools.groupby(standing, lambda entry: entry.family.name):
        rows = [_row(entry) for entry in group]
        headers = ["deviation", "what is wrong", "clause", "seen", "fixed", "SGI"]
        parts += [f"## {family}", table(headers[: len(rows[0])], rows)]
    steered = [[f"`{entry.id}`", entry.avoids] for entry in entries if entry.avoids]
    withdrawn = [[f"`{e.id}`", e.summary, e.withdrawn] for e in entries if e.withdrawn]
    parts += [
        "## What is not generated",
        "These bugs ruin the whole output. On a driver that shows one, the generators leave out\n"
        "its trigger, and the report says so.",
        table(["deviation", "left out"], steered),
        "## Ids that are no deviations",
        table(["id", "what happens", "why it is permitted"], withdrawn),
    ]
    return "\n\n".join(parts) + "\n"


def with_counts(readme: str) -> str:
    bugs = sum(not entry.withdrawn for entry in DEVIATIONS.values())
    readme = re.sub(r"\d+(?= \[clauses\])", str(len(CLAUSES)), readme)
    return re.sub(r"\d+(?= \[bugs\])", str(bugs), readme)


def main() -> int:
    pages = {DOCS / "clauses.md": clauses_page(), DOCS / "findings.md": findings_page()}
    readme = DOCS.with_name("README.md")
    pages[readme] = with_counts(readme.read_text("utf-8"))
    stale = [
        path for path, text in pages.items() if not path.exists() or path.read_text("utf-8") != text
    ]
    for path in stale:
        if "--check" in sys.argv:
            print(f"{path.name} is out of date: run scripts/write_tables.py")
        else:
            path.write_text(pages[path], "utf-8", newline="\n")
    return int("--check" in sys.argv and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
