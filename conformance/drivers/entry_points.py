"""PyOpenGL's raw entry points, resolved through the context under test.

Its friendly wrappers make GL calls of their own and consume errors, so they are never imported.
PyOpenGL binds one platform for each process; ours asks the chosen library for every address.
"""

import ctypes
import importlib
import os
import re
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, ClassVar

VERSIONS = tuple(
    (major, minor) for major, last in ((1, 5), (2, 1), (3, 3), (4, 6)) for minor in range(last + 1)
)
# The registry lists these under 4.5, but only the optional imaging subset has them.
_OPTIONAL = ("ColorTable", "ConvolutionFilter", "SeparableFilter", "Histogram", "Minmax")


def names_of(version: tuple[int, int]) -> ModuleType:
    """What the registry lists for a version, as PyOpenGL has it."""
    return importlib.import_module("OpenGL.raw.GL.VERSION.GL_{}_{}".format(*version))


def core_of(version: tuple[int, int]) -> set[str]:
    """The entry points of the compatibility profile."""
    names = (name for each in VERSIONS if each <= version for name in dir(names_of(each)))
    core = {name for name in names if re.match("gl[A-Z]", name)}
    return core - {f"glGetn{name}" for name in _OPTIONAL}


@cache
def load() -> None:
    """Import the raw functions. None is looked up in a library before its first use."""
    os.environ.update(PYOPENGL_PLATFORM="glfeedback", PYOPENGL_DISPATCH="ctypes")
    import OpenGL
    from OpenGL import plugins

    OpenGL.ERROR_CHECKING = OpenGL.ERROR_LOGGING = OpenGL.CONTEXT_CHECKING = False

    class Plugin(plugins.PlatformPlugin):  # type: ignore[misc]
        def load(self) -> type:
            return _platform_type(lambda name: EntryPoints.current.address_of(name))

    Plugin("glfeedback", __name__)
    for version in VERSIONS:
        names_of(version)


class EntryPoints:
    """``entry_points.glBegin`` is the raw function. Make only one of these in a process."""

    current: ClassVar["EntryPoints"]

    def __init__(self, address_of: Callable[[str], int | None]) -> None:
        self.address_of, EntryPoints.current = address_of, self
        load()

    def __getattr__(self, name: str) -> Any:
        for version in VERSIONS:
            if (raw := getattr(names_of(version), name, None)) is not None:
                function = raw.load()
                if not function:
                    raise AttributeError(f"the GL library has no {name}")
                setattr(self, name, function)
                return function
        raise AttributeError(name)


def _platform_type(address_of: Callable[[str], int | None]) -> type:
    from OpenGL.platform.baseplatform import BasePlatform

    class Platform(BasePlatform):  # type: ignore[misc]
        GL = object()  # no library is searched by name
        DEFAULT_FUNCTION_TYPE = staticmethod(getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE))
        GetCurrentContext = CurrentContextIsValid = staticmethod(lambda: 1)
        getGLUTFontPointer = None  # noqa: N815

        def getExtensionProcedure(self, name: bytes) -> int | None:  # noqa: N802
            return address_of(name.decode())

        def finalArgType(self, kind: Any) -> Any:  # noqa: N802
            """Pointers are plain addresses: the harness owns the memory behind them."""
            plain = kind.__module__ == "ctypes" and isinstance(getattr(kind, "_type_", 0), str)
            return kind if plain else ctypes.c_void_p

        def constructFunction(self, *args: Any, **named: Any) -> Any:  # noqa: N802
            named.update(force_extension=True, extension=None, error_checker=None)
            if named.get("resultType") is not None:
                named["resultType"] = self.finalArgType(named["resultType"])
            return super().constructFunction(*args, **named)

    return Platform
