"""A finding as a Markdown bug report, ready to paste into a driver's tracker."""

from pathlib import Path

from reports.analysis import coverage
from reports.results import Finding, Results
from reports.text.escaping import code_block, markdown, safe_name
from reports.text.records import format_comparison
from reports.text.shell import WINDOWS
from reports.text.terminal import describe_context, environment_words, replay_command

_STRENGTHS = {
    "stated": "The specification states this rule (given here in glfeedback's words).",
    "derived": "This rule is derived from several passages; no single one states it.",
}


def format_bug_report(finding: Finding, results: Results) -> str:
    clause, driver = coverage.clause_named(finding.clause), results.driver
    language = "powershell" if driver.system == WINDOWS else "sh"
    facts = {
        "GL_VENDOR": driver.vendor,
        "GL_RENDERER": driver.renderer,
        "GL_VERSION": driver.version,
        "Context": describe_context(driver),
        "Libraries": ", ".join(driver.libraries),
    }
    blocks = [
        f"# {markdown(finding.summary)}",
        "\n".join(f"- {name}: {markdown(text)}" for name, text in facts.items() if text),
        "## What the specification requires",
        f"> {markdown(clause.text)}",
        f"{coverage.citation(clause)}. {_STRENGTHS.get(clause.strength, '')}".strip(),
        "## What happens",
        f"At call {finding.call + 1}: " * bool(finding.stream) + markdown(finding.detail),
    ]
    blocks += [markdown(finding.remark)] * bool(finding.remark)
    blocks += [f"By a reading of the source, the fault is in {markdown(finding.source)}."] * bool(
        finding.source
    )
    if finding.comparison:
        blocks.append(code_block(format_comparison(finding.comparison), "text"))
    where = "one process, in the contexts that they name" if finding.history else "a new context"
    if finding.stream:
        blocks += [
            "## Steps to reproduce",
            f"Make these calls in {where}. `buffer` is the output array.",
            code_block(finding.history + finding.stream, "c"),
            f"With glfeedback, save them as `reproducers/{safe_name(finding.id)}.calls` and run:",
            code_block(replay_command(finding, driver, Path()), language),
        ]
    if finding.workaround:
        blocks += [
            "## Workaround",
            f"{markdown(finding.workaround)} The driver does not show the bug for these calls:",
        ]
        blocks.append(code_block(finding.rewritten, "c"))
    if finding.program:
        blocks += [
            "## Standalone program",
            "It exits with 1 while the bug is there, and with 0 on a correct driver.",
        ]
        if words := environment_words(driver):
            blocks += ["Run it with:", code_block(" ".join(words), language)]
        blocks.append(code_block(finding.program, "c"))
    blocks.append(f"Found by glfeedback: {markdown(f'{finding.id}, clause {clause.id}')}.")
    return "\n\n".join(blocks) + "\n"
