from dataclasses import replace

import pytest
from core_helpers import CASES, ROOT, require_mesa

from conformance.deviations import DEVIATIONS, catalogue, expected_on
from conformance.deviations.signature import has_signature
from conformance.deviations.suspects import TRIGGERS
from conformance.drivers import DriverOptions, Identity, open_driver
from conformance.drivers.software import ReferenceDriver
from conformance.findings import catalogued
from conformance.findings.triage import Triage
from conformance.referee import Referee
from reference.calls_format import read_calls
from reference.capabilities import Capabilities
from reference.clauses import CLAUSES
from reference.errors import InputError


def mesa(version, renderer="llvmpipe"):
    return Identity("egl", "Mesa", renderer, f"4.5 (Compatibility Profile) Mesa {version}")


def test_entries_streams_and_signatures_go_together():
    streams = {path.stem for path in ROOT.glob("conformance/deviations/*/streams/*")}
    assert set(DEVIATIONS) == streams >= set(TRIGGERS)
    for name, entry in DEVIATIONS.items():
        is_described = entry.shows and entry.spoils and (name in TRIGGERS or entry.needs)
        assert has_signature(name) or is_described or entry.withdrawn, name
        assert entry.clause in CLAUSES and entry.same_cause in ("", *DEVIATIONS), name


@pytest.mark.parametrize("name", DEVIATIONS)
def test_a_correct_driver_shows_no_deviation_even_if_it_is_expected_to(name):
    entry = DEVIATIONS[name]
    referee = Referee(ReferenceDriver(entry.capabilities))
    referee.expected = frozenset(DEVIATIONS)
    assert referee.judge(entry.stream).judgement.discrepancies == []


def test_entries_match_families_and_ranges():
    assert "flat-shading" in expected_on(mesa("26.1.0-devel", "AMD Radeon (radeonsi)"))
    assert "flat-shading" not in expected_on(mesa("26.2.6"))
    assert "list-crash" in expected_on(mesa("21.0.0"))  # it was never seen to be absent there
    assert "list-crash" in expected_on(mesa("23.2.1")) - expected_on(mesa("25.0.7-2+deb13u1"))
    assert "flat-outline" in expected_on(mesa("25.0.7", "zink (llvmpipe)")) - expected_on(
        mesa("25.0.7")
    )
    assert (
        expected_on(Identity("egl", "NVIDIA Corporation", "GeForce", "4.6.0 NVIDIA 550.54"))
        == set()
    )


@pytest.mark.slow
@pytest.mark.driver
def test_on_another_driver_a_catalogued_bug_fails_by_name():
    require_mesa()
    with open_driver(DriverOptions("egl")) as driver:
        driver.identity = replace(driver.identity, version="4.5 Some Other Driver 1.0")
        triage = Triage(driver)
        results = triage.new_results()
        triage.examine(read_calls(CASES / "flat-shading.calls").stream, results)
    (finding,) = results.findings
    assert (finding.id, finding.status) == ("flat-shading", "new")
    assert finding.summary.startswith("A polygon's colour") and "on Mesa" in finding.remark


def test_an_expected_bug_that_does_not_show_is_fixed_and_not_steered_around():
    driver = ReferenceDriver()
    driver.identity = mesa("22.3.6")
    triage = Triage(driver)
    assert catalogued.fixed(triage.referee, "flat-shading").clause == "shading.flat"
    assert catalogued.fixed(triage.referee, "flat-outline") is None  # never expected of llvmpipe
    assert triage.avoided == set()


def test_a_bug_seen_only_on_zink_is_expected_of_a_renderer_that_was_never_run():
    """It follows from what the driver can do, so radeonsi may well have it."""
    assert "flat-outline" in expected_on(mesa("25.0.7", "AMD Radeon RX 6600 (radeonsi, navi23)"))


@pytest.mark.parametrize("wrong", [{"spoils": ["z"]}, {"z": 1}, {"clause": "z"}])
def test_a_slip_in_an_entry_is_named(wrong):
    keys = {"clause": "marker.value", "summary": "Wrong."} | wrong
    with pytest.raises(InputError, match=r"mesa/catalogue.toml: \[mine\]: 'z' is not known"):
        catalogue._entry("mine", catalogue.FAMILIES["mesa"], keys)


@pytest.mark.parametrize(
    ("missing", "identity", "status"),
    [
        ({"glGetnMapfv"}, mesa("25.0.7"), "known"),
        ({"glGetnMapfv", "glVertex2s"}, mesa("25.0.7"), "new"),
        ({"glGetnMapfv"}, ReferenceDriver().identity, "new"),
    ],
)
def test_only_the_entry_points_that_its_family_lacks_are_known(missing, identity, status):
    driver = ReferenceDriver(Capabilities(missing=frozenset(missing)))
    driver.identity = identity
    triage = Triage(driver)
    triage.check_entry_points(results := triage.new_results())
    assert [each.status for each in results.findings] == [status]
