"""Shrinking a failing stream. It works on any stream: drawn, read from a file, or traced."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from reference import gl
from reference.api.commands import SCALARS
from reference.pipeline import assembly
from reference.stream import Call, Data, Stream, call, inputs_of

_CLOSERS = {
    "glBegin": "glEnd",
    "glPushMatrix": "glPopMatrix",
    "glPushAttrib": "glPopAttrib",
    "glPushClientAttrib": "glPopClientAttrib",
    "glNewList": "glEndList",
}
_OUTPUT = re.compile(
    r"gl(Begin$|Rect|Draw(?!Buffer)|MultiDraw|EvalMesh|Bitmap|CopyPixels|PassThrough)"
)
_SIMPLER_TYPES = (gl.TYPE_2D, gl.TYPE_3D, gl.TYPE_3D_COLOR, gl.TYPE_3D_COLOR_TEXTURE)
_SIMPLER_MODES = (gl.POINTS, gl.LINES, gl.TRIANGLES)


@dataclass
class Reducer:
    """Every step keeps ``still_fails`` true. ``may_go_on`` bounds the effort."""

    stream: Stream
    still_fails: Callable[[Stream], bool]
    may_go_on: Callable[[], bool] = lambda: True
    culprit: int | None = None  # the call that the failure is put down to
    tried: set[int] = field(default_factory=set)
    needed: set[Call] = field(default_factory=set)  # each was once removed alone, in vain

    def reduce(self) -> Stream:
        self.shrink()
        self.round_numbers()
        return self.stream

    def round_numbers(self) -> None:
        self._simplify_calls(_rounder_numbers)

    def shrink(self) -> None:
        self._isolate_culprit()
        before = None
        while before != self.stream and self.may_go_on():
            before = self.stream
            self._remove_chunks(self._units)
            self._remove_chunks(self._empty_brackets)
            self._remove_chunks(lambda: [[i] for i in self._removable()], largest=4)
            self._remove_brackets()
            self._simplify_calls(_simpler_commands)

    def _isolate_culprit(self) -> None:
        """Most failures need one draw and some of the state before it. Try that first."""
        units = self._units()
        own = next((unit for unit in units if self.culprit in unit), None)
        self.culprit = None  # its number will be another
        if own is None:
            return
        after = [unit for unit in units if unit[0] > own[0]]
        is_asked = bool(after) and self.stream[after[0][0]].name == "glGetError"
        later = [i for unit in after[is_asked:] for i in unit]
        if self.attempt(self._without([i for u in units if u[0] < own[0] for i in u] + later)):
            return
        draws = [u for u in units if u[0] < own[0] and _OUTPUT.match(self.stream[u[0]].name)]
        for kept in (0, 1, 4, 16, len(draws)):
            earlier = [i for unit in draws[: max(len(draws) - kept, 0)] for i in unit]
            if self.attempt(self._without(earlier + later)):
                return

    def attempt(self, candidate: Stream) -> bool:
        key = hash(candidate)
        if key in self.tried or candidate == self.stream or not self.may_go_on():
            return False
        self.tried.add(key)
        if self.still_fails(candidate):
            self.stream = candidate
            return True
        return False

    def _without(self, removed: list[int]) -> Stream:
        gone = set(removed)
        return tuple(each for i, each in enumerate(self.stream) if i not in gone)

    def _removable(self) -> list[int]:
        brackets = {*_CLOSERS, *_CLOSERS.values()}
        return [i for i, each in enumerate(self.stream) if each.name not in brackets]

    def _units(self) -> list[list[int]]:
        """Whole primitives and single calls, apart from the frame that nearly every case needs."""
        units: list[list[int]] = []
        inside = False
        frame = {
            *_CLOSERS,
            *_CLOSERS.values(),
            "glRenderMode",
            "glFeedbackBuffer",
            "glSelectBuffer",
        }
        for i, each in enumerate(self.stream):
            if inside:
                units[-1].append(i)
            elif each.name == "glBegin" or each.name not in frame:
                units.append([i])
            inside = each.name == "glBegin" or (inside and each.name != "glEnd")
        return units

    def _empty_brackets(self) -> list[list[int]]:
        """Pairs and passes with only their like inside. A trace is left with thousands of them."""
        pairs, unpaired = [], list[int]()
        for i, each in enumerate(self.stream):
            if unpaired and _closes(each, self.stream[unpaired[-1]]):
                pairs.append([unpaired.pop(), i])
            else:
                unpaired.append(i)
        return pairs

    def _remove_chunks(self, find_units: Callable[[], list[list[int]]], largest: int = 0) -> None:
        units = find_units()
        size = len(units) if not largest or len(units) > 40 else largest
        while size >= 1 and self.may_go_on():
            end = len(units)
            while end > 0 and self.may_go_on():
                start = max(end - size, 0)
                if self._remove([i for unit in units[start:end] for i in unit], end - start):
                    units = find_units()
                end = min(start, len(units))
            size = size - 1 if size <= 4 else size // 2

    def _remove(self, chunk: list[int], units: int) -> bool:
        """A call that cannot go alone seldom can with its neighbours, unless they are vertices."""
        calls = [self.stream[i] for i in chunk]
        if units > 1 and not self.needed.isdisjoint(calls):
            return False
        if self.attempt(self._without(chunk)):
            return True
        if len(calls) == 1 and not calls[0].command.per_vertex and self.stream.count(calls[0]) == 1:
            self.needed.add(calls[0])
        return False

    def _remove_brackets(self) -> None:
        """Drop a pair such as push and pop, keeping what is between; or a whole pass."""
        for i in reversed(range(len(self.stream))):
            name = self.stream[i].name if i < len(self.stream) else ""
            closer = _CLOSERS.get(name, name if name == "glRenderMode" else None)
            later = (
                [j for j in range(i + 1, len(self.stream)) if self.stream[j].name == closer]
                if closer
                else []
            )
            if later and not self.attempt(self._without(list(range(i, later[0] + 1)))):
                self.attempt(self._without([i, later[0]])) or self._inline_list(i, later[0])
            elif not later and name in {*_CLOSERS, *_CLOSERS.values()}:
                self.attempt(self._without([i]))

    def _inline_list(self, start: int, end: int) -> bool:
        if self.stream[start].name != "glNewList":
            return False
        body, invocation = (
            self.stream[start + 1 : end],
            Call("glCallList", self.stream[start].args[:1]),
        )
        rest = self._without(list(range(start, end + 1)))
        return self.attempt(
            tuple(c for each in rest for c in (body if each == invocation else (each,)))
        )

    def _simplify_calls(self, simpler: Callable[[Call], Iterator[Call]]) -> None:
        for i in range(len(self.stream)):
            while self.may_go_on() and any(
                self.attempt((*self.stream[:i], candidate, *self.stream[i + 1 :]))
                for candidate in simpler(self.stream[i])
            ):
                pass


def _closes(closer: Call, opener: Call) -> bool:
    if opener.name == closer.name == "glRenderMode":
        return opener.args != closer.args == (gl.RENDER,)
    return _CLOSERS.get(opener.name) == closer.name


def _with(original: Call, **changes: object) -> Call:
    names = [parameter.name for parameter in inputs_of(original.command)]
    pairs = zip(names, original.args, strict=True)
    return call(original.name, *(changes.get(name, value) for name, value in pairs))


def _simpler_commands(original: Call) -> Iterator[Call]:
    named = dict(zip(original.command.parameters, original.args, strict=False))
    for parameter, value in named.items():
        if parameter.type == "primitive" and value in assembly.MODES:
            yield from (_with(original, mode=mode) for mode in _SIMPLER_MODES if mode < value)
    values = {parameter.name: value for parameter, value in named.items()}
    if original.name == "glFeedbackBuffer":
        yield from (_with(original, type=kind) for kind in _SIMPLER_TYPES if kind < values["type"])
    if original.name in ("glFeedbackBuffer", "glSelectBuffer"):
        yield from (_with(original, size=size) for size in (256, 4096) if size < values["size"])
    count, first = values.get("count"), values.get("first")
    if isinstance(count, int) and count > 1:
        for step in dict.fromkeys((count // 24 * 12, count // 2, 4, 3, 2, 1)):
            if 0 < step < count:
                yield _with(original, count=count - step)
                if isinstance(first, int):
                    yield _with(original, first=first + step, count=count - step)
                elif isinstance(indices := values.get("indices"), Data):
                    later = Data(indices.values[step:count], indices.dtype)
                    yield _with(original, count=count - step, indices=later)
    for name, data in values.items():
        if isinstance(data, Data) and name != "data" and len(data.values) > 8:
            for kept in (len(data.values) // 2, len(data.values) * 7 // 8):
                yield _with(original, **{name: Data(data.values[:kept], data.dtype)})


def _rounder_numbers(original: Call) -> Iterator[Call]:
    parameters = inputs_of(original.command)

    def rounded(value: object, digits: int) -> object:
        if isinstance(value, tuple):
            return [rounded(each, digits) for each in value]
        return (
            round(value, digits) + 0.0
            if isinstance(value, float) and math.isfinite(value)
            else value
        )

    if any("float" in SCALARS.get(parameter.type, "") for parameter in parameters):
        for digits in (0, 1, 2):
            candidate = call(original.name, *(rounded(value, digits) for value in original.args))
            if candidate == original:
                return
            yield candidate
