"""A campaign judges one stream while the driver runs the next."""

from unittest import mock

from conformance.drivers.software import ReferenceDriver
from conformance.harness import campaign
from reference import gl
from reference.stream import call

REFUSED = 3


def points(seed, *_, **__):
    """As many as the stream's number."""
    number = int(seed.split()[1])
    if number == REFUSED:
        return (call("glEnableClientState", gl.VERTEX_ARRAY), call("glDrawArrays", gl.POINTS, 0, 1))
    return (
        *(call("glFeedbackBuffer", 64, gl.TYPE_2D), call("glRenderMode", gl.FEEDBACK)),
        *(call("glBegin", gl.POINTS), *[call("glVertex2f", 0, 0)] * number, call("glEnd")),
        call("glRenderMode", gl.RENDER),
    )


def test_each_stream_counts_once_across_restarts_and_a_refusal():
    parts = []
    with mock.patch.multiple(
        campaign, mixed_stream=points, STREAMS_BETWEEN_RESTARTS=4, SECONDS_BETWEEN_REPORTS=-1
    ):
        for part in campaign.hunt(ReferenceDriver(), "0", ["feedback"], lambda: len(parts) < 9):
            parts.append(part)
    assert [part.primitives for part in parts if part.streams] == [0, 1, 2, 4, 5, 6, 7, 8, 9]
    assert sum("A stream was not run" in note for part in parts for note in part.notes) == 1
