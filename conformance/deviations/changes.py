"""A bug in a vertex's colour or texture coordinate, as a change to how it is worked out."""

import copy
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any

from reference.bounds.numbers import Bounded
from reference.pipeline.lighting import Incidence, Lighting
from reference.pipeline.vertex_stage import Attribute, VertexStage
from reference.state.variables import Light
from reference.state.vertices import Vertices

MOST_COMBINATIONS = 32  # of one draw's bugs, beside those of all or nearly all of them


@dataclass(frozen=True, eq=False)
class Change:
    state: Mapping[str, Any] = field(default_factory=dict)  # other values of its fields
    disabled: Sequence[int] = ()
    stage: Mapping[str, Any] = field(default_factory=dict)  # such as ``normals`` or ``lit_at``
    inputs: Callable[[Vertices], Vertices] | None = None
    light: Callable[[Light], Light] | None = None
    to_eye: Callable[[Light], Bounded | None] | None = None
    incidence: Callable[[Lighting, Incidence], Incidence] | None = None
    afterwards: Callable[[Attribute], Attribute] | None = None  # alone, it spares the work


@dataclass(frozen=True)
class WrongAttribute(Attribute):
    excuse: str = ""  # the bug that gives it


@dataclass(frozen=True)
class _ChangedLighting(Lighting):
    changes: Sequence[Change]

    def to_eye(self, light: Light) -> Bounded:
        others = (each.to_eye(light) for each in self.changes if each.to_eye)
        return next(filter(None, others), None) or super().to_eye(light)

    def incidences(self) -> Iterator[Incidence]:
        edits = [each.incidence for each in self.changes if each.incidence]
        for right in super().incidences():
            yield reduce(lambda incidence, edit: edit(self, incidence), edits, right)


def _changed(stage: VertexStage, changes: Sequence[Change]) -> VertexStage:
    state, inputs = copy.copy(stage.state), stage.inputs
    for change in changes:
        vars(state).update(change.state)
        state.enabled = state.enabled.difference(change.disabled)
        state.lights = tuple(map(change.light, state.lights)) if change.light else state.lights
        inputs = change.inputs(inputs) if change.inputs else inputs
    other = VertexStage(replace(stage.draw, state=state), inputs)
    vars(other)["equations"] = partial(_ChangedLighting, changes=changes)
    for change in changes:
        vars(other).update(change.stage)
    return other


def _combinations(names: list[str]) -> Iterator[tuple[str, ...]]:
    """The fewest first, so that a wrong value is named after a bug that it takes to explain it."""
    count = len(names)
    few = (c for size in range(1, count - 1) for c in itertools.combinations(names, size))
    yield from itertools.islice(few, MOST_COMBINATIONS)
    yield from (
        c for size in (count - 1, count) if size > 0 for c in itertools.combinations(names, size)
    )


def readings(
    stage: VertexStage,
    changes: dict[str, list[Change]],
    work_out: Callable[[VertexStage], list[Attribute]],
) -> list[Attribute]:
    """The right readings, and then those of any of the bugs together, labelled."""
    worked: dict[tuple[Change, ...], list[Attribute]] = {(): work_out(stage)}
    found = list(worked[()])
    for names in _combinations(list(changes)):
        for chosen in itertools.product(*(changes[name] for name in names)):
            early = tuple(each for each in chosen if not each.afterwards)
            if early not in worked:
                worked[early] = work_out(_changed(stage, early))
            edits = [each.afterwards for each in chosen if each.afterwards]
            for reading in worked[early]:
                edited = reduce(lambda attribute, edit: edit(attribute), edits, reading)
                found.append(WrongAttribute(edited.front, edited.back, edited.flat, names[0]))
    return found
