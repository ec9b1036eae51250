"""Reproducers cross-compiled for Windows. They are not run there."""

import ctypes
import shutil
import subprocess
from dataclasses import replace

import pytest
from c_harness import STRICT, head_command, missing

from conformance.deviations import DEVIATIONS
from conformance.drivers.platforms.wgl import PixelFormat
from conformance.drivers.software import ReferenceDriver
from conformance.findings.reproducer import c_program
from conformance.observation import Failure, Observation
from conformance.referee import Referee
from conformance.strategies.mixed import mixed_stream
from reference.capabilities import Capabilities

pytestmark = pytest.mark.compiler

MINGW = "x86_64-w64-mingw32-gcc"


def cross_compile(folder, programs, *flags):
    if not shutil.which(MINGW):
        missing(MINGW)
    for name, text in programs.items():
        (folder / name).write_text(text)
    done = subprocess.run(
        [MINGW, *STRICT, *programs, *flags], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[:3000]


def program(stream, *, capabilities=None, crash=False, **identity):
    driver = ReferenceDriver(capabilities or Capabilities())
    seen = driver.run(stream)
    seen.final_errors = [0x0505]
    seen.returned |= dict.fromkeys(list(seen.contents)[-1:], -2)
    seen = Observation(failure=Failure("crash", "")) if crash else seen
    verdict = Referee(driver).assess_plainly(stream, seen)
    found, own = verdict.judgement.discrepancies[-1], replace(driver.identity, **identity)
    return c_program(verdict, found, own, driver.capabilities, "")


@pytest.mark.slow
def test_the_program_of_every_entry_and_of_mixed_streams_compiles(tmp_path):
    programs = {
        f"{name}.c": program(entry.stream, capabilities=entry.capabilities)
        for name, entry in DEVIATIONS.items()
    }
    for seed in range(12):
        stream = mixed_stream(str(seed), Capabilities(), frozenset(), ["feedback"])
        programs[f"{seed}.c"] = program(stream, crash=True)
    cross_compile(tmp_path, programs, "-fsyntax-only", "-DWIN32_LEAN_AND_MEAN")


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize("context", ["wgl", "gdi"])
def test_it_links_by_the_command_in_its_head(context, crash, tmp_path, monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Windows")
    text = program(DEVIATIONS["shader-points"].stream, crash=crash, context=context)
    compiler, source, *flags = head_command(text, "Build")
    assert (compiler, "-lopengl32" in flags) == ("gcc", True)
    cross_compile(tmp_path, {source: text}, *flags)
    assert (tmp_path / "reproducer.exe").read_bytes().startswith(b"MZ")


def test_our_pixel_format_is_laid_out_as_windows_has_it(tmp_path):
    names = {"flags": "dwFlags", "is_indexed": "iPixelType", "color_bits": "cColorBits"}
    names |= {
        "alpha_bits": "cAlphaBits",
        "depth_bits": "cDepthBits",
        "stencil_bits": "cStencilBits",
    }
    facts = [f"sizeof(PIXELFORMATDESCRIPTOR) == {ctypes.sizeof(PixelFormat)}"]
    facts += [
        f"offsetof(PIXELFORMATDESCRIPTOR, {theirs}) == {getattr(PixelFormat, ours).offset}"
        for ours, theirs in names.items()
    ]
    source = "".join(f'_Static_assert({fact}, "");\n' for fact in facts)
    cross_compile(tmp_path, {"a.c": f"#include <windows.h>\n{source}"}, "-fsyntax-only")
