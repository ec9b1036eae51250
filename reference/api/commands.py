"""Every GL command that a stream may hold, declared once.

The model, the drivers, the text format and the C printer all work from this table.
"""

import itertools
import re
from dataclasses import dataclass
from importlib import resources

# Objects that the harness makes before a stream runs, and which the stream names by any number.
# Those of these kinds come from one call each.
GENERATORS = {
    "framebuffer": "glGenFramebuffers",
    "renderbuffer": "glGenRenderbuffers",
    "vertexarray": "glGenVertexArrays",
    "sampler": "glGenSamplers",
    "transformfeedback": "glGenTransformFeedbacks",
    "pipeline": "glGenProgramPipelines",
}
# A spare program, or shader, is one that no draw uses.
OBJECTS = (*GENERATORS, "program", "spareprogram", "shader")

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
    **dict.fromkeys(OBJECTS, "uint32"),
}
# The other types: "data" is untyped input (an array, an offset or NULL), "buffer" is the feedback
# or selection array, and "result" is where a query writes. "scratch" is memory for an output that
# nobody reads, and "null" is a pointer that must be NULL; the argument of either is None.
OUTPUTS = ("buffer", "result")
PLACEHOLDERS = ("scratch", "null")
INERT = "Inert"  # the rule of the commands that no record depends on
KEEP_ADDRESS = "keepAddress"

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
VERTEX_RULES = ("Vertex", "Color", "Index", "Normal", "TexCoord")  # these can never fail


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
    name = name if name == KEEP_ADDRESS else "gl" + name
    COMMANDS[name] = Command(
        name,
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
    endings: tuple[str, ...] = ("", "v"),
) -> None:
    """Declare every spelling of a command such as glVertex{234}{sifd}[v]."""
    for size, suffix in itertools.product(sizes or [""], suffixes.split()):
        kind, count, lead = _SUFFIXES[suffix], int(size or 1), int(bool(first))
        scalars = f"{kind} {' '.join(components.split()[:count])}"
        for ending in endings:
            stem, infix = (name[:-1], "N") if name == "VertexAttribN" else (name, "")
            values = f"{kind}[{count}] v" if ending else scalars
            spelling = f"{stem}{size}{infix}{suffix}{ending}"
            _add(spelling, f"{first}, {values}", name, flags, needs, kind, lead)


def _packed(name: str, sizes: str, parameters: str = "enum type") -> None:
    """Declare every spelling of a command such as glVertexP{234}ui[v]."""
    for size, ending in itertools.product(sizes, ("", "v")):
        given = f"{parameters}, uint{'[1]' * bool(ending)} value"
        rule = f"{name}P{size}"
        declare(f"{rule}ui{ending}", given, "vertex", needs="OpenGL 3.3", rule=rule)


def _setting(name: str, first: str, suffixes: str, flags: str = "") -> None:
    """Declare every spelling of a command such as glLight{if}[v]."""
    for suffix in suffixes:
        kind, lead = _SUFFIXES[suffix], len(_parameters(first))
        for ending, values in (("", f"{kind} param"), ("v", f"{kind}[] params")):
            _add(name + suffix + ending, f"{first}, {values}", name, flags, None, kind, lead)


# Render modes, queries and synchronisation
declare("FeedbackBuffer", "sizei size, enum type, buffer buffer", "immediate")
declare("SelectBuffer", "sizei size, buffer buffer", "immediate")
# No GL call: the array of the next call is at the address of the last one of its kind.
declare(KEEP_ADDRESS, "", "client", rule="KeepAddress")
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
_vector("SecondaryColor", "3", "b ub s us i ui f d", "red green blue", "vertex", needs="OpenGL 1.4")
_vector("FogCoord", "", "f d", "coordinate", "vertex", needs="OpenGL 1.4")
for _name, _sizes, _suffixes, _endings, _needs in (
    ("VertexAttrib", "1234", "s f d", ("", "v"), "shaders"),
    ("VertexAttrib", "4", "b ub us i ui", ("v",), "shaders"),
    ("VertexAttribN", "4", "b s us i ui", ("v",), "shaders"),
    ("VertexAttribN", "4", "ub", ("", "v"), "shaders"),
    ("VertexAttribI", "1234", "i ui", ("", "v"), "OpenGL 3.0"),
    ("VertexAttribI", "4", "b ub s us", ("v",), "OpenGL 3.0"),
    ("VertexAttribL", "1234", "d", ("", "v"), "OpenGL 4.1"),
):
    _vector(
        _name,
        _sizes,
        _suffixes,
        "x y z w",
        "vertex",
        needs=_needs,
        first="uint index",
        endings=_endings,
    )
