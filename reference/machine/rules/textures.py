"""Just enough of textures to tell whether fragments are surely textured (3.8.10).

No record depends on that, but a driver may go by it. Where it is in doubt, they count as not.
"""

from reference import gl
from reference.machine.context import Context
from reference.stream import Call


def follow(context: Context, made: Call) -> None:
    state = context.state
    given = dict(zip((each.name for each in made.command.parameters), made.args, strict=False))
    if made.name in ("glTexImage1D", "glTexImage2D", "glTexImage3D"):
        sides = [given.get(side, 1) for side in ("width", "height", "depth")]
        plain = (given["level"], given["border"], given["internalformat"], given["format"])
        # An image of one texel is a whole mipmap.
        if plain == (0, 0, gl.RGBA, gl.RGBA) and sides == [1, 1, 1]:
            state.other_images |= {given["target"]} if state.active_texture == 0 else set()
            return
    state.has_texture_image, state.other_images = False, frozenset()
    context.objects["other textures", 0] = True  # the one that is bound may be immutable
