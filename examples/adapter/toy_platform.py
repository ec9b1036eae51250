"""The same adapter in Python: glfeedback run --gl-driver toy_platform.py:Toy --gl-library ..."""

import ctypes

from conformance.drivers import DriverOptions
from conformance.drivers.contexts import Platform


class Toy(Platform):
    def __init__(self, options: DriverOptions) -> None:
        self.library = ctypes.CDLL(options.library)
        self.library.toy_open.restype = ctypes.c_void_p

    def create(self) -> ctypes.c_void_p:
        context = ctypes.c_void_p(self.library.toy_open())
        self.make_current(context)
        return context

    def make_current(self, context: ctypes.c_void_p) -> None:
        self.library.toy_use(context)

    def destroy(self, context: ctypes.c_void_p) -> None:
        self.library.toy_close(context)

    def address_of(self, name: str) -> int | None:
        return ctypes.cast(getattr(self.library, name, None), ctypes.c_void_p).value
