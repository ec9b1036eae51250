import os
import re
import shutil

import pytest
import report_samples as samples

from reference.clauses import CLAUSES
from reports.files.matrix import build_matrix, write_matrix
from reports.files.report_folder import write_reports
from reports.results import BASELINED, Fixed
from reports.text.bug_report import format_bug_report
from reports.text.escaping import printable

pytestmark = pytest.mark.browser

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
CONTRAST = """selector => {
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true});
  const luminance = colors => {
    for (const color of colors) { canvas.fillStyle = color; canvas.fillRect(0, 0, 1, 1); }
    const pixel = [...canvas.getImageData(0, 0, 1, 1).data];
    const [r, g, b] = pixel.map(v => ((v / 255 + .055) / 1.055) ** 2.4);
    return .2126 * r + .7152 * g + .0722 * b + .05;
  };
  return Math.min(...[...document.querySelectorAll(selector)].map(element => {
    const layers = [];
    for (let e = element; e; e = e.parentElement)
      layers.unshift(getComputedStyle(e).backgroundColor);
    const ratio = luminance(layers) / luminance([getComputedStyle(element).color]);
    return Math.max(ratio, 1 / ratio);
  }));
}"""


def unavailable(reason):
    (pytest.fail if os.environ.get("GLFEEDBACK_REQUIRE_ALL") == "1" else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        unavailable("there is no chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("playwright is not installed")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield launched
        launched.close()


def every_status():
    run = samples.stored()
    run.add_finding(samples.finding("depth", BASELINED, "select.depth", comparison=samples.hits()))
    run.fixed.append(Fixed("old-bug", "clip.line", "Lines were wrong."))
    return run


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    other = samples.stored()
    other.driver.renderer = "otherpipe"
    model = samples.results("model", "reference", kind="fuzz", complete=False)
    for name, run in {
        "report": every_status(),
        "hostile": samples.hostile(),
        "model": model,
    }.items():
        write_reports(run, folder / name)
    write_matrix(build_matrix([every_status(), other]), folder / "matrix")
    write_matrix(
        build_matrix([samples.hostile(), other]), folder / "hostile-matrix", differences_only=True
    )
    return folder


@pytest.fixture
def visit(browser, site):
    """Opens a page, and afterwards checks that it logged no error and asked for nothing else."""
    problems, pages = [], []

    def check(request):
        if not (request.is_navigation_request() and request.url.startswith(site.as_uri())):
            problems.append(request.url)

    def open_page(name, anchor="", **options):
        page = browser.new_page(offline=True, **options)
        pages.append(page)
        page.set_default_timeout(15_000)
        page.on("request", check)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.goto((site / name / "index.html").as_uri() + anchor)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not problems


def shown(page):
    ids = page.locator("[data-clause]:visible").evaluate_all("rows => rows.map(row => row.id)")
    return {name.removeprefix("clause-") for name in ids}


def in_view(page, selector):
    box = page.locator(selector).bounding_box()
    return box is not None and 0 <= box["y"] < page.viewport_size["height"]


def test_the_verdict_and_the_driver_come_first(visit):
    page, run = visit("report"), every_status()
    assert page.text_content("h1") == run.verdict
    assert page.text_content("#renderer") == run.driver.renderer
    assert in_view(page, ".facts")
    assert page.text_content("#clause-token\\.polygon .decided") == str(
        run.decided["token.polygon"]
    )
    tiles = page.locator(".tile .eyebrow").all_text_contents()
    assert tiles == [f"{m}, {s}" for m in ("feedback", "selection") for s in ("stated", "derived")]


def test_an_incomplete_run_of_the_model_says_so(visit):
    text = visit("model").text_content(".verdict")
    assert all(s in text for s in ("Fuzzing run", "No real driver", "incomplete", "k = 1"))


def test_every_status_has_its_own_word_and_sign(visit):
    badges = set(visit("report").locator("[data-clause] .badge").all_text_contents())
    assert len({text[0] for text in badges}) == len({text[2:] for text in badges}) == 6


def test_filters_combine_and_clear(visit):
    page = visit("report")
    at_first = shown(page)
    page.select_option("#status", "known")
    assert shown(page) == {"shading.flat", "clip.edge", "error.no-effect", "overflow.size-zero"}
    page.select_option("#strength", "derived")
    assert shown(page) == {"overflow.size-zero"}
    page.select_option("#mode", "selection")
    assert page.text_content("#shown") == "No clause matches."
    page.click("text=Clear")
    assert shown(page) == at_first
    assert page.text_content("#shown") == f"{len(CLAUSES)} of {len(CLAUSES)} clauses"


def test_from_search_to_a_copied_bug_report_by_keyboard(visit):
    page = visit("report", permissions=["clipboard-read", "clipboard-write"])

    def tab_to(selector):
        for _ in range(20):
            page.keyboard.press("Tab")
            if page.evaluate("s => document.activeElement.matches(s)", selector):
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab does not reach {selector}")

    page.keyboard.type("/FLAT shading 2.14.7")
    assert shown(page) == {"shading.flat"}
    tab_to("tr a")
    assert in_view(page, "#finding-flat-shading")
    tab_to(".foldout:last-child summary")
    tab_to(".copy")
    page.wait_for_selector("text=Copied")
    run = every_status()
    finding = next(each for each in run.findings if each.id == "flat-shading")
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.splitlines() == format_bug_report(finding, run).splitlines()


def test_a_deviation_has_an_anchor_its_records_and_its_program(visit):
    page = visit("report", "#finding-flat-shading")
    card = page.locator("#finding-flat-shading")
    finding = next(each for each in every_status().findings if each.id == "flat-shading")
    assert in_view(page, "#finding-flat-shading")
    assert card.locator(".stream").text_content() == finding.stream
    assert card.locator(".culprit").text_content() == "glBegin(GL_TRIANGLES)\n"
    assert card.locator(".values mark").all_text_contents() == [f"{v} (wrong)" for v in "1010"]
    assert card.locator("svg:visible").count() == 2
    assert card.locator(".foldout code").first.text_content() == finding.program.rstrip("\n")


def test_a_link_reaches_a_clause_that_is_folded_or_filtered_away(visit):
    page = visit("report", "#clause-raster.advance")
    assert in_view(page, "#clause-raster\\.advance")
    page.fill("#search", "fog")
    page.click("#finding-clip-edge blockquote a")
    assert in_view(page, "#clause-clip\\.edge")


@pytest.mark.parametrize("name", ["report", "matrix", "hostile"])
def test_ids_are_unique_and_every_link_has_a_target(visit, name):
    page = visit(name)
    ids = page.locator("[id]").evaluate_all("all => all.map(each => each.id)")
    links = page.locator("a[href^='#']").evaluate_all("all => all.map(a => a.hash.slice(1))")
    assert len(ids) == len(set(ids))
    assert links and set(links) <= set(ids)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_has_contrast_in_both_schemes(visit, scheme):
    page = visit("report", color_scheme=scheme)
    background = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert (int(re.findall(r"\d+", background)[0]) < 128) == (scheme == "dark")
    assert page.evaluate(CONTRAST, "h1, p, a, mark, code, .badge, .quiet") >= 4.5


@pytest.mark.parametrize("name", ["report", "matrix", "hostile"])
def test_a_narrow_screen_does_not_scroll_sideways(visit, name):
    page = visit(name, viewport={"width": 375, "height": 700})
    page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


@pytest.mark.parametrize("name", ["hostile", "hostile-matrix"])
def test_hostile_text_stays_text(visit, name):
    page = visit(name)
    assert printable(samples.HOSTILE) in page.text_content(".card")
    assert page.evaluate("window.hacked") is None
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    assert "\u202e" not in page.content()


def test_without_scripts_the_clauses_open_and_no_dead_control_shows(visit):
    page = visit("report", java_script_enabled=False)
    page.click("summary:has-text('Clipping')")
    assert page.is_visible("#clause-clip\\.edge")
    assert page.locator("button:visible, input:visible").count() == 0


def test_the_matrix_shows_differences_only_and_leads_to_each_report(visit):
    page = visit("matrix")
    assert shown(page) == set(CLAUSES)
    assert "shading.flat" in page.text_content("#everywhere")
    page.check("#differences")
    assert shown(page) == {"select.depth", "clip.line"}
    page.click("#clause-select\\.depth td a")
    page.wait_for_url("**/drivers/*/index.html#finding-depth")
    assert page.locator("#finding-depth svg").count() == 2


def test_the_differences_only_option_starts_with_the_toggle_on(visit):
    assert visit("hostile-matrix").is_checked("#differences")
