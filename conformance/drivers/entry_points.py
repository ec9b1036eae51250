"""PyOpenGL's raw entry points, resolved through the context under test.

Its friendly wrappers make GL calls of their own and consume errors, so they are never imported.
PyOpenGL binds one platform for each process; ours asks the chosen library for every address.
"""

import ctypes
import importlib
import os
from collections.abc import Callable
from typing import Any

_VERSIONS = "1_0 1_1 1_2 1_3 1_4 1_5 2_0 3_0 3_1 3_2 4_0 4_3 4_5"


class EntryPoints:
    """``entry_points.glBegin`` is the raw function. Make only one of these in a process."""

    def __init__(self, address_of: Callable[[str], int | None]) -> None:
        os.environ.update(PYOPENGL_PLATFORM="glfeedback", PYOPENGL_DISPATCH="ctypes")
        import OpenGL
        from OpenGL import plugins

        OpenGL.ERROR_CHECKING = OpenGL.ERROR_LOGGING = OpenGL.CONTEXT_CHECKING = False

        class Plugin(plugins.PlatformPlugin):  # type: ignore[misc]
            def load(self) -> type:
                return _platform_type(address_of)

        Plugin("glfeedback", __name__)

    def __getattr__(self, name: str) -> Any:
        for version in _VERSIONS.split():
            module = importlib.import_module(f"OpenGL.raw.GL.VERSION.GL_{version}")
            if (raw := getattr(module, name, None)) is not None:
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
            plain = kind.__module__ == "ctypes" and isinstance(kind._type_, str)
            return kind if plain else ctypes.c_void_p

        def constructFunction(self, *args: Any, **named: Any) -> Any:  # noqa: N802
            named.update(force_extension=True, extension=None, error_checker=None)
            if named.get("resultType") is not None:
                named["resultType"] = self.finalArgType(named["resultType"])
            return super().constructFunction(*args, **named)

    return Platform
