"""Every GL command that a stream may hold, declared once.

The model, the drivers, the text format and the C printer all work from this table.
"""

import itertools
from dataclasses import dataclass

# Parameter type: the numpy type of its values.
SCALARS = {
    "byte": "int8",
    "ubyte": "uint8",
    "short": "int16",
    "ushort": "uint16",
    "int": "int32",
    "uint": "uint32",
    "float": "float32",
    "double": "float64",
    "sizei": "int32",
    "intptr": "int64",
    "boolean": "uint8",
    "enum": "uint32",
    "primitive": "uint32",
    "bitfield": "uint32",
    # Names that the harness maps to objects which it makes before the stream runs.
    "framebuffer": "uint32",
    "renderbuffer": "uint32",
    "program": "uint32",
}
# The other types: "data" is untyped input (an array, an offset or NULL), "buffer" is the feedback
# or selection array, and "result" is where a query writes.
OUTPUTS = ("buffer", "result")

_SUFFIXES = {
    "b": "byte",
    "ub": "ubyte",
    "s": "short",
    "us": "ushort",
    "i": "int",
    "ui": "uint",
    "f": "float",
    "d": "double",
}


@dataclass(frozen=True)
class Parameter:
    name: str
    type: str
    is_array: bool = False
    length: int | None = None  # None where the other arguments decide


@dataclass(frozen=True)
class Command:
    name: str
    parameters: tuple[Parameter, ...]
    rule: str  # the model's rule, which all spellings of one command share
    immediate: bool = False  # never compiled into a display list (5.4)
    per_vertex: bool = False  # allowed between glBegin and glEnd (2.6.3)
    client: bool = False  # undefined between glBegin and glEnd (2.6.3)
    feature: str | None = None
    component: str | None = None  # for one spelling of many: the type of its values
    leading: int = 0  # and how many parameters come before them


COMMANDS: dict[str, Command] = {}


def _parameters(text: str) -> tuple[Parameter, ...]:
    parameters = []
    for declaration in filter(None, text.split(", ")):
        kind, *names = declaration.split()
        kind, bracket, length = kind.rstrip("]").partition("[")
        size = int(length) if length else None
        parameters += [Parameter(name, kind, bool(bracket), size) for name in names]
    return tuple(parameters)


def _add(
    name: str,
    parameters: str,
    rule: str,
    flags: str,
    feature: str | None,
    component: str | None = None,
    leading: int = 0,
) -> None:
    immediate, per_vertex, client = (flag in flags for flag in ("immediate", "vertex", "client"))
    COMMANDS["gl" + name] = Command(
        "gl" + name,
        _parameters(parameters),
        rule,
        immediate or client,
        per_vertex,
        client,
        feature,
        component,
        leading,
    )


def declare(
    name: str, parameters: str = "", flags: str = "", *, needs: str | None = None, rule: str = ""
) -> None:
    """Declare one command. In ``parameters``, "int x y" stands for two."""
    _add(name, parameters, rule or name, flags, needs)


def _both_precisions(name: str, parameters: str) -> None:
    for suffix in "fd":
        declare(name + suffix, parameters.replace("real", _SUFFIXES[suffix]), rule=name)


def _vector(
    name: str,
    sizes: str,
    suffixes: str,
    components: str,
    flags: str = "",
    *,
    needs: str | None = None,
    first: str = "",
) -> None:
    """Declare every spelling of a command such as glVertex{234}{sifd}[v]."""
    for size, suffix in itertools.product(sizes or [""], suffixes.split()):
        kind, count, lead = _SUFFIXES[suffix], int(size or 1), int(bool(first))
        scalars = f"{kind} {' '.join(components.split()[:count])}"
        for ending, values in (("", scalars), ("v", f"{kind}[{count}] v")):
            spelling = f"{name}{size}{suffix}{ending}"
            _add(spelling, f"{first}, {values}", name, flags, needs, kind, lead)


def _setting(name: str, first: str, suffixes: str, flags: str = "") -> None:
    """Declare every spelling of a command such as glLight{if}[v]."""
    for suffix in suffixes:
        kind, lead = _SUFFIXES[suffix], len(_parameters(first))
        for ending, values in (("", f"{kind} param"), ("v", f"{kind}[] params")):
            _add(name + suffix + ending, f"{first}, {values}", name, flags, None, kind, lead)


# Render modes, queries and synchronisation
declare("FeedbackBuffer", "sizei size, enum type, buffer buffer", "immediate")
declare("SelectBuffer", "sizei size, buffer buffer", "immediate")
declare("RenderMode", "enum mode", "immediate")
declare("PassThrough", "float token")
declare("InitNames")
declare("PushName", "uint name")
declare("PopName")
declare("LoadName", "uint name")
declare("GetError", "", "immediate")
for _query in ("Integer", "Float", "Double"):
    declare(f"Get{_query}v", "enum pname, result result", "immediate", rule="Get")
