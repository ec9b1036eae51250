"""A few fixed vertex shaders: the GLSL for the driver, and the same computation for the model.

``glUseProgram(SHADER_PLAIN)`` in a stream stands for a program linked from that shader alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from reference.api.enums import VALUES
from reference.bounds import matrices
from reference.bounds.numbers import Bounded, exact, joined
from reference.state.variables import State
from reference.state.vertices import Vertices

INTERLEAVED_ATTRIBS = VALUES["GL_INTERLEAVED_ATTRIBS"]  # how a program records what it captures


@dataclass(frozen=True)
class Outputs:
    eye: Bounded  # gl_ClipVertex; the position is the projection of it
    front_color: Bounded
    back_color: Bounded
    texcoord: Bounded


@dataclass(frozen=True)
class Shader:
    name: str
    source: str
    run: Callable[[State, Vertices], Outputs]
    feature: str = "shaders"
    captured: str = ""  # the output that transform feedback records


def _source(vertex: str, front: str, back: str, texcoord: str, header: str = "#version 110") -> str:
    return (
        f"{header}\n"
        "void main() {\n"
        f"    vec4 eye = gl_ModelViewMatrix * ({vertex});\n"
        "    gl_ClipVertex = eye;\n"
        "    gl_Position = gl_ProjectionMatrix * eye;\n"
        f"    gl_FrontColor = {front};\n"
        f"    gl_BackColor = {back};\n"
        f"    gl_TexCoord[0] = {texcoord};\n"
        "}\n"
    )


def _plain(state: State, vertices: Vertices) -> Outputs:
    color = vertices["color"]
    texcoord = matrices.applied(state.texture_matrix, vertices["texcoord"])
    eye = matrices.applied(state.modelview, vertices["position"])
    return Outputs(eye, color, color[:, ::-1], texcoord)


def _swizzle(state: State, vertices: Vertices) -> Outputs:
    position, normal = vertices["position"], vertices["normal"]
    color = joined([normal * 0.5 + 0.5, exact([[0.25]]).broadcast(len(normal), 1)])
    eye = matrices.applied(state.modelview, position[:, [1, 0, 2, 3]])
    return Outputs(eye, color, vertices["color"] * 2, position * 2 + vertices["texcoord"])


def _instanced(state: State, vertices: Vertices) -> Outputs:
    position, color = vertices["position"], vertices["color"]
    moved = position + position[:, 3:] * exact([0.125, 0.0625, 0, 0]) * vertices.instance
    eye = matrices.applied(state.modelview, moved)
    return Outputs(eye, color, color, vertices["texcoord"] + vertices.instance)


PLAIN, SWIZZLE, INSTANCED, CAPTURING = 1, 2, 3, 4
SHADERS = {
    PLAIN: Shader(
        "SHADER_PLAIN",
        _source(
            "gl_Vertex", "gl_Color", "gl_Color.abgr", "gl_TextureMatrix[0] * gl_MultiTexCoord0"
        ),
        _plain,
    ),
    SWIZZLE: Shader(
        "SHADER_SWIZZLE",
        _source(
            "gl_Vertex.yxzw",
            "vec4(gl_Normal * 0.5 + 0.5, 0.25)",
            "gl_Color * 2.0",
            "gl_Vertex * 2.0 + gl_MultiTexCoord0",
        ),
        _swizzle,
    ),
    INSTANCED: Shader(
        "SHADER_INSTANCED",
        _source(
            "gl_Vertex + gl_Vertex.w * vec4(0.125, 0.0625, 0.0, 0.0) * float(gl_InstanceIDARB)",
            "gl_Color",
            "gl_Color",
            "gl_MultiTexCoord0 + float(gl_InstanceIDARB)",
            header="#version 120\n#extension GL_ARB_draw_instanced : require",
        ),
        _instanced,
        "instance number in GLSL 1.20",
    ),
}
SHADERS[CAPTURING] = replace(
    SHADERS[PLAIN], name="SHADER_CAPTURING", feature="OpenGL 3.0", captured="gl_Position"
)
