"""Framebuffer objects with renderbuffers (4.6 chapter 9). Window coordinates ignore their size."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reference import gl
from reference.errors import Refused
from reference.rules.registry import check, modelled, rule

if TYPE_CHECKING:
    from reference.context import Context

MAX_SIDE = 1024  # what every implementation must allow


@rule("BindFramebuffer")
def bind_framebuffer(context: Context, target: int, name: int) -> None:
    modelled(target, (gl.FRAMEBUFFER,), "the framebuffer target")
    context.state.framebuffer = name


@rule("BindRenderbuffer")
def bind_renderbuffer(context: Context, target: int, name: int) -> None:
    check(enum=target == gl.RENDERBUFFER)
    context.objects["bound renderbuffer", 0] = name
    context.objects.setdefault(("renderbuffer", name), None)


@rule("RenderbufferStorage")
def renderbuffer_storage(context: Context, target: int, kind: int, width: int, height: int) -> None:
    modelled(kind, (gl.RGBA8, gl.DEPTH_COMPONENT24), "the renderbuffer format")
    if not (0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE):
        raise Refused(f"the model has renderbuffers of 1 to {MAX_SIDE} pixels across")
    name = context.objects.get(("bound renderbuffer", 0), 0)
    check(enum=target == gl.RENDERBUFFER, operation=name != 0)
    context.objects["renderbuffer", name] = kind
    context.picture += 1


@rule("FramebufferRenderbuffer")
def attach(context: Context, target: int, point: int, kind: int, name: int) -> None:
    modelled(target, (gl.FRAMEBUFFER,), "the framebuffer target")
    modelled(point, (gl.COLOR_ATTACHMENT0, gl.DEPTH_ATTACHMENT), "the attachment")
    framebuffer = context.state.framebuffer
    exists = name == 0 or ("renderbuffer", name) in context.objects
    check(enum=kind == gl.RENDERBUFFER, operation=framebuffer != 0 and exists)
    attachments = {**context.objects.get(("framebuffer", framebuffer), {}), point: name}
    context.objects["framebuffer", framebuffer] = {p: n for p, n in attachments.items() if n}
    context.picture += 1


def depth_bits(context: Context) -> int:
    """Of the bound framebuffer object, which must be complete."""
    if ("unknown framebuffers", 0) in context.objects:
        raise Refused("the model has framebuffer objects only with plain renderbuffers")
    attachments = context.objects.get(("framebuffer", context.state.framebuffer), {})
    storage = {point: context.objects["renderbuffer", name] for point, name in attachments.items()}
    color = {gl.COLOR_ATTACHMENT0: gl.RGBA8}
    if storage not in (color, {**color, gl.DEPTH_ATTACHMENT: gl.DEPTH_COMPONENT24}):
        raise Refused("the model needs a complete GL_RGBA8 framebuffer object")
    return 24 if gl.DEPTH_ATTACHMENT in storage else 0


def require_buffers(context: Context, *, depth: bool = False) -> None:
    """Drawing or reading raises an error in an incomplete framebuffer, or a missing buffer."""
    if context.gates:
        raise Refused(f"the model lacks {min(context.gates)}")
    bits = depth_bits(context) if context.state.framebuffer else context.capabilities.depth_bits
    if depth and not bits:
        raise Refused("the framebuffer has no depth buffer")
