"""Calls of every command that no record depends on."""

import re
from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import Any

from reference.api import enums
from reference.api.commands import COMMANDS, INERT, PLACEHOLDERS, Command, Parameter
from reference.calls_format import parse_calls
from reference.capabilities import FEATURES, Capabilities
from reference.stream import Call, Data, Stream, call

MADE_UP_AT_ONCE = 12
# The objects that made-up calls name.
_NUMBERS = {"location": -1, "texture": 51, "buffer": 51, "id": 51}
_OBJECTS = parse_calls("""
    glBindTexture(GL_TEXTURE_2D, 51)
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, {1, 2, 3, 4})
    glBindBuffer(GL_ARRAY_BUFFER, 51)
    glBufferData(GL_ARRAY_BUFFER, 64, NULL, GL_DYNAMIC_DRAW)
    glBindBuffer(GL_ARRAY_BUFFER, 0)
    glBeginQuery(GL_SAMPLES_PASSED, 51)
    glEndQuery(GL_SAMPLES_PASSED)
    glBindVertexArray(1)
    glBindVertexArray(0)
    glBindRenderbuffer(GL_RENDERBUFFER, 1)
    glBindFramebuffer(GL_FRAMEBUFFER, 1)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
""")
# The first of these that matches "command parameter" gives the argument.
_LIKELY = {
    r"glGet(Light|Material)\w+ pname": "GL_AMBIENT",
    r"glGetLight\w+ light": "GL_LIGHT0",
    r".* face": "GL_FRONT",
    r"glGetn?Map\w+ target": "GL_MAP1_VERTEX_3",
    r"glGetn?Map\w+ query": "GL_ORDER",
    r".* map": "GL_PIXEL_MAP_R_TO_R",
    r"glGetTexEnv\w+ target": "GL_TEXTURE_ENV",
    r"glGetTexEnv\w+ pname": "GL_TEXTURE_ENV_MODE",
    r".* coord": "GL_S",
    r"glGetTexGen\w+ pname": "GL_EYE_PLANE",
    r"gl\w+Level\w+ pname": "GL_TEXTURE_WIDTH",
    r"gl\w*(Tex|Sampler)\w+ pname": "GL_TEXTURE_MAG_FILTER",
    r"gl\w*(Tex|Sampler)\w+ params?": "GL_NEAREST",
    r"glGet(Program|Shader)iv pname": "GL_DELETE_STATUS",
    r"glGetVertexAttribPointerv pname": "GL_VERTEX_ATTRIB_ARRAY_POINTER",
    r"glGetVertex\w+ pname": "GL_VERTEX_ATTRIB_ARRAY_SIZE",
    r"gl\w*Quer\w+ target": "GL_SAMPLES_PASSED",
    r"glGetQuery(Buffer)?Object\w+ pname": "GL_QUERY_RESULT",
    r"gl\w*Quer\w+ pname": "GL_CURRENT_QUERY",
    r"gl\w*Renderbuffer\w* (renderbuffer)?target": "GL_RENDERBUFFER",
    r"gl\w*Framebuffer\w* target": "GL_FRAMEBUFFER",
    r"gl\w*Buffer\w* target": "GL_UNIFORM_BUFFER",
    r"gl\w*Buffer\w* pname": "GL_BUFFER_SIZE",
    r"gl\w+1D target": "GL_TEXTURE_1D",
    r"gl\w+3D target": "GL_TEXTURE_3D",
    r"gl\w*Tex\w+ target": "GL_TEXTURE_2D",
    r".* (attachment|buf|bufs|src)": "GL_COLOR_ATTACHMENT0",
    r"glBlend\w+ mode\w*": "GL_FUNC_ADD",
    r"gl\w*(Shader|Subroutine|Stage)\w* (shader)?type": "GL_VERTEX_SHADER",
    r".* internalformat": "GL_RGBA8",
    r".* format": "GL_RGBA",
    r".* type": "GL_UNSIGNED_BYTE",
    r".* (target|pname)": "GL_VIEWPORT",
    r".* (level|border|\w?offset|index|first|drawbuffer)": "GL_ZERO",
}


def _argument(command: Command, parameter: Parameter) -> Any:
    if parameter.type in PLACEHOLDERS:
        return None
    if parameter.type == "data":
        return Data([ord("a"), 0, 0, 0], "uint8")
    words = f"{command.name} {parameter.name}"
    name = next((name for pattern, name in _LIKELY.items() if re.fullmatch(pattern, words)), None)
    value = enums.VALUES[name] if name else _NUMBERS.get(parameter.name.removesuffix("s"), 1)
    if parameter.type == "sizei" and any(each.type == "null" for each in command.parameters):
        value = 0
    return [value] if parameter.is_array else value


def made_up_call(command: Command) -> Call:
    """It may well fail. That must write nothing either."""
    return call(command.name, *(_argument(command, each) for each in command.parameters))


def _version_of(feature: str | None) -> tuple[int, int]:
    return FEATURES[feature or "OpenGL 1.0"][0]


def _written() -> Iterator[tuple[str, Stream]]:
    text = resources.files("conformance.strategies").joinpath("inert.calls").read_text("utf-8")
    for paragraph in text.split("\n\n")[1:]:
        yield paragraph.partition("\n")[0].removeprefix("# "), parse_calls(paragraph)


@cache
def paragraphs(capabilities: Capabilities, major: int) -> list[Stream]:
    """Short runs of calls, which together have every such command of these versions."""
    written = [(needs, calls) for needs, calls in _written() if capabilities.has(needs)]
    named = {made.name for _, calls in written for made in calls}
    rest = [
        made_up_call(command)
        for command in COMMANDS.values()
        if command.rule == INERT and command.name not in named and _can_be_made_up(command)
        if _version_of(command.feature)[0] == major and capabilities.can_call(command)
    ]
    runs = [calls for needs, calls in written if _version_of(needs)[0] == major]
    runs += [_OBJECTS] * (major > 1)
    runs += [tuple(rest[i : i + MADE_UP_AT_ONCE]) for i in range(0, len(rest), MADE_UP_AT_ONCE)]
    return [tuple(each for each in run if capabilities.can_call(each.command)) for run in runs]


def _can_be_made_up(command: Command) -> bool:
    """These need the calls around them that a paragraph has."""
    return not re.match(r"gl(Delete(?!Sync)|Framebuffer|BindProgramPipeline)", command.name)
