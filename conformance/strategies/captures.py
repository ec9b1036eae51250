"""Draws that take their count from what transform feedback has captured."""

from conformance.strategies import arrays, drawing, geometry
from conformance.strategies.geometry import Vertex
from conformance.strategies.stream_builder import StreamBuilder
from reference import gl
from reference.machine.rules import captures
from reference.pipeline import shaders
from reference.stream import Data

COMMANDS = {  # and what each needs
    "DrawTransformFeedback": "OpenGL 4.0",
    "DrawTransformFeedbackStream": "OpenGL 4.0",
    "DrawTransformFeedbackInstanced": "OpenGL 4.2",
    "DrawTransformFeedbackStreamInstanced": "OpenGL 4.2",
}


def capture(builder: StreamBuilder, count: int, *, overflowing: bool = False) -> None:
    """Leave this many vertices captured, in the object that has the count as its name."""
    drawn, room = (count + 3, count) if overflowing else (count, count + 3)
    builder.do("BindBuffer", gl.ARRAY_BUFFER, buffer := builder.new_name())
    builder.do("BufferData", gl.ARRAY_BUFFER, room * captures.VERTEX_BYTES, None, gl.DYNAMIC_COPY)
    builder.do("BindBuffer", gl.ARRAY_BUFFER, 0)
    builder.do("BindTransformFeedback", captures.TARGET, count)
    builder.do("BindBufferBase", captures.BUFFER_TARGET, 0, buffer)
    builder.do("VertexPointer", 2, gl.FLOAT, 0, Data([0] * 2 * drawn, "float32"))
    builder.do("EnableClientState", gl.VERTEX_ARRAY)
    builder.do("UseProgram", shaders.CAPTURING)
    builder.do("BeginTransformFeedback", gl.POINTS)
    builder.do("DrawArrays", gl.POINTS, 0, drawn)
    builder.do("EndTransformFeedback")
    builder.do("UseProgram", 0)
    builder.do("DisableClientState", gl.VERTEX_ARRAY)


class CapturedPath(arrays.ArrayPath):
    """For as many vertices as ``capture`` was given. The arrays have more, which must not show."""

    def __call__(self, builder: StreamBuilder, mode: int, vertices: list[Vertex]) -> None:
        spare = [geometry.vertex_at(builder, builder.reals(3, -1, 1)) for _ in range(4)]
        enabled = self._point(builder, vertices + spare)
        instances = [builder.pick(2, 3)] * ("Instanced" in self.command)
        # Nothing was captured from stream 1.
        for stream in ([1], [0]) if "Stream" in self.command else ([],):
            builder.do(self.command, mode, len(vertices), *stream, *instances)
            builder.separate()
        for array in enabled:
            builder.do("DisableClientState", array)
        drawing.current_values(builder, vertices[0])
