"""Other ways to give a vertex's values: generic attributes, and packed ones (2.7; 4.6, 10.2).

Each is turned into the conventional command that it stands for.
"""

from functools import partial

import numpy as np

from reference import gl
from reference.api.commands import COMMANDS, SCALARS
from reference.errors import Refused
from reference.machine.context import Context
from reference.machine.rules.immediate import texture_unit
from reference.machine.rules.registry import dereferencing, modelled
from reference.machine.steps import Step, Values
from reference.state import vertices

MAX_ATTRIBUTES = 16  # that every implementation has
BITS = (10, 10, 10, 2)
_NOTHING = Step("NoEffect", (), per_vertex=True)


def _noted(clause: str, step: Step) -> list[Step]:
    return [step._replace(clause=clause)]


def generic_index(context: Context, index: int) -> int:
    modelled(index, range(MAX_ATTRIBUTES), "the generic attribute")
    context.expectation.needs_new_context = True  # no attribute group saves them
    return index


@dereferencing("VertexAttrib")
def generic(context: Context, index: int, values: Values) -> list[Step]:
    """Attribute 0 is the position. No other stands for a conventional one."""
    step = _NOTHING if generic_index(context, index) else Step("Vertex", (values,), per_vertex=True)
    return _noted("vertex.generic", step)


@dereferencing("VertexAttribN")
def generic_normalized(context: Context, index: int, values: Values) -> list[Step]:
    numbers, error = vertices.normalized(np.array(values.numbers, SCALARS[values.type]))
    return generic(context, index, Values(tuple(numbers.tolist()), "float", False, error))


@dereferencing("VertexAttribI")
@dereferencing("VertexAttribL")
def generic_unconverted(context: Context, index: int, values: Values) -> list[Step]:
    if index == 0:
        raise Refused("a position that is not of floats is undefined")
    return generic(context, index, values)


def unpacked(kind: int, word: int | tuple[int], size: int, is_scaled: bool) -> Values:
    modelled(kind, (gl.INT_2_10_10_10_REV, gl.UNSIGNED_INT_2_10_10_10_REV), "the packed type")
    numbers, error = [], 0.0
    for i, bits in enumerate(BITS[:size]):
        field, steps = (word if isinstance(word, int) else word[0]) >> 10 * i, 2**bits - 1
        number: float = field & steps
        if kind == gl.INT_2_10_10_10_REV:
            number -= 2**bits * (number > steps // 2)
        if is_scaled and kind == gl.INT_2_10_10_10_REV:
            # Version 4.2 changed the formula, so both results are permitted.
            older, number = (2 * number + 1) / steps, max(number / (steps // 2), -1)
            error = max(error, abs(older - number))
        elif is_scaled:
            number /= steps
        numbers.append(number)
    return Values(tuple(numbers), "float", False, error)


def _packed(name: str, size: int, context: Context, *args: int) -> list[Step]:
    if name == "VertexAttrib":
        index, kind, is_scaled, word = args
        steps = generic(context, index, unpacked(kind, word, size, bool(is_scaled)))
        return _noted("vertex.packed", steps[-1])
    *unit, kind, word = args
    values = unpacked(kind, word, size, name in ("Color", "SecondaryColor", "Normal"))
    if unit and texture_unit(context, unit[0]):
        return [_NOTHING]
    return _noted("vertex.packed", Step(name.removeprefix("Multi"), (values,), per_vertex=True))


for _rule in {each.rule for each in COMMANDS.values() if each.rule[-2] == "P"}:
    dereferencing(_rule)(partial(_packed, _rule[:-2], int(_rule[-1])))


@dereferencing("MultiTexCoord")
def multi_texcoord(context: Context, unit: int, values: Values) -> list[Step]:
    if texture_unit(context, unit):
        return [Step("MultiTexCoord", (unit, values), per_vertex=True)]
    return [Step("TexCoord", (values,), per_vertex=True)]
