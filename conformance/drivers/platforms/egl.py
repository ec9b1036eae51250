"""Headless contexts, each with a pbuffer."""

import ctypes
from ctypes import byref, c_char_p, c_int, c_uint, c_void_p
from typing import Any

from conformance.drivers.base import DriverOptions, DriverUnavailable
from conformance.drivers.platforms.base import NO_COLOR_INDEX, Platform, function_of, load, symbol
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH


def _integers(*values: int) -> Any:
    return (c_int * len(values))(*values)


class EGL(Platform):
    NONE = 0x3038
    OPENGL_API = 0x30A2
    PLATFORM_DEVICE = 0x313F
    PLATFORM_SURFACELESS = 0x31DD
    HEIGHT, WIDTH = 0x3056, 0x3057
    CONFIG = (
        *(0x3033, 1),  # a pbuffer surface
        *(0x3040, 8),  # for desktop OpenGL
        *(0x3024, 8, 0x3023, 8, 0x3022, 8, 0x3021, 8),  # red, green, blue, alpha
        *(0x3025, 24),  # depth
    )

    def __init__(self, options: DriverOptions) -> None:
        if options.color_index:
            raise DriverUnavailable(NO_COLOR_INDEX)
        self.library = load(options.library, "EGL", "libEGL.so.1", "libEGL.dll", "libEGL.dylib")
        self.named_library = bool(options.library)
        self.get_address = function_of(self.library, "eglGetProcAddress", c_void_p, c_char_p)
        self.device = options.device
        self.display: c_void_p | None = None
        self.config = c_void_p()

    def _call(self, name: str, *arguments: Any, result: Any = c_uint) -> Any:
        address = symbol(self.library, name) or self.get_address(name.encode())
        if not address:
            raise DriverUnavailable(f"the EGL library has no {name}")
        function = ctypes.CFUNCTYPE(result)(address)
        function.argtypes = None  # type: ignore[assignment]
        return function(*arguments)

    def _require(self, name: str, *arguments: Any, result: Any = c_uint) -> Any:
        value = self._call(name, *arguments, result=result)
        if not value:
            raise DriverUnavailable(f"{name} failed with EGL error {self._call('eglGetError'):#x}")
        return c_void_p(value)

    def devices(self) -> list[c_void_p]:
        found, count = (c_void_p * 64)(), c_int()
        try:
            self._require("eglQueryDevicesEXT", len(found), found, byref(count))
        except DriverUnavailable:
            return []
        return [c_void_p(device) for device in found[: count.value]]

    def _open_display(self) -> None:
        if self.device is None:
            platform, native = self.PLATFORM_SURFACELESS, None
        elif self.device < len(devices := self.devices()):
            platform, native = self.PLATFORM_DEVICE, devices[self.device]
        else:
            raise DriverUnavailable(f"there is no device {self.device}; EGL lists {len(devices)}")
        display = self._call("eglGetPlatformDisplayEXT", platform, native, None, result=c_void_p)
        if display or native:
            self.display = c_void_p(display)
        else:
            self.display = self._require("eglGetDisplay", None, result=c_void_p)
        self._require("eglInitialize", self.display, None, None)
        self._require("eglBindAPI", self.OPENGL_API)
        wanted, count = _integers(*self.CONFIG, self.NONE), c_int()
        self._require("eglChooseConfig", self.display, wanted, byref(self.config), 1, byref(count))
        if not count.value:
            raise DriverUnavailable("it has no pbuffer configuration for desktop OpenGL")

    def create(self) -> Any:
        if self.display is None:
            self._open_display()
        size = _integers(self.WIDTH, WINDOW_WIDTH, self.HEIGHT, WINDOW_HEIGHT, self.NONE)
        both = (self.display, self.config)
        surface = self._require("eglCreatePbufferSurface", *both, size, result=c_void_p)
        context = (surface, self._require("eglCreateContext", *both, None, None, result=c_void_p))
        self.make_current(context)
        return context

    def make_current(self, context: Any) -> None:
        self._require("eglMakeCurrent", self.display, context[0], context[0], context[1])

    def destroy(self, context: Any) -> None:
        self._call("eglMakeCurrent", self.display, None, None, None)
        self._call("eglDestroyContext", self.display, context[1])
        self._call("eglDestroySurface", self.display, context[0])

    def address_of(self, name: str) -> int | None:
        exported = symbol(self.library, name) if self.named_library else None
        return exported or self.get_address(name.encode()) or None
