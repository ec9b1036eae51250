"""The statements of a reproducer: its calls, and the checks that follow each."""

from collections import defaultdict
from collections.abc import Sequence

from reference import gl
from reference.api import enums
from reference.api.commands import KEEP_ADDRESS
from reference.calls_format import format_call
from reference.stream import Stream
from reports.c import checks as c
from reports.c import records as c_records
from reports.c.calls import CallPrinter
from reports.c.records import Array, between, indented, number, one_of, report

_DRAIN = "while (log_error(glGetError())) {}"
# These look at what a driver did not write, or should not have.
_NEED_GUARDS = (c.GuardsIntact, c.Unchanged, c.SameStart, c.NotTheRecordedOutput, c.Survives)


class Statements:
    def __init__(self, stream: Stream, checks: Sequence[c.Check], guarded: bool) -> None:
        self.stream, self.calls = stream, CallPrinter(stream)
        self.following: dict[int, list[str]] = defaultdict(list)
        self.shared: dict[str, str] = {}  # the declaration of each variable that checks read
        self.logs_errors = any(isinstance(k, c.ErrorComes | c.NotTheRecordedErrors) for k in checks)
        parses = next((each for each in checks if isinstance(each, c.FeedbackParses)), None)
        self.parses = parses
        self.is_guarded = guarded or any(isinstance(each, _NEED_GUARDS) for each in checks)
        self.is_guarded |= any(each.name == KEEP_ADDRESS for each in stream)
        self.is_guarded |= bool(parses and not parses.is_well_formed)
        for number_, made in enumerate(stream):
            if made.name == "glGetError" and self.logs_errors:
                self.following[number_].append(f"log_error({self._returned(number_)});")
        for check in checks:
            lines = self._check(check)
            self.following[check.after] += lines

    def of_calls(self) -> list[str]:
        """Checks between them are functions, so that the calls stand together."""
        lines = []
        for place in range(len(self.stream)):
            kept = f"result{place + 1} = " * (place in self._kept)
            lines.append(f"{kept}{self.calls.expression(place)};")
            lines += [f"after_call_{place + 1}();"] * (place in self.between_calls)
        return lines

    @property
    def _kept(self) -> set[int]:
        return {int(name[6:]) - 1 for name in self.shared if name.startswith("result")}

    @property
    def between_calls(self) -> dict[int, list[str]]:
        last = len(self.stream) - 1
        return {place: lines for place, lines in self.following.items() if lines and place < last}

    @property
    def at_the_end(self) -> list[str]:
        return self.following[len(self.stream) - 1] + self.following[len(self.stream)]

    def _returned(self, place: int) -> str:
        made, name = self.stream[place], f"result{place + 1}"
        if made.name not in ("glRenderMode", "glGetError"):
            return f"{self.calls.result_of(place)}[0]"
        self.shared[name] = f"static {'GLenum' if made.name == 'glGetError' else 'GLint'} {name};"
        return name

    def _array(self, array: int) -> str:
        return f"{self.calls.arrays.get(array, 'NULL')}, {self._size(array)}"

    def _size(self, array: int) -> int:
        """A driver may have entered a mode that was never given an array."""
        return self.calls.size_of(array) if array in self.calls.arrays else 0

    def _output(self, array: int, end: int) -> Array:
        return Array(self.calls.arrays.get(array, "NULL"), self._size(array), self._returned(end))

    def _copy(self, array: int, after: int) -> str:
        name = f"copy{after + 1}"
        self.shared[name] = f"static void *{name};"
        self.following[after].append(f"{name} = copy_of({self._array(array)});")
        return name

    def _check(self, check: c.Check) -> list[str]:
        match check:
            case c.Survives():
                return ["glGetError();", "glEnd(); /* in case a primitive is open */"]
            case c.ErrorIs(after, codes, skipped):
                names = [enums.error_name(code) for code in codes]
                if after < len(self.stream):
                    return [one_of("glGetError()", self._returned(after), names)]
                reading = [*["glGetError();"] * skipped, "GLenum error = glGetError();"]
                return [*reading, one_of("glGetError()", "error", names)]
            case c.ErrorComes(_, raised, codes):
                self.following[raised].append(
                    "error_count = 0; /* that call's error must be kept */"
                )
                names = [enums.error_name(code) for code in codes]
                times = " + ".join(f"times_logged({name})" for name in names)
                what = f"times that {' or '.join(names)} is read"
                return [_DRAIN, f"int times = {times};", between(what, "times", "1", "INFINITY")]
            case c.NotTheRecordedErrors(_, codes):
                listed = ", ".join(map(enums.error_name, codes))
                return [_DRAIN, f"expect_other_errors({len(codes)}, (GLenum[]){{{listed}}});"]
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
                return [f"expect_same_start({cut}, {self._size(short_array)}, {full});"]
            case c.ResultIn(after, limits, may_overflow):
                value = self._returned(after)
                line = between("glRenderMode()", value, *map(number, limits or (-1, -1)))
                is_free = limits and may_overflow
                return (
                    [f"if ({value} != -1) /* it may overflow */", *indented([line])]
                    if is_free
                    else [line]
                )
            case c.HitsAmong(after, array):
                return c_records.hits_loop(self._output(array, after), check)
            case c.NotTheRecordedOutput(after, array, result, length, checksum):
                got = f"{self.calls.arrays.get(array, 'NULL')}, {self._returned(after)}"
                return [f"expect_other_output({got}, {result}, {length}, {checksum:#x}u);"]
            case c.FeedbackParses(is_well_formed=True):
                return []
        assert self.parses
        own = None if check is self.parses else check
        output = self._output(self.parses.array, check.after)
        return c_records.feedback_loop(output, self.parses.names, own)

    def _value(self, after: int, values: tuple[int | None, ...]) -> str:
        made, got = self.stream[after], self._returned(after)
        what = format_call(made).replace(", result", "")
        if made.name == "glGetPointerv":
            names = ["NULL" if value is None else self.calls.arrays[value] for value in values]
            right = " || ".join(f"{got} == {name}" for name in names)
            return report(right, f"{what}: returned %p, expected %p", got, f"(void *){names[0]}")
        is_enum = made.name != "glGetBooleanv" and made.args[:1] in (
            (gl.RENDER_MODE,),
            (gl.FEEDBACK_BUFFER_TYPE,),
        )
        return one_of(what, got, [enums.name_of(v or 0) if is_enum else str(v) for v in values])
