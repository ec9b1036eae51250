import re
from xml.etree import ElementTree

import pytest
import report_samples as samples
from hypothesis import given
from hypothesis import strategies as st

from reports.html.picture import HEIGHT, WIDTH, draw
from reports.results import RecordView


def panels(comparison):
    return [ElementTree.fromstring(svg) for svg in draw(comparison, "name").panels.values()]


def stored_panels(name):
    return panels(next(f.comparison for f in samples.stored().findings if f.id == name))


def styled(panel, style):
    return panel.findall(f".//*[@class='{style}']")


def test_vertices_have_their_colours_and_the_wrong_ones_a_ring():
    expected, returned = stored_panels("flat-shading")
    assert [dot.get("fill") for dot in styled(expected, "dot")] == ["#0000ff"] * 3
    assert [dot.get("fill") for dot in styled(returned, "dot")] == ["#ff0000", "#00ff00", "#0000ff"]
    assert (len(styled(expected, "ring")), len(styled(returned, "ring"))) == (0, 2)


def test_both_panels_have_one_scale_with_y_upwards():
    low, high = (RecordView("GL_POINT_TOKEN", [["5", y]]) for y in ("0", "100"))
    expected, returned = (styled(p, "dot")[0] for p in panels(samples.comparison([low], [high])))
    assert expected.get("cx") == returned.get("cx")
    assert float(expected.get("cy")) > float(returned.get("cy"))


def test_a_missing_edge_is_dashed_where_it_should_be():
    expected, returned = stored_panels("clip-edge")
    wanted, drawn = ({s.get("points") for s in styled(p, "segment")} for p in (expected, returned))
    assert (
        {dashes.get("points") for dashes in styled(returned, "dashes")} == wanted - drawn != set()
    )


def test_markers_are_shown_in_order():
    labels = [[text.text for text in styled(p, "label")] for p in stored_panels("bad-mode-rewinds")]
    assert labels == [["1", "2"], ["2", "missing"]]


def test_a_hit_is_a_bar_over_its_depths():
    expected, returned = panels(samples.hits())
    half, whole = (float(styled(panel, "bar")[0].get("width")) for panel in (expected, returned))
    assert half / whole == pytest.approx(0.5, abs=0.02)
    assert styled(returned, "label")[0].text == "names: 7"
    assert styled(returned, "dashes") and not styled(expected, "dashes")


VALUES = st.floats().map(str) | st.floats(width=32).map(str) | st.sampled_from(["unwritten", "1"])
RECORDS = st.builds(
    RecordView,
    st.sampled_from(["GL_POLYGON_TOKEN", "GL_LINE_RESET_TOKEN", "GL_BITMAP_TOKEN", "malformed"]),
    st.lists(st.lists(VALUES, max_size=6), max_size=4),
    st.lists(st.lists(st.booleans(), max_size=6), max_size=4),
    st.booleans(),
)


@samples.QUICK
@given(st.lists(RECORDS, max_size=2), st.lists(RECORDS, max_size=2))
def test_whatever_a_driver_returns_stays_in_the_frame(expected, returned):
    anchor = RecordView("GL_POINT_TOKEN", [["1", "1"]])
    for panel in panels(samples.comparison([anchor, *expected], returned, "xyRGB")):
        for element in panel.iter():
            assert not re.search(r"\b(nan|inf)\b", " ".join(element.attrib.values()))
        for dot in panel.iter("circle"):
            assert 0 <= float(dot.get("cx")) <= WIDTH and 0 <= float(dot.get("cy")) <= HEIGHT
