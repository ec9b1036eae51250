"""Printing a stream and its checks as a C program that needs nothing of ours."""

import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import PurePath

import jinja2

from reference import enums, gl
from reference.calls_format import format_call, format_number
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH
from reference.stream import Stream
from reports import c_checks as c
from reports import shell
from reports.c_calls import CallPrinter, c_string, entry_point, is_in_every_library
from reports.results import DriverInfo

NATIVE = "native"  # the system's own way to a context: EGL, WGL or CGL
# For each kind of context, what to link with on Linux, Windows and macOS.
_LIBRARIES = {
    NATIVE: ("-lEGL -lGL", "-lopengl32 -lgdi32", "-framework OpenGL"),
    "glfw": ("-lglfw -lGL", "-lglfw3 -lopengl32 -lgdi32", "-lglfw -framework OpenGL"),
    "osmesa": ("-lOSMesa", "-losmesa", "-lOSMesa"),
    "adapter": ("", "", ""),
}
_SYSTEMS = {"Linux": "Linux", shell.WINDOWS: "Windows", "Darwin": "macOS"}
_CONSTANT = re.compile(r"\bGL_\w+")
_CONSTANTS = enums.VALUES
_AFTER_1_1 = {name for v, each in enums.FURTHER.items() if v > "1.1" for name in each}
_FIRST_NEWER = 0x8000  # Windows has the header of OpenGL 1.1, which has nearly none from here on
_CALLED = re.compile(r"(?<![\w\"])([a-z]\w+)\(")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


def print_program(
    stream: Stream, checks: Sequence[c.Check], driver: DriverInfo, paragraphs: Sequence[str]
) -> str:
    context = driver.context if driver.context in _LIBRARIES else NATIVE
    body = _Body(stream, checks)
    statements = body.statements()
    setup = [line for lines in body.calls.variables.values() for line in lines]
    setup.append(f"glViewport(0, 0, {WINDOW_WIDTH}, {WINDOW_HEIGHT});")
    used = dict.fromkeys(_CALLED.findall(_STRING.sub("", "\n".join(setup + statements))))
    # A library under test may rename its entry points, or leave them to another library.
    loaded = [
        name
        for name in used
        if name.startswith("gl") and (driver.library or not is_in_every_library(name))
    ]
    seen = f"Seen on: {driver.vendor}, {driver.renderer}, {driver.version}"
    build, run = _commands(driver, context)
    return _template().render(
        paragraphs=[textwrap.wrap(_comment(text), 96) for text in (*paragraphs, seen)],
        build=_comment(build),
        elsewhere=_other_systems(driver, context),
        newer=_newer_constants("\n".join(setup + statements)),
        run=_comment(run),
        context=context,
        driver=driver,
        width=WINDOW_WIDTH,
        height=WINDOW_HEIGHT,
        used=used,
        has={type(check).__name__ for check in checks},
        feedback=next((check for check in checks if isinstance(check, c.FeedbackParses)), None),
        most_names=max(
            [
                len(row.names)
                for each in checks
                if isinstance(each, c.HitsAmong)
                for row in each.rows
            ]
            + [1]
        ),
        constants=body.calls.constants,
        entry_points=[entry_point(name) for name in loaded],
        setup=setup,
        statements=statements,
    )


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reports"),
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
    return "" if driver.library else "; ".join(others)


def _newer_constants(code: str) -> dict[str, str]:
    names = dict.fromkeys(_CONSTANT.findall(_STRING.sub("", code)))
    is_newer = re.compile("GL_(CLIP_DISTANCE|HALF_FLOAT|INVALID_FRAMEBUFFER)").match
    return {
        name: f"0x{_CONSTANTS[name]:04X}"
        for name in names
        if name in _CONSTANTS
        and (_CONSTANTS[name] >= _FIRST_NEWER or is_newer(name) or name in _AFTER_1_1)
    }


def _number(value: float) -> str:
    return format_number(float(value), "float64")


def _row(row: Iterable[c.Near]) -> str:
    pairs = (
        "{0, INFINITY}" if math.isinf(error) else f"{{{_number(value)}, {_number(error)}}}"
        for value, error in row
    )
    return "{" + ", ".join(pairs) + "}"


