import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
import report_samples as samples
from hypothesis import given
from hypothesis import strategies as st

from reports.results import Fixed
from reports.text.bug_report import format_bug_report
from reports.text.escaping import code_block, markdown, safe_name
from reports.text.terminal import format_finding, format_summary, printable, replay_command


def stored_finding(name):
    run = samples.stored()
    return next(finding for finding in run.findings if finding.id == name), run


def test_printable_spells_out_what_a_terminal_would_obey():
    assert printable("é\x1b[2J\n\x9b\u202e\udc80") == r"é\x1b[2J\n\x9b\u202e\udc80"


def test_no_report_lets_a_control_character_through():
    run = samples.hostile()
    finding = run.findings[0]
    texts = (
        format_summary(run),
        format_finding(finding, run, Path()),
        format_bug_report(finding, run),
    )
    assert all(text.replace("\n", "").isprintable() for text in texts)


def test_the_summary_keeps_modes_and_strengths_apart_and_ends_with_the_verdict():
    run = samples.results(
        findings=[samples.finding(clause="select.size-zero")],
        fixed=[Fixed("old-bug", "clip.line", "Lines were wrong.")],
        decided={"clip.point": 2},
        primitives=200,
        undecided=3,
        notes=["A note."],
    )
    text = format_summary(run)
    assert re.search(r"^Clipping +stated +1 +\. +\. +1 +\d+$", text, re.MULTILINE)
    assert re.search(r"^Selection +derived +\. +\. +1 ", text, re.MULTILINE)
    assert "Feedback, stated:   no deviation found (2 of" in text
    assert "Feedback, derived:  not tested" in text
    assert "Selection, derived: 0 known, 1 new" in text
    assert all(part in text for part in ("testpipe", "3 undecided, 1.5%", "old-bug", "A note."))
    assert text.endswith("Verdict: not conformant: 0 known, 1 new")


def test_the_summary_says_which_colour_mode_and_render_mode_were_not_tested():
    run = samples.results(modes=["feedback"])
    assert "Colour index (k = 1) was not tested" in format_summary(run)
    assert "Selection mode was not run." in format_summary(run)
    run.driver.color_index = True
    assert "k = 1" not in format_summary(run)
    assert "RGBA (k = 4) was not tested" in format_summary(run)


def test_a_finding_marks_the_call_and_the_wrong_values():
    text = format_finding(*stored_finding("flat-shading"), Path("out"))
    assert "OpenGL 2.1, 2.14.7" in text
    assert ">   8  glBegin(GL_TRIANGLES)" in text
    assert re.search(r"50 10 0.5 0 0 1 1 +\. 50 10 0.5 0 \[1\] \[0\] 1", text)
    assert text.endswith("glfeedback replay out/reproducers/flat-shading.calls --gl-driver egl")


def test_a_missing_record_leaves_the_others_in_line():
    text = format_finding(*stored_finding("clip-edge"), Path())
    assert re.findall(r"^! +8 +(\S+) +(\S+)", text, re.MULTILINE) == [
        ("GL_LINE_TOKEN", "[missing]")
    ]
    assert re.search(r"\. 100 35 +\. 100 35", text)


def test_a_long_stream_is_shown_around_its_culprit():
    finding = samples.finding(stream="glEnd()\n" * 500, call=400)
    text = format_finding(finding, samples.results(), Path())
    assert "> 401  glEnd()" in text
    assert "24 of 500 calls" in text


def test_a_finding_without_a_stream_offers_no_replay():
    text = format_finding(samples.finding(stream=""), samples.results(), Path())
    assert "Red, not blue." in text
    assert "replay" not in text


def test_the_replay_command_names_the_same_driver_in_quoted_words():
    driver = replace(
        samples.results().driver,
        library="my libs/$(x).so",
        device=0,
        color_index=True,
        environment={"GALLIUM_DRIVER": "a;b'"},
    )
    command = replay_command(samples.finding(), driver, Path("-my out"))
    assert command.startswith("GALLIUM_DRIVER='")
    assert shlex.split(command) == [
        *("GALLIUM_DRIVER=a;b'", "glfeedback", "replay"),
        *("./-my out/reproducers/wrong-colour.calls", "--gl-driver", "egl"),
        *("--gl-library", "my libs/$(x).so", "--gl-device", "0", "--gl-color-index"),
    ]


def test_a_variable_with_an_odd_name_is_not_taken_for_a_command():
    driver = replace(samples.results().driver, environment={"a b;": "c"})
    assert replay_command(samples.finding(), driver, Path()).startswith(
        "env -- 'a b;=c' glfeedback"
    )


def test_a_bug_report_stands_alone():
    finding, run = stored_finding("flat-shading")
    text = format_bug_report(finding, run)
    assert text.startswith(f"# {finding.summary}\n")
    for part in run.driver.renderer, run.driver.version, "2.14.7", finding.stream, finding.program:
        assert part in text


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("GL_LINE_TOKEN (1 2)", "GL_LINE_TOKEN (1 2)"),
        ("<b>_a_|[x](y)`@z`\n# h", r"\<b\>\_a\_\|\[x\](y)\`\@z\`\\n\# h"),
    ],
)
def test_markdown_text_stays_text(text, escaped):
    assert markdown(text) == escaped


def test_a_code_block_cannot_be_closed_from_inside():
    assert code_block("a\n````\n") == "`````\na\n````\n`````"


@samples.QUICK
@given(st.text() | st.sampled_from(["..", "../a", "C:\\a", "nul", "COM1.x", "a\n"]), st.text())
def test_safe_names_are_plain_and_distinct(name, other):
    assert re.fullmatch(r"[A-Za-z0-9][\w.-]{0,119}", safe_name(name), re.ASCII)
    assert safe_name(name).lower().partition(".")[0] not in ("nul", "com1")
    assert (safe_name(name) == safe_name(other)) == (name == other)
