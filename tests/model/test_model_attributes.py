"""Colours and texture coordinates, worked out from the specification."""

import pytest
from model_helpers import COLOR, PIXELS, TEXTURE, XY, draw, only_vertex, outputs, records

ORIGIN = draw("POINTS", (0, 0))
ZIGZAG = [(10, 20), (10, 10), (20, 20), (20, 10), (30, 20), (30, 10)]
CONVEX = [(10, 10), (30, 5), (50, 10), (60, 30), (50, 50), (30, 55), (10, 50), (5, 30)]


@pytest.mark.parametrize(
    ("mode", "vertices", "last", "first"),
    [  # the provoking vertices, counted from 1 (table 13.2 of 4.6)
        ("POINTS", CONVEX[:2], "12", "12"),
        ("LINES", CONVEX[:4], "24", "13"),
        ("LINE_STRIP", CONVEX[:3], "23", "12"),
        ("LINE_LOOP", CONVEX[:3], "231", "123"),
        ("TRIANGLES", CONVEX[:6], "36", "14"),
        ("TRIANGLE_STRIP", ZIGZAG, "3456", "1234"),
        ("TRIANGLE_FAN", CONVEX[:5], "345", "234"),
        ("QUADS", CONVEX, "48", "15"),
        ("QUAD_STRIP", ZIGZAG, "46", "13"),
        ("POLYGON", CONVEX, "1", "1"),
    ],
)
def test_flat_shading(mode, vertices, last, first):
    colored = [x for i, v in enumerate(vertices, 1) for x in (f"glColor3f({i / 8}, 0, 0)", v)]

    def provoking(convention, **capabilities):
        calls = f"{PIXELS} glShadeModel(GL_FLAT); glProvokingVertex({convention});"
        blocks = records(calls + draw(mode, *colored), **capabilities)
        return "".join(f"{red * 8:g}" for block in blocks for red in set(block.vertices[:, 4]))

    assert provoking("GL_LAST_VERTEX_CONVENTION") == last
    assert provoking("GL_FIRST_VERTEX_CONVENTION") == first
    stubborn = provoking("GL_FIRST_VERTEX_CONVENTION", quads_follow_provoking_vertex=False)
    assert stubborn == (last if "QUAD" in mode else first)


@pytest.mark.parametrize(
    ("calls", "color"),
    [
        ("", (1, 1, 1, 1)),
        ("glColor4f(2, -1, 0.5, 3)", (1, 0, 0.5, 1)),
        ("glClampColor(GL_CLAMP_VERTEX_COLOR, GL_FALSE); glColor3f(2, -1, 0)", (2, -1, 0, 1)),
        ("glColor4ub(255, 51, 0, 102)", (1, 0.2, 0, 0.4)),
        ("glColor3us(65535, 13107, 0)", (1, 0.2, 0, 1)),
        ("glColor3b(127, -128, 127)", (1, 0, 1, 1)),
        ("glColor3f(0, 0, 0); glSecondaryColor3f(1, 1, 1); glEnable(GL_FOG)", (0, 0, 0, 1)),
    ],
)
def test_unlit_colors(calls, color):
    assert only_vertex(f"{calls}; {ORIGIN}")[COLOR] == pytest.approx(color)


def test_colors_are_clamped_before_clipping():
    line = draw("LINES", "glColor3f(0, 0, 0)", (0, 0), "glColor3f(4, 0, 0)", (2, 0))
    assert outputs(line, slice(4, 5)) == [[(0,), (0.5,)]]


LIT = "glEnable(GL_LIGHTING); glEnable(GL_LIGHT0);"
SHINY = (
    "glMaterialfv(GL_FRONT, GL_SPECULAR, {0.25, 0, 0, 0}); glMaterialf(GL_FRONT, GL_SHININESS, 2);"
)


def light(name, value):
    return f"glLightfv(GL_LIGHT0, GL_{name}, {{{value}}});"


NEAR = light("POSITION", "0, 0, 2, 1")
SPOT = NEAR + light("SPOT_DIRECTION", "3, 0, -4") + light("SPOT_EXPONENT", 2)  # 36.9 degrees off