def _hit(row: c.HitRow) -> str:
    lists = (", ".join(f"{word}u" for word in words or (0,)) for words in row)
    return f"{{{len(row.names)}, {', '.join(f'{{{each}}}' for each in lists)}}}"


def _one_of(what: str, value: str, names: Sequence[str]) -> str:
    wanted = c_string(" or ".join(names))
    permitted = f"{len(names)}, (double[]){{{', '.join(names)}}}"
    return f"expect_one_of({c_string(what)}, {value}, {wanted},\n              {permitted});"


class _Body:
    """The statements of the program: the calls, each followed by its checks."""

    def __init__(self, stream: Stream, checks: Sequence[c.Check]) -> None:
        self.stream, self.calls = stream, CallPrinter(stream)
        self.following: dict[int, list[str]] = defaultdict(list)
        self.kept: set[int] = set()  # the calls whose results are wanted
        self.logs_errors = any(isinstance(k, c.ErrorComes | c.NotTheRecordedErrors) for k in checks)
        self.names: tuple[str, ...] = ()
        for check in checks:
            lines = self._check(check)
            self.following[check.after] += lines

    def statements(self) -> list[str]:
        lines = []
        for number, made in enumerate(self.stream):
            text = self.calls.expression(number)
            if number in self.kept:
                kind = "GLenum" if made.name == "glGetError" else "GLint"
                text = f"{kind} result{number + 1} = {text}"
            elif made.name == "glGetError" and self.logs_errors:
                text = f"log_error({text})"
            lines += [f"{text};", *self.following.get(number, ())]
        return lines + self.following[len(self.stream)]

    def _returned(self, number: int) -> str:
        if self.stream[number].name not in ("glRenderMode", "glGetError"):
            return f"{self.calls.result_of(number)}[0]"
        self.kept.add(number)
        return f"result{number + 1}"

    def _array(self, array: int) -> str:
        if array not in self.calls.arrays:  # a driver has entered a mode that was never given one
            return "NULL, 0"
        return f"{self.calls.arrays[array]}, {self.calls.size_of(array)}"

    def _copy(self, array: int, after: int) -> str:
        name = f"copy{after + 1}"
        self.following[after].append(f"void *{name} = copy_of({self._array(array)});")
        return name

    def _check(self, check: c.Check) -> list[str]:
        drain = "while (log_error(glGetError())) {}"
        match check:
            case c.Survives():
                return [
                    "glGetError();",
                    "glEnd(); /* in case a primitive is open */",
                    "close_context();",
                ]
            case c.ErrorIs(after, codes, skipped):
                value = self._returned(after) if after < len(self.stream) else "glGetError()"
                names = [enums.error_name(code) for code in codes]
                return [*["glGetError();"] * skipped, _one_of("glGetError()", value, names)]
            case c.ErrorComes(_, raised, codes):
                self.following[raised].append(
                    "error_count = 0; /* that call's error must be kept */"
                )
                names = [enums.error_name(code) for code in codes]
                times = " + ".join(f"times_logged({name})" for name in names)
                what = c_string(f"times that {' or '.join(names)} is read")
                return [drain, f"expect_between({what}, {times}, 1, INFINITY);"]
            case c.NotTheRecordedErrors(_, codes):
                listed = ", ".join(map(enums.error_name, codes))
                return [drain, f"expect_other_errors({len(codes)}, (GLenum[]){{{listed}}});"]
            case c.ValueIs(after, values):
                return [self._value(after, values)]
            case c.SamePixels(after, first, count, size):
                one, two = self.calls.result_of(first), self.calls.result_of(after)
                return [f"expect_same_pixels({one}, {two}, sizeof {one}, {count}, {size});"]
            case c.GuardsIntact(_, array):
                return [f"expect_guards({self._array(array)});"]
            case c.Unchanged(_, array, since):
                return [f"expect_unchanged({self._copy(array, since)}, {self._array(array)});"]
            case c.SameStart(_, short, short_array, whole, whole_array):
                cut = f"{self._copy(short_array, short)}, {self._returned(short)}"
                full = f"{self._copy(whole_array, whole)}, {self._returned(whole)}"
                return [f"expect_same_start({cut}, {self.calls.size_of(short_array)}, {full});"]
            case c.ResultIn(after, limits, may_overflow):
                low, high = limits or (-1, -1)
                value = self._returned(after)
                line = (
                    f'expect_between("glRenderMode()", {value}, {_number(low)}, {_number(high)});'
                )
                return [
                    f"if ({value} != -1) /* it may overflow */\n    {line}"
                    if limits and may_overflow
                    else line
                ]
            case c.HitsAmong(after, array, rows, record):
                table = "".join(f"    {_hit(row)},\n" for row in rows)
                arguments = f"{self._array(array)}, {self._returned(after)}, permitted, {len(rows)}"
                return [
                    f"static const Hit permitted[] = {{\n{table}}};",
                    f"expect_hits({arguments}, {'EVERY' if record < 0 else record});",
                ]
            case c.NotTheRecordedOutput(after, array, result, length, checksum):
                got = f"{self.calls.arrays.get(array, 'NULL')}, {self._returned(after)}"
                return [f"expect_other_output({got}, {result}, {length}, {checksum:#x}u);"]
        return self._record_check(check)

    def _value(self, after: int, values: tuple[int | None, ...]) -> str:
        made, got = self.stream[after], self._returned(after)
        what = format_call(made).replace(", result", "")
        if made.name == "glGetPointerv":
            names = ["NULL" if value is None else self.calls.arrays[value] for value in values]
            return f"expect_pointer({c_string(what)}, {got}, {names[0]}, {names[-1]});"
        is_enum = made.name != "glGetBooleanv" and made.args[:1] in (
            (gl.RENDER_MODE,),
            (gl.FEEDBACK_BUFFER_TYPE,),
        )
        return _one_of(what, got, [enums.name_of(v or 0) if is_enum else str(v) for v in values])

    def _record_check(self, check: c.Check) -> list[str]:
        match check:
            case c.FeedbackParses(after, array, names, example):
                self.names = names
                heading = f"One permitted output, with vertices as ({' '.join(names)}):"
                lines = [heading, *(f"  {line}" for line in example or ("no records",))]
                text = "\n       ".join(c_string(line + "\n") for line in lines)
                return [
                    f"printf({text});",
                    f"parse({self._array(array)}, {self._returned(after)});",
                ]
            case c.TokenCount(tokens=tokens):
                named = [enums.name_of(token) for token in tokens]
                total = " + ".join(f"count_records({name})" for name in named)
                return [self._tally(check, f"records with {' or '.join(named)}", total)]
            case c.VertexCount(place=place, column=column):
                labels = (*self.names[:2], *self.names[column:])
                where = ", ".join(f"{n} = {p.value:g}" for n, p in zip(labels, place, strict=False))
                total = f"count_vertices(place, {len(place)}, {column})"
                declaration = f"static const Near place[] = {_row(place)};"
                return [declaration, self._tally(check, f"vertices with {where}", total)]
            case c.Area(turn=turn):
                which = {0: "all", 1: "anticlockwise", -1: "clockwise"}[turn]
                return [self._tally(check, f"area of {which} polygons", f"area({turn})")]
            case c.TokenAt(_, record, tokens):
                named = [enums.name_of(token) for token in tokens]
                line = _one_of(f"token of record {record}", f"records[{record}].token", named)
                return [f"if (record_count > {record})\n{textwrap.indent(line, '    ')}"]
            case c.MarkerIs(_, number, value):
                return [f"expect_marker({number}, {format_number(value)});"]
            case c.VerticesAmong(_, rows, column, record, corner):
                count = len(rows[0])
                heading = ", ".join((*self.names[:2], *self.names[column:])[:count])
                table = "".join(f"    {_row(row)},\n" for row in rows)
                where = ", ".join("EVERY" if each < 0 else str(each) for each in (record, corner))
                return [
                    f"static const Near permitted[][6] = {{ /* {heading} */\n{table}}};",
                    f"expect_vertices(permitted, {len(rows)}, {count}, {column}, {where});",
                ]
        raise TypeError(f"no C for {check!r}")

    def _tally(self, check: c.Tally, what: str, total: str) -> str:
        low, high = map(_number, check.limits)
        if check.may_overflow and check.limits[0]:
            low = f"{self._returned(check.after)} < 0 ? 0 : {low}"
        return f"expect_between({c_string(what)},\n               {total}, {low}, {high});"
