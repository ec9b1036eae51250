"""macOS without a window. It reaches Apple's software renderer too, which GLFW refuses."""

import sys
from ctypes import byref, c_int, c_uint, c_void_p
from typing import Any

from conformance.drivers.base import DriverOptions, DriverUnavailable
from conformance.drivers.platforms.base import NO_COLOR_INDEX, Platform, function_of, load, symbol
from reference import gl
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH

FRAMEWORK = "/System/Library/Frameworks/OpenGL.framework/OpenGL"
OFFLINE_RENDERERS_TOO = 96
DEPTH24_STENCIL8, DEPTH_STENCIL_ATTACHMENT = 0x88F0, 0x821A


class CGL(Platform):
    """Such a context has nothing to draw on, so a framebuffer object stands for the window."""

    def __init__(self, options: DriverOptions) -> None:
        if sys.platform != "darwin" and not options.library:
            raise DriverUnavailable("it is only on macOS")
        if options.color_index:
            raise DriverUnavailable(NO_COLOR_INDEX)
        self.library = load(options.library or FRAMEWORK, "OpenGL")
        self.format, wanted = c_void_p(), (c_int * 2)(OFFLINE_RENDERERS_TOO, 0)
        self._require("CGLChoosePixelFormat", wanted, byref(self.format), byref(c_int()))

    def _require(self, name: str, *pointers: Any) -> None:
        if error := function_of(self.library, name, c_int, *[c_void_p] * len(pointers))(*pointers):
            raise DriverUnavailable(f"{name} failed with CGL error {error}")

    def _gl(self, name: str, *arguments: Any) -> None:
        kinds = (c_uint if isinstance(each, int) else c_void_p for each in arguments)
        function_of(self.library, name, None, *kinds)(*arguments)

    def create(self) -> Any:
        context, name = c_void_p(), c_uint()
        self._require("CGLCreateContext", self.format, None, byref(context))
        self.make_current(context)
        self._gl("glGenFramebuffers", 1, byref(name))
        self._gl("glBindFramebuffer", gl.FRAMEBUFFER, name.value)
        self.window_framebuffer = name.value
        buffers = {gl.COLOR_ATTACHMENT0: gl.RGBA8, DEPTH_STENCIL_ATTACHMENT: DEPTH24_STENCIL8}
        for point, kind in buffers.items():
            self._gl("glGenRenderbuffers", 1, byref(name))
            self._gl("glBindRenderbuffer", gl.RENDERBUFFER, name.value)
            self._gl("glRenderbufferStorage", gl.RENDERBUFFER, kind, WINDOW_WIDTH, WINDOW_HEIGHT)
            self._gl(
                "glFramebufferRenderbuffer", gl.FRAMEBUFFER, point, gl.RENDERBUFFER, name.value
            )
        self._gl("glBindRenderbuffer", gl.RENDERBUFFER, 0)
        return context

    def make_current(self, context: Any) -> None:
        self._require("CGLSetCurrentContext", context)

    def destroy(self, context: Any) -> None:
        self._require("CGLSetCurrentContext", None)
        self._require("CGLDestroyContext", context)

    def address_of(self, name: str) -> int | None:
        return symbol(self.library, name)
