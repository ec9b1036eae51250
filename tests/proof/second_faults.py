"""A catalogue entry's stream with a marker on each side of its trigger, and faults to add to it."""

import numpy as np
from driver_changes import failing, tampering

from conformance.deviations.features import FRAME
from reference import gl
from reference.stream import call

BEFORE, AFTER = 1001, 1002
EMPTY_PASS = (
    call("glFeedbackBuffer", 256, gl.TYPE_2D),
    call("glRenderMode", gl.FEEDBACK),
    call("glRenderMode", gl.RENDER),
)
EMPTY_PICK = (call("glSelectBuffer", 256), call("glRenderMode", gl.SELECT), EMPTY_PASS[-1])


def _marker(mode, value):
    if mode == gl.FEEDBACK:
        return [call("glPassThrough", value)]
    point = [call("glBegin", gl.POINTS), call("glVertex2f", 0, 0), call("glEnd")]
    return [call("glPushName", value), *point, call("glPopName")]


def marked(entry, color_index, value):
    """The marker opens or closes each pass. A stream without room in a pass gets one more."""
    stream = entry.stream_for(color_index)
    sizes = [each.args[0] for each in stream if each.name in FRAME[:2]]
    is_cured = (entry.id, value) == ("list-draws-late", AFTER)  # by any call in that place
    if sizes and min(sizes) > 0 and EMPTY_PASS[-1] in stream and not is_cured:
        return _in_passes(stream, value)
    # That entry's trigger is that no feedback array was ever given.
    own = _in_passes(EMPTY_PICK if entry.id == "failed-entry-switches-mode" else EMPTY_PASS, value)
    return (*own, *stream) if value == BEFORE else (*stream, *own)


def _in_passes(stream, value):
    made, mode = [], gl.RENDER
    for each in stream:
        enters = each.name == "glRenderMode" and each.args[0] in (gl.FEEDBACK, gl.SELECT)
        leaves = each == EMPTY_PASS[-1] and mode != gl.RENDER
        made += _marker(mode, value) * (leaves and value == AFTER) + [each]
        mode = each.args[0] if enters or leaves else mode
        made += _marker(mode, value) * (enters and value == BEFORE)
    return tuple(made)


def changed_marker(value):
    """Right in the array, so that it works on output that does not parse."""
    words = {np.float32(value).view(np.uint32): np.float32(7).view(np.uint32), value: 7}

    def tamper(observation, *_):
        for arrays in observation.contents.values():
            for binding, array in arrays.items():
                for old, new in words.items():
                    arrays[binding] = array = np.where(array == old, new, array).astype(np.uint32)

    return tampering(tamper)


def crash_at_marker(value):
    return failing("crash", "PassThrough PushName", lambda given: given == value)