for _name, _sizes in (("Vertex", "234"), ("Color", "34"), ("Normal", "3"), ("TexCoord", "1234")):
    _packed(_name, _sizes)
_packed("SecondaryColor", "3")
_packed("MultiTexCoord", "1234", "enum unit type")
_packed("VertexAttrib", "1234", "uint index, enum type, boolean normalized")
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
for _name, _arguments in {
    "DepthRangef": "float near far",
    "DepthRangeIndexed": "uint index, double near far",
    "DepthRangeArrayv": "uint first, sizei count, double[] v",
    "ViewportIndexedf": "uint index, float x y width height",
    "ViewportIndexedfv": "uint index, float[4] v",
    "ViewportArrayv": "uint first, sizei count, float[] v",
}.items():
    declare(_name, _arguments, needs="OpenGL 4.1")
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
declare("PolygonOffsetClamp", "float factor units clamp", needs="OpenGL 4.6")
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
declare("PixelStoref", "enum pname, float param", "client")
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
for _name, _arguments, _needs in (
    ("SecondaryColorPointer", "int size, enum type", "OpenGL 1.4"),
    ("FogCoordPointer", "enum type", "OpenGL 1.4"),
    ("InterleavedArrays", "enum format", "OpenGL 1.1"),
    ("VertexAttribPointer", "uint index, int size, enum type, boolean normalized", "shaders"),
    ("VertexAttribIPointer", "uint index, int size, enum type", "OpenGL 3.0"),
    ("VertexAttribLPointer", "uint index, int size, enum type", "OpenGL 4.1"),
):
    declare(_name, f"{_arguments}, sizei stride, data pointer", "client", needs=_needs)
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
_COPY = "intptr readoffset writeoffset size"
for _name, _arguments, _needs in (
    ("CopyBufferSubData", f"enum readtarget writetarget, {_COPY}", "OpenGL 3.1"),
    ("BufferStorage", "enum target, intptr size, data data, uint flags", "OpenGL 4.4"),
    ("NamedBufferStorage", "uint name, intptr size, data data, uint flags", "OpenGL 4.5"),
    ("NamedBufferData", "uint name, intptr size, data data, enum usage", "OpenGL 4.5"),
    ("NamedBufferSubData", "uint name, intptr offset size, data data", "OpenGL 4.5"),
    ("CopyNamedBufferSubData", f"uint source destination, {_COPY}", "OpenGL 4.5"),
):
    declare(_name, _arguments, "immediate", needs=_needs)

