"""The model without its drawing, run while a trace is read to learn which passes a gap reaches."""

from dataclasses import dataclass, fields

from conformance.traces.gaps import Gap, Reach
from reference import gl
from reference.capabilities import Capabilities
from reference.machine.interpreter import Interpreter
from reference.machine.steps import Step
from reference.state.variables import Raster
from reference.state.vertices import Vertices

_GAP, _FIXED_FUNCTIONS = "Gap", "FixedFunctions"  # steps of our own, which lists hold like others
FIXED_FUNCTIONS = Step(_FIXED_FUNCTIONS, (), per_vertex=True)
_RASTER_READERS = ("Bitmap", "DrawPixels", "CopyPixels")


def gap_step(gap: Gap) -> Step:
    return Step(_GAP, (gap,), per_vertex=True)


def glyph_in(body: list[tuple[int, Step]]) -> Gap | None:
    """The gap of a display list that is one glyph of a bitmap font."""
    gap: Gap | None = body[0][1].args[0] if len(body) == 1 and body[0][1].rule == _GAP else None
    return gap if gap and gap.reach is Reach.GLYPH else None


@dataclass(frozen=True, kw_only=True)
class UnknownRaster(Raster):
    """As a raster position, it is saved, restored and replaced by the model's own rules."""

    gap: Gap


class Shadow(Interpreter):
    def __init__(self, capabilities: Capabilities) -> None:
        super().__init__(capabilities)
        self.lasting: dict[Reach, Gap] = {}
        self.reached: list[Gap] = []  # the gaps that have just spoilt the open pass

    @property
    def is_past_a_vertex(self) -> bool:
        in_primitive = self.primitive is not None and self.lists.open is None
        return in_primitive and bool(self.vertices) and Reach.STATE not in self.lasting

    def submit(self, step: Step, *, immediate: bool = False) -> None:
        """Execute or compile one of our own steps, as the model does a command."""
        if self.lists.open is not None and not immediate:
            self.lists.open.append((self.call, step))
            if self.lists.mode == gl.COMPILE:
                return
        self.execute(step)

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        if step.rule == _GAP:
            self._meet(step.args[0])
        elif step.rule == _FIXED_FUNCTIONS:
            self.lasting.pop(Reach.PROGRAM, None)
        else:
            raster = self.state.raster
            reports_raster = step.rule in _RASTER_READERS and self.mode == gl.FEEDBACK
            if reports_raster and isinstance(raster, UnknownRaster):
                self.reached.append(raster.gap)
            super().execute(step, compiled_at)
            if step.rule == "RasterPos" and (program := self.lasting.get(Reach.PROGRAM)):
                self._lose_raster(program)
            elif step.rule == "Bitmap" and isinstance(raster, UnknownRaster):
                self._lose_raster(raster.gap)  # a move from an unknown place

    def _meet(self, gap: Gap) -> None:
        if gap.reach is Reach.GLYPH:
            self._lose_raster(gap)
        elif gap.reach is not Reach.PASS:
            self.lasting.setdefault(gap.reach, gap)
        glyph_shows = gap.reach is Reach.GLYPH and self.mode == gl.FEEDBACK
        if glyph_shows or gap.reach in (Reach.PASS, Reach.STATE):
            self.reached.append(gap)

    def _lose_raster(self, gap: Gap) -> None:
        old = self.state.raster
        kept = {field.name: getattr(old, field.name) for field in fields(Raster)}
        self.state.raster = UnknownRaster(**kept, gap=gap)

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        if program := self.lasting.get(Reach.PROGRAM):
            self.reached.append(program)

    def select(self, mode: int, vertices: Vertices, call: int, *, raster: bool = False) -> None:
        if self.mode == gl.SELECT:
            self.draw(mode, vertices, call)
