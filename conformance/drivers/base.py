"""What every driver offers."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from conformance.observation import Observation
from reference.capabilities import Capabilities
from reference.stream import Stream

CONTEXT_TYPES = ("egl", "glfw", "osmesa")
_SOFTWARE = re.compile(
    r"llvmpipe|softpipe|lavapipe|swrast|swiftshader|software|offscreen|gdi generic|basic render",
    re.IGNORECASE,
)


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
    context: str  # egl, glfw, osmesa or reference
    vendor: str
    renderer: str
    version: str
    color_index: bool = False
    library: str | None = None
    device: int | None = None

    @property
    def is_real(self) -> bool:
        return self.context != "reference"

    @property
    def is_software(self) -> bool:
        return not self.is_real or self.context == "osmesa" or bool(_SOFTWARE.search(self.renderer))

    def meets(self, expected: str) -> bool:
        """For a job that is meant for one vendor, and must not pass on another's driver."""
        text = expected.removeprefix("hardware:")
        named = text.lower() in f"{self.vendor} {self.renderer}".lower()
        return named and not (text != expected and self.is_software)


class Driver(ABC):
    identity: Identity
    capabilities: Capabilities
    timeout = 0.0  # seconds that one stream may take

    @abstractmethod
    def run(
        self, stream: Stream, *, fresh: bool = True, meanwhile: Callable[[], object] | None = None
    ) -> Observation:
        """Run a stream that the model accepts.

        Unless ``fresh``, a context may be reused, which saves compiling its shaders again.
        ``meanwhile`` is work that may be done while the driver is busy.
        """

    def close(self) -> None:  # noqa: B027 (a driver without resources has nothing to do)
        """Release the contexts and their process. Another run starts a new one."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
