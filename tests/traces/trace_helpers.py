"""Ways to make, convert and replay a dump in a test."""

import io
import json

import numpy as np

from conformance.cli import main
from conformance.drivers import Driver
from conformance.traces.conversion import convert
from conformance.traces.dump import parse_dump
from reference.calls_format import format_call
from reference.capabilities import Capabilities

BUFFER = "glFeedbackBuffer(size = 256, type = GL_3D_COLOR, buffer = {0, 0, 0})"
ENTER = "glRenderMode(mode = GL_FEEDBACK) = GL_ZERO"
LEAVE = "glRenderMode(mode = GL_RENDER) = 8"
POINT = ("glBegin(mode = GL_POINTS)", "glVertex2f(x = 0.5, y = 0)", "glEnd()")


def a_pass(*inside):
    return (BUFFER, ENTER, *(inside or POINT), LEAVE)


def numbered(*calls):
    return "".join(f"{number} {call}\n" for number, call in enumerate(calls))


def parsed(text):
    return list(parse_dump(io.StringIO(text), "dump"))


def converted(folder, *calls):
    return convert(parsed(numbered(*calls)), "dump", folder, Capabilities())


def gaps_by_pass(conversion):
    passes = [each for recording in conversion.recordings for each in recording.passes]
    return [[gap.name for gap in each.gaps] for each in passes]


def kept_text(conversion):
    (recording,) = conversion.recordings
    return [format_call(call) for call in recording.kept.through(recording.kept.added)[0]]


def blob(folder, name, values, dtype):
    (folder / name).write_bytes(np.array(values, dtype).tobytes())
    return f'blob("{name}")'


def replay(path, out, *options, driver="reference"):
    """The exit status, and results.json if it was written."""
    status = main(["replay", str(path), "--gl-driver", driver, "--gl-out", str(out), *options])
    results = out / "results.json"
    return status, json.loads(results.read_text("utf-8")) if results.exists() else None


class Corrupting(Driver):
    """A driver that gets wrong what ``corrupt`` changes, call for call."""

    def __init__(self, inner, corrupt):
        self.inner, self.corrupt = inner, corrupt
        self.capabilities, self.identity = inner.capabilities, inner.identity

    def run(self, stream, *, fresh=True, meanwhile=None):
        return self.inner.run(tuple(map(self.corrupt, stream)), fresh=fresh)

    def close(self):
        self.inner.close()
