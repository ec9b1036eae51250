"""Off-screen Mesa, up to 25.0, and libraries that copy its interface."""

import ctypes
from ctypes import POINTER, c_char_p, c_int, c_uint, c_void_p
from typing import Any

from conformance.drivers.base import DriverOptions, DriverUnavailable
from conformance.drivers.platforms.base import NO_COLOR_INDEX, Platform, function_of, load, symbol
from reference import gl
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH


class OSMesa(Platform):
    def __init__(self, options: DriverOptions) -> None:
        usual = ("libOSMesa.so.8", "libOSMesa.so.6", "osmesa.dll", "libOSMesa.dylib")
        self.library = library = load(options.library, "OSMesa", *usual)
        self.format = gl.COLOR_INDEX if options.color_index else gl.RGBA
        sizes = (c_int, c_int, c_int)
        self.new = function_of(
            library, "OSMesaCreateContextExt", c_void_p, c_uint, *sizes, c_void_p
        )
        self.bind = function_of(
            library, "OSMesaMakeCurrent", ctypes.c_ubyte, c_void_p, POINTER(ctypes.c_char), *sizes
        )
        self.delete = function_of(library, "OSMesaDestroyContext", None, c_void_p)
        self.get_address = function_of(library, "OSMesaGetProcAddress", c_void_p, c_char_p)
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
        exported = symbol(self.library, self.prefix + name)
        return (
            exported
            or self.get_address((self.prefix + name).encode())
            or self.get_address(name.encode())
        )
