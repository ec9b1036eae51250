"""What a driver made of a stream."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint32]

UNTOUCHED = 0x7FA5A5A5  # fills arrays and their guards; as a float it is a NaN no arithmetic makes
MASKED = 0x7FC5A5A5  # put in place of a value that is known to be wrong; it matches anything
FOREIGN_POINTER = -1  # a pointer that is the start of none of the stream's arrays
UNWRITTEN = "nothing"  # what a query gave, if it left its result as it was


class Write(NamedTuple):
    """An output array was found changed. It is named by the number of the call that bound it."""

    array: int
    after: int  # the change came later than this call
    until: int  # and no later than this one
    outside: int | None = None  # the offset of a changed value that is not in the array


class Failure(NamedTuple):
    kind: str  # "crash" or "timeout"
    detail: str
    call: int | None = None


class Pixels(NamedTuple):
    digest: str
    uniform: bool


@dataclass
class Observation:
    returned: dict[int, int | float | str | Pixels | None] = field(default_factory=dict)  # by call
    # After each glRenderMode: every array, up to the last value in it that is not UNTOUCHED.
    contents: dict[int, dict[int, Words]] = field(default_factory=dict)
    writes: list[Write] = field(default_factory=list)
    final_errors: list[int] = field(default_factory=list)
    failure: Failure | None = None
    seconds: float = 0.0  # spent inside the driver's calls, but for those that give one value

    def array(self, call: int, array: int, length: int) -> Words:
        """The first ``length`` values of an array after a call of glRenderMode."""
        written = self.contents.get(call, {}).get(array, np.empty(0, np.uint32))[:length]
        if len(written) == length:
            return written
        return np.concatenate([written, np.full(length - len(written), UNTOUCHED, np.uint32)])
