"""What every driver offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

from conformance.drivers import vendors
from conformance.observation import Observation
from reference.capabilities import Capabilities
from reference.stream import Stream

CONTEXT_TYPES = ("egl", "glfw", "osmesa", "wgl", "gdi", "cgl", "adapter")
PROGRESS_BYTES = 8  # a worker's log starts with the number of calls that it has begun
OPENED = b"\0"  # in that log: what comes before it was said on opening a context, not on dying
CAUGHT_CRASH = 70  # a worker's exit status after a crash that ctypes turned into an exception


class DriverUnavailable(Exception):
    """No context could be opened. The message says why, and what to install."""


@dataclass(frozen=True)
class DriverOptions:
    driver: str = "auto"
    library: str | None = None
    device: int | None = None
    color_index: bool = False
    environment: tuple[tuple[str, str], ...] = ()
    timeout: float = 20.0  # seconds for one stream
    expect: str | None = None  # what the driver's name must contain


@dataclass(frozen=True)
class Identity:
    context: str  # as --gl-driver names it
    vendor: str
    renderer: str
    version: str
    color_index: bool = False
    library: str | None = None
    device: int | None = None
    libraries: tuple[str, ...] = ()  # the files that were really loaded

    @property
    def is_real(self) -> bool:
        return self.context != "reference"

    @property
    def is_software(self) -> bool:
        return not self.is_real or self.context == "osmesa" or vendors.is_software(self.renderer)

    def meets(self, expected: str) -> bool:
        """For a job that is meant for one vendor, and must not pass on another's driver."""
        text = expected.removeprefix("hardware:")
        if text == expected:
            return text.lower() in f"{self.vendor} {self.renderer}".lower()
        return not self.is_software and vendors.is_own_driver(text, self.vendor, self.renderer)


class Driver(ABC):
    identity: Identity
    capabilities: Capabilities
    timeout = 0.0  # seconds that one stream may take
    notes: Sequence[str] = ()  # what a report should say of how it was run

    @abstractmethod
    def run(
        self, stream: Stream, *, fresh: bool = True, meanwhile: Callable[[], object] | None = None
    ) -> Observation:
        """Run a stream that the model accepts.

        Unless ``fresh``, a context may be reused, which saves compiling its shaders again.
        ``meanwhile`` is work that may be done while the driver is busy.
        """

    def is_busy(self) -> bool:
        """During ``meanwhile``: whether there is time for more."""
        return False

    def close(self) -> None:  # noqa: B027 (a driver without resources has nothing to do)
        """Release the contexts and their process. Another run starts a new one."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
