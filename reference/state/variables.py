"""The server state that feedback depends on, with the initial values of chapter 6.

Every field holds an immutable value, so a shallow copy is a snapshot.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from reference import gl
from reference.bounds.matrices import IDENTITY
from reference.bounds.numbers import Bounded, exact
from reference.bounds.outputs import Columns, Output
from reference.capabilities import WINDOW_HEIGHT, WINDOW_WIDTH

# An attribute is its components followed by one error bound for all of them.
Attribute = tuple[float, ...]
Vector = tuple[float, ...]

BLACK = (0.0, 0.0, 0.0, 1.0)
WHITE = (1.0, 1.0, 1.0, 1.0)
FACES = {gl.FRONT: (0,), gl.BACK: (1,), gl.FRONT_AND_BACK: (0, 1)}
# Of several that are enabled, the first is used (3.8.16).
TEXTURE_TARGETS = (
    *(gl.TEXTURE_CUBE_MAP, gl.TEXTURE_3D, gl.TEXTURE_RECTANGLE, gl.TEXTURE_2D, gl.TEXTURE_1D),
)
CUBE_FACES = range(gl.TEXTURE_CUBE_MAP_POSITIVE_X, gl.TEXTURE_CUBE_MAP_POSITIVE_X + 6)
MATERIAL_COLORS = {
    gl.AMBIENT: ("ambient",),
    gl.DIFFUSE: ("diffuse",),
    gl.SPECULAR: ("specular",),
    gl.EMISSION: ("emission",),
    gl.AMBIENT_AND_DIFFUSE: ("ambient", "diffuse"),
}


@dataclass(frozen=True)
class Material:
    ambient: Attribute = (0.2, 0.2, 0.2, 1.0, 0.0)
    diffuse: Attribute = (0.8, 0.8, 0.8, 1.0, 0.0)
    specular: Attribute = (*BLACK, 0.0)
    emission: Attribute = (*BLACK, 0.0)
    shininess: Attribute = (0.0, 0.0)
    indexes: Attribute = (0.0, 1.0, 1.0, 0.0)


Materials = tuple[Material, ...]  # front, back


@dataclass(frozen=True)
class Light:
    ambient: Vector = BLACK
    diffuse: Vector = BLACK
    specular: Vector = BLACK
    position: Bounded = field(default_factory=lambda: exact([[0, 0, 1, 0]]))  # in eye coordinates
    direction: Bounded = field(default_factory=lambda: exact([[0, 0, -1]]))
    exponent: float = 0.0
    cutoff: float = 180.0
    constant: float = 1.0
    linear: float = 0.0
    quadratic: float = 0.0


@dataclass(frozen=True)
class TexGen:
    object_plane: Bounded
    eye_plane: Bounded
    mode: int = gl.EYE_LINEAR


@dataclass(frozen=True)
class Raster:
    """The current raster position, as the vertex of a feedback record."""

    outputs: Sequence[Output]  # a record where it may be valid, nothing where it may be invalid
    columns: Columns
    clauses: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    origin: Any = None  # the ``Primitives`` of the point that set it


_LIGHTS = (Light(diffuse=WHITE, specular=WHITE), *[Light()] * 7)
_TEXGEN = tuple(
    TexGen(exact([plane]), exact([plane]))
    for plane in ([1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0])
)


@dataclass
class State:
    raster: Raster
    enabled: frozenset[int] = frozenset()  # GL starts with two that no record depends on
    # Current values
    color: Attribute = (*WHITE, 0.0)
    index: Attribute = (1.0, 0.0)
    normal: Attribute = (0.0, 0.0, 1.0, 0.0)
    texcoord: Attribute = (*BLACK, 0.0)
    edge_flag: Attribute = (1.0, 0.0)
    # Transformation
    matrix_mode: int = gl.MODELVIEW
    modelview: Bounded = IDENTITY
    projection: Bounded = IDENTITY
    texture_matrix: Bounded = IDENTITY
    viewport: tuple[int, int, int, int] = (0, 0, WINDOW_WIDTH, WINDOW_HEIGHT)
    depth_range: tuple[float, float] = (0.0, 1.0)
    clip_planes: tuple[Bounded, ...] = (exact([[0, 0, 0, 0]]),) * 8  # in eye coordinates
    clip_origin: int = gl.LOWER_LEFT
    clip_depth: int = gl.NEGATIVE_ONE_TO_ONE
    shader: int = 0
    # Colouring
    lights: tuple[Light, ...] = _LIGHTS
    materials: Materials = (Material(), Material())
    scene_ambient: Vector = (0.2, 0.2, 0.2, 1.0)
    local_viewer: bool = False
    two_side: bool = False
    separate_specular: bool = False
    color_material: tuple[int, int] = (gl.FRONT_AND_BACK, gl.AMBIENT_AND_DIFFUSE)
    shade_model: int = gl.SMOOTH
    provoking_vertex: int = gl.LAST_VERTEX_CONVENTION
    clamp_color: bool = True
    # Texture unit 0
    active_texture: int = 0
    texgen: tuple[TexGen, ...] = _TEXGEN
    has_texture_image: bool = False
    uses_mipmaps: bool = True
    other_images: frozenset[int] = frozenset()  # the targets, other than 2D, that are complete
    # Rasterization
    cull_face: int = gl.BACK
    front_face: int = gl.CCW
    polygon_mode: tuple[int, ...] = (gl.FILL, gl.FILL)
    polygon_offset: tuple[float, float] = (0.0, 0.0)
    point_size: float = 1.0
    line_width: float = 1.0
    framebuffer: int = 0
    # Evaluator grids: for each dimension, the number of steps and the two ends
    grid1: tuple[tuple[int, float, float], ...] = ((1, 0.0, 1.0),)
    grid2: tuple[tuple[int, float, float], ...] = ((1, 0.0, 1.0),) * 2
    list_base: int = 0

    def __copy__(self) -> "State":
        """Each draw takes one, and the general way is slow."""
        other = object.__new__(State)
        other.__dict__ = self.__dict__.copy()
        return other

    @property
    def textured(self) -> bool:
        """Whether fragments would be textured: an incomplete texture counts as none (3.8.10)."""
        if self.enabled.isdisjoint(TEXTURE_TARGETS):
            return False
        target = next(each for each in TEXTURE_TARGETS if each in self.enabled)
        if target == gl.TEXTURE_2D:
            return self.has_texture_image and not self.uses_mipmaps
        return self.other_images.issuperset(
            CUBE_FACES if target == gl.TEXTURE_CUBE_MAP else [target]
        )

    @property
    def enabled_lights(self) -> list[Light]:
        return [light for i, light in enumerate(self.lights) if gl.LIGHT0 + i in self.enabled]

    @property
    def enabled_clip_planes(self) -> list[Bounded]:
        planes = enumerate(self.clip_planes, gl.CLIP_PLANE0)
        return [plane for capability, plane in planes if capability in self.enabled]

    def tracks_color(self, side: int, name: str) -> bool:
        """Whether this material property follows the current colour (2.14.3)."""
        face, mode = self.color_material
        tracking = gl.COLOR_MATERIAL in self.enabled
        return tracking and side in FACES[face] and name in MATERIAL_COLORS[mode]

    def set_material(self, face: int, names: tuple[str, ...], value: Attribute) -> None:
        changes = dict.fromkeys(names, value)
        self.materials = tuple(
            replace(material, **changes) if side in FACES[face] else material
            for side, material in enumerate(self.materials)
        )

    def keep_tracked_color(self) -> None:
        """What glColorMaterial put in a material stays there when the tracking ends."""
        if gl.COLOR_MATERIAL in self.enabled:
            face, mode = self.color_material
            self.set_material(face, MATERIAL_COLORS[mode], self.color)


# What each bit of glPushAttrib saves, apart from enables (6.1.15).
FIELDS_BY_GROUP = {
    gl.CURRENT_BIT: "color index normal texcoord edge_flag raster",
    gl.TRANSFORM_BIT: "matrix_mode clip_planes clip_origin clip_depth",
    gl.VIEWPORT_BIT: "viewport depth_range",
    gl.LIGHTING_BIT: "lights materials scene_ambient local_viewer two_side separate_specular "
    "color_material shade_model provoking_vertex clamp_color",
    gl.ENABLE_BIT: "clamp_color",
    gl.TEXTURE_BIT: "active_texture texgen uses_mipmaps",
    gl.POLYGON_BIT: "cull_face front_face polygon_mode polygon_offset",
    gl.POINT_BIT: "point_size",
    gl.LINE_BIT: "line_width",
    gl.EVAL_BIT: "grid1 grid2",
    gl.LIST_BIT: "list_base",
}
