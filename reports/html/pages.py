"""Self-contained HTML pages, from the templates beside this file."""

import base64
import hashlib
from collections import Counter
from functools import cache
from importlib import resources
from pathlib import Path

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from reports.analysis import coverage, ranking
from reports.analysis.input_coverage import coverage_of
from reports.html import picture
from reports.results import Results
from reports.text import records
from reports.text.bug_report import format_bug_report
from reports.text.escaping import printable, printable_lines, safe_name
from reports.text.terminal import describe_context, replay_command


def _source(name: str) -> str:
    return resources.files("reports.html").joinpath("templates", name).read_text("utf-8")


def _finalize(value: object) -> object:
    """Escaping stops markup, but not characters that hide or reorder the text around them."""
    return printable(value) if type(value) is str else value


def _lines(text: str) -> Markup:
    return Markup("\n").join(printable_lines(text))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_finalize,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    script = _source("page.js")
    environment.filters.update(
        anchor=safe_name, lines=_lines, each_line=printable_lines, number="{:,}".format
    )
    environment.globals.update(
        coverage=coverage,
        records=records,
        describe_context=describe_context,
        style=Markup(_source("page.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return environment


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def format_report(results: Results) -> str:
    clauses = coverage.clauses_of(results)
    return render(
        "report.html",
        inputs=coverage_of(results.inputs),
        results=results,
        ranking=ranking,
        has_account=any(vars(results.account).values()),
        modes=coverage.by_area(clauses),
        totals=coverage.count_statuses(results, clauses),
        test_totals=Counter(test.status for test in results.tests).most_common(),
        draw=picture.draw,
        bug_report=lambda finding: format_bug_report(finding, results),
        # Relative to the report's folder, which is often downloaded from another machine.
        replay=lambda finding: replay_command(finding, results.driver, Path()),
    )
