"""Framebuffer objects with renderbuffers (4.6 chapter 9). Window coordinates ignore their size."""

from reference import gl
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules.registry import check, modelled, rule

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