@pytest.mark.parametrize(
    ("calls", "red"),
    [  # By default the ambient term is 0.2 * 0.2, and the diffuse term is 0.8 * (n . L).
        ("", 0.84),
        ("glDisable(GL_LIGHT0); glEnable(GL_LIGHT1)", 0.04),  # the other lights are black
        ("glMaterialfv(GL_FRONT, GL_EMISSION, {0.1, 0, 0, 0})", 0.94),
        ("glMaterialfv(GL_BACK, GL_EMISSION, {0.1, 0, 0, 0})", 0.84),
        ("glLightModelfv(GL_LIGHT_MODEL_AMBIENT, {0.5, 0, 0, 0})", 0.9),
        (light("AMBIENT", "0.5, 0, 0, 0") + "glNormal3f(0, 0, -1)", 0.14),
        (light("POSITION", "4, 0, 3, 0"), 0.52),  # n . L = 0.6
        (light("POSITION", "8, 0, 6, 2"), 0.52),
        ("glRotatef(60, 0, 1, 0);" + light("POSITION", "0, 0, 1, 0") + "glLoadIdentity()", 0.44),
        # 1 / (1 + 0.5 * 2 + 0.5 * 4), and none for a directional light
        (NEAR + light("LINEAR_ATTENUATION", 0.5) + light("QUADRATIC_ATTENUATION", 0.5), 0.24),
        (light("CONSTANT_ATTENUATION", 4), 0.84),
        (SPOT + light("SPOT_CUTOFF", 40), 0.552),  # 0.04 + 0.8 * 0.8^2
        (SPOT + light("SPOT_CUTOFF", 35) + light("AMBIENT", "1, 1, 1, 1"), 0.04),
        (SPOT, 0.84),  # a cutoff of 180
        (SHINY + "glNormal3f(0.8, 0, 0.6)", 0.61),  # 0.52 + 0.25 * 0.6^2
        # The half vector of (0.8, 0, 0.6) and z has (n . h)^2 = 0.8.
        (SHINY + light("POSITION", "4, 0, 3, 0"), 0.72),
        (SHINY + light("POSITION", "4, 0, -3, 0"), 0.04),  # lit from behind: no highlight
        (
            SHINY + "glNormal3f(0.8, 0, 0.6);"
            "glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, GL_SEPARATE_SPECULAR_COLOR)",
            0.52,
        ),
        # From (-0.4, 0, -0.3) the eye is towards (0.8, 0, 0.6): 0.04 + 0.4 + 0.25 * 0.8
        (
            SHINY + light("DIFFUSE", "0.5, 0, 0, 0") + "glTranslatef(-0.4, 0, -0.3);"
            "glLightModeli(GL_LIGHT_MODEL_LOCAL_VIEWER, 1)",
            0.64,
        ),
        ("glEnable(GL_COLOR_MATERIAL); glColor3f(0.5, 0, 0)", 0.6),  # 0.5 * 0.2 + 0.5
        ("glColor3f(0.5, 0, 0); glEnable(GL_COLOR_MATERIAL); glDisable(GL_COLOR_MATERIAL)", 0.6),
        (
            "glColorMaterial(GL_FRONT, GL_EMISSION); glEnable(GL_COLOR_MATERIAL);"
            "glColor3f(0.1, 0, 0)",
            0.94,
        ),
        ("glScalef(2, 2, 2)", 0.44),  # the normal is halved
        ("glScalef(2, 2, 2); glEnable(GL_RESCALE_NORMAL); glNormal3f(0, 0, 0.25)", 0.24),
        ("glScalef(2, 2, 2); glEnable(GL_NORMALIZE); glNormal3f(0, 0, 0.25)", 0.84),
        ("glScalef(1, 1, 4); glEnable(GL_NORMALIZE); glNormal3f(1, 0, 3)", 0.52),  # (1, 0, 3/4)
        ("glNormal3f(0, 0, 2)", 1),
    ],
)
def test_lighting_terms(calls, red):
    assert only_vertex(f"{LIT} {calls}; {ORIGIN}")[4] == pytest.approx(red, abs=1e-6)


def test_lit_alpha_is_the_diffuse_materials():
    material = "glMaterialfv(GL_FRONT, GL_DIFFUSE, {0, 0.5, 1, 0.25}); glColor4f(0, 0, 0, 0);"
    assert only_vertex(LIT + material + ORIGIN)[COLOR] == pytest.approx((0.04, 0.54, 1, 0.25))


@pytest.mark.parametrize(
    ("two_sided", "primitive", "red"),
    [  # The normal points away: 0.04 in front, and 0.04 + 0.5 behind.
        (1, draw("TRIANGLES", (0, 0), (0, 1), (1, 0)), 0.54),
        (1, draw("TRIANGLES", (0, 0), (1, 0), (0, 1)), 0.04),
        (1, draw("LINES", (0, 0), (0, 1)), 0.04),
        (0, draw("TRIANGLES", (0, 0), (0, 1), (1, 0)), 0.04),
    ],
)
def test_two_sides(two_sided, primitive, red):
    calls = (
        f"{LIT} glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, {two_sided}); glNormal3f(0, 0, -1);"
        "glMaterialfv(GL_BACK, GL_DIFFUSE, {0.5, 0, 0, 1});"
    )
    assert set(*outputs(calls + primitive, slice(4, 5))) == {(red,)}


