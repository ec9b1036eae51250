"""The example cases get the verdicts that their comments state."""

from functools import cache

import pytest
from core_helpers import CASES, require, require_mesa

from conformance.drivers import DriverOptions, DriverUnavailable, open_driver
from conformance.drivers.software import ReferenceDriver
from conformance.judge.array import returned_records
from conformance.referee import Referee
from reference import gl
from reference.calls_format import read_calls

ON_BOTH = ["bad-mode-rewinds", "clip-edge", "edge-flag", "failed-entry-switches-mode"]
ON_BOTH += ["flat-shading", "line-reset-token", "size-zero", "texgen", "texture-matrix"]
ON_22_ONLY = ["list-crash", "list-loses-primitives"]


referee_of = cache(Referee)  # each asks its driver about the whole catalogue


def judge(driver, name):
    return referee_of(driver).judge(read_calls(CASES / f"{name}.calls").stream)


def model(name):
    verdict = judge(ReferenceDriver(), name)
    assert verdict.judgement.discrepancies == []
    result, parsed = returned_records(verdict.expectation.passes[-1], verdict.observation)
    return result, parsed.blocks()


def test_no_case_is_left_out():
    assert {path.stem for path in CASES.iterdir()} == {*ON_BOTH, *ON_22_ONLY, "two-sided-lighting"}


@pytest.mark.parametrize(
    ("name", "result"),
    [
        ("bad-mode-rewinds", 4),
        ("edge-flag", 10),
        ("list-crash", 65),
        ("list-loses-primitives", 8),
        ("size-zero", -1),
    ],
)
def test_the_model_returns_the_stated_count(name, result):
    assert model(name)[0] == result


def test_the_model_returns_the_stated_values():
    assert [[100, 10], [100, 35]] in [b.vertices.round(3).tolist() for b in model("clip-edge")[1]]
    assert model("flat-shading")[1][0].vertices[:, 3:].tolist() == [[0, 0, 1, 1]] * 3
    assert [b.token for b in model("line-reset-token")[1]] == [gl.LINE_RESET_TOKEN] * 2
    assert model("texgen")[1][0].vertices[0, 7] == 20
    assert model("texture-matrix")[1][0].vertices[0, 7:].tolist() == [6, 2, 3, 1]
    greys = [b.vertices[0, 3] for b in model("two-sided-lighting")[1]]
    assert greys == pytest.approx([0.84, 0.04])
    errors = judge(ReferenceDriver(), "failed-entry-switches-mode").observation.returned
    assert (errors[1], errors[3]) == (gl.INVALID_OPERATION, gl.NO_ERROR)


@pytest.mark.slow
@pytest.mark.driver
@pytest.mark.parametrize("context", ["egl", "osmesa"])
def test_llvmpipe_shows_the_stated_deviations(context):
    version = require_mesa(context).version
    if "Mesa 22.3.6" not in version and "Mesa 25.0.7" not in version:
        pytest.skip("the cases state nothing about this release")
    with open_driver(DriverOptions(context)) as driver:
        for path in CASES.iterdir():
            verdict = judge(driver, path.stem)
            shown = path.stem in ON_BOTH or (path.stem in ON_22_ONLY and "22.3.6" in version)
            assert verdict.new == []
            assert (path.stem in {each.deviation for each in verdict.known}) == shown, path.stem
        assert judge(driver, "two-sided-lighting").known == []


@pytest.mark.slow
@pytest.mark.driver
def test_softpipe_22_crashes_on_two_sided_lighting():
    version = require_mesa().version
    try:
        driver = open_driver(DriverOptions("egl", environment=(("GALLIUM_DRIVER", "softpipe"),)))
    except DriverUnavailable:
        require(False, "softpipe")
    with driver:
        verdict = judge(driver, "two-sided-lighting")
    assert verdict.new == []
    if "22.3.6" in version:
        assert verdict.observation.failure
