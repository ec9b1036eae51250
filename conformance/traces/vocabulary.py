"""What is known of a traced call by its name. A call that is on no list here is not harmless."""

import re
from functools import lru_cache

from conformance.traces.gaps import Reach
from reference.api.commands import COMMANDS, INERT

_VENDOR = re.compile(r"(ARB|EXT|OES|SGIS|MESA|KHR|(?<=VertexArray)APPLE|(?<=VertexArrays)APPLE)$")
_HARMLESS = re.compile(
    r"""(glX|wgl|egl|CGL)(?!CopyContext)[A-Z]\w* | gl(
    # queries, names and debugging
      (Get|Is|Are|Gen|Check)[A-Z]\w* | Readn?Pixels | Hint | Debug\w+ | (Push|Pop)DebugGroup
    | Object(Ptr)?Label | \w+(Marker|GREMEDY) | (Begin|End)Query | DeleteQueries | QueryCounter
    | (Fence|Delete|Wait|ClientWait)Sync | (Lock|Unlock)Arrays
    # what happens to fragments and pixels
    | Clear(Color|Index|Depthf?|Stencil|Accum|Buffer[a-z]+)? | Accum | Blend\w+ | LogicOp
    | Stencil\w+ | (Color|Depth|Index)Maski? | DepthBounds | (Draw|Read)Buffers? | Fog\w*
    | Sample(Coverage|Maski) | PolygonStipple | PointParameter\w+ | SecondaryColor\w+
    | Pixel(Store|Transfer|Map)\w+ | (Copy)?Color(Sub)?Table\w* | Convolution\w+
    # the contents of textures
    | (Bind|Delete|Prioritize)Textures? | Tex(Env|Parameter|Storage)\w+
    | (Copy|Compressed)?Tex(Sub)?Image\w+ | (Bind|Delete)Samplers? | SamplerParameter\w+
    # the contents of framebuffer objects
    | BindRenderbuffer | Delete(Frame|Render)buffers | RenderbufferStorage\w*
    | Framebuffer(Texture\w*|Renderbuffer) | (Blit|Invalidate)Framebuffer
    # shaders, which matter only while a program is in use
    | (Create|Delete|Compile|Attach|Detach|Link|Validate)(Shader|Program)?(Object)?
    | Shader(Source|Binary) | Program(Binary|Parameteri|String) | BindProgram | DeletePrograms
    | Program(Env|Local)Parameter\w+ | (Program)?Uniform\w+ | Bind(Attrib|FragData)Location
    # objects that are done with, and buffers whose mapping has been dealt with
    | DeleteVertexArrays | FlushMappedBufferRange
    # synchronizing, and hints on storage and swapping
    | \w+Fences?(APPLE|NV) | (Finish|Test)ObjectAPPLE | (Flush|Finish)RenderAPPLE | SwapAPPLE
    | (Texture|(Flush)?VertexArray)RangeAPPLE | (VertexArray|Buffer)ParameteriAPPLE
    | FlushMappedBufferRangeAPPLE | Object(Unp|P)urgeableAPPLE | AddSwapHintRectWIN
    )""",
    re.VERBOSE,
)
_DRAW = re.compile(
    r"""gl( (Multi)?Draw(Arrays|Elements|RangeElements|TransformFeedback)\w* | (Draw|Copy)Pixels
    | Rect[sifd]v? | EvalMesh[12] | Vertex[234][sifd]v? | Eval(Coord|Point)\w+ )""",
    re.VERBOSE,
)
_MAY_MATTER = re.compile(r"Buffer|Conditional|Pipeline|TransformFeedback|ablei$|ProgramStages")
_ARRAY_STATE = re.compile(
    r"gl(\w+Pointer|\w+ClientState|\w+AttribArray|\w*VertexArray\w*|Interleaved\w+)"
)
_NEVER_COMPILED = re.compile(r"Pointer|Client|Buffer|VertexArray|AttribArray|Create|Delete|Copy")

HARMLESS_CAPABILITIES = re.compile(
    r"""GL_( SAMPLE_\w+ | DEBUG_OUTPUT\w* | FRAMEBUFFER_SRGB | TEXTURE_CUBE_MAP_SEAMLESS
    | (VERTEX_)?PROGRAM_POINT_SIZE | FRAGMENT_PROGRAM | DEPTH_BOUNDS_TEST | STENCIL_TEST_TWO_SIDE
    | LOGIC_OP | \w*COLOR_TABLE | CONVOLUTION_\w+ | SEPARABLE_2D | HISTOGRAM | MINMAX
    | \w+_APPLE | \w+_WIN | SECONDARY_COLOR_ARRAY | FOG_COORD(INATE)?_ARRAY )""",
    re.VERBOSE,
)


@lru_cache(maxsize=4096)
def core_name(name: str) -> str:
    """An extension's command by the name that it has in the core."""
    return {"glUseProgramObjectARB": "glUseProgram"}.get(name) or _VENDOR.sub("", name)


@lru_cache(maxsize=4096)
def is_harmless(name: str) -> bool:
    is_inert = name in COMMANDS and COMMANDS[name].rule == INERT and not _MAY_MATTER.search(name)
    return is_inert or bool(_HARMLESS.fullmatch(name))


@lru_cache(maxsize=4096)
def only_draws(name: str) -> bool:
    """Whether the call leaves no state behind that a correct program could rely on."""
    return bool(_DRAW.fullmatch(name))


def reach_of(name: str) -> Reach:
    """What is unknown if this call cannot be replayed."""
    if only_draws(name) or name in ("glBegin", "glPassThrough"):
        return Reach.PASS
    return Reach.ARRAYS if _ARRAY_STATE.fullmatch(name) else Reach.STATE


def may_act_at_once(name: str) -> bool:
    """Whether a command that the model lacks may be one that no display list holds (5.4)."""
    return not only_draws(name) and bool(_NEVER_COMPILED.search(name) or _ARRAY_STATE.match(name))
