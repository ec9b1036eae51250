"""Signatures: the exact wrong output of a catalogued bug, given through a few seams of the model.

The model never imitates a driver. A signature is a function at one of these seams:

- ``colors`` and ``textures``: how else the driver works out that value of a vertex;
- ``outputs`` and ``hits``: what else it makes of one primitive, or of one hit record;
- ``calls``, ``steps`` and ``draws``: where its state machine departs from the right course;
- ``watcher``: an object that follows the steps, and tells the others what they need to know.

None sees another. Where several apply, any of them may show together.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any, ClassVar, TypeVar

from conformance.deviations.changes import Change, WrongAttribute, readings
from reference import gl
from reference.bounds.outputs import Columns, Garbage, Output, Reading
from reference.capabilities import Capabilities
from reference.machine.context import Context
from reference.machine.interpreter import Interpreter
from reference.machine.steps import Step
from reference.permitted.expectation import FeedbackPass, SelectionPass, Single
from reference.permitted.primitives import Primitives
from reference.permitted.selection import DEPTH_SCALE, Hit, HitGroup
from reference.pipeline.draw import Draw
from reference.pipeline.vertex_stage import Attribute, VertexStage
from reference.state.vertices import Vertices
from reference.stream import Call

Function = TypeVar("Function", bound=Callable[..., Any])


Signatures = list[tuple[str, Callable[..., Any], Any]]  # each with its bug's id, and its ``when``
ANY_COMMAND = "*"  # as a watcher's rule: all that are not allowed between glBegin and glEnd


class Seam:
    """Decorates a signature. ``when`` narrows it to some primitives, commands or rules."""

    def __init__(self) -> None:
        self.signatures: dict[str, tuple[Callable[..., Any], Any]] = {}
        self.of = cache(self._of)

    def __call__(self, deviation: str, when: Any = None) -> Callable[[Function], Function]:
        def register(function: Function) -> Function:
            self.signatures[deviation] = (function, when)
            return function

        return register

    def _of(self, deviations: frozenset[str]) -> Signatures:
        return [(name, *self.signatures[name]) for name in sorted(deviations & {*self.signatures})]


colors = Seam()  # (primitives) -> a Change, a list of alternative ones, or None
textures = Seam()  # likewise
outputs = Seam()  # (primitives, i, an output) -> the outputs that may come in its place
hits = Seam()  # (group, span, its hit) -> the hits that may come in its place
calls = Seam()  # (context, call) -> whether it has dealt with the call in its own way
steps = Seam()  # (context, step, the right way) -> likewise
draws = Seam()  # (context, mode, vertices) -> another mode and vertices, or None
watcher = Seam()  # a Watcher class
SEAMS = (colors, textures, outputs, hits, calls, steps, draws)


def has_signature(deviation: str | None) -> bool:
    return any(deviation in seam.signatures for seam in SEAMS)


class Watcher:
    """One lives as long as the model's context, and sees the steps that its seam names."""

    def before(self, context: Context, step: Step) -> None:
        pass

    def after(self, context: Context, step: Step) -> None:
        pass

    def at_draw(self, context: Context, vertices: Vertices, call: int) -> object:
        """What the bug's signatures find in ``draw.marks``, under its id."""
        raise NotImplementedError


class SignedPrimitives(Primitives):
    deviations: ClassVar[frozenset[str]]

    def _readings(
        self, seam: Seam, work_out: Callable[[VertexStage], list[Attribute]]
    ) -> list[Attribute]:
        changes: dict[str, list[Change]] = {}
        for name, signature, _ in seam.of(self.deviations):
            if found := signature(self):
                changes[name] = found if isinstance(found, list) else [found]
        return readings(self, changes, work_out)

    def reading(self, start: int, attribute: Attribute) -> Reading:
        return Reading(start, attribute.excuse if isinstance(attribute, WrongAttribute) else None)

    def colors(self) -> list[Attribute]:
        return self._readings(colors, VertexStage.colors)

    def textures(self) -> list[Attribute]:
        return self._readings(textures, VertexStage.textures)

    @cached_property
    def as_feedback(self) -> Primitives:
        """The same primitives of a selection pass, as feedback would report them."""
        strict = replace(self.capabilities, version=min(self.capabilities.version, (4, 5)))
        return type(self)(replace(self.draw, selecting=False, capabilities=strict), self.part)

    @cached_property
    def _signatures(self) -> list[tuple[str, Callable[..., Iterable[Output]]]]:
        every = outputs.of(self.deviations)
        return [(name, signature) for name, signature, when in every if when(self)]

    @property
    def has_only_legal_outputs(self) -> bool:  # type: ignore[override]
        return not self._signatures

    def permitted(self, i: int) -> list[Output]:
        found = super().permitted(i)
        for name, signature in self._signatures:
            found += [
                replace(wrong, excuses=wrong.excuses | output.excuses | {name})
                for output in found
                for wrong in signature(self, i, output)
            ]
        return found


