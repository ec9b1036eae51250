"""Asking a current context who it is and what it can do."""

import ctypes
import os
import re
from dataclasses import replace
from pathlib import Path

from dllist import dllist

from conformance.drivers.base import DriverOptions, DriverUnavailable, Identity
from conformance.drivers.entry_points import EntryPoints, core_of
from conformance.drivers.executor import is_unwritten, unwritten
from reference.api.commands import COMMANDS, KEEP_ADDRESS
from reference.capabilities import FEATURES, MAKERS, WINDOW_WIDTH, Capabilities

VENDOR, RENDERER, VERSION, EXTENSIONS = range(0x1F00, 0x1F04)
# Each query, and what the specification demands at least. A driver that says less is held to that.
LIMITS = {
    "index_bits": (0x0D51, 0),
    "depth_bits": (0x0D56, 0),
    "subpixel_bits": (0x0D50, 4),
    "max_lights": (0x0D31, 8),
    "max_clip_planes": (0x0D32, 6),
    "max_modelview_depth": (0x0D36, 32),
    "max_projection_depth": (0x0D38, 2),
    "max_texture_depth": (0x0D39, 2),
    "max_attrib_depth": (0x0D35, 16),
    "max_name_depth": (0x0D37, 64),
    "max_list_nesting": (0x0B31, 64),
    "max_eval_order": (0x0D30, 8),
}
COLOR_BITS = (0x0D52, 0x0D53, 0x0D54)
MAX_VIEWPORT_DIMS, MAX_TEXTURE_UNITS, QUADS_FOLLOW_PROVOKING_VERTEX = 0x0D3A, 0x84E2, 0x8E4C
_OF_A_DRIVER = re.compile(
    r"(lib)?(E?GL|gl(api|fw|4es)|opengl|osmesa|gallium|vulkan|vk|dri|nv|amd|ati[og]|ig\w*icd)|.*_dri\.",
    re.IGNORECASE,
)


def loaded_files() -> set[str]:
    return {os.path.realpath(path) for path in dllist() if os.path.isabs(path)}


def identity_of(api: EntryPoints, options: DriverOptions, loaded_before: set[str]) -> Identity:
    """A variable that names a build is easily got wrong, so the files tell which one it is."""
    folder = Path(options.library).resolve().parent if options.library else None
    files = (Path(each) for each in sorted(loaded_files() - loaded_before))
    own = [str(each) for each in files if _OF_A_DRIVER.match(each.name) or each.parent == folder]
    strings = (_text(api, VENDOR), _text(api, RENDERER), _text(api, VERSION))
    chosen = (options.color_index, options.library, options.device)
    return Identity(options.driver, *strings, *chosen, tuple(own))


def _text(api: EntryPoints, name: int) -> str:
    if not api.address_of("glGetString"):
        raise DriverUnavailable("it has no glGetString, and so no version to be held to")
    address = api.glGetString(name)
    return ctypes.string_at(address).decode(errors="replace") if address else ""


def _integers(api: EntryPoints, name: int) -> tuple[int, int]:
    """Zeros, if the query writes nothing."""
    values = unwritten(ctypes.c_int)
    if api.address_of("glGetIntegerv"):
        api.glGetIntegerv(name, values)
    return (0, 0) if is_unwritten(values) else (values[0], values[1])


def capabilities_of(api: EntryPoints, options: DriverOptions) -> Capabilities:
    if not (number := re.match(r"(\d{1,9})\.(\d{1,9})", text := _text(api, VERSION))):
        raise DriverUnavailable(f"it is not desktop OpenGL: GL_VERSION is {text!r}")
    version = max((int(number[1]), int(number[2])), (1, 0))
    extensions = frozenset(_text(api, EXTENSIONS).split()) & {name for _, name in FEATURES.values()}
    claimed = Capabilities(version, extensions, options.color_index)
    said = {field: _integers(api, name)[0] for field, (name, _) in LIMITS.items()}
    if version >= (3, 1) and not said["max_modelview_depth"]:
        raise DriverUnavailable("its context has no compatibility profile, and so no feedback mode")
    viewport = _integers(api, MAX_VIEWPORT_DIMS)
    said["max_viewport"] = min(viewport)
    limits = {field: max(said[field], least) for field, (_, least) in LIMITS.items()}
    units = _integers(api, MAX_TEXTURE_UNITS)[0] if claimed.has("OpenGL 1.3") else 1
    return replace(
        claimed,
        color_bits=max(min(_integers(api, name)[0] for name in COLOR_BITS), 0) or 8,
        max_viewport=viewport if min(viewport) > 0 else (WINDOW_WIDTH, WINDOW_WIDTH),
        max_texture_units=max(units, 1),
        quads_follow_provoking_vertex=claimed.has("provoking vertex")
        and bool(_integers(api, QUADS_FOLLOW_PROVOKING_VERTEX)[0]),
        missing=frozenset(name for name in _due(claimed) if not api.address_of(name)),
        unanswered=frozenset(f for f, value in said.items() if value <= 0 and f.startswith("max_")),
        **limits,  # type: ignore[arg-type]
    )


def _due(claimed: Capabilities) -> set[str]:
    """The entry points of its version, and those of its extensions that streams may use."""
    used = [
        each for each in COMMANDS.values() if claimed.can_call(each) and each.name != KEEP_ADDRESS
    ]
    makers = (name for each in used for p in each.parameters for name in MAKERS.get(p.type, ()))
    return {*core_of(claimed.version), *(each.name for each in used), *makers}
