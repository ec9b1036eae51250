"""Whose driver a context has, from the strings that real drivers give."""

import re

_SOFTWARE = re.compile(
    r"llvmpipe|softpipe|lavapipe|swrast|swiftshader|software|offscreen|gdi generic|basic render",
    re.IGNORECASE,
)
# These draw through another API or a host's driver, and put the card's name in their own.
_LAYERS = re.compile(
    r"zink|d3d12|virgl|venus|svga3d|\bangle\b|gl4es|parallels|chromium|gfxstream", re.IGNORECASE
)
# Patterns for the start of "GL_VENDOR | GL_RENDERER".
_VENDORS = {
    "nvidia": r"NVIDIA",
    "amd": r"AMD|ATI\b|Advanced Micro Devices|(X\.Org|Mesa|Tungsten).* \| .*\b(AMD|ATI|Radeon)\b",
    "intel": r"Intel|(Mesa|Tungsten).* \| .*\bIntel\b",
    "apple": r"Apple|Mesa \| Apple",
}
_VENDORS["ati"] = _VENDORS["amd"]


def is_software(renderer: str) -> bool:
    return bool(_SOFTWARE.search(renderer))


def is_own_driver(expected: str, vendor: str, renderer: str) -> bool:
    """Whether it drives that hardware itself. A layer counts only if it is the one asked for."""
    names = f"{vendor} | {renderer}"
    if _LAYERS.search(names) and not _LAYERS.search(expected):
        return False
    if pattern := _VENDORS.get(expected.lower()):
        return bool(re.match(pattern, names, re.IGNORECASE))
    return expected.lower() in f"{vendor} {renderer}".lower()
