"""Hidden windows, through GLFW."""

import ctypes
import os
import time
import warnings
from ctypes import c_char_p, c_void_p
from typing import Any

from conformance.drivers.base import DriverOptions, DriverUnavailable
from conformance.drivers.platforms.base import NO_COLOR_INDEX, Platform, function_of, load, symbol
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH


class GLFW(Platform):
    def __init__(self, options: DriverOptions) -> None:
        if options.color_index:
            raise DriverUnavailable(NO_COLOR_INDEX)
        # Loaded first, a library with the usual name is also the one that GLFW gets.
        self.library = load(options.library, "GL") if options.library else None
        try:
            import glfw
        except ImportError as error:
            raise DriverUnavailable(f"cannot load GLFW ({error})") from None
        self.glfw = glfw
        try:
            self._require(glfw.init)
        except DriverUnavailable:
            if not os.environ.get("DISPLAY"):
                raise
            # An X server starts afresh when its last client goes, and turns others away meanwhile.
            time.sleep(1)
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
        if not self.library:
            return ctypes.cast(self.glfw.get_proc_address(name), c_void_p).value
        # What the library lacks must not come from the system's, or two drivers share one stream.
        finders = ("glXGetProcAddressARB", "glXGetProcAddress", "wglGetProcAddress")
        own = (function_of(self.library, e, c_void_p, c_char_p) for e in finders if self._has(e))
        found = (each(name.encode()) for each in own)
        return symbol(self.library, name) or next(filter(None, found), None)

    def _has(self, name: str) -> bool:
        return hasattr(self.library, name)
