"""Building and running reproducers: on Mesa, and on a stub that replays an observation."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from functools import cache

import numpy as np
import pytest

from conformance.drivers.software import ReferenceDriver
from conformance.judge import rendering
from conformance.observation import FOREIGN_POINTER
from reference import gl, grammar
from reference.grammar import Block
from reference.permitted.expectation import FeedbackPass

STRICT = ("-Wall", "-Wextra", "-Werror")
HEADERS = {"egl": "EGL/egl.h", "osmesa": "GL/osmesa.h", "glfw": "GLFW/glfw3.h"}


def missing(what):
    if os.environ.get("GLFEEDBACK_REQUIRE_ALL") == "1":
        pytest.fail(f"GLFEEDBACK_REQUIRE_ALL is set, and there is no {what}")
    pytest.skip(f"no {what}")


@cache
def _can_compile(context):
    source = f"#include <{HEADERS[context]}>\n#include <GL/gl.h>\n".encode()
    return (
        sys.platform == "linux"
        and shutil.which("cc")
        and not subprocess.run(["cc", "-E", "-"], input=source, capture_output=True).returncode
    )


def need_compiler(context="egl"):
    if not _can_compile(context):
        missing(f"C compiler with {HEADERS[context]}")


def _compile(command, folder):
    built = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr


def head_command(program, label):
    return shlex.split(re.findall(rf"^ \* {label}: +(.*)$", program, re.MULTILINE)[-1])


def build(program, folder):
    """By the command in its head comment."""
    (folder / "reproducer.c").write_text(program)
    _compile([*head_command(program, "Build"), *STRICT], folder)


def run(folder, *command):
    command = command or ("./reproducer",)
    return subprocess.run(
        ["env", *command], cwd=folder, capture_output=True, text=True, timeout=120
    )


def run_on_stub(program, stream, observation, folder, *flags):
    need_compiler()
    program = program.replace("is_open = 0; /* EGL has no colour index */", "")  # a stub has it
    (folder / "reproducer.c").write_text(program)
    (folder / "stub.c").write_text(stub_source(stream, observation))
    _compile(["cc", "-c", "reproducer.c", *STRICT, *flags], folder)
    _compile(["cc", "reproducer.o", "stub.c", "-o", "stubbed", "-std=gnu11", *flags], folder)
    return run(folder, "./stubbed")


_STUB = """
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static int call = -1, final; /* the program's own glViewport comes before the stream */
static unsigned *arrays[%(calls)d + 1];
static const unsigned final_errors[] = {%(errors)s};
static long step(void *out)
{
    switch (call++) {
%(cases)s
    }
    return 0;
}
%(functions)s
long glGetError(void)
{
    return call < %(calls)d ? step(0) : final < %(count)d ? final_errors[final++] : 0;
}
static long yes(void) { return 1; }
void *eglGetProcAddress(const char *name)
{
%(lookups)s
    return yes;
}
int eglChooseConfig(void *d, void *a, void *c, int n, int *count) { return *count = 1; }
%(egl)s
"""
_EGL = "GetDisplay Initialize BindAPI CreatePbufferSurface CreateContext MakeCurrent"
_EGL += " DestroyContext GetCurrentContext"
_QUERIES = {"Integer": "int", "Float": "float", "Double": "double", "Boolean": "unsigned char"}


def stub_source(stream, observation):
    """An EGL and GL library that counts the calls, and answers each as it was observed to."""
    names = sorted({call.name for call in stream} - {"glGetError"} | {"glViewport", "glEnd"})
    outputs = {c.name: len(c.args) for c in stream if len(c.command.parameters) > len(c.args)}
    functions = [
        f"long {name}({''.join(f'int a{i}, ' for i in range(outputs[name]))}void *out) "
        "{ return step(out); }"
        if name in outputs
        else f"long {name}() {{ return step(0); }}"
        for name in names
    ]
    actions = ((n, _action(n, call, observation)) for n, call in enumerate(stream))
    return _STUB % {
        "calls": len(stream),
        "errors": ", ".join(map(str, [*observation.final_errors, 0])),
        "count": len(observation.final_errors),
        "cases": "\n".join(f"case {n}: {{ {action} break; }}" for n, action in actions if action),
        "functions": "\n".join(functions),
        "lookups": "\n".join(
            f'if (!strcmp(name, "{name}")) return {name};' for name in [*names, "glGetError"]
        ),
        "egl": "\n".join(f"long egl{name}() {{ return 1; }}" for name in _EGL.split()),
    }


def _action(number, call, observation):
    if failure := observation.failure:
        fatal = "for (;;) pause();" if failure.kind == "timeout" else "abort();"
        return fatal if number == failure.call else ""
    lines = [f"arrays[{number}] = out;"] * (call.name in ("glFeedbackBuffer", "glSelectBuffer"))
    for array, words in observation.contents.get(number, {}).items():
        listed = ", ".join(f"{word}u" for word in [*words.tolist(), 0])
        lines.append(f"memcpy(arrays[{array}], (unsigned[]){{{listed}}}, {4 * len(words)});")
    for write in observation.writes:
        if write.until == number and write.outside is not None:
            lines.append(f"arrays[{write.array}][{write.outside}] = 0;")
    value = observation.returned.get(number)
    if call.name in ("glRenderMode", "glGetError"):
        lines.append(f"return {value};")
    elif call.name == "glGetPointerv":
        pointer = {None: "0", FOREIGN_POINTER: "&call"}.get(value, f"arrays[{value}]")
        lines.append(f"*(void **)out = {pointer};")
    elif call.name == "glReadPixels":
        lines.append(f"*(char *)out = {int(not value.uniform)};")
    elif value is not None:
        lines.append(f"*({_QUERIES[call.name[5:-1]]} *)out = {value};")
    return " ".join(lines)


class OtherCorrectDriver(ReferenceDriver):
    """Takes the other legal choices: triangles, backwards, from another vertex; another error."""

    def choose_error(self, codes):
        return max(codes)

    def output(self, finished):
        if not isinstance(finished, FeedbackPass):
            return super().output(finished)
        blocks = []
        with np.errstate(all="ignore"):
            for token, vertices in rendering.blocks_of_pass(finished):
                if token != gl.POLYGON_TOKEN:
                    blocks.append(Block(token, vertices))
                    continue
                turned = np.roll(vertices, 1, 0)
                fan = range(len(turned) - 2, 0, -1)
                blocks += [Block(token, turned[[i, i + 1, 0]]) for i in fan]
        values = grammar.serialize(blocks)
        return values.view(np.uint32), len(values)


def assert_passes_on_correct_drivers(program, stream, capabilities, folder):
    for driver in (ReferenceDriver(capabilities), OtherCorrectDriver(capabilities)):
        ran = run_on_stub(program, stream, driver.run(stream), folder)
        assert (ran.returncode, ran.stdout.splitlines()[-1:]) == (0, ["PASS"]), ran.stdout
