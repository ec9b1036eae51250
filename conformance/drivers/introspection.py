"""Asking a current context who it is and what it can do."""

import ctypes
import re

from conformance.drivers.base import DriverOptions, DriverUnavailable, Identity
from conformance.drivers.entry_points import EntryPoints
from reference.capabilities import FEATURES, Capabilities

VENDOR, RENDERER, VERSION, EXTENSIONS = range(0x1F00, 0x1F04)
LIMITS = {
    "index_bits": 0x0D51,
    "depth_bits": 0x0D56,
    "subpixel_bits": 0x0D50,
    "max_lights": 0x0D31,
    "max_clip_planes": 0x0D32,
    "max_modelview_depth": 0x0D36,
    "max_projection_depth": 0x0D38,
    "max_texture_depth": 0x0D39,
    "max_attrib_depth": 0x0D35,
    "max_name_depth": 0x0D37,
    "max_list_nesting": 0x0B31,
    "max_eval_order": 0x0D30,
}
# What the specification demands at least; a driver that reports less is held to these.
MINIMUMS = {"subpixel_bits": 4, "max_lights": 8, "max_clip_planes": 6, "max_name_depth": 64}
COLOR_BITS = (0x0D52, 0x0D53, 0x0D54)
MAX_VIEWPORT_DIMS, MAX_TEXTURE_UNITS, QUADS_FOLLOW_PROVOKING_VERTEX = 0x0D3A, 0x84E2, 0x8E4C


def describe(api: EntryPoints, options: DriverOptions) -> tuple[Identity, Capabilities]:
    def text(name: int) -> str:
        address = api.glGetString(name)
        return ctypes.string_at(address).decode(errors="replace") if address else ""

    def integers(name: int) -> tuple[int, int]:
        values = (ctypes.c_int * 4)()
        api.glGetIntegerv(name, values)
        return values[0], values[1]

    number = re.match(r"(\d+)\.(\d+)", text(VERSION))
    if not number:
        raise DriverUnavailable(f"it is not desktop OpenGL: GL_VERSION is {text(VERSION)!r}")
    version = (int(number[1]), int(number[2]))
    extensions = frozenset(text(EXTENSIONS).split()) & {name for _, name in FEATURES.values()}
    has = Capabilities(version, extensions).has
    limits = {
        field: max(integers(name)[0], MINIMUMS.get(field, 0)) for field, name in LIMITS.items()
    }
    capabilities = Capabilities(
        version,
        extensions,
        color_index=options.color_index,
        color_bits=min(integers(name)[0] for name in COLOR_BITS) or 8,
        max_viewport=integers(MAX_VIEWPORT_DIMS),
        max_texture_units=integers(MAX_TEXTURE_UNITS)[0] if has("OpenGL 1.3") else 1,
        quads_follow_provoking_vertex=has("provoking vertex")
        and bool(integers(QUADS_FOLLOW_PROVOKING_VERTEX)[0]),
        **limits,
    )
    if not integers(LIMITS["max_modelview_depth"])[0]:
        raise DriverUnavailable("its context has no compatibility profile, and so no feedback mode")
    strings = (text(VENDOR), text(RENDERER), text(VERSION))
    identity = Identity(
        options.driver, *strings, options.color_index, options.library, options.device
    )
    return identity, capabilities
