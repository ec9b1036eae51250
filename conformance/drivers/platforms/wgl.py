"""Windows: the card's driver, or Microsoft's own software renderer, which GLFW refuses."""

import ctypes
import sys
from ctypes import byref, c_char_p, c_int, c_uint, c_uint8, c_uint16, c_uint32, c_void_p
from typing import Any

from conformance.drivers.base import DriverOptions, DriverUnavailable
from conformance.drivers.platforms.base import NO_COLOR_INDEX, Platform, function_of, load, symbol
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH

DRAW_TO_WINDOW, SUPPORT_OPENGL, GENERIC_FORMAT, GENERIC_ACCELERATED = 0x4, 0x20, 0x40, 0x1000
POPUP_WITH_CLIPPING = 0x86000000  # the styles that a window for OpenGL must have
_NO_ADDRESS = (None, 1, 2, 3, c_void_p(-1).value)  # drivers say "none" in all these ways


class PixelFormat(ctypes.Structure):
    _fields_ = (
        *(("size", c_uint16), ("version", c_uint16), ("flags", c_uint32)),
        *(("is_indexed", c_uint8), ("color_bits", c_uint8), ("channels", c_uint8 * 6)),
        *(("alpha_bits", c_uint8), ("alpha_shift", c_uint8), ("accumulation", c_uint8 * 5)),
        *(("depth_bits", c_uint8), ("stencil_bits", c_uint8), ("layers", c_uint8 * 3)),
        ("masks", c_uint32 * 3),
    )

    @property
    def is_generic(self) -> bool:
        return bool(self.flags & (GENERIC_FORMAT | GENERIC_ACCELERATED) == GENERIC_FORMAT)


class WGL(Platform):
    """The driver's formats before Microsoft's, which are all that a machine without one has."""

    only_generic = False

    def __init__(self, options: DriverOptions) -> None:
        super().__init__(options)
        # Loaded first, a library with the usual name is also the one that GDI gets.
        self.gl = load(options.library, "GL") if options.library else self.system("opengl32")
        self.user, self.gdi = self.system("user32"), self.system("gdi32")
        self.get_address = function_of(self.gl, "wglGetProcAddress", c_void_p, c_char_p)
        self.bind = function_of(self.gl, "wglMakeCurrent", c_int, c_void_p, c_void_p)

    def system(self, name: str) -> ctypes.CDLL:
        if sys.platform == "win32":
            return ctypes.WinDLL(name)
        raise DriverUnavailable("it is only on Windows")

    def _choose(self, device: int) -> tuple[int, PixelFormat]:
        describe = function_of(
            self.gdi, "DescribePixelFormat", c_int, c_void_p, c_int, c_uint, c_void_p
        )
        size, needed, usable = ctypes.sizeof(PixelFormat), DRAW_TO_WINDOW | SUPPORT_OPENGL, {}
        for number in range(1, describe(device, 1, size, None) + 1):
            describe(device, number, size, byref(each := PixelFormat()))
            fits = each.flags & needed == needed and each.is_indexed == self.options.color_index
            if fits and (each.is_generic or not self.only_generic):
                usable[number] = each
        if not usable:
            index = self.options.color_index
            raise DriverUnavailable(NO_COLOR_INDEX if index else "it has no format for a window")

        def merit(number: int) -> tuple[object, ...]:
            each = usable[number]
            buffers = (each.depth_bits >= 24, each.stencil_bits > 0, each.alpha_bits > 0)
            return not each.is_generic, each.color_bits in (24, 32), *buffers, -number

        return (best := max(usable, key=merit)), usable[best]

    def create(self) -> Any:
        kinds = (c_uint32, c_char_p, c_char_p, c_uint32, *[c_int] * 4, *[c_void_p] * 4)
        new_window = function_of(self.user, "CreateWindowExA", c_void_p, *kinds)
        place = (0, 0, WINDOW_WIDTH, WINDOW_HEIGHT)
        window = new_window(0, b"STATIC", b"glfeedback", POPUP_WITH_CLIPPING, *place, *[None] * 4)
        if not (device := window and function_of(self.user, "GetDC", c_void_p, c_void_p)(window)):
            raise DriverUnavailable("no window opens")
        number, chosen = self._choose(device)
        set_format = function_of(self.gdi, "SetPixelFormat", c_int, c_void_p, c_int, c_void_p)
        new_context = function_of(self.gl, "wglCreateContext", c_void_p, c_void_p)
        if not (handle := set_format(device, number, byref(chosen)) and new_context(device)):
            raise DriverUnavailable(f"pixel format {number} gives no context")
        self.make_current(context := (window, device, handle))
        return context

    def make_current(self, context: Any) -> None:
        if not self.bind(*context[1:]):
            raise DriverUnavailable("wglMakeCurrent failed")

    def destroy(self, context: Any) -> None:
        window, device, handle = context
        self.bind(None, None)
        function_of(self.gl, "wglDeleteContext", c_int, c_void_p)(handle)
        function_of(self.user, "ReleaseDC", c_int, c_void_p, c_void_p)(window, device)
        function_of(self.user, "DestroyWindow", c_int, c_void_p)(window)

    def address_of(self, name: str) -> int | None:
        address = symbol(self.gl, name) or self.get_address(name.encode())
        return None if address in _NO_ADDRESS else address


class GDIGeneric(WGL):
    only_generic = True
