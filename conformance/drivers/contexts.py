"""EGL, OSMesa and GLFW contexts. Only the worker process imports this."""

import ctypes
import ctypes.util
import warnings
from abc import ABC, abstractmethod
from ctypes import POINTER, byref, c_char_p, c_int, c_uint, c_void_p
from typing import Any

from conformance.drivers.base import DriverOptions, DriverUnavailable
from reference import gl
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH

NO_COLOR_INDEX = "it has no colour-index contexts"


class Platform(ABC):
    """Makes contexts, each with a small drawable, and finds their entry points."""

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


def _load(path: str | None, name: str, *usual: str) -> ctypes.CDLL:
    errors = []
    for candidate in [path] if path else usual:
        try:
            return ctypes.CDLL(candidate)
        except OSError as error:
            errors.append(str(error))
    if not path and (found := ctypes.util.find_library(name)):
        return _load(found, name)
    raise DriverUnavailable(f"cannot load the {name} library ({errors[0]})")


def _symbol(library: ctypes.CDLL, name: str) -> int | None:
    return ctypes.cast(getattr(library, name), c_void_p).value if hasattr(library, name) else None


def _function(library: ctypes.CDLL, name: str, result: Any, *arguments: Any) -> Any:
    if not hasattr(library, name):
        raise DriverUnavailable(f"{library._name} has no {name}")
    function = getattr(library, name)
    function.restype, function.argtypes = result, arguments
    return function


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
        self.library = _load(options.library, "EGL", "libEGL.so.1", "libEGL.dll", "libEGL.dylib")
        self.named_library = bool(options.library)
        self.get_address = _function(self.library, "eglGetProcAddress", c_void_p, c_char_p)
        self.device = options.device
        self.display: c_void_p | None = None
        self.config = c_void_p()

    def _call(self, name: str, *arguments: Any, result: Any = c_uint) -> Any:
        address = _symbol(self.library, name) or self.get_address(name.encode())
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
        exported = _symbol(self.library, name) if self.named_library else None
        return exported or self.get_address(name.encode()) or None


class OSMesa(Platform):
    def __init__(self, options: DriverOptions) -> None:
        usual = ("libOSMesa.so.8", "libOSMesa.so.6", "osmesa.dll", "libOSMesa.dylib")
        self.library = library = _load(options.library, "OSMesa", *usual)
        self.format = gl.COLOR_INDEX if options.color_index else gl.RGBA
        sizes = (c_int, c_int, c_int)
        self.new = _function(library, "OSMesaCreateContextExt", c_void_p, c_uint, *sizes, c_void_p)
        self.bind = _function(
            library, "OSMesaMakeCurrent", ctypes.c_ubyte, c_void_p, POINTER(ctypes.c_char), *sizes
        )
        self.delete = _function(library, "OSMesaDestroyContext", None, c_void_p)
        self.get_address = _function(library, "OSMesaGetProcAddress", c_void_p, c_char_p)
        # A build that is meant to live beside the system's GL renames its entry points.
        self.prefix = "m" if hasattr(library, "mglBegin") else ""

    def create_lasting(self) -> Any:
        """OSMesa gives contexts of one format one framebuffer, which dies with any of them."""
        return self.create(accumulation_bits=16 * (self.format == gl.RGBA))

    def create(self, accumulation_bits: int = 0) -> Any:
        handle = self.new(self.format, 24, 8, accumulation_bits, None)
        handle = handle or self.new(self.format, 24, 8, 0, None)
        if not handle:
            raise self._refusal("OSMesaCreateContextExt")
        context = (handle, ctypes.create_string_buffer(WINDOW_WIDTH * WINDOW_HEIGHT * 4))
        self.make_current(context)
        return context

    def make_current(self, context: Any) -> None:
        if not self.bind(*context, gl.UNSIGNED_BYTE, WINDOW_WIDTH, WINDOW_HEIGHT):
            raise self._refusal("OSMesaMakeCurrent")

    def _refusal(self, function: str) -> DriverUnavailable:
        index = self.format == gl.COLOR_INDEX
        return DriverUnavailable(NO_COLOR_INDEX if index else f"{function} failed")

    def destroy(self, context: Any) -> None:
        self.delete(context[0])

    def address_of(self, name: str) -> int | None:
        exported = _symbol(self.library, self.prefix + name)
        return (
            exported
            or self.get_address((self.prefix + name).encode())
            or self.get_address(name.encode())
        )


class GLFW(Platform):
    def __init__(self, options: DriverOptions) -> None:
        if options.color_index:
            raise DriverUnavailable(NO_COLOR_INDEX)
        # Loaded first, a library with the usual name is also the one that GLFW gets.
        self.library = _load(options.library, "GL") if options.library else None
        try:
            import glfw
        except ImportError as error:
            raise DriverUnavailable(f"cannot load GLFW ({error})") from None
        self.glfw = glfw
        self._require(glfw.init)
        glfw.window_hint(glfw.VISIBLE, glfw.FALSE)

    def _require(self, function: Any, *arguments: Any) -> Any:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = function(*arguments)
        if not result:
            reason = str(caught[-1].message) if caught else "no reason given"
            raise DriverUnavailable(f"GLFW's {function.__name__} failed: {reason}")
        return result

    def create(self) -> Any:
        create = self.glfw.create_window
        window = self._require(create, WINDOW_WIDTH, WINDOW_HEIGHT, "glfeedback", None, None)
        self.make_current(window)
        return window

    def make_current(self, context: Any) -> None:
        self.glfw.make_context_current(context)

    def destroy(self, context: Any) -> None:
        self.glfw.destroy_window(context)

    def address_of(self, name: str) -> int | None:
        exported = _symbol(self.library, name) if self.library else None
        return exported or ctypes.cast(self.glfw.get_proc_address(name), c_void_p).value


PLATFORMS: dict[str, type[EGL | OSMesa | GLFW]] = {"egl": EGL, "osmesa": OSMesa, "glfw": GLFW}
