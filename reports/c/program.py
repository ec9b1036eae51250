"""Printing a stream and its checks as a C program that needs nothing of ours."""

import re
import textwrap
from collections.abc import Sequence
from functools import cache
from pathlib import PurePath

import jinja2

from reference.api import enums
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH
from reference.stream import Stream
from reports.c import checks as c
from reports.c.calls import entry_point, is_in_every_library
from reports.c.statements import Statements
from reports.results import DriverInfo
from reports.text import shell

NATIVE = "native"  # the system's own way to a context: EGL, WGL or CGL
# For each kind of context, what to link with on Linux, Windows and macOS.
_LIBRARIES = {
    NATIVE: ("-lEGL -lGL", "-lopengl32 -lgdi32", "-framework GLUT -framework OpenGL"),
    "glfw": ("-lglfw -lGL", "-lglfw3 -lopengl32 -lgdi32", "-lglfw -framework OpenGL"),
    "osmesa": ("-lOSMesa", "-losmesa", "-lOSMesa"),
    "adapter": ("", "", ""),
}
_SYSTEMS = {"Linux": "Linux", shell.WINDOWS: "Windows", "Darwin": "macOS"}
_CONSTANT = re.compile(r"\bGL_\w+")
_CONSTANTS = enums.VALUES
_AFTER_1_1 = {name for v, each in enums.FURTHER.items() if v > "1.1" for name in each}
_FIRST_NEWER = 0x8000  # Windows has the header of OpenGL 1.1, which has nearly none from here on
_CALLED = re.compile(r"\b(gl[A-Z]\w+)\(")
_HEADERS = {
    "math.h": "fabs|INFINITY|NAN",
    "stddef.h": "ptrdiff_t",
    "stdio.h": "puts",
    "stdlib.h": "malloc|calloc|exit|_Exit",
    "string.h": "memcmp|memcpy|strcmp",
}
_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


def print_program(
    stream: Stream,
    checks: Sequence[c.Check],
    driver: DriverInfo,
    paragraphs: Sequence[str],
    guarded: bool = False,
) -> str:
    """``guarded`` asks for arrays in which what was never written can be told."""
    context = driver.context if driver.context in _LIBRARIES else NATIVE
    statements = Statements(stream, checks, guarded)
    printer, calls = statements.calls, statements.of_calls()
    declared, allocating = printer.output_arrays(statements.is_guarded)
    viewport = f"glViewport(0, 0, {WINDOW_WIDTH}, {WINDOW_HEIGHT});"
    functions = {
        "draw": [*(line for lines in printer.variables.values() for line in lines), *calls],
        "main": [*allocating, viewport, "draw();", *statements.at_the_end],
        **{f"after_call_{n + 1}": lines for n, lines in sorted(statements.between_calls.items())},
    }
    code = _STRING.sub("", "\n".join(line for lines in functions.values() for line in lines))
    loading = {name: _with_entry_points(lines, driver) for name, lines in functions.items()}
    declared += [*statements.shared.values(), *printer.constants]
    declared += [f"static void {name}(void);" for name in list(functions)[2:]]
    seen = f"Seen on: {driver.renderer}, {driver.version}"
    build, run = _commands(driver, context)
    is_fatal, words = isinstance(checks[0], c.Survives), set(re.findall(r"\w+", code))
    text = _template().render(
        head=[line for text in (*paragraphs, seen) for line in textwrap.wrap(_comment(text), 110)],
        build=_comment(build),
        run=_comment(run),
        elsewhere=_other_systems(driver, context),
        headers=["HEADERS"],
        newer=_newer_constants(code),
        context=context,
        driver=driver,
        width=WINDOW_WIDTH,
        height=WINDOW_HEIGHT,
        has={type(check).__name__ for check in checks},
        fatal=is_fatal,
        cannot="NO_CONTEXT" if is_fatal else 2,
        loads=loading != functions,
        used=words | ({"new_array"} if "copy_of" in words else set()),
        words=words | ({"UNWRITTEN"} if statements.is_guarded else set()),
        declarations=declared,
        calls=loading.pop("draw"),
        checks=loading.pop("main"),
        between_calls=loading,
    )
    head, _, body = text.partition("*/\n#include <HEADERS>\n")
    needed = (name for name, users in _HEADERS.items() if re.search(rf"\b({users})\b", body))
    return head + "*/\n" + "".join(f"#include <{name}>\n" for name in needed) + body


def _with_entry_points(lines: list[str], driver: DriverInfo) -> list[str]:
    """A library under test may rename its entry points, or leave them to another library."""
    called = dict.fromkeys(_CALLED.findall(_STRING.sub("", "\n".join(lines))))
    loaded = (name for name in called if driver.library or not is_in_every_library(name))
    return [*map(entry_point, loaded), *lines]


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reports.c"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("reproducer.c.j2")


def _comment(text: str) -> str:
    """Text that can neither end a comment, nor start one, nor join lines by a trigraph."""
    plain = re.sub(r"[^ -~]", lambda match: ascii(match[0])[1:-1], text[:2000])
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", plain)


def _commands(driver: DriverInfo, context: str) -> tuple[str, str]:
    system = driver.system if driver.system in _SYSTEMS else "Linux"
    libraries = _LIBRARIES[context][list(_SYSTEMS).index(system)]
    environment, library = dict(driver.environment), driver.library
    if library and system == shell.WINDOWS:
        libraries = f"{shell.joined([library], system)} {libraries}".strip()
    elif library and context == "glfw":
        environment["LD_PRELOAD"] = library
    elif library and (folder := PurePath(library).parent).name:
        libraries = shell.joined([library, f"-Wl,-rpath,{folder}"], system)
    elif library:
        libraries = shell.joined([f"-l:{library}"], system)
    compiler = "gcc" if system == shell.WINDOWS else "cc"
    run = " ".join([*shell.settings(environment, system), "./reproducer"])
    return f"{compiler} reproducer.c -o reproducer {libraries}", run


def _other_systems(driver: DriverInfo, context: str) -> str:
    linked = zip(_SYSTEMS, _LIBRARIES[context], strict=True)
    others = (f"{_SYSTEMS[s]} {flags}" for s, flags in linked if s != (driver.system or "Linux"))
    return "" if driver.library else f" Elsewhere: {'; '.join(others)}"


def _newer_constants(code: str) -> dict[str, str]:
    names = dict.fromkeys(_CONSTANT.findall(_STRING.sub("", code)))
    is_newer = re.compile("GL_(CLIP_DISTANCE|HALF_FLOAT|INVALID_FRAMEBUFFER)").match
    return {
        name: f"0x{_CONSTANTS[name]:04X}"
        for name in names
        if name in _CONSTANTS
        and (_CONSTANTS[name] >= _FIRST_NEWER or is_newer(name) or name in _AFTER_1_1)
    }
