"""Assembly, transformation, clipping and polygon state, worked out from the specification."""

import pytest
from model_helpers import (
    COLOR,
    PIXELS,
    TEXTURE,
    XY,
    XYZ,
    XYZW,
    draw,
    only_vertex,
    outputs,
    ring,
    tokens,
)

from reference import gl

RESET, LINE = gl.LINE_RESET_TOKEN, gl.LINE_TOKEN
CONVEX = [(10, 10), (30, 5), (50, 10), (60, 30), (50, 50), (30, 55), (10, 50)]
ZIGZAG = [(10, 20), (10, 10), (20, 20), (20, 10), (30, 20), (30, 10), (40, 20)]
A, B, C = (10, 10), (50, 10), (10, 50)  # counter-clockwise
OUTLINE = PIXELS + "glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);"
CORNERS = PIXELS + "glPolygonMode(GL_FRONT_AND_BACK, GL_POINT);"
HIDE, SHOW = "glEdgeFlag(GL_FALSE)", "glEdgeFlag(GL_TRUE)"


@pytest.mark.parametrize(
    ("mode", "vertices", "expected"),
    [
        ("POINTS", CONVEX, "0 1 2 3 4 5 6"),
        ("LINES", CONVEX, "01 23 45"),
        ("LINE_STRIP", CONVEX, "01 12 23 34 45 56"),
        ("LINE_LOOP", CONVEX, "01 12 23 34 45 56 60"),
        ("LINE_LOOP", CONVEX[:2], "01 10"),
        ("LINE_LOOP", CONVEX[:1], ""),
        ("TRIANGLES", CONVEX, "012 345"),
        ("TRIANGLE_STRIP", ZIGZAG, "012 213 234 435 456"),
        ("TRIANGLE_FAN", CONVEX, "012 023 034 045 056"),
        ("QUADS", CONVEX, "0123"),
        ("QUAD_STRIP", ZIGZAG, "0132 2354"),
        ("QUAD_STRIP", ZIGZAG[:3], ""),
        ("POLYGON", CONVEX, "0123456"),
        ("POLYGON", CONVEX[:2], ""),
    ],
)
def test_assembly(mode, vertices, expected):
    groups = [[vertices[int(digit)] for digit in word] for word in expected.split()]
    assert outputs(PIXELS + draw(mode, *vertices)) == [ring(g) if len(g) > 2 else g for g in groups]


def test_rect_is_a_polygon():
    assert outputs(PIXELS + "glRecti(1, 2, 3, 4)") == [[(1, 2), (3, 2), (3, 4), (1, 4)]]


SHEAR = "{1, 0, 0, 0, 2, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}"  # by columns: x + 2y; by rows: y + 2x


@pytest.mark.parametrize(
    ("calls", "eye"),
    [  # of the vertex (10, 20, 30)
        ("glTranslatef(1, 2, 3)", (11, 22, 33)),
        ("glScaled(2, 3, -1)", (20, 60, -30)),
        ("glTranslatef(50, 0, 0); glRotatef(90, 0, 0, 5)", (30, 10, 30)),  # (-y, x) + (50, 0)
        ("glRotated(120, 1, 1, 1)", (30, 10, 20)),  # x to y, y to z, z to x
        ("glRotatef(-90, 1, 0, 0)", (10, 30, -20)),
        ("glScalef(2, 2, 2); glTranslatef(1, 0, 0)", (22, 40, 60)),  # the last call acts first
        (f"glScalef(9, 9, 9); glLoadMatrixf({SHEAR})", (50, 20, 30)),
        (f"glScalef(1, 2, 1); glMultMatrixd({SHEAR})", (50, 40, 30)),
        (f"glScalef(9, 9, 9); glLoadTransposeMatrixf({SHEAR})", (10, 40, 30)),
        (f"glScalef(2, 1, 1); glMultTransposeMatrixd({SHEAR})", (20, 40, 30)),
        ("glScalef(2, 2, 2); glLoadIdentity()", (10, 20, 30)),
        ("glScalef(2, 1, 1); glPushMatrix(); glScalef(3, 3, 3); glPopMatrix()", (20, 20, 30)),
    ],
)
def test_matrix_commands(calls, eye):
    vertex = only_vertex(f"{PIXELS} {calls};" + draw("POINTS", (10, 20, 30)))
    assert vertex[XYZW] == pytest.approx([*eye[:2], (1 - eye[2] / 100) / 2, 1], abs=1e-4)


