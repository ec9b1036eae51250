"""No correct driver is accused, however it uses the freedom that the specification gives."""

import pytest
from all_faults import EVERY_FAULT
from driver_changes import arguments, records, together
from legal_variations import COMPOSITES, VARIATIONS, clipped_further_out, split_in_the_middle
from model_changes import capable, patched
from suite_runner import suite_tests
from trials import HastyTriage, first_new_finding, run_suite

from conformance.drivers.software import ReferenceDriver
from conformance.judge import rendering

CHUNKS = 6
# Alone, a variation meets the suite's modules that it applies to. In a composite it meets them all.
POLYGONS = ("clipping", "faces", "primitives", "overflow", "differential")
COLORS = ("lighting", "primitives", "raster")
PROTOCOL = ("errors", "modes", "lists", "selection")
MODULES = {
    **dict.fromkeys(
        ("any triangulation", "polygons in two parts", "any starting vertex"), POLYGONS
    ),
    **dict.fromkeys(("triangles before clipping", "no degenerate primitives"), POLYGONS),
    **dict.fromkeys(("outlines in any order", "doubts decided the other way"), POLYGONS),
    **dict.fromkeys(
        ("either token on a clipped segment", "4.6 without x and y clipping"), POLYGONS
    ),
    **dict.fromkeys(("8-bit colours", "truncated colours"), COLORS),
    **dict.fromkeys(("normalizing for rescaling", "newer signed conversion"), COLORS),
    **dict.fromkeys(("several error flags", "errors at compilation too"), PROTOCOL),
    **dict.fromkeys(("late writes", "early writes", "rubbish after the count"), PROTOCOL),
    **dict.fromkeys(("any result in GL_RENDER mode", "deeper stacks"), PROTOCOL),
    **dict.fromkeys(("4.6 with a guard band", "4.6 with split primitives"), POLYGONS),
    "a segment for a loop of one vertex": ("primitives", "lists"),
    "coarse grids": ("transformation", "raster", "newer_paths"),
}


def assert_accepted(change, profile, tests=None):
    results, accusations = run_suite(change(ReferenceDriver()), profile, tests)
    assert accusations == []
    assert results.findings == []
    assert results.primitives > 0
    return results


@pytest.mark.slow
def test_wrappers_that_change_nothing_are_accepted():
    """Otherwise a fault could be caught for a flaw of the wrapper that carries it."""
    assert_accepted(together(arguments("Begin", lambda *_: None), records(list)), "quick")


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIATIONS)
def test_each_variation_alone_is_accepted(name):
    files = [f"/test_{module}.py" for module in MODULES.get(name, ())]
    tests = [test for test in suite_tests() if not files or any(f in test.name for f in files)]
    results = assert_accepted(VARIATIONS[name], "quick", tests)
    assert any("13.7" in note for note in results.notes) == name.startswith("4.6")


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [clipped_further_out(3), patched(rendering, "blocks_of", split_in_the_middle)]
)
def test_before_4_6_a_guard_band_or_a_split_segment_is_a_fault(change):
    driver = together(capable(version=(2, 1)), change)(ReferenceDriver())
    assert first_new_finding(HastyTriage(driver), "clip.line")


@pytest.mark.slow
@pytest.mark.parametrize("chunk", range(CHUNKS))
@pytest.mark.parametrize("name", COMPOSITES)
def test_variations_together_are_accepted_over_the_deep_profile(name, chunk):
    """For time, each meets one chunk in the deep profile, and the others in the default one."""
    is_its_turn = EVERY_FAULT or (chunk + list(COMPOSITES).index(name)) % CHUNKS == 0
    profile = "deep" if is_its_turn else "default"
    assert_accepted(COMPOSITES[name], profile, suite_tests()[chunk::CHUNKS])
