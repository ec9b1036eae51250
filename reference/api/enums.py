"""GL constants by their C names."""

from importlib import resources

from reference import gl

USED: dict[str, int] = {
    "GL_" + name.removeprefix("TYPE_"): value for name, value in vars(gl).items() if name.isupper()
}


def _further() -> dict[str, dict[str, int]]:
    versions: dict[str, dict[str, int]] = {}
    text = resources.files("reference.api").joinpath("constants.txt").read_text("utf-8")
    for section in text.split("\n[")[1:]:
        version, _, words = section.partition("]")
        pairs = (word.split("=") for word in words.split())
        versions[version] = {f"GL_{name}": int(value, 16) for name, value in pairs}
    return versions


FURTHER = _further()  # the constants that the model has no use for, by version
VALUES = USED | {name: value for each in FURTHER.values() for name, value in each.items()}

# Of two names for one value the first wins. Small values and bit masks have too many meanings.
_NAMES = {
    value: name
    for name, value in reversed(VALUES.items())
    if gl.NEVER <= value < 2**31
    and not name.endswith(("_BIT", "_BITS" if name in USED else "_BIT"))
}
_PRIMITIVES = {
    VALUES[f"GL_{name}"]: f"GL_{name}"
    for name in (
        *("POINTS", "LINES", "LINE_LOOP", "LINE_STRIP", "TRIANGLES", "TRIANGLE_STRIP"),
        *("TRIANGLE_FAN", "QUADS", "QUAD_STRIP", "POLYGON"),
    )
}


def name_of(value: int) -> str:
    """The C name of a constant, or its hexadecimal value."""
    return _NAMES.get(value, f"0x{value:04X}")


def primitive_name(mode: int) -> str:
    return _PRIMITIVES.get(mode) or name_of(mode)


def error_name(code: int) -> str:
    return "GL_NO_ERROR" if code == gl.NO_ERROR else name_of(code)


def mask_names(mask: int, *, client: bool = False) -> str:
    """A bit mask as C names joined by ``|``."""
    if mask == gl.ALL_ATTRIB_BITS:
        return "GL_CLIENT_ALL_ATTRIB_BITS" if client else "GL_ALL_ATTRIB_BITS"
    bits = {
        name: bit
        for name, bit in USED.items()
        if name.endswith("_BIT") and name.startswith("GL_CLIENT_") == client and mask & bit
    }
    return " | ".join(bits) if bits and sum(bits.values()) == mask else f"0x{mask:X}"