@pytest.mark.parametrize(
    ("calls", "position", "window"),
    [
        ("", (1, -1, 0.5, 2), (75, 25, 0.625, 2)),
        ("glViewport(-10, 20, 41, 10)", (0.5, -0.5), (20.75, 22.5, 0.5, 1)),  # centre 10.5, 25
        ("glViewport(3, 4, 0, 0)", (0.5, 0.5), (3, 4, 0.5, 1)),
        ("glDepthRange(0.75, 0.25)", (0, 0, 0.5), (50, 50, 0.375, 1)),  # -0.25 * 0.5 + 0.5
        ("glDepthRange(-1, 2)", (0, 0, 0.5), (50, 50, 0.75, 1)),  # clamped to 0, 1
        # x: (2 * 2 - 4) / 4; y: (2 * 5 - 8) / 4; z: (2 * 4 - 6) / 4
        ("glOrtho(0, 4, 2, 6, 1, 5)", (2, 5, -4), (50, 75, 0.75, 1)),
        # clip x: 0.5 * 2 + 0.5 * -2 = 0; y: 1; z: -2 * -2 - 3 = 1; w: 2
        ("glFrustum(-1, 3, -1, 1, 1, 3)", (2, 1, -2), (50, 75, 0.75, 2)),
        ("glClipControl(GL_UPPER_LEFT, GL_NEGATIVE_ONE_TO_ONE)", (0, 0.5), (50, 25, 0.5, 1)),
        ("glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE)", (0, 0, 0.25), (50, 50, 0.25, 1)),
    ],
)
def test_window_coordinates(calls, position, window):
    assert only_vertex(f"{calls};" + draw("POINTS", position))[XYZW] == pytest.approx(window)


def test_points_are_kept_only_inside_the_closed_volume():
    points = draw("POINTS", (1, -1, 1), (1.01, 0), (0, -1.01), (0, 0, -1.01), (0, 0, 0, -1))
    assert outputs("glPointSize(20);" + points, XYZ) == [[(100, 0, 1)]]


def test_a_line_is_interpolated_in_clip_space():
    # w - x goes from 1 to -3, so t = 1/4: x = w = 1.5, y = 0.75.
    line = draw("LINES", (0, 0, 0, 1), "glColor4f(0, 1, 0, 0); glTexCoord2f(4, 8)", (6, 3, 0, 3))
    assert outputs(line, XYZW, COLOR, TEXTURE) == [
        [
            (50, 50, 0.5, 1, 1, 1, 1, 1, 0, 0, 0, 1),
            (100, 75, 0.5, 1.5, 0.75, 1, 0.75, 0.75, 1, 2, 0, 1),
        ]
    ]


def test_a_line_is_cut_at_both_ends_or_misses_the_corner():
    assert outputs(draw("LINES", (-2, -1), (2, 1), (0.5, 2), (2, 0.5))) == [[(0, 25), (100, 75)]]


def test_a_polygon_gains_interpolated_vertices():
    triangle = draw(
        "TRIANGLES", (50, 10), "glTexCoord1f(8)", (150, 10), "glTexCoord1f(2)", (50, 60)
    )
    assert outputs(PIXELS + triangle, XY, slice(8, 9)) == [  # both edges are cut half way
        [(50, 10, 0), (100, 10, 4), (100, 35, 5), (50, 60, 2)]
    ]


def test_a_polygon_around_the_volume_becomes_its_section():
    assert outputs(draw("TRIANGLES", (-4, -2), (4, -2), (0, 6))) == [
        [(0, 0), (100, 0), (100, 100), (0, 100)]
    ]


