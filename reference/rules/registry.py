"""The tables of rules, and the checks that many rules share."""

import math
from collections.abc import Callable, Container, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

from reference import gl
from reference.commands import COMMANDS
from reference.errors import GLError, Refused
from reference.stream import Call


class Values(NamedTuple):
    """The values of a command that has many spellings, such as glColor4ubv."""

    numbers: tuple[float, ...]
    type: str
    is_array: bool
    error: float = 0.0  # of a conversion that has been made already


class Step(NamedTuple):
    """A command as it is executed, or kept in a display list."""

    rule: str
    args: tuple[Any, ...]
    per_vertex: bool = False
    clause: str = ""  # of the way in which it was given, if that has one of its own

    @staticmethod
    def of(call: Call) -> "Step":
        rule, per_vertex, component, lead, is_array = _form_of(call.name)
        args = call.args
        if component:
            values = _new(Values, (args[-1] if is_array else args[lead:], component, is_array, 0.0))
            args = (*args[:lead], values) if lead else (values,)
        return _new(Step, (rule, args, per_vertex, ""))


_new = tuple.__new__  # several times as fast as a named tuple's own constructor


@cache
def _form_of(name: str) -> tuple[str, bool, str | None, int, bool]:
    command = COMMANDS[name]
    is_array = bool(command.component) and command.parameters[-1].is_array
    return command.rule, command.per_vertex, command.component, command.leading, is_array


RULES: dict[str, Callable[..., None]] = {}
DEREFERENCING: dict[str, Callable[..., list[Step]]] = {}

Rule = TypeVar("Rule", bound=Callable[..., Any])


def _registrar(table: dict[str, Any]) -> Callable[[str], Callable[[Rule], Rule]]:
    def named(name: str) -> Callable[[Rule], Rule]:
        def register(function: Rule) -> Rule:
            table[name] = function
            return function

        return register

    return named


rule = _registrar(RULES)
# For commands that read client memory: they give the steps to execute or to compile.
dereferencing = _registrar(DEREFERENCING)


def check(*, enum: bool = True, value: bool = True, operation: bool = True) -> None:
    """Raise the errors whose conditions are false. Where several are, any one is right."""
    conditions = {gl.INVALID_ENUM: enum, gl.INVALID_VALUE: value, gl.INVALID_OPERATION: operation}
    if codes := [code for code, holds in conditions.items() if not holds]:
        raise GLError(*codes)


def finite(*numbers: float) -> None:
    """For arguments whose range is checked: nothing says how these two fare in the check."""
    if not all(map(math.isfinite, numbers)):
        raise Refused("the result of an infinity or a NaN is unspecified (2.1.1)")


def modelled(value: int, known: Container[int], what: str) -> None:
    """For arguments that some version or extension may accept, so that no error is certain."""
    if value not in known:
        raise Refused(f"the model lacks {what} 0x{value:04X}")


def first(values: Values, count: int) -> Sequence[float]:
    """The values that the driver reads for a parameter that has ``count`` of them."""
    check(enum=values.is_array or count == 1)
    if len(values.numbers) < count:
        raise Refused(f"the driver reads {count} values; the array has {len(values.numbers)}")
    return values.numbers[:count]
