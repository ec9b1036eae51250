"""Traced calls that the model expresses in another way. Some leave a gap instead, or nothing."""

import re
from collections.abc import Callable

from conformance.traces import limits, vocabulary
from conformance.traces.arguments import MissingBytes, constant_name, integer, number
from conformance.traces.gaps import Reach
from conformance.traces.shadow import FIXED_FUNCTIONS, gap_step, glyph_in
from conformance.traces.translation import Rewrite, Source, as_declared
from reference import gl
from reference.pipeline import shaders
from reference.stream import Call, Data, call

REWRITES: dict[str, Rewrite] = {}
_PIXEL = Data([255] * 4, "uint8")
_NAMES_OF_TYPE = {gl.UNSIGNED_BYTE: 1 << 8, gl.UNSIGNED_SHORT: 1 << 16}


def rewrites(*names: str) -> Callable[[Rewrite], Rewrite]:
    def register(function: Rewrite) -> Rewrite:
        REWRITES.update(dict.fromkeys(names, function))
        return function

    return register


@rewrites("glEnable", "glDisable", "glEnableClientState", "glDisableClientState")
def switch(source: Source) -> list[Call]:
    (word,) = source.words(1)
    if vocabulary.HARMLESS_CAPABILITIES.fullmatch(constant_name(word)):
        return []
    # What the model lacks is off already, or else enabling it was a gap.
    if "Disable" in source.name and re.fullmatch(r"GL_\w+", word):
        return as_declared(source) if hasattr(gl, constant_name(word)[3:]) else []
    return as_declared(source)


@rewrites("glBitmap")
def bitmap(source: Source) -> list[Call]:
    """Feedback reports where an image is, not what it shows, so one pixel stands in for it."""
    width, height, *offsets = map(number, source.words(7)[:6])
    return [call("glBitmap", min(width, 1), min(height, 1), *offsets, _PIXEL)]


@rewrites("glDrawPixels")
def draw_pixels(source: Source) -> list[Call]:
    width, height = (min(integer(word), 1) for word in source.words(5)[:2])
    kind = gl.COLOR_INDEX if source.recording.shadow.capabilities.color_index else gl.RGBA
    return [call("glDrawPixels", width, height, kind, gl.UNSIGNED_BYTE, _PIXEL)]


@rewrites("glTexImage2D")
def texture_image(source: Source) -> list[Call]:
    """Some drivers' feedback depends on whether there is a texture, so one texel stands in."""
    shadow = source.recording.shadow
    if shadow.state.has_texture_image or shadow.capabilities.color_index:
        return []
    return [
        call("glTexParameteri", gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST),
        call("glTexImage2D", gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, _PIXEL),
    ]


@rewrites("glBindFramebuffer")
def bind_framebuffer(source: Source) -> list[Call]:
    """Window coordinates ignore the size of a framebuffer object, so a small one stands in."""
    target, name = source.words(2)
    if constant_name(target) == "GL_READ_FRAMEBUFFER":
        return []
    calls = [call("glBindFramebuffer", gl.FRAMEBUFFER, min(integer(name), 1))]
    if integer(name) and ("framebuffer", 1) not in source.recording.shadow.objects:
        storage = ((gl.COLOR_ATTACHMENT0, gl.RGBA8), (gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24))
        for buffer, (point, kind) in enumerate(storage, 1):
            calls += [
                call("glBindRenderbuffer", gl.RENDERBUFFER, buffer),
                call("glRenderbufferStorage", gl.RENDERBUFFER, kind, 64, 64),
                call("glFramebufferRenderbuffer", gl.FRAMEBUFFER, point, gl.RENDERBUFFER, buffer),
            ]
    return calls


@rewrites("glUseProgram")
def use_program(source: Source) -> list[Call]:
    """A plain shader stands in for the program's own, where the driver has shaders."""
    is_own, shadow = bool(integer(source.words(1)[0])), source.recording.shadow
    shadow.submit(FIXED_FUNCTIONS)
    if is_own:
        source.recording.add_gap(source.gap("the program's own shader is in use", Reach.PROGRAM))
    has_shaders = shadow.capabilities.has("shaders") and not shadow.capabilities.color_index
    return [call("glUseProgram", shaders.PLAIN * is_own)] * has_shaders


@rewrites("glXUseXFont", "wglUseFontBitmapsA", "wglUseFontBitmapsW")
def bitmap_font(source: Source) -> list[Call]:
    count, first = map(integer, source.words(4)[2:])
    return _opaque_lists(source, first, count, Reach.GLYPH)


@rewrites("wglUseFontOutlinesA", "wglUseFontOutlinesW")
def outline_font(source: Source) -> list[Call]:
    """Each of these lists also moves the model-view matrix."""
    count, first = map(integer, source.words(8)[2:4])
    return _opaque_lists(source, first, count, Reach.STATE)


def _opaque_lists(source: Source, first: int, count: int, reach: Reach) -> list[Call]:
    if count > limits.MAX_FONT_LISTS:
        raise ValueError(f"the font is over the limit of {limits.MAX_FONT_LISTS:,} lists")
    steps = [(0, gap_step(source.gap("the trace lacks what the font's lists hold", reach)))]
    for recording in source.recording.sharers:
        recording.gap_count += 1
        recording.add(source.traced.number, call("glDeleteLists", first, count))
        recording.shadow.lists.stored.update(dict.fromkeys(range(first, first + count), steps))
    return []


@rewrites("glCallLists")
def call_lists(source: Source) -> list[Call]:
    try:
        return as_declared(source)
    except MissingBytes:
        # Text is the usual case: if only glyphs are within reach, it does not matter which.
        shadow = source.recording.shadow
        base, span = shadow.state.list_base, _NAMES_OF_TYPE.get(integer(source.words(3)[1]), 0)
        bodies = [body for name, body in shadow.lists.stored.items() if 0 <= name - base < span]
        glyphs = [glyph_in(body) for body in bodies]
        if shadow.lists.open is not None or not all(glyphs) or not (glyphs and glyphs[0]):
            raise
        source.recording.add_gap(glyphs[0])
        return []