class SignedHitGroup(HitGroup):
    deviations: ClassVar[frozenset[str]]
    is_spoiled = False

    def possible_hits(self) -> list[Hit]:
        if self.is_spoiled:
            return [Hit(True, False, (0, DEPTH_SCALE), (0, DEPTH_SCALE))]
        found = []
        for span, excuses in self.spans():
            found.append(hit := Hit.of(span, excuses))
            for name, signature, _ in hits.of(self.deviations):
                labels = excuses | {name}
                found += [replace(each, excuses=labels) for each in signature(self, span, hit)]
        return found


class SignedInterpreter(Interpreter):
    """``spoiled`` calls may give any primitives: a known bug has turned them into garbage."""

    deviations: ClassVar[frozenset[str]]

    def __init__(self, capabilities: Capabilities, spoiled: frozenset[int] = frozenset()) -> None:
        super().__init__(capabilities)
        self.spoiled, self.rule = spoiled, ""
        self.departures: list[tuple[str, int]] = []  # the deviation, and the call
        self.watchers: dict[str, Watcher] = {}
        self.watching: dict[str, list[Watcher]] = defaultdict(list)
        for name, kind, rules in watcher.of(self.deviations):
            self.watchers[name] = kind()
            for rule in rules:
                self.watching[rule].append(self.watchers[name])
        self.departing = {command: (name, f) for name, f, command in calls.of(self.deviations)}
        self.stepping: dict[str, list[tuple[str, Callable[..., bool]]]] = defaultdict(list)
        for name, signature, rules in steps.of(self.deviations):
            for rule in rules:
                self.stepping[rule].append((name, signature))

    def issue(self, call: Call) -> None:
        name, signature = self.departing.get(call.name) or ("", None)
        if signature and signature(self, call):
            self.departures.append((name, self.call))
        else:
            Interpreter.issue(self, call)

    def execute(self, step: Step, compiled_at: int | None = None) -> None:
        watchers = self.watching.get(step.rule, ())
        if not step.per_vertex:
            self.rule = step.rule
            watchers = [*watchers, *self.watching.get(ANY_COMMAND, ())]
        for each in watchers:
            each.before(self, step)
        if not (step.rule in self.stepping and self._departs(step, compiled_at)):
            Interpreter.execute(self, step, compiled_at)
        for each in watchers:
            each.after(self, step)
        if self.call in self.spoiled:
            self._spoil()

    def _departs(self, step: Step, compiled_at: int | None) -> bool:
        rightly = partial(super().execute, step, compiled_at)
        for name, signature in self.stepping[step.rule]:
            if self.primitive is None and signature(self, step, rightly):
                self.departures.append((name, self.call))
                return True
        return False

    def draw(self, mode: int, vertices: Vertices, call: int) -> None:
        if call in self.spoiled and self.mode != gl.RENDER:
            self._spoil()
            return
        for name, signature, _ in draws.of(self.deviations) if self.current_pass else ():
            if other := signature(self, mode, vertices):
                self.departures.append((name, self.call))
                mode, vertices = other
        super().draw(mode, vertices, call)

    def make_draw(self, mode: int, vertices: Vertices, call: int, **purpose: bool) -> Draw:
        marks = {name: each.at_draw(self, vertices, call) for name, each in self.watchers.items()}
        draw = super().make_draw(mode, vertices, call, **purpose)
        draw.marks.update(marks)
        return draw

    def _spoil(self) -> None:
        current = self.current_pass
        if isinstance(current, FeedbackPass):
            last = current.items[-1] if current.items else None
            if not (isinstance(last, Single) and isinstance(last.permitted[0], Garbage)):
                current.items.append(Single(self.call, [Garbage()], Columns(), {"record": ()}))
        elif isinstance(current, SelectionPass):
            group = current.groups[-1]
            assert isinstance(group, SignedHitGroup)
            group.is_spoiled = True


@cache
def model_with(deviations: frozenset[str]) -> type[SignedInterpreter]:
    def having(base: type, **attributes: type) -> type:
        return type(base.__name__, (base,), {"deviations": deviations, **attributes})

    return having(
        SignedInterpreter,
        primitives_type=having(SignedPrimitives),
        hit_group_type=having(SignedHitGroup),
    )