# Generic arrays and vertex array objects. From 4.5 on, a second command names the object.
declare("BindVertexArray", "vertexarray array", "client", needs="OpenGL 3.0")
declare("VertexAttribDivisor", "uint index divisor", "client", needs="OpenGL 3.3")
declare("VertexArrayElementBuffer", "vertexarray array, uint name", "client", needs="OpenGL 4.5")
_FORMAT = "uint index, int size, enum type"
for _name, _named, _arguments, _needs in (
    ("EnableVertexAttribArray", "EnableVertexArrayAttrib", "uint index", "shaders"),
    ("DisableVertexAttribArray", "DisableVertexArrayAttrib", "uint index", "shaders"),
    ("VertexAttribBinding", "VertexArrayAttribBinding", "uint index binding", "OpenGL 4.3"),
    ("VertexBindingDivisor", "VertexArrayBindingDivisor", "uint binding divisor", "OpenGL 4.3"),
    ("VertexAttribIFormat", "VertexArrayAttribIFormat", f"{_FORMAT}, uint offset", "OpenGL 4.3"),
    ("VertexAttribLFormat", "VertexArrayAttribLFormat", f"{_FORMAT}, uint offset", "OpenGL 4.3"),
    (
        *("VertexAttribFormat", "VertexArrayAttribFormat"),
        *(f"{_FORMAT}, boolean normalized, uint offset", "OpenGL 4.3"),
    ),
    (
        *("BindVertexBuffer", "VertexArrayVertexBuffer"),
        *("uint binding name, intptr offset, sizei stride", "OpenGL 4.3"),
    ),
    (
        *("BindVertexBuffers", "VertexArrayVertexBuffers"),
        *("uint first, sizei count, uint[] names, intptr[] offsets, int[] strides", "OpenGL 4.4"),
    ),
):
    declare(_name, _arguments, "client", needs=_needs)
    declare(_named, f"vertexarray array, {_arguments}", "client", needs="OpenGL 4.5")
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
_INSTANCED = f"primitive mode, {_ELEMENTS}, sizei instances"
_CAPTURED = "primitive mode, transformfeedback id"
_COUNTED = "data indirect, intptr countoffset, sizei most stride"
for _name, _arguments, _needs in (
    (
        "DrawRangeElementsBaseVertex",
        f"primitive mode, uint start end, {_ELEMENTS}, int base",
        "3.2",
    ),
    ("DrawElementsInstancedBaseVertex", f"{_INSTANCED}, int base", "3.2"),
    (
        "MultiDrawElementsBaseVertex",
        "primitive mode, int[] count, enum type, intptr[] offsets, sizei draws, int[] bases",
        "3.2",
    ),
    (
        "DrawArraysInstancedBaseInstance",
        "primitive mode, int first, sizei count instances, uint instance",
        "4.2",
    ),
    ("DrawElementsInstancedBaseInstance", f"{_INSTANCED}, uint instance", "4.2"),
    (
        "DrawElementsInstancedBaseVertexBaseInstance",
        f"{_INSTANCED}, int base, uint instance",
        "4.2",
    ),
    (
        "MultiDrawElementsIndirect",
        "primitive mode, enum type, data indirect, sizei draws stride",
        "4.3",
    ),
    ("DrawTransformFeedback", _CAPTURED, "4.0"),
    ("DrawTransformFeedbackStream", f"{_CAPTURED}, uint stream", "4.0"),
    ("DrawTransformFeedbackInstanced", f"{_CAPTURED}, sizei instances", "4.2"),
    ("DrawTransformFeedbackStreamInstanced", f"{_CAPTURED}, uint stream, sizei instances", "4.2"),
    ("MultiDrawArraysIndirectCount", f"primitive mode, {_COUNTED}", "4.6"),
    ("MultiDrawElementsIndirectCount", f"primitive mode, enum type, {_COUNTED}", "4.6"),
):
    declare(_name, _arguments, needs=f"OpenGL {_needs}")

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

# All the rest. Those that act at once are told by their names (5.4; 4.6, 21.4.1).
_IMMEDIATE = re.compile(
    r"(Get|Is|Are|Gen|Create|Delete|Check|Map|Unmap|Readn|Named|Invalidate|Debug|Object).*"
    r"|.*(Shader|Sync|Framebuffer|Renderbuffer|BindBuffer|Storage|Location).*"
)
_version = ""
for _line in resources.files("reference.api").joinpath("inert.txt").read_text().splitlines():
    if _line.startswith("["):
        _version = _line.strip("[]")
    elif _line and not _line.startswith("#"):
        _name, _, _arguments = _line.removesuffix(")").partition("(")
        _flags = "immediate" * bool(_IMMEDIATE.fullmatch(_name))
        _since = _version.replace("OpenGL 1.0", "") or None
        if f"gl{_name}" not in COMMANDS:  # a declaration above takes the place of its line
            declare(_name, _arguments, _flags, needs=_since, rule=INERT)
