"""Any library, through four C functions of its user's. docs/adapter.md describes them."""

from ctypes import c_char_p, c_int, c_void_p
from typing import Any

from conformance.drivers.base import DriverOptions, DriverUnavailable
from conformance.drivers.platforms.base import NO_COLOR_INDEX, Platform, function_of, load
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH


class Adapter(Platform):
    has_one_context = True  # many small implementations keep theirs in a global

    def __init__(self, options: DriverOptions) -> None:
        if not options.library:
            raise DriverUnavailable("an adapter is a library of yours: name it with --gl-library")
        super().__init__(options)
        library = load(options.library, "adapter")
        self.new = function_of(library, "glfeedback_create", c_void_p, c_int, c_int, c_int)
        self.bind = function_of(library, "glfeedback_make_current", c_int, c_void_p)
        self.delete = function_of(library, "glfeedback_destroy", None, c_void_p)
        self.look_up = function_of(library, "glfeedback_look_up", c_void_p, c_char_p)

    def create(self) -> Any:
        index = self.options.color_index
        if not (context := self.new(WINDOW_WIDTH, WINDOW_HEIGHT, index)):
            raise DriverUnavailable(NO_COLOR_INDEX if index else "glfeedback_create gave NULL")
        self.make_current(context)
        return context

    def make_current(self, context: Any) -> None:
        if not self.bind(context):
            raise DriverUnavailable("glfeedback_make_current gave 0")

    def destroy(self, context: Any) -> None:
        self.delete(context)

    def address_of(self, name: str) -> int | None:
        return self.look_up(name.encode()) or None
