"""The C source itself: every command and constant compiles, and foreign text stays text."""

import pytest
from c_harness import build, need_compiler, run, run_on_stub

from conformance.observation import Observation
from reference.api import enums
from reference.api.commands import COMMANDS, KEEP_ADDRESS, PLACEHOLDERS
from reference.pipeline.shaders import SHADERS
from reference.stream import Data, call, inputs_of
from reports.c import checks as c_checks
from reports.c.calls import c_string
from reports.c.program import print_program
from reports.results import DriverInfo

pytestmark = pytest.mark.compiler

HOSTILE = '*/ #error a\n#error b /* "%s%n\\ ??/\n??/ \u202e é \0 \ud800 *\\\n/ \\'


def some_argument(parameter):
    if parameter.type in PLACEHOLDERS:
        return None
    if parameter.type == "data":
        return Data([1, 2, 3], "uint16")
    return [1] * (parameter.length or 4) if parameter.is_array else 1


@pytest.mark.parametrize("library", [None, "libOSMesa.so"])
@pytest.mark.parametrize("context", ["egl", "osmesa", "glfw"])
def test_every_command_and_constant_compiles(context, library, tmp_path):
    need_compiler(context)
    need_compiler("osmesa")
    library = "libEGL.so" if library and context == "egl" else library
    stream = (
        *(call(name, *map(some_argument, inputs_of(each))) for name, each in COMMANDS.items()),
        *(
            call("glFeedbackBuffer", 9, 0x600),
            call(KEEP_ADDRESS),
            call("glFeedbackBuffer", 5, 0x600),
        ),
        *(call("glEnable", value) for value in enums.VALUES.values()),
        *(call("glPushAttrib", 1 << bit) for bit in range(32)),
        *(call("glUseProgram", number) for number in (0, *SHADERS)),
        *(call("glPassThrough", float(word)) for word in ("nan", "-inf", "-0.0", "3e38", "1e-45")),
        call("glVertexPointer", 2, 0x1406, 0, Data(range(1000), "float32")),
        call("glVertexPointer", 2, 0x140B, 0, Data([0.5], "float16")),
        call("glVertexPointer", 2, 0x1406, 0, Data([], "float32")),
        call("glVertexPointer", 2, 0x1406, 0, 16),
        call("glVertexPointer", 2, 0x1406, 0, None),
    )
    driver = DriverInfo(context, "", "", "", library=library)
    program = print_program(stream, [c_checks.Survives(len(stream))], driver, [])
    assert all(f"    {name}(" in program for name in COMMANDS.keys() - {KEEP_ADDRESS})
    build(program, tmp_path)


def test_text_from_a_driver_stays_in_its_comment(tmp_path):
    driver = DriverInfo("egl", HOSTILE, HOSTILE, HOSTILE, library=f"/lib/{HOSTILE}")
    program = print_program((), [c_checks.ErrorIs(0, (0,))], driver, [HOSTILE, "*" * 95 + "/"])
    assert program.isascii()
    assert "#error" not in program.partition("*/")[2]
    assert run_on_stub(program, (), Observation(), tmp_path, "-trigraphs").returncode == 0


def test_a_string_reads_back_as_it_was(tmp_path):
    need_compiler()
    text = HOSTILE.replace("\0", "").replace("\ud800", "") + "é1"
    head = "/*\n * Build: cc reproducer.c -o reproducer -trigraphs\n */\n#include <stdio.h>\n"
    build(f"{head}int main(void) {{ fputs({c_string(text)}, stdout); }}\n", tmp_path)
    assert run(tmp_path).stdout == text