declare("GetBooleanv", "enum pname, result result", "immediate")
declare("GetPointerv", "enum pname, result result", "immediate", needs="OpenGL 1.1")
declare("Flush", "", "immediate", rule="NoEffect")
declare("Finish", "", "immediate", rule="NoEffect")

# Vertices
declare("Begin", "primitive mode")
declare("End", "", "vertex")
_vector("Vertex", "234", "s i f d", "x y z w", "vertex")
_vector("Color", "34", "b ub s us i ui f d", "red green blue alpha", "vertex")
_vector("Index", "", "s i f d", "c", "vertex")
_vector("Index", "", "ub", "c", "vertex", needs="OpenGL 1.1")
_vector("Normal", "3", "b s i f d", "x y z", "vertex")
_vector("TexCoord", "1234", "s i f d", "s t r q", "vertex")
_vector(
    "MultiTexCoord", "1234", "s i f d", "s t r q", "vertex", needs="OpenGL 1.3", first="enum unit"
)
_vector("SecondaryColor", "3", "ub f d", "red green blue", "vertex", needs="OpenGL 1.4")
declare("EdgeFlag", "boolean flag", "vertex")
declare("EdgeFlagv", "boolean[1] flag", "vertex")
for _suffix in "sifd":
    _kind = _SUFFIXES[_suffix]
    declare(f"Rect{_suffix}", f"{_kind} x1 y1 x2 y2", rule="Rect")
    declare(f"Rect{_suffix}v", f"{_kind}[2] v1 v2", rule="Rectv")

# Transformation
declare("MatrixMode", "enum mode")
declare("LoadIdentity")
declare("PushMatrix")
declare("PopMatrix")
_both_precisions("LoadMatrix", "real[16] m")
_both_precisions("MultMatrix", "real[16] m")
for _name, _suffix in itertools.product(("LoadTransposeMatrix", "MultTransposeMatrix"), "fd"):
    declare(_name + _suffix, f"{_SUFFIXES[_suffix]}[16] m", needs="OpenGL 1.3", rule=_name)
_both_precisions("Translate", "real x y z")
_both_precisions("Scale", "real x y z")
_both_precisions("Rotate", "real angle x y z")
declare("Ortho", "double left right bottom top near far")
declare("Frustum", "double left right bottom top near far")
declare("Viewport", "int x y, sizei width height")
declare("DepthRange", "double near far")
declare("ClipPlane", "enum plane, double[4] equation")
declare("ClipControl", "enum origin depth", needs="clip control")

# Colouring and texture coordinates
_setting("Light", "enum light pname", "if")
_setting("LightModel", "enum pname", "if")
_setting("Material", "enum face pname", "if", "vertex")
declare("ColorMaterial", "enum face mode")
declare("ShadeModel", "enum mode")
declare("ProvokingVertex", "enum mode", needs="provoking vertex")
declare("ClampColor", "enum target clamp", needs="colour clamping control")
_setting("TexGen", "enum coord pname", "ifd")
declare("ActiveTexture", "enum unit", needs="OpenGL 1.3")
declare("UseProgram", "program program", needs="shaders")

# Polygons, and the state after feedback that must not show in it
declare("Enable", "enum capability")
declare("Disable", "enum capability")
declare("PushAttrib", "bitfield mask")
declare("PopAttrib")
declare("CullFace", "enum mode")
declare("FrontFace", "enum mode")
declare("PolygonMode", "enum face mode")
declare("PolygonOffset", "float factor units", needs="OpenGL 1.1")
declare("PointSize", "float size")
declare("LineWidth", "float width")
declare("LineStipple", "int factor, ushort pattern", rule="NoEffect")
declare("Scissor", "int x y, sizei width height")
declare("DepthFunc", "enum func")
declare("AlphaFunc", "enum func, float ref")
_setting("Fog", "enum pname", "if")
declare("TexParameteri", "enum target pname, int param")
declare(
    "TexImage2D",
    "enum target, int level internalformat, sizei width height, int border, enum format type, "
    "data pixels",
)

# Raster position and pixels
_vector("RasterPos", "234", "s i f d", "x y z w")
_vector("WindowPos", "23", "s i f d", "x y z", needs="OpenGL 1.4")
declare("Bitmap", "sizei width height, float xorig yorig xmove ymove, data bitmap")
declare("DrawPixels", "sizei width height, enum format type, data pixels")
declare("CopyPixels", "int x y, sizei width height, enum type")
declare("ReadPixels", "int x y, sizei width height, enum format type, result result", "immediate")
declare("PixelZoom", "float xfactor yfactor", rule="NoEffect")
declare("PixelStorei", "enum pname, int param", "client")
declare("Clear", "bitfield mask")
declare("ClearColor", "float red green blue alpha", rule="NoEffect")
declare("ClearIndex", "float c", rule="NoEffect")
declare("ClearDepth", "double depth", rule="NoEffect")

