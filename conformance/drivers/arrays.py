"""The output arrays of a stream, between guard values that show a stray write."""

import numpy as np

from conformance.observation import FOREIGN_POINTER, UNTOUCHED, Observation, Words, Write

GUARD_BEFORE = 64
GUARD_AFTER = 2048
_CHUNK = 1 << 16


class OutputArray:
    def __init__(self, size: int, room: Words | None = None) -> None:
        self.size = max(size, 0)
        length = GUARD_BEFORE + self.size + GUARD_AFTER
        self.memory = np.empty(length, np.uint32) if room is None else room
        self.memory[:] = UNTOUCHED
        self.words = self.memory[GUARD_BEFORE : GUARD_BEFORE + self.size]
        self.address: int = self.memory.ctypes.data + 4 * GUARD_BEFORE
        self.seen: Words = self.words[:0].copy()
        self._snapshot = b""

    def may_have_changed(self) -> bool:
        """A quick test for small arrays, of which a stream may have hundreds."""
        if len(self.memory) > _CHUNK:
            return True
        before, self._snapshot = self._snapshot, self.memory.tobytes()
        return before != self._snapshot

    def written(self) -> Words:
        for end in range(self.size, 0, -_CHUNK):
            start = max(end - _CHUNK, 0)
            touched = self.words[start:end] != UNTOUCHED
            if touched.any():
                return self.words[: end - int(touched[::-1].argmax())]
        return self.words[:0]

    def repair_guards(self) -> int | None:
        """The offset of a guard value that changed, if any did."""
        for start, stop in ((GUARD_BEFORE + self.size, None), (0, GUARD_BEFORE)):
            touched = self.memory[start:stop] != UNTOUCHED
            if touched.any():
                self.memory[start:stop] = UNTOUCHED
                self._snapshot = b""
                return start + int(touched.argmax()) - GUARD_BEFORE
        return None


class OutputArrays:
    """Every array is kept to the end, because a faulty driver may still write to an old one."""

    def __init__(self, observation: Observation) -> None:
        self.observation = observation
        self.arrays: dict[int, OutputArray] = {}
        self.checked = -1

    def allocate(self, call: int, size: int, in_place_of: int | None = None) -> OutputArray:
        room = None if in_place_of is None else self.arrays.pop(in_place_of).memory
        self.arrays[call] = OutputArray(size, room)
        return self.arrays[call]

    def name_of(self, address: int | None) -> int | None:
        if not address:
            return None
        named = (call for call, array in self.arrays.items() if array.address == address)
        return next(named, FOREIGN_POINTER)

    def check(self, call: int) -> None:
        """Note what changed up to and including this call."""
        for name, array in self.arrays.items():
            if not array.may_have_changed():
                continue
            if (outside := array.repair_guards()) is not None:
                self.observation.writes.append(Write(name, self.checked, call, outside))
            if not np.array_equal(written := array.written(), array.seen):
                array.seen = written.copy()
                self.observation.writes.append(Write(name, self.checked, call))
        self.checked = call

    def record(self, call: int) -> None:
        self.check(call)
        self.observation.contents[call] = {name: array.seen for name, array in self.arrays.items()}
