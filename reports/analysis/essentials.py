"""How much each essential of a finding says about its cause."""

import re
from collections.abc import Collection

MATRIX, HOMOGENEOUS = "a matrix", "w other than 1"
MANY_SIDED, MID_PASS = "more than three corners", "a change of state during a pass"
BETWEEN_DRAWS, TIGHT = "a change of state between two draws", "an array with little room"
CLIPPED, BEHIND, LARGE = "clipping", "a vertex behind the eye", "thousands of vertices"
FAILING = re.compile(r"a (gl\w+) that must fail")
# Unusual values. They describe a finding, but other values may show the same bug.
MARKER_VALUE, NEAR_A_PLANE = "certain marker values", "a place just inside a clip plane"
BITMAP_MOVE, OVERBRIGHT = "a bitmap that moves the position", "a colour outside [0, 1]"
LONG_NORMAL, UNTEXTURED = "a normal that is not of unit length", "texturing disabled"
ODDITIES = (MARKER_VALUE, NEAR_A_PLANE, BITMAP_MOVE, OVERBRIGHT, LONG_NORMAL, UNTEXTURED)
# What nearly every stream has: a pass, something to draw, and values to tell its vertices apart.
_COMMON = re.compile(
    r"glRenderMode(\(GL_\w+\))?|glFeedbackBuffer(\(GL_\w+\))?|glSelectBuffer"
    r"|gl(Color|Index|Normal|TexCoord|PassThrough|Bitmap|RasterPos|PushName|LoadName|GetError)"
    rf"|GL_POINTS|GL_LINES|GL_TRIANGLES|{MATRIX}|{CLIPPED}"
    r"|glDrawPixels\((GL_RGBA|GL_UNSIGNED_BYTE)\)|glCopyPixels\(GL_COLOR\)"
    r"|gl(Begin|Rect|\w*Draw\w+|EvalMesh\d|Bitmap|CopyPixels|PassThrough|CallLists?|\w+Name|Get\w+)"
    r" in (feedback|selection) mode"
)
# What many bugs of one area need, whatever their cause.
_GROUNDWORK = re.compile(
    r"glEnable\((GL_LIGHTING|GL_LIGHTi|GL_TEXTURE_GEN_i|GL_TEXTURE_2D|GL_MAP\w+VERTEX_\d)\)"
    r"|gl(Light|Material|LightModel|TexGen|Disable|NewList|CallList|PolygonMode|ShadeModel)"
    r"|gl(Material|PolygonMode|ColorMaterial|CullFace)\(GL_(FRONT|BACK)\w*\)|glNewList\(\w+\)"
    r"|gl(Enable|Disable)ClientState(\(GL_VERTEX_ARRAY\))?|glVertexPointer|gl\w+Pointer\(GL_FLOAT\)"
    r"|gl(Bind)?Buffer(Data)?(\(GL_(ARRAY_BUFFER|\w+_DRAW)\))?|glMap\d.*|glTex(Image|Param).*"
    r"|gl(Light|Material)\((GL_LIGHTi|GL_POSITION|GL_AMBIENT|GL_DIFFUSE)\)|glClipPlane.*"
    r"|glTexGen\(GL_([STRQ]|TEXTURE_GEN_MODE)\)|glActiveTexture\(\w+\)|glLoadIdentity"
    r"|glBitmap\(\w+ = 0\)"
    r"|gl\w+ in a list|glUseProgram|glGet\w*"
    rf"|{MID_PASS}|{MANY_SIDED}|{HOMOGENEOUS}|{BEHIND}"
)
# Either is an essential only if its siblings work, so it is the very thing that is broken.
SPELLED = re.compile(r"gl\w*(\d|Rect|Scale|ate|Matrix|Light|Material|Gen|Index)N?u?[bsifd]v?")
_NUMBERED = re.compile(r"GL_(LIGHT|CLIP_PLANE)\d+")


def is_common(essential: str) -> bool:
    return bool(_COMMON.fullmatch(essential))


def rarity(essential: str) -> int:
    is_groundwork = essential in ODDITIES or _GROUNDWORK.fullmatch(essential)
    return 0 if is_common(essential) else 1 if is_groundwork else 2


def by_rarity(essentials: Collection[str], suspected: Collection[str] = ()) -> list[str]:
    """The most telling first. Of two that are alike in that, the longer says more."""

    def order(each: str) -> tuple[object, ...]:
        is_one_of_many = bool(SPELLED.fullmatch(each) or _NUMBERED.fullmatch(each))
        return -rarity(each), not is_one_of_many, each not in suspected, -len(each), each

    return sorted(essentials, key=order)
