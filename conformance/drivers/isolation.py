"""Whether one stream leaves anything behind for the next. Findings are false where it does."""

from enum import Enum

from conformance.drivers.base import Driver
from conformance.drivers.fitting import fitted
from reference.calls_format import parse_calls

# Each call of _CHANGE shows in the answer to this, in either render mode.
_LOOK = parse_calls("""
    glFeedbackBuffer(64, GL_3D_COLOR, buffer)
    glRenderMode(GL_FEEDBACK)
    glCallList(1)
    glRasterPos2f(0.25, 0.5)
    glBitmap(0, 0, 0, 0, 0, 0, NULL)
    glBegin(GL_POINTS)
    glVertex2f(0.25, 0.5)
    glEnd()
    glSelectBuffer(64, buffer)
    glRenderMode(GL_SELECT)
    glCallList(1)
    glBegin(GL_TRIANGLES)
    glVertex2f(0, 0)
    glVertex2f(0.5, 0)
    glVertex2f(0, 0.5)
    glEnd()
    glRenderMode(GL_RENDER)
""")
_CHANGE = parse_calls("""
    glNewList(1, GL_COMPILE)
    glPassThrough(1)
    glPushName(1)
    glEndList()
    glTranslatef(0.25, 0, 0.5)
    glColor3f(0, 1, 0)
    glDepthRange(0.25, 0.5)
    glFrontFace(GL_CW)
    glCullFace(GL_FRONT_AND_BACK)
    glEnable(GL_CULL_FACE)
""")


class Isolation(Enum):
    """What each stream gets, and what a report says of it."""

    RESET_CONTEXT = ""
    NEW_CONTEXT = "Each stream had a new context: this driver's state could not be put back."
    NEW_PROCESS = "Each stream had a new process: a new context kept the state of the one before."


def isolation_of(driver: Driver) -> Isolation:
    """The cheapest that works, on a driver whose process has run nothing yet."""
    look, change = (fitted(each, driver.capabilities) for each in (_LOOK, _CHANGE))

    def answer(fresh: bool) -> object:
        seen = driver.run(look, fresh=fresh)
        arrays = [each.tobytes() for arrays in seen.contents.values() for each in arrays.values()]
        return None if seen.failure else (seen.returned, arrays)

    if (first := answer(fresh=True)) is None:
        return Isolation.RESET_CONTEXT  # the tests will report that, and each crash ends a process
    for fresh, otherwise in ((True, Isolation.NEW_PROCESS), (False, Isolation.NEW_CONTEXT)):
        driver.run(change, fresh=fresh)
        if answer(fresh) != first:
            return otherwise
    return Isolation.RESET_CONTEXT
