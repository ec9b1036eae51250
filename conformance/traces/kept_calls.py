"""The calls that go into a stream, without those that are overwritten before anything reads them.

A program sets a colour for each vertex and a pointer for each draw of every frame on the screen.
Once that drawing is dropped, only the last of each matters.
"""

import bisect
from collections.abc import Sequence
from operator import itemgetter

from conformance.traces import limits
from reference.stream import Call, Data, Stream

_CURRENT_VALUES = {"Color", "Index", "Normal", "TexCoord", "MultiTexCoord", "Material", "EdgeFlag"}
_POINTER_READERS = ("glDraw", "glMultiDraw", "glPushClient", "glClientActive")


def _bytes_in(call: Call) -> int:
    return sum(len(arg.raw) for arg in call.args if isinstance(arg, Data))


class KeptCalls:
    def __init__(self) -> None:
        self.added = 0
        self._calls: dict[int, tuple[int, Call]] = {}  # by order of arrival, with trace numbers
        self._bytes = 0
        self._unread_values: dict[object, int] = {}
        self._unread_pointers: dict[object, int] = {}

    def add(self, number: int, call: Call, *, replaces: bool) -> None:
        """With ``replaces``, the call is known to have been executed without an error."""
        command = call.command
        if replaces and command.rule in _CURRENT_VALUES:
            self._replace(self._unread_values, (command.rule, call.args[: command.leading]))
        else:
            self._unread_values.clear()
        if replaces and command.rule.endswith("Pointer"):
            self._replace(self._unread_pointers, command.rule)
        elif self._unread_pointers and call.name.startswith(_POINTER_READERS):
            self._unread_pointers.clear()
        self._calls[self.added] = (number, call)
        self.added += 1
        self._bytes += 0 if command.component else _bytes_in(call)
        if len(self._calls) > limits.MAX_KEPT_CALLS:
            raise ValueError(f"over the limit of {limits.MAX_KEPT_CALLS:,} calls to replay")
        if self._bytes > limits.MAX_KEPT_BYTES:
            raise ValueError(f"over the limit of {limits.MAX_KEPT_BYTES >> 20} MiB of arrays")

    def _replace(self, unread: dict[object, int], key: object) -> None:
        if key in unread:
            self._bytes -= _bytes_in(self._calls.pop(unread[key])[1])
        unread[key] = self.added

    def through(self, last: int) -> tuple[Stream, Sequence[int], Sequence[int]]:
        """The stream up to an arrival, with the trace's number and the arrival of each call."""
        arrivals = list(self._calls)
        del arrivals[bisect.bisect(arrivals, last) :]
        kept = list(self._calls.values())[: len(arrivals)]
        return tuple(map(itemgetter(1), kept)), list(map(itemgetter(0), kept)), arrivals