RAMP = LIT + "glMaterialfv(GL_FRONT, GL_COLOR_INDEXES, {10, 50, 90});"


@pytest.mark.parametrize(
    ("calls", "index"),
    [
        ("", 1),
        ("glIndexf(5.5)", 5.5),
        ("glIndexi(259)", 3),  # 8 bits
        # d = 0.3 and s = 0.59: 10 + 0.3 * 0.41 * 40 + 0.59 * 80
        (RAMP + light("DIFFUSE", "1, 0, 0, 1") + light("SPECULAR", "0, 1, 0, 1"), 62.12),
        (RAMP + light("SPECULAR", "0, 0, 0, 1") + "glNormal3f(0, 0, 0.5)", 30),
        (RAMP + light("SPECULAR", "0, 0, 0, 1") + "glNormal3f(0, 0, 5)", 90),  # not 210
    ],
)
def test_color_index(calls, index):
    assert only_vertex(f"{calls}; {ORIGIN}", color_index=True)[COLOR] == pytest.approx([index])


def generate(mode, coordinates):
    return "".join(
        f"glTexGeni(GL_{c}, GL_TEXTURE_GEN_MODE, GL_{mode}); glEnable(GL_TEXTURE_GEN_{c});"
        for c in coordinates
    )


TEXTURE_MATRIX = "glMatrixMode(GL_TEXTURE); glTranslatef(1, 0, 0); glScalef(2, 2, 2);"


@pytest.mark.parametrize(
    ("calls", "expected"),
    [  # The vertex is (0.5, 0.25, 0), in eye space (0, 0, -0.5); its normal is (0.6, 0, 0.8).
        ("", (5, 6, 7, 8)),
        ("glTexCoord1f(3)", (3, 0, 0, 1)),
        (generate("OBJECT_LINEAR", "STRQ"), (0.5, 0.25, 0, 0)),
        (
            generate("OBJECT_LINEAR", "R") + "glTexGenfv(GL_R, GL_OBJECT_PLANE, {2, 4, 9, 1})",
            (5, 6, 3, 8),
        ),
        (generate("EYE_LINEAR", "ST"), (0, 0, 7, 8)),
        # A plane given under the vertex's own matrix acts as on object coordinates.
        (
            generate("EYE_LINEAR", "Q") + "glTexGenfv(GL_Q, GL_EYE_PLANE, {2, 4, 9, 1})",
            (5, 6, 7, 3),
        ),
        (generate("NORMAL_MAP", "STR"), (0.6, 0, 0.8, 8)),
        (generate("REFLECTION_MAP", "STR"), (0.96, 0, 0.28, 8)),  # (0, 0, -1) + 1.6 n
        (generate("SPHERE_MAP", "ST"), (0.8, 0.5, 7, 8)),  # m = 2 * |(0.96, 0, 1.28)| = 3.2
        (TEXTURE_MATRIX, (18, 12, 14, 8)),  # not divided by q
        (generate("OBJECT_LINEAR", "S") + TEXTURE_MATRIX, (9, 12, 14, 8)),
        (
            "glActiveTexture(GL_TEXTURE1); glMultiTexCoord1f(GL_TEXTURE1, 9);"
            + generate("OBJECT_LINEAR", "S")
            + TEXTURE_MATRIX,
            (5, 6, 7, 8),
        ),
    ],
)
def test_texture_coordinates(calls, expected):
    start = "glTranslatef(-0.5, -0.25, -0.5); glNormal3f(0.6, 0, 0.8); glTexCoord4f(5, 6, 7, 8);"
    vertex = only_vertex(f"{start} {calls};" + draw("POINTS", (0.5, 0.25)))
    assert vertex[TEXTURE] == pytest.approx(expected, abs=1e-6)


def test_shaders_replace_lighting_and_texgen():
    state = LIT + generate("OBJECT_LINEAR", "S") + TEXTURE_MATRIX + "glColor3f(0.5, 0, 0);"
    point = draw("POINTS", (0.5, 0))
    calls = f"{state} glUseProgram(SHADER_PLAIN); {point} glUseProgram(SHADER_SWIZZLE); {point}"
    assert outputs(calls, XY, COLOR, TEXTURE) == [
        [(75, 50, 0.5, 0, 0, 1, 1, 0, 0, 1)],
        [(50, 75, 0.5, 0.5, 1, 0.25, 1, 0, 0, 3)],
    ]
