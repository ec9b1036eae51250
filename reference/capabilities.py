"""What the specification leaves to the implementation, as one context answers it."""

from dataclasses import dataclass, replace

from reference.api.commands import GENERATORS, Command

WINDOW_WIDTH = 128
WINDOW_HEIGHT = 96

# Feature: the version that made it core, and the extension that gives the same entry points.
FEATURES: dict[str, tuple[tuple[int, int], str | None]] = {
    **{
        f"OpenGL {major}.{minor}": ((major, minor), None)
        for major, last in ((1, 5), (2, 1), (3, 3), (4, 6))
        for minor in range(last + 1)
    },
    "buffer objects": ((1, 5), None),
    "shaders": ((2, 0), None),
    "framebuffer objects": ((3, 0), "GL_ARB_framebuffer_object"),
    "colour clamping control": ((3, 0), None),
    "half floats": ((3, 0), "GL_ARB_half_float_vertex"),
    "rectangle textures": ((3, 1), "GL_ARB_texture_rectangle"),
    "instanced draws": ((3, 1), None),
    "instance number in GLSL 1.20": ((99, 0), "GL_ARB_draw_instanced"),  # never core
    "primitive restart": ((3, 1), None),
    "base vertex": ((3, 2), "GL_ARB_draw_elements_base_vertex"),
    "provoking vertex": ((3, 2), "GL_ARB_provoking_vertex"),
    "depth clamp": ((3, 2), "GL_ARB_depth_clamp"),
    "indirect draws": ((4, 0), None),
    "fixed restart index": ((4, 3), "GL_ARB_ES3_compatibility"),
    "multiple indirect draws": ((4, 3), None),
    "clip control": ((4, 5), "GL_ARB_clip_control"),
}
# What makes the objects that a parameter of each type names.
_COMPILING = ("glCreateShader", "glShaderSource", "glCompileShader")
CAPTURE_MAKER = "glTransformFeedbackVaryings"  # only for a program that captures
MAKERS = {
    **{kind: (name,) for kind, name in GENERATORS.items()},
    "shader": _COMPILING,
    **dict.fromkeys(
        ("program", "spareprogram"),
        (*_COMPILING, "glCreateProgram", "glAttachShader", "glLinkProgram"),
    ),
}


@dataclass(frozen=True)
class Capabilities:
    """The defaults describe the model's own software driver."""

    version: tuple[int, int] = (4, 5)
    extensions: frozenset[str] = frozenset({"GL_ARB_draw_instanced"})
    color_index: bool = False
    color_bits: int = 8
    index_bits: int = 8
    depth_bits: int = 24
    subpixel_bits: int = 8
    max_lights: int = 8
    max_clip_planes: int = 8
    max_texture_units: int = 8
    max_viewport: tuple[int, int] = (16384, 16384)
    max_modelview_depth: int = 32
    max_projection_depth: int = 4
    max_texture_depth: int = 4
    max_attrib_depth: int = 16
    max_name_depth: int = 64
    max_list_nesting: int = 64
    max_eval_order: int = 8
    quads_follow_provoking_vertex: bool = True
    missing: frozenset[str] = frozenset()  # entry points that it must have, and lacks
    unanswered: frozenset[str] = frozenset()  # limits above that are only the least it may have

    def has(self, feature: str) -> bool:
        version, extension = FEATURES[feature]
        return self.version >= version or extension in self.extensions

    def lacking_for(self, command: Command) -> list[str]:
        makers = (name for each in command.parameters for name in MAKERS.get(each.type, ()))
        return [name for name in (command.name, *makers) if name in self.missing]

    def can_call(self, command: Command) -> bool:
        is_due = command.feature is None or self.has(command.feature)
        return is_due and not (self.missing and self.lacking_for(command))

    @property
    def is_partial(self) -> bool:
        """Whether it lacks something that the generators take for granted."""
        return bool(self.missing or self.unanswered) or not self.has("OpenGL 1.1")

    def completed(self) -> "Capabilities":
        version = max(self.version, (1, 1))
        return replace(self, version=version, missing=frozenset(), unanswered=frozenset())

    @property
    def color_size(self) -> int:
        """The k of table 5.2."""
        return 1 if self.color_index else 4

    @property
    def may_skip_xy_clipping(self) -> bool:
        """Only 4.6 lets primitives pass the x and y planes unchanged, or be split (its 13.7)."""
        return self.version >= (4, 6)