# Display lists
declare("NewList", "uint list, enum mode", "immediate")
declare("EndList", "", "immediate")
declare("DeleteLists", "uint list, sizei range", "immediate")
declare("CallList", "uint list", "vertex")
declare("CallLists", "sizei n, enum type, data lists", "vertex")
declare("ListBase", "uint base")

# Arrays and buffer objects
declare("EnableClientState", "enum array", "client", needs="OpenGL 1.1")
declare("DisableClientState", "enum array", "client", needs="OpenGL 1.1")
declare("ClientActiveTexture", "enum unit", "client", needs="OpenGL 1.3")
declare("PushClientAttrib", "bitfield mask", "client", needs="OpenGL 1.1")
declare("PopClientAttrib", "", "client", needs="OpenGL 1.1")
for _name in ("Vertex", "Color", "TexCoord"):
    declare(
        f"{_name}Pointer",
        "int size, enum type, sizei stride, data pointer",
        "client",
        needs="OpenGL 1.1",
    )
for _name in ("Normal", "Index"):
    declare(
        f"{_name}Pointer", "enum type, sizei stride, data pointer", "client", needs="OpenGL 1.1"
    )
declare("EdgeFlagPointer", "sizei stride, data pointer", "client", needs="OpenGL 1.1")
declare("BindBuffer", "enum target, uint name", "immediate", needs="buffer objects")
declare(
    "BufferData",
    "enum target, intptr size, data data, enum usage",
    "immediate",
    needs="buffer objects",
)
declare(
    "BufferSubData",
    "enum target, intptr offset size, data data",
    "immediate",
    needs="buffer objects",
)
declare("PrimitiveRestartIndex", "uint index", "immediate", needs="primitive restart")

# Draws
_ELEMENTS = "sizei count, enum type, data indices"
declare("ArrayElement", "int index", "vertex", needs="OpenGL 1.1")
declare("DrawArrays", "primitive mode, int first, sizei count", needs="OpenGL 1.1")
declare("DrawElements", f"primitive mode, {_ELEMENTS}", needs="OpenGL 1.1")
declare("DrawRangeElements", f"primitive mode, uint start end, {_ELEMENTS}", needs="OpenGL 1.2")
declare("MultiDrawArrays", "primitive mode, int[] first count, sizei draws", needs="OpenGL 1.4")
declare(
    "MultiDrawElements",
    "primitive mode, int[] count, enum type, intptr[] offsets, sizei draws",
    needs="buffer objects",
)
declare("DrawElementsBaseVertex", f"primitive mode, {_ELEMENTS}, int base", needs="base vertex")
declare(
    "DrawArraysInstanced",
    "primitive mode, int first, sizei count instances",
    needs="instanced draws",
)
declare(
    "DrawElementsInstanced",
    f"primitive mode, {_ELEMENTS}, sizei instances",
    needs="instanced draws",
)
declare("DrawArraysIndirect", "primitive mode, data indirect", needs="indirect draws")
declare("DrawElementsIndirect", "primitive mode, enum type, data indirect", needs="indirect draws")
declare(
    "MultiDrawArraysIndirect",
    "primitive mode, data indirect, sizei draws stride",
    needs="multiple indirect draws",
)

# Framebuffer objects
for _name, _arguments in {
    "BindFramebuffer": "enum target, framebuffer name",
    "BindRenderbuffer": "enum target, renderbuffer name",
    "RenderbufferStorage": "enum target format, sizei width height",
    "FramebufferRenderbuffer": "enum target attachment kind, renderbuffer name",
}.items():
    declare(_name, _arguments, "immediate", needs="framebuffer objects")

# Evaluators
_both_precisions("Map1", "enum target, real u1 u2, int stride order, real[] points")
_both_precisions(
    "Map2",
    "enum target, real u1 u2, int ustride uorder, real v1 v2, int vstride vorder, real[] points",
)
_both_precisions("MapGrid1", "int n, real u1 u2")
_both_precisions("MapGrid2", "int nu, real u1 u2, int nv, real v1 v2")
_vector("EvalCoord", "12", "f d", "u v", "vertex")
declare("EvalPoint1", "int i", "vertex")
declare("EvalPoint2", "int i j", "vertex")
declare("EvalMesh1", "enum mode, int i1 i2")
declare("EvalMesh2", "enum mode, int i1 i2 j1 j2")
