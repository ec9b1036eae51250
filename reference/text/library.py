"""The functions that pasted text may call. A call of one is recorded, and never made."""

import contextlib
import itertools
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reference.api.commands import COMMANDS, OUTPUTS, SCALARS, Command, Parameter
from reference.api.enums import VALUES
from reference.capabilities import Capabilities
from reference.errors import Refused
from reference.machine.interpreter import Interpreter
from reference.state.variables import State
from reference.stream import Call, Data, call, convert_scalar
from reference.text import glu, values
from reference.text.values import Memory, Pointer, Unknown
from reference.text.words import TRACE_IT, excerpt, implied_type, suggestion

FIRST_MADE_NAME = 1000  # far from those that a file may give by hand
_OUTPUTS = (*OUTPUTS, "scratch")
_QUERIES = {  # those that the model can answer, with their fields of the state
    VALUES["GL_VIEWPORT"]: "viewport",
    VALUES["GL_DEPTH_RANGE"]: "depth_range",
    VALUES["GL_MODELVIEW_MATRIX"]: "modelview",
    VALUES["GL_PROJECTION_MATRIX"]: "projection",
    VALUES["GL_TEXTURE_MATRIX"]: "texture_matrix",
}


@dataclass
class Transcript:
    """The calls of one stream, as far as they have been read."""

    calls: list[Call] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    remarks: list[tuple[int, str]] = field(default_factory=list)  # each with its line


def spelled(name: str, count: int, has_array: bool) -> str:
    """The core command that an extension's name, or PyOpenGL's short one, stands for."""
    core = re.sub("(ARB|EXT)$", "", name)
    suffixes = ("", "fv", f"{count}dv", f"{count}fv") if has_array else ("", "d", "f", f"{count}d")
    return next((core + each for each in suffixes if core + each in COMMANDS), name)


def output_of(name: str) -> int | None:
    """The place of the parameter that the driver writes through."""
    command = COMMANDS.get(spelled(name, 0, False))
    kinds = [each.type in _OUTPUTS for each in command.parameters] if command else []
    return kinds.index(True) if any(kinds) else None


