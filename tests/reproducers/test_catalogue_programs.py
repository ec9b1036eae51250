"""The reproducers of the catalogue, on real Mesa."""

import contextlib
import re
import shutil
import statistics
from dataclasses import replace

import pytest
from c_harness import (
    assert_passes_on_correct_drivers,
    build,
    head_command,
    missing,
    need_compiler,
    run,
)

from conformance.deviations import DEVIATIONS
from conformance.drivers import DriverOptions, DriverUnavailable, open_driver
from conformance.drivers.software import ReferenceDriver
from conformance.findings.reproducer import c_program
from conformance.findings.triage import Triage
from conformance.referee import Referee

pytestmark = [pytest.mark.driver, pytest.mark.compiler]

SOFTWARE = {"LIBGL_ALWAYS_SOFTWARE": "1"}
UNCACHED = {"MESA_SHADER_CACHE_DISABLE": "true"}  # see the remark of shader-points
RENDERERS = {
    "llvmpipe": SOFTWARE | {"GALLIUM_DRIVER": "llvmpipe"},
    "softpipe": SOFTWARE | {"GALLIUM_DRIVER": "softpipe"},
    "zink": SOFTWARE | UNCACHED | {"GALLIUM_DRIVER": "zink", "MESA_LOADER_DRIVER_OVERRIDE": "zink"},
}


def settings(renderer):
    return [f"{name}={value}" for name, value in RENDERERS[renderer].items()]


@pytest.fixture(scope="module")
def mesa():
    opened = {}
    with contextlib.ExitStack() as stack:

        def triage(renderer, context="egl"):
            need_compiler(context)
            if (renderer, context) not in opened:
                environment = tuple(RENDERERS[renderer].items())
                options = DriverOptions(context, environment=environment, expect=renderer)
                try:
                    driver = stack.enter_context(open_driver(options))
                except DriverUnavailable:
                    missing(f"{renderer} on {context}")
                opened[renderer, context] = Triage(driver)
            return opened[renderer, context]

        yield triage


def program_for_a_made_up_bug(entry):
    """For a bug of other releases: its stream, as if the last pass had returned nonsense."""
    driver = ReferenceDriver(entry.capabilities)
    observation = driver.run(entry.stream)
    observation.final_errors = [0x0505]
    for call in list(observation.contents)[-1:]:
        observation.returned[call] = -2
    verdict = Referee(driver).assess_plainly(entry.stream, observation)
    last = verdict.judgement.discrepancies[-1]
    return c_program(verdict, last, driver.identity, driver.capabilities, ""), driver.capabilities


@pytest.mark.slow
@pytest.mark.parametrize("name", DEVIATIONS)
def test_it_fails_exactly_where_the_deviation_shows(name, mesa, tmp_path):
    entry = DEVIATIONS[name]
    named = entry.renderers
    drivers = {renderer: mesa(renderer) for renderer in ("llvmpipe", *named)}
    shown = {renderer: each for renderer, each in drivers.items() if each.probe(name)}
    if shown:
        first = next(iter(shown.values()))
        program, capabilities = first.probe(name).program, first.driver.capabilities
    else:
        program, capabilities = program_for_a_made_up_bug(entry)
    assert "only by its recorded output" not in program
    assert_passes_on_correct_drivers(program, entry.stream, capabilities, tmp_path)
    build(program, tmp_path)
    for renderer, triage in drivers.items():
        if renderer in shown:
            ran = run(tmp_path, *settings(renderer), "./reproducer")
            assert ran.returncode == 1, ran.stdout + ran.stderr
            assert "WRONG" in ran.stdout
            assert "expected" in ran.stdout
        elif triage.can_probe(name) and (
            shown or not triage.referee.judge(entry.stream).judgement.discrepancies
        ):
            ran = run(tmp_path, *settings(renderer), "./reproducer")
            assert ran.returncode == 0, ran.stdout + ran.stderr


def a_finding(triage):
    return next(filter(None, map(triage.probe, DEVIATIONS)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("renderer", "context"), [("llvmpipe", "osmesa"), ("softpipe", "egl"), ("zink", "egl")]
)
def test_the_commands_in_its_head_reach_the_same_driver(renderer, context, mesa, tmp_path):
    program = a_finding(mesa(renderer, context)).program
    build(program, tmp_path)
    command = head_command(program, "Run")
    assert renderer == "llvmpipe" or f"GALLIUM_DRIVER={renderer}" in command
    assert run(tmp_path, *command).returncode == 1


def program_as_if_from(triage, **identity):
    name = a_finding(triage).id
    verdict = triage.referee.judge(DEVIATIONS[name].stream)
    shown = next(each for each in verdict.judgement.discrepancies if each.deviation == name)
    driver = triage.driver
    return c_program(verdict, shown, replace(driver.identity, **identity), driver.capabilities, "")


@pytest.mark.slow
def test_glfw_needs_a_display(mesa, tmp_path):
    need_compiler("glfw")
    if not shutil.which("xvfb-run"):
        missing("xvfb-run")
    build(program_as_if_from(mesa("llvmpipe"), context="glfw"), tmp_path)
    assert run(tmp_path, *settings("llvmpipe"), "xvfb-run", "-a", "./reproducer").returncode == 1
    blind = run(
        tmp_path, "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", "-u", "XDG_RUNTIME_DIR", "./reproducer"
    )
    assert (blind.returncode, "Cannot test" in blind.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("identity", "status"),
    [
        ({"device": 0}, 1),
        ({"device": 63}, 2),
        ({"library": "libEGL.so.1"}, 1),
        ({"context": "osmesa", "library": "libOSMesa.so"}, 1),
        ({"context": "osmesa", "color_index": True}, 2),  # today's Mesa has no such contexts
    ],
    ids=str,
)
def test_it_opens_the_context_of_the_run(identity, status, mesa, tmp_path):
    need_compiler(identity.get("context", "egl"))
    build(program_as_if_from(mesa("llvmpipe"), **identity), tmp_path)
    ran = run(tmp_path, *settings("llvmpipe"), "./reproducer")
    assert ran.returncode == status, ran.stdout + ran.stderr


@pytest.mark.slow
def test_most_programs_fit_a_screen_and_start_with_their_calls(mesa):
    programs = [each.program for each in map(mesa("llvmpipe").probe, DEVIATIONS) if each]
    assert statistics.median(len(each.splitlines()) for each in programs) < 70
    assert all(re.findall(r"(\w+)\(.*\) \{$", each, re.MULTILINE)[0] == "draw" for each in programs)