def test_a_user_plane_is_fixed_in_eye_space_when_given():
    plane = "glTranslatef(20, 0, 0); glClipPlane(GL_CLIP_PLANE2, {-1, 0, 0, 10}); glLoadIdentity();"
    line = draw("LINES", (10, 10), (50, 50))  # the plane keeps eye x <= 30
    assert outputs(PIXELS + plane + line + "glEnable(GL_CLIP_PLANE2);" + line) == [
        [(10, 10), (50, 50)],
        [(10, 10), (30, 30)],
    ]


@pytest.mark.parametrize(
    ("calls", "ends"),
    [  # z goes from -2 to 2 while window x goes from 0 to 100
        ("", (25, 75)),
        ("glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE)", (50, 75)),
        ("glEnable(GL_DEPTH_CLAMP)", (0, 100)),
    ],
)
def test_near_and_far_planes(calls, ends):
    assert outputs(f"{calls};" + draw("LINES", (-1, 0, -2), (1, 0, 2))) == [[(x, 50) for x in ends]]


@pytest.mark.parametrize(
    ("calls", "kept"),
    [
        ("", [[A, B, C]]),
        ("glCullFace(GL_FRONT)", [[A, C, B]]),
        ("glFrontFace(GL_CW)", [[A, C, B]]),
        ("glCullFace(GL_FRONT_AND_BACK)", []),
        # Both y and the sign of the area are reversed, so the same triangle stays.
        ("glClipControl(GL_UPPER_LEFT, GL_ZERO_TO_ONE)", [[(10, 50), (10, 90), (50, 90)]]),
    ],
)
def test_culling(calls, kept):
    both = draw("TRIANGLES", A, B, C, A, C, B)
    assert outputs(f"{PIXELS} glEnable(GL_CULL_FACE); {calls}; {both}") == kept


def test_each_face_has_its_polygon_mode():
    modes = "glPolygonMode(GL_FRONT, GL_POINT); glPolygonMode(GL_BACK, GL_LINE);"
    found = outputs(PIXELS + modes + draw("TRIANGLES", A, B, C, A, C, B))
    assert sorted(found[:3]) == [[A], [C], [B]]
    assert sorted(found[3:]) == [[A, C], [C, B], [B, A]]


def test_an_edge_flag_hides_the_edge_that_its_vertex_starts():
    flagged = (A, HIDE, B, SHOW, C)
    assert sorted(outputs(OUTLINE + draw("POLYGON", *flagged))) == [[A, B], [C, A]]
    assert sorted(outputs(CORNERS + draw("TRIANGLES", *flagged))) == [[A], [C]]
    assert len(outputs(OUTLINE + draw("TRIANGLE_FAN", *flagged))) == 3
    assert len(outputs(OUTLINE + draw("QUAD_STRIP", HIDE, *ZIGZAG))) == 8


def test_clipping_makes_a_boundary_edge():
    triangle = draw("TRIANGLES", HIDE, (50, 10), (150, 10), (50, 60))
    assert outputs(OUTLINE + triangle) == [[(100, 10), (100, 35)]]
    assert outputs(CORNERS + triangle) == [[(100, 10)]]


def test_polygon_offset_does_not_show():
    offset = "glEnable(GL_POLYGON_OFFSET_FILL); glPolygonOffset(9, 99999);"
    assert outputs(PIXELS + offset + draw("TRIANGLES", A, B, C), slice(2, 3)) == [[(0.5,)] * 3]


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("LINES", [RESET, RESET]),
        ("LINE_STRIP", [RESET, LINE, LINE]),
        ("LINE_LOOP", [RESET, LINE, LINE, LINE]),
        ("QUADS", [RESET, LINE, LINE, LINE]),
        ("TRIANGLE_FAN", [RESET, LINE, LINE] * 2),
    ],
)
def test_line_tokens(mode, expected):
    assert tokens(OUTLINE + draw(mode, *CONVEX[:4]) * 2) == expected * 2