class Library:
    def __init__(self, transcript: Transcript) -> None:
        self.transcript, self.line = transcript, 0
        self.next_name = FIRST_MADE_NAME
        self.model, self.followed = Interpreter(Capabilities(version=(4, 6))), 0

    def call(self, name: str, args: list[Any], line: int) -> Any:
        self.line = line
        if name in ("malloc", "calloc") and len(args) == 1 + (name == "calloc"):
            size = int(np.prod([values.whole(each) for each in args], dtype=object))
            return Pointer(Memory("the allocated array", None, size, 0 if args[1:] else None))
        if name == "free":
            return Unknown("free gives no value")
        if name in glu.PARAMETERS:
            self._add(*self._of_glu(name, args))
            return Unknown(f"{name} gives no value")
        is_array = bool(args) and isinstance(args[-1], Pointer)
        count = args[-1].room if is_array else len(args)
        if command := COMMANDS.get(spelled(name, count, is_array)):
            return self._of_gl(command, args)
        if close := suggestion(name, [*COMMANDS, *glu.PARAMETERS]) * (name[:2] == "gl"):
            raise ValueError(f"unknown call {excerpt(name)}{close}")
        raise ValueError(f"unknown function {excerpt(name)}: {TRACE_IT}")

    def _add(self, *calls: Call) -> None:
        self.transcript.calls += calls
        self.transcript.lines += [self.line] * len(calls)

    def _state(self) -> State:
        for made in self.transcript.calls[self.followed :]:
            with np.errstate(all="ignore"), contextlib.suppress(Refused):  # replaying reports it
                self.model.issue(made)
        self.followed = len(self.transcript.calls)
        return self.model.state

    def _of_glu(self, name: str, args: list[Any]) -> list[Call]:
        names = glu.PARAMETERS[name].split()
        if name == "gluPickMatrix" and len(args) == 4:
            args = [*args, values.listed(list(self._state().viewport))]
        if len(args) != len(names):
            raise ValueError(f"{name} takes {len(names)} arguments ({', '.join(names)})")
        numbers = [convert_scalar(values.number(each), "float64") for each in args[:4]]
        if name == "gluPickMatrix":
            view = _array(args[4])[:4]
            if len(view) < 4:
                raise ValueError("a viewport has four values")
            return glu.pick_matrix(numbers[0], numbers[1], numbers[2], numbers[3], view)
        if name == "gluLookAt":
            with np.errstate(all="ignore"):
                return glu.look_at(*map(values.number, args))
        return (glu.ortho_2d if name == "gluOrtho2D" else glu.perspective)(*numbers)

    def _of_gl(self, command: Command, args: list[Any]) -> Any:
        parameters, name = command.parameters, command.name
        has_output = bool(parameters) and parameters[-1].type in _OUTPUTS
        if is_returned := has_output and len(args) == len(parameters) - 1:  # as PyOpenGL has it
            args = [*args, Pointer(Memory(f"the result of {name}", None, 2**31))]
        if len(args) != len(parameters):
            names = ", ".join(each.name for each in parameters)
            raise ValueError(f"{name} takes {len(parameters)} arguments ({names})")
        given: list[Any] = []
        for parameter, value in zip(parameters, args, strict=True):
            try:
                given += (
                    [] if parameter.type in OUTPUTS else [_input(command, parameter, value, given)]
                )
            except ValueError as error:
                raise ValueError(f"{name}, argument '{parameter.name}': {error}") from None
        made = call(name, *given)
        written = self._written(made, args[-1]) if has_output else []
        self._add(made)
        if name == "glGenLists":
            return self._new_names(max(made.args[0], 1)).start
        if is_returned and written:
            return (
                written[0]
                if name.startswith("glGen") and not written[1:]
                else values.listed(written)
            )
        return Unknown(f"the result of {name} is known only to the driver: {TRACE_IT}")

    def _new_names(self, count: int) -> range:
        self.next_name += count
        return range(self.next_name - count, self.next_name)

    def _written(self, made: Call, output: Any) -> list[Any]:
        """Fill an output with what is known of it."""
        is_pass_array = made.command.parameters[-1].type == "buffer"
        if not isinstance(output, Pointer):
            if is_pass_array and output == 0 and made.args[0] <= 0:
                return []
            what = "NULL has no room" if output == 0 else "expected the output array"
            raise ValueError(f"{made.name}: {what}; declare an array, or write 'buffer'")
        memory, written = output.memory, []
        room = output.room if memory.dtype else output.room // 4
        if is_pass_array and made.args[0] > room:
            remark = (
                f"{made.name} is given the size {made.args[0]:,}, but '{memory.name}' holds only"
            )
            self.transcript.remarks.append((self.line, f"{remark} {room:,} values."))
        if re.match("gl(Gen|Create)[A-Z]", made.name):
            written = list(self._new_names(min(max(made.args[-2], 0), 4096)))
        elif re.fullmatch("glGet(Integer|Float|Double)v", made.name) and made.args[0] in _QUERIES:
            value = getattr(self._state(), _QUERIES[made.args[0]])
            written = list(value) if isinstance(value, tuple) else value.value.T.ravel().tolist()
        if not written:
            memory.cells.clear()
            memory.rest = Unknown(
                f"what {made.name} writes is known only to the driver: {TRACE_IT}"
            )
        for index, each in zip(itertools.count(output.offset), written):
            memory.cells[memory.checked(index)] = values.converted(each, memory.dtype)
        return written


def _array(value: Any) -> list[Any]:
    if not isinstance(values.known(value), Pointer):
        raise ValueError("expected an array")
    return list(value.values())


def _scalar(value: Any, dtype: str) -> Any:
    """C passes -1 for an unsigned number as the greatest."""
    wraps = dtype == "uint32" and isinstance(value, int) and -(2**31) <= value < 0
    return convert_scalar(value + 2**32 if wraps else values.number(value), dtype)


def _input(command: Command, parameter: Parameter, value: Any, earlier: list[Any]) -> Any:
    if parameter.type == "scratch":
        return None
    if parameter.type in ("data", "null") and not isinstance(values.known(value), Pointer):
        return value
    if parameter.type == "null":
        raise ValueError("expected NULL")
    if parameter.type != "data":
        dtype = SCALARS[parameter.type]
        return (
            [_scalar(e, dtype) for e in _array(value)]
            if parameter.is_array
            else _scalar(value, dtype)
        )
    kind = value.memory.dtype or implied_type(command, earlier)
    if kind is None:
        raise ValueError("give the array a type, as in (GLfloat[]){1, 2}")
    value.memory.is_lent |= command.name.endswith(("Pointer", "InterleavedArrays"))
    return Data([_scalar(each, kind) for each in value.values()], kind)
