"""Write docs/clauses.md and docs/findings.md from the catalogues; with --check, only compare."""

import itertools
import sys
from pathlib import Path

from conformance.deviations import DEVIATIONS, Deviation
from reference.clauses import CLAUSES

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
    link = f"[{entry.id}](../conformance/deviations/streams/{entry.id}.calls)"
    clause = f"`{entry.clause}`" + " (derived)" * (CLAUSES[entry.clause].strength == "derived")
    return [link, entry.summary, clause, entry.seen, "; ".join(map(str, entry.drivers))]


def findings_page() -> str:
    def is_classic(entry: Deviation) -> bool:
        return all(affected.before == "8" for affected in entry.drivers)

    def is_of_a_renderer(entry: Deviation) -> bool:
        return all(affected.renderer for affected in entry.drivers)

    entries = sorted(DEVIATIONS.values(), key=lambda entry: entry.id)
    groups = {
        "Mesa, on every renderer": [
            e for e in entries if not is_classic(e) and not is_of_a_renderer(e)
        ],
        "softpipe and zink": [e for e in entries if is_of_a_renderer(e)],
        "Mesa 7.0.4 alone": [e for e in entries if is_classic(e)],
    }
    parts = [
        f"# Findings\n\n{GENERATED}",
        f"The catalogue has {len(entries)} deviations. Each links to its minimal stream, which\n"
        "`glfeedback replay` turns into a report and a C program.",
        "*Seen* names the releases that showed it, of the three that were run: 22.3.6 and\n"
        "25.0.7 on llvmpipe, softpipe and zink, and 7.0.4 (the starseeker/osmesa fork) in RGBA\n"
        "and colour index. *Expected* is the range in which a run counts it as known. Its ends\n"
        'are estimates, except that "before 25.0.7" means that this release no longer shows it.\n'
        "NVIDIA and AMD: not yet run.",
    ]
    for title, group in groups.items():
        headers = ["deviation", "what is wrong", "clause", "seen", "expected"]
        parts += [f"## {title}", table(headers, [_row(entry) for entry in group])]
    steered = [[f"`{entry.id}`", entry.avoids] for entry in entries if entry.avoids]
    parts += [
        "## What is not generated",
        "These bugs ruin the whole output. On a driver that shows one, the generators leave out\n"
        "its trigger, and the report says so.",
        table(["deviation", "left out"], steered),
    ]
    return "\n\n".join(parts) + "\n"


def main() -> int:
    pages = {DOCS / "clauses.md": clauses_page(), DOCS / "findings.md": findings_page()}
    stale = [
        path for path, text in pages.items() if not path.exists() or path.read_text("utf-8") != text
    ]
    for path in stale:
        if "--check" in sys.argv:
            print(f"docs/{path.name} is out of date: run scripts/write_tables.py")
        else:
            path.write_text(pages[path], "utf-8", newline="\n")
    return int("--check" in sys.argv and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
