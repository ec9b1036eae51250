"""What the README and the manual show is what the commands print."""

import re
import textwrap

import pytest
from core_helpers import CASES, ROOT, glfeedback, require_mesa

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
README = PAGES[0].read_text("utf-8")


def block_with(words, text):
    blocks = re.findall(r"(?:^    .*\n\n?)+", text, re.MULTILINE)
    return textwrap.dedent(next(each for each in blocks if words in each))


def lacking(shown, done):
    said = " ".join(done.stdout.split())
    return [line for line in shown.splitlines() if " ".join(line.split()) not in said]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_path_leads_somewhere(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE) if anchor else ()
        assert not anchor or anchor in [each.lower().replace(" ", "-") for each in headings]
    named = re.findall(r"\b(?:reference|conformance|reports|examples|tests)/[\w/.-]*[\w/]", text)
    is_made_up = re.compile(r"tests/bin/|test_example|faults_of_$").search
    assert [each for each in named if not ((ROOT / each).exists() or is_made_up(each))] == []


@pytest.mark.slow
@pytest.mark.driver
def test_the_readme_shows_a_real_finding(tmp_path):
    if "Mesa 22.3" not in require_mesa().version:
        pytest.skip("its digits are those of Mesa 22.3")
    done = glfeedback("replay", CASES / "flat-shading.calls", cwd=tmp_path)
    assert lacking(block_with("flat-shading (known)", README), done) == []


def test_the_readme_shows_a_real_explanation(tmp_path):
    command, shown = block_with("nothing-comes-back", README).split("\n\n", 1)
    done = glfeedback("replay", ROOT / command.split()[-1], "--gl-driver=reference", cwd=tmp_path)
    assert lacking(shown, done) == []


def test_the_pasted_calls_give_what_their_page_shows(tmp_path):
    page = (ROOT / "docs/calls-format.md").read_text("utf-8")
    (tmp_path / "pick.c").write_text(block_with("#define ROOM", page))
    done = glfeedback("replay", "pick.c", "--gl-driver=reference", cwd=tmp_path)
    assert lacking(block_with("$ glfeedback replay", page).split("\n", 1)[1], done) == []
