"""One command in its other spellings: another type, size or vector form."""

import itertools
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from reference import gl
from reference.api.commands import COMMANDS, INERT, SCALARS, Command
from reference.machine.steps import Step, Values
from reference.state.vertices import normalized
from reference.stream import Call, call, inputs_of

_DEFAULTS = (0, 0, 0, 1)
_COLORS = (
    *(gl.AMBIENT, gl.DIFFUSE, gl.SPECULAR, gl.EMISSION, gl.AMBIENT_AND_DIFFUSE),
    *(gl.LIGHT_MODEL_AMBIENT, gl.FOG_COLOR),
)
_SCALAR_FORMS = {"Rectv": "Rect", "EdgeFlagv": "EdgeFlag"}
_PLAINEST_FIRST = ("float", "double", "int", "short")


def family_of(command: Command) -> str:
    return _SCALAR_FORMS.get(command.rule, command.rule)


@cache
def spellings_of(command: Command) -> tuple[Command, ...]:
    """Itself included. Commands without an effect share a rule, but are not one command.

    Packed and normalized values are too coarse to stand for each other.
    """
    if command.rule in ("NoEffect", INERT, "VertexAttribN") or "P" in command.rule[-2]:
        return (command,)
    return tuple(each for each in COMMANDS.values() if family_of(each) == family_of(command))


def is_scaled(rule: str, leading: Sequence[int]) -> bool:
    """Whether integers stand for fractions of their range (table 2.9)."""
    is_setting = rule in ("Light", "LightModel", "Material", "Fog")
    return rule in ("Color", "SecondaryColor", "Normal") or (is_setting and leading[-1] in _COLORS)


def _size(command: Command) -> int | None:
    """How many values it takes; None if that depends on its other arguments."""
    last = command.parameters[-1]
    return last.length if last.is_array else len(command.parameters) - command.leading


def _converted(numbers: Sequence[float], kind: str, scaled: bool = False) -> list[float]:
    dtype = np.dtype(SCALARS[kind])
    if dtype.kind == "f":
        return [min(max(number, -1e30), 1e30) for number in numbers]
    limits = np.iinfo(dtype)
    whole = np.nan_to_num(np.array(numbers, float) * (limits.max if scaled else 1))
    return [int(number) for number in whole.round().clip(limits.min, limits.max)]


def spelled(made: Call, target: Command) -> Call | None:
    """As nearly as the other spelling can say it; None if it cannot say it at all."""
    if made.command is target:
        return made
    if not target.component:
        return _with_other_types(made, target)
    *leading, values = Step.of(made).args
    assert isinstance(values, Values)
    scaled = is_scaled(target.rule, leading)
    numbers: Sequence[float] = values.numbers
    if scaled:
        numbers = normalized(np.array(numbers, SCALARS[values.type]))[0].tolist()
    size = _size(target) or len(numbers)
    is_padded = target.rule not in ("EvalCoord", "Light", "LightModel", "Material", "TexGen", "Fog")
    if size != len(numbers) and not is_padded:
        return None
    given = _converted([*numbers, *_DEFAULTS[len(numbers) :]][:size], target.component, scaled)
    return call(target.name, *leading, *([given] if target.parameters[-1].is_array else given))


def _with_other_types(made: Call, target: Command) -> Call:
    args = list(itertools.chain(*made.args) if made.command.rule in _SCALAR_FORMS else made.args)
    parameters = inputs_of(target)
    if target.rule in _SCALAR_FORMS:
        args = np.reshape(args, (len(parameters), -1)).tolist()
    converted = (
        _converted(value, p.type) if p.is_array else _converted([value], p.type)[0]
        for p, value in zip(parameters, args, strict=True)
    )
    return call(target.name, *converted)


def plainest(made: Call, may_use: Callable[[Command], bool] = lambda _: True) -> Call | None:
    """With all its values if it can be, in floats if it can be, and not through an array."""
    own = len(Step.of(made).args[-1].numbers) if made.command.component else 0

    def oddness(command: Command) -> tuple[object, ...]:
        size = (_size(command) or own) if command.component else 0
        kinds = {parameter.type for parameter in command.parameters}
        kind = next((i for i, each in enumerate(_PLAINEST_FIRST) if each in kinds), 9)
        is_vector = any(parameter.is_array for parameter in command.parameters)
        return size < own, kind, abs(size - own), is_vector

    usable = sorted(filter(may_use, spellings_of(made.command)), key=oddness)
    return next(filter(None, (spelled(made, each) for each in usable)), None)
