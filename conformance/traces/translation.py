"""From a traced call to the model's calls, or to a gap."""

import re
import struct
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from conformance.traces import arguments, limits
from conformance.traces.arguments import Lacking
from conformance.traces.dump import TracedCall
from conformance.traces.gaps import Gap, Reach
from conformance.traces.recording import Recording
from reference.api import enums
from reference.api.commands import COMMANDS, INERT, VERTEX_RULES
from reference.pipeline import assembly
from reference.stream import Call, call, inputs_of
from reference.text.words import implied_type

_OUTPUT_ARRAYS = ("glFeedbackBuffer", "glSelectBuffer")
_CODES = {"float": "f", "double": "d"}
_REAL = r"(-?\d{1,9}(?:\.\d{0,30})?(?:e-\d\d)?)"  # it cannot overflow
_BRACKETS = {
    ("glEnd", ""): call("glEnd"),
    **{
        ("glBegin", f"mode = {enums.primitive_name(m)}"): call("glBegin", m) for m in assembly.MODES
    },
}


@dataclass
class Source:
    """A traced call, with what is needed to make sense of it."""

    traced: TracedCall
    name: str  # without an extension's suffix
    folder: Path  # of the blobs
    recording: Recording

    def words(self, count: int) -> list[str]:
        if self.traced.shortened and self.name not in _OUTPUT_ARRAYS:
            raise ValueError(f"the call is over the limit of {limits.MAX_CALL_TEXT:,} characters")
        text = self.traced.arguments
        if self.name in _OUTPUT_ARRAYS:
            text = text.partition("{")[0]
        words = arguments.split_arguments(text)
        if len(words) > count and self.name != self.traced.name:
            raise Lacking("the model lacks this call")  # an extension with other parameters
        if len(words) != count:
            raise ValueError(f"expected {count} arguments, not {len(words)}")
        return words

    def gap(self, reason: str, reach: Reach) -> Gap:
        return Gap(self.traced.number, self.traced.name[:60], reason, reach)


Rewrite = Callable[[Source], list[Call]]


@cache
def _form_of(name: str) -> tuple[re.Pattern[str], struct.Struct] | None:
    """For a command that gives one value of a vertex in floats or doubles."""
    command = COMMANDS.get(name)
    if not command or command.rule not in VERTEX_RULES or command.component not in _CODES:
        return None
    first = command.parameters[0]
    count = first.length or len(command.parameters)
    pattern = ", ".join([_REAL if first.is_array else r"\w+ = " + _REAL] * count)
    pattern = r"\w+ = \{" + pattern + r"\}" if first.is_array else pattern
    return re.compile(pattern, re.ASCII), struct.Struct(_CODES[command.component] * count)


@lru_cache(maxsize=4096)  # a mesh gives each vertex several times
def plain_call(name: str, text: str) -> Call | None:
    """What ``as_declared`` gives, several times as fast, for a call with a form."""
    form = _form_of(name)
    if not form or not (match := form[0].fullmatch(text)):
        return _BRACKETS.get((name, text))
    values = form[1].unpack(form[1].pack(*map(float, match.groups())))
    return Call(sys.intern(name), (values,) if name[-1] == "v" else values)


def as_declared(source: Source) -> list[Call]:
    """The same call in the model. Raise Lacking if there is none, ValueError if it is corrupt."""
    command = COMMANDS.get(source.name)
    if command is None or command.rule == INERT:
        raise Lacking("the model lacks this call")
    values: list[Any] = []
    words = source.words(len(command.parameters))
    for parameter, word in zip(inputs_of(command), words, strict=False):
        if parameter.type == "data":
            dtype = implied_type(command, values) or "uint8"
            values.append(arguments.pointer(word, source.folder, dtype))
        elif parameter.is_array:
            values.append([arguments.number(item) for item in arguments.items(word)])
        elif parameter.type == "bitfield":
            values.append(arguments.integer(word) & 0xFFFFFFFF)
        else:
            values.append(arguments.number(word))
    return [call(source.name, *values)]
