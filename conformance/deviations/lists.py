"""Signatures of bugs in display lists."""

from conformance.deviations.paths import CRASH, WRONG_OUTPUT
from conformance.deviations.signature import LayeredContext, signature
from reference import assembly, gl
from reference.draw import Draw
from reference.expectation import Raised
from reference.rules import Step
from reference.stream import Call
from reference.vertices import Vertices


@signature("list-empty-bitmap")
class ListEmptyBitmap(LayeredContext):
    def issue(self, call: Call) -> None:
        if call.name != "glBitmap" or self.lists.open is None or min(call.args[:2]) > 0:
            super().issue(call)
            return
        self.note("list-empty-bitmap")
        self.expectation.events.append(
            Raised(self.call, frozenset({gl.OUT_OF_MEMORY}), ("error.none",))
        )


@signature("list-draws-late")
class ListDrawsLate(LayeredContext):
    """Under GL_COMPILE_AND_EXECUTE, primitives wait for the next other command that is compiled."""

    waiting: list[tuple[int, Vertices, int, dict[str, None]]]

    def prepare(self) -> None:
        super().prepare()
        self.waiting = []

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        if self.lists.open is not None and not self.lists.depth:
            self.waiting.append((mode, vertices, call, self.route))
        else:
            super().draw(mode, vertices, call)

    def issue(self, call: Call) -> None:
        if self.waiting:
            command = call.command
            draws = command.name.startswith(
                ("glBegin", "glRect", "glDrawA", "glDrawE", "glDrawR", "glMultiD")
            )
            gathers = draws or (command.per_vertex and not command.rule.startswith("CallList"))
            if call.name == "glRenderMode":
                self.note("list-draws-late")
            elif call.name == "glEndList" or not (gathers or command.immediate):
                route = self.route
                for mode, vertices, number, own_route in self.waiting:
                    self.route = own_route
                    super().draw(mode, vertices, number)
                self.waiting, self.route = [], route
        super().issue(call)


class _ListedDraws(LayeredContext):
    """Draws in a list with no other command between them are compiled into one."""

    previous: Draw | None = None

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        drawing = step.per_vertex or step.rule in ("Begin", "Draw", "Rect", "Rectv")
        listed = compiled_at is not None or self.lists.open is not None
        if not (drawing and listed) or step.rule == "CallList":
            self.previous = None
        super().execute(step, compiled_at)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        draw = super().make_draw(mode, vertices, call, **purpose)
        if (self.lists.depth or self.lists.open is not None) and not draw.sets_raster_position:
            self.on_listed(draw, self.previous)
            self.previous = draw
        return draw

    def on_listed(self, draw: Draw, previous: Draw | None) -> None:
        pass


def _is_mixed(draw: Draw, previous: Draw | None) -> bool:
    """A strip or fan of a single primitive is compiled as a separate one, which is another mode."""
    if previous is None:
        return False
    lone = min(len(each.primitives.corners) for each in (draw, previous)) <= 1
    return draw.mode != previous.mode or (lone and draw.mode not in assembly.SEPARATE)


@signature("list-crash")
class ListCrash(_ListedDraws):
    def on_listed(self, draw: Draw, previous: Draw | None) -> None:
        super().on_listed(draw, previous)
        if _is_mixed(draw, previous):
            self.note("list-crash", CRASH)


@signature("list-loses-primitives")
class ListLosesPrimitives(_ListedDraws):
    def on_listed(self, draw: Draw, previous: Draw | None) -> None:
        super().on_listed(draw, previous)
        if _is_mixed(draw, previous):
            self.note("list-loses-primitives", WRONG_OUTPUT)


@signature("list-completes-primitives")
class ListCompletesPrimitives(LayeredContext):
    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        listed = self.lists.depth or self.lists.open is not None
        if listed and assembly.assemble(mode, len(vertices)).has_leftovers:
            self.note("list-completes-primitives", CRASH + WRONG_OUTPUT)
        super().draw(mode, vertices, call)


@signature("list-joins-strips")
class ListJoinsStrips(_ListedDraws):
    def on_listed(self, draw: Draw, previous: Draw | None) -> None:
        super().on_listed(draw, previous)
        if previous and draw.mode == previous.mode == gl.TRIANGLE_STRIP:
            self.note("list-joins-strips", WRONG_OUTPUT)


@signature("list-line-loop")
class ListLineLoop(_ListedDraws):
    """Mesa closes the last loop of a vertex store, even one whose vertices are yet to come."""

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        listed = compiled_at is not None or self.lists.open is not None
        ends_loop = listed and step.rule == "End" and self.primitive == gl.LINE_LOOP
        if ends_loop and (self.previous or not self.vertices):
            self.note("list-line-loop", WRONG_OUTPUT)
        super().execute(step, compiled_at)
