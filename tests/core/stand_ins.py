"""Platforms and a driver for --gl-driver, which behave as other people's libraries do."""

import ctypes
import os
import re
from dataclasses import replace
from types import SimpleNamespace

from conformance.drivers.contexts import EGL
from conformance.drivers.entry_points import EntryPoints
from conformance.drivers.platforms import wgl
from conformance.drivers.software import ReferenceDriver

REMOVED = (
    *(r"Vertex[234][si]v?", r"Color[34]u?[bsi]v?", r"Index(ub|[sifd])v?", r"Normal3[bsi]v?"),
    *(r"TexCoord[13].*", r"RasterPos[234][sid]v?", r"Rect[sifd]v?", r"(Map|MapGrid|Eval\w+)[12].*"),
    *(r"P(ush|op)Attrib", r"CopyPixels", r"Accum", r"WindowPos.*", r"Fog[fi]v?", r"Rotated"),
)


class Partial(EGL):
    def address_of(self, name):
        removed = os.environ.get("REMOVED") or "|".join(REMOVED)
        return None if re.fullmatch(f"gl({removed})", name) else super().address_of(name)


class Mute(EGL):
    nothing = ctypes.CFUNCTYPE(None)(lambda: None)

    def address_of(self, name):
        mute = ctypes.cast(self.nothing, ctypes.c_void_p).value
        return mute if name == "glGetDoublev" else super().address_of(name)


class Leaky(EGL):
    """As a library that keeps its own state, whatever context the window system makes."""

    only = None

    def create(self):
        self.only = self.only or super().create()
        return self.only

    def destroy(self, context):
        pass


class Forgetful(Mute):
    def address_of(self, name):
        return super().address_of("glGetDoublev" if re.match("glP(ush|op)Attrib", name) else name)


class Faulting(EGL):
    """What ctypes makes of an access violation on Windows."""

    def __init__(self, options):
        super().__init__(options)

        def fault(api, token):
            raise OSError("exception: access violation reading 0x0000000000000018")

        EntryPoints.glPassThrough = fault


class Curious(EGL):
    def create(self):
        assert os.read(0, 1) == b""
        return super().create()


class Broken(EGL):
    def create(self):
        return {}["no such key"]


class Model(ReferenceDriver):
    def __init__(self, options):
        super().__init__()
        self.identity = replace(self.identity, context="mine", renderer="A driver in Python")


WINDOW = wgl.DRAW_TO_WINDOW | wgl.SUPPORT_OPENGL
FORMATS = [
    {"flags": wgl.SUPPORT_OPENGL, "color_bits": 32, "depth_bits": 24},
    {"flags": WINDOW | wgl.GENERIC_FORMAT, "color_bits": 32, "depth_bits": 16},
    {"flags": WINDOW | wgl.GENERIC_FORMAT, "color_bits": 32, "depth_bits": 32},
    {"flags": WINDOW | wgl.GENERIC_FORMAT, "color_bits": 8, "depth_bits": 32, "is_indexed": 1},
    {"flags": WINDOW, "color_bits": 32, "depth_bits": 24},
]


class OnWindows:
    """Windows' three libraries, with EGL's contexts behind them."""

    def system(self, name):
        if not hasattr(self, "windows"):
            self.windows, self.formats, self.contexts = [], {}, []
            self.egl = EGL(replace(self.options, color_index=False))
        return SimpleNamespace(
            CreateWindowExA=lambda *_: self.windows.append(1) or len(self.formats) + 1,
            GetDC=lambda window: window,
            ReleaseDC=lambda *_: 1,
            DestroyWindow=lambda _: self.windows.pop(),
            DescribePixelFormat=lambda *args: self.describe(*args),
            SetPixelFormat=lambda device, number, _: self.formats.setdefault(device, number),
            wglCreateContext=lambda _: (
                self.contexts.append(self.egl.create()) or len(self.contexts)
            ),
            wglMakeCurrent=lambda _, n: not n or not self.egl.make_current(self.contexts[n - 1]),
            wglDeleteContext=lambda n: self.egl.destroy(self.contexts[n - 1]),
            wglGetProcAddress=lambda name: self.look_up(name.decode()),
        )

    def describe(self, device, number, size, into):
        for key, value in FORMATS[number - 1].items() if into else ():
            setattr(into._obj, key, value)
        return len(FORMATS)

    def look_up(self, name):
        return 3 if name == "glAccum" else self.egl.address_of(name)


class WGL(OnWindows, wgl.WGL):
    pass


class GDI(OnWindows, wgl.GDIGeneric):
    pass
