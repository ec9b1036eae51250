"""What every way to get a context offers, and the loading that they share."""

import ctypes
import ctypes.util
from abc import ABC, abstractmethod
from ctypes import c_void_p
from typing import Any

from conformance.drivers.base import DriverOptions, DriverUnavailable

NO_COLOR_INDEX = "it has no colour-index contexts"


class Platform(ABC):
    """Makes contexts, each with a small drawable, and finds their entry points."""

    has_one_context = False  # whether each is destroyed before the next is made
    window_framebuffer = 0  # the name of the object that stands for the window, if one does

    def __init__(self, options: DriverOptions) -> None:
        """Raise DriverUnavailable, with the reason, if there can be no such context."""
        self.options = options

    @abstractmethod
    def create(self) -> Any:
        """Make a context and make it current."""

    def create_lasting(self) -> Any:
        """A context that others will come and go beside."""
        return self.create()

    @abstractmethod
    def make_current(self, context: Any) -> None: ...

    @abstractmethod
    def destroy(self, context: Any) -> None: ...

    @abstractmethod
    def address_of(self, name: str) -> int | None: ...


def load(path: str | None, name: str, *usual: str) -> ctypes.CDLL:
    errors = []
    for candidate in [path] if path else usual:
        try:
            return ctypes.CDLL(candidate)
        except OSError as error:
            errors.append(str(error))
    if not path and (found := ctypes.util.find_library(name)):
        return load(found, name)
    raise DriverUnavailable(f"cannot load the {name} library ({errors[0]})")


def symbol(library: ctypes.CDLL, name: str) -> int | None:
    return ctypes.cast(getattr(library, name), c_void_p).value if hasattr(library, name) else None


def function_of(library: ctypes.CDLL, name: str, result: Any, *arguments: Any) -> Any:
    if not hasattr(library, name):
        raise DriverUnavailable(f"{library._name} has no {name}")
    function = getattr(library, name)
    function.restype, function.argtypes = result, arguments
    return function
